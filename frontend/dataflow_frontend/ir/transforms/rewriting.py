"""Changes to statements. All but `rewritten` are made in place."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import replace
from itertools import chain

from dataflow_frontend.ir.actions import StorageDead, StorageLive, Store
from dataflow_frontend.ir.expressions import Expr, Opaque, Var
from dataflow_frontend.ir.places import Address, AddressOf, Load
from dataflow_frontend.ir.statements import (
    Block,
    Branch,
    DoWhile,
    Halt,
    If,
    Return,
    Simple,
    Statement,
    While,
    blocks_of,
    expressions_of,
    walk,
)

UNSPECIFIED_ORDER = "unspecified_order"


def change_expressions(statement: Statement, change: Callable[[Expr], Expr]) -> None:
    """Those of `statement` itself, and not of the statements inside it."""
    if isinstance(statement, Simple):
        statement.action = statement.action.map(change)
    elif isinstance(statement, If | While | DoWhile | Branch):
        statement.condition = change(statement.condition)
    elif isinstance(statement, Return | Halt) and statement.value is not None:
        statement.value = change(statement.value)


def rewritten(statement: Statement, change: Callable[[Expr], Expr]) -> Statement:
    """A copy of `statement`, on changed expressions."""
    changed = replace(statement)
    change_expressions(changed, change)
    return changed


def blocks_in(body: list[Statement]) -> list[list[Statement]]:
    """`body` and the blocks inside it that can be changed."""
    inner = chain.from_iterable(map(blocks_of, walk(body)))
    return [body, *(block for block in inner if isinstance(block, list))]


def hide_reads(body: Block, names: Container[str | None]) -> None:
    hide = hiding(names)
    for statement in walk(body):
        change_expressions(statement, hide)


def hiding(names: Container[str | None]) -> Callable[[Expr], Expr]:
    """What makes each read of `names` unknown. None stands for the reads through pointers."""

    def hide(node: Expr) -> Expr:
        name = node.name if isinstance(node, Var) else node.array if isinstance(node, Load) else ""
        return Opaque(UNSPECIFIED_ORDER, node) if name in names else node

    return lambda expression: expression.rewrite(hide)


def escaping(body: Block) -> set[str]:
    """The variables and objects whose address is a value somewhere in `body`."""
    names = set()
    for statement in walk(body):
        pending = list(expressions_of(statement))
        if isinstance(statement, Simple) and isinstance(statement.action, Store):
            pending[:1] = statement.action.cell.place.operands
        while pending:
            node = pending.pop()
            if isinstance(node, AddressOf):
                names.add(node.name)
            elif isinstance(node, Address) and node.place.name:
                names.add(node.place.name)
            pending += node.place.operands if isinstance(node, Load) else node.operands
    return names


def drop_idle_lifetimes(body: list[Statement], objects: Container[str]) -> None:
    """Keep starts and ends of lifetimes only where a pointer or an array's contents can tell."""
    reached = escaping(body)

    def matters(statement: Statement) -> bool:
        if not isinstance(statement, Simple):
            return True
        action = statement.action
        if isinstance(action, StorageDead):
            names = tuple(name for name in action.names if name in reached)
            statement.action = StorageDead(names)
            return bool(names)
        return (
            not isinstance(action, StorageLive) or action.name in reached or action.name in objects
        )

    for block in blocks_in(body):
        block[:] = filter(matters, block)
