"""Changing the statements of a block, at any depth."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from dataflow_frontend.ir import statements as s
from dataflow_frontend.recursion import Recursive, trampoline

Change = Callable[[s.Statement], Iterable[s.Statement]]


def replaced(block: s.Block, change: Change) -> list[s.Statement]:
    """A copy of `block`, with `change` applied to each statement and then to those inside it."""
    return trampoline(_replaced(block, change))


def copied(block: s.Block) -> list[s.Statement]:
    return replaced(block, lambda statement: [replace(statement)])


def _replaced(block: s.Block, change: Change) -> Recursive[list[s.Statement]]:
    changed: list[s.Statement] = []
    for statement in (new for old in block for new in change(old)):
        match statement:
            case s.If():
                then = yield _replaced(statement.then, change)
                otherwise = yield _replaced(statement.otherwise, change)
                statement = replace(statement, then=then, otherwise=otherwise)
            case s.While():
                body = yield _replaced(statement.body, change)
                step = yield _replaced(statement.step, change)
                statement = replace(statement, body=body, step=step)
            case s.DoWhile():
                statement = replace(statement, body=(yield _replaced(statement.body, change)))
        changed.append(statement)
    return changed
