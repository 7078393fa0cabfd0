"""`fopen` and its kin. What a file holds are inputs, and what is written to one is dropped."""

from __future__ import annotations

import errno

from dataflow.interpreter.library.invocation import INT, Definitions, Invocation
from dataflow.interpreter.memory.blocks import Pointer
from dataflow.interpreter.stops import at_line, fault, unknown
from dataflow.interpreter.streams import Stream

defines = Definitions()


def stream_at(call: Invocation, pointer: int) -> Stream:
    if pointer == 0:
        raise fault("pointer", f"null pointer: {call.name} is given no stream", "null")
    if not (isinstance(pointer, Pointer) and pointer.block.kind == "stream"):
        raise unknown(f"it is not known which stream {call.name} is given")
    block = pointer.block
    if block.ended:
        raise fault("pointer", f"{call.name} is given {block.title}, {block.ended}", "freed")
    is_input = block.name == "stdin"
    put_back = call.state.put_back if is_input else []
    return call.state.streams.setdefault(block, Stream(is_input, put_back=put_back))


def standard(call: Invocation, name: str) -> int:
    return call.state.constant("stream", name).pointer()


@defines("fopen", "p:pp")
def _fopen(call: Invocation, name: int, mode: int) -> int:
    """An input tells whether a file that is to be read exists. Any other can be made."""
    state, path, letters = call.state, call.string(name), call.string(mode).replace(b"b", b"")
    if letters not in (b"r", b"w", b"a"):
        raise unknown(f"fopen is not modelled for the mode {letters.decode('latin-1')!r}")
    is_read = letters == b"r"
    files = (each for each in state.streams.values() if each.path is not None)
    if is_read and any(each.path == path or not each.is_read for each in files):
        raise unknown("fopen is not modelled for a file that the run may have used before")
    state.left_open.add("library")
    if not path or (is_read and not state.take_input((0, 1))):
        call.store(call.errno(), INT, errno.ENOENT)
        return 0
    block = state.allocate_at("stream", call.name, 0)
    block.title = f"the file opened {at_line(state.position)}"
    state.streams[block] = Stream(is_read, path)
    return block.pointer()


@defines("fclose", "n:p")
def _fclose(call: Invocation, pointer: int) -> int:
    if stream_at(call, pointer).path is None:
        raise unknown("fclose is not modelled for a standard stream")
    assert isinstance(pointer, Pointer)
    pointer.block.ended = f"which was closed {at_line(call.state.position)}"
    return 0


@defines("feof", "n:p")
def _feof(call: Invocation, pointer: int) -> int:
    call.state.left_open.add("library")
    stream = stream_at(call, pointer)
    return int(stream.has_ended and not stream.put_back)


@defines("ferror", "n:p")
def _ferror(call: Invocation, pointer: int) -> int:
    stream_at(call, pointer)
    call.state.left_open.add("library")
    return 0
