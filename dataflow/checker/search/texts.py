"""Text as a run's input: the characters that it reads, and its command line."""

from __future__ import annotations

import random
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat, takewhile
from typing import NamedTuple

from dataflow.interpreter import Range, Run, World
from dataflow.interpreter.command_line import command_line_of
from dataflow.interpreter.world import CHARACTER, EOF
from dataflow_frontend.ir.actions import LibraryCall, Print, nodes_in
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.opaque.literals import StringAddress
from dataflow_frontend.ir.program import Program

_LONGEST_WORD = 24
_CONVERSION = re.compile(rb"%[\d*.lhz]*(?:\[.*?\]|\w)")
_ARGUMENT_CELL = re.compile(r"(\w+)\[(\d+)\]\[(\d+)\]")


class Vocabulary(NamedTuple):
    """What a program may look for in text, as a fuzzer's dictionary has it.

    In a word, `%` stands for the field of a format.
    """

    words: Sequence[bytes]
    marks: Sequence[bytes]

    @staticmethod
    def of(scope: Program, constants: Iterable[int]) -> Vocabulary:
        """Its strings, but for those that it only prints, and its characters."""
        actions = [edge.action for cfg in scope.functions.values() for edge in cfg.edges]
        nodes = (node for each in actions if not isinstance(each, Print) for node in nodes_in(each))
        strings = dict.fromkeys(n.data[:-1] for n in nodes if isinstance(n, StringAddress))
        words = [_CONVERSION.sub(b"%", text) for text in strings]
        marks = [bytes([n]) for n in constants if n == ord("\t") or ord(" ") <= n <= ord("~")]
        for action in actions:
            match action:
                case LibraryCall(function="getopt", arguments=[_, _, StringAddress(data=options)]):
                    words += (b"-" + letter for letter in re.findall(rb"\w", options))
        return Vocabulary([word for word in words if 0 < len(word) <= _LONGEST_WORD], marks)


class RandomText:
    """Lines and arguments from a few tokens, which each run picks anew so that they recur."""

    def __init__(self, seed: int, vocabulary: Vocabulary, constants: Sequence[int]) -> None:
        self._rng = rng = random.Random(seed)
        some = rng.randint(2, 10 ** rng.randint(1, 9)), rng.choice(constants)
        numbers = [b"%d" % number for number in (0, 1, -1, *some)]
        letters = [b"a", b"a" * rng.randint(2, 2 ** rng.randint(2, 9))]
        kinds = [kind for kind in (*vocabulary, *vocabulary, numbers, letters) if kind]
        tokens = [rng.choice(rng.choice(kinds)) for _ in range(rng.choice((1, 2, 3, 5, 8)))]
        fields = [*numbers, *letters]
        self._tokens = [re.sub(rb"(?<=.)%|%(?=.)", lambda _: rng.choice(fields), t) for t in tokens]
        self._arguments: dict[int, bytes] = {}
        self.stream = chain(self._lines(), repeat(EOF))

    def argument(self, number: int, index: int) -> int:
        if number not in self._arguments:
            tokens = self._rng.choices(self._tokens, k=self._rng.choice((1, 1, 1, 2, 3)))
            self._arguments[number] = b"".join(tokens)
        return (self._arguments[number][index:] or b"\0")[0]

    def _lines(self) -> Iterator[int]:
        rng = self._rng
        between, longest = rng.choice((b"", b" ")), rng.choice((1, 3, 3, 8, 40))
        for _ in range(rng.choice((1, 1, 3, 10, 100))):
            yield from between.join(rng.choices(self._tokens, k=rng.randint(1, longest)))
            yield ord("\n")


class Replay(World):
    """Gives `inputs`, and after them the end of any text. `characters` are the indexes of text."""

    def __init__(self, inputs: Sequence[int]) -> None:
        super().__init__(inputs)
        self._given = len(inputs)
        self.characters: list[int] = []

    def next_input(self, number: int, point: int, bounds: Range) -> int:
        if bounds == CHARACTER:
            self.characters.append(number - 1)
            if number == self._given + 1:
                return EOF
        return super().next_input(number, point, bounds)

    def indeterminate(self, number: int, point: int, bounds: Range) -> int | None:
        return next(self._inputs, None)


def argument_cell(name: str, vector: str | None) -> tuple[int, int] | None:
    """The `i` and `j`, if it is the name of `vector[i][j]`."""
    found = _ARGUMENT_CELL.fullmatch(name)
    return (int(found[2]), int(found[3])) if found and found[1] == vector else None


def characters_of(run: Run) -> list[int]:
    """The indexes of those of its inputs that it read as text."""
    world = run.last.world
    return world.characters if isinstance(world, Replay) else []


def vector_of(entry: CFG) -> str | None:
    """The name of its `argv`."""
    names = command_line_of(entry)
    return names[1] if names else None


def text_read_by(run: Run) -> bytes:
    return bytes(run.inputs[index] for index in characters_of(run) if run.inputs[index] != EOF)


def arguments_of(run: Run) -> list[bytes]:
    """Its command line after the program's name, up to the last argument that it looked at."""
    vector, initial = vector_of(run.last.entry_frame.cfg), run.initial
    cells = filter(None, (argument_cell(name, vector) for name in initial))
    arguments = []
    for number in range(1, max((number for number, _ in cells), default=0) + 1):
        codes = (initial.get(f"{vector}[{number}][{n}]", 0) % 256 for n in range(len(initial)))
        arguments.append(bytes(takewhile(bool, codes)))
    return arguments
