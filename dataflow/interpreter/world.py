"""The world from which a run gets its inputs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from dataflow.interpreter.stops import Stop

Range: TypeAlias = tuple[int | None, int | None]

UNBOUNDED: Range = (None, None)
# An input that is read as text: a byte, or the end.
EOF = -1
CHARACTER: Range = (EOF, 255)


def nearest(value: int, bounds: Range) -> int:
    """The number within `bounds` that is nearest to `value`."""
    low, high = bounds
    value = value if low is None else max(value, low)
    return value if high is None else min(value, high)


class World:
    """Where a run gets the values that the program leaves open: here, from what was given."""

    def __init__(self, inputs: Iterable[int] = ()) -> None:
        self._inputs = iter(inputs)

    def start_value(self, variable: str, bounds: Range) -> int:
        raise Stop("error", f"'{variable}' is read before it is assigned, and has no start value")

    def next_input(self, number: int, point: int, bounds: Range) -> int:
        value = next(self._inputs, None)
        if value is None:
            raise Stop("error", f"input number {number} is missing")
        return value

    def indeterminate(self, number: int, point: int, bounds: Range) -> int | None:
        """The input for a local that is declared anew. Few are ever read, so there may be none."""
        try:
            return self.next_input(number, point, bounds)
        except Stop:
            return None

    def cell(self, name: str) -> int:
        return 0


class EveryChoice(World):
    """Counts through all sequences of choices, like an odometer.

    Each is from the range `inputs`, or from its own if that has fewer than `widest` numbers.
    """

    def __init__(self, inputs: tuple[int, int], widest: int) -> None:
        self.inputs, self.widest = inputs, widest
        self.digits: list[list[int]] = []
        self.used = 0

    def advance(self) -> bool:
        while self.digits and self.digits[-1][0] == self.digits[-1][1]:
            self.digits.pop()
        if self.digits:
            self.digits[-1][0] += 1
        self.used = 0
        return bool(self.digits)

    def start_value(self, variable: str, bounds: Range) -> int:
        return self._choose(self._within(bounds))

    def next_input(self, number: int, point: int, bounds: Range) -> int:
        low, high = bounds
        if low is not None and high is not None and high - low < self.widest:
            return self._choose((low, high))
        return self._choose(self._within(bounds))

    def cell(self, name: str) -> int:
        return self._choose(self.inputs)

    def _within(self, bounds: Range) -> Sequence[int]:
        """The range of inputs, or the end of `bounds` that is nearest to it."""
        low, high = bounds
        if low is None or high is None:
            return self.inputs
        return [nearest(end, bounds) for end in self.inputs]

    def _choose(self, ends: Sequence[int]) -> int:
        if self.used == len(self.digits):
            self.digits.append(list(ends))
        self.used += 1
        return self.digits[self.used - 1][0]
