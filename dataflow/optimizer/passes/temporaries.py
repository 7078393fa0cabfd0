"""Save a common subexpression that no variable holds in a new one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

from dataflow.analyses.reusable_expressions import ReusableExpressions
from dataflow.api import solve
from dataflow.core.genkill import GenKill
from dataflow.optimizer.facts import Facts
from dataflow.structure.edits import Edit
from dataflow_frontend.ir.actions import Assign
from dataflow_frontend.ir.cfg import Edge
from dataflow_frontend.ir.expressions import Expr, Var
from dataflow_frontend.ir.statements import Simple, Statement, expressions_of
from dataflow_frontend.ir.transforms.motion import is_operation
from dataflow_frontend.ir.transforms.rewriting import rewritten


class Temporaries(dict[Expr, str]):
    """A new variable for each expression that is asked for."""

    def __init__(self, free: Iterator[str]) -> None:
        self._free = free

    def __missing__(self, expression: Expr) -> str:
        return self.setdefault(expression, next(self._free))


class _Wanted(GenKill[Expr]):
    """Expressions reused before they are computed anew, on some path from here."""

    direction = "backward"

    def __init__(self, reused: dict[int, list[Expr]], fresh: dict[int, list[Expr]]) -> None:
        self.reused, self.fresh = reused, fresh

    def gen(self, edge: Edge) -> Iterable[Expr]:
        return self.reused.get(edge.source, ())

    def kill(self, edge: Edge) -> Iterable[Expr]:
        return self.fresh.get(edge.source, ())


def save_subexpressions(facts: Facts) -> Iterator[Edit]:
    cfg = facts.cfg
    wholes = {point: list(map(facts.shared, expressions_of(s))) for point, s in facts.statements()}
    operations = {
        point: [part for whole in some for part in whole.postorder() if is_operation(part)]
        for point, some in wholes.items()
    }
    occurrences = Counter(chain.from_iterable(operations.values()))
    repeating = [p for p, parts in operations.items() if any(occurrences[e] > 1 for e in parts)]
    savable = {
        point: [part for part in facts.movable[point] if occurrences[part] > 1]
        for point in repeating
        if point not in facts.without_room
    }
    if not any(savable.values()):
        return
    saved = solve(cfg, ReusableExpressions(savable))
    fresh, reused, twice = {}, {}, {}
    for point in repeating:
        fresh[point] = [e for e in savable.get(point, ()) if not saved.holds(point, e)]
        reused[point], twice[point] = _repeats(wholes[point], partial(saved.holds, point))
    if not any(reused.values()) and not any(twice.values()):
        return
    statements = dict(facts.statements())
    wanted = solve(cfg, _Wanted(reused, fresh))
    names = Temporaries(facts.fresh_names())
    for point in repeating:
        saving = [
            e
            for e in fresh[point]
            if e in twice[point]
            or any(wanted.holds(way.target, e) for way in cfg.edges_from(point))
        ]
        if saving or reused[point]:
            yield with_temporaries(facts, statements[point], saving, reused[point], names)


def _repeats(wholes: list[Expr], saved: Callable[[Expr], bool]) -> tuple[list[Expr], set[Expr]]:
    """The largest parts that are `saved` already, and those that are computed twice."""
    reused, twice, computed = [], set(), set()
    pending = wholes[::-1]
    while pending:
        node = pending.pop()
        if saved(node):
            reused.append(node)
        elif node in computed:
            twice.add(node)
        else:
            computed.add(node)
            pending += reversed(node.operands)
    return reused, twice


def with_temporaries(
    facts: Facts, old: Statement, saving: list[Expr], reused: list[Expr], names: Temporaries
) -> Edit:
    """`old`, reading `reused` and saving `saving` before it."""
    held = set(reused)

    def read(node: Expr, operands: Sequence[Expr]) -> Expr:
        return Var(names[node]) if node in held else node.with_operands(operands)

    first = []
    for expression in saving:
        first.append(Simple(old.position, Assign(names[expression], expression.fold(read))))
        held.add(expression)
    reasons = [f"{e} is available" for e in dict.fromkeys(reused)]
    reasons += [f"{e} is needed again" for e in saving]
    new = rewritten(old, lambda whole: facts.shared(whole).fold(read))
    return Edit(old, new, ", ".join(reasons), first)
