"""Linear congruences (Granger, "Static analysis of linear congruence equalities among variables
of a program", 1991), which hold on through the wrapping of machine integers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import gcd
from typing import NamedTuple

from dataflow.domains.numeric import AUXILIARY, NumericDomain, is_test, tested_outcome
from dataflow.domains.relational.constraints import MAX_CONSTANT, Row, as_sum, as_terms, echelon
from dataflow.domains.relational.hermite import Vector, congruences, hermite_form, plus, reduced
from dataflow.domains.states import AbstractState
from dataflow.domains.values.congruences import Congruence
from dataflow.domains.values.domain import Bounds
from dataflow_frontend.ir.arithmetic import ARITHMETIC, COMPARISONS, wrap
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Num, Unary, Var, Wrap
from dataflow_frontend.ir.opaque.operations import Bitwise

# Two more columns, after all variables: 1 in a point and 0 in a step, and an expression's value.
_ONE, _VALUE = AUXILIARY, AUXILIARY * 2


class Grid(AbstractState):
    """A point plus all integer combinations of some steps. A variable in none of them is free."""

    domain: LinearCongruences

    def __init__(
        self, domain: LinearCongruences, basis: dict[str, Vector], names: set[str]
    ) -> None:
        free = {name for name, vector in basis.items() if name != _ONE and vector == {name: 1}}
        self.domain, self.variables = domain, frozenset(names - free)
        self.basis = {name: vector for name, vector in basis.items() if name not in free}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Grid):
            return False
        return self.variables == other.variables and self.basis == other.basis

    def __hash__(self) -> int:
        return hash((self.variables, frozenset(self.basis[_ONE].items()), len(self.basis)))

    def over(self, variables: Iterable[str]) -> dict[str, Vector]:
        """The basis, with a step for each of `variables` that is free."""
        return self.basis | {v: {v: 1} for v in sorted(set(variables) - self.variables)}

    @cached_property
    def congruences(self) -> list[tuple[Row, int]]:
        """Equalities, each with the modulus that it holds by, or 0."""
        found = []
        for form, modulus in congruences(self.basis, (*self.variables, _ONE)):
            bound = -form.pop(_ONE, 0)
            found.append(
                (Row(as_terms(form), bound % modulus if modulus else bound, True), modulus)
            )
        return found[::-1]


class _Value(NamedTuple):
    """What an expression is at the point and gains by each step, up to a multiple of `slack`."""

    column: Vector
    slack: int = 0

    @property
    def residue(self) -> Congruence:
        steps = (number for name, number in self.column.items() if name != _ONE)
        return Congruence(gcd(self.slack, *steps), self.column.get(_ONE, 0))

    def plus(self, other: _Value, times: int = 1) -> _Value:
        return _Value(plus(self.column, other.column, times), gcd(self.slack, times * other.slack))

    def modulo(self, modulus: int) -> _Value:
        return _Value(self.column, gcd(self.slack, modulus))


_ZERO, _ANY = _Value({}), _Value({}, 1)


class LinearCongruences(NumericDomain[Grid]):
    """States such as `(a - b) % 4294967296 == 0, i + j == 3`. Ascending chains are finite."""

    name = "linear-congruences"
    _most_paths = 10_000

    def __init__(self) -> None:
        self.top = Grid(self, {_ONE: {_ONE: 1}}, set())

    def _grid(self, vectors: Iterable[Vector], names: Iterable[str]) -> Grid:
        return Grid(self, hermite_form(vectors), set(names))

    def _leq(self, a: Grid, b: Grid) -> bool:
        basis = b.over(a.variables)
        changed = (v for name, v in a.over(b.variables).items() if v != basis.get(name))
        return not any(reduced(vector, basis) for vector in changed)

    def _join(self, a: Grid, b: Grid) -> Grid:
        vectors = (*a.over(b.variables).values(), *b.over(a.variables).values())
        return self._grid(vectors, a.variables | b.variables)

    def _meet(self, a: Grid, b: Grid) -> Grid | None:
        state: Grid | None = a
        known = set(a.congruences)
        for row, modulus in b.congruences:
            if state is not None and (row, modulus) not in known:
                state = self._vanishing(state, _difference(row), modulus)
        return state

    def _narrow(self, old: Grid, new: Grid) -> Grid:
        """Descending chains are infinite, and nothing was widened."""
        return old

    def _forget(self, state: Grid, variable: str) -> Grid:
        if variable not in state.variables:
            return state
        return self._grid([{variable: 1}, *state.basis.values()], state.variables)

    def _assign(self, state: Grid, variable: str, value: Expr) -> Grid | None:
        if is_test(value):
            return self._assign_test(state, variable, value)
        vectors = _with_column(state, value, variable)
        return self._grid(vectors, {variable, *state.variables, *value.variables})

    def _compare(self, state: Grid, op: str, left: Expr, right: Expr) -> Grid | None:
        if (outcome := tested_outcome(op, left, right)) is not None:
            return self.assume(state, left, outcome)
        difference = Binary("-", left, right)
        modulus, remainder = self._residue(state, difference)
        if modulus == 0:
            return state if COMPARISONS[op](remainder, 0) else None
        if op == "==":
            return self._vanishing(state, difference, 0)
        match op, left, right:
            case "!=", Binary("%", odd, Num(2 | -2)), Num(0):
                return self._vanishing(state, Binary("-", odd, Num(1)), 2)
        return state

    def _vanishing(self, state: Grid, expression: Expr, modulus: int) -> Grid | None:
        """The part of `state` in which `expression` is a multiple of `modulus`."""
        multiples = {_VALUE: modulus} if modulus else {}
        basis = hermite_form([multiples, *_with_column(state, expression, _VALUE)])
        basis.pop(_VALUE, None)
        if basis.get(_ONE, {}).get(_ONE) != 1:
            return None
        grid = Grid(self, basis, {*state.variables, *expression.variables})
        return state if any(map(_is_oversized, basis.values())) else grid

    def _congruent(self, state: Grid, variable: str, modulus: int, remainder: int) -> Grid | None:
        return self._vanishing(state, Binary("-", Var(variable), Num(remainder)), modulus)

    def _residue(self, state: Grid, expression: Expr) -> tuple[int, int]:
        residue = _evaluate(state.over(expression.variables), expression).residue
        return residue.modulus, residue.remainder

    def _bounds(self, state: Grid, expression: Expr) -> Bounds | None:
        modulus, remainder = self._residue(state, expression)
        return (None, None) if modulus else (remainder, remainder)

    def _changed(self, before: Grid, after: Grid) -> Iterable[str]:
        rows = (row for name, row in after.basis.items() if row != before.basis.get(name))
        gone = (row for name, row in before.basis.items() if row != after.basis.get(name))
        names = (after.variables - before.variables).union(*rows, *gone)
        touched = (Var(name) for name in names & after.variables)
        return (v.name for v in touched if self._residue(before, v) != self._residue(after, v))

    def _equalities(self, state: Grid, variables: Iterable[str]) -> Sequence[Row]:
        if len(state.basis) > len(state.variables) or state.variables.isdisjoint(variables):
            return ()
        exact = (row for row, modulus in state.congruences if not modulus and len(row.terms) > 1)
        return [row for row in (echelon(exact) or {}).values() if not row.oversized]

    def _constraints(self, state: Grid) -> Sequence[Expr]:
        return [
            Binary("==", Binary("%", _difference(row), Num(m)), ZERO) if m else row.condition()
            for row, m in state.congruences
        ]


def _difference(row: Row) -> Expr:
    return Binary("-", as_sum(row.terms), Num(row.bound)) if row.bound else as_sum(row.terms)


def _with_column(state: Grid, expression: Expr, name: str) -> list[Vector]:
    """The generators of `state`, with the values of `expression` in the column `name`."""
    basis = state.over(expression.variables)
    column, slack = _evaluate(basis, expression)
    vectors = [{name: slack}] if slack else []
    for pivot, vector in basis.items():
        gain = column.get(pivot, 0) - vector.get(name, 0)
        vectors.append(plus(vector, {name: gain}) if gain else vector)
    return vectors


def _evaluate(basis: dict[str, Vector], expression: Expr) -> _Value:
    def combine(node: Expr, operands: Sequence[_Value]) -> _Value:
        if isinstance(node, Var):
            return _Value(
                {p: vector[node.name] for p, vector in basis.items() if node.name in vector}
            )
        value = _apply(node, operands)
        return _ANY if _is_oversized(value.column) or value.slack > MAX_CONSTANT else value

    return expression.fold(combine)


def _apply(node: Expr, operands: Sequence[_Value]) -> _Value:
    match node, operands:
        case Num(number), _:
            return _of(Congruence(0, number))
        case Unary("-"), [a]:
            return _ZERO.plus(a, -1)
        case Binary("+" | "-" as op), [a, b]:
            return a.plus(b, 1 if op == "+" else -1)
        case Binary("*"), [a, b]:
            return _product(a, b)
        case Binary(op), [a, b] if op in ARITHMETIC:
            return _division(op, a, b)
        case Wrap(), [a]:
            if a.residue.modulus == 0:
                return _of(Congruence(0, wrap(a.residue.remainder, node.low, node.high)))
            return a.modulo(node.high - node.low + 1)
        case Bitwise(op="^"), [a, b]:
            return a.plus(b).modulo(2)
        case Bitwise(op="<<"), [a, b] if not b.residue.modulus and 0 <= b.residue.remainder <= 64:
            return _ZERO.plus(a, 1 << b.residue.remainder)
    return _ANY


def _product(a: _Value, b: _Value) -> _Value:
    """(mℤ + r) * b is r * b plus a multiple of m * b. The factor that is better known is split."""
    if b.residue.modulus == 0 or 0 < a.residue.modulus < b.residue.modulus:
        a, b = b, a
    x, y = a.residue, b.residue
    return _ZERO.plus(b, x.remainder).modulo(x.modulus * gcd(y.modulus, y.remainder))


def _division(op: str, a: _Value, b: _Value) -> _Value:
    x, y = a.residue, b.residue
    if y == Congruence(0, 0):
        return _ANY
    if y.modulus == 0 and gcd(x.modulus, x.remainder) % y.remainder == 0:
        quotients = {name: number // y.remainder for name, number in a.column.items()}
        return _Value(quotients, a.slack // abs(y.remainder)) if op == "/" else _ZERO
    if op == "/" or x.modulus == y.modulus == 0:
        return _of(Congruence.domain.forward(op, x, y))
    return a.modulo(gcd(y.modulus, y.remainder))


def _of(residue: Congruence) -> _Value:
    return _Value({_ONE: residue.remainder} if residue.remainder else {}, residue.modulus)


def _is_oversized(vector: Vector) -> bool:
    return any(abs(number) > MAX_CONSTANT for number in vector.values())
