"""Looking at one variable's part of an analysis's values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from dataflow.core.analysis import Analysis
from dataflow.core.errors import UsageError, unknown_name
from dataflow.core.lattice import show
from dataflow.core.result import Result
from dataflow.domains.environments import Environments
from dataflow.domains.numeric import NumericDomain
from dataflow.numeric.analysis import NumericAnalysis
from dataflow.numeric.trace_partitioning import Partitioned


class Projection:
    """For any analysis: an entry if its values are maps, and else the whole value."""

    def __init__(self, result: Result[Any]) -> None:
        self.result, self.analysis = result, result.analysis

    def find(self, name: str) -> str:
        maps = [value for value in self.result.values() if isinstance(value, Mapping)]
        if not maps:
            return name.strip() or "the value"
        keys = (key for value in maps for key in value)
        return _one_of(name, [*self.analysis.graph.variables, *map(show, keys)])

    def text(self, value: Any, variable: str) -> str:
        if not isinstance(value, Mapping):
            return self.analysis.show(value)
        entries = {show(key): item for key, item in value.items()}
        return (
            f"{variable} ↦ {show(entries[variable])}" if variable in entries else f"no {variable}"
        )


class NumericProjection(Projection):
    """The values that a variable may have, and the relations that tie it to others."""

    def __init__(self, result: Result[Any]) -> None:
        super().__init__(result)
        numeric: Any = result.analysis
        self.states = numeric.states
        self.domain: NumericDomain[Any] = numeric.domain

    def find(self, name: str) -> str:
        return _one_of(name, self.analysis.graph.variables)

    def text(self, value: Any, variable: str) -> str:
        cases = dict.fromkeys(self._case(state, variable) for state in self.states(value))
        return " or ".join(sorted(cases)) or "unreachable"

    def _case(self, state: Any, variable: str) -> str:
        domain, relations = self.domain, []
        if isinstance(domain, Environments):
            alone = domain.bind(domain.top, variable, state[variable])
        else:
            constraints = domain._constraints(state)
            relations = [str(c) for c in constraints if {variable} < set(c.variables)]
            alone = state
            for other in self.analysis.graph.variables:
                alone = alone if other == variable else domain.forget(alone, other)
        own = [] if domain.leq(domain.top, alone) else [domain.show(alone)]
        return ", ".join([*own, *relations]) or f"{variable} unknown"


def is_numeric(analysis: Analysis[Any]) -> bool:
    return isinstance(analysis, NumericAnalysis | Partitioned)


def projection_for(result: Result[Any]) -> Projection:
    return NumericProjection(result) if is_numeric(result.analysis) else Projection(result)


def _one_of(name: str, names: Iterable[str]) -> str:
    known = dict.fromkeys(names)
    if not name.strip():
        raise UsageError("name a variable with --fact")
    if name.strip() not in known:
        raise unknown_name("variable", name, list(known)[:50] or ["(there are none)"])
    return name.strip()
