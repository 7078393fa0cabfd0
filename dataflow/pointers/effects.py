"""The parts of memory that each edge may read and write, with the functions that it calls."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from operator import or_
from typing import NamedTuple

from dataflow.pointers.aliases import Aliases, aliases_of
from dataflow.pointers.andersen import Location, locations_in
from dataflow.pointers.extents import ANYWHERE, Extent
from dataflow.pointers.library import DEALLOCATORS, allocates, behaviour_of
from dataflow.pointers.objects import NULL, UNKNOWN
from dataflow.solvers.calls.bottom_up import with_callees
from dataflow_frontend.ir import actions as a
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.ir.opaque.operations import Allocation
from dataflow_frontend.ir.places import Load
from dataflow_frontend.ir.program import Program


class Effect(NamedTuple):
    """Each is a bit mask over the locations of its `Effects`."""

    reads: int = 0
    writes: int = 0
    frees: int = 0
    allocates: int = 0

    def __or__(self, other: Effect) -> Effect:
        if other is _NO_EFFECT or self is _NO_EFFECT:
            return self if other is _NO_EFFECT else other
        return Effect(*map(or_, self, other))


_NO_EFFECT = Effect()


class Effects:
    """`of_function` has what a call of each function may do, the calls that it makes included."""

    def __init__(self, aliases: Aliases) -> None:
        self.aliases, self.objects = aliases, aliases.objects
        self.locations: list[Location] = []
        self._bits: dict[Location, int] = {}
        self._parts: dict[str, list[tuple[Extent, int]]] = {}
        self._overlapping: dict[int, int] = {}
        self._escaped = self._mask(aliases.with_escaped([Location(UNKNOWN)]), expand=False)
        self._known: dict[Hashable, tuple[Effect, list[str]]] = {}
        self._objects: dict[int, Mapping[str, None]] = {}
        functions = aliases.program.functions
        self._called_back = self._functions(aliases.escaped)
        own = dict.fromkeys(functions, _NO_EFFECT)
        callees: dict[str, dict[str, None]] = {name: {} for name in functions}
        for name, cfg in functions.items():
            for edge in cfg.edges:
                effect, called = self._own(cfg, edge)
                own[name] |= effect | self._assigned(cfg, edge)
                callees[name].update(dict.fromkeys(called))
        self.of_function = with_callees(callees, own, _NO_EFFECT)

    def of_edge(self, cfg: CFG, edge: Edge) -> Effect:
        """What it does through loads, stores and calls, and not to the variables that it names."""
        effect, callees = self._own(cfg, edge)
        for callee in callees:
            effect |= self.of_function[callee]
        return effect

    def members(self, mask: int) -> Iterator[Location]:
        return locations_in(mask, self.locations)

    def objects_in(self, mask: int) -> Mapping[str, None]:
        if mask not in self._objects:
            self._objects[mask] = dict.fromkeys(each.object for each in self.members(mask))
        return self._objects[mask]

    def whole(self, name: str) -> int:
        return self._mask([Location(name, ANYWHERE)])

    def overlapping(self, mask: int) -> int:
        """The locations that share a byte with one of these."""
        if mask not in self._overlapping:
            self._overlapping[mask] = 0
            for name, extent in self.members(mask):
                parts = (bit for other, bit in self._parts[name] if extent.overlaps(other))
                self._overlapping[mask] |= sum(parts)
        return self._overlapping[mask]

    def variables(self, cfg: CFG, names: Iterable[str]) -> int:
        """The locations of those variables that pointers can reach."""
        in_memory = (name for name in names if name in cfg.addressed)
        return self._mask(Location(self.objects.named(cfg.name, name)) for name in in_memory)

    def _assigned(self, cfg: CFG, edge: Edge) -> Effect:
        if not cfg.addressed:
            return _NO_EFFECT
        named = (name for expression in edge.action.expressions for name in expression.variables)
        return Effect(self.variables(cfg, named), self.variables(cfg, edge.defines))

    def _own(self, cfg: CFG, edge: Edge) -> tuple[Effect, list[str]]:
        """What `edge` does by itself, and the functions of the program that it may call."""
        key = (cfg.name, cfg.statement(edge.source), edge.action)
        if (known := self._known.get(key)) is None:
            known = self._known[key] = self._own_effect(cfg, edge)
        return known

    def _own_effect(self, cfg: CFG, edge: Edge) -> tuple[Effect, list[str]]:
        action, aliases, effect = edge.action, self.aliases, _NO_EFFECT
        for expression in action.expressions:
            for node in (
                expression.postorder() if expression.loads or not expression.repeatable else ()
            ):
                if isinstance(node, Load):
                    effect |= Effect(reads=self._mask(aliases.touched(cfg.name, node.place)))
                elif isinstance(node, Allocation):
                    effect |= Effect(allocates=self.whole(self.objects.allocated_by(node)))
        call = action.call if isinstance(action, a.Print) else aliases.resolved(cfg.name, action)
        if isinstance(action, a.Store):
            return effect | Effect(writes=self._mask(aliases.touched(cfg.name, action.place))), []
        if not isinstance(call, a.Call) or isinstance(call, a.PureCall):
            return effect, []
        if behaviour_of(call) is not None:
            return effect | self._library_effect(cfg, edge, call), []
        called = self.called_by(cfg.name, call)
        if called is not None and all(name in aliases.program.functions for name in called):
            return effect, called
        known = [name for name in called or a.callees_of(call) if name in aliases.program.functions]
        is_foreign = self.objects.is_typed and not isinstance(call, a.UnknownEffect | a.DirectCall)
        reached = self._escaped if is_foreign else self._everything
        return effect | Effect(reached, reached, reached), [*known, *self._called_back]

    def called_by(self, function: str, call: a.Call) -> list[str] | None:
        """The functions that `call` may call, or None if it may also call any that has escaped."""
        if isinstance(call, a.DirectCall):
            return [call.function]
        if not isinstance(call, a.IndirectCall):
            return None
        targets = [self.objects[t.object] for t in self.aliases.targets(function, call.pointer)]
        if any(target.kind == "unknown" for target in targets):
            return None
        return [target.local for target in targets if target.kind == "function"]

    def _library_effect(self, cfg: CFG, edge: Edge, call: a.Call) -> Effect:
        behaviour = behaviour_of(call)
        assert behaviour is not None
        assert isinstance(call, a.LibraryCall)
        given = [self._mask(self.aliases.targets(cfg.name, each)) for each in call.arguments]
        effect = Effect(frees=given[0] if call.function in DEALLOCATORS else 0)
        for number, mask in enumerate(given if call.memory != "none" else ()):
            effect |= Effect(mask, mask if number in behaviour.writes else 0)
        if allocates(call):
            effect |= Effect(allocates=self.whole(self.objects.allocated_at(cfg, edge)))
        return effect

    @cached_property
    def _everything(self) -> int:
        taken, known = self.aliases.constraints.taken, list(self.objects.values())
        in_memory = (o.name for o in known if o.kind != "variable" or o.name in taken)
        return self._escaped | self._mask(Location(name, ANYWHERE) for name in in_memory)

    def _functions(self, names: Iterable[str]) -> list[str]:
        found = (self.objects[name] for name in names)
        functions = self.aliases.program.functions
        return [each.local for each in found if each.kind == "function" and each.local in functions]

    def _mask(self, locations: Iterable[Location], expand: bool = True) -> int:
        mask = 0
        for location in locations:
            if expand and location.object == UNKNOWN:
                mask |= self._escaped
                continue
            name = UNKNOWN if location.object == NULL else location.object
            is_divided = self.objects[name].kind in ("aggregate", "allocation")
            key = location if is_divided else Location(name)
            if key not in self._bits:
                self._bits[key] = 1 << len(self.locations)
                self.locations.append(key)
                self._parts.setdefault(name, []).append((key.extent, self._bits[key]))
            mask |= self._bits[key]
        return mask


def effects_of(program: Program) -> Effects:
    """They are worked out once for each program."""
    if "effects" not in program.derived:
        program.derived["effects"] = Effects(aliases_of(program))
    effects: Effects = program.derived["effects"]
    return effects
