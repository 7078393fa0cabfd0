"""The functions of libclang, without the checks of `clang.cindex`.

Its cursors cost several times as much, and a file has a hundred thousand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from ctypes import (
    POINTER,
    PYFUNCTYPE,
    PyDLL,
    Structure,
    byref,
    c_char_p,
    c_double,
    c_int,
    c_longlong,
    c_size_t,
    c_uint,
    c_ulong,
    c_ulonglong,
    c_void_p,
    string_at,
)
from functools import cache
from typing import Any, NamedTuple

from clang import cindex


class Cursor(Structure):
    """`declaration` tells declarations apart, and `statement` statements and expressions."""

    _fields_ = (
        ("kind", c_int),
        ("extra", c_int),
        ("declaration", c_void_p),
        ("statement", c_void_p),
        ("unit", c_void_p),
    )


class ClangType(Structure):
    _fields_ = (("kind", c_int), ("identity", c_void_p), ("unit", c_void_p))


class Location(Structure):
    _fields_ = (("manager", c_void_p), ("options", c_void_p), ("code", c_uint))


class Extent(Structure):
    _fields_ = (("manager", c_void_p), ("options", c_void_p), ("first", c_uint), ("end", c_uint))


class _Ranges(Structure):
    _fields_ = (("count", c_uint), ("first", c_void_p))


class _String(Structure):
    _fields_ = (("data", c_void_p), ("flags", c_uint))


class _Unsaved(Structure):
    _fields_ = (("path", c_char_p), ("text", c_char_p), ("size", c_ulong))


class Diagnostic(NamedTuple):
    message: str
    location: Location
    is_error: bool
    category: str
    notes: list[Diagnostic]


_RESULTS: dict[Any, str] = {
    Cursor: """getTranslationUnitCursor getCursorReferenced getCanonicalCursor getTypeDeclaration
        Cursor_getArgument Cursor_getVarDeclInitializer getCursorDefinition getCursor""",
    ClangType: """getCursorType getCanonicalType getUnqualifiedType getPointeeType getResultType
        getArgType getArrayElementType getEnumDeclIntegerType Type_getValueType""",
    Location: "getCursorLocation getLocationForOffset getDiagnosticLocation",
    Extent: "getCursorExtent",
    _String: """getCursorSpelling getTypeSpelling getFileName getCursorPrettyPrinted
        getUnaryOperatorKindSpelling getBinaryOperatorKindSpelling getDiagnosticSpelling
        getDiagnosticCategoryText""",
    c_char_p: "getCString",
    c_void_p: """Cursor_Evaluate getFile getFileContents getAllSkippedRanges createIndex
        parseTranslationUnit getDiagnosticSetFromTU getDiagnosticInSet getChildDiagnostics""",
    c_longlong: """Type_getSizeOf getArraySize Cursor_getOffsetOfField getEnumConstantDeclValue
        EvalResult_getAsLongLong""",
    c_ulonglong: "EvalResult_getAsUnsigned",
    c_double: "EvalResult_getAsDouble",
}
_INTEGER, _FLOAT = 1, 2
_POSTFIX = (1, 2)
CONTINUE, RECURSE = 1, 2
EXTERN, STATIC = 2, 3
FUNCTION, VARIABLE = cindex.CursorKind.FUNCTION_DECL.value, cindex.CursorKind.VAR_DECL.value
_BLOCK = cindex.CursorKind.COMPOUND_STMT.value
_Visitor = PYFUNCTYPE(c_int, Cursor, Cursor, c_void_p)
_InclusionVisitor = PYFUNCTYPE(None, c_void_p, POINTER(Location), c_uint, c_void_p)
_FieldVisitor = PYFUNCTYPE(c_int, Cursor, c_void_p)


@cache
def library() -> Any:
    lib = PyDLL(cindex.conf.get_filename())
    for result, names in _RESULTS.items():
        for name in names.split():
            getattr(lib, f"clang_{name}").restype = result
    return lib


@cache
def _index() -> c_void_p:
    return c_void_p(library().clang_createIndex(0, 0))


def parse(path: bytes, options: list[bytes], texts: dict[bytes, bytes], flags: int) -> c_void_p:
    """`texts` are read in place of the files at their paths."""
    words = (c_char_p * len(options))(*options)
    files = (_Unsaved * len(texts))(
        *(_Unsaved(name, text, len(text)) for name, text in texts.items())
    )
    arguments = (_index(), path, words, len(words), files, len(files), flags)
    if unit := library().clang_parseTranslationUnit(*arguments):
        return c_void_p(unit)
    raise ValueError("clang refuses its options")


def diagnostics(unit: c_void_p) -> list[Diagnostic]:
    return list(_diagnostics(c_void_p(library().clang_getDiagnosticSetFromTU(unit))))


def _diagnostics(group: c_void_p) -> Iterator[Diagnostic]:
    lib = library()
    for number in range(lib.clang_getNumDiagnosticsInSet(group)):
        each = c_void_p(lib.clang_getDiagnosticInSet(group, number))
        yield Diagnostic(
            text_of(lib.clang_getDiagnosticSpelling(each)),
            lib.clang_getDiagnosticLocation(each),
            lib.clang_getDiagnosticSeverity(each) >= cindex.Diagnostic.Error,
            text_of(lib.clang_getDiagnosticCategoryText(each)),
            list(_diagnostics(c_void_p(lib.clang_getChildDiagnostics(each)))),
        )


def text_of(string: _String) -> str:
    data: bytes = library().clang_getCString(string) or b""
    library().clang_disposeString(string)
    return data.decode(errors="surrogateescape")


def spelling(cursor: Cursor) -> str:
    return text_of(library().clang_getCursorSpelling(cursor))


def type_spelling(type_: ClangType) -> str:
    return text_of(library().clang_getTypeSpelling(type_))


def printed(cursor: Cursor) -> str:
    return text_of(library().clang_getCursorPrettyPrinted(cursor, None))


def unary_operator(cursor: Cursor) -> str:
    """A postfix one is `p++` or `p--`."""
    kind = library().clang_getCursorUnaryOperatorKind(cursor)
    return "p" * (kind in _POSTFIX) + _operator("Unary", kind)


def binary_operator(cursor: Cursor) -> str:
    return _operator("Binary", library().clang_getCursorBinaryOperatorKind(cursor))


@cache
def _operator(arity: str, kind: int) -> str:
    return text_of(getattr(library(), f"clang_get{arity}OperatorKindSpelling")(kind))


def visit(cursor: Cursor, visitor: Callable[[Cursor, Cursor, Any], int]) -> None:
    """`visitor` gets each cursor below and its parent, and says how to go on."""
    library().clang_visitChildren(cursor, _Visitor(visitor), None)


def _collecting(found: list[Cursor]) -> Callable[..., int]:
    def visitor(cursor: Cursor, *_: object) -> int:
        found.append(cursor)
        return CONTINUE

    return visitor


def children(cursor: Cursor) -> list[Cursor]:
    found: list[Cursor] = []
    visit(cursor, _collecting(found))
    return found


def top_level(unit: c_void_p) -> list[Cursor]:
    """The declarations of functions and variables, but for those of the system's headers."""
    found = children(library().clang_getTranslationUnitCursor(unit))
    return [c for c in found if c.kind in (FUNCTION, VARIABLE) and not is_in_system_header(c)]


def is_in_system_header(cursor: Cursor) -> bool:
    lib = library()
    return bool(lib.clang_Location_isInSystemHeader(lib.clang_getCursorLocation(cursor)))


def body_of(function: Cursor) -> Cursor | None:
    parts = children(function) if library().clang_isCursorDefinition(function) else ()
    return next((child for child in reversed(parts) if child.kind == _BLOCK), None)


def inclusions(unit: c_void_p) -> list[tuple[str, int, int]]:
    """Each included file, with the codes of the outermost and the innermost `#include` to it."""
    found = []

    def note(file: int, stack: Any, depth: int, _: object) -> None:
        if depth:
            path = text_of(library().clang_getFileName(c_void_p(file)))
            found.append((path, stack[depth - 1].code, stack[0].code))

    library().clang_getInclusions(unit, _InclusionVisitor(note), None)
    return found


def fields(record: ClangType) -> list[Cursor]:
    found: list[Cursor] = []
    library().clang_Type_visitFields(record, _FieldVisitor(_collecting(found)), None)
    return found


def constant(cursor: Cursor) -> int | float | None:
    """What clang computes for an expression, if that is a number."""
    lib = library()
    result = c_void_p(lib.clang_Cursor_Evaluate(cursor))
    if not result:
        return None
    kind, number = lib.clang_EvalResult_getKind(result), None
    if kind == _FLOAT:
        number = lib.clang_EvalResult_getAsDouble(result)
    elif kind == _INTEGER and lib.clang_EvalResult_isUnsignedInt(result):
        number = lib.clang_EvalResult_getAsUnsigned(result)
    elif kind == _INTEGER:
        number = lib.clang_EvalResult_getAsLongLong(result)
    lib.clang_EvalResult_dispose(result)
    return number


def contents(unit: c_void_p, file: int) -> bytes:
    size = c_size_t()
    data = library().clang_getFileContents(unit, c_void_p(file), byref(size))
    return string_at(data, size.value) if data else b""


def skipped_ranges(unit: c_void_p) -> list[Extent]:
    """What `#if` has left out."""
    ranges = _Ranges.from_address(library().clang_getAllSkippedRanges(unit))
    return list((Extent * ranges.count).from_address(ranges.first)) if ranges.count else []
