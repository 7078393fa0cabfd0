"""What a library function is given: its arguments, and checked access to memory."""

from __future__ import annotations

import re
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, TypeAlias, TypeVar

from dataflow.interpreter.memory.access import block_of, check_access
from dataflow.interpreter.memory.addresses import number
from dataflow.interpreter.memory.blocks import Block
from dataflow.interpreter.memory.scalars import BYTE, scalar_of
from dataflow.interpreter.state import LIBRARY_VARIABLES, State
from dataflow.interpreter.stops import unknown
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.opaque.floats import bits_of, float_of
from dataflow_frontend.ir.types import Integer, Type

# A function that calls back yields each callee with its arguments, and is sent the result.
CallingBack: TypeAlias = Generator[tuple[int, ...], int, int]
Outcome: TypeAlias = int | CallingBack
F = TypeVar("F", bound=Callable[..., Any])

# A function that goes byte by byte gives up beyond this, where one step would take minutes.
MAX_BYTES = 1 << 24
INT = Integer(32, True)
_FLOAT_SIZES = {"f": 4, "d": 8}


@dataclass
class Invocation:
    name: str
    texts: Sequence[Expr]
    values: Sequence[int]
    state: State
    is_lenient: bool = False
    # Whether variadic arguments come as the address of their slots, as they do through a pointer.
    is_packed: bool = False

    def number(self, value: int) -> int:
        return number(value, self.name, self.state.left_open)

    def text_of(self, pointer: int) -> str:
        """The argument that this pointer came from, if it is one."""
        for text, value in zip(self.texts, self.values, strict=False):
            if value is pointer:
                return re.sub(r"^&(\w+)\[0\]$", r"\1", str(text))
        return "a pointer"

    def reach(self, pointer: int, size: int, writes: bool, skip: int = 0) -> tuple[Block, int]:
        """Where `size` bytes lie that begin `skip` after `pointer`."""
        text = _Said(self, pointer)
        block = block_of(pointer, text)
        offset = pointer - block.base + skip
        if block.size is None:
            self.state.left_open.add("size")
        if size:
            verb = "writes" if writes else "reads"
            check_access(block, offset, size, writes, _Said(self, pointer, verb))
        return block, offset

    def moved(self, pointer: int, by: int) -> int:
        block, offset = self.reach(pointer, 0, False, by)
        return block.pointer(offset)

    def load(self, pointer: int, type_: Type, skip: int = 0) -> int:
        block, offset = self.reach(pointer, type_.size, False, skip)
        return block.load(offset, scalar_of(type_))

    def store(self, pointer: int, type_: Type, value: int) -> None:
        block, offset = self.reach(pointer, type_.size, True)
        block.store(offset, scalar_of(type_), scalar_of(type_).convert(value))

    def bytes_at(self, pointer: int) -> Iterator[int]:
        """Each byte is checked only when it is asked for."""
        block, start = self.reach(pointer, 1, False)
        for skip in count():
            if skip == MAX_BYTES:
                raise self.too_long()
            if block.size is not None and start + skip == block.size:
                self.reach(pointer, 1, False, skip)
            self.state.effort += 1
            yield self.number(block.load(start + skip, BYTE))

    def characters(self, pointer: int, limit: int | None = None) -> Iterator[int]:
        """Those of a string, without its zero."""
        most = None if limit is None else min(limit, MAX_BYTES + 1)
        return islice(iter(self.bytes_at(pointer).__next__, 0), most)

    def string(self, pointer: int, limit: int | None = None) -> bytes:
        return bytes(self.characters(pointer, limit))

    def write(self, pointer: int, data: bytes, skip: int = 0) -> None:
        block, offset = self.reach(pointer, len(data), True, skip)
        self.state.effort += len(data) // 2
        block.write(offset, data)

    def errno(self) -> int:
        return self.variable("errno", INT)

    def variable(self, name: str, type_: Type) -> int:
        """The address of one of the library's. It is the program's too, if that names it."""
        state = self.state
        if state.declares(name):
            return state.variable(name, state.entry_frame).pointer()
        if name not in state.statics:
            block = state.statics[name] = state.allocate("object", name, type_.size, type_)
            block.store(0, scalar_of(type_), LIBRARY_VARIABLES.get(name, 0))
        return state.statics[name].pointer()

    def too_long(self) -> Exception:
        return unknown(f"{self.name} goes through more than {MAX_BYTES:,} bytes")


@dataclass
class _Said:
    """Words for a pointer, or for what is reached through it, put together only for a fault."""

    call: Invocation
    pointer: int
    verb: str | None = None

    def __str__(self) -> str:
        name, text = self.call.name, self.call.text_of(self.pointer)
        return f"what {name} {self.verb} at {text}" if self.verb else f"{text}, given to {name},"


class Definitions:
    """A decorator that collects functions under their C names.

    A signature such as `n:pp` has a letter for the result and one for each argument: `p` for a
    pointer, `n` for a number, `d` for a double and `f` for a float. `…` takes any more as they are.
    """

    def __init__(self) -> None:
        self.functions: dict[str, Callable[[Invocation], Outcome]] = {}

    def __call__(self, names: str, signature: str) -> Callable[[F], F]:
        result, parameters = signature.removesuffix("…").split(":")

        def define(function: F) -> F:
            def carry_out(call: Invocation) -> Outcome:
                fixed, more = call.values[: len(parameters)], call.values[len(parameters) :]
                if len(fixed) < len(parameters) or (more and not signature.endswith("…")):
                    raise unknown(f"{call.name} is called with {len(call.values)} arguments")
                pairs = zip(parameters, fixed, strict=True)
                value = function(call, *(_argument(call, *pair) for pair in pairs), *more)
                return bits_of(value, _FLOAT_SIZES[result]) if result in _FLOAT_SIZES else value

            self.functions |= dict.fromkeys(names.split(), carry_out)
            return function

        return define


def _argument(call: Invocation, letter: str, value: int) -> int | float:
    if letter == "p":
        return value
    value = call.number(value)
    return float_of(value, _FLOAT_SIZES[letter]) if letter in _FLOAT_SIZES else value
