"""What a program is started with: `getenv` and `getopt`."""

from __future__ import annotations

from dataflow.interpreter.library.invocation import INT, Definitions, Invocation
from dataflow.interpreter.stops import unknown
from dataflow.interpreter.world import CHARACTER
from dataflow_frontend.ir.types import Pointer

defines = Definitions()


@defines("getenv", "p:p")
def _getenv(call: Invocation, name: int) -> int:
    """An input tells whether it is set. Its value is then one line of inputs."""
    state, title = call.state, f"${call.string(name).decode('latin-1')}"
    if ("object", title) not in state.constants:
        value = bytearray()
        if is_set := state.take_input((0, 1)):
            while (character := state.take_input(CHARACTER)) > 0 and character != ord("\n"):
                value.append(character)
        state.constant("object", title, bytes(value) + b"\0" * is_set)
    block = state.constant("object", title)
    return block.pointer() if block.size else 0


@defines("getopt", "n:npp")
def _getopt(call: Invocation, count: int, vector: int, options: int) -> int:
    """glibc would move an option that follows an operand. Its messages are not printed."""
    optind, optarg = call.variable("optind", INT), call.variable("optarg", Pointer())
    # How much of an argument such as `-ab` has been read.
    progress = call.variable("getopt's place", INT)
    index, done, known = call.load(optind, INT), call.load(progress, INT), call.string(options)
    if index < 1 or known[:1] in (b"+", b"-") or b"::" in known:
        raise unknown("getopt is not modelled with GNU's extensions")

    def argument(number: int) -> int:
        return call.load(vector, Pointer(), number * Pointer().size)

    call.store(optarg, Pointer(), 0)
    word = call.string(argument(index)) if index < count else b""
    if word == b"--":
        call.store(optind, INT, index + 1)
        return -1
    if not _is_option(word):
        if any(_is_option(call.string(argument(later))) for later in range(index + 1, count)):
            raise unknown("getopt is not modelled for an option after an operand")
        return -1
    letter, done = word[done + 1 : done + 2], done + 1
    result = ord(letter) if letter not in b":;" and letter in known else ord("?")
    if result != ord("?") and letter + b":" in known:
        if word[done + 1 :]:
            call.store(optarg, Pointer(), call.moved(argument(index), done + 1))
        elif index + 1 < count:
            call.store(optarg, Pointer(), argument(index := index + 1))
        else:
            result = ord(":" if known.startswith(b":") else "?")
        done = len(word)
    if result != ord(letter):
        call.store(call.variable("optopt", INT), INT, int.from_bytes(letter, signed=True))
    is_read = done + 1 >= len(word)
    call.store(progress, INT, 0 if is_read else done)
    call.store(optind, INT, index + is_read)
    return result


def _is_option(word: bytes) -> bool:
    return word.startswith(b"-") and word != b"-"
