"""The result of an analysis on a whole program."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from dataflow.core.display import Displayed
from dataflow.core.result import Result, Stats
from dataflow.solvers.calls.work import total
from dataflow_frontend.ir.program import Program

V = TypeVar("V")


class _Across(Protocol):
    stats: Stats

    def contexts(self, name: str, point: Hashable) -> list[tuple[str, Any]] | None: ...

    @property
    def system(self) -> Result[Any]: ...


@dataclass(frozen=True, eq=False, repr=False)
class ProgramResult(Mapping[str, Result[V]], Displayed, Generic[V]):
    """The `Result` of each function by its name, the entry first, joined over all contexts.

    `program` has the graphs that were solved, and `calls` says how its calls were treated.
    """

    _results: Mapping[str, Result[V]]
    program: Program
    calls: str
    _across: _Across | None = None

    def __getitem__(self, name: str) -> Result[V]:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"ProgramResult({dict(self)!r})"

    @property
    def solver(self) -> str:
        return next(iter(self.values())).solver

    @property
    def stats(self) -> Stats:
        if self._across is not None:
            return self._across.stats
        return total([result.stats for result in self.values()])

    def contexts(self, name: str, point: Hashable) -> Sequence[tuple[str, V]]:
        """Each context in which a run gets to `point` of that function, with the value there."""
        value = self[name][point]
        found = self._across and self._across.contexts(name, point)
        return found if isinstance(found, list) else [("[]", value)] * (value is not None)

    @property
    def system(self) -> Result[V] | None:
        """The solution over `Unknown`s, with the trace. None if each function was solved alone."""
        return None if self._across is None else self._across.system

    def __getstate__(self) -> dict[str, Any]:
        """The solver's own structures stay behind, and the contexts go as the user sees them."""
        if self._across is None:
            return vars(self)
        contexts = {(name, p): list(self.contexts(name, p)) for name in self for p in self[name]}
        return vars(self) | {"_across": _Unpickled(self.stats, contexts)}


@dataclass
class _Unpickled:
    stats: Stats
    known: Mapping[tuple[str, Hashable], list[tuple[str, Any]]]
    system = None

    def contexts(self, name: str, point: Hashable) -> list[tuple[str, Any]]:
        return self.known[name, point]
