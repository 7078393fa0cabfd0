"""The functions of <string.h>."""

from __future__ import annotations

import os
from collections.abc import Iterable
from itertools import chain, islice, takewhile

from dataflow.interpreter.library.invocation import MAX_BYTES, Definitions, Invocation
from dataflow.interpreter.memory.blocks import Kind, Pointer
from dataflow.interpreter.memory.scalars import Unspecified
from dataflow.interpreter.stops import fault, unknown
from dataflow_frontend.ir import types

defines = Definitions()


@defines("memset", "p:pnn")
def _memset(call: Invocation, target: int, byte: int, size: int) -> int:
    if size:
        block, offset = call.reach(target, size % (1 << 64), True)
        block.fill(offset, size, byte & 0xFF)
    return target


@defines("bzero explicit_bzero", "p:pn")
def _bzero(call: Invocation, target: int, size: int) -> int:
    return _memset(call, target, 0, size)


@defines("memmove", "p:ppn")
def _memmove(call: Invocation, target: int, source: int, size: int) -> int:
    if size:
        old, start = call.reach(source, size % (1 << 64), False)
        new, offset = call.reach(target, size, True)
        new.paste(offset, size, old.copy(start, size))
    return target


@defines("memcpy", "p:ppn")
def _memcpy(call: Invocation, target: int, source: int, size: int) -> int:
    _memmove(call, target, source, size)
    if target != source:
        _keep_apart(call, target, size, source, size)
    return target


def _keep_apart(call: Invocation, target: int, written: int, source: int, read: int) -> None:
    if not (written and read and isinstance(target, Pointer) and isinstance(source, Pointer)):
        return
    if target.block is source.block and target < source + read and source < target + written:
        raise fault("pointer", f"what {call.name} reads and what it writes overlap", "overlap")


@defines("strlen", "n:p")
@defines("strnlen", "n:pn")
def _strlen(call: Invocation, text: int, limit: int | None = None) -> int:
    return len(call.string(text, limit))


@defines("strcpy stpcpy", "p:pp")
def _strcpy(call: Invocation, target: int, source: int) -> int:
    data = call.string(source) + b"\0"
    call.write(target, data)
    _keep_apart(call, target, len(data), source, len(data))
    return call.moved(target, len(data) - 1) if call.name == "stpcpy" else target


@defines("strncpy", "p:ppn")
def _strncpy(call: Invocation, target: int, source: int, size: int) -> int:
    data = call.string(source, size)
    _memset(call, target, 0, size)
    call.write(target, data)
    _keep_apart(call, target, size, source, min(size, len(data) + 1))
    return target


@defines("strcat", "p:pp")
@defines("strncat", "p:ppn")
def _strcat(call: Invocation, target: int, source: int, limit: int | None = None) -> int:
    data, length = call.string(source, limit), _strlen(call, target)
    call.write(target, data + b"\0", length)
    _keep_apart(call, target, length + len(data) + 1, source, len(data))
    return target


def _order(left: Iterable[int], right: Iterable[int]) -> int:
    difference = next((a - b for a, b in zip(left, right, strict=False) if a != b), 0)
    return Unspecified(difference) if difference else 0


@defines("memcmp bcmp", "n:ppn")
def _memcmp(call: Invocation, left: int, right: int, size: int) -> int:
    for pointer in (left, right) if size else ():
        call.reach(pointer, size % (1 << 64), False)
    return _order(_first(call, left, size), _first(call, right, size))


def _first(call: Invocation, pointer: int, size: int) -> Iterable[int]:
    return islice(call.bytes_at(pointer), min(size % (1 << 64), MAX_BYTES + 1))


@defines("strcmp strcoll strcasecmp", "n:pp")
@defines("strncmp strncasecmp", "n:ppn")
def _strcmp(call: Invocation, left: int, right: int, limit: int | None = None) -> int:
    table = bytes(range(256)).lower() if "case" in call.name else range(256)
    return _order(
        *(chain((table[c] for c in call.characters(p, limit)), [0]) for p in (left, right))
    )


def _found(call: Invocation, pointer: int, index: int) -> int:
    return 0 if index < 0 else call.moved(pointer, index)


def _index(characters: Iterable[int], wanted: Iterable[int]) -> int:
    return next((index for index, c in enumerate(characters) if c in wanted), -1)


@defines("memchr", "p:pnn")
def _memchr(call: Invocation, start: int, byte: int, size: int) -> int:
    return _found(call, start, _index(_first(call, start, size), [byte & 0xFF]))


@defines("strchr index", "p:pn")
def _strchr(call: Invocation, text: int, byte: int) -> int:
    return _found(call, text, _index(chain(call.characters(text), [0]), [byte & 0xFF]))


@defines("strrchr rindex", "p:pn")
def _strrchr(call: Invocation, text: int, byte: int) -> int:
    return _found(call, text, (call.string(text) + b"\0").rfind(byte & 0xFF))


@defines("strstr", "p:pp")
def _strstr(call: Invocation, text: int, part: int) -> int:
    return _found(call, text, call.string(text).find(call.string(part)))


@defines("strpbrk", "p:pp")
def _strpbrk(call: Invocation, text: int, wanted: int) -> int:
    return _found(call, text, _index(call.characters(text), call.string(wanted)))


@defines("strspn", "n:pp")
def _strspn(call: Invocation, text: int, allowed: int) -> int:
    return sum(1 for _ in takewhile(call.string(allowed).__contains__, call.characters(text)))


@defines("strcspn", "n:pp")
def _strcspn(call: Invocation, text: int, refused: int) -> int:
    return _index(chain(call.characters(text), [0]), call.string(refused) + b"\0")


@defines("strerror", "p:n")
def _strerror(call: Invocation, number: int) -> int:
    call.state.left_open.add("library")
    text = os.strerror(number) if 0 <= number < 1 << 31 else f"Unknown error {number}"
    return call.state.constant("string", f'"{text}"', text.encode() + b"\0").pointer()


@defines("strtok_r", "p:ppp")
def _strtok_r(call: Invocation, text: int, separators: int, rest: int) -> int:
    text = text or call.load(rest, types.Pointer())
    token = call.moved(text, _strspn(call, text, separators))
    length = _strcspn(call, token, separators)
    goes_on = next(call.bytes_at(call.moved(token, length))) != 0
    if goes_on:
        call.write(token, b"\0", length)
    call.store(rest, types.Pointer(), call.moved(token, length + goes_on))
    return token if length else 0


@defines("strtok", "p:pp")
def _strtok(call: Invocation, text: int, separators: int) -> int:
    constants = call.state.constants
    key: tuple[Kind, str] = "object", "strtok"
    if key not in constants:
        if not text:
            raise unknown("strtok goes on with a string that it was never given")
        constants[key] = call.state.allocate("object", "strtok", 8)
    return _strtok_r(call, text, separators, constants[key].pointer())
