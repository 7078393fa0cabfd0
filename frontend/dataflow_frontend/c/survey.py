"""What has to be known of a function or an initialiser before it is translated."""

from __future__ import annotations

from dataflow_frontend.c.syntax import Node, Symbol, callee_of, is_update, postorder
from dataflow_frontend.c.types import Array, Record, Signature

_OTHERS = {"declaration", "label", "label-address", "asm", "refused"}


class Survey:
    """`met` has the `static` locals that it declares and the functions that it calls, in order.

    `named` is what it names other than to call it, and `read` what it does more with than assign.
    `loop_labels` have a `goto` after them. Unless it `is_whole`, a part was refused.
    """

    def __init__(self, root: Node) -> None:
        self.met: list[Symbol] = []
        self.declared: list[Symbol] = []
        self.labels: list[Node] = []
        self.loop_labels: set[str] = set()
        self.label_addresses: dict[str, None] = {}
        self.assigned: set[Symbol] = set()
        self.is_whole = True
        names: dict[Node, None] = {}
        decaying: dict[Node, None] = {}
        overwritten: set[Node] = set()
        for node in postorder(root):
            kind = node.kind
            if kind == "name":
                names[node] = None
            elif kind == "call":
                self._call(node, names, decaying)
            elif is_update(node):
                self.assigned.update(_root(node.children[0]))
                if node.value == "=":
                    overwritten.add(node.children[0])
            elif kind == "unary" and node.value == "&":
                decaying[node.children[0]] = None
            elif kind == "subscript":
                for operand in node.children:
                    decaying.pop(operand, None)
            elif kind in _OTHERS:
                self._other(node)
            if isinstance(node.type, Array):
                decaying[node] = None
        if self.labels:
            self._find_loops(root)
        self.addressed = {symbol for node in decaying for symbol in _root(node)}
        self.named = dict.fromkeys(node.value for node in names)
        self.read = {node.value for node in names if node not in overwritten}
        self.called = [each for each in self.met if isinstance(each.type, Signature)]

    def _call(self, node: Node, names: dict[Node, None], decaying: dict[Node, None]) -> None:
        if callee := callee_of(node):
            self.met.append(callee)
            names.pop(next(postorder(node.children[0])))
            for argument in node.children[1:] if callee.name == "scanf" else ():
                # It keeps no pointer, so this is only an assignment.
                if argument.kind == "unary" and argument.children[0].kind == "name":
                    decaying.pop(argument.children[0], None)
                    self.assigned.add(argument.children[0].value)

    def _other(self, node: Node) -> None:
        if node.kind == "declaration":
            self.declared.append(node.value)
            if node.value.is_private and not node.value.is_global:
                node.value.definition = node
                self.met.append(node.value)
        elif node.kind == "label":
            self.labels.append(node)
        elif node.kind == "label-address":
            self.label_addresses[node.value] = None
            self.loop_labels.add(node.value)
        elif node.kind == "asm":
            self.assigned.update(s for output in node.children[: node.value] for s in _root(output))
        else:
            self.is_whole = False

    def _find_loops(self, root: Node) -> None:
        seen, pending = set(), [root]
        while pending:
            node = pending.pop()
            pending += reversed(node.children)
            if node.kind == "label":
                seen.add(node.value)
            elif node.kind == "goto" and node.value in seen:
                self.loop_labels.add(node.value)

    def changes(self, symbol: Symbol) -> bool:
        """Whether a variable may be assigned, also through a pointer."""
        return symbol in self.assigned or symbol in self.addressed


def _root(node: Node) -> tuple[Symbol, ...]:
    """The variable that `node` is a part of, if any."""
    while node.kind in ("member", "subscript"):
        wholes = [each for each in node.children if isinstance(each.type, Array | Record)]
        if not wholes:
            return ()
        node = wholes[0]
    return (node.value,) if node.kind == "name" else ()
