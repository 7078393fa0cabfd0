"""Making a failing run easy to read: fewer inputs, plainer text, and values nearer to zero."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from string import ascii_letters, digits
from typing import TypeAlias

from dataflow.checker.search.texts import argument_cell, characters_of, vector_of
from dataflow.interpreter import Run
from dataflow.interpreter.world import EOF

_Values: TypeAlias = tuple[Mapping[str, int], Sequence[int]]

_MOST_STEPS, _MOST_STEPS_WITH_TEXT = 20_000, 100_000
_LETTER = ord("a")
# What is left as it is, in each try at making all other characters one letter.
_KEPT = (
    {0, EOF, ord("\n")},
    {0, EOF, *b"\t\n", *range(32, 127)} - {*(ascii_letters + digits).encode()},
    {0, EOF, *b"\t\n", *range(32, 127)},
    {EOF, *b"\t\n", *range(32, 127)},
)


def shrunk(run: Run, replay: Callable[[Mapping[str, int], Sequence[int], int], Run | None]) -> Run:
    """`replay` gives the run with these values, if it fails alike within so many steps."""
    vector = vector_of(run.last.entry_frame.cfg)
    steps_left = _MOST_STEPS_WITH_TEXT if characters_of(run) or vector else _MOST_STEPS
    improved = True
    while improved:
        improved = False
        for initial, inputs in _simpler(run, vector):
            steps_left -= run.steps + len(initial) + len(inputs) + 10
            if steps_left < 0:
                break
            simpler = replay(initial, inputs, run.steps)
            if simpler and (simpler.initial, simpler.inputs) != (run.initial, run.inputs):
                run, improved = simpler, True
                break
    return run


def _simpler(run: Run, vector: str | None) -> Iterator[_Values]:
    """The run's values with plainer or less text, some inputs left out, or one nearer to zero."""
    initial, inputs = run.initial, run.inputs
    cells = [name for name in initial if argument_cell(name, vector)]
    characters = set(characters_of(run))
    first = min(characters, default=0)
    for count in _halvings(len(characters)):
        yield initial, inputs[:first] + inputs[first + count :]
        yield initial, inputs[:-count]
    for kept in _KEPT:
        lettered = (
            initial | {name: _LETTER for name in cells if initial[name] not in {0, *kept}},
            [_LETTER if i in characters and c not in kept else c for i, c in enumerate(inputs)],
        )
        if lettered != (initial, inputs):
            yield lettered
    for name in (cells[-count] for count in _halvings(len(cells)) if initial[cells[-count]]):
        yield initial | {name: 0}, inputs
    for name, value in initial.items():
        for smaller in () if name in cells else _smaller(value):
            yield initial | {name: smaller}, inputs
    for length in dict.fromkeys((len(inputs) // 2, len(inputs) // 4, 3, 2, 1)):
        for start in range(0, len(inputs) - length + 1, length) if length else ():
            yield initial, inputs[:start] + inputs[start + length :]
    for index, value in enumerate(inputs):
        for smaller in () if index in characters else _smaller(value):
            yield initial, [*inputs[:index], smaller, *inputs[index + 1 :]]


def _halvings(count: int) -> list[int]:
    return [count >> shift for shift in range(count.bit_length())]


def _smaller(value: int) -> list[int]:
    sign = 1 if value > 0 else -1
    candidates = (0, 1, -1, sign * (abs(value) // 2), value - sign)
    return [n for n in dict.fromkeys(candidates) if (abs(n), n < 0) < (abs(value), value < 0)]
