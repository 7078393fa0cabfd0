"""Widening with thresholds, for any numeric domain."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from dataflow.core.lattice import Lattice
from dataflow.domains.numeric import NumericDomain
from dataflow_frontend.ir.actions import Guard
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.expressions import Num

S = TypeVar("S")

# Each threshold can cost a loop one more pass.
MAX_AUTOMATIC = 96


class Thresholds(Lattice[S | None]):
    """The lattice of `domain`, where a growing bound stops at each threshold on its way out."""

    bottom = None

    def __init__(self, domain: NumericDomain[S], thresholds: Iterable[int]) -> None:
        self.domain, self.top = domain, domain.top
        self.thresholds = sorted(set(thresholds))

    def join(self, a: S | None, b: S | None) -> S | None:
        return self.domain.join(a, b)

    def meet(self, a: S | None, b: S | None) -> S | None:
        return self.domain.meet(a, b)

    def leq(self, a: S | None, b: S | None) -> bool:
        return self.domain.leq(a, b)

    def equal(self, a: S | None, b: S | None) -> bool:
        return self.domain.equal(a, b)

    def widen(self, old: S | None, new: S | None) -> S | None:
        return self.domain.widen(old, new, self.thresholds)

    # `narrow` takes the new value whole: a bound at a threshold is as loose as an infinite one.

    def _built_from(self) -> Sequence[Lattice[Any]]:
        return (self.domain,)

    def show(self, value: S | None) -> str:
        return self.domain.show(value)

    def to_json(self, value: S | None) -> Any:
        return self.domain.to_json(value)


def program_constants(cfg: CFG) -> list[int]:
    """The program's literals, each once: first those in tests, then the others."""
    edges = sorted(cfg.edges, key=lambda edge: not isinstance(edge.action, Guard))
    expressions = [expression for edge in edges for expression in edge.action.expressions]
    if cfg.precondition is not None:
        expressions.insert(0, cfg.precondition)
    nodes = (node for expression in expressions for node in expression.postorder())
    return list(dict.fromkeys(node.value for node in nodes if isinstance(node, Num)))


def automatic_thresholds(cfg: CFG) -> list[int]:
    """Zero and the program's literals, each with its two neighbours."""
    near = (constant + step for constant in (0, *program_constants(cfg)) for step in (-1, 0, 1))
    return list(dict.fromkeys(near))[:MAX_AUTOMATIC]
