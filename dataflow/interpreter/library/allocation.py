"""`malloc` and its kin. Only an allocation that no machine could make fails."""

from __future__ import annotations

import errno

from dataflow.interpreter.library.invocation import INT, Definitions, Invocation
from dataflow.interpreter.memory.blocks import NOWHERE, Block, Kind, Pointer
from dataflow.interpreter.stops import at_line, fault, unknown

defines = Definitions()

_ADDRESS_SPACE = 1 << 47


def _allocate(call: Invocation, size: int, kind: Kind = "heap") -> Block | None:
    if not 0 <= size < _ADDRESS_SPACE:
        call.store(call.errno(), INT, errno.ENOMEM)
        return None
    block = call.state.allocate_at(kind, call.name, size)
    if kind == "heap":
        call.state.left_open.add("allocation")
    return block


@defines("malloc", "p:n")
def _malloc(call: Invocation, size: int) -> int:
    block = _allocate(call, size)
    return block.pointer() if block else 0


@defines("aligned_alloc", "p:nn")
def _aligned_alloc(call: Invocation, alignment: int, size: int) -> int:
    return _malloc(call, size)


@defines("calloc", "p:nn")
def _calloc(call: Invocation, count: int, size: int) -> int:
    block = _allocate(call, count * size)
    if block:
        block.reset(0)
    return block.pointer() if block else 0


@defines("alloca", "p:n")
def _alloca(call: Invocation, size: int) -> int:
    block = _allocate(call, size, "stack")
    if block is None:
        raise unknown(f"no stack holds {size} bytes")
    call.state.frame.blocks[str(block.base)] = block
    return block.pointer()


@defines("strdup", "p:p")
@defines("strndup", "p:pn")
def _strdup(call: Invocation, source: int, limit: int | None = None) -> int:
    data = call.string(source, limit) + b"\0"
    copy = _malloc(call, len(data))
    call.write(copy, data)
    return copy


@defines("realloc", "p:pn")
def reallocate(call: Invocation, pointer: int, size: int) -> int:
    if pointer == 0:
        return _malloc(call, size)
    old = _allocated(call, pointer)
    if size == 0:
        call.state.left_open.add("library")
        return _free(call, pointer)
    new = _allocate(call, size)
    if new is None:
        return 0
    kept = min(size, old.size or 0)
    new.paste(0, kept, old.copy(0, kept))
    _free(call, pointer)
    return new.pointer()


@defines("free", "n:p")
def _free(call: Invocation, pointer: int) -> int:
    if pointer != 0:
        block, state = _allocated(call, pointer), call.state
        block.ended = f"which was freed {at_line(state.position)}"
        block.reset()
        del state.heap[block]
    return 0


def _allocated(call: Invocation, pointer: int) -> Block:
    """The block that may be freed by this pointer."""
    text = call.text_of(pointer)
    if not isinstance(pointer, Pointer):
        raise unknown(f"it is not known what {text} points to")
    block = pointer.block
    if block.kind == "wild":
        raise fault("pointer", f"bad {call.name}: {text} {block.ended}", "bad-free")
    if block.kind != "heap":
        target = "no object" if block is NOWHERE else f"{block.title}, which was not allocated"
        raise fault("pointer", f"bad {call.name}: {text} points to {target}", "bad-free")
    if block.ended:
        message = f"double free: {text} points to {block.title}, {block.ended}"
        raise fault("pointer", message, "bad-free")
    if pointer.offset:
        where = f"byte {pointer.offset} of {block.title}, not to its start"
        raise fault("pointer", f"bad {call.name}: {text} points to {where}", "bad-free")
    return block
