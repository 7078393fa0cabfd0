"""Calls and records as they are written. Only the whole text tells what they stand for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dataflow_frontend.ir.actions import Action
from dataflow_frontend.ir.expressions import Expr, Trait


class CallSite(NamedTuple):
    """`name` is None if the first operand gives the function. `variable` is what the name stands
    for, if a variable has it there, and `values` counts the arguments before a `;`."""

    token: int
    name: str | None
    variable: str | None = None
    values: int | None = None


class PendingCall(Expr):
    __slots__ = ("site",)

    def __init__(self, site: CallSite, operands: Sequence[Expr]) -> None:
        super().__init__(site, tuple(operands), Trait.CHOOSES)
        self.site = site

    def with_operands(self, operands: Sequence[Expr]) -> Expr:
        return PendingCall(self.site, operands)


class PendingRecord(Expr):
    __slots__ = ("fields", "token")

    def __init__(self, token: int, fields: tuple[str, ...], values: Sequence[Expr]) -> None:
        super().__init__(fields, tuple(values), Trait.OPAQUE)
        self.token, self.fields = token, fields

    def with_operands(self, operands: Sequence[Expr]) -> Expr:
        return PendingRecord(self.token, self.fields, operands)


class PendingField(Expr):
    __slots__ = ("field",)

    def __init__(self, record: Expr, field: str) -> None:
        super().__init__(field, (record,), Trait.OPAQUE)
        self.field = field

    def with_operands(self, operands: Sequence[Expr]) -> Expr:
        return PendingField(operands[0], self.field)


@dataclass(frozen=True, eq=False, repr=False)
class CallStatement(Action):
    """A call whose results, if any are taken, go to `targets`."""

    targets: tuple[str, ...]
    call: Expr

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return (self.call,)

    @property
    def defines(self) -> tuple[str, ...]:
        return self.targets

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        return CallStatement(self.targets, change(self.call))


@dataclass(frozen=True, eq=False, repr=False)
class FieldAssignment(Action):
    """`holder.path := value`, where `holder` is a variable or a load."""

    holder: Expr
    path: tuple[str, ...]
    value: Expr

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return (self.holder, self.value)

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        return FieldAssignment(change(self.holder), self.path, change(self.value))
