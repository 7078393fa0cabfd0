"""Assertions, assumptions and the ends of a run."""

from __future__ import annotations

from collections.abc import Sequence

from dataflow_frontend.c.names import ACSL_ASSUME, ACSL_REQUIRES, sounds_like_assertion
from dataflow_frontend.c.syntax import Node, has_effects, name_called
from dataflow_frontend.c.translation import places
from dataflow_frontend.c.translation.ordering import values
from dataflow_frontend.c.translation.state import Translation
from dataflow_frontend.c.translation.values import NOTHING, Value, condition, convert, unknown
from dataflow_frontend.c.types import INT, Invalid, Type
from dataflow_frontend.ir.actions import Assert, Guard, NonZero
from dataflow_frontend.ir.expressions import FALSE, ZERO, Expr, Opaque
from dataflow_frontend.ir.statements import Failure, Halt, Simple
from dataflow_frontend.ir.types import Integer
from dataflow_frontend.source import Position


def error(t: Translation, node: Node) -> Value:
    places.discard(t, *values(t, node.children[1:]))
    t.statements.append(Simple(t.locate(node), Assert(FALSE), origin=t.files.origin(node)))
    return unknown(str(name_called(node)), INT)


def guard(
    t: Translation, action: type[Guard], node: Node, parameters: Sequence[Type] | None
) -> Value:
    if len(node.children) < 2:
        raise Invalid(f"'{name_called(node)}' needs a condition")
    tested, *others = values(t, node.children[1:])
    places.discard(t, *others)
    if parameters:
        converted = convert(tested, parameters[0])
        # Reading the same bits as another type does not change whether they are all zero.
        sizes = [v.type.bits for v in (tested, converted) if isinstance(v.type, Integer)]
        keeps_truth = len(sizes) == 2 and (sizes[0] <= sizes[1] or sizes[1] == 1)
        tested = tested if keeps_truth else converted
    t.statements.append(
        Simple(t.locate(node), action(condition(tested)), origin=t.files.origin(node))
    )
    return unknown("result", INT)


def annotation(t: Translation, name: str, node: Node) -> Value:
    """An ACSL clause. A precondition is assumed of an entry function and checked of others."""
    assumed = name == ACSL_ASSUME or (name == ACSL_REQUIRES and t.reading.is_entry)
    tested: Expr = Opaque("acsl")
    arguments = node.children[1:]
    if len(arguments) == 1 and not has_effects(arguments[0]):
        t.in_annotation = True
        tested = condition(t.value(arguments[0]))
        t.in_annotation = False
    else:
        message = "this ACSL clause is not understood or lacks its ';', so it is unknown"
        t.unit.warn(t.locate(node), message)
    t.statements.append(Simple(t.locate(node), (NonZero if assumed else Assert)(tested)))
    return NOTHING


def end_run(t: Translation, node: Node, status: Expr | None = None) -> None:
    """A call that does not return. In an assertion it is the failure, unless it is `exit(0)`."""
    if status != ZERO and (t.is_in_assertion(node) or sounds_like_assertion(name_called(node))):
        fail(t, t.locate(node))
    else:
        t.statements.append(Halt(t.position, status, origin=t.origin))


def fail(t: Translation, position: Position) -> None:
    t.statements.append(Failure(position, Assert(FALSE), origin=t.hidden_origin))
