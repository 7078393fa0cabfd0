"""Linear forms with an error, and the quadratic forms that a filter's step contracts."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import floor, isqrt, lcm
from typing import NamedTuple, TypeAlias

from dataflow.domains.relational.constraints import Row
from dataflow.domains.relational.hermite import plus
from dataflow.domains.values.intervals import Interval
from dataflow_frontend.ir.expressions import Binary, Expr, Num, Unary, Var, Wrap
from dataflow_frontend.ir.opaque.operations import Bitwise

Evaluate: TypeAlias = Callable[[Expr], Interval]

_PRECISION = 2**40
_MAX_NODES = 64
_MAX_NUMBER = 2**256


class Linear(NamedTuple):
    """A sum of variables with rational factors, plus something within `error` of `centre`."""

    terms: tuple[tuple[str, Fraction], ...] = ()
    centre: Fraction = Fraction()
    error: Fraction = Fraction()

    @classmethod
    def of(cls, variable: str) -> Linear:
        return cls(((variable, Fraction(1)),))

    @property
    def copied(self) -> str | None:
        """The variable that it is, if it is one."""
        return self.terms[0][0] if self.terms and self == Linear.of(self.terms[0][0]) else None

    def plus(self, other: Linear, times: Fraction | int = 1) -> Linear:
        terms = tuple(sorted(plus(dict(self.terms), dict(other.terms), times).items()))
        centre, error = (
            self.centre + times * other.centre,
            self.error + max(times, -times) * other.error,
        )
        return Linear(terms, centre, error)

    def magnitude(self, evaluate: Evaluate, but: Sequence[str] = ()) -> Fraction | None:
        """How far from 0 it can be without the terms of the variables `but`."""
        total = Linear((), self.centre, self.error)
        for name, factor in self.terms:
            if name not in but:
                if (values := _within(evaluate(Var(name)))) is None:
                    return None
                total = total.plus(values, factor)
        return abs(total.centre) + total.error

    def rows(self, variable: str) -> list[Row]:
        """What holds if `variable` has this value."""
        terms, centre, error = Linear.of(variable).plus(self, -1)
        scale = lcm(*(factor.denominator for _, factor in terms))
        if not error and (centre * scale).denominator == 1:
            return [Row(tuple((n, int(f * scale)) for n, f in terms), int(-centre * scale), True)]
        return [
            Row(tuple((n, int(f * by)) for n, f in terms), floor(error * scale - centre * by))
            for by in (-scale, scale)
        ]


def linear(expression: Expr, evaluate: Evaluate, known: Mapping[str, Linear]) -> Linear | None:
    """`expression` with the `known` forms put in, and the rounding of divisions as an error."""

    def number(node: Expr) -> int | None:
        values = evaluate(node)
        return values.low if values.low == values.high else None

    def combine(node: Expr, forms: Sequence[Linear | None]) -> Linear | None:
        match node, forms:
            case Var(name), _:
                return known.get(name) or Linear.of(name)
            case Unary("-"), [Linear() as a]:
                return Linear().plus(a, -1)
            case Binary("+" | "-" as op), [Linear() as a, Linear() as b]:
                return a.plus(b, 1 if op == "+" else -1)
            case Binary("*", left, right), [Linear() as a, Linear() as b]:
                # In the first pass of a loop its state is a constant too, so literals go first.
                for factor, other in sorted(
                    ((left, b), (right, a)), key=lambda p: len(p[0].variables)
                ):
                    if (n := number(factor)) is not None:
                        return Linear().plus(other, n)
            case Binary("/", _, right), [Linear() as a, _] if n := number(right):
                return Linear(error=1 - Fraction(1, abs(n))).plus(a, Fraction(1, n))
            case Bitwise(op=">>", operands=(_, Num(n))), [Linear() as a, _] if 0 <= n <= 64:
                half = (1 - Fraction(1, 2**n)) / 2
                return Linear((), -half, half).plus(a, Fraction(1, 2**n))
            case Wrap(operand), [a] if evaluate(operand) <= Interval(node.low, node.high):
                return a
        return _within(evaluate(node))

    form = expression.fold(combine) if len(expression.postorder()) <= _MAX_NODES else None
    numbers = () if form is None else (form.centre, form.error, *dict(form.terms).values())
    return (
        None if any(max(abs(n.numerator), n.denominator) > _MAX_NUMBER for n in numbers) else form
    )


def _within(values: Interval) -> Linear | None:
    low, high = values.low, values.high
    if low is None or high is None or low > high or max(-low, high) > _MAX_NUMBER:
        return None
    return Linear((), Fraction(low + high, 2), Fraction(high - low, 2))


class Quadratic(NamedTuple):
    """x² - a·x·y + b·y² for a² < 4b, times what makes its coefficients whole. Or else x² alone."""

    x: str
    y: str
    a: Fraction = Fraction()
    b: Fraction = Fraction()

    @property
    def scale(self) -> int:
        return lcm(self.a.denominator, self.b.denominator)

    @property
    def coefficients(self) -> tuple[int, int, int]:
        """Those of x², x·y and y²."""
        scale, a, b = self.scale, self.a, self.b
        return scale, -scale * a.numerator // a.denominator, scale * b.numerator // b.denominator

    def renamed(self, old: str, new: str) -> Quadratic:
        return self._replace(x=new if self.x == old else self.x, y=new if self.y == old else self.y)

    def maximum(self, xs: Interval, ys: Interval) -> int | None:
        """Its greatest value on a box, which it has at a corner."""
        if xs.low is None or xs.high is None or ys.low is None or ys.high is None:
            return None
        corners = ((x, y) for x in (xs.low, xs.high) for y in (ys.low, ys.high))
        xx, xy, yy = self.coefficients
        return max(xx * x * x + xy * x * y + yy * y * y for x, y in corners)

    def extents(self, bound: int) -> dict[str, int]:
        """How far from 0 its variables can be where it is at most `bound`."""
        if not self.b:
            return {self.x: isqrt(bound)}
        square = Fraction(bound, self.scale) / (self.b - self.a**2 / 4)
        return {self.x: isqrt(floor(self.b * square)), self.y: isqrt(floor(square))}

    def expression(self) -> Expr:
        def term(size: int, first: str, second: str) -> Expr:
            left = Var(first) if size == 1 else Binary("*", Num(size), Var(first))
            return Binary("*", left, Var(second))

        xx, xy, yy = self.coefficients
        total = term(xx, self.x, self.x)
        if xy:
            total = Binary("+" if xy > 0 else "-", total, term(abs(xy), self.x, self.y))
        return Binary("+", total, term(yy, self.y, self.y))


@lru_cache(maxsize=1024)
def contraction(a: Fraction, b: Fraction) -> tuple[Fraction, Fraction] | None:
    """`(c, rate)` such that the step from (x, y) to (a·x - b·y, x) multiplies the root of
    x² - a·x·y + c·y² by at most rate < 1.

    With complex poles c is b, and the rate is √b. With real ones c must be larger, and (c - b)·y
    counts as an error.
    """
    least = a * a / 4
    choices = [b] * (b > least) + [least + Fraction(1, 2**n) for n in range(1, 16)]
    rates = ((c, root(c) + abs(c - b) * root(1 / (c - least))) for c in choices)
    stable = [(c, rate) for c, rate in rates if rate < 1]
    # The best is the one whose fixpoint lets x stray the least.
    return min(stable, key=lambda p: p[0] / (p[0] - least) / (1 - p[1]) ** 2, default=None)


def root(number: Fraction) -> Fraction:
    """The square root, rounded up a little."""
    return Fraction(isqrt(floor(number * _PRECISION**2)) + 1, _PRECISION)
