"""The tree of a C file as clang understood it, without brackets and implicit conversions.

| Kind of node | `value` | `children` |
|---|---|---|
| number, float, string | what it stands for; a string's characters | |
| name | its `Symbol` | |
| member | the name | the struct, or the pointer to it |
| unary, binary, logical, assign | the operator; `p++` is the postfix one | the operands |
| call | | the function, the arguments |
| subscript, comma, conditional, elvis, cast, va_arg, block-value | | the operands |
| sizeof | the size, unless it varies | the operand |
| literal, list, designated | | the list; the items; designators and the item |
| field, index | the name; the first and the last index | |
| unknown | what it is | the operands |
| refused | why it cannot be translated | its parts |
| function | its `Symbol` | the parameters, the body |
| declaration, extern, typedef | its `Symbol` | lengths; of a variable then its initialiser |
| length | | the length of the array that is its type, which varies |
| block, declarations, if, while, do, switch, default, return | | as written |
| for | | start, test, step and body, each perhaps empty |
| case | | the value, or the least and the greatest; the statement |
| label, goto, label-address | the name | the statement of a label |
| asm | how many are outputs | the operands |
| computed-goto, break, continue, empty | | the address of a computed one |
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from dataflow_frontend.c.types import Signature, Type

# A location is the number of a file, shifted by this much, plus an offset in its bytes.
FILE_SHIFT = 32
_INCREMENTS = ("++", "--", "p++", "p--")


@dataclass(eq=False, slots=True)
class Symbol:
    """A variable or a function. A `private` one is declared `static`, and one that `is_global`
    stands outside functions. `definition` is that of a function, or of a global variable.

    The linker knows it by its `label`. If it `is_weak` and not defined, its address may be null.
    """

    name: str
    label: str
    type: Type
    is_global: bool = True
    is_private: bool = False
    is_constant: bool = False
    is_volatile: bool = False
    is_system: bool = False
    is_weak: bool = False
    returns: bool = True
    definition: Node | None = None

    @property
    def is_static(self) -> bool:
        return self.is_global or self.is_private


@dataclass(eq=False, slots=True)
class Node:
    """`converted` is the type to which its context converts it.

    `first` and `end` are the locations around it and its brackets. `at` is where it starts without
    them, or where a declaration has its name. What a macro adds lies at the macro's call, and then
    `macro` names the one whose text it starts in; it `is_foreign` if a header defines that.
    """

    kind: str
    type: Type
    converted: Type
    value: Any
    at: int
    first: int
    end: int
    macro: str | None
    is_foreign: bool
    is_volatile: bool
    children: list[Node]


def postorder(root: Node) -> Iterator[Node]:
    nodes, stack = [], [root]
    while stack:
        node = stack.pop()
        nodes.append(node)
        stack += node.children
    return reversed(nodes)


def callee_of(node: Node) -> Symbol | None:
    """The function that `node` calls, if it is a call by name."""
    if node.kind != "call":
        return None
    named = node.children[0]
    while named.kind == "unary" and named.value in ("*", "&"):
        named = named.children[0]
    return named.value if is_function(named) else None


def name_called(node: Node) -> str | None:
    callee = callee_of(node)
    return callee.name if callee else None


def is_update(node: Node) -> bool:
    return node.kind == "assign" or (node.kind == "unary" and node.value in _INCREMENTS)


def has_effects(root: Node) -> bool:
    return any(node.kind == "call" or is_update(node) for node in postorder(root))


def is_function(node: Node) -> bool:
    return node.kind == "name" and isinstance(node.value.type, Signature)


def parameters_of(function: Symbol) -> list[Node]:
    """Those of its definition, which has them even without a prototype."""
    assert function.definition
    return function.definition.children[:-1]


def parameter_types(function: Symbol) -> list[Type]:
    return [declaration.value.type for declaration in parameters_of(function)]


def initialiser_of(declaration: Node) -> Node | None:
    last = declaration.children[-1]
    return None if last.kind == "empty" else last


def items_of(node: Node | None) -> list[Node]:
    """The statements that `node` consists of, without braces and empty ones."""
    if node is None or node.kind == "empty":
        return []
    if node.kind in ("block", "declarations"):
        return [item for part in node.children for item in items_of(part)]
    return [node]
