"""What libclang tells only in the C that it prints."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

_LITERALS = re.compile(r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'""")
_WITHOUT_TYPEDEF = re.compile(
    r"(?:\b(default|const|restrict|volatile|void|_Bool|char|short|int|long|float|double|signed|unsigned"
    r"|(struct|union) \w+)\b|[][ *(),.\d])+"
)
_PUNCTUATION = re.compile(r"[(){};,]")
_CHARACTER = re.compile(r'\\x([0-9A-Fa-f]+)|\\([0-7]{3})|\\u(\w{4})|\\U(\w{8})|\\(.)|""|(.)')
_ESCAPES = dict(zip("abtnvfr", range(7, 14), strict=True))


def parts(printed: str, keyword: str) -> Iterator[list[str]]:
    """For each `for` or `_Generic` of a function, the parts between its brackets."""
    text, separator = _LITERALS.sub("0", printed), ";" if keyword == "for" else ","
    for start in re.finditer(rf"\b{keyword} ?\(", text):
        cuts, depth = [start.end() - 1], 0
        for mark in _PUNCTUATION.finditer(text, start.end()):
            depth += (mark[0] in "({") - (mark[0] in ")}")
            if depth < 0 or (not depth and mark[0] == separator):
                cuts.append(mark.start())
            if depth < 0:
                break
        yield [text[a + 1 : b].strip() for a, b in pairwise(cuts)]


def is_plain(type_: str) -> bool:
    """Whether it is spelled without a typedef or an enum."""
    return _WITHOUT_TYPEDEF.fullmatch(type_) is not None


def association(types: list[str], spellings: set[str]) -> int | None:
    """Which of the `types` of a `_Generic` is the one with these `spellings`, if that is plain."""
    matching = [number for number, type_ in enumerate(types) if type_ in spellings]
    if not matching and "default" in types and all(map(is_plain, types)):
        return types.index("default")
    return next(iter(matching), None)


def characters(literal: str, bits: int) -> list[int]:
    """The elements of a string literal, each of that many bits, without the final zero."""
    codes: list[int] = []
    body = literal[literal.index('"') + 1 : -1]
    for hexadecimal, octal, short, long, escaped, plain in _CHARACTER.findall(body):
        if long and bits == 16:
            code = int(long, 16) - 0x10000
            codes += (0xD800 + (code >> 10), 0xDC00 + (code & 0x3FF))
        elif digits := hexadecimal or short or long:
            codes.append(int(digits, 16))
        elif octal:
            codes.append(int(octal, 8))
        elif character := escaped or plain:
            codes.append(_ESCAPES.get(escaped, ord(character)))
    return codes
