"""Read the original in the place of its copy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeGuard

from dataflow.optimizer.facts import Facts
from dataflow.optimizer.passes.available_values import AvailableValues
from dataflow.structure.edits import Edit
from dataflow_frontend.ir.actions import Action, Assign
from dataflow_frontend.ir.expressions import Expr, Var
from dataflow_frontend.ir.statements import Simple, expressions_of
from dataflow_frontend.ir.transforms.rewriting import rewritten


def propagate_copies(facts: Facts) -> Iterator[Edit]:
    copies = [edge.action for edge in facts.cfg.edges if _is_copy(edge.action)]
    if not copies:
        return
    available, targets = AvailableValues(facts), {copy.variable for copy in copies}
    used: dict[Assign, None] = {}

    def original(node: Expr) -> Expr:
        if isinstance(node, Var) and (copy := available.equation(node)):
            used[copy] = None
            return copy.value
        return node

    for _, statement in available.statements():
        is_copy = isinstance(statement, Simple) and _is_copy(statement.action)
        if not is_copy and all(targets.isdisjoint(e.variables) for e in expressions_of(statement)):
            continue
        used.clear()
        new = rewritten(statement, lambda whole: whole.rewrite(original))
        reason = ", ".join(f"{copy} holds" for copy in used)
        match new:
            case Simple(action=Assign(variable, Var(source))) if source == variable:
                yield Edit(statement, None, reason or f"{variable} keeps its value")
                continue
            case Simple(action=Assign(_, Var()) as copy):
                if available.holds(copy):
                    yield Edit(statement, None, f"{copy} holds already")
                    continue
                available.record(copy)
        if used:
            yield Edit(statement, new, reason)


def _is_copy(action: Action) -> TypeGuard[Assign]:
    return isinstance(action, Assign) and isinstance(action.value, Var)
