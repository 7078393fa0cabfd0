"""Loads and stores through a pointer, which may have many targets, or unknown ones."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from dataflow.domains.memory.objects import cells
from dataflow.domains.memory.objects.cells import Access
from dataflow.domains.memory.objects.variables import (
    as_linear,
    forget_unnamed_memory,
    held,
    set_variable,
)
from dataflow.domains.memory.states.blocks import told_range
from dataflow.domains.memory.states.linear import Linear
from dataflow.domains.memory.states.values import ANY_VALUE, DANGLING, Value, older
from dataflow.domains.memory.states.workspace import Workspace, is_temporary
from dataflow.domains.values.intervals import Interval
from dataflow.pointers.andersen import Location
from dataflow.pointers.extents import bit_field, width_of
from dataflow.pointers.objects import NULL, UNKNOWN
from dataflow_frontend.ir.arithmetic import integer_range
from dataflow_frontend.ir.expressions import Binary, Choice, Num, Wrap
from dataflow_frontend.ir.places import Place
from dataflow_frontend.ir.types import Array, Integer, Pointer, Record, Type, size_of

# A load through a pointer with more targets than this gives an unknown value.
_MOST_TARGETS = 24


class Site(NamedTuple):
    """A place in some state: it lies `distance` bytes from `base`, and `within` those if its
    `indexes` are in bounds. Each of them stands beside the length of its array."""

    place: Place
    base: Value
    distance: Linear
    within: Interval
    indexes: tuple[tuple[Linear, int], ...] = ()

    @property
    def offset(self) -> Linear:
        return self.base.offset.plus(self.distance)

    @property
    def offsets_allowed(self) -> Interval:
        return Interval() if self.base.offset.terms else self.within + self.base.offset.constant


def moved(work: Workspace, pointer: Value, distance: Linear) -> Value:
    """The address `distance` bytes on."""
    if distance == Linear():
        return pointer
    targets, scope = pointer.targets, work.scope
    if NULL in targets:
        targets = targets - {NULL} | {DANGLING if scope.is_typed else UNKNOWN}
    # IMP's variables lie in one memory, where a step from one may lead to any other.
    if not scope.is_typed and any(scope.object(t).kind == "variable" for t in pointer.objects):
        targets |= {UNKNOWN}
    is_number = pointer.targets == ANY_VALUE.targets
    number = Binary("+", pointer.number, distance.expression) if is_number else Choice()
    return Value(number, targets, pointer.offset.plus(distance) if pointer.objects else Linear())


def may_be_anywhere(work: Workspace, pointer: Value) -> bool:
    """Whether a run can follow it to something other than its `objects`."""
    strays = (UNKNOWN,) if work.scope.is_typed else (UNKNOWN, NULL, DANGLING)
    return not pointer.targets.isdisjoint(strays)


def load(work: Workspace, site: Site) -> Value:
    type_, objects = site.place.type, site.base.objects
    if (bits := bit_field(site.place)) is not None:
        is_signed = isinstance(type_, Integer) and type_.signed
        return Value(Choice(*map(Num, integer_range(bits[1], is_signed))))
    choices = []
    if isinstance(type_, Array | Record) or len(objects) > _MOST_TARGETS:
        objects = []
    elif may_be_anywhere(work, site.base):
        choices.append(ANY_VALUE if objects else cells.load(work, _by_address(work, site, False)))
    offset = _lasting(work, site.offset)
    choices += (_load(work, Access(name, offset, type_, site.offsets_allowed)) for name in objects)
    if len(choices) == 1 and choices != [ANY_VALUE]:
        return choices[0]
    name = work.temporary()
    work.put(name, choices or [ANY_VALUE])
    work.restrict(name, Interval(*told_range(type_)))
    return work.value(name)


def store(work: Workspace, site: Site, value: Value) -> None:
    type_, objects = site.place.type, site.base.objects
    if bit_field(site.place) is not None or isinstance(type_, Array | Record):
        width = width_of(site.place)
        starts = work.interval(site.offset) & site.offsets_allowed
        changed = starts + Interval(0, width - 1) if width else Interval()
        clobber(work, site.base, changed, touched_by(work, site))
        return
    value, offset = held(work, value), _lasting(work, site.offset)
    is_stray = may_be_anywhere(work, site.base)
    by_address = _by_address(work, site, True) if is_stray and not objects else None
    accesses = [Access(name, offset, type_, site.offsets_allowed) for name in objects]
    strays = dict.fromkeys(each.object for each in (touched_by(work, site) if is_stray else ()))
    # A variable may be part of the offset, so the variables come last.
    is_exact = work.constant(offset) == 0
    is_certain = len(objects) == 1 and not is_stray
    for access in accesses:
        if work.scope.object(access.object).kind in ("aggregate", "allocation"):
            cells.store(work, access, value, is_certain)
    for name in objects:
        if work.scope.object(name).kind == "variable":
            _store_variable(work, name, type_ if is_exact else _SOME_BYTES, value, is_certain)
    if is_stray:
        work.stores_by_address = by_address is not None
        overwrite(work, [name for name in strays if name != UNKNOWN], type_, value)
        work.stores_by_address = False
        if by_address is not None:
            cells.store(work, by_address, value, True)


# The type of an access that is not known to be of the whole variable.
_SOME_BYTES = Array(None, 0)


def touched_by(work: Workspace, site: Site) -> list[Location]:
    """Where Andersen's analysis allows the place to be, if its pointer may be anywhere."""
    aliases = work.scope.aliases
    if not may_be_anywhere(work, site.base):
        return []
    return aliases.with_escaped(aliases.touched(work.scope.cfg.name, site.place))


def clobber(work: Workspace, pointer: Value, changed: Interval, strays: Iterable[Location]) -> None:
    """Unknown bytes go to the offsets `changed` of its targets, or else to one of `strays`."""
    for name in pointer.objects:
        if work.scope.object(name).kind == "variable":
            overwrite(work, [name])
        else:
            cells.clobber(work, name, changed)
    if may_be_anywhere(work, pointer):
        overwrite(work, [UNKNOWN, *(location.object for location in strays)])


def overwrite(
    work: Workspace,
    names: Iterable[str],
    type_: Type | None = _SOME_BYTES,
    value: Value = ANY_VALUE,
) -> None:
    """Any part of these objects may have got `value`. A site stands for all its blocks."""
    forget_unnamed_memory(work)
    known, scope = set(work.objects()), work.scope
    for name in names:
        if scope.objects[name].kind == "variable":
            _store_variable(work, name, type_, value, False)
        elif scope.objects[name].kind != "string":
            for block in filter(known.__contains__, (name, older(name))):
                cells.clobber(work, block)


def _load(work: Workspace, access: Access) -> Value:
    declared = work.scope.object(access.object)
    if declared.kind != "variable":
        return ANY_VALUE if declared.kind == "function" else cells.load(work, access)
    if work.constant(access.offset) != 0:
        return ANY_VALUE
    name = work.scope.variable(access.object)
    work.restrict(name, Interval(*told_range(declared.type)))
    return _converted(work.value(name), declared.type, access.type)


def _store_variable(
    work: Workspace, name: str, type_: Type | None, value: Value, is_certain: bool
) -> None:
    variable, declared = work.scope.variable(name), work.scope.objects[name].type
    choices = [_converted(value, type_, declared)]
    # What it pointed to stays listed, beside an unknown address.
    if not is_certain or choices == [ANY_VALUE]:
        choices.append(work.value(variable))
    set_variable(work, variable, choices)
    forget_unnamed_memory(work)


def _converted(value: Value, source: Type | None, target: Type | None) -> Value:
    """What the bytes of a `source` are as a `target`."""
    if source == target:
        return value
    if size_of(source) != size_of(target) or not isinstance(source, Integer | Pointer):
        return ANY_VALUE
    if isinstance(target, Integer) and target.bits == 8 * target.size:
        return value._replace(number=Wrap(value.number, target.bits, target.signed))
    return value._replace(number=Choice()) if isinstance(target, Pointer) else ANY_VALUE


def _by_address(work: Workspace, site: Site, is_store: bool) -> Access:
    """Where no target is known, the address itself tells which cell of all memory is meant."""
    address = as_linear(work, site.base).plus(site.distance)
    may_change = is_store and not work.scope.addressed.isdisjoint(address.variables)
    return Access(UNKNOWN, _lasting(work, address, may_change), site.place.type)


def _lasting(work: Workspace, offset: Linear, may_change: bool = False) -> Linear:
    """`offset` without a cell in it, which the access itself might change."""
    stable = work.scope.stable
    if not may_change and all(name in stable or is_temporary(name) for name in offset.variables):
        return offset
    if (number := work.constant(offset)) is not None:
        return Linear((), number)
    name, stride = work.temporary(), offset.stride
    work.assign(name, offset.over(stride).expression)
    return Linear(((name, stride),), offset.constant % stride)
