"""C text to statements: one function for each in the text."""

from __future__ import annotations

import re
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from dataflow_frontend.c.files import Files
from dataflow_frontend.c.libclang import headers, isolation
from dataflow_frontend.c.libclang.messages import Answer, Request
from dataflow_frontend.c.linking import link
from dataflow_frontend.c.names import ASSERTIONS
from dataflow_frontend.c.plan import Plan
from dataflow_frontend.c.project import Options, options_for
from dataflow_frontend.c.syntax import FILE_SHIFT, Node
from dataflow_frontend.c.translation.program import Functions
from dataflow_frontend.c.unit import Unit
from dataflow_frontend.ir.actions import Assert
from dataflow_frontend.ir.statements import Function, Module, Simple, walk
from dataflow_frontend.recursion import check_operator_depth
from dataflow_frontend.settings import ReadSettings
from dataflow_frontend.source import Linked, Position, Source, SourceError

_OVERFLOW_CAVEAT = "Runs in which signed arithmetic overflows lie outside the verdict."
_OPENMP = re.compile(rb'(?m)(^[ \t]*#[ \t]*pragma[ \t]+|_Pragma\s*\(\s*")omp\b')
_ASSERTION_USE = rb"\b(%s)(?=\s*\()" % "|".join(ASSERTIONS).encode()
_NO_FUNCTION = "file_scope"
_ASKS_FOR_SYSTEM = re.compile(rb"#[ \t]*(?:el)?if.*?\b(__GNUC__|__clang__|__linux__|__unix__)\b")
_FRAMES_PER_NODE = 8
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Bundle(Linked):
    """Files with all that they need from the disk: what they include, and their options."""

    includes: Mapping[str, str] = field(default_factory=dict, compare=False)
    options: tuple[Options, ...] = ()


def bundle(source: Source, settings: ReadSettings) -> Source:
    """`source`, ready to be parsed on another machine."""
    # Whatever is wrong with it is reported when it is parsed.
    with suppress(SourceError):
        return _compiled(source, settings, Files())[0]
    return source


def _compiled(source: Source, settings: ReadSettings, files: Files) -> tuple[Bundle, list[Answer]]:
    others = source.others if isinstance(source, Linked) else ()
    if isinstance(source, Bundle):
        includes, options = dict(source.includes), source.options
    else:
        includes, options = {}, tuple(options_for(each, settings) for each in (source, *others))
    answers = []
    for each, (words, _) in zip((source, *others), options, strict=True):
        given = includes if isinstance(source, Bundle) else {}
        request = Request(
            each.path, each.text, words, headers.system_folders(), given, len(files.files)
        )
        try:
            answers.append(answer := isolation.ask(request))
        except isolation.Crashed as error:
            raise each.error(str(error)) from None
        files.add(each, answer.files)
        if answer.error:
            raise files.error(answer.error.message, answer.error.location)
        own = (file for file in answer.files[1:] if file.text is not None)
        includes |= {f.path: (f.text or b"").decode(errors="surrogateescape") for f in own}
    return Bundle(source.text, source.path, others, includes, options), answers


def parse(source: Source, settings: ReadSettings) -> Module:
    files = Files(settings.original_lines)
    bundled, answers = _compiled(source, settings, files)
    with _room_to_recurse(sum(len(answer.rows) for answer in answers)):
        unit = _unit(files, answers)
        unit.caveats |= dict.fromkeys(
            each for options in bundled.options for each in options.caveats
        )
        plan = Plan(unit, settings.entry)
        translated = Functions(plan)
        variants = translated.variants() if settings.calls in (None, "inline") else {}
    functions = translated.in_order()
    for function in functions:
        check_operator_depth(function.body, source)
    reached = [f for reading, f in translated.functions.items() if reading.function in plan.reached]
    actions = (s.action for f in reached for s in walk(f.body) if isinstance(s, Simple))
    if not any(isinstance(action, Assert) for action in actions):
        _warn_of_idle_assertions(plan, [span for answer in answers for span in answer.skipped])
    if not plan.entries and (unit.surveys or "#" in source.text):
        # A project has files of tables, and files that its configuration leaves empty.
        message = f"the file defines no function, so it is shown as an empty one, '{_NO_FUNCTION}'"
        return Module([Function(_NO_FUNCTION, ())], [(Position(1, 1), message)], bundle=bundled)
    return Module(
        functions if plan.entries else (),
        sorted(unit.warnings),
        list(unit.caveats),
        unit.layouts,
        tuple(unit.function_names[entry] for entry in plan.entries),
        bundled,
        constants=frozenset(v.name for symbol, v in unit.statics.items() if symbol.is_constant),
        private=frozenset(each.name for symbol, each in unit.statics.items() if symbol.is_private),
        variants=variants,
    )


def _unit(files: Files, answers: list[Answer]) -> Unit:
    texts = [file.text or b"" for file in files.files]
    searches = (_OPENMP.search(text) if b"omp" in text else None for text in texts)
    pragmas = [(n << FILE_SHIFT) + match.start() for n, match in enumerate(searches) if match]
    trees: list[Node] = []
    for answer in answers:
        own = answer.trees()
        trees += link(own, files, is_one_file=True) if answer.has_aliases else own
    unit = Unit(files, link(trees, files) if len(answers) > 1 else trees, bool(pragmas))
    unit.caveats[_OVERFLOW_CAVEAT] = None
    for location in pragmas:
        caveat = "OpenMP's threads are not modelled, so the value of every variable is unknown."
        unit.warn(files.position(location), "threads (OpenMP) are not modelled", caveat)
    asked = (name for text in texts for name in _ASKS_FOR_SYSTEM.findall(text))
    if name := next(asked, None):
        caveat = f"{name.decode()} and its kin are not defined, unless -D says so."
        unit.caveats[caveat] = None
    for answer in answers:
        unit.unknown_library |= answer.undeclared if answer.has_unknown_library else set()
        for note in answer.warnings:
            unit.warn(files.position(note.location), note.message, note.caveat)
    return unit


def _warn_of_idle_assertions(plan: Plan, skipped: list[tuple[int, int]]) -> None:
    """In a program that is left with no assertion, one that is written checks nothing."""
    files = plan.unit.files
    if not any(re.search(_ASSERTION_USE, file.text or b"") for file in files.files):
        return
    for function in plan.own:
        if function in plan.reached and function.definition:
            body = function.definition.children[-1]
            for location, name in files.find(_ASSERTION_USE, body.first, body.end):
                if not any(first <= location < end for first, end in skipped):
                    reason = "as defined here, it never aborts"
                    plan.unit.unchecked_assertion(files.position(location), name, reason)


@contextmanager
def _room_to_recurse(nodes: int) -> Iterator[None]:
    """The translation recurses on `else if`, `?:` and labels.

    Since Python 3.11 such calls take no room on the machine's stack, so only the limit is in
    their way.
    """
    with _ONE_AT_A_TIME:
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(limit + _FRAMES_PER_NODE * nodes)
        try:
            yield
        finally:
            sys.setrecursionlimit(limit)
