"""A state while an edge changes it, with the operations on its numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import gcd
from typing import Any

from dataflow.domains.memory.states.blocks import UNKNOWN_BLOCK, Block, Cell
from dataflow.domains.memory.states.linear import Linear
from dataflow.domains.memory.states.scope import Scope
from dataflow.domains.memory.states.state import MemoryState, Segment, Span
from dataflow.domains.memory.states.values import (
    ANY_POINTER,
    NULL_POINTER,
    Pointer,
    Value,
    offset_of,
)
from dataflow.domains.relational.constraints import Terms, negated
from dataflow.domains.values.intervals import Interval
from dataflow_frontend.ir.expressions import Binary, Choice, Expr, Num, Unary, Var, Wrap

_MOST_ORDER = 64


class Unreachable(Exception):
    """No run is in the state of the workspace that is its argument."""


class Workspace:
    """It has the fields of a `MemoryState`. `temporaries` are forgotten when the edge is done."""

    def __init__(self, scope: Scope, state: MemoryState) -> None:
        self.scope, self.base, self.start = scope, scope.base, state
        self.numbers, self.pointers, self.blocks = state.numbers, state.pointers, state.blocks
        self.symbolic: dict[str, Cell] = dict(state.symbolic)
        self.segments: dict[Span, Segment] = dict(state.segments)
        self.order = dict(state.order)
        self.temporaries: list[str] = []
        self._intervals: dict[Terms, tuple[Any, Interval]] = {}
        # A store to a known address tells by itself which other addresses it changes.
        self.stores_by_address = False

    def state(self, domain: Any, widenings: int = 0) -> MemoryState:
        memory = (self.pointers, self.blocks, self.symbolic, self.segments, self.order)
        return MemoryState(domain, self.base, self.numbers, *memory, widenings)

    def block(self, name: str) -> Block:
        return self.blocks.get(name) or UNKNOWN_BLOCK

    def cells_of(self, name: str) -> list[Cell]:
        symbolic = (cell for cell in self.symbolic.values() if cell.object == name)
        return [*self.block(name).cells.values(), *symbolic]

    def objects(self) -> list[str]:
        """Those of which it knows more than that they are variables."""
        columns = (c for segment in self.segments.values() for c in segment.columns.values())
        named = (cell.object for cell in (*self.symbolic.values(), *columns))
        return list(dict.fromkeys((*(name for name, _ in self.blocks.items()), *named)))

    def temporary(self) -> str:
        self.temporaries.append(f"[temporary {len(self.temporaries)}]")
        return self.temporaries[-1]

    # What happens to the variables happens to them in every segment too.

    def apply(self, change: Callable[[Any], Any]) -> None:
        self.numbers = change(self.numbers)
        if self.numbers is None:
            raise Unreachable(self)
        for goal, segment in self.segments.items():
            if segment.numbers is not None:
                self.segments[goal] = segment._replace(numbers=change(segment.numbers))

    def assign(self, name: str, *choices: Expr) -> None:
        """Give a numeric variable one of these values. Nothing else must depend on it."""
        base = self.base
        self.apply(lambda state: base.join_all([_assigned(base, state, name, e) for e in choices]))

    def forget(self, name: str) -> None:
        self.apply(lambda state: self.base.forget(state, name))

    def assume(self, condition: Expr) -> None:
        self.apply(lambda state: self.base.assume(state, condition))

    def restrict(self, name: str, values: Interval) -> None:
        if values.low is not None or values.high is not None:
            self.apply(lambda state: self.base.restrict(state, name, (values.low, values.high)))

    # Variables and cells hold pointers as well as numbers.

    def pointer(self, holder: str) -> Pointer:
        known = self.pointers.get(holder)
        is_untold = known is None and holder not in self.scope.ranges
        if is_untold and self.base.bounds(self.numbers, Var(holder)) == (0, 0):
            return NULL_POINTER
        return known or ANY_POINTER

    def value(self, holder: str) -> Value:
        pointer = self.pointer(holder)
        return Value(Var(holder), pointer.targets, pointer.offset(holder))

    def put(self, holder: str, choices: Sequence[Value], scale: int = 0) -> None:
        """Give a variable or a cell one of these values, with an offset in units of `scale`."""
        self.assign(holder, *(choice.number for choice in choices))
        self.point(holder, choices, scale)

    def point(self, holder: str, choices: Sequence[Value], scale: int = 0) -> None:
        """As `put`, but leave its number as it is."""
        pointer = pointer_for(choices, scale)
        if pointer.scale:
            offsets = (choice.offset.over(pointer.scale) for choice in choices if choice.objects)
            self.assign(offset_of(holder), *(offset.expression for offset in offsets))
        elif (self.pointers.get(holder) or pointer).scale:
            self.forget(offset_of(holder))
        self.set_pointer(holder, pointer)

    def set_pointer(self, holder: str, pointer: Pointer) -> None:
        says_nothing = pointer.normalised == ANY_POINTER
        self.pointers = self.pointers.set(holder, None if says_nothing else pointer)

    def clear(self, holder: str) -> None:
        self.forget(holder)
        self.clear_pointer(holder)

    def clear_pointer(self, holder: str) -> None:
        if (pointer := self.pointers.get(holder)) is not None:
            self.pointers = self.pointers.set(holder, None)
            if pointer.scale:
                self.forget(offset_of(holder))

    # Questions.

    def interval(self, value: Expr | Linear) -> Interval:
        if isinstance(value, Num):
            return Interval(value.value, value.value)
        if not isinstance(value, Linear):
            bounds = self.base.bounds(self.numbers, value)
            if bounds is None:
                raise Unreachable(self)
            return Interval(*bounds)
        if not value.terms:
            return Interval(value.constant, value.constant)
        # An access asks about one sum several times.
        numbers, values = self._intervals.get(value.terms, (None, None))
        if values is None or numbers is not self.numbers:
            stride = value.stride
            values = self.interval(Linear(value.terms).over(stride).expression)
            values = values * stride if stride > 1 else values
            self._intervals[value.terms] = (self.numbers, values)
        return values + value.constant if value.constant else values

    def constant(self, value: Linear) -> int | None:
        if not value.terms:
            return value.constant
        values = self.interval(value)
        return values.low if values.low == values.high else self.known_difference(value)

    def known_difference(self, value: Linear) -> int | None:
        """The one value that `order` alone allows."""
        below, above = self.order.get(value.terms), self.order.get(negated(value.terms))
        if not value.terms or (below is not None and above == -below):
            return value.constant - (below or 0)
        return None

    def is_at_most(self, low: Linear, high: Linear) -> bool:
        """Whether `low <= high` in every run."""
        if high.terms == low.terms:
            return low.constant <= high.constant
        room = high.minus(low).reduced()
        if self.order.get(room.terms, room.constant + 1) <= room.constant:
            return True
        least = self.interval(room).low
        return least is not None and least >= 0

    def note_order(self, room: Linear) -> None:
        """Remember that `room >= 0`."""
        terms, constant = room.reduced()
        if terms:
            self.order[terms] = min(constant, self.order.pop(terms, constant))
            if len(self.order) > _MOST_ORDER:
                del self.order[next(iter(self.order))]

    def linear(self, number: Expr) -> Linear | None:
        """`number` as a sum, if it is one in this state."""
        return number.fold(self._sum)

    def _sum(self, node: Expr, operands: Sequence[Linear | None]) -> Linear | None:
        match node, operands:
            case Num(value), _:
                return Linear((), value)
            case Var(name), _:
                return Linear.of(name)
            case Unary("-"), [Linear() as operand]:
                return operand.times(-1)
            case Binary("+" | "-" as op), [Linear() as left, Linear() as right]:
                return left.plus(right, 1 if op == "+" else -1)
            case Binary("*"), [Linear() as left, Linear() as right]:
                for factor, other in ((left, right), (right, left)):
                    if not factor.terms:
                        return other.times(factor.constant)
                for factor, other in ((left, right), (right, left)):
                    if (number := self.constant(factor)) is not None:
                        return other.times(number)
            case Wrap() as wrap, [Linear() as operand] if self._fits(operand, wrap):
                return operand
        return None

    def _fits(self, value: Linear, wrap: Wrap) -> bool:
        by_types = Interval(value.constant, value.constant)
        for name, factor in value.terms:
            limits = Interval(*self.scope.ranges.get(name, (None, None)))
            by_types += (self.interval(Var(name)) & limits) * factor
        wanted = Interval(wrap.low, wrap.high)
        return by_types <= wanted or (by_types & self.interval(value)) <= wanted


def is_temporary(name: str) -> bool:
    """Whether it is a temporary, or the offset of one. A cell that one indexes is neither."""
    return name.startswith(("[temporary ", "[offset of [temporary "))


def pointer_for(choices: Sequence[Value], scale: int = 0) -> Pointer:
    pointer = choices[0].pointer
    for choice in choices[1:]:
        pointer = pointer.join(choice.pointer)
    if scale and pointer.has_offset:
        scale = gcd(scale, pointer.scale)
        return Pointer(pointer.targets, scale, pointer.remainder % scale)
    return pointer


def _assigned(base: Any, state: Any, name: str, value: Expr) -> Any:
    if isinstance(value, Var) and value.name == name:
        return state
    is_any = isinstance(value, Choice) and not value.operands
    return base.forget(state, name) if is_any else base.assign(state, name, value)
