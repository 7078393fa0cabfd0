"""Join, widening, meet and the order. Two states first get the same cells, offsets and segments."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from dataflow.domains.memory.objects import cells
from dataflow.domains.memory.objects.counters import MOST_SEGMENTS
from dataflow.domains.memory.objects.segments import derive, says_something
from dataflow.domains.memory.objects.variables import finish, remove_cell, set_offset
from dataflow.domains.memory.states.blocks import ANYTHING, UNKNOWN_BLOCK, Block, Cell
from dataflow.domains.memory.states.linear import Linear
from dataflow.domains.memory.states.state import Span
from dataflow.domains.memory.states.values import (
    ANY_POINTER,
    Pointer,
    is_bookkeeping,
    offset_of,
    terminator_of,
)
from dataflow.domains.memory.states.workspace import Workspace
from dataflow.domains.relational.constraints import Terms
from dataflow_frontend.ir.expressions import Var

# A loop may bring in new segments and new facts of order during so many widenings.
_OPEN_WIDENINGS = 4
# A fact of order gives way by no more than this, so that chains are finite without widening.
_MOST_SLACK = 2


def enlarge(a: Workspace, b: Workspace, combine: Callable[[Any, Any], Any], widens: bool) -> None:
    """Make `a` an upper bound of both, by `combine` on the states of the base domain."""
    is_open = not widens or a.start.widenings < _OPEN_WIDENINGS
    blocks = _differences(a.blocks, b.blocks)
    for name, mine, theirs in blocks:
        for one, other, block in ((a, b, theirs), (b, a, mine)):
            _take_cells(one, other, name, block or UNKNOWN_BLOCK)
    for holder, _, _ in _differences(a.pointers, b.pointers):
        _align_pointers(a, b, holder)
    _align_segments(a, b, {**a.segments, **(b.segments if is_open else {})})
    for one, other in ((a, b), (b, a)):
        for name, _, _ in blocks:
            for cell in one.block(name).cells.values():
                if cell.name not in other.block(name).cells:
                    remove_cell(one, cell)
        for cell in [cell for name, cell in one.symbolic.items() if name not in other.symbolic]:
            remove_cell(one, cell)
    for name, mine, theirs in blocks:
        if _is_allocation(a, name) and (mine is None or theirs is None):
            a.blocks = a.blocks.set(name, mine or theirs)
        else:
            block = a.block(name).joined(b.block(name), widens)
            a.blocks = a.blocks.set(name, block)
    a.order = dict(_common_order(a, b, is_open))
    a.numbers = combine(a.numbers, b.numbers)
    for goal, segment in a.segments.items():
        other_segment = b.segments[goal]
        a.segments[goal] = segment._replace(
            numbers=combine(segment.numbers, other_segment.numbers),
            columns={**segment.columns, **other_segment.columns},
            grows=segment.grows or other_segment.grows,
        )
    for goal, segment in list(a.segments.items()) if widens else ():
        if segment.numbers is not None and not says_something(a, segment):
            del a.segments[goal]


def implies(a: Workspace, b: Workspace) -> bool:
    """Whether all that `b` says holds in `a`."""
    # Of what does not exist in `a`, `b` may say anything.
    absent: set[str] = set()
    for name, mine, theirs in _differences(a.blocks, b.blocks):
        if _is_allocation(a, name) and (mine is None or theirs is None):
            if theirs is None:
                return False
            absent.update(theirs.cells)
        elif not a.block(name).summaries_imply(b.block(name)):
            return False
        else:
            for cell in b.block(name).cells.values():
                if cell.name not in a.block(name).cells and not _has_made(a, cell):
                    return False
    if not b.symbolic.keys() <= a.symbolic.keys():
        return False
    for holder, own, wanted in _differences(a.pointers, b.pointers):
        if holder in absent or (own is None and _is_of_absent_block(a, holder, wanted)):
            absent.add(offset_of(holder))
        elif wanted is not None or not (is_bookkeeping(holder) or holder in a.symbolic):
            pointer = a.pointer(holder)
            if not pointer.leq(wanted or ANY_POINTER):
                return False
            if wanted is not None and pointer.has_offset:
                _rescale(a, holder, wanted)
            else:
                absent.add(offset_of(holder))
    if not all(a.is_at_most(Linear(), Linear(*fact)) for fact in b.order.items()):
        return False
    for name in sorted(absent):
        b.forget(name)
    if not a.base.leq(a.numbers, b.numbers):
        return False
    for goal, segment in b.segments.items():
        known = a.segments.get(goal)
        if known is None or known.span != segment.span:
            known = derive(a, segment.span, segment.columns.values())
        if known is None or not a.base.leq(known.numbers, segment.numbers):
            return False
    return True


def intersect(a: Workspace, b: Workspace) -> None:
    """Make `a` a state that holds wherever both do. Where they differ, `b` is trusted more."""
    # Each may know another zero in one string.
    for name, _ in b.blocks.items():
        if b.pointers.get(terminator_of(name)) is not None:
            a.clear_pointer(terminator_of(name))
    for holder, theirs in b.pointers.items():
        mine = a.pointers.get(holder)
        if mine is None:
            a.set_pointer(holder, theirs)
        elif theirs.scale or mine != theirs:
            _meet_pointers(a, b, holder, mine, theirs)
    for name, own, other in _differences(a.blocks, b.blocks):
        if other is not None:
            a.blocks = a.blocks.set(
                name, replace(other, cells={**(own or other).cells, **other.cells})
            )
    a.symbolic |= b.symbolic
    a.segments |= b.segments
    for fact in b.order.items():
        a.note_order(Linear(*fact))
    a.apply(lambda numbers: a.base.meet(numbers, b.numbers))


def _meet_pointers(a: Workspace, b: Workspace, holder: str, mine: Pointer, theirs: Pointer) -> None:
    """Keep the better one, and both of its offsets only where they are the same number."""
    is_mine_better = mine.targets < theirs.targets and mine.leq(theirs)
    is_same_unit = mine[1:] == theirs[1:]
    # In a run in which it points into no object, each side has made up an offset of its own.
    if not (is_same_unit and theirs.is_valid):
        set_offset(b if is_mine_better or is_same_unit else a, holder, ANY_POINTER, ())
    a.set_pointer(holder, mine if is_mine_better else theirs)


def _differences(mine: Any, theirs: Any) -> list[tuple[str, Any, Any]]:
    return sorted(
        (each for each in mine.differences(theirs) if each[1] != each[2]), key=lambda e: e[0]
    )


def _is_allocation(work: Workspace, name: str) -> bool:
    return work.scope.object(name).kind == "allocation"


def _is_of_absent_block(work: Workspace, holder: str, pointer: Pointer | None) -> bool:
    if pointer is None or not is_bookkeeping(holder):
        return False
    (name,) = pointer.targets
    return _is_allocation(work, name) and work.start.blocks.get(name) is None


def _take_cells(work: Workspace, other: Workspace, name: str, block: Block) -> None:
    """Give `work` those of the other's cells of which a join can still say something."""
    if _is_allocation(work, name) and work.start.blocks.get(name) is None:
        # No run has the block here, so its cells may as well hold what they do there.
        work.blocks = work.blocks.set(name, other.start.blocks.get(name))
        for cell in block.cells.values():
            work.restrict(cell.name, other.interval(Var(cell.name)))
            if (pointer := other.pointers.get(cell.name)) is not None:
                _adopt(work, other, cell.name, pointer)
        return
    for cell in block.cells.values():
        if cell.name not in work.block(name).cells:
            region = cells.region_of(work, cells.Access(name, cell.offset, cell.type))
            is_pointer = (other.pointers.get(cell.name) or ANY_POINTER).has_offset
            if is_pointer or work.block(name).summary(region) != ANYTHING:
                _has_made(work, cell)


def _has_made(work: Workspace, cell: Cell) -> bool:
    cells.load(work, cells.Access(cell.object, cell.offset, cell.type))
    finish(work)
    return cell.name in work.block(cell.object).cells


def _align_pointers(a: Workspace, b: Workspace, holder: str) -> None:
    mine, theirs = a.pointers.get(holder), b.pointers.get(holder)
    if is_bookkeeping(holder) and (mine is None or theirs is None):
        lacking, having = (a, b) if mine is None else (b, a)
        if _is_of_absent_block(lacking, holder, mine or theirs):
            _adopt(lacking, having, holder, having.pointer(holder))
        else:
            having.clear_pointer(holder)
        return
    joined = a.pointer(holder).join(b.pointer(holder))
    without = [work for work in (a, b) if not work.pointer(holder).has_offset]
    for work in (a, b):
        if work not in without:
            _rescale(work, holder, joined)
    for work in without:
        _adopt(work, b if work is a else a, holder, joined)


def _rescale(work: Workspace, holder: str, wanted: Pointer) -> None:
    pointer = work.pointer(holder)
    if pointer[1:] == wanted[1:]:
        work.set_pointer(holder, wanted)
    else:
        set_offset(work, holder, wanted, [pointer.offset(holder)])


def _adopt(work: Workspace, other: Workspace, holder: str, pointer: Pointer) -> None:
    """Here the pointer has no offset, which may thus be taken to be as it is in `other`."""
    work.set_pointer(holder, pointer)
    if pointer.scale:
        work.restrict(offset_of(holder), other.interval(Var(offset_of(holder))))


def _align_segments(a: Workspace, b: Workspace, goals: Iterable[Span]) -> None:
    pairs = {}
    for goal in goals:
        columns = (a.segments.get(goal) or b.segments[goal]).columns.values()
        if (mine := derive(a, goal, columns)) and (theirs := derive(b, goal, columns)):
            pairs[goal] = (mine, theirs)
    kept = list(pairs)[-MOST_SEGMENTS:]
    a.segments, b.segments = ({goal: pairs[goal][side] for goal in kept} for side in (0, 1))


def _common_order(a: Workspace, b: Workspace, is_open: bool) -> Iterable[tuple[Terms, int]]:
    for terms in {**a.order, **(b.order if is_open else {})}:
        mine, theirs = a.order.get(terms), b.order.get(terms)
        if mine is not None and theirs is not None:
            if theirs <= mine or abs(theirs) <= _MOST_SLACK:
                yield terms, max(mine, theirs)
        else:
            constant = (mine if theirs is None else theirs) or 0
            if (b if theirs is None else a).is_at_most(Linear(), Linear(terms, constant)):
                yield terms, constant
