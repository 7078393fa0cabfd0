"""`&&`, `||` and `?:`. A condition stays whole unless it may skip a side effect."""

from __future__ import annotations

from dataclasses import replace

from dataflow_frontend.c.syntax import Node
from dataflow_frontend.c.translation import places
from dataflow_frontend.c.translation.state import Target, Translation
from dataflow_frontend.c.translation.values import (
    DELIVERED,
    NOTHING,
    Value,
    boolean,
    condition,
    convert,
    logical_not,
    number,
    truth,
)
from dataflow_frontend.c.types import INT, MATHEMATICAL, Void, decayed
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir.expressions import Binary, Num, negation
from dataflow_frontend.ir.statements import Branch, If, Label, Statement, if_or_assertion
from dataflow_frontend.ir.types import Integer


class Test:
    """A translated condition. The statements it emitted may jump to `yes` or `no`; where they
    do not, `value` decides."""

    def __init__(self, t: Translation, node: Node | Value) -> None:
        self.t, self.position, self.origin = t, t.position, t.origin
        self.yes, self.no = t.target("true"), t.target("false")
        self.value = _tested(node) if isinstance(node, Value) else _test(t, node, self.yes, self.no)

    @property
    def jumps(self) -> bool:
        return self.yes.used or self.no.used

    def branch(self, then: list[Statement], otherwise: list[Statement]) -> If:
        for target, block in ((self.yes, then), (self.no, otherwise)):
            if target.used:
                block.insert(0, Label(self.position, target.name, hidden=True))
        return If(self.position, self.value.expr, then, otherwise, origin=self.origin)

    def emit(self, then: list[Statement], otherwise: list[Statement]) -> None:
        self.t.statements.append(if_or_assertion(self.branch(then, otherwise)))


def _tested(value: Value) -> Value:
    tested = condition(value)
    if tested is value.expr:
        return value
    return number(1) if isinstance(tested, Num) else boolean(tested)


def _test(t: Translation, node: Node, yes: Target, no: Target) -> Value:
    if node.kind == "unary" and node.value == "!":
        return logical_not(_test(t, node.children[0], no, yes))
    if node.kind != "logical":
        return _tested(t.value(node))
    op, operands = node.value, []
    while node.kind == "logical" and node.value == op:
        node, right_operand = node.children
        operands.append(right_operand)
    onward = t.target("next")
    decided = no if op == "&&" else yes
    result = _test(t, node, onward, no) if op == "&&" else _test(t, node, yes, onward)
    while operands:
        operand = operands.pop()
        after = t.target("next") if operands else yes if op == "&&" else no
        with t.block() as block:
            right = _test(t, operand, after, no) if op == "&&" else _test(t, operand, yes, after)
        if block or onward.used:
            leaves = negation(result.expr) if op == "&&" else result.expr
            t.statements.append(Branch(t.position, leaves, decided.label()))
            t.place(onward)
            t.statements += block
            result = replace(right, constant=None) if decided.used else right
        else:
            result = boolean(Binary(op, result.expr, right.expr), _constant(op, result, right))
        onward = after
    return result


def _constant(op: str, left: Value, right: Value) -> int | None:
    if left.constant is None:
        return None
    if bool(left.constant) == (op == "||"):
        return int(op == "||")
    return None if right.constant is None else int(bool(right.constant))


def _inner_test(t: Translation, node: Node | Value) -> Test:
    """One that is only a part of its statement."""
    test = Test(t, node)
    test.origin = t.hidden_origin if isinstance(node, Value) else t.files.origin(node, "if ({})")
    return test


def truth_value(t: Translation, node: Node) -> Value:
    test = _inner_test(t, node)
    if not test.jumps:
        return truth(test.value)
    result = t.temporary(INT)
    _deliver(t, test, result, ([], number(1)), ([], number(0)))
    return boolean(places.read(t, result).expr)


def conditional(t: Translation, node: Node, into: Variable | None = None) -> Value:
    """`a ? b : c`, or GNU C's `a ?: c`. It may put its value `into` a variable."""
    common = places.kept(t, t.value(node.children[0])) if node.kind == "elvis" else None
    test = _inner_test(t, common or node.children[0])
    with t.block() as then:
        first = common or t.value(node.children[1])
    with t.block() as otherwise:
        second = t.value(node.children[-1])
    type_ = decayed(node.type)
    if t.in_annotation and isinstance(type_, Integer):
        type_ = MATHEMATICAL
    arms = ((then, convert(first, type_)), (otherwise, convert(second, type_)))
    if test.value.constant is not None and not (test.jumps or then or otherwise):
        return arms[not test.value.constant][1]
    if isinstance(type_, Void):
        _deliver(t, test, None, *arms)
        return NOTHING
    result = into or t.temporary(type_)
    _deliver(t, test, result, *arms)
    if into:
        return DELIVERED
    low, high = min(arm.low for _, arm in arms), max(arm.high for _, arm in arms)
    return replace(places.read(t, places.place_of(result)), low=low, high=high)


def _deliver(
    t: Translation, test: Test, result: Variable | None, *arms: tuple[list[Statement], Value]
) -> None:
    for block, arm in arms:
        with t.block() as last:
            if result:
                places.write(t, places.place_of(result), arm)
            else:
                places.discard(t, arm)
        block += last
    t.statements.append(test.branch(arms[0][0], arms[1][0]))


def conditional_effect(t: Translation, node: Node, *arms: Node | None) -> None:
    """`a ? b : c`, `a && b` or `a || c` as a statement."""
    test = _inner_test(t, node)
    blocks = []
    for arm in arms:
        with t.block() as block:
            if arm is not None:
                t.effect(arm)
        blocks.append(block)
    test.emit(blocks[0], blocks[1])
