"""Expressions, turned into closures that evaluate them in a state."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from operator import itemgetter

from dataflow.interpreter import operators
from dataflow.interpreter.memory.addresses import number
from dataflow.interpreter.memory.scalars import UNTYPED
from dataflow.interpreter.operators import Link
from dataflow.interpreter.places import Access, Code, address_of
from dataflow.interpreter.state import State
from dataflow.interpreter.stops import unknown
from dataflow.interpreter.world import UNBOUNDED
from dataflow_frontend.ir.arithmetic import COMPARISONS
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.expressions import Binary, Choice, Expr, Num, Opaque, Unary, Var, Wrap
from dataflow_frontend.ir.opaque.floats import FloatConversion, FloatLiteral, FloatOperation
from dataflow_frontend.ir.opaque.literals import Stream, StringAddress
from dataflow_frontend.ir.opaque.operations import (
    Allocation,
    AtFirstCall,
    Bitwise,
    InRange,
    LibraryValue,
    Volatile,
)
from dataflow_frontend.ir.places import Address, AddressOf, FunctionAddress, Load, Place
from dataflow_frontend.ir.types import Array


class Evaluator:
    def __init__(self, entry: CFG) -> None:
        self._variable_at = {address_of(name): name for name in entry.addressed}

    def access(self, place: Place, subject: Expr) -> tuple[Code, Access]:
        """The place's first operand, and what finds the place from that."""
        first, *others = [self.compile(operand) for operand in place.operands] or [lambda state: 0]
        return first, Access(place, subject, others, self._variable_at)

    def compile(self, expression: Expr) -> Code:
        """A function from a state to the value of `expression`."""
        links: list[Link] = []
        while operands := _operands(expression):
            links.append(self._link(expression, [*map(self.compile, operands[1:])]))
            expression = operands[0]
        links.reverse()
        first = self._leaf(expression)
        if not links:
            return first
        if len(links) == 1:
            link = links[0]
            return lambda state: link(first(state), state)

        def chain(state: State) -> int:
            value = first(state)
            for link in links:
                value = link(value, state)
            return value

        return chain

    def _leaf(self, node: Expr) -> Code:
        match node:
            case Var(name):
                return itemgetter(name)
            case Num(value) | FloatLiteral(bits=value):
                return lambda state: value
            case Load() | Address():
                link = self._link(node, ())
                return lambda state: link(0, state)
            case AddressOf(name):
                return lambda state: _address(name, state)
            case FunctionAddress(name):
                return lambda state: state.constant("function", name).pointer()
            case StringAddress(data=data):
                text = str(node)
                return lambda state: state.constant("string", text, data).pointer()
            case Stream(name):
                return lambda state: state.constant("stream", name).pointer()
            case Choice():
                return lambda state: state.choose(UNBOUNDED)
            case Allocation() | LibraryValue():
                return lambda state: _apply(node, (), state)
        return lambda state: _not_modelled(node)

    def _link(self, node: Expr, others: Sequence[Code]) -> Link:
        """The value of `node` from that of its first operand."""
        second = others[0] if others else lambda state: -1
        match node:
            case Load():
                return Access(node.place, node, others, self._variable_at).load
            case Address():
                return Access(node.place, node, others, self._variable_at).address
            case Unary("!"):
                return lambda a, state: 0 if a else 1
            case Binary("&&"):
                return lambda a, state: 1 if a and second(state) else 0
            case Binary("||"):
                return lambda a, state: 1 if a or second(state) else 0
            case Binary(op) if op in COMPARISONS:
                return operators.comparison(node, second)
            case Unary() | Binary():
                return operators.arithmetic(node, second)
            case Wrap():
                return operators.wrapping(node)
            case Bitwise():
                return operators.bitwise(node, second)
            case InRange():
                return operators.in_range(node, second)
            case FloatOperation() | FloatConversion():
                return operators.floating(node, others)
            case Choice():
                return lambda low, state: _choose(node, low, second(state), state)
            case AtFirstCall():
                return partial(_taken_as_it_is, "first call")
            case Volatile():
                return partial(_taken_as_it_is, "volatile")
            case Allocation() | LibraryValue():
                return lambda a, state: _apply(node, (a, *(c(state) for c in others)), state)
        return lambda a, state: _not_modelled(node)


def _operands(node: Expr) -> Sequence[Expr]:
    return node.place.operands if isinstance(node, Load) else node.operands


def _address(name: str, state: State) -> int:
    """IMP's variables that last as long as the run lie in `M`, at addresses that are numbers."""
    if state.type_of(name) is not None:
        return state.object(name).pointer()
    if state.callers and name not in state.shared:
        return state.variable(name).pointer()
    state.left_open.add("address")
    return address_of(name)


def _choose(node: Expr, low: int, high: int, state: State) -> int:
    return state.choose((number(low, node, state.left_open), number(high, node, state.left_open)))


def _taken_as_it_is(doubt: str, value: int, state: State) -> int:
    state.left_open.add(doubt)
    return value


def _apply(node: Allocation | LibraryValue, values: Sequence[int], state: State) -> int:
    if isinstance(node, Allocation):
        return _allocate(node, values, state)
    from dataflow.interpreter.library import value_of

    return value_of(node.name, node.operands, values, state)


def _allocate(node: Allocation, values: Sequence[int], state: State) -> int:
    size = len(values) or 1
    block = state.allocate_at("heap", "alloc", size, Array(None, size), node.position)
    for offset, value in enumerate(values):
        block.store(offset, UNTYPED, value)
    return block.pointer()


def _not_modelled(node: Expr) -> int:
    is_result = isinstance(node, Opaque) and node.name == "input"
    what = "this result of an undefined function" if is_result else node
    raise unknown(f"{what} is not modelled")
