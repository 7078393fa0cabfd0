"""C that clang refuses although its meaning is plain: clang is shown a text that says the same.

A declaration that has to give way gets a prefix, so that nothing clashes with it.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from ctypes import c_void_p
from itertools import count

from clang.cindex import LinkageKind, TypeKind

from dataflow_frontend.c.libclang import api, printed
from dataflow_frontend.c.libclang.texts import Place, Texts
from dataflow_frontend.c.names import GUARDS, RENAMED
from dataflow_frontend.c.prototypes import prototype

UNDECLARED = re.compile(
    r"(?:undeclared (?:function|identifier)|declaration of function|unknown type name) '(\w+)'"
)
# After these, clang's tree is as the program means it.
FORGIVEN = re.compile("initializer element is not a compile-time|cannot jump from|unknown register")
_CLASH = re.compile("conflicting types|(non-)?static declaration of|re(definition|declaration) of")
_OWN_BUILTIN = re.compile(r"(?:conflicting types for|.* builtin function) '(__builtin_\w+)'")
_TYPE_AGAIN = re.compile("typedef redefinition|redefinition of enumerator")
_ARGUMENT_COUNT = re.compile("too (few|many) arguments to function call")
_CONSTANT = re.compile("cannot assign to .* const-qualified|read-only variable is not assignable")
_IDLE_WORDS = {
    "illegal storage class on file-scoped": "auto|register",
    "invalid storage class specifier in function": "static|extern|auto",
    "function declared in block scope cannot have": "static",
    "'inline' can only appear on functions": "inline",
    "restrict requires a pointer": "restrict",
}
_KEYWORD_MACRO = re.compile(rb"(?m)^[ \t]*#[ \t]*define[ \t]+(int|long|float|double)\b")
_SYSTEM_INCLUDE = re.compile(rb"(?m)^[ \t]*#[ \t]*include[ \t]*<[^>\n]*>")
_WORD = re.compile(rb"\w*")
_LENGTHS = rb"\w*\s*(?:\[[^]]*\]\s*)*"


class Repairs:
    """`warnings` has each error that was read past, by its place as written."""

    def __init__(self, texts: Texts, written: Callable[[api.Location], Place]) -> None:
        self.lib, self.texts, self._written = api.library(), texts, written
        self.warnings: dict[Place, str] = {}
        self.has_renamed = False
        self._unit = c_void_p()
        self._defined: set[str] = set()
        self._tried: set[tuple[Place, bool]] = set()
        # The declarations that gave way. What goes wrong for that reason needs no warning.
        self._overruled: dict[Place, str] = {}
        self._numbers = count()

    def make(self, unit: c_void_p, error: api.Diagnostic) -> bool:
        """Tells whether a text has changed."""
        self._unit, place = unit, self._written(error.location)
        if error.is_error and place[0] not in self.texts.own and self._shield_headers():
            return True
        if (name := UNDECLARED.search(error.message)) and "unknown type" not in error.message:
            return self._declare(name[1], error, place)
        if builtin := _OWN_BUILTIN.match(error.message):
            self.warnings[place] = f"{error.message}; the program's own function counts"
            return self._define(builtin[1], f"{RENAMED}0_{builtin[1]}")
        previous = error.notes[-1] if error.notes else None
        if previous and _CLASH.match(error.message):
            cursor, before = self._at(error), self._written(previous.location)
            is_ours = "implicit" in previous.message or before[0] == self.texts.prelude_path
            if is_ours and cursor.kind == api.FUNCTION:
                return self._declare_first(cursor, place)
        if error.message.startswith("cannot jump from"):
            self.warnings[place] = f"{error.message}; it is read as a jump like any other"
        meaning = self._repair(error, place, previous)
        if meaning:
            self.warnings.setdefault(place, f"{error.message}; {meaning}")
        return meaning is not None

    def _repair(
        self, error: api.Diagnostic, place: Place, note: api.Diagnostic | None
    ) -> str | None:
        """Gives how the text is read now."""
        message, word = error.message, self._word(place)
        if _TYPE_AGAIN.match(message) or self._is_tag_again(error):
            return "from here on the name has this meaning" if self._redefine(place) else None
        if note and _CLASH.match(message):
            return self._settle(error, note)
        if note and _ARGUMENT_COUNT.match(message):
            return self._drop_prototype(note)
        if _CONSTANT.match(message):
            is_dropped = note and self._drop("const", self._written(note.location))
            return "it is read without 'const'" if is_dropped or self._define("const") else None
        if message.startswith("address of register variable"):
            return "it is read without 'register'" if self._define("register") else None
        idle = next((words for start, words in _IDLE_WORDS.items() if start in message), None)
        if message.startswith("cannot combine with previous") and f"{word}' " in message:
            idle = word
        if idle:
            return "that word is skipped" if self._drop(idle, place) else None
        if message.startswith("variable-sized object may not be initialized"):
            return "it starts as zeros" if self._empty_braces(place) else None
        if message.startswith("variable length array declaration not allowed at file scope"):
            return "the initial values give its length" if self._fix_lengths(place) else None
        if message.startswith("a parameter list without types"):
            names = self._match(rb"[\w\s,]+(?=\))", place)
            return "it is skipped" if names and self.texts.edit(*place, "", len(names[0])) else None
        if message.startswith("expected identifier") and word == "asm":
            return "'asm' is read as a name" if self._define("asm", f"{RENAMED}0_asm") else None
        if message.startswith("character too large"):
            return "it has gcc's value" if self._spell_character(place) else None
        if message.endswith("escape sequence out of range"):
            return "its lowest byte counts" if self._shorten_escape(place) else None
        return None

    def _at(self, diagnostic: api.Diagnostic) -> api.Cursor:
        cursor: api.Cursor = self.lib.clang_getCursor(self._unit, diagnostic.location)
        return cursor

    def _match(self, pattern: bytes | re.Pattern[bytes], place: Place) -> re.Match[bytes] | None:
        return re.compile(pattern).match(self.texts.own.get(place[0], b""), place[1])

    def _word(self, place: Place) -> str:
        match = self._match(_WORD, place)
        return match[0].decode() if match else ""

    def _named(self, name: str) -> api.Cursor | None:
        return next((c for c in api.top_level(self._unit) if api.spelling(c) == name), None)

    def _declare(self, name: str, error: api.Diagnostic, place: Place) -> bool:
        """A function of the library, or what the file declares only further down."""
        if declaration := prototype(name):
            return self.texts.declare(name, declaration)
        later = self._named(name) if error.is_error else None
        if later is None or not self.texts.declare(name, _declaration(later, name)):
            return False
        if name not in self._overruled.values():
            self.warnings[place] = f"{error.message}; the declaration further down counts"
        return True

    def _declare_first(self, function: api.Cursor, place: Place, typed: bool = True) -> bool:
        """In the prelude. If this one still clashes it is renamed, and linked to that."""
        name = api.spelling(function)
        if not (name in self._defined or (place, typed) in self._tried):
            self._tried.add((place, typed))
            self._defined.update([name] if api.body_of(function) else ())
            if self.texts.declare(name, _declaration(function, name, typed), overrides=True):
                return True
        return self._rename(function, place)

    def _rename(self, cursor: api.Cursor, place: Place) -> bool:
        self.has_renamed = True
        prefix = f"{RENAMED}{next(self._numbers)}_"
        return self._word(place) == api.spelling(cursor) and self.texts.edit(*place, prefix)

    def _settle(self, error: api.Diagnostic, note: api.Diagnostic) -> str | None:
        """Of two declarations of one thing, the one that says more counts, or else the later."""
        both = [(self._at(each), self._written(each.location)) for each in (note, error)]
        (old, _), (new, _) = both
        has_linkage = self.lib.clang_getCursorLinkage(old) > LinkageKind.NO_LINKAGE.value
        if not has_linkage or old.kind != new.kind or old.kind not in (api.FUNCTION, api.VARIABLE):
            return None
        if api.is_in_system_header(old) or (api.body_of(old) and api.body_of(new)):
            return None
        old_weight, new_weight = (self._weight(*each) for each in both)
        keeps_old = old_weight > new_weight or old_weight == new_weight < 2
        if not self._rename(*both[keeps_old]):
            return None
        self._overruled[both[keeps_old][1]] = api.spelling(old)
        return f"the {'earlier' if keeps_old else 'later'} declaration counts"

    def _weight(self, cursor: api.Cursor, place: Place) -> int:
        if cursor.kind == api.FUNCTION:
            type_ = self.lib.clang_getCanonicalType(self.lib.clang_getCursorType(cursor))
            return 3 if api.body_of(cursor) else 2 * (type_.kind == TypeKind.FUNCTIONPROTO.value)
        if self._match(_LENGTHS + b"=", place):
            return 3
        return int(self.lib.clang_Cursor_getStorageClass(cursor) != api.EXTERN)

    def _drop_prototype(self, note: api.Diagnostic) -> str | None:
        """Only of a function whose arguments go to no parameters."""
        function, place = self._at(note), self._written(note.location)
        is_defined = self.lib.clang_getCursorDefinition(function).kind == api.FUNCTION
        if function.kind != api.FUNCTION or api.is_in_system_header(function):
            return None
        if place in self._overruled or (is_defined and api.spelling(function) not in GUARDS):
            return None
        is_done = self._declare_first(function, place, typed=False)
        return "the call is read as it stands" if is_done else None

    def _is_tag_again(self, error: api.Diagnostic) -> bool:
        path, offset = self._written(error.location)
        before = self.texts.own.get(path, b"")[:offset].rstrip()
        return "redefinition of" in error.message and before.endswith(
            (b"struct", b"union", b"enum")
        )

    def _redefine(self, place: Place) -> bool:
        name, (path, offset) = self._word(place), place
        line = self.texts.own.get(path, b"").count(b"\n", 0, offset) + 1
        new = f"{RENAMED}{next(self._numbers)}_{name}"
        code = f"\n#undef {name}\n#define {name} {new}\n#line {line}\n"
        return bool(name) and self.texts.edit(path, offset, code)

    def _drop(self, words: str, place: Place) -> bool:
        """The last of these words in a declaration, up to the one at `place`."""
        text, end = self.texts.own.get(place[0], b""), place[1] + len(self._word(place))
        start = max(text.rfind(mark, 0, end) for mark in b";{}(") + 1
        found = list(re.compile(rb"\b(%s)\b" % words.encode()).finditer(text, start, end))
        return bool(found) and self.texts.edit(place[0], found[-1].start(), "", len(found[-1][0]))

    def _define(self, keyword: str, meaning: str = "") -> bool:
        return self.texts.declare(keyword, f"#define {keyword} {meaning}")

    def _empty_braces(self, place: Place) -> bool:
        zero = self._match(rb"[^=;]*=\s*\{([{\s]*0[\s}]*)\}", place)
        return bool(zero and self.texts.edit(place[0], zero.start(1), "", len(zero[1])))

    def _fix_lengths(self, place: Place) -> bool:
        declarator, is_done = self._match(_LENGTHS, place), False
        for name in re.finditer(rb"\b[A-Za-z_]\w*", declarator[0]) if declarator else ():
            variable = self._named(name[0].decode()) if name.start() else None
            if variable and isinstance(value := api.constant(variable), int) and value > 0:
                at = place[1] + name.start()
                is_done |= self.texts.edit(place[0], at, str(value), len(name[0]))
        return is_done

    def _spell_character(self, place: Place) -> bool:
        """`'é'` is the number that its bytes make."""
        if not (literal := self._match(rb"'([\x80-\xff]{2,4})'", place)):
            return False
        value = int.from_bytes(literal[1], "big", signed=len(literal[1]) == 4)
        return self.texts.edit(*place, f"({value})", len(literal[0]))

    def _shorten_escape(self, place: Place) -> bool:
        """What is hidden turns into spaces, so the literal is closed before it and opened again."""
        if not (escape := self._match(rb"\\(?:x([0-9a-fA-F]+)|([0-7]{3}))(')?", place)):
            return False
        byte = (int(escape[1], 16) if escape[1] else int(escape[2], 8)) % 256
        if escape[3] and escape.string[: place[1]].endswith(b"'"):
            return self.texts.edit(*place, f"\\{byte:03o}'", len(escape[0]))
        end = escape.end(1 if escape[1] else 2)
        is_closed = self.texts.edit(*place, f'\\{byte:03o}"', end - place[1])
        return is_closed and self.texts.edit(place[0], end, '"')

    def _shield_headers(self) -> bool:
        """The system's headers do not get to see a macro such as `#define int long long`."""
        is_done = False
        for path, text in self.texts.own.items():
            if not (macro := _KEYWORD_MACRO.search(text)):
                continue
            keyword = macro[1].decode()
            for include in _SYSTEM_INCLUDE.finditer(text, macro.end()):
                line = text.count(b"\n", 0, include.start()) + 1
                hide = f'#pragma push_macro("{keyword}")\n#undef {keyword}\n#line {line}\n'
                show = f'\n#pragma pop_macro("{keyword}")\n#line {line + 1}'
                is_done |= self.texts.edit(path, include.start(), hide)
                self.texts.edit(path, include.end(), show)
                self.warnings[path, macro.start(1)] = f"the system's headers keep their '{keyword}'"
        return is_done


def _declaration(cursor: api.Cursor, name: str, typed: bool = True) -> str | None:
    """One for the prelude, where no typedef or enum is known. Unless `typed`, of no parameters."""
    lib = api.library()
    type_ = lib.clang_getCanonicalType(lib.clang_getCursorType(cursor))
    written, noreturn, _ = api.type_spelling(type_).partition("__attribute__((noreturn))")
    if cursor.kind == api.FUNCTION and not (typed and printed.is_plain(written)):
        written = f"__typeof__({_stand_in(lib.clang_getResultType(type_))}) ()"
    elif not printed.is_plain(written):
        return None
    tags = "".join(f"{tag}; " for tag in re.findall(r"\b(?:struct|union) \w+", written))
    storage = "static" if lib.clang_Cursor_getStorageClass(cursor) == api.STATIC else "extern"
    return f"{tags}{storage} __typeof__({written}) {name} {noreturn};"


def _stand_in(result: api.ClangType) -> str:
    lib = api.library()
    if result.kind == TypeKind.ENUM.value:
        result = lib.clang_getEnumDeclIntegerType(lib.clang_getTypeDeclaration(result))
    written = api.type_spelling(lib.clang_getCanonicalType(result))
    return written if printed.is_plain(written) else "void *" if "*" in written else "void"
