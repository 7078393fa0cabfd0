"""The laws of edge effects: monotonicity and distributivity, and that the solver ends."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from dataflow.api import solve
from dataflow.core.analysis import Analysis
from dataflow.core.errors import NotConverged, UsageError
from dataflow.core.graph import Flow
from dataflow.core.result import Result
from dataflow.laws.lattice_laws import UNCHANGED, ordered, unless_below, unless_equal
from dataflow.laws.search import Case, Evidence, Law, Sort, Vacuous, given
from dataflow.laws.shrinking import simpler_actions, simpler_programs
from dataflow.numeric.analysis import NumericAnalysis
from dataflow.plugins.errors import PluginError, raised_in_plugin
from dataflow_frontend.ir.cfg import CFG, Edge

# The solver's own limit is ten times this where there is a widening; a few lines need far less.
_ROUNDS_FOR_A_SMALL_PROGRAM = 1000


@dataclass
class Solutions:
    """An analysis with its result on the program that it has solved last."""

    analysis: Analysis[Any]
    small: bool
    _last: dict[CFG, Result[Any]] = field(default_factory=dict)

    def of(self, program: CFG) -> Result[Any]:
        if program not in self._last:
            limit = _ROUNDS_FOR_A_SMALL_PROGRAM + 2 * program.exit if self.small else None
            self._last = {program: solve(program, self.analysis, max_rounds=limit)}
        return self._last[program]

    def raise_if_plugin_fails(self, program: CFG) -> None:
        """An error in a plug-in's file is told as `run` tells it, and with the program."""
        try:
            self.of(program)
        except Exception as error:
            # A `UsageError` turns down this program, and others may still do.
            if not isinstance(error, UsageError) and (located := raised_in_plugin(error)):
                text = " ".join(program.source.text.split())
                place = f"the program `{text}`" if self.small else program.source.path
                raise PluginError(f"{located.message}, on {place}", *located.args[1:]) from error

    def values(self, program: CFG) -> list[Any]:
        """Some values of the solution; none if there is no solution."""
        with suppress(Exception):
            result = self.of(program)
            return [result[point] for point in program.points[:: program.exit // 50 + 1]]
        return []


def program_sort(program: CFG, generated: bool) -> Sort:
    """A generated program is shrunk and listed; a user's is named."""

    def label(_: str, cfg: CFG) -> list[str]:
        if generated:
            return listing(cfg.source.text)
        return [f"in {cfg.source.path}, function {cfg.name}"]

    reductions = simpler_programs if generated else lambda _: ()
    return Sort([program], lambda cfg: cfg.source.text, reductions, label)


def listing(text: str) -> list[str]:
    return [f"{number:>2} │ {line}" for number, line in enumerate(text.splitlines(), 1)]


def edge_sort(analysis: Analysis[Any], generated: bool) -> Sort:
    cfg: CFG = analysis.graph

    def reductions(edge: Edge) -> Iterator[Edge]:
        # Other analyses may have values that make sense only for the program's own edges.
        if generated and type(analysis).effect is NumericAnalysis.effect:
            yield from (replace(edge, action=action) for action in simpler_actions(edge.action))

    def label(_: str, edge: Edge) -> list[str]:
        place = "" if generated else f" at {cfg.source.path}, {where(cfg, edge.source)}"
        return [f"f is the effect of {edge}{place}"]

    return Sort(cfg.edges, str, reductions, label)


def where(cfg: CFG, point: int) -> str:
    position = cfg.position(point)
    return "the exit" if position is None else f"line {position.line}"


def effect(analysis: Analysis[Any], edge: Edge, value: Any) -> Any:
    return None if value is None else analysis.effect(edge, value)


def _effects_unchanged(solutions: Solutions, program: CFG) -> Evidence:
    # Solving would change the values first, so this walks over the edges by itself.
    try:
        return _first_change(solutions.analysis.on(program), program)
    except Exception:
        raise Vacuous from None  # solving will meet the same error, and report it


def _first_change(analysis: Analysis[Any], program: CFG) -> Evidence:
    lattice, value = analysis.lattice, analysis.boundary()
    for edge in program.edges[:12]:
        before = lattice.show(value)
        after = effect(analysis, edge, value)
        if lattice.show(value) != before:
            return [f"the effect of {edge} turns its argument {before} into {lattice.show(value)}"]
        value = value if after is None else after
    bottom = lattice.bottom
    return UNCHANGED.test(lattice, bottom, value) or UNCHANGED.test(lattice, value, bottom) or []


def _solver_ends(solutions: Solutions, program: CFG) -> Evidence:
    try:
        solutions.of(program)
    except NotConverged as error:
        assert isinstance(error.point, int)
        return [
            f"after {error.rounds} rounds the value at {where(program, error.point)} still changes",
            "so a chain ascends without end, or an effect is not monotone",
        ]
    return []


def _ordered(analysis: Analysis[Any], case: Case) -> Case:
    return ordered(analysis.lattice, case, "ab")


def _monotone(analysis: Analysis[Any], edge: Edge, a: Any, b: Any) -> Evidence:
    given(a is not None and analysis.lattice.leq(a, b))
    results = {"f(a)": effect(analysis, edge, a), "f(b)": effect(analysis, edge, b)}
    return unless_below(analysis.lattice, results)


def _distributive(analysis: Analysis[Any], edge: Edge, a: Any, b: Any) -> Evidence:
    given(a is not None and b is not None)
    join = analysis.lattice.join
    results = {
        "f(a ⊔ b)": effect(analysis, edge, join(a, b)),
        "f(a) ⊔ f(b)": join(effect(analysis, edge, a), effect(analysis, edge, b)),
    }
    return unless_equal(analysis.lattice, results)


EFFECTS_UNCHANGED = replace(UNCHANGED, test=_effects_unchanged)
SOLVER_ENDS = Law("solver-ends", "the solver reaches a fixpoint", _solver_ends)


def values_at_joins(result: Result[Any]) -> Iterator[tuple[list[Any], list[Edge]]]:
    """For each join, the values that meet there and the edges that they go on over."""
    flow = Flow(result.graph, result.analysis.direction)
    for ways_in, ways_on in zip(flow.incoming(), flow.outgoing, strict=True):
        if len(ways_in) > 1 and ways_on:
            before = ((flow.edges[k], result[flow.points[flow.tails[k]]]) for k in ways_in)
            values = [result.analysis.effect(edge, v) for edge, v in before if v is not None]
            yield values, [flow.edges[k] for k in ways_on]


DISTRIBUTIVE = Law("distributive", "f(a ⊔ b) = f(a) ⊔ f(b)", _distributive, required=False)
EFFECT_LAWS = (Law("monotone", "a ⊑ b ⇒ f(a) ⊑ f(b)", _monotone, prepare=_ordered), DISTRIBUTIVE)
