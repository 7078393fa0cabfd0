"""All that differs between the languages, in one record for each."""

from __future__ import annotations

import re
from collections.abc import Callable
from os.path import splitext
from typing import NamedTuple

from dataflow_frontend.ir.statements import Module
from dataflow_frontend.settings import ReadSettings
from dataflow_frontend.source import Position, Source, SourceError

_LOOKS_LIKE_C = re.compile(r"#include|\b(int|void)\s+\w+\s*\(")


class Language(NamedTuple):
    name: str
    title: str
    # It imports the reader, so that a run pays only for its own language.
    parse: Callable[[Source, ReadSettings], Module]
    # The endings of its programs, and of other files that are read as this language when named.
    endings: tuple[str, ...]
    other_endings: tuple[str, ...] = ()
    # Whether a folder stands for the other files too, once the language is given.
    others_are_programs: bool = False
    comment: str = "//"
    # How calls are analysed by default.
    calls: str = "summaries"
    # Why the interpreter cannot run it, if it cannot.
    not_run_because: str | None = None
    # The operations whose pointers points-to does not follow, if there are any.
    opaque_pointers: str | None = None
    # Whether IMP's printer can write its programs back, as the optimizer needs.
    is_printable: bool = False
    # Whether the final state is the result of a program that has no output.
    final_state_is_result: bool = False
    # What a failing run assumes if it starts in a file without `main`.
    note_without_main: str | None = None
    # The text with all that it includes, for a worker that does not share our disk.
    self_contained: Callable[[Source, ReadSettings], Source] = lambda source, _: source


def _parse_imp(source: Source, settings: ReadSettings) -> Module:
    from dataflow_frontend.imp.parser import parse

    try:
        return parse(source, settings.entry)
    except SourceError as error:
        if error.line is None or not _LOOKS_LIKE_C.search(source.text):
            raise
        position = Position(error.line, error.column or 1)
        raise source.error(f"{error.message}; if this is C, add --language c", position) from None


def _parse_c(source: Source, settings: ReadSettings) -> Module:
    if not _has_libclang():
        raise source.error(
            "C is read with the package libclang-ng, which is not installed; "
            "it has wheels for Linux, macOS and Windows on x86-64 and ARM64"
        )
    from dataflow_frontend.c.parser import parse

    return parse(source, settings)


def _with_headers(source: Source, settings: ReadSettings) -> Source:
    if not _has_libclang():
        return source
    from dataflow_frontend.c.parser import bundle

    return bundle(source, settings)


def _has_libclang() -> bool:
    from importlib.util import find_spec

    return find_spec("clang") is not None


def _parse_bril(source: Source, _: ReadSettings) -> Module:
    from dataflow_frontend.bril.parser import parse

    return parse(source)


IMP = Language(
    "imp",
    "IMP",
    _parse_imp,
    (".imp", ".tac", ".tip", ".while"),
    is_printable=True,
    final_state_is_result=True,
)
C = Language(
    "c",
    "C",
    _parse_c,
    (".c",),
    (".h", ".i"),
    calls="inline",
    note_without_main=(
        "Outside main, a run may start with any arguments and any non-static globals."
    ),
    self_contained=_with_headers,
)
BRIL = Language(
    "bril",
    "Bril",
    _parse_bril,
    (".bril",),
    (".json",),
    others_are_programs=True,
    comment="#",
    calls="separate",
    not_run_because="whose calls, floats and memory are not modelled",
    opaque_pointers="alloc and ptradd",
)
LANGUAGES = {language.name: language for language in (IMP, C, BRIL)}


def language_of(path: str, name: str | None = None) -> Language:
    """The language of that name, or else the one that the file's ending tells."""
    ending = splitext(path)[1].lower()
    told = (each for each in LANGUAGES.values() if ending in each.endings + each.other_endings)
    return LANGUAGES[name] if name else next(told, IMP)


def program_endings(name: str | None) -> tuple[str, ...]:
    """The endings of the files that a folder stands for."""
    if name is None:
        return tuple(ending for language in LANGUAGES.values() for ending in language.endings)
    language = LANGUAGES[name]
    return language.endings + (language.other_endings if language.others_are_programs else ())
