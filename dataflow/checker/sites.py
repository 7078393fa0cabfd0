"""Finding the places at which a run can fail, each with the tests that a failing run passes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from dataflow.checker.obligations import Obligation, Site
from dataflow.checker.report import Kind
from dataflow.interpreter.command_line import command_line_of
from dataflow.numeric.case_splitting import Case, Test
from dataflow_frontend.ir.actions import (
    Action,
    Assert,
    IndirectCall,
    LibraryCall,
    Mention,
    Print,
    StorageLive,
    Store,
    Zero,
    callees_of,
    nodes_in,
)
from dataflow_frontend.ir.arithmetic import LOGICAL, integer_range
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.expressions import (
    TRUE,
    ZERO,
    Binary,
    Expr,
    Num,
    Unary,
    Var,
    may_divide_by_zero,
)
from dataflow_frontend.ir.opaque.operations import Allocation, InRange
from dataflow_frontend.ir.places import Address, AddressOf, Index, Load, Place
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.types import Array, Pointer, Type, size_of

# More tests on the way to an operation would only make its proof longer.
_MOST_TESTS = 16


class _Risk(NamedTuple):
    """One way in which an operation may fail. The fields are those of an `Obligation`."""

    kind: Kind
    subject: Expr | Action
    needed: Expr
    is_access: bool = False


class _Memory(NamedTuple):
    """`types` of named objects. Without any object, IMP's `*p` is a cell of one endless array.

    `command_line` is `argc` and `argv`, if they keep their start values.
    """

    types: Mapping[str, Type | None]
    has_objects: bool
    command_line: tuple[str, str] | None


def find_obligations(program: Program, kinds: Collection[str]) -> list[Obligation]:
    in_memory = "bounds" in kinds or "pointer" in kinds
    has_objects = in_memory and _has_objects(program)
    return [
        obligation
        for cfg in program.functions.values()
        for types in [{**program.module.globals, **cfg.function.types}]
        for memory in [_Memory(types, has_objects, _fixed_command_line(program, cfg))]
        for obligation in _obligations_in(cfg, kinds, memory)
    ]


def _obligations_in(cfg: CFG, kinds: Collection[str], memory: _Memory) -> Iterator[Obligation]:
    ordinals: Counter[object] = Counter()
    for edge in cfg.edges:
        action, point = edge.action, edge.source
        if isinstance(action, Zero):
            continue
        evaluated = action.discarded if isinstance(action, Mention) else action.expressions
        is_risky = any(e.divides or e.loads or not e.repeatable for e in action.expressions)
        risks = [
            (risk, tuple(passed[-_MOST_TESTS:]))
            for node, passed in (evaluations(evaluated) if is_risky or "overflow" in kinds else ())
            for risk in _risks_of_operation(node, memory)
            if risk.kind == "overflow" or not isinstance(action, Mention)
        ]
        for risk in _risks_of_action(action, memory):
            risks.append((risk, nonzero_divisors(action, surely=False)))
        for (kind, subject, needed, is_access), tests in risks:
            if kind in kinds:
                located = subject.place if isinstance(subject, Load) else subject
                position = None if kind == "assertion" else getattr(located, "position", None)
                site = Site(position or cfg.position_of(edge), kind)
                if kind not in ("assertion", "division"):
                    ordinals[key := (site, cfg.at(point).origin.calls)] += 1
                    site = site._replace(ordinal=ordinals[key])
                yield Obligation(site, cfg.name, point, subject, tests, needed, is_access)


def _has_objects(program: Program) -> bool:
    actions = (edge.action for cfg in program.functions.values() for edge in cfg.edges)
    nodes = (node for action in actions for node in nodes_in(action))
    return any(isinstance(node, Address | AddressOf | Allocation) for node in nodes)


def _fixed_command_line(program: Program, cfg: CFG) -> tuple[str, str] | None:
    if (names := command_line_of(cfg)) is None:
        return None
    changed = {*cfg.addressed, *(name for edge in cfg.edges for name in edge.writes)}
    actions = (edge.action for each in program.functions.values() for edge in each.edges)
    is_called = any(cfg.name in callees_of(action) for action in actions)
    return names if changed.isdisjoint(names) and not is_called else None


def nonzero_divisors(action: Action, surely: bool = True) -> Case:
    """What a run knows once it has evaluated `action`. With `surely`, it has also passed it."""
    if not any(expression.divides for expression in action.expressions):
        return ()
    parts = action.surely_evaluated() if surely else Action.surely_evaluated(action)
    divisors = (node.right for node in parts if isinstance(node, Binary) and node.op in ("/", "%"))
    return tuple((divisor, True) for divisor in divisors if not isinstance(divisor, Num))[
        :_MOST_TESTS
    ]


def _risks_of_action(action: Action, memory: _Memory) -> Iterator[_Risk]:
    call = action.call if isinstance(action, Print) else action
    if isinstance(action, Assert):
        yield _Risk("assertion", action.condition, action.condition)
    elif isinstance(action, Store):
        yield from _risks_of_access(action.cell, memory)
    elif isinstance(action, StorageLive) and action.length is not None:
        yield _Risk("bounds", action, Binary("<=", ZERO, action.length))
    elif isinstance(action, IndirectCall):
        yield _Risk("pointer", action, Binary("!=", action.pointer, ZERO), True)
    elif isinstance(call, LibraryCall) and (call.memory != "none" or call.function == "free"):
        if call.function != "free":
            yield _Risk("bounds", action, TRUE, True)
        yield _Risk("pointer", action, TRUE, True)


def evaluations(expressions: Sequence[Expr]) -> Iterator[tuple[Expr, Sequence[Test]]]:
    """Each subexpression in the order of evaluation, with the tests that a run passes on its way.

    The list of tests changes as the iteration goes on.
    """
    passed: list[Test] = []
    # Besides expressions, the stack holds what to do between and after their operands.
    stack: list[tuple[str, Expr, int]] = [("visit", e, 0) for e in reversed(expressions)]
    while stack:
        step, node, mark = stack.pop()
        if step == "forget":
            del passed[mark:]
        elif step == "apply" or not node.operands:
            yield node, passed
            if may_divide_by_zero(node):
                passed.append((node.operands[1], True))
        elif not (isinstance(node, Binary) and node.op in LOGICAL):
            stack.append(("apply", node, 0))
            stack += (("visit", operand, 0) for operand in reversed(node.operands))
        elif step == "short-circuit":
            stack += (("forget", node, len(passed)), ("visit", node.right, 0))
            passed.append((node.left, node.op == "&&"))
        else:
            stack += (("short-circuit", node, 0), ("visit", node.left, 0))


def _risks_of_operation(node: Expr, memory: _Memory) -> Iterator[_Risk]:
    if isinstance(node, Load):
        yield from _risks_of_access(node, memory)
    elif isinstance(node, InRange):
        yield _Risk("overflow", node, _below(*node.operands))  # the count of a shift
    elif isinstance(node, Binary) and node.op in ("/", "%"):
        if node.position is not None:  # else a front end's way to write a shift
            yield _Risk("division", node, node.right)
        if node.bits and not (isinstance(node.right, Num) and node.right.value != -1):
            least = Num(integer_range(node.bits, True)[0])
            fits = Binary("||", Binary(">", node.left, least), Binary("!=", node.right, Num(-1)))
            yield _Risk("overflow", node, fits)
    elif isinstance(node, Binary | Unary) and node.bits:
        low, high = map(Num, integer_range(node.bits, True))
        yield _Risk("overflow", node, _both(Binary("<=", low, node), Binary("<=", node, high)))


def _risks_of_access(cell: Load, memory: _Memory) -> Iterator[_Risk]:
    """An index into a named array of known length is a matter of numbers alone."""
    place = cell.place
    indexes = [step for step in place.path if isinstance(step, Index)]
    if place.name is not None and place.type is None:
        # In IMP only a declared array has bounds.
        array = memory.types.get(place.name)
        if isinstance(array, Array) and array.length and indexes:
            yield _Risk("bounds", cell, _below(indexes[0].index, Num(array.length)))
        return
    known = [_below(step.index, Num(step.length)) for step in indexes if step.length is not None]
    within = reduce(_both, known) if known else TRUE
    if isinstance(place.base, str):
        if indexes:
            yield _Risk("bounds", cell, within, len(known) < len(indexes))
    elif memory.command_line and (index := _index_into(memory.command_line[1], place)):
        exists = _both(Binary("<=", ZERO, index), Binary("<=", index, Var(memory.command_line[0])))
        yield _Risk("bounds", cell, TRUE if index == ZERO else exists)
        yield _Risk("pointer", cell, TRUE)
    elif place.type is not None or place.path or memory.has_objects:
        yield _Risk("bounds", cell, within, True)
        yield _Risk("pointer", cell, Binary("!=", place.base, ZERO), True)


def _index_into(vector: str, place: Place) -> Expr | None:
    """The `i` of `vector[i]`, an array of pointers."""
    if place.base == Var(vector) and isinstance(place.type, Pointer):
        match place.path:
            case ():
                return ZERO
            case (Index() as step,) if step.stride == size_of(place.type):
                return step.index
    return None


def _below(index: Expr, limit: Expr) -> Expr:
    return _both(Binary("<=", ZERO, index), Binary("<", index, limit))


def _both(first: Expr, second: Expr) -> Expr:
    return Binary("&&", first, second)
