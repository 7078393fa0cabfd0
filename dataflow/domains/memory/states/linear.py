"""Sums of variables: the form of an offset, and of the bound of a segment."""

from __future__ import annotations

from functools import lru_cache
from math import gcd
from typing import NamedTuple

from dataflow.domains.relational.constraints import Terms, as_sum, as_terms
from dataflow_frontend.ir.expressions import Binary, Expr, Num


class Linear(NamedTuple):
    terms: Terms = ()
    constant: int = 0

    @staticmethod
    def of(variable: str) -> Linear:
        return Linear(((variable, 1),))

    @property
    def variables(self) -> list[str]:
        return [name for name, _ in self.terms]

    @property
    def stride(self) -> int:
        """Its values lie a multiple of this apart."""
        return gcd(*(factor for _, factor in self.terms))

    def factor(self, variable: str) -> int:
        return next((factor for name, factor in self.terms if name == variable), 0)

    def plus(self, other: Linear | int, times: int = 1) -> Linear:
        if isinstance(other, int):
            return Linear(self.terms, self.constant + times * other)
        if not other.terms:
            return Linear(self.terms, self.constant + times * other.constant)
        factors = dict(self.terms)
        for name, factor in other.terms:
            factors[name] = factors.get(name, 0) + times * factor
        return Linear(as_terms(factors), self.constant + times * other.constant)

    def minus(self, other: Linear | int) -> Linear:
        return self.plus(other, -1)

    def times(self, number: int) -> Linear:
        return Linear().plus(self, number)

    def over(self, divisor: int) -> Linear:
        """Divided by a positive divisor of all its factors, and rounded down."""
        terms = tuple((name, factor // divisor) for name, factor in self.terms)
        return Linear(terms, self.constant // divisor)

    def reduced(self) -> Linear:
        """The smallest sum that is at least 0 just when this one is."""
        return self.over(self.stride or 1)

    def substituted(self, variable: str, value: Linear) -> Linear:
        factor = self.factor(variable)
        return self.plus(value.minus(Linear.of(variable)), factor) if factor else self

    @property
    def expression(self) -> Expr:
        return _spelled(self)

    def __str__(self) -> str:
        return str(self.expression)


@lru_cache(maxsize=4096)
def _spelled(value: Linear) -> Expr:
    if not value.terms:
        return Num(value.constant)
    total = as_sum(value.terms)
    if not value.constant:
        return total
    return Binary("+" if value.constant > 0 else "-", total, Num(abs(value.constant)))


def at_most(low: Linear, high: Linear) -> Expr:
    """The condition `low <= high`, in the form that a domain can hold best."""
    return Binary(">=", high.minus(low).reduced().expression, Num(0))
