"""A system of inequations `x ⊒ f(y, …)` over numbered unknowns: all that a solver sees."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from dataflow.core.errors import UsageError
from dataflow.core.lattice import Lattice

V = TypeVar("V")

# How many values a search over paths keeps.
DEFAULT_BUDGET = 50_000

# The unknown it bounds, those it reads, the function of their values, and the edges it stands for.
Rule: TypeAlias = tuple[int, tuple[int, ...], Callable[..., Any], Sequence[int]]


class System(NamedTuple, Generic[V]):
    """`start` holds the boundary values. `sweep` lists the unknowns in round-robin order."""

    lattice: Lattice[V]
    names: Sequence[Hashable]
    start: Mapping[int, V]
    rules: Sequence[Rule]
    sweep: Sequence[int]


@dataclass(frozen=True)
class Settings:
    """How to iterate. `narrowing` bounds the descending steps at a loop head."""

    solver: str | None = None
    widening: bool = True
    widening_delay: int = 0
    narrowing: int | None = None
    max_rounds: int | None = None
    trace: bool = False

    def __post_init__(self) -> None:
        for name, least in (("widening_delay", 0), ("narrowing", 0), ("max_rounds", 1)):
            value = getattr(self, name)
            if value is not None and value < least:
                raise UsageError(f"{name} must be at least {least}, not {value}")
