"""One file through clang, again and again until nothing more can be supplied or repaired."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from ctypes import c_void_p
from itertools import zip_longest

from clang.cindex import Config

from dataflow_frontend.c.libclang import api, headers
from dataflow_frontend.c.libclang.declarations import Declarations
from dataflow_frontend.c.libclang.locations import Locations
from dataflow_frontend.c.libclang.messages import Answer, File, Note, Request
from dataflow_frontend.c.libclang.nodes import Unsupported
from dataflow_frontend.c.libclang.repairs import FORGIVEN, UNDECLARED, Repairs
from dataflow_frontend.c.libclang.texts import OWN, Place, Texts
from dataflow_frontend.c.libclang.walk import Walk
from dataflow_frontend.c.names import ERROR_LABEL, RENAMED, as_written
from dataflow_frontend.c.prototypes import LIBRARY
from dataflow_frontend.c.syntax import FILE_SHIFT
from dataflow_frontend.source import SourceError, read_source

_NAMING_A_SYSTEM = """__llvm__ __clang__ __clang_major__ __clang_minor__ __clang_patchlevel__
    __clang_version__ unix __unix __unix__ linux __linux __linux__ __gnu_linux__ __ELF__"""
_OPTIONS = (
    *("-xc", "-std=gnu17", "-nostdinc", "-resource-dir", Config.resource_dir),
    # If its driver were told of Linux, it would search the disk for gcc, once for each file.
    *("--target=x86_64-unknown-none", "-Xclang", "-triple", "-Xclang", "x86_64-unknown-linux-gnu"),
    # So that `main` and the library's names may be declared in any way.
    *("-ffreestanding", "-fgnuc-version=0", "-fno-spell-checking", "-fbracket-depth=1024"),
    *("-ferror-limit=0", "-Wno-everything", "-Wimplicit-function-declaration"),
    "-Wno-error=implicit-function-declaration",
    *(f"-U{name}" for name in _NAMING_A_SYSTEM.split()),
    *("-D__NO_CTYPE", "-D__builtin_expect(value, expected)=((long)(value))"),
)
_HOSTED = ("-U__STDC_HOSTED__", "-D__STDC_HOSTED__=1")
_KEEP_GOING, _RECORD_PREPROCESSING = 0x200, 0x01
_NOT_FOUND = re.compile(r"'(.*)' file not found")
_SKIPPED = "The header {} was not found, so its macros are taken for undefined functions."
_INVALID = "The file is not valid C: the warnings say how it is read."
_BYTE_ORDER = "scalar_storage_order is ignored: all values are stored little-endian."
_MAX_ROUNDS = 50


def answer(request: Request) -> Answer:
    """A name of the program's may clash with one of the system's, which built-in headers lack."""
    first = _Compilation(request, request.system_folders).answer()
    is_repaired = any(note.caveat == _INVALID for note in first.warnings)
    if not (any(map(_is_systems, first.files)) and (first.error or first.faults or is_repaired)):
        return first
    second = _Compilation(request, ()).answer()
    if first.error or second.error:
        return first if second.error else second
    return min(first, second, key=lambda each: (each.faults, len(each.warnings)))


def _is_systems(file: File) -> bool:
    return file.text is None and not file.path.startswith((OWN, Config.resource_dir))


class _Compilation:
    def __init__(self, request: Request, system_folders: tuple[str, ...]) -> None:
        self.request, self.system_folders = request, system_folders
        self.texts = Texts(request, bool(system_folders))
        self.repairs = Repairs(self.texts, self._written)
        self.options = list(request.options)
        self.has_unknown_library = False
        self.unit = c_void_p()

    def answer(self) -> Answer:
        try:
            for _ in range(_MAX_ROUNDS):
                self._parse()
                if not (self._read_annotations() or self._mend()):
                    break
            return self._result()
        finally:
            api.library().clang_disposeTranslationUnit(self.unit)
            # It refers to this, and the collector is off.
            del self.repairs

    def _result(self) -> Answer:
        result = Answer(self.files, has_unknown_library=self.has_unknown_library)
        result.skipped, result.warnings = self._skipped(), list(self._warnings())
        result.undeclared = {m[1] for d in self.diagnostics if (m := UNDECLARED.search(d.message))}
        errors = [d for d in self.diagnostics if d.is_error and not FORGIVEN.match(d.message)]
        notes = [Note(self._location(each.location), self._message(each)) for each in errors]
        declared = api.top_level(self.unit)
        bodies = [self._body(cursor) for cursor in declared] if errors else []
        # What is wrong inside a function costs only that, unless the brackets are in doubt too.
        is_local = all(error.category == "Semantic Issue" for error in errors)
        if is_local and all(any(note.location in body for body in bodies) for note in notes):
            faults = [next((n for n in notes if n.location in body), None) for body in bodies]
            self._read_trees(result, declared, faults)
        else:
            result.error = notes[0]
        return result

    def _body(self, function: api.Cursor) -> range:
        if not (body := api.body_of(function)):
            return range(0)
        extent = api.library().clang_getCursorExtent(body)
        return range(self.locations.decode(extent.first), self.locations.decode(extent.end))

    def _message(self, error: api.Diagnostic) -> str:
        message = as_written(error.message)
        if error.category == "User-Defined Issue":
            message = f"#error {message}"
        elif (name := UNDECLARED.search(message)) and (header := headers.header_defining(name[1])):
            message += f"; include <{header}>"
        if missing := next(iter(self.texts.skipped.values()), None):
            message += f"; the header {missing} was not found, and -I tells where it is"
        return message

    def _parse(self) -> None:
        texts, resources = self.texts, os.path.join(Config.resource_dir, "include")
        options = [*_OPTIONS, *(_HOSTED if self.system_folders else ()), *self.options]
        options += ("-include", texts.prelude_path)
        if texts.stands_alone:
            options.append("-undef")
        else:
            folders = [texts.before, resources, *self.system_folders, texts.after]
            options += (word for folder in folders for word in ("-isystem", folder))
        flags = _KEEP_GOING | _RECORD_PREPROCESSING * texts.needs_skipped_ranges()
        words = list(map(os.fsencode, options))
        earlier, self.unit = (
            self.unit,
            api.parse(os.fsencode(texts.main), words, texts.unsaved(), flags),
        )
        api.library().clang_disposeTranslationUnit(earlier)
        self.diagnostics, self.inclusions = api.diagnostics(self.unit), api.inclusions(self.unit)
        found = {texts.main: 0} | {path: at for path, at, _ in self.inclusions}
        self.locations = Locations(self.unit, list(found), self.request.number)
        self.files = [self._file(path, code) for path, code in found.items()]

    def _file(self, path: str, included_at: int) -> File:
        at = self.locations.decode(included_at) if path != self.texts.main else None
        if path.startswith(OWN) or self.locations.is_system_header(path):
            return File(path, None, at)
        if path not in self.texts.own:
            self.texts.add(path, self.locations.contents(path))
        return File(path, self.texts.own[path], at, self.texts.insertions(path))

    def _location(self, location: api.Location) -> int:
        return self.locations.decode(location.code)

    def _place(self, location: int) -> Place:
        number, offset = divmod(location, 1 << FILE_SHIFT)
        return self.files[number - self.request.number].path, offset

    def _written(self, location: api.Location) -> Place:
        number, offset = divmod(self._location(location), 1 << FILE_SHIFT)
        file = self.files[number - self.request.number]
        return file.path, file.written(offset)

    def _skipped(self) -> list[tuple[int, int]]:
        decode = self.locations.decode
        return [(decode(each.first), decode(each.end)) for each in api.skipped_ranges(self.unit)]

    def _read_annotations(self) -> bool:
        """Whether there are new ones, in headers, or some turned out to be left out by `#if`."""
        skipped = [(self._place(first), self._place(end)) for first, end in self._skipped()]
        return self.texts.settle_clauses(skipped)

    def _mend(self) -> bool:
        found = [(each, self._place(self._location(each.location))) for each in self.diagnostics]
        if any([self._supply(*each) for each in found]):  # noqa: C419 (all are wanted)
            return True
        return self.texts.weaken_clauses({place for each, place in found if each.is_error})

    def _supply(self, diagnostic: api.Diagnostic, place: Place) -> bool:
        """Whether a header, a declaration or a repair that `diagnostic` asks for could be given."""
        message = diagnostic.message
        if missing := _NOT_FOUND.match(message):
            return self._skip_header(missing[1], *place)
        if message == f"use of undeclared label '{ERROR_LABEL}'":
            return self.texts.call_error_label()
        if "byte order mark detected in" in message:
            return self._decode_header(message.split("'")[1])
        return self.repairs.make(self.unit, diagnostic)

    def _skip_header(self, name: str, includer: str, offset: int) -> bool:
        """`<name>` may lie beside the file. Otherwise an empty file takes its place."""
        beside = [os.path.dirname(file.path) for file in self.files if file.text is not None]
        for folder in dict.fromkeys([os.path.dirname(includer), *beside]):
            is_new = f"-I{folder or '.'}" not in self.options
            if is_new and self.texts.exists(os.path.join(folder, name)):
                self.options.append(f"-I{folder or '.'}")
                return True
        self.has_unknown_library |= self.texts.seen(includer)[offset : offset + 1] != b'"'
        return self.texts.skip(name, includer)

    def _decode_header(self, path: str) -> bool:
        try:
            self.texts.add(path, read_source(path).text.encode(), is_decoded=True)
        except SourceError:
            return False
        return True

    def _warnings(self) -> Iterator[Note]:
        numbers = {file.path: n for n, file in enumerate(self.files, self.request.number)}
        for path, _, code in self.inclusions:
            location = self.locations.decode(code)
            includer, offset = self._place(location)
            text = self.texts.seen(includer)
            if name := self.texts.skipped.get(os.path.normpath(path)):
                caveat = _SKIPPED.format(name)
                yield Note(location, f"the header {name} was not found, and is skipped", caveat)
            elif path not in self.texts.own and (quoted := re.match(rb'"([^"]*)"', text[offset:])):
                name = os.fsdecode(quoted[1])
                yield Note(location, f'"{name}" was not found, so <{name}> is used')
        caveat = "Some ACSL annotations are not checked: see the warnings."
        notes = [
            (at, "this ACSL annotation is not checked", caveat) for at in self.texts.unchecked()
        ]
        for path, text in self.texts.own.items():
            if (offset := text.find(b"scalar_storage_order")) >= 0:
                notes.append((self.texts.as_seen(path, offset), "this is ignored", _BYTE_ORDER))
        for place, message in self.repairs.warnings.items():
            notes.append((self.texts.as_seen(*place), as_written(message), _INVALID))
        for (path, offset), message, caveat in notes:
            if path in numbers:
                yield Note((numbers[path] << FILE_SHIFT) + offset, message, caveat)

    def _read_trees(
        self, result: Answer, declared: list[api.Cursor], faults: list[Note | None]
    ) -> None:
        declarations = Declarations(self.locations)
        walk, has_renamed = Walk(declarations), self.repairs.has_renamed
        try:
            for cursor, fault in zip_longest(declared, faults):
                if cursor.kind == api.VARIABLE:
                    if not (has_renamed and api.spelling(cursor).startswith(RENAMED)):
                        result.add(walk.variable(cursor))
                elif body := api.body_of(cursor):
                    result.add(walk.function(cursor, fault or body))
                elif declarations.attributes(cursor):
                    walk.completion.declared(cursor)
            for cursor in declarations.borrowed:
                if api.spelling(cursor) not in LIBRARY and (body := api.body_of(cursor)):
                    result.add(walk.function(cursor, body))
        except Unsupported as error:
            result.error = Note(error.args[1], error.args[0])
        result.members, result.faults = declarations.members(), sum(map(bool, faults))
        result.has_aliases = has_renamed or declarations.has_aliases
