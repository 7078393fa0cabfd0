"""Blocks, which are the objects of a run, and pointers into them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Literal, TypeAlias

from dataflow.interpreter.memory.contents import Background, Contents, Unset
from dataflow.interpreter.memory.layout import leaf_at, path_to
from dataflow.interpreter.memory.scalars import BYTE, Scalar, Symbolic, scalar_of
from dataflow.interpreter.stops import Stop
from dataflow_frontend.ir.types import Type

# Gives the start value of a cell from its names and its type.
StartValue: TypeAlias = Callable[[tuple[str, ...], Type | None], int]
Kind: TypeAlias = Literal["object", "heap", "stack", "string", "function", "stream", "null", "wild"]


class Block(Contents):
    """An object. `name` starts the names of its cells, and `title` stands for it in a sentence.

    It has no `type` if it was allocated, and no `size` if it has no bounds. Once its lifetime is
    over, `ended` says why. `base` is its made-up address.
    """

    __slots__ = ("_claimed", "base", "ended", "kind", "name", "size", "start", "title", "type")

    def __init__(
        self, kind: Kind, name: str, type_: Type | None, size: int | None, start: StartValue
    ) -> None:
        super().__init__(Unset(self._start_cell))
        self.kind, self.name, self.title, self.type, self.size = kind, name, name, type_, size
        self.ended: str | None = None
        self.base = 0
        self.start = start
        self._claimed: dict[int, tuple[int, Scalar]] = {}

    def pointer(self, offset: int = 0) -> Pointer:
        pointer = Pointer(self.base + offset)
        pointer.block = self
        return pointer

    def reset(self, byte: int | None = None) -> None:
        """Fill all of it with `byte`, or make it indeterminate."""
        Contents.__init__(self, Unset(self._start_cell) if byte is None else byte)

    def write(self, offset: int, data: Iterable[int]) -> None:
        for at, byte in enumerate(data, offset):
            self.store(at, BYTE, byte)

    def has_unset_copies(self) -> bool:
        """Whether some of its bytes stand for the start values of others."""
        own = Unset(self._start_cell)
        return any(isinstance(each, Unset) and each != own for each in self._backgrounds)

    def named_cells(self) -> Iterator[tuple[str, Type | None, int]]:
        """The cells that were written or read one by one, in the order of their offsets."""
        end = None
        for offset in sorted(self.cells):
            leaf = leaf_at(self.type, offset) if self.type else None
            if leaf is None:
                scalar = self.cells.get(offset, (BYTE,))[0]
                if self.is_set(offset, 1):
                    yield f"{self.name}+{offset}", scalar.type, Contents.load(self, offset, scalar)
            elif leaf.offset != end and self.is_set(leaf.offset, scalar_of(leaf.type).size):
                end = leaf.offset
                with suppress(Stop):
                    value = Contents.load(self, leaf.offset, scalar_of(leaf.type))
                    yield self.name + leaf.path, leaf.type, value

    def _start_cell(self, offset: int, wanted: Scalar) -> tuple[int, Scalar, int]:
        leaf = leaf_at(self.type, offset) if self.type else None
        if leaf is not None:
            # A replay line may number the scalars of a struct or a matrix in one row.
            names = (self.name + leaf.path, f"{self.name}[{leaf.slot}]")
            return leaf.offset, scalar_of(leaf.type), self.start(names, leaf.type)
        # Without a declared type, the first read decides which bytes make a cell.
        if offset not in self._claimed:
            span = range(offset, offset + wanted.size)
            if any(at in self._claimed for at in span):
                span, wanted = span[:1], BYTE
            self._claimed.update(dict.fromkeys(span, (offset, wanted)))
        offset, scalar = self._claimed[offset]
        return offset, scalar, self.start((f"{self.name}+{offset}",), scalar.type)


class VariableBlock(Block):
    """A scalar variable, seen through a pointer. Its value stays among the `variables`.

    The block holds its bytes only while they make no value, being half written.
    """

    __slots__ = ("scalar", "variable", "variables")

    def __init__(
        self,
        name: str,
        type_: Type | None,
        start: StartValue,
        variable: str,
        variables: Callable[[], dict[str, int]],
    ) -> None:
        self.scalar, self.variable, self.variables = scalar_of(type_), variable, variables
        super().__init__("object", name, type_, self.scalar.size, start)

    def load(self, offset: int, scalar: Scalar) -> int:
        value = self.variables().get(self.variable)
        if value is not None and scalar is self.scalar:
            return value
        with self._as_bytes():
            return super().load(offset, scalar)

    def store(self, offset: int, scalar: Scalar, value: int) -> None:
        if scalar is self.scalar:
            self.variables()[self.variable] = value
        else:
            with self._as_bytes():
                super().store(offset, scalar, value)

    def load_bits(self, offset: int, first: int, width: int) -> int:
        with self._as_bytes():
            return super().load_bits(offset, first, width)

    def store_bits(self, offset: int, first: int, width: int, value: int) -> None:
        with self._as_bytes():
            super().store_bits(offset, first, width, value)

    def fill(self, offset: int, size: int, background: Background) -> None:
        with self._as_bytes():
            super().fill(offset, size, background)

    def copy(self, offset: int, size: int) -> Contents:
        with self._as_bytes():
            return super().copy(offset, size)

    def paste(self, offset: int, size: int, part: Contents) -> None:
        with self._as_bytes():
            super().paste(offset, size, part)

    def named_cells(self) -> Iterator[tuple[str, Type | None, int]]:
        return iter(())

    @contextmanager
    def _as_bytes(self) -> Iterator[None]:
        variables = self.variables()
        if self.variable in variables:
            Contents.store(self, 0, self.scalar, variables.pop(self.variable))
        try:
            yield
        finally:
            if self.is_set(0, self.scalar.size):
                with suppress(Stop):
                    variables[self.variable] = Contents.load(self, 0, self.scalar)

    def _start_cell(self, offset: int, wanted: Scalar) -> tuple[int, Scalar, int]:
        return 0, self.scalar, self.start((self.name,), self.type)


class Pointer(Symbolic):
    """An address with its provenance: wherever it is moved, it reaches only its own `block`."""

    what = "an address"
    block: Block

    @property
    def offset(self) -> int:
        return self - self.block.base

    def describe(self) -> str:
        block, offset = self.block, self.offset
        if block.kind == "null":
            return str(offset)
        if block.kind == "object":
            text = f"&{block.name}{path_to(block.type, offset)}"
        else:
            text = block.name + (f"{offset:+}" if offset else "")
        return f"{text} (dangling)" if block.ended else text


class Quotient(Symbolic):
    """An address in `block` divided by a factor of its alignment, as in `p / 8 * 8`."""

    what = "an address"
    block: Block
    divisor: int


class Aggregate(Symbolic):
    """The value of a whole array or struct."""

    what = "a whole array or struct"
    contents: Contents


# What `&p->x` points into where `p` is null.
NOWHERE = Block("null", "null", None, 0, lambda names, type_: 0)
