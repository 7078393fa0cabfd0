"""Calls of undefined functions that may be there to end the run, as in `if (!p) die(); *p`.

C does not say whether such a function returns, so this goes by what its caller seems to believe.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from dataflow.interpreter import Run
from dataflow_frontend.ir.actions import Assign, Guard, Input, Skip, Store
from dataflow_frontend.ir.cfg import CFG, MEMORY, Edge
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.reachability import reachable


def _any_word_of(words: str) -> re.Pattern[str]:
    """As a part of a name in snake case or camel case."""
    return re.compile(rf"(?:\b|_|(?<=[a-z])(?=[A-Z]))(?i:{words})(?![a-z])")


_SOUNDS_FINAL = _any_word_of("x?(?:die|fatal|panic|abort|exit|quit|bail|usage|throw)")
_SOUNDS_LIKE_FAILURE = _any_word_of("err(?:or|x)?|fail(?:ed|ure)?|crit(?:ical)?|help")
_SOUNDS_LIKE_LOGGING = _any_word_of(
    "(?:log|trace|debug|print|warn)f?|dbg|warning|note|notify|info|show|dump|progress"
)
_OUTSIDE = "[outside]"


class FinalCalls:
    """`written` is the program before inlining, which would hide its `return`s."""

    def __init__(self, written: Program) -> None:
        self._written = written

    def before(self, run: Run) -> str | None:
        """Such a function that the run came through before its fault."""
        for places in reversed(run.last.returned_from):
            cfg, point = places[0]
            origin = cfg.at(point).origin
            name = origin.undefined_call or ""
            if _SOUNDS_FINAL.search(name):
                return name
            # Its arguments may say that this call is the one to end the run.
            is_dire = any(
                w.search(origin.text or name) for w in (_SOUNDS_FINAL, _SOUNDS_LIKE_FAILURE)
            )
            returns = _SOUNDS_LIKE_LOGGING.search(name) or name in self._expected_back
            branch = _branch_ended_by(places)
            if branch and (is_dire or not returns) and _may_guard(*branch, run):
                return name
        return None

    @cached_property
    def _expected_back(self) -> set[str]:
        """The functions after some call of which the program has more work to do."""
        return {
            name
            for cfg in self._written.functions.values()
            for point in cfg.points
            if (name := cfg.at(point).origin.undefined_call)
            for edge in _straight_on(cfg, point)
            if isinstance(edge.action, Assign | Input | Store | Guard) and not edge.ends
        }


def _straight_on(cfg: CFG, point: int) -> Iterator[Edge]:
    """The edges after that of `point`, up to the first that does something or to a join."""
    edge, seen = cfg.edges_from(point)[0], set[int]()
    while edge.target not in seen and not _joins_a_branch(cfg, edge) and edge.target != cfg.exit:
        seen.add(edge.target)
        yield (edge := cfg.edges_from(edge.target)[0])
        if not isinstance(edge.action, Skip):
            return


def _joins_a_branch(cfg: CFG, edge: Edge) -> bool:
    """The way into a loop and the way round it are not two branches."""
    is_forward = edge.source < edge.target
    return sum((e.source < e.target) == is_forward for e in cfg.edges_to(edge.target)) > 1


def _branch_ended_by(places: Sequence[tuple[CFG, int]]) -> tuple[CFG, int] | None:
    """`places` are a call and its callers. The last call in a function stands for that function."""
    for cfg, point in places:
        call = cfg.edges_from(point)[0]
        *_, last = call, *_straight_on(cfg, point)
        if last is not call and not isinstance(last.action, Skip):
            return None
        if _joins_a_branch(cfg, last):
            return cfg, point
    return None


def _may_guard(cfg: CFG, call: int, run: Run) -> bool:
    """Whether the tests that lead to the call and the fault depend on something in common."""
    assert run.fault is not None
    if cfg is not run.last.cfg or run.fault.cause not in (None, "null"):
        return True
    return not _backward_slice(cfg, call).isdisjoint(_backward_slice(cfg, run.point))


@lru_cache(maxsize=256)
def _backward_slice(cfg: CFG, point: int) -> set[int | str]:
    """The points and variables on which `point` depends, whatever the order of the statements."""
    start: int | str = point
    return set(reachable([start], _dependences(cfg).__getitem__))


@lru_cache(maxsize=16)
def _dependences(cfg: CFG) -> dict[int | str, set[int | str]]:
    from dataflow.structure.dependences import control_branches

    needs: dict[int | str, set[int | str]] = defaultdict(set)
    for test, point, _ in control_branches(cfg):
        needs[point].add(test)
    for edge in cfg.edges:
        is_call = cfg.at(edge.source).origin.undefined_call is not None
        needs[edge.source].update(() if is_call else edge.uses)
        if any(expression.loads for expression in edge.action.expressions) and not is_call:
            needs[edge.source].add(MEMORY)
        for name in edge.writes:
            needs[name].add(edge.source)
    # A caller may have related these to each other.
    for name in (*cfg.parameters, *cfg.globals, MEMORY):
        needs[name].add(_OUTSIDE)
    return needs
