"""One copy of a function's body, and its expressions and actions in the host's names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from dataflow_frontend.ir.actions import (
    Action,
    Assign,
    Input,
    StorageDead,
    StorageLive,
    Store,
)
from dataflow_frontend.ir.expressions import Binary, Choice, Expr, Num, Unary, Var
from dataflow_frontend.ir.inlining.callees import Callee
from dataflow_frontend.ir.inlining.naming import Pool
from dataflow_frontend.ir.places import Address, AddressOf, Load, Place
from dataflow_frontend.ir.statements import Origin, Statement
from dataflow_frontend.ir.transforms.renaming import with_renamed_targets
from dataflow_frontend.ir.types import Integer, Type
from dataflow_frontend.source import Position


@dataclass
class Copy:
    """`calls` lead to it, and `busy` counts the temporaries that its callers still need.

    What it returns goes to `target`. It runs `again` if its locals may hold earlier values. `site`
    is where all of it is reported, and `assertion` where its failures are. `constants` stand for
    the parameters that are never changed and were given a fixed address.
    """

    callee: Callee
    types: Mapping[str, Type]
    calls: tuple[tuple[str, Position], ...] = ()
    busy: Counter[Pool] = field(default_factory=Counter)
    target: str | None = None
    jumps: int = 0
    repeats: bool = False
    again: bool = False
    site: Position | None = None
    assertion: Position | None = None
    suffix: str = ""
    names: dict[str, str] = field(default_factory=dict)
    constants: dict[str, Expr] = field(default_factory=dict)
    # What takes the place of each call, and of the statements that only serve it.
    replaced: dict[Statement, list[Statement]] = field(default_factory=dict)

    @property
    def end(self) -> str:
        return f"return{self.suffix}"

    def name(self, name: str) -> str:
        return self.names.get(name, name)

    def position(self, statement: Statement) -> Position:
        return self.site or statement.position

    def origin(self, statement: Statement) -> Origin:
        """Without the source's text, in which the variables have other names."""
        origin = statement.origin
        end = None if self.site else origin.end
        return origin._replace(text=None, end=end, calls=self.calls)

    def expression(self, expression: Expr) -> Expr:
        is_same = not (self.names or self.constants or self.site)
        return expression if is_same else expression.rewrite(self._node)

    def _node(self, node: Expr) -> Expr:
        match node:
            case Var(name) if name in self.constants:
                return self.constants[name]
            case Var(name) | AddressOf(name) if name in self.names:
                return type(node)(self.names[name])
            case Address(place):
                base = self.name(place.base) if isinstance(place.base, str) else place.base
                moved = Place(base, place.path, place.type, self.site or place.position)
                return Address(moved.simplified())
            case Load(array, address):
                variable = self._variable_at(array, address)
                return Var(variable) if variable else Load(self._array(array, address), address)
            case Binary(op, left, right) if self.site and node.position:
                return Binary(op, left, right, self.site, node.bits)
            case Unary(op, operand) if self.site and node.position:
                return Unary(op, operand, node.bits, self.site)
        return node

    def _array(self, array: str | None, address: Expr) -> str | None:
        if array is None and isinstance(address, Address) and address.place.type:
            return address.place.name
        return array and self.name(array)

    def _variable_at(self, array: str | None, address: Expr) -> str | None:
        """`*&x` is `x`, if it is read at the type of `x`."""
        match Load(array, address).place if array is None and self.constants else None:
            case Place(AddressOf(name), (), type_) if type_ and self.types.get(name) == type_:
                return name
        return None

    def action(self, action: Action) -> Action:
        action = action.map(self.expression)
        match action:
            case Store(array, address, value):
                if variable := self._variable_at(array, address):
                    return assignment(variable, value, self.types)
                return Store(self._array(array, address), address, value)
            case StorageLive(name, length):
                return StorageLive(self.name(name), length)
            case StorageDead(names):
                return StorageDead(tuple(map(self.name, names)))
        return with_renamed_targets(action, self.names)


def assignment(name: str, value: Expr, types: Mapping[str, Type]) -> Action:
    """`name ← value`. A choice of any value of its type is an input."""
    match value, types.get(name):
        case Choice(operands=[Num(low), Num(high)]), Integer(range=(least, greatest)):
            if high - low >= greatest - least:
                return Input(name)
    return Assign(name, value)
