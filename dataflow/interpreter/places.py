"""Places, turned into closures that find them in memory, and load and store there."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from hashlib import blake2b
from typing import TypeAlias

from dataflow.interpreter.memory.access import bad_index, block_of, check_access
from dataflow.interpreter.memory.addresses import number
from dataflow.interpreter.memory.blocks import NOWHERE, Aggregate, Block, Pointer
from dataflow.interpreter.memory.scalars import scalar_of
from dataflow.interpreter.state import State
from dataflow.interpreter.stops import Stop, unknown
from dataflow_frontend.ir.arithmetic import integer_range, wrap
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.places import ALL_MEMORY, Index, Place
from dataflow_frontend.ir.types import Array, Field, Integer, Record, size_of

Code: TypeAlias = Callable[[State], int]

_SIGN_BIT = 1 << 63


@lru_cache(maxsize=1024)
def address_of(variable: str) -> int:
    """The address of a variable in IMP's one memory, `M`.

    It depends on the name alone and is far from all others, so no edit of a program moves it.
    """
    return int.from_bytes(blake2b(variable.encode(), digest_size=5).digest()) + 1 << 20


class Access:
    """One place of the program. A fault there names `subject`.

    Its methods take the value of the place's `first` operand, which is its pointer if it has one.
    `others` evaluate the rest. `variable_at` has the variables that lie in `M`.
    """

    def __init__(
        self, place: Place, subject: Expr, others: Sequence[Code], variable_at: dict[int, str]
    ) -> None:
        self.place, self.subject, self.variable_at = place, subject, variable_at
        self.name, self.size = place.name, size_of(place.type)
        fields = [step for step in place.path if isinstance(step, Field)]
        self.fixed = sum(field.offset for field in fields)
        codes = iter(others if self.name is None else (None, *others))
        self.indexes = [
            (next(codes), step.stride, step.length, depth)
            for depth, step in enumerate(place.path)
            if isinstance(step, Index)
        ]
        self.may_be_in_m = place.type is None and not fields
        self.is_aggregate = isinstance(place.type, Array | Record)
        self.scalar = scalar_of(None if self.is_aggregate else place.type)
        self.bits = fields[-1].bits if fields and place.path[-1] is fields[-1] else None
        if self.bits:
            self.size = (sum(self.bits) + 7) // 8

    def address(self, first: int, state: State) -> int:
        """No fault by itself: a pointer may stray as long as it is not followed."""
        offset = self.fixed
        for code, stride, _, _ in self.indexes:
            index = number(code(state) if code else first, self.place, state.left_open)
            offset += self._signed(index) * stride
        if self.name is not None:
            return state.object(self.name).pointer(offset)
        if isinstance(first, Pointer):
            return first.block.pointer(first - first.block.base + offset)
        first = number(first, self.place, state.left_open)
        if self.may_be_in_m:
            return first + offset
        return NOWHERE.pointer(offset) if offset and not first else (first + offset) % (1 << 64)

    def _signed(self, index: int) -> int:
        """C's addresses wrap, so that the index `(size_t)-1` is a step back."""
        is_negative = self.place.type is not None and _SIGN_BIT <= index < 2 * _SIGN_BIT
        return index - 2 * _SIGN_BIT if is_negative else index

    def find(self, first: int, state: State, writes: bool) -> tuple[Block, int]:
        """The block and the offset, once it is sure that they may be accessed."""
        try:
            offset = self.fixed
            for code, stride, length, depth in self.indexes:
                index = code(state) if code else first
                if type(index) is not int:
                    index = number(index, self.place, state.left_open)
                if length is not None and not 0 <= index < length:
                    array = Place(self.place.base, self.place.path[:depth])
                    raise bad_index(self.place, self._signed(index), array, length)
                offset += (index if index < _SIGN_BIT else self._signed(index)) * stride
            if self.name is not None:
                block = state.object(self.name)
            elif type(first) is int and self.may_be_in_m:
                if (variable := self.variable_at.get(first + offset)) is not None:
                    return state.variable(variable, state.entry_frame), 0
                return state.object(ALL_MEMORY), first + offset
            else:
                block = block_of(first, self.place.base)
                offset += first - block.base
            size = block.size
            if size is None:
                if self.place.type is not None:
                    state.left_open.add("size")
            elif block.ended or not 0 <= offset <= size - self.size or block.kind == "string":
                check_access(block, offset, self.size, writes, self.place)
            return block, offset
        except Stop as stop:
            if stop.fault and stop.fault.subject is None:
                stop.fault = stop.fault._replace(
                    subject=self.subject, place=self.place, position=self.place.position
                )
            raise

    def load(self, first: int, state: State) -> int:
        block, offset = self.find(first, state, False)
        if self.is_aggregate:
            whole = Aggregate(0)
            whole.contents = block.copy(offset, self.size)
            return whole
        if self.bits:
            is_signed = isinstance(self.place.type, Integer) and self.place.type.signed
            return wrap(
                block.load_bits(offset, *self.bits), *integer_range(self.bits[1], is_signed)
            )
        return block.load(offset, self.scalar)

    def put(self, block: Block, offset: int, value: int) -> None:
        """Store where `find` said."""
        if self.bits:
            block.store_bits(offset, *self.bits, value)
        elif not self.is_aggregate:
            block.store(offset, self.scalar, value)
        elif isinstance(value, Aggregate):
            block.paste(offset, self.size, value.contents)
        elif value == 0:
            block.fill(offset, self.size, 0)
        else:
            raise unknown(f"what is stored in {self.place} is not known")
