"""What has to hold for a check to pass, and its parts that can be proved apart."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from dataflow.checker.report import Kind
from dataflow.domains.environments import Environments
from dataflow.domains.values.intervals import Intervals
from dataflow.numeric.case_splitting import Case
from dataflow_frontend.ir.actions import Action, Assert, Assign, Guard, LibraryCall, Skip, Store
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Num, Var, negation
from dataflow_frontend.source import Position

_MOST_COPIES = 3
_ALLOCATORS = ("malloc", "calloc", "realloc", "aligned_alloc", "strdup", "strndup")
_INTERVALS = Environments(Intervals())


class Site(NamedTuple):
    """One check in the source, which inlining may copy. `ordinal` tells those of a place apart."""

    position: Position
    kind: Kind
    ordinal: int = 0


@dataclass(frozen=True, eq=False)
class Obligation:
    """In a run that is at `point` of `function` and passes `reached_if`, `needed` is not zero.

    `subject` is the asserted condition, or the operation that may fail. If it `is_access` to
    memory, only a domain for memory can tell that it succeeds, and `needed` is no more than a hint.
    """

    site: Site
    function: str
    point: int
    subject: Expr | Action
    reached_if: Case
    needed: Expr
    is_access: bool = False

    @property
    def fails_if(self) -> Case:
        return (*self.reached_if, (self.needed, False))

    @property
    def wanted(self) -> Expr:
        """What a proof has to show. For a failure behind a test, that the test is not passed."""
        if self.site.kind == "division":
            return Binary("!=", self.needed, ZERO)
        if not (_is_false(self.needed) and self.reached_if):
            return self.needed
        condition, outcome = self.reached_if[-1]
        return negation(condition) if outcome else condition


def parts_of(obligation: Obligation, cfg: CFG) -> list[Obligation]:
    """Each conjunct, or each way to a failure."""
    needed = obligation.needed
    if obligation.site.kind == "division" or obligation.is_access:
        return [obligation]
    if isinstance(needed, Binary) and needed.op == "&&":
        # A conjunct may rely on those before it to be defined at all.
        is_whole = obligation.site.kind == "assertion" and (needed.may_fail or needed.loads)
        return [replace(obligation, needed=n) for n in ([needed] if is_whole else needed.chain())]
    return _ways_to(obligation, cfg) if _is_false(needed) else [obligation]


def _ways_to(failure: Obligation, cfg: CFG) -> list[Obligation]:
    ways, seen, due = [], {failure.point}, [failure.point]
    while due:
        for edge in cfg.edges_to(due.pop()):
            if isinstance(edge.action, Guard):
                test = (edge.action.condition, edge.action.outcome)
                ways.append(replace(failure, point=edge.source, reached_if=(test,)))
            elif not isinstance(edge.action, Skip):
                return [failure]
            elif edge.source not in seen:
                seen.add(edge.source)
                due.append(edge.source)
    return ways if ways and cfg.entry not in seen else [failure]


def holds_anywhere(obligation: Obligation) -> bool:
    """Whether it is about an operation on constants that cannot fail, as in `x / 2` or `a[0]`."""
    needed = obligation.needed
    if obligation.site.kind == "assertion" or obligation.is_access or needed.variables:
        return False
    return _INTERVALS.assume(_INTERVALS.top, needed, False) is None


def asserted_allocation(obligation: Obligation, cfg: CFG) -> str | None:
    """The allocator whose result it wants not to be null, as in `p = malloc(n); assert(p)`."""
    value, point = obligation.needed, obligation.point
    if isinstance(value, Binary) and value.op == "!=" and value.right == ZERO:
        value = value.left
    for _ in range(_MOST_COPIES if obligation.site.kind == "assertion" else 0):
        if len(edges := cfg.edges_to(point)) != 1:
            break
        action, point = edges[0].action, edges[0].source
        if isinstance(action, LibraryCall) and value == Var(action.variable or ""):
            return action.function if action.function in _ALLOCATORS else None
        is_stored = isinstance(action, Store) and value == action.cell
        if not (is_stored or (isinstance(action, Assign) and value == Var(action.variable))):
            break
        value = action.expressions[-1]
    return None


def is_failure(action: Action) -> bool:
    """Whether it is `assert false`, as the `error()` of a test that stands for an assertion is."""
    return isinstance(action, Assert) and _is_false(action.condition)


def _is_false(condition: Expr) -> bool:
    return isinstance(condition, Num) and condition.value == 0
