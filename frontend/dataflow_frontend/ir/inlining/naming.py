"""The names in a graph with inlined calls. All copies of a function share its variables."""

from __future__ import annotations

from collections.abc import Container, Mapping

from dataflow_frontend.ir.inlining.callees import Callee
from dataflow_frontend.ir.places import ALL_MEMORY
from dataflow_frontend.ir.types import Array, Integer, Record, Type

# The temporaries of one spelling and one type. They are used as a stack.
Pool = tuple[str, Type | None]
_WRITTEN = ("variable", "static")


class Names:
    """A variable keeps its spelling unless another has it: then it is `f_x` in a callee `f`, or
    else `x_2`. With `stand_alone`, the globals become variables of the graph."""

    def __init__(
        self,
        host: Callee,
        shared: Mapping[str, Type | None],
        statics: Container[str],
        stand_alone: bool,
    ) -> None:
        self._host, self._shared, self._stand_alone = host, shared, stand_alone
        own = (local.spelling for local in host.locals.values() if local.kind in _WRITTEN)
        self._reserved = {host.name, *own}
        self._given: dict[object, str] = {}
        self._suffixes: dict[str, int] = {}
        self._taken = {n for n in shared if not (n in statics and self._becomes_local(n))}
        self.types: dict[str, Type] = {}
        self.ranges: dict[str, tuple[int, int]] = {}
        self.hidden: set[str] = set()
        self.cleared: set[str] = set()
        self.statics: dict[str, str] = {}
        for name in shared:
            if name in self._taken:
                self._describe(name, shared[name])

    def of_local(self, callee: Callee, name: str) -> str:
        local = callee.locals[name]
        if local.kind == "static" and not self._becomes_local(name):
            return name
        type_ = callee.function.types.get(name) or self._shared.get(name)
        key = name if local.kind == "static" else (callee.name, name, type_)
        if key not in self._given:
            base = local.spelling
            is_copy = callee is not self._host
            if is_copy and (base in self._taken or base in self._reserved):
                base = f"{callee.name}_{base}".replace("$", "_")
            given = self._given[key] = self._unused(base, type_, is_written=local.kind in _WRITTEN)
            if is_copy and callee.function.locals and name in callee.function.parameters:
                self.hidden.add(given)
            if local.kind == "static":
                self.statics[name] = given
            if name in callee.function.hidden:
                self.hidden.add(given)
            if name in callee.function.cleared:
                self.cleared.add(given)
            if name in callee.function.ranges:
                self.ranges[given] = callee.function.ranges[name]
        return self._given[key]

    def _becomes_local(self, name: str) -> bool:
        return self._stand_alone and not isinstance(self._shared[name], Array | Record)

    def of_temporary(self, pool: Pool, depth: int) -> str:
        if (pool, depth) not in self._given:
            self._given[pool, depth] = self._unused(*pool, is_written=False)
            self.hidden.add(self._given[pool, depth])
        return self._given[pool, depth]

    def _unused(self, base: str, type_: Type | None, is_written: bool) -> str:
        name = base
        while (
            name in self._taken
            or (name in self._reserved and not (is_written and name == base))
            or (name == ALL_MEMORY and not isinstance(type_, Integer))
        ):
            self._suffixes[base] = self._suffixes.get(base, 1) + 1
            name = f"{base}_{self._suffixes[base]}"
        self._taken.add(name)
        self._describe(name, type_)
        return name

    def _describe(self, name: str, type_: Type | None) -> None:
        if type_ is not None:
            self.types[name] = type_
        if isinstance(type_, Integer):
            self.ranges[name] = type_.range
