"""Reading and writing one object at an offset: its cells, its summaries and its segments."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from dataflow.domains.memory.objects import segments
from dataflow.domains.memory.objects.counters import by_counters, open_segments
from dataflow.domains.memory.objects.variables import forget_unnamed_memory, remove_cell
from dataflow.domains.memory.states.blocks import ANYTHING, Block, Cell, Region, Summary, told_range
from dataflow.domains.memory.states.linear import Linear, at_most
from dataflow.domains.memory.states.state import Span
from dataflow.domains.memory.states.values import (
    ANY_POINTER,
    ANY_VALUE,
    Value,
    is_one_object,
    site_of,
    terminator_of,
)
from dataflow.domains.memory.states.workspace import Workspace
from dataflow.domains.values.intervals import Interval
from dataflow.pointers.extents import ANYWHERE, Extent
from dataflow.pointers.objects import UNKNOWN
from dataflow_frontend.ir.expressions import Num, Var, Wrap
from dataflow_frontend.ir.types import Integer, Type, size_of

# An object has no more cells than this, however large it is.
MOST_CELLS = 64


class Access(NamedTuple):
    """The types of the source keep its `offset` `within` those, in a run that has no fault."""

    object: str
    offset: Linear
    type: Type | None
    within: Interval = Interval()


def region_of(work: Workspace, access: Access) -> Region:
    number, width = work.constant(access.offset), size_of(access.type)
    if number is not None:
        return Region(Extent(number, 0, width), access.type, Interval(number, number))
    stride = access.offset.stride
    return Region(
        Extent(access.offset.constant % stride, stride, width), access.type, access.within
    )


def summary_of(work: Workspace, value: Value) -> Summary:
    return Summary(work.interval(value.number), value.pointer.normalised)


def load(work: Workspace, access: Access) -> Value:
    general = _cell_in_general(work, access, is_store=False)
    cell = segments.cell_at(work, *general[1:])
    if cell is not None and cell.offset.terms:
        return work.value(cell.name)
    if cell is None:
        if (other := _same_bytes(work, general)) is not None:
            return other
        cell = _new_cell(work, general) or general._replace(name=work.temporary())
        work.put(cell.name, _candidates(work, access))
        work.restrict(cell.name, Interval(*told_range(access.type)))
    _consult_segments(work, general._replace(name=cell.name))
    return work.value(cell.name)


def store(work: Workspace, access: Access, value: Value, is_certain: bool) -> None:
    """`value` is held in a temporary. Unless it `is_certain`, it may go to another object."""
    name, width = access.object, size_of(access.type)
    _before_write(work, name)
    general = _cell_in_general(work, access, is_store=True)
    is_certain = is_certain and is_one_object(name)
    region, summary, is_stored = region_of(work, access), summary_of(work, value), False
    segments.write(work, general, value.number)
    _write_terminator(work, general, summary.numbers == Interval(0, 0), is_certain)
    for cell in work.cells_of(name):
        if _are_apart(work, cell, general.offset, width, access.within):
            continue
        distance = cell.offset.minus(general.offset)
        if cell.type != access.type or distance.stride % width or distance.constant % width:
            remove_cell(work, cell)
        else:
            is_same = work.constant(distance) == 0
            work.put(
                cell.name, [value] if is_certain and is_same else [work.value(cell.name), value]
            )
            is_stored |= is_same
    # A pointer that may not go here is still listed among those that the cell may hold.
    is_worth_a_cell = is_certain or (summary.pointer.has_offset and not general.offset.terms)
    if is_worth_a_cell and not is_stored and (new := _new_cell(work, general)) is not None:
        work.put(new.name, [value] if is_certain else [_summarised(work, access), value])
    work.blocks = work.blocks.set(name, work.block(name).written(region, summary))


def clobber(work: Workspace, name: str, changed: Interval = Interval.domain.top) -> None:
    """Let the bytes of the object at the offsets `changed` hold anything."""
    _before_write(work, name)
    for cell in work.cells_of(name):
        if _overlap(work.interval(cell.offset) + Interval(0, size_of(cell.type) - 1), changed):
            remove_cell(work, cell)
    segments.forget_columns(work, name)
    terminator = terminator_in(work, name)
    if terminator is not None and _overlap(work.interval(terminator), changed):
        work.clear_pointer(terminator_of(name))
    if (block := work.blocks.get(name)) is not None:
        written = block.written(Region(ANYWHERE, None, changed), ANYTHING)
        work.blocks = work.blocks.set(name, Block() if changed == Interval() else written)


def terminator_in(work: Workspace, name: str) -> Linear | None:
    """The offset of a byte that is known to be zero."""
    if data := work.scope.object(name).data:
        return Linear((), len(data) - 1)
    pointer = work.pointers.get(terminator_of(name))
    return pointer and pointer.offset(terminator_of(name))


def set_terminator(work: Workspace, name: str, offset: Linear) -> None:
    work.blocks = work.blocks.set(name, work.block(name))
    work.point(terminator_of(name), [Value(ANY_VALUE.number, frozenset({name}), offset)])


def constant_at(work: Workspace, name: str, offset: int, type_: Type | None) -> Value:
    """What lies there, without making a cell of it."""
    cell = work.scope.cell(name, Linear((), offset), type_)
    if cell.name in work.block(name).cells:
        return work.value(cell.name)
    data = work.scope.object(name).data
    if isinstance(type_, Integer) and 0 <= offset <= len(data) - type_.size:
        raw = data[offset : offset + type_.size]
        return Value(Num(int.from_bytes(raw, "little", signed=type_.signed)))
    return _summarised(work, Access(name, cell.offset, type_))


def _summarised(work: Workspace, access: Access) -> Value:
    numbers, pointer = work.block(access.object).summary(region_of(work, access))
    if numbers == Interval() and pointer == ANY_POINTER:
        return ANY_VALUE
    if numbers.low is not None and numbers.low == numbers.high and not pointer.has_offset:
        return Value(Num(numbers.low), pointer.targets)
    name = work.temporary()
    work.restrict(name, numbers)
    work.set_pointer(name, pointer)
    return work.value(name)


def _candidates(work: Workspace, access: Access) -> list[Value]:
    """The values of the cells that an access may reach if all are known, or else their summary."""
    name, offset, type_, within = access
    known, is_string = work.block(name).cells, bool(work.scope.object(name).data)
    offsets = _few_offsets(offset, work.interval(offset) & within) if known or is_string else ()
    cells = (work.scope.cell(name, Linear((), at), type_) for at in offsets)
    if offsets and (is_string or all(cell.name in known for cell in cells)):
        return list(dict.fromkeys(constant_at(work, name, at, type_) for at in offsets))
    return [_summarised(work, access)]


def _few_offsets(offset: Linear, values: Interval) -> range:
    """Each value that `offset` may have, or none if they are many."""
    low, high, stride = values.low, values.high, offset.stride or 1
    if values == Interval.domain.bottom or low is None or high is None:
        return range(0)
    is_few = high - low < MOST_CELLS * stride
    return range(low + (offset.constant - low) % stride, high + 1, stride) if is_few else range(0)


def _cell_in_general(work: Workspace, access: Access, is_store: bool) -> Cell:
    """The cell as a loop sees it, with counters where this state may have constants."""
    cell = work.scope.cell(access.object, by_counters(work, access.offset), access.type)
    if is_one_object(access.object) and work.scope.stable.issuperset(cell.offset.variables):
        open_segments(work, cell, is_store)
    return cell


def _new_cell(work: Workspace, general: Cell) -> Cell | None:
    name, block = general.object, work.block(general.object)
    if not is_one_object(name):
        return None
    number = work.constant(general.offset)
    if number is not None and len(block.cells) < MOST_CELLS:
        cell = work.scope.cell(name, Linear((), number), general.type)
        work.blocks = work.blocks.set(name, replace(block, cells={**block.cells, cell.name: cell}))
        return cell
    if not general.offset.terms:
        return None
    work.symbolic[general.name] = general
    return general


def _same_bytes(work: Workspace, wanted: Cell) -> Value | None:
    """The value of a cell that has these bytes as another kind of integer."""
    type_ = wanted.type
    if not isinstance(type_, Integer) or type_.bits != 8 * type_.size:
        return None
    other = segments.cell_at(
        work, wanted.object, wanted.offset, Integer(type_.bits, not type_.signed)
    )
    return other and Value(Wrap(Var(other.name), type_.bits, type_.signed))


def _consult_segments(work: Workspace, cell: Cell) -> None:
    holding = list(segments.holding(work, cell))
    sure = [(s, i) for s, i in holding if segments.covers(work, s.span, Span(i, i.plus(1)))]
    for index in dict.fromkeys(index for _, index in sure):
        _learn(work, segments.instance(work, [s for s, i in sure if i == index], index, cell))
    if sure or not holding:
        return
    # It lies in one of the segments, or else outside all of them.
    base, found, outside = work.base, None, [work.numbers]
    for segment, index in holding[:3]:
        (low, high), after = segment.span, index.plus(1)
        inside = segments.instance(work, [segment], index, cell)
        found = base.join_all([found, *(base.meet(part, inside) for part in outside)])
        sides = [at_most(after, low)] * (not work.is_at_most(low, index))
        sides += [at_most(high, index)] * (not work.is_at_most(after, high))
        parts = (base.assume(part, side) for part in outside for side in sides)
        outside = [part for part in parts if part is not None]
    rest = [_by_constant_cells(work, part, cell) for part in outside]
    if None not in rest:
        _learn(work, base.join_all([found, *(part for some in rest for part in some or ())]))


def _by_constant_cells(work: Workspace, numbers: Any, cell: Cell) -> list[Any] | None:
    values = work.base.bounds(numbers, cell.offset.expression)
    offsets = _few_offsets(cell.offset, Interval(*values or (None, None)))
    others = [work.scope.cell(cell.object, Linear((), at), cell.type).name for at in offsets]
    if not others or any(name not in work.block(cell.object).cells for name in others):
        return None
    return [
        work.base.assume(numbers, segments.equal(Linear.of(cell.name), Linear.of(n)))
        for n in others
    ]


def _learn(work: Workspace, numbers: Any) -> None:
    work.apply(lambda state: work.base.meet(state, numbers))


def _are_apart(work: Workspace, cell: Cell, offset: Linear, width: int, within: Interval) -> bool:
    size, start = size_of(cell.type), cell.offset.constant
    if cell.offset.terms == offset.terms:
        return not -size < start - offset.constant < width
    if not cell.offset.terms and start not in within + Interval(1 - size, width - 1):
        return True
    if not cell.extent.overlaps(Extent(offset.constant, offset.stride, width)):
        return True
    if work.is_at_most(cell.offset.plus(size), offset):
        return True
    return work.is_at_most(offset.plus(width), cell.offset)


def _overlap(a: Interval, b: Interval) -> bool:
    return bool(a & b != Interval.domain.bottom)


def _before_write(work: Workspace, name: str) -> None:
    aliases, site = work.scope.aliases, site_of(name)
    if name != UNKNOWN and (site in aliases.constraints.taken or site in aliases.escaped):
        forget_unnamed_memory(work)


def _write_terminator(work: Workspace, cell: Cell, is_zero: bool, is_certain: bool) -> None:
    old, width = terminator_in(work, cell.object), size_of(cell.type)
    if is_zero:
        if is_certain and cell.type is not None and width == 1 and cell.object != UNKNOWN:
            set_terminator(work, cell.object, cell.offset)
    elif old is not None and not _are_apart(
        work, cell._replace(offset=old, type=None), cell.offset, width, Interval()
    ):
        work.clear_pointer(terminator_of(cell.object))
