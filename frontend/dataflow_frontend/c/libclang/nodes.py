"""What each kind of node needs beyond its type, its place and its children."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from clang.cindex import CursorKind

from dataflow_frontend.c.libclang import api, printed
from dataflow_frontend.c.libclang.declarations import Declarations
from dataflow_frontend.c.syntax import Node, Symbol, has_effects, is_update, name_called, postorder
from dataflow_frontend.c.types import (
    LONG,
    VOID,
    Array,
    Invalid,
    Pointer,
    Signature,
    Type,
    arrays_in,
    decayed,
    size_of,
)
from dataflow_frontend.ir.arithmetic import COMPARISONS
from dataflow_frontend.ir.types import Integer

_BINARY_KINDS = {"&&": "logical", "||": "logical", ",": "comma"}
_FOLDED = ("__builtin_constant_p", "__builtin_inf", "__builtin_huge_val", "__builtin_nan")
_REFUSED_ATTRIBUTES = {"cleanup", "constructor", "destructor", "ifunc"}
_ENUMERATOR = CursorKind.ENUM_CONSTANT_DECL.value
_MAY_NEED_VARIABLES = {"call", "conditional", "elvis", "logical", "block-value"}


class Unsupported(Exception):
    """Its arguments are a message and a location."""


class Visit:
    """A cursor whose children are being read: `parts` are theirs, and `nodes` what came of them."""

    __slots__ = ("cursor", "end", "first", "identity", "kind", "nodes", "parts")

    def __init__(self, cursor: api.Cursor, kind: int, extent: api.Extent, identity: int) -> None:
        self.cursor, self.kind, self.identity = cursor, kind, identity
        self.first, self.end = extent.first, extent.end
        self.parts: list[Visit] = []
        self.nodes: list[Node] = []


class Completion:
    """`numbers` counts the `for`s and the `_Generic`s of the function at hand, as they start.

    One of the `steps` changes its node, or gives another in its place.
    """

    def __init__(self, declarations: Declarations) -> None:
        self.lib, self.declarations = api.library(), declarations
        self.locations = declarations.locations
        self.start(api.Cursor())
        self.steps: dict[str, Callable[[Node, Visit], Node | None]] = {
            **dict.fromkeys(("number", "float"), self._constant),
            **dict.fromkeys(("member", "field", "label", "label-name"), self._spelled),
            **dict.fromkeys(("goto", "label-address"), self._jump),
            **dict.fromkeys(("cast", "literal"), self._last_operand),
            **dict.fromkeys(("declaration", "function"), self._declaration),
            "sizeof": self._size,
            "string": self._string,
            "name": self._name,
            "unary": self._unary,
            "binary": self._binary,
            "call": self._call,
            "generic": self._generic,
            "unknown": self._unknown,
            "typedef": self._typedef,
            "for": self._for,
            "case": self._case,
            "asm": self._assembly,
        }

    def start(self, function: api.Cursor) -> None:
        self._function = function
        self.numbers: dict[str, dict[int, int]] = {"for": {}, "generic": {}}
        self._printed: dict[str, list[list[str]]] = {}

    def _parts(self, node: Node, visit: Visit) -> list[str]:
        """Of a `for` or a `_Generic`, as clang prints them."""
        if node.kind not in self._printed:
            text = api.printed(self._function)
            keyword = "for" if node.kind == "for" else "_Generic"
            self._printed[node.kind] = list(printed.parts(text, keyword))
        found, number = self._printed[node.kind], self.numbers[node.kind][visit.identity]
        return found[number] if number < len(found) else []

    def _constant(self, node: Node, visit: Visit) -> None:
        number = api.constant(visit.cursor)
        if number is not None:
            node.kind = "float" if isinstance(number, float) else "number"
            node.value, node.children = number, []

    def _size(self, node: Node, visit: Visit) -> None:
        """An operand that is not evaluated stays only if it has a bearing on names."""
        operands = node.children = _once_each(node, visit)
        self._constant(node, visit)
        parts = (each for operand in operands for each in postorder(operand))
        if any(each.kind in _MAY_NEED_VARIABLES or is_update(each) for each in parts):
            node.kind, node.children = "sizeof", operands

    def _spelled(self, node: Node, visit: Visit) -> None:
        """A member without a name is spelled as a description of its type."""
        name = api.spelling(visit.cursor)
        node.value = "" if "(" in name else name

    def _jump(self, node: Node, _: Visit) -> None:
        node.value = node.children.pop().value

    def _last_operand(self, node: Node, visit: Visit) -> Node:
        """Those before it are part of the type, and are evaluated first."""
        if len(node.children) > 1:
            *parts, operand = _once_each(node, visit)
            node.children = [operand]
            for part in _with_effects(node.type, parts):
                node = replace(node, kind="comma", children=[part, node])
        return node

    def _string(self, node: Node, visit: Visit) -> None:
        assert isinstance(node.type, Array)
        node.value = printed.characters(api.spelling(visit.cursor), 8 * size_of(node.type.element))

    def _name(self, node: Node, visit: Visit) -> None:
        declared = self.lib.clang_getCursorReferenced(visit.cursor)
        if declared.kind == _ENUMERATOR:
            self._constant(node, visit)
        else:
            node.value = self.declarations.symbol(declared)
            # libclang gives a parameter `int p[]` the type of an array.
            if isinstance(node.value.type, Pointer):
                node.type = node.converted = node.value.type

    def _unary(self, node: Node, visit: Visit) -> Node | None:
        node.value = api.unary_operator(visit.cursor)
        return node.children[0] if node.value == "__extension__" else None

    def _binary(self, node: Node, visit: Visit) -> None:
        node.value = op = api.binary_operator(visit.cursor)
        assigns = op.endswith("=") and op not in COMPARISONS
        node.kind = "assign" if assigns else _BINARY_KINDS.get(op, "binary")

    def _call(self, node: Node, visit: Visit) -> None:
        if (name_called(node) or "").startswith(_FOLDED):
            self._constant(node, visit)

    def _generic(self, node: Node, visit: Visit) -> Node | None:
        """libclang does not say which association is chosen."""
        choices = [each for each in node.children[1:] if each.type is node.type]
        if len(choices) == 1:
            return choices[0]
        if not any(map(has_effects, choices)):
            self._constant(node, visit)
        if node.kind != "generic":
            return None
        types = [part.partition(":")[0] for part in self._parts(node, visit)[1:]]
        tested = self.lib.clang_getCursorType(visit.parts[0].cursor)
        forms = (tested, self.lib.clang_getCanonicalType(tested))
        spellings = {api.type_spelling(form) for form in forms}
        chosen = printed.association(types, spellings)
        if chosen is None or len(types) != len(node.children) - 1:
            raise Invalid("libclang does not tell which result of this _Generic is meant")
        return node.children[1 + chosen]

    def _unknown(self, node: Node, visit: Visit) -> Node | None:
        word, children = self.locations.word(visit.first), node.children
        if len(children) == 4 and visit.parts[0].first == visit.first:
            node.kind, node.children = "elvis", [children[0], children[3]]
        elif word == "__builtin_va_arg":
            node.kind, node.children = "va_arg", children[-1:]
        elif word == "__builtin_choose_expr":
            return children[1 if api.constant(visit.parts[0].cursor) else 2]
        elif node.type is VOID and len(children) > 1 and not word.startswith("__"):
            node.kind, node.children = "designated", [*self._designators(visit), children[-1]]
        else:
            node.value, node.children = (
                word or "literal",
                [c for c in children if c.kind != "field"],
            )
            if "atomic" not in word and not has_effects(node):
                self._constant(node, visit)
        return None

    def _designators(self, visit: Visit) -> list[Node]:
        found: list[Node] = []
        for number, (node, part) in enumerate(zip(visit.nodes[:-1], visit.parts, strict=False)):
            if node.kind != "field":
                index = api.constant(part.cursor)
                previous = visit.parts[number - 1].end
                if number and b"..." in self.locations.between(previous, part.first):
                    found[-1].value = (found[-1].value[0], index)
                    continue
                node.kind, node.value, node.children = "index", (index, index), []
            found.append(node)
        return found

    def _declaration(self, node: Node, visit: Visit) -> None:
        lib, cursor = self.lib, visit.cursor
        node.value = symbol = self.declared(cursor)
        node.at = self.locations.decode(lib.clang_getCursorLocation(cursor).code)
        if node.kind == "function":
            return
        has_value = not lib.clang_Cursor_isNull(lib.clang_Cursor_getVarDeclInitializer(cursor))
        *node.children, value = (
            node.children if has_value else [*node.children, leaf("empty", node.at)]
        )
        if symbol.is_global and not has_value:
            is_extern = lib.clang_Cursor_getStorageClass(cursor) == api.EXTERN
            if is_extern or {"alias", "weakref"} & self.declarations.attributes(cursor):
                node.kind = "extern"
        # libclang gives `typeof(p)` of a parameter `int p[]` as an array.
        if has_value and isinstance(symbol.type, Array | Signature):
            is_pointer = value.kind not in ("list", "string", "literal")
            symbol.type = decayed(symbol.type) if is_pointer else symbol.type
        self._typedef(node, visit)
        node.children.append(value)

    def declared(self, cursor: api.Cursor) -> Symbol:
        if refused := sorted(_REFUSED_ATTRIBUTES & self.declarations.attributes(cursor)):
            location = self.locations.decode(self.lib.clang_getCursorLocation(cursor).code)
            raise Unsupported(f"the attribute '{refused[0]}' is not supported", location)
        return self.declarations.symbol(cursor)

    def _typedef(self, node: Node, visit: Visit) -> None:
        """Keep the lengths that vary, with their arrays as types. They come innermost first."""
        if not node.children:
            return
        declared = self.declarations.qualified(self.lib.clang_getCursorType(visit.cursor))[0]
        arrays = [each for each in arrays_in(declared) if each.varies or each.length is not None]
        lengths, node.children = node.children[::-1], []
        for array, length in zip(arrays, lengths, strict=False):
            if array.varies and isinstance(length.type, Integer):
                node.children.append(replace(length, kind="length", type=array, children=[length]))
        kept = {length.children[0] for length in node.children}
        if _with_effects(declared, [length for length in lengths if length not in kept]):
            raise Invalid("side effects inside a typeof are not supported")

    def _for(self, node: Node, visit: Visit) -> None:
        """libclang leaves out the parts that are empty, and does not say which."""
        *given, body = node.children
        present = [bool(given)] * 3
        if len(given) in (1, 2):
            present = list(map(bool, self._parts(node, visit)))
        if len(present) != 3 or sum(present) != len(given):
            raise Invalid("the parts of this 'for' cannot be told apart")
        node.children = [
            *(given.pop(0) if each else leaf("empty", node.at) for each in present),
            body,
        ]

    def _case(self, node: Node, visit: Visit) -> None:
        """libclang computes with 64 bits, so a wider value is left to the translation."""
        for label, part in zip(node.children[:-1], visit.parts, strict=False):
            types = (each.type for each in postorder(label))
            if not any(isinstance(type_, Integer) and type_.bits > LONG.bits for type_ in types):
                self._constant(label, part)

    def _assembly(self, node: Node, visit: Visit) -> None:
        if self.lib.clang_Cursor_isGCCAssemblyHasGoto(visit.cursor):
            raise Invalid("'asm goto' is not supported")
        node.value = self.lib.clang_Cursor_getGCCAssemblyNumOutputs(visit.cursor)
        node.children = [child for child in node.children if child.kind != "string"]


def _once_each(node: Node, visit: Visit) -> list[Node]:
    """Its children. libclang may list a length that varies twice."""
    identities = (part.identity for part in visit.parts)
    return list(dict(zip(identities, node.children, strict=True)).values())


def _with_effects(type_: Type, parts: list[Node]) -> list[Node]:
    """C evaluates the parts of a type whose size varies."""
    is_evaluated = any(array.varies for array in arrays_in(type_))
    return list(filter(has_effects, parts)) if is_evaluated else []


def leaf(kind: str, at: int, value: str | None = None) -> Node:
    return Node(kind, VOID, VOID, value, at, at, at, None, False, False, [])
