"""The texts that clang is given in place of files on the disk."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from dataflow_frontend.c.libclang import headers
from dataflow_frontend.c.libclang.acsl import Clause, clauses_of
from dataflow_frontend.c.libclang.messages import Request
from dataflow_frontend.c.names import ACSL, ASSERTIONS, NO_ERROR_LABEL

# No such folder exists: its files are all in memory.
OWN = os.path.join(os.path.dirname(os.path.abspath(__file__)), "built-in")
# Types that gcc has built in, and that the output of `gcc -E` therefore uses undeclared.
_FLOATS_OF_GCC = {"_Float32": "float", "_Float64": "double", "_Float32x": "double"}
_FLOATS_OF_GCC |= {"_Float64x": "long double", "_Float128": "__float128"}
_JUMP_TO_ERROR = re.compile(rb"(define[ \t]+\w*assert\((?:\\\n|.)*?)(goto[ \t]+ERROR\b)")
_ASSERTION = re.compile(rb"\b(%s)\b" % "|".join(ASSERTIONS).encode())
_CONDITIONAL = re.compile(rb"(#|%:)[ \t]*(if|/\*|\\)")
# What editors and web pages leave in a text, and a space of as many bytes. Literals keep theirs.
_INVISIBLE = {
    b"\x1a": b" ",
    "\u200b".encode(): "\u2003".encode(),
    "\ufeff".encode(): "\u2003".encode(),
}
_MAY_BE_INVISIBLE = re.compile(rb'"(?:[^"\\\n]|\\.)*"|' + b"|".join(_INVISIBLE))
# What may lead to a header or to a predefined macro.
_REACHES_OUT = re.compile(r"include|import|##|%:|\\\n|_LP64|__(?!VERIFIER_|CPROVER_|attribute__)\w")
_PRELUDE = f"int {', '.join(f'{name}()' for name in ACSL)}; struct tm; struct lconv;\n"

Place = tuple[str, int]


class _Edit(NamedTuple):
    """`code` goes in at `place`, and is reported at `offset`. It `hides` that many bytes."""

    place: int
    offset: int
    code: bytes
    hides: int = 0
    clause: Clause | None = None


class Texts:
    """`own` has the program's files as they are written, and `skipped` the headers not found."""

    def __init__(self, request: Request, has_system: bool) -> None:
        self.main = os.path.join(".", request.path) if request.path[:1] in "-@" else request.path
        self.before, self.after = os.path.join(OWN, "first"), os.path.join(OWN, "last")
        self.prelude_path = os.path.join(OWN, "prelude.h")
        self.own: dict[str, bytes] = {}
        self.skipped: dict[str, str] = {}
        self.declared: dict[str, str] = {}
        self._clauses: dict[str, list[Clause]] = {}
        self._repairs: dict[str, dict[int, _Edit]] = {}
        self._in_memory: set[str] = set()
        self._has_new_clauses = False
        built_in = headers.BEFORE_SYSTEM if has_system else headers.BUILT_IN
        # To prepare the headers and the macros takes clang longer than to read a short file.
        self.stands_alone = not (request.options or _REACHES_OUT.search(request.text))
        wanted = () if self.stands_alone else built_in.items()
        self._headers = {os.path.join(self.before, name): text for name, text in wanted}
        for path, text in (*request.includes.items(), (self.main, request.text)):
            self.add(path, text.encode(errors="surrogateescape"), is_decoded=True)
        self._has_new_clauses = False
        used = {name for name in _FLOATS_OF_GCC if name in request.text}
        used -= set(re.findall(r"typedef [\w ]+ (_Float\d+x?);", request.text) if used else ())
        floats = (f"#define {n} {type_}\n" for n, type_ in _FLOATS_OF_GCC.items() if n in used)
        self._prelude = "".join((_PRELUDE, *floats))

    def add(self, path: str, text: bytes, is_decoded: bool = False) -> None:
        if any(mark in text for mark in _INVISIBLE):
            text = _MAY_BE_INVISIBLE.sub(lambda match: _INVISIBLE.get(match[0], match[0]), text)
            is_decoded = True
        self.own[path], self._clauses[path] = text, clauses_of(text)
        self._has_new_clauses |= bool(self._clauses[path])
        if is_decoded or self._clauses[path]:
            self._in_memory.add(path)

    def exists(self, path: str) -> bool:
        return os.path.isfile(path) or os.path.normpath(path) in map(os.path.normpath, self.own)

    def unsaved(self) -> dict[bytes, bytes]:
        files = {path: text.encode() for path, text in self._headers.items()}
        files[self.prelude_path] = "\n".join((self._prelude, *self.declared.values())).encode()
        files |= dict.fromkeys(self.skipped, b"\n")
        files |= {path: self.seen(path) for path in sorted(self._in_memory)}
        return {os.fsencode(path): text for path, text in files.items()}

    def edit(self, path: str, offset: int, code: str = "", hides: int = 0) -> bool:
        """Let clang see `code` in place of that many bytes. Tells whether that is new."""
        if path not in self.own or offset in self._repairs.setdefault(path, {}):
            return False
        self._repairs[path][offset] = _Edit(offset, offset, code.encode(), hides)
        self._in_memory.add(path)
        return True

    def _edits(self, path: str) -> Iterator[tuple[int, _Edit]]:
        """The repairs and the calls for ACSL's clauses, each with where clang sees it."""
        calls = (_Edit(c.place, c.offset, c.code(), 0, c) for c in self._clauses.get(path, ()))
        added = 0
        for edit in sorted((*calls, *self._repairs.get(path, {}).values()), key=lambda e: e.place):
            yield edit.place + added, edit
            added += len(edit.code)

    def seen(self, path: str) -> bytes:
        """The text of a file of the program, as clang gets it."""
        text, done = self.own.get(path, b""), 0
        pieces: list[bytes] = []
        for _, edit in self._edits(path):
            pieces += (text[done : edit.place], edit.code, b" " * edit.hides)
            done = edit.place + edit.hides
        return b"".join((*pieces, text[done:]))

    def insertions(self, path: str) -> tuple[tuple[int, int, int], ...]:
        return tuple((at, len(e.code), e.offset) for at, e in self._edits(path) if e.code)

    def as_seen(self, path: str, offset: int) -> Place:
        """Where clang sees what is written there."""
        before = (edit for _, edit in self._edits(path) if edit.place <= offset)
        return path, offset + sum(len(edit.code) for edit in before)

    def needs_skipped_ranges(self) -> bool:
        """To ask for them makes clang list every macro, which takes longer than a short file."""
        asking = [path for path, clauses in self._clauses.items() if clauses]
        text = self.own[self.main]
        has_both = _CONDITIONAL.search(text) and _ASSERTION.search(text)
        return bool(has_both) or any(_CONDITIONAL.search(self.own[path]) for path in asking)

    def settle_clauses(self, skipped: list[tuple[Place, Place]]) -> bool:
        """Drop those that `#if` leaves out. Tells whether the texts have changed."""
        if self._has_new_clauses:
            self._has_new_clauses = False
            return True
        changed = False
        for path, clauses in self._clauses.items():
            ranges = [(first, end) for first, end in skipped if first[0] == path]
            kept = [
                c
                for c in clauses
                if not any(a <= self.as_seen(path, c.offset) < b for a, b in ranges)
            ]
            changed |= len(kept) < len(clauses)
            self._clauses[path] = kept
        return changed

    def weaken_clauses(self, errors: set[Place]) -> bool:
        """If an error lies in a clause, its condition is unknown. If it stays, all of it goes."""
        wrong = [
            edit.clause
            for path in self._clauses
            for at, edit in self._edits(path)
            if edit.clause and any((path, at) <= e < (path, at + len(edit.code)) for e in errors)
        ]
        for clause in wrong:
            clause.function, clause.condition = clause.function if clause.condition else None, ""
        return bool(wrong)

    def unchecked(self) -> list[Place]:
        """The keywords of the clauses that get no call."""
        found = self._clauses.items()
        return [
            self.as_seen(path, c.offset)
            for path, clauses in found
            for c in clauses
            if not c.function
        ]

    def declare(self, name: str, declaration: str | None, overrides: bool = False) -> bool:
        """In the prelude. Tells whether that has changed."""
        known = self.declared.get(name)
        if declaration is None or declaration == known or (known and not overrides):
            return False
        self.declared[name] = declaration
        return True

    def call_error_label(self) -> bool:
        """In the macros of assertions. The new text is as long as the old."""
        call = f"{NO_ERROR_LABEL}()".encode()
        before = dict(self.own)
        for path, text in before.items():
            self.own[path] = _JUMP_TO_ERROR.sub(lambda m: m[1] + call.ljust(len(m[2])), text)
        self._in_memory |= self.own.keys()
        return self.own != before

    def skip(self, name: str, includer: str) -> bool:
        folder = os.path.dirname(includer) if ".." in name else self.after
        path = os.path.normpath(os.path.join(folder, name))
        is_new = path not in self.skipped
        self.skipped[path] = name
        return is_new
