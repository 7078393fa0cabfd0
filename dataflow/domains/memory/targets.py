"""The memory domain without numbers: only which objects each pointer may point to."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from dataflow.core.lattice import Lattice, natural_order, show
from dataflow.domains.memory.domain import MemoryDomain
from dataflow.domains.memory.states.state import MemoryState
from dataflow.domains.memory.states.values import Pointer, objects_among, site_of
from dataflow.domains.numeric import NumericDomain
from dataflow.pointers.extents import Extent
from dataflow.pointers.objects import UNKNOWN
from dataflow_frontend.ir.expressions import Expr


class NoNumbers(NumericDomain[bool]):
    """Knows only whether a point can be reached."""

    name, top = "points-to", True

    def _reached(self, *_: Any, **__: Any) -> Any:
        return True

    _join = _meet = _leq = _assign = _forget = _compare = _reached

    def _constraints(self, state: bool) -> Sequence[Expr]:
        return ()


class Targets(Mapping[str, frozenset[str]]):
    """For each variable and cell that may point to an object, the objects.

    One that is not listed, or is `unknown`, may also hold an address from a number or from outside.
    """

    def __init__(self, domain: MemoryDomain, state: MemoryState) -> None:
        self.domain, self.state = domain, state

    @cached_property
    def _pointers(self) -> dict[str, frozenset[str]]:
        aliases, found = self.domain.scope.aliases, dict[str, frozenset[str]]()
        for holder, (targets, scale, remainder) in self._holders():
            where = Extent(remainder, scale)
            names = {aliases.name_of(site_of(t), where, True) for t in objects_among(targets)}
            if names:
                found[holder] = found.get(holder, frozenset()) | names | (targets & {UNKNOWN})
        return {holder: found[holder] for holder in sorted(found, key=natural_order)}

    def _holders(self) -> Iterator[tuple[str, Pointer]]:
        state, name_of = self.state, self.domain.scope.aliases.name_of
        cells = {cell.name: cell for cell in state.cells()}
        for holder, pointer in state.pointers.items():
            cell = cells.get(holder)
            if cell is None and not holder.startswith("["):
                yield holder, pointer
            elif cell is not None and not cell.offset.terms and cell.object != UNKNOWN:
                is_named = not holder.startswith("[")
                yield holder if is_named else name_of(cell.object, cell.extent, False), pointer
        for name, block in state.blocks.items():
            exact = {cell.extent for cell in block.cells.values()}
            for region, summary in block.summaries.items():
                if region.extent not in exact and name != UNKNOWN:
                    yield name_of(site_of(name), region.extent, False), summary.pointer

    @property
    def unknown(self) -> list[str]:
        return [holder for holder, targets in self._pointers.items() if UNKNOWN in targets]

    def __getitem__(self, holder: str) -> frozenset[str]:
        return self._pointers[holder] - {UNKNOWN}

    def __iter__(self) -> Iterator[str]:
        return iter(self._pointers)

    def __len__(self) -> int:
        return len(self._pointers)

    def __eq__(self, other: object) -> bool:
        return self.state == other.state if isinstance(other, Targets) else dict(self) == other

    def __hash__(self) -> int:
        return hash(self.state)

    def __repr__(self) -> str:
        entries = (f"{holder} ↦ {show(targets)}" for holder, targets in self._pointers.items())
        return ", ".join(entries) or "∅"


class TargetMaps(Lattice[Targets | None]):
    bottom = None

    def __init__(self, domain: MemoryDomain) -> None:
        self.domain = domain

    def _built_from(self) -> Sequence[Lattice[Any]]:
        return (self.domain,)

    def of(self, state: MemoryState | None) -> Targets | None:
        return None if state is None else Targets(self.domain, state)

    def join(self, a: Targets | None, b: Targets | None) -> Targets | None:
        return self.of(self.domain.join(state_of(a), state_of(b)))

    def meet(self, a: Targets | None, b: Targets | None) -> Targets | None:
        return self.of(self.domain.meet(state_of(a), state_of(b)))

    def leq(self, a: Targets | None, b: Targets | None) -> bool:
        return self.domain.leq(state_of(a), state_of(b))

    def equal(self, a: Targets | None, b: Targets | None) -> bool:
        return self.domain.equal(state_of(a), state_of(b))

    def show(self, value: Targets | None) -> str:
        return "unreachable" if value is None else repr(value)


def state_of(targets: Targets | None) -> MemoryState | None:
    return None if targets is None else targets.state
