"""clang's types and declarations as those of `types` and `syntax`, each made once."""

from __future__ import annotations

import re
from collections.abc import Set

from clang.cindex import CursorKind, LinkageKind, TypeKind

from dataflow_frontend.c.libclang import api
from dataflow_frontend.c.libclang.locations import Locations
from dataflow_frontend.c.names import EXITS, as_written
from dataflow_frontend.c.prototypes import LIBRARY
from dataflow_frontend.c.syntax import Symbol
from dataflow_frontend.c.types import (
    BOOL,
    VOID,
    Array,
    Member,
    Pointer,
    Record,
    Signature,
    Type,
    Unmodelled,
    decayed,
)
from dataflow_frontend.ir.types import Float, Integer


def _kinds(names: str) -> set[int]:
    return {TypeKind[name].value for name in names.split()}


_SIGNED = _kinds("CHAR_S SCHAR WCHAR SHORT INT LONG LONGLONG INT128")
_UNSIGNED = _kinds("CHAR_U UCHAR CHAR16 CHAR32 USHORT UINT ULONG ULONGLONG UINT128")
_FLOATS = _kinds("FLOAT DOUBLE")
_ARRAYS = _kinds("CONSTANTARRAY INCOMPLETEARRAY VARIABLEARRAY")
_FUNCTIONS = _kinds("FUNCTIONPROTO FUNCTIONNOPROTO")
_NOTHING = _kinds("VOID INVALID")
_ATTRIBUTES = range(CursorKind.UNEXPOSED_ATTR.value, CursorKind.PREPROCESSING_DIRECTIVE.value)
_NONE: frozenset[str] = frozenset()
_TARGET = re.compile(r'\b(?:asm|alias|weakref) ?\("(\w+)"\)')


class Declarations:
    def __init__(self, locations: Locations) -> None:
        self.lib, self.locations = api.library(), locations
        self.has_aliases = False
        self._symbols: dict[int, Symbol] = {}
        self._written: dict[int | None, tuple[Type, bool]] = {}
        self._canonical: dict[int | None, Type] = {}
        self._without_members: list[tuple[Record, api.ClangType]] = []
        # The functions that a system header defines and the program names.
        self.borrowed: list[api.Cursor] = []

    def qualified(self, written: api.ClangType) -> tuple[Type, bool]:
        """A type, and whether it is volatile."""
        known = self._written.get(written.identity)
        if known is None:
            canonical = self.lib.clang_getCanonicalType(written)
            is_volatile = bool(self.lib.clang_isVolatileQualifiedType(canonical))
            known = self._written[written.identity] = self._type(canonical), is_volatile
        return known

    def _type(self, type_: api.ClangType) -> Type:
        type_ = self.lib.clang_getCanonicalType(type_)
        if type_.identity:
            type_ = self.lib.clang_getUnqualifiedType(type_)
        if type_.identity not in self._canonical:
            self._canonical[type_.identity] = self._new_type(type_)
        return self._canonical[type_.identity]

    def _new_type(self, type_: api.ClangType) -> Type:
        lib, kind = self.lib, type_.kind
        if kind in _NOTHING:
            return VOID
        if kind == TypeKind.BOOL.value:
            return BOOL
        if kind == TypeKind.POINTER.value:
            return Pointer(self._type(lib.clang_getPointeeType(type_)))
        if kind == TypeKind.ENUM.value:
            return self._type(lib.clang_getEnumDeclIntegerType(lib.clang_getTypeDeclaration(type_)))
        if kind == TypeKind.ATOMIC.value:
            return self._type(lib.clang_Type_getValueType(type_))
        if kind in _ARRAYS:
            length = lib.clang_getArraySize(type_)
            element = self._type(lib.clang_getArrayElementType(type_))
            return Array(
                element, None if length < 0 else length, kind == TypeKind.VARIABLEARRAY.value
            )
        if kind in _FUNCTIONS:
            return self._signature(type_)
        # The type of a builtin's name has no size, and libclang crashes if it is asked for one.
        is_sized = kind != TypeKind.UNEXPOSED.value or "BitInt" in api.type_spelling(type_)
        size = max(0, lib.clang_Type_getSizeOf(type_)) if is_sized else 0
        if kind in _SIGNED or kind in _UNSIGNED:
            return Integer(8 * size, kind in _SIGNED)
        if kind == TypeKind.RECORD.value:
            is_union = lib.clang_getTypeDeclaration(type_).kind == CursorKind.UNION_DECL.value
            self._without_members.append((record := Record(size, is_union), type_))
            return record
        return Float(size) if kind in _FLOATS else Unmodelled(size)

    def _signature(self, type_: api.ClangType) -> Signature:
        lib = self.lib
        result = self._type(lib.clang_getResultType(type_))
        if type_.kind == TypeKind.FUNCTIONNOPROTO.value:
            return Signature(result)
        numbers = range(lib.clang_getNumArgTypes(type_))
        parameters = tuple(decayed(self._type(lib.clang_getArgType(type_, n))) for n in numbers)
        return Signature(result, parameters, bool(lib.clang_isFunctionTypeVariadic(type_)))

    def members(self) -> list[tuple[Record, list[Member]]]:
        """They are kept apart from their records, so that no type nests deeply when pickled."""
        lib, found = self.lib, []
        while self._without_members:
            record, type_ = self._without_members.pop()
            members = []
            for cursor in api.fields(type_):
                inner = lib.clang_getCursorType(cursor)
                declared = lib.clang_getTypeDeclaration(inner)
                name = (
                    "" if lib.clang_Cursor_isAnonymousRecordDecl(declared) else api.spelling(cursor)
                )
                width = lib.clang_getFieldDeclBitWidth(cursor)
                if name or width < 0:
                    offset = lib.clang_Cursor_getOffsetOfField(cursor)
                    members.append(
                        Member(name, self._type(inner), offset, width if width > 0 else None)
                    )
            found.append((record, members))
        return found

    def symbol(self, cursor: api.Cursor) -> Symbol:
        """What a declaration declares. All declarations of one thing give the same."""
        if cursor.declaration not in self._symbols:
            first = self.lib.clang_getCanonicalCursor(cursor)
            if first.declaration not in self._symbols:
                self._symbols[first.declaration] = self._new_symbol(first)
            symbol = self._symbols[cursor.declaration] = self._symbols[first.declaration]
            self._learn(symbol, cursor)
        return self._symbols[cursor.declaration]

    def _new_symbol(self, first: api.Cursor) -> Symbol:
        lib = self.lib
        linkage = lib.clang_getCursorLinkage(first)
        name = as_written(api.spelling(first))
        symbol = Symbol(name, name, VOID, linkage > LinkageKind.NO_LINKAGE.value)
        symbol.is_private = lib.clang_Cursor_getStorageClass(first) == api.STATIC
        symbol.is_system = symbol.is_global and api.is_in_system_header(first)
        if symbol.is_system and first.kind == api.FUNCTION:
            definition = lib.clang_getCursorDefinition(first)
            if definition.kind == first.kind and api.is_in_system_header(definition):
                self.borrowed.append(definition)
        return symbol

    def _learn(self, symbol: Symbol, cursor: api.Cursor) -> None:
        """A later declaration may complete a type."""
        written = self.lib.clang_getCursorType(cursor)
        type_, symbol.is_volatile = self.qualified(written)
        canonical = self.lib.clang_getCanonicalType(written)
        symbol.is_constant = bool(self.lib.clang_isConstQualifiedType(canonical))
        if cursor.kind == CursorKind.PARM_DECL.value and isinstance(type_, Array | Signature):
            type_, symbol.is_constant, symbol.is_volatile = decayed(type_), False, False
        if not _says_less(type_, symbol.type):
            symbol.type = type_
        attributes = self.attributes(cursor) if symbol.is_global else _NONE
        if isinstance(type_, Signature):
            is_marked = api.type_spelling(canonical).endswith("__attribute__((noreturn))")
            symbol.returns &= not (is_marked or {"Noreturn", "noreturn"} & attributes)
        if attributes and not symbol.is_system:
            self._link_as_told(symbol, cursor, attributes)

    def _link_as_told(self, symbol: Symbol, cursor: api.Cursor, attributes: Set[str]) -> None:
        """`asm("g")`, `alias("g")` and `weakref("g")` make it another name of `g`."""
        symbol.is_weak |= bool({"weak", "weakref"} & attributes)
        symbol.is_private &= "weakref" not in attributes
        # By such names glibc's inline functions call the ones that they replace.
        is_plain = not (symbol.name.startswith("__") or api.body_of(cursor))
        if is_plain and (target := _TARGET.search(api.printed(cursor))):
            symbol.label, self.has_aliases = as_written(target[1]), True
            if isinstance(symbol.type, Signature) and symbol.label in (*LIBRARY, *EXITS):
                symbol.name = symbol.label

    def attributes(self, cursor: api.Cursor) -> Set[str]:
        if not self.lib.clang_Cursor_hasAttrs(cursor):
            return _NONE
        found = (child for child in api.children(cursor) if child.kind in _ATTRIBUTES)
        codes = (self.lib.clang_getCursorLocation(child).code for child in found)
        return {self.locations.word(code).strip("_") for code in codes}


def _says_less(later: Type, known: Type) -> bool:
    """Whether `known` has a length or a prototype that must be kept."""
    if isinstance(later, Array) and isinstance(known, Array):
        return known.length is not None
    if isinstance(later, Signature) and isinstance(known, Signature):
        return later.parameters is None and known.parameters is not None
    return False
