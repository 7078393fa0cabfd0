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
_FIRST_ATTRIBUTE = CursorKind.UNEXPOSED_ATTR.value
_LABEL_NAME = CursorKind.LABEL_REF.value
_NUMBERED = (CursorKind.FOR_STMT.value, CursorKind.GENERIC_SELECTION_EXPR.value)
# For these it matters which macro they come from.
_IN_MACROS = {"if", "call", "binary", "unary", "declaration", "number"}


class Walk:
    def __init__(self, declarations: Declarations) -> None:
        self.lib, self.declarations = api.library(), declarations
        self.locations = declarations.locations
        self.completion = Completion(declarations)

    def function(self, cursor: api.Cursor, body: api.Cursor | Note) -> Node:
        """In place of its `body` it may get what clang finds wrong with that."""
        self.completion.start(cursor)
        numbers = range(self.lib.clang_Cursor_getNumArguments(cursor))
        parts = [self._root(self.lib.clang_Cursor_getArgument(cursor, n)) for n in numbers]
        if isinstance(body, Note):
            parts.append(leaf("block", body.location))
            parts[-1].children = [leaf("refused", body.location, body.message)]
        else:
            parts.append(self._root(body))
        visit = Visit(cursor, self.lib.clang_getCursorExtent(cursor), 0)
        return self._node("function", visit, parts)

    def variable(self, cursor: api.Cursor) -> Node:
        self.completion.start(cursor)
        return self._root(cursor)

    def _root(self, cursor: api.Cursor) -> Node:
        if (tree := self._tree(cursor)).kind == "refused":
            raise Unsupported(tree.value, tree.at)
        return tree

    def _tree(self, root: api.Cursor) -> Node:
        """One call lists all the cursors below `root`, each with its parent."""
        visited: list[tuple[api.Cursor, api.Cursor]] = []

        def note(cursor: api.Cursor, parent: api.Cursor, _: object) -> int:
            kind = cursor.kind
            if kind in _KINDS or _FIRST_EXPRESSION <= kind < _FIRST_ATTRIBUTE:
                visited.append((cursor, parent))
                return api.RECURSE
            return api.CONTINUE

        api.visit(root, note)
        extent_of = self.lib.clang_getCursorExtent
        top = Visit(root, extent_of(root), _identity(root))
        stack: list[Visit] = []
        for cursor, parent in visited:
            above = parent.statement if parent.kind >= _FIRST_EXPRESSION else parent.declaration
            while top.identity != above:
                top = self._close(top, stack.pop())
            identity = cursor.statement if cursor.kind >= _FIRST_EXPRESSION else _identity(cursor)
            # A constant expression is visited twice, the second time as a child of itself.
            if identity != above:
                if cursor.kind in _NUMBERED:
                    numbers = self.completion.numbers[_KINDS[cursor.kind]]
                    numbers.setdefault(identity, len(numbers))
                stack.append(top)
                top = Visit(cursor, extent_of(cursor), identity)
        while stack:
            top = self._close(top, stack.pop())
        return self._node(_KINDS.get(root.kind, "declaration"), top, top.nodes)

    def _close(self, visit: Visit, parent: Visit) -> Visit:
        """Brackets and implicit conversions get no node of their own."""
        cursor, nodes, extent = visit.cursor, visit.nodes, visit.extent
        kind = _KINDS.get(cursor.kind, "unknown")
        if kind == "brackets":
            node, decode = nodes[0], self.locations.decode
            node.first, node.end = decode(extent.first), decode(extent.end)
        elif kind == "unknown" and len(nodes) == 1 and visit.parts[0].extent.first == extent.first:
            node = nodes[0]
            node.converted = self.declarations.qualified(self.lib.clang_getCursorType(cursor))[0]
        else:
            node = self._node(kind, visit, nodes)
        parent.nodes.append(node)
        parent.parts.append(visit)
        return parent

    def _node(self, kind: str, visit: Visit, children: list[Node]) -> Node:
        cursor, extent, locations = visit.cursor, visit.extent, self.locations
        if _FIRST_EXPRESSION <= cursor.kind < _FIRST_STATEMENT:
            type_, is_volatile = self.declarations.qualified(self.lib.clang_getCursorType(cursor))
        else:
            type_, is_volatile = VOID, False
        first, end = locations.decode(extent.first), locations.decode(extent.end)
        macro, foreign = locations.macro(extent.first) if kind in _IN_MACROS else (None, False)
        node = Node(
            kind, type_, type_, None, first, first, end, macro, foreign, is_volatile, children
        )
        try:
            return self.completion.completed(node, visit)
        except Invalid as error:
            # It does no harm in a function that is never called.
            node.kind, node.value, node.children = "refused", str(error), children
            return node


def _identity(cursor: api.Cursor) -> int:
    if cursor.kind >= _FIRST_EXPRESSION:
        identity: int = cursor.statement
    else:
        identity = -cursor.declaration if cursor.kind == _LABEL_NAME else cursor.declaration
    return identity
