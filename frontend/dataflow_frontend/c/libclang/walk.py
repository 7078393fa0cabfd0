"""clang's cursors as the nodes of `syntax`."""

from __future__ import annotations

from clang.cindex import CursorKind

from dataflow_frontend.c.libclang import api
from dataflow_frontend.c.libclang.declarations import Declarations
from dataflow_frontend.c.libclang.messages import Note
from dataflow_frontend.c.libclang.nodes import Completion, Unsupported, Visit, leaf
from dataflow_frontend.c.syntax import Node
from dataflow_frontend.c.types import VOID, Invalid

_KEYWORDS = "if while do for switch case default label goto break continue return asm"
_KINDS = {
    CursorKind[cursor].value: kind
    for kind, cursors in {
        "number": "INTEGER_LITERAL CHARACTER_LITERAL CXX_BOOL_LITERAL_EXPR",
        "float": "FLOATING_LITERAL",
        "string": "STRING_LITERAL",
        "name": "DECL_REF_EXPR",
        "member": "MEMBER_REF_EXPR",
        "unary": "UNARY_OPERATOR",
        "binary": "BINARY_OPERATOR COMPOUND_ASSIGNMENT_OPERATOR",
        "call": "CALL_EXPR",
        "subscript": "ARRAY_SUBSCRIPT_EXPR",
        "conditional": "CONDITIONAL_OPERATOR",
        "cast": "CSTYLE_CAST_EXPR",
        "block-value": "StmtExpr",
        "sizeof": "CXX_UNARY_EXPR",
        "generic": "GENERIC_SELECTION_EXPR",
        "literal": "COMPOUND_LITERAL_EXPR",
        "list": "INIT_LIST_EXPR",
        "brackets": "PAREN_EXPR",
        "unknown": "UNEXPOSED_EXPR IMAGINARY_LITERAL CXX_NULL_PTR_LITERAL_EXPR",
        "field": "MEMBER_REF",
        "label-name": "LABEL_REF",
        "declaration": "VAR_DECL",
        "typedef": "TYPEDEF_DECL",
        "block": "COMPOUND_STMT",
        "declarations": "DECL_STMT UNEXPOSED_STMT",
        "computed-goto": "INDIRECT_GOTO_STMT",
        "label-address": "ADDR_LABEL_EXPR",
        "empty": "NULL_STMT",
        **{word: f"{word.upper()}_STMT" for word in _KEYWORDS.split()},
    }.items()
    for cursor in cursors.split()
}
_FIRST_EXPRESSION = CursorKind.UNEXPOSED_EXPR.value
_FIRST_STATEMENT = CursorKind.UNEXPOSED_STMT.value
_VISITED = {*_KINDS, *range(_FIRST_EXPRESSION, CursorKind.UNEXPOSED_ATTR.value)}
_LABEL_NAME = CursorKind.LABEL_REF.value
_NUMBERED = (CursorKind.FOR_STMT.value, CursorKind.GENERIC_SELECTION_EXPR.value)
# For these it matters which macro they come from.
_IN_MACROS = {"if", "call", "binary", "unary", "declaration", "number"}


class Walk:
    def __init__(self, declarations: Declarations) -> None:
        self.lib, self.completion = api.library(), Completion(declarations)
        self._type_of, self._qualified = self.lib.clang_getCursorType, declarations.qualified
        self._decode, self._macro = declarations.locations.decode, declarations.locations.macro

    def function(self, cursor: api.Cursor, body: api.Cursor | Note) -> Node:
        """In place of its `body` it may get what clang finds wrong with that."""
        self.completion.start(cursor)
        visit = Visit(cursor, cursor.kind, self.lib.clang_getCursorExtent(cursor), 0)
        numbers, parts = range(self.lib.clang_Cursor_getNumArguments(cursor)), visit.nodes
        parts += (self._root(self.lib.clang_Cursor_getArgument(cursor, n)) for n in numbers)
        if isinstance(body, Note):
            parts.append(leaf("block", body.location))
            parts[-1].children = [leaf("refused", body.location, body.message)]
        else:
            parts.append(self._root(body))
        return self._node("function", visit)

    def variable(self, cursor: api.Cursor) -> Node:
        self.completion.start(cursor)
        return self._root(cursor)

    def _root(self, cursor: api.Cursor) -> Node:
        if (tree := self._tree(cursor)).kind == "refused":
            raise Unsupported(tree.value, tree.at)
        return tree

    def _tree(self, root: api.Cursor) -> Node:
        """One call visits all the cursors below `root`, each with its parent."""
        visited: list[tuple[api.Cursor, api.Cursor]] = []

        def note(cursor: api.Cursor, parent: api.Cursor, _: object) -> int:
            if cursor.kind in _VISITED:
                visited.append((cursor, parent))
                return api.RECURSE
            return api.CONTINUE

        api.visit(root, note)
        extent_of, close = self.lib.clang_getCursorExtent, self._close
        top = Visit(root, root.kind, extent_of(root), _identity(root))
        stack: list[Visit] = []
        for cursor, parent in visited:
            kind = cursor.kind
            above = parent.statement if parent.kind >= _FIRST_EXPRESSION else parent.declaration
            while top.identity != above:
                top = close(top, stack.pop())
            identity = cursor.statement if kind >= _FIRST_EXPRESSION else _identity(cursor)
            # A constant expression is visited twice, the second time as a child of itself.
            if identity != above:
                if kind in _NUMBERED:
                    numbers = self.completion.numbers[_KINDS[kind]]
                    numbers.setdefault(identity, len(numbers))
                stack.append(top)
                top = Visit(cursor, kind, extent_of(cursor), identity)
        while stack:
            top = close(top, stack.pop())
        return self._node(_KINDS.get(root.kind, "declaration"), top)

    def _close(self, visit: Visit, parent: Visit) -> Visit:
        """Brackets and implicit conversions get no node of their own."""
        kind, nodes = _KINDS.get(visit.kind, "unknown"), visit.nodes
        if kind == "unknown" and len(nodes) == 1 and visit.parts[0].first == visit.first:
            node = nodes[0]
            node.converted = self._qualified(self._type_of(visit.cursor))[0]
        elif kind == "brackets":
            node = nodes[0]
            node.first, node.end = self._decode(visit.first), self._decode(visit.end)
        else:
            node = self._node(kind, visit)
        parent.nodes.append(node)
        parent.parts.append(visit)
        return parent

    def _node(self, kind: str, visit: Visit) -> Node:
        if _FIRST_EXPRESSION <= visit.kind < _FIRST_STATEMENT:
            type_, is_volatile = self._qualified(self._type_of(visit.cursor))
        else:
            type_, is_volatile = VOID, False
        first, end, parts = self._decode(visit.first), self._decode(visit.end), visit.nodes
        macro, foreign = self._macro(visit.first) if kind in _IN_MACROS else (None, False)
        node = Node(kind, type_, type_, None, first, first, end, macro, foreign, is_volatile, parts)
        complete = self.completion.steps.get(kind)
        try:
            return (complete and complete(node, visit)) or node
        except Invalid as error:
            # It does no harm in a function that is never called.
            node.kind, node.value, node.children = "refused", str(error), parts
            return node


def _identity(cursor: api.Cursor) -> int:
    if cursor.kind >= _FIRST_EXPRESSION:
        identity: int = cursor.statement
    else:
        identity = -cursor.declaration if cursor.kind == _LABEL_NAME else cursor.declaration
    return identity
