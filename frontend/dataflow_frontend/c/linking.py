"""Making one of the symbols that stand for one thing: in several files, or by several names."""

from __future__ import annotations

from dataflow_frontend.c.files import Files
from dataflow_frontend.c.syntax import Node, Symbol, initialiser_of, postorder
from dataflow_frontend.c.types import Array, Record, Signature, Type, size_of

_DECLARED, _TENTATIVE, _DEFINED = range(3)


def link(trees: list[Node], files: Files, is_one_file: bool = False) -> list[Node]:
    """Gives `trees` with one symbol for each label: that of its definition, if it has one."""

    def is_shared(symbol: Symbol) -> bool:
        return symbol.is_global and (is_one_file or not symbol.is_private)

    chosen: dict[str, Node] = {}
    kept = []
    for tree in trees:
        symbol: Symbol = tree.value
        earlier = chosen.setdefault(symbol.label, tree) if is_shared(symbol) else None
        if earlier and earlier is not tree and _strength(earlier) == _strength(tree) == _DEFINED:
            # An `inline` function stands in every file that includes its header.
            if not (tree.kind == "function" and files.is_included(tree.at)):
                where = "twice" if is_one_file else "in more than one file"
                raise files.error(f"'{symbol.label}' is defined {where}", tree.at)
            continue
        if earlier and _strength(tree) > _strength(earlier):
            chosen[symbol.label] = tree
        kept.append(tree)
    undefined: dict[str, Symbol] = {}
    for node in (node for tree in kept for node in postorder(tree)):
        if isinstance(own := node.value, Symbol) and is_shared(own):
            found = chosen.get(own.label)
            node.value = symbol = found.value if found else undefined.setdefault(own.name, own)
            symbol.returns &= own.returns
            if not _agree(own.type, symbol.type):
                raise files.error(f"'{own.label}' is declared with two different types", node.at)
    return kept


def _strength(tree: Node) -> int:
    if tree.kind == "function" or initialiser_of(tree):
        return _DEFINED
    return _DECLARED if tree.kind == "extern" else _TENTATIVE


def _agree(one: Type, other: Type) -> bool:
    """Whether a value of the one can be taken for a value of the other."""
    is_scalar = not isinstance(one, Array | Record | Signature)
    return type(one) is type(other) and not (is_scalar and size_of(one) != size_of(other))
