"""The variables that a function may read before it has assigned them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from dataflow_frontend.ir.cfg import CFG, Edge


class StartValues:
    """Sets of these `variables` are bit masks."""

    def __init__(self, variables: Iterable[str]) -> None:
        self._bits = {name: 1 << number for number, name in enumerate(variables)}

    def mask(self, names: Iterable[str]) -> int:
        return sum(self._bits.get(name, 0) for name in set(names))

    def read_in(self, cfg: CFG, read_by: Callable[[Edge], int]) -> list[str]:
        """It goes by the edges alone, since a supergraph numbers their points anew."""
        leaving: dict[int, list[Edge]] = {}
        for edge in cfg.edges:
            leaving.setdefault(edge.source, []).append(edge)
        entry, read = next(iter(leaving), cfg.entry), 0
        unassigned, pending = {entry: self.mask(self._bits)}, [entry]
        while pending:
            point = pending.pop()
            if point not in leaving:
                read |= unassigned[point] & self.mask(cfg.function.returns)
            for edge in leaving.get(point, ()):
                read |= unassigned[point] & read_by(edge)
                after = unassigned[point] & ~self.mask(edge.defines)
                if edge.ends != "run" and after & ~unassigned.get(edge.target, 0):
                    unassigned[edge.target] = after | unassigned.get(edge.target, 0)
                    pending.append(edge.target)
        return [name for name, bit in self._bits.items() if read & bit]
