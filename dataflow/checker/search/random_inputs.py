"""Seeded inputs that tend to find faults."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from functools import cached_property

from dataflow.checker.search.texts import RandomText, Vocabulary, argument_cell
from dataflow.interpreter import Range, Stop, World
from dataflow.interpreter.world import CHARACTER, UNBOUNDED, nearest

# A counterexample has to fit on a command line.
_MOST_INPUTS = 10_000


class RandomInputs(World):
    """Gives `inputs`, and then values that tend to find faults.

    Each run has habits of its own: how often a choice is zero, how large numbers are, whether a
    place in the program repeats its last value, and whether most inputs are one favourite number.
    That drives loops far in one direction.
    """

    def __init__(self, seed: int, constants: Sequence[int], inputs: Sequence[int] = ()) -> None:
        self.rng = rng = random.Random(seed)
        self.constants, self.given = constants or [0], inputs
        self.spread = rng.choice((1, 2, 3, 10, 10, 40, 200, 2000))
        self.special = rng.choice((0.0, 0.3, 0.7))
        self.negative = rng.choice((0.0, 0.2, 0.5))
        self.steady = rng.choice((0.0, 0.0, 0.9, 0.99, 1.0))
        self.favourite = rng.choice((1, rng.choice(self.constants))) if seed % 5 == 0 else None
        self.last: dict[int, int] = {}
        self.zeros: dict[int, float] = {}
        # The numbers of the inputs without a range, which in C are pointers.
        self.unbounded: set[int] = set()

    def start_value(self, variable: str, bounds: Range) -> int:
        return self._number(bounds)

    def cell(self, name: str) -> int:
        return self._number(UNBOUNDED)

    def next_input(self, number: int, point: int, bounds: Range) -> int:
        if bounds == UNBOUNDED:
            self.unbounded.add(number)
        if number <= len(self.given):
            return nearest(self.given[number - 1], bounds)
        if number > _MOST_INPUTS:
            raise Stop("blocked", "too many inputs")
        rng = self.rng
        if self.favourite is not None and rng.random() < 0.9:
            return nearest(self.favourite, bounds)
        if point not in self.zeros:
            self.zeros[point] = rng.choice((0.0, 0.002, 0.02, 0.1, 0.3, 0.5, 0.5, 0.9))
        elif rng.random() < self.steady:
            return nearest(self.last[point], bounds)
        value = 0 if rng.random() < self.zeros[point] else self._number(bounds) or 1
        self.last[point] = value
        return nearest(value, bounds)

    def _number(self, bounds: Range) -> int:
        rng = self.rng
        if rng.random() >= self.special:
            value = rng.randint(0, self.spread) * (-1 if rng.random() < self.negative else 1)
        elif rng.random() < 0.15 and (ends := [end for end in bounds if end is not None]):
            value = rng.choice(ends) + rng.choice((-1, 0, 0, 1))
        else:
            value = rng.choice(self.constants) * rng.choice((1, 1, 1, -1)) + rng.choice(
                (-1, 0, 0, 1)
            )
        low, high = bounds
        if low is not None and high is not None and not low <= value <= high:
            return rng.randint(low, high) if high - low < 10_000 else nearest(abs(value), bounds)
        return value


class RandomInputsWithText(RandomInputs):
    """Its characters make words. `command_line` has the names of `argc` and `argv`."""

    def __init__(
        self,
        seed: int,
        constants: Sequence[int],
        vocabulary: Callable[[], Vocabulary],
        command_line: tuple[str, str] | None,
    ) -> None:
        super().__init__(seed, constants)
        self._seed, self._vocabulary = seed, vocabulary
        self._count, self._vector = command_line or ("", "")

    @cached_property
    def _text(self) -> RandomText:
        return RandomText(self._seed, self._vocabulary(), self.constants)

    def start_value(self, variable: str, bounds: Range) -> int:
        if variable == self._count:
            return nearest(self.rng.choice((1, 2, 2, 2, 3, 3, 4, 6)), bounds)
        return super().start_value(variable, bounds)

    def cell(self, name: str) -> int:
        place = argument_cell(name, self._vector)
        return self._text.argument(*place) if place else super().cell(name)

    def next_input(self, number: int, point: int, bounds: Range) -> int:
        if bounds == CHARACTER and number <= _MOST_INPUTS:
            return next(self._text.stream)
        return super().next_input(number, point, bounds)
