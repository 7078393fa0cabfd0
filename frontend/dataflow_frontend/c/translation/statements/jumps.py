"""Labels, `goto`, `switch`, `break` and `continue`."""

from __future__ import annotations

from dataflow_frontend.c import idioms
from dataflow_frontend.c.names import ASSERTIONS, ERROR_LABEL
from dataflow_frontend.c.syntax import Node
from dataflow_frontend.c.translation import places, scopes
from dataflow_frontend.c.translation.calls.verification import fail
from dataflow_frontend.c.translation.expressions.operations import converted
from dataflow_frontend.c.translation.state import Switch, Translation
from dataflow_frontend.c.translation.values import is_cheap
from dataflow_frontend.c.types import Invalid
from dataflow_frontend.ir.arithmetic import wrap
from dataflow_frontend.ir.expressions import Binary, Expr, Num
from dataflow_frontend.ir.statements import Branch, Break, Continue, Goto, Halt, If, Label
from dataflow_frontend.ir.types import Integer


def goto(t: Translation, name: str) -> None:
    jump = Goto(t.position, name, origin=t.origin)
    if there := t.scopes_at_labels.get(name):
        scopes.leave(t, there)
        t.statements += scopes.skipped_declarations(t, t.scope, there)
    else:
        t.forward_jumps.setdefault(name, []).append((jump, t.scope, scopes.leave(t, None)))
    t.statements.append(jump)


def computed_goto(t: Translation, node: Node) -> None:
    address = places.kept(t, t.value(node.children[0])).expr
    for name in t.survey.label_addresses:
        with t.block() as then:
            goto(t, name)
        is_there = Binary("==", address, Num(t.plan.number_of_label(name)))
        t.statements.append(If(t.position, is_there, then, []))
    t.statements.append(Halt(t.position))


def label(t: Translation, node: Node) -> None:
    name = node.value
    if name in t.scopes_at_labels:
        raise Invalid(f"the label '{name}' is already defined")
    t.scopes_at_labels[name] = t.scope
    for jump, there, ending in t.forward_jumps.pop(name, ()):
        if ending:
            ending.action = scopes.ended(there, t.scope)
        if entrance := scopes.side_entrance(t, there):
            jump.label = entrance.name
    t.statements.append(Label(t.position, name))
    if idioms.is_error_loop(node):
        fail(t, t.position)
        return
    if name == ERROR_LABEL and t.reading.function.name in ASSERTIONS:
        fail(t, t.position)
    if name in t.survey.loop_labels:
        t.repeats = t.after_loop_label = True
    t.statement(node.children[0])


def switch(t: Translation, node: Node) -> None:
    tested, body = node.children
    subject = t.value(tested)
    type_, origin = converted(t, subject, tested).type, t.origin
    if not isinstance(type_, Integer):
        raise Invalid("a switch needs an integer")
    cases, end = Switch(type_, t.scope), t.target("break")
    if not is_cheap(subject.expr):
        subject = places.kept(t, subject)
    t.switches.append(cases)
    t.breaks.append((end, t.scope))
    with t.block() as inside:
        t.statement(body)
    del t.switches[-1], t.breaks[-1]
    default = cases.targets.get(None, end).label()
    tests = [
        Branch(
            t.position,
            _matches(subject.expr, *values),
            target.name,
            origin=origin._replace(text=origin.text and f"{origin.text} {cases.texts[values]}"),
        )
        for values, target in cases.targets.items()
        if values is not None
    ]
    if tests:
        tests[-1].otherwise = default
    else:
        places.discard(t, subject)
        t.statements.append(Goto(t.position, default, origin=origin))
    t.statements += (*tests, *inside)
    t.place(end)


def _matches(subject: Expr, low: int, high: int) -> Expr:
    if low == high:
        return Binary("==", subject, Num(low))
    return Binary("&&", Binary(">=", subject, Num(low)), Binary("<=", subject, Num(high)))


def case(t: Translation, node: Node) -> None:
    """A run of labels nests, so it is followed in a loop."""
    cases = t.switches[-1]
    while node.kind in ("case", "default"):
        t.position, values = t.locate(node), None
        if node.kind == "case":
            low, high = (_case_value(t, node.children[n], cases.type) for n in (0, -2))
            values = low, high
            cases.texts[values] = _case_text(t, node) or f"case {low}"
        target = scopes.side_entrance(t, cases.scope)
        if target is None:
            (target := t.target(node.kind)).label()
            t.place(target)
        cases.targets[values], node = target, node.children[-1]
    t.statement(node)


def _case_text(t: Translation, node: Node) -> str | None:
    head = t.files.between(node.first, node.children[-1].first).partition(b":")[0]
    is_written = head.startswith(b"case") and head.count(b"'") != 1
    return " ".join(head.decode(errors="replace").split()) if is_written else None


def _case_value(t: Translation, label: Node, type_: Integer) -> int:
    value = t.value(label).constant
    if value is None:
        raise Invalid("the value of this case cannot be computed")
    return wrap(value, *type_.range)


def leave(t: Translation, node: Node) -> None:
    """`break` or `continue`."""
    is_break = node.kind == "break"
    target, scope = (t.breaks if is_break else t.continues)[-1]
    scopes.leave(t, scope)
    native = (Break if is_break else Continue)(t.position, origin=t.origin)
    t.statements.append(Goto(t.position, target.label(), origin=t.origin) if target else native)
