"""How objects begin and end, and how large they are. A pointer knows if its target has ended."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from dataflow.domains.memory.objects.cells import (
    Access,
    clobber,
    region_of,
    set_terminator,
    summary_of,
)
from dataflow.domains.memory.objects.variables import forget_variable, set_offset
from dataflow.domains.memory.states.blocks import Block, Summary
from dataflow.domains.memory.states.linear import Linear
from dataflow.domains.memory.states.values import (
    DANGLING,
    Pointer,
    address,
    end_of,
    is_bookkeeping,
    older,
)
from dataflow.domains.memory.states.workspace import Workspace
from dataflow_frontend.ir.types import Array, Record, size_of


def size_in(work: Workspace, name: str) -> Linear | None:
    """The object's size in bytes. Of the older blocks of a site, none is smaller than that."""
    if (end := work.pointers.get(end_of(name))) is not None:
        return end.offset(end_of(name))
    declared = work.scope.object(name)
    size = declared.cells if declared.kind == "allocation" else size_of(declared.type)
    is_known = declared.type is not None or declared.kind in ("variable", "allocation")
    return Linear((), size) if size and is_known else None


def begin(work: Workspace, name: str, size: Linear | None = None) -> None:
    """The object exists from here on, with unknown contents."""
    erase(work, name)
    if work.scope.object(name).kind != "variable":
        work.blocks = work.blocks.set(name, Block())
    if size is not None:
        work.point(end_of(name), [address(name, size)])


def fill_with_zeros(work: Workspace, name: str) -> None:
    clobber(work, name)
    work.blocks = work.blocks.set(name, Block(zeroed=True))
    size, type_ = size_in(work, name), work.scope.aliases.layout(name)
    is_text = (
        not isinstance(type_, Array | Record) or size_of(getattr(type_, "element", type_)) == 1
    )
    if size is not None and is_text and work.is_at_most(Linear((), 1), size):
        set_terminator(work, name, size.minus(1))


def end(work: Workspace, names: Collection[str], is_certain: bool = True) -> None:
    """The lives of these objects end or, unless it `is_certain`, may end."""
    for name in names if is_certain else ():
        erase(work, name)
    retarget(work, {name: {DANGLING} if is_certain else {DANGLING, name} for name in names})


def erase(work: Workspace, name: str) -> None:
    """Forget all about the object, but not the pointers to it."""
    if work.scope.object(name).kind == "variable":
        forget_variable(work, work.scope.variable(name))
    else:
        clobber(work, name)
        work.clear_pointer(end_of(name))
        work.blocks = work.blocks.set(name, None)


def retire(work: Workspace, site: str) -> None:
    """The site is about to allocate again, so its last block becomes one of the older ones."""
    if work.blocks.get(site) is None:
        return
    retarget(work, {site: {older(site)}})
    block, others = work.block(site), work.blocks.get(older(site))
    summaries = dict(block.summaries)
    for cell in block.cells.values():
        region = region_of(work, Access(site, cell.offset, cell.type))
        summaries[region] = summary_of(work, work.value(cell.name))
    folded = Block({}, summaries, block.zeroed)
    sizes = [size_in(work, name) for name in (site, older(site))[: 1 + (others is not None)]]
    least = min((size and work.interval(size).low) or 0 for size in sizes)
    erase(work, site)
    work.blocks = work.blocks.set(older(site), folded if others is None else others.joined(folded))
    if work.scope.is_typed:
        work.point(end_of(older(site)), [address(older(site), Linear((), least))])


def may_retire(work: Workspace, sites: Collection[str]) -> None:
    """These sites may have allocated again, unseen."""
    existing = [site for site in sites if work.blocks.get(site) is not None]
    retarget(work, {site: {site, older(site)} for site in existing})
    for name in (*existing, *map(older, existing)):
        begin(work, name)


def retarget(work: Workspace, changes: Mapping[str, Collection[str]]) -> None:
    """Wherever a pointer has one of these targets, give it those beside it instead."""
    if not changes:
        return

    def changed(pointer: Pointer) -> Pointer:
        if changes.keys().isdisjoint(pointer.targets):
            return pointer
        targets = frozenset(new for old in pointer.targets for new in changes.get(old, (old,)))
        moved = pointer._replace(targets=targets)
        return moved if moved.has_offset else Pointer(targets).normalised

    for holder, pointer in work.pointers.items():
        if (new := changed(pointer)) is not pointer and not is_bookkeeping(holder):
            if new.scale == pointer.scale:
                work.set_pointer(holder, new)
            else:
                set_offset(work, holder, new, ())
    for name, block in work.blocks.items():
        if any(summary.pointer.has_offset for summary in block.summaries.values()):
            summaries = {
                r: Summary(s.numbers, changed(s.pointer)) for r, s in block.summaries.items()
            }
            work.blocks = work.blocks.set(name, replace(block, summaries=summaries))
