"""Whether a load or a store is allowed, and if not, why not in the source's terms."""

from __future__ import annotations

from dataflow.interpreter.memory.blocks import NOWHERE, Block, Pointer
from dataflow.interpreter.stops import Stop, fault, unknown
from dataflow_frontend.ir.places import Place
from dataflow_frontend.ir.types import Array, Field, size_of


def block_of(pointer: int, text: object) -> Block:
    """The block of a pointer that is about to be followed. `text` is its expression."""
    if isinstance(pointer, Pointer) and pointer.block.kind == "wild":
        raise fault("pointer", f"uninitialised pointer: {text} {pointer.block.ended}", "dangling")
    if isinstance(pointer, Pointer) and pointer.block is not NOWHERE:
        return pointer.block
    if isinstance(pointer, Pointer) or pointer == 0:
        raise fault("pointer", f"null pointer: {text} points to no object", "null")
    raise unknown(f"it is not known what {text} points to")


def check_access(block: Block, offset: int, size: int, writes: bool, text: object) -> None:
    if block.ended:
        cause = "freed" if block.kind == "heap" else "dangling"
        problem = "use after free" if cause == "freed" else "dangling pointer"
        raise fault("pointer", f"{problem}: {text} lies in {block.title}, {block.ended}", cause)
    if block.kind in ("function", "stream"):
        raise unknown(f"{text} lies in {block.title}, whose bytes are not known")
    if block.size is not None and not 0 <= offset <= block.size - size:
        raise _outside(block, offset, size, text)
    if writes and block.kind == "string":
        raise fault("pointer", f"{text} is written, but lies in {block.title}", "read-only")


def bad_index(text: object, index: int, array: object, length: int) -> Stop:
    elements = _counted(length, "element")
    return fault(
        "bounds", f"{text} is out of bounds: index {index} of {array}, which has {elements}"
    )


def _outside(block: Block, offset: int, size: int, text: object) -> Stop:
    assert block.size is not None
    if isinstance(block.type, Array):
        is_element = size_of(block.type.element) == size
    else:
        is_member = isinstance(text, Place) and any(isinstance(s, Field) for s in text.path)
        is_element = not (block.type or is_member or size > block.size or block.size % size)
    if is_element and not offset % size:
        return bad_index(text, offset // size, block.title, block.size // size)
    touched = f"byte {offset}" if size == 1 else f"bytes {offset} to {offset + size - 1}"
    whole = _counted(block.size, "byte")
    return fault(
        "bounds", f"{text} is out of bounds: {touched} of {block.title}, which has {whole}"
    )


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
