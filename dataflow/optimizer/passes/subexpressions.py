"""Read a variable in the place of an expression, or a load, whose value it still holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import is_
from typing import NamedTuple

from dataflow.optimizer.facts import Facts
from dataflow.optimizer.passes.available_values import AvailableValues
from dataflow.structure.edits import Edit
from dataflow_frontend.ir.actions import Assign
from dataflow_frontend.ir.expressions import Binary, Expr, Var
from dataflow_frontend.ir.places import AddressOf
from dataflow_frontend.ir.statements import Simple, expressions_of
from dataflow_frontend.ir.transforms.rewriting import rewritten


class _Reuse(NamedTuple):
    """An expression as rewritten, and with originals for copies too, by the equations `used`."""

    new: Expr
    plain: Expr
    used: tuple[Assign, ...] = ()


def _spellings(node: Expr, plain: Expr) -> Iterator[Expr]:
    """The two, and each sum or product among them with its operands exchanged."""
    nodes = (node,) if plain is node else (node, plain)
    yield from nodes
    for each in nodes:
        if isinstance(each, Binary) and each.op in ("+", "*"):
            yield each.with_operands(each.operands[::-1])


def reuse_subexpressions(facts: Facts) -> Iterator[Edit]:
    available = AvailableValues(facts)

    def reuse(node: Expr, parts: Sequence[_Reuse]) -> _Reuse:
        if not parts and not isinstance(node, AddressOf):
            return _Reuse(node, available.original(node) if isinstance(node, Var) else node)
        used = tuple(dict.fromkeys(fact for part in parts for fact in part.used))
        new = node.with_operands([part.new for part in parts]) if used else node
        operands = [part.plain for part in parts]
        plain = node if all(map(is_, operands, node.operands)) else node.with_operands(operands)
        fact = next(filter(None, map(available.equation, _spellings(node, plain))), None)
        if fact is None:
            return _Reuse(new, plain, used)
        return _Reuse(Var(fact.variable), available.original(Var(fact.variable)), (fact,))

    for _, statement in available.statements():
        reuses = {whole: whole.fold(reuse) for whole in expressions_of(statement)}
        used = dict.fromkeys(fact for found in reuses.values() for fact in found.used)
        reason = ", ".join(f"{fact} is available" for fact in used)
        if isinstance(statement, Simple) and isinstance(action := statement.action, Assign):
            found = reuses[action.value]
            if used and (found.new == Var(action.variable) or available.holds(action)):
                yield Edit(statement, None, f"{action} is available")
                continue
            available.record(Assign(action.variable, found.plain))
        if used:
            new = {whole: found.new for whole, found in reuses.items()}
            yield Edit(statement, rewritten(statement, new.__getitem__), reason)
