"""For an analysis over sets: the shortest path that makes a may fact hold or a must fact fail."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, Literal, TypeAlias

from dataflow.core.analysis import Analysis, Kind
from dataflow.core.combinators import Dual, Lift
from dataflow.core.genkill import GenKill
from dataflow.core.graph import Flow
from dataflow.core.lattice import show
from dataflow.core.result import Result
from dataflow.explanation.fact_lookup import UnknownFact, fact_name, find_fact, similar
from dataflow.solvers.mop import PathSearch
from dataflow.solvers.system import DEFAULT_BUDGET

# A point, and the facts that must all hold there (may) or all fail there (must).
_Goal: TypeAlias = tuple[int, frozenset[Any]]


@dataclass(frozen=True)
class EdgeEffect:
    """What `edge` does to `facts`. One that "carries" generates them only if it `needs` others.

    A call that a path "enters" or "returns" from may do so too. `function` is the edge's own, in a
    program with calls.
    """

    edge: Any
    role: Literal["keeps", "generates", "kills", "carries", "enters", "returns"]
    facts: frozenset[Any]
    needs: frozenset[Any] = frozenset()
    function: str | None = None


@dataclass(frozen=True)
class Reason:
    """Why `fact`, which tables call `name`, holds at `point`, or does not.

    One path is enough to make a may fact hold or a must fact fail: that is `path`, in program
    order, and None if none was found. In the other two cases all paths agree, and `frontier` has
    the edges that settle it. `boundary` has the facts whose state at the boundary plays a part.
    `similar` is None unless the fact is one that nothing brings about.
    """

    point: Hashable
    fact: str
    name: str
    kind: Kind
    holds: bool
    reachable: bool = True
    path: Sequence[EdgeEffect] | None = None
    frontier: Sequence[EdgeEffect] = ()
    boundary: frozenset[Any] = frozenset()
    similar: Sequence[str] | None = None

    @property
    def needs_one_path(self) -> bool:
        return self.reachable and self.holds == (self.kind == "may")


def ask(
    result: Result[Any], universe: frozenset[Any], point: Hashable, text: str, ids_first: bool
) -> tuple[Reason, Hashable]:
    """The fact that `text` means, and whether it holds, with no reason yet."""
    analysis = result.analysis
    name_of = partial(fact_name, analysis)
    fact = find_fact(text, universe, analysis.graph.variables, name_of, ids_first)
    sets = analysis.lattice.base if isinstance(analysis.lattice, Lift) else analysis.lattice
    kind: Kind = "must" if isinstance(sets, Dual) else analysis.kind
    holds, reachable = result.holds(point, fact), result[point] is not None
    reason = Reason(point, show(fact), name_of(fact), kind, holds, reachable)
    if isinstance(fact, UnknownFact):
        reason = replace(reason, similar=similar(fact, map(name_of, universe)))
    return reason, fact


def explain_fact(
    result: Result[Any], point: Hashable, text: str, ids_first: bool = False
) -> Reason:
    reason, fact = ask(result, universe_of(result), point, text, ids_first)
    analysis, flow = result.analysis, Flow(result.graph, result.analysis.direction)
    if not reason.reachable:
        return reason
    if not reason.needs_one_path:
        return _all_paths(result, flow, reason, fact)
    if isinstance(analysis, GenKill) and analysis._is_declared():
        links, boundary = _search_against_flow(analysis, flow, flow.number[point], fact)
    else:
        links, boundary = _search_from_boundary(analysis, flow, reason, fact)
    path = links[::-1] if links and flow.forward else links
    return replace(reason, path=path, boundary=boundary)


def universe_of(result: Result[Any]) -> frozenset[Any]:
    if isinstance(result.analysis, GenKill) and result.analysis._is_declared():
        return result.analysis._universe
    analysis, flow = result.analysis, Flow(result.graph, result.analysis.direction)
    before = (
        (edge, result[flow.points[tail]]) for edge, tail in zip(flow.edges, flow.tails, strict=True)
    )
    after = (analysis.effect(edge, value) for edge, value in before if value is not None)
    return frozenset().union(*filter(None, [analysis.lattice.bottom, *result.values(), *after]))


def _search_against_flow(
    analysis: GenKill[Any], flow: Flow, point: int, fact: Hashable
) -> tuple[list[EdgeEffect] | None, frozenset[Any]]:
    """Breadth first against the flow. The links come from `point` outward."""
    incoming, initial, starts = flow.incoming(), analysis.boundary(), set(flow.starts)
    may = analysis.kind == "may"
    ways = _ways_to_hold if may else _ways_to_fail
    first = (point, frozenset([fact]))
    came_from: dict[_Goal, tuple[_Goal, EdgeEffect] | None] = {first: None}
    queue, limit = deque([first]), DEFAULT_BUDGET + 20 * len(flow.points)
    while queue and (may or len(came_from) < limit):
        here, facts = goal = queue.popleft()
        if not facts or (here in starts and facts.isdisjoint(initial) != may):
            links = []
            while step := came_from[goal]:
                goal = step[0]
                links.append(step[1])
            return links[::-1], facts
        for index in incoming[here]:
            for needed, link in ways(analysis, flow.edges[index], facts):
                if (earlier := (flow.tails[index], needed)) not in came_from:
                    came_from[earlier] = (goal, link)
                    queue.append(earlier)
    return None, frozenset()


def _ways_to_hold(
    analysis: GenKill[Any], edge: Any, facts: frozenset[Any]
) -> Iterator[tuple[frozenset[Any], EdgeEffect]]:
    if not facts.isdisjoint(analysis.gen(edge)):
        yield frozenset(), EdgeEffect(edge, "generates", facts)
        return
    if not analysis.killed(edge, facts):
        yield facts, EdgeEffect(edge, "keeps", facts)
    for needed in sorted((a for a, b in analysis.carry(edge) if b in facts), key=show):
        yield frozenset([needed]), EdgeEffect(edge, "carries", facts, frozenset([needed]))


def _ways_to_fail(
    analysis: GenKill[Any], edge: Any, facts: frozenset[Any]
) -> Iterator[tuple[frozenset[Any], EdgeEffect]]:
    if not facts.isdisjoint(analysis.gen(edge)):
        return
    killed = analysis.killed(edge, (f for f in facts if not isinstance(f, UnknownFact)))
    carried = [(a, b) for a, b in analysis.carry(edge) if b in facts]
    needs = frozenset(a for a, _ in carried)
    link = EdgeEffect(edge, "kills", killed) if killed else EdgeEffect(edge, "keeps", facts)
    if carried:
        link = EdgeEffect(edge, "carries", frozenset(b for _, b in carried), needs)
    yield (facts - killed) | needs, link


def _search_from_boundary(
    analysis: Analysis[Any], flow: Flow, reason: Reason, fact: Hashable
) -> tuple[list[EdgeEffect] | None, frozenset[Any]]:
    """An effect that is not declared can only be tried, on whole paths."""
    compiled, facts = analysis._compile(), frozenset([fact])
    for arrival in PathSearch(flow, compiled, DEFAULT_BUDGET).arrivals[flow.number[reason.point]]:
        if compiled.holds(arrival.value, fact) == reason.holds:
            links = []
            for before, after in pairwise(arrival.path()):
                had, has = (compiled.holds(each.value, fact) for each in (before, after))
                role: Any = "keeps" if had == has else "generates" if has else "kills"
                links.append(EdgeEffect(flow.edges[after.edge], role, facts))
            settled = all(link.role == "keeps" for link in links)
            return links[::-1], facts if settled else frozenset()
    return None, frozenset()


def _all_paths(result: Result[Any], flow: Flow, reason: Reason, fact: Hashable) -> Reason:
    """Go against the flow for as long as the fact is in the state that it has at the point."""
    analysis, facts, incoming = result.analysis, frozenset([fact]), flow.incoming()
    seen = {flow.number[reason.point]}
    stack, frontier = list(seen), {}
    while stack:
        for index in incoming[stack.pop()]:
            edge, tail = flow.edges[index], flow.tails[index]
            pairs = analysis.carry(edge) if isinstance(analysis, GenKill) else ()
            if needs := frozenset(a for a, b in pairs if b == fact != a):
                frontier[index] = EdgeEffect(edge, "carries", facts, needs)
            if result.holds(flow.points[tail], fact) != reason.holds:
                if result[flow.points[tail]] is None:
                    continue
                frontier[index] = EdgeEffect(edge, "generates" if reason.holds else "kills", facts)
            elif tail not in seen:
                seen.add(tail)
                stack.append(tail)
    boundary = frozenset() if seen.isdisjoint(flow.starts) else facts
    return replace(reason, frontier=[frontier[k] for k in sorted(frontier)], boundary=boundary)
