"""Polynomial equalities of bounded degree as a numeric domain.

A state is an ideal, as in Rodríguez-Carbonell and Kapur's "Automatic generation of polynomial
invariants of bounded degree using abstract interpretation" (2007). A join keeps the polynomials up
to the degree that are in both ideals. Those are a vector space, so ascending chains are finite.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from math import isqrt
from typing import Self

from dataflow.core.errors import UsageError
from dataflow.domains.numeric import NoValue, NumericDomain, is_test, tested_outcome
from dataflow.domains.polynomial import printing
from dataflow.domains.polynomial.ideals import OLD_VALUE, Ideal, in_order
from dataflow.domains.polynomial.operations import assigned, joined, normal_form, projected
from dataflow.domains.polynomial.reading import (
    MAX_DEGREE,
    Quotient,
    TooLarge,
    as_polynomial,
    unknowns,
)
from dataflow.domains.polynomial.rings import Polynomial, Ring, degree
from dataflow.domains.program_features import suggested_degree
from dataflow.domains.relational.affine import linear_form
from dataflow.domains.relational.constraints import Row, as_terms
from dataflow.domains.states import AbstractState
from dataflow.domains.values.domain import Bounds
from dataflow.domains.values.intervals import Interval
from dataflow_frontend.ir.arithmetic import COMPARISONS
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.expressions import Binary, Expr, Var

_MAX_DEFINITIONS, _MAX_DEFINITION_TERMS = 2, 5

_sum = lru_cache(maxsize=1024)(Ideal.sum)


class Ideals(AbstractState):
    """Ideals on different variables. An operation touches only those that have its variables."""

    __slots__ = ("domain", "parts")
    domain: PolynomialEqualities

    def __init__(self, domain: PolynomialEqualities, parts: Iterable[Ideal]) -> None:
        self.domain, self.parts = domain, frozenset(parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ideals) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(self.parts)

    def on(self, variables: Iterable[str]) -> list[Ideal]:
        names = set(variables)
        return in_order(p for p in self.parts if not names.isdisjoint(p.ring.variables))

    def ideal(self, variables: Sequence[str]) -> Ideal:
        """All that bears on `variables`, in a ring that has them."""
        return _sum(tuple(self.on(variables)), frozenset(variables))

    def ideal_for(self, expression: Expr, *more: str) -> Ideal:
        if (names := unknowns(expression)) is None:
            raise TooLarge
        return self.ideal([*names, *more])

    def replace(self, old: Ideal, new: Ideal | None) -> Ideals | None:
        """With `new` in place of the parts that `old` is the sum of."""
        if new is None:
            return None
        return Ideals(
            self.domain, [*self.parts.difference(self.on(old.ring.variables)), *new.parts]
        )

    def number(self, variable: str) -> int | None:
        """The value of `variable`, if it has only one."""
        rows = (row for part in self.on([variable]) for row in _linear_rows(part))
        return next((row.bound for row in rows if row.terms == ((variable, 1),)), None)

    def defined_by(self, variable: str) -> list[str]:
        """The variables that have a short non-linear equality with `variable`."""
        return [
            name
            for part in self.on([variable])
            for name in part.ring.variables
            if name != variable
            and any(variable in part.ring.occurring(p) for p, _ in _definitions(part, name))
        ]

    def quotients(self, variable: str) -> list[str]:
        names = (n for part in self.parts for n in part.ring.variables if isinstance(n, Quotient))
        return sorted(name for name in names if variable in name.expression.variables)


class PolynomialEqualities(NumericDomain[Ideals]):
    """States such as `x == n * n * n`. With no `degree` it is what the program suggests."""

    name = "polynomial-equalities"
    _most_paths = 500

    def __init__(self, degree: int | None = None) -> None:
        if degree is not None and (type(degree) is not int or not 1 <= degree <= MAX_DEGREE):
            raise UsageError(f"the degree is a number from 1 to {MAX_DEGREE}, not {degree!r}")
        self.degree, self._is_chosen = degree or 2, degree is not None
        self.top = Ideals(self, ())

    def _with_degree(self, degree: int) -> Self:
        return type(self)(degree)

    def _for_graph(self, cfg: CFG) -> Self:
        if self._is_chosen:
            return self
        fitted = copy.copy(self)
        fitted.degree, fitted.top = suggested_degree(cfg), Ideals(fitted, ())
        return fitted

    def _leq(self, a: Ideals, b: Ideals) -> bool:
        return all(a.ideal(part.ring.variables).includes(part) for part in b.parts - a.parts)

    def _join(self, a: Ideals, b: Ideals) -> Ideals:
        if self._leq(b, a):
            return a
        if self._leq(a, b):
            return b
        both = joined(a.parts - b.parts, b.parts - a.parts, self.degree)
        return Ideals(self, (a.parts & b.parts).union(both))

    def _meet(self, a: Ideals, b: Ideals) -> Ideals | None:
        more = Ideal.sum(in_order(b.parts - a.parts))
        ideal = a.ideal(more.ring.variables)
        return self._extended(a, ideal, ideal.ring.adopt(more.basis, more.ring.variables))

    def _narrow(self, old: Ideals, new: Ideals) -> Ideals:
        """Descending chains are infinite, and nothing was widened."""
        return old

    def _extended(self, state: Ideals, ideal: Ideal, more: Sequence[Polynomial]) -> Ideals | None:
        return state.replace(ideal, Ideal.generated(ideal.ring, [*ideal.basis, *more], self.degree))

    def _forget(self, state: Ideals, variable: str) -> Ideals:
        return self._without(state, [*state.quotients(variable), variable])

    def _without(self, state: Ideals, variables: Iterable[str]) -> Ideals:
        for variable in variables:
            for part in state.on([variable]):
                rest = projected(part, variable, self.degree)
                state = Ideals(self, (state.parts - {part}).union(rest))
        return state

    def _assign(self, state: Ideals, variable: str, value: Expr) -> Ideals | None:
        if is_test(value):
            return self._assign_test(state, variable, value)
        if variable not in value.variables:
            state = self._forget(state, variable)
        try:
            ideal = state.ideal_for(value, variable, OLD_VALUE)
            after = state.replace(ideal, assigned(ideal, variable, value, self.degree))
        except TooLarge:
            return self._forget(state, variable)
        except NoValue:
            return None
        return None if after is None else self._without(after, after.quotients(variable))

    def _reduced(self, state: Ideals, expression: Expr) -> tuple[Ideal, Polynomial, int]:
        ideal = state.ideal_for(expression)
        return ideal, *normal_form(ideal, expression, self.degree)

    def _compare(self, state: Ideals, op: str, left: Expr, right: Expr) -> Ideals | None:
        if (outcome := tested_outcome(op, left, right)) is not None:
            return self.assume(state, left, outcome)
        try:
            ideal, rest, _ = self._reduced(state, Binary("-", left, right))
        except TooLarge:
            return state
        except NoValue:
            return None
        if rest.is_constant():
            return state if COMPARISONS[op](int(rest.leading_coefficient()), 0) else None
        if op == "==":
            radical = ideal.ring.constant(1)
            for factor, _ in rest.factor_squarefree()[1]:
                radical *= factor
            return self._extended(state, ideal, [radical])
        if op in ("<=", ">="):
            return state
        # Where a product is 0 and one factor is not, the other is.
        divided = (divmod(p, rest.primitive()[1]) for p in ideal.basis)
        factors = [factor for factor, left_over in divided if left_over.is_zero()]
        return self._extended(state, ideal, factors) if factors else state

    def restrict(self, state: Ideals | None, variable: str, bounds: Bounds) -> Ideals | None:
        number = None if state is None else state.number(variable)
        return state if number is None or number in Interval(*bounds) else None

    def _bounds(self, state: Ideals, expression: Expr) -> Bounds | None:
        if isinstance(expression, Var):
            number = state.number(expression.name)
            return number, number
        try:
            _, rest, scale = self._reduced(state, expression)
        except TooLarge:
            return None, None
        except NoValue:
            return None
        if not rest.is_constant():
            return None, None
        number, fraction = divmod(int(rest.leading_coefficient()), scale)
        return None if fraction else (number, number)

    def _constraints(self, state: Ideals) -> Sequence[Expr]:
        return [c for part in in_order(state.parts) for c in printing.equalities(part)]

    def _size(self, state: Ideals) -> int:
        return 5 + 5 * isqrt(sum(len(p) for part in state.parts for p in part.basis))

    def _changed(self, before: Ideals, after: Ideals) -> Iterable[str]:
        old = {row for part in before.parts - after.parts for row in _linear_rows(part)}
        new = (row for part in after.parts - before.parts for row in _linear_rows(part))
        return (name for row in new if row not in old for name, _ in row.terms)

    def _equalities(self, state: Ideals, variables: Iterable[str]) -> Sequence[Row]:
        return [r for part in state.on(variables) for r in _linear_rows(part) if len(r.terms) > 1]

    def _rewritings(self, state: Ideals, expression: Expr) -> Iterator[tuple[Expr, int]]:
        with suppress(TooLarge, NoValue):
            if not linear_form(expression):
                ideal, rest, scale = self._reduced(state, expression)
                if degree(rest) <= 1 and _is_plain(ideal.ring, rest):
                    yield printing.as_expression(ideal.ring, rest), scale
                    return
            yield from islice(self._by_definitions(state, expression), _MAX_DEFINITIONS)

    def _by_definitions(self, state: Ideals, expression: Expr) -> Iterator[tuple[Expr, int]]:
        """`expression` with a summand replaced by a short equality such as `d == b * p`."""
        if len(expression.variables) > _MAX_DEFINITION_TERMS or expression.divides:
            return
        for variable in expression.variables:
            for part in state.on([variable]):
                for definition, factor in _definitions(part, variable):
                    ideal = self.top.ideal_for(expression, *part.ring.variables)
                    ring, (value, _) = ideal.ring, as_polynomial(expression, ideal)
                    if times := ring.coefficient(value, variable):
                        (zero,) = ring.adopt([definition], part.ring.variables)
                        yield printing.as_expression(ring, factor * value - times * zero), factor


@lru_cache(maxsize=1024)
def _definitions(ideal: Ideal, variable: str) -> list[tuple[Polynomial, int]]:
    """The short non-linear members that are a positive factor times `variable` plus the rest."""
    ring = ideal.ring
    short = (p for p in ideal.basis if degree(p) > 1 and len(p) <= _MAX_DEFINITION_TERMS)
    factors = ((p, ring.coefficient(p, variable)) for p in short if _is_plain(ring, p))
    return [(p if factor > 0 else -p, abs(factor)) for p, factor in factors if factor]


def _is_plain(ring: Ring, polynomial: Polynomial) -> bool:
    return not any(isinstance(name, Quotient) for name in ring.occurring(polynomial))


@lru_cache(maxsize=1024)
def _linear_rows(ideal: Ideal) -> list[Row]:
    rows = []
    for polynomial in ideal.basis:
        if degree(polynomial) == 1 and _is_plain(ideal.ring, polynomial):
            terms = {"".join(names): n for names, n in ideal.ring.terms(polynomial)}
            bound = -terms.pop("", 0)
            rows.append(Row(as_terms(terms), bound, True))
    return [row for row in rows if not row.oversized]
