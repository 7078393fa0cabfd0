"""Lazy code motion, after Knoop, Rüthing and Steffen: no path computes an expression more often
than before, and each computes it as seldom and as late as it can."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from dataflow.analyses.reusable_expressions import ReusableExpressions
from dataflow.analyses.used_expressions import UsedExpressions
from dataflow.api import solve
from dataflow.optimizer.facts import Facts
from dataflow.optimizer.passes.temporaries import Temporaries, with_temporaries
from dataflow.structure.edits import Edit
from dataflow_frontend.ir.actions import Assign, Zero
from dataflow_frontend.ir.cfg import Edge
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.statements import (
    Block,
    Branch,
    Break,
    DoWhile,
    Goto,
    If,
    Label,
    Simple,
    Statement,
    While,
    jumps_out,
)


class _ReusableOnSomePath(ReusableExpressions):
    kind = "may"


def move_lazily(facts: Facts) -> Iterator[Edit]:
    cfg = facts.cfg
    computations = _partially_redundant(facts)
    if not computations:
        return
    used = solve(cfg, UsedExpressions(computations))
    analysis = used.analysis
    assert isinstance(analysis, UsedExpressions)
    reused = {point: list(analysis.gen(cfg.edges_from(point)[0])) for point in computations}
    saved = {
        point: [
            e
            for e in computed
            if e not in reused[point]
            and analysis.postponable.reaches(point)
            and any(_is_read_after(used, edge, e) for edge in cfg.edges_from(point))
        ]
        for point, computed in computations.items()
    }
    moving = _moving(facts, reused, saved, analysis.insertions)
    names = Temporaries(facts.fresh_names())

    def computing(expressions: Sequence[Expr], beside: Statement) -> Block:
        return [Simple(beside.position, Assign(names[e], e)) for e in expressions if e in moving]

    at_entry = [e for e in analysis.postponable.analysis.initial() if used.holds(cfg.entry, e)]
    first = next((s for s in cfg.function.body if not isinstance(s, Label)), None)
    for point, statement in facts.statements():
        saving, reading = (
            [e for e in found.get(point, ()) if e in moving] for found in (saved, reused)
        )
        edit = Edit(statement, statement, "")
        if saving or reading:
            edit = with_temporaries(facts, statement, saving, reading, names)
        for edge in cfg.edges_from(point):
            if inserted := computing(analysis.insertions[edge], statement):
                edit = _explained(_on_edge(edit, edge, inserted), inserted)
        if statement is first and (inserted := computing(at_entry, statement)):
            edit = _explained(replace(edit, ahead=inserted), inserted)
        if edit.reason:
            yield edit


def _is_read_after(used: Any, edge: Edge, expression: Expr) -> bool:
    return used.holds(edge.target, expression) and expression not in used.analysis.insertions[edge]


def _partially_redundant(facts: Facts) -> dict[int, list[Expr]]:
    """The computations of those expressions that some path computes twice with one value."""
    if not any(facts.movable.values()):
        return {}
    reusable = solve(facts.cfg, _ReusableOnSomePath(facts.movable))
    again = {e for point, parts in facts.movable.items() for e in parts if reusable.holds(point, e)}
    found = {point: [e for e in parts if e in again] for point, parts in facts.movable.items()}
    return {point: parts for point, parts in found.items() if parts}


def _moving(
    facts: Facts,
    reused: Mapping[int, list[Expr]],
    saved: Mapping[int, list[Expr]],
    insertions: Mapping[Edge, list[Expr]],
) -> set[Expr]:
    """The redundant expressions for whose every new computation the text has a place. A part of
    one of them waits for the next round."""
    moving = {e for expressions in reused.values() for e in expressions}
    for point in facts.without_room:
        moving.difference_update(saved.get(point, ()))
    for edge, expressions in insertions.items():
        if expressions and not _has_room(facts.cfg.statement(edge.source), edge):
            moving.difference_update(expressions)
    inside: set[Expr] = set()
    pending = [operand for whole in moving for operand in whole.operands]
    while pending:
        if (part := pending.pop()) not in inside:
            inside.add(part)
            pending += part.operands
    return moving - inside


def _has_room(statement: Statement | None, edge: Edge) -> bool:
    """Not on the way back of a `do` loop, nor on a way out of a loop that a `break` shares."""
    is_false = isinstance(edge.action, Zero)
    match statement:
        case While(body=body, step=step):
            return not is_false or not jumps_out([*body, *step], Break)
        case DoWhile(body=body, until=until):
            return is_false != until and not jumps_out(body, Break)
    return True


def _on_edge(edit: Edit, edge: Edge, inserted: Block) -> Edit:
    """`edit`, with statements that run just when control takes `edge`."""
    is_false = isinstance(edge.action, Zero)
    match new := edit.new:
        case If() if is_false and (new.otherwise or isinstance(edit.old, If)):
            return replace(edit, new=replace(new, otherwise=[*inserted, *new.otherwise]))
        case If() if not is_false:
            return replace(edit, new=replace(new, then=[*inserted, *new.then]))
        case While() if not is_false:
            return replace(edit, new=replace(new, body=[*inserted, *new.body]))
        case Branch(position, condition, label, otherwise) if not is_false or otherwise:
            others = [Goto(position, otherwise)] if otherwise else []
            structured = If(position, condition, [Goto(position, label)], others)
            return _on_edge(replace(edit, new=structured), edge, inserted)
        case Simple() | If() | While() | DoWhile() | Branch():
            return replace(edit, then=inserted)
    return replace(edit, first=[*edit.first, *inserted])


def _explained(edit: Edit, inserted: Block) -> Edit:
    values = [s.action.expressions[0] for s in inserted if isinstance(s, Simple)]
    reasons = (f"{value} is anticipated and cannot be postponed" for value in values)
    return replace(edit, reason=", ".join(filter(None, (edit.reason, *reasons))))
