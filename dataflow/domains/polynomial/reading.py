"""Expressions as polynomials. A quotient stands in them as one more variable."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from math import prod
from typing import Any, Self

from dataflow.domains.numeric import AUXILIARY, ExactQuotient, NoValue
from dataflow.domains.polynomial.ideals import Ideal
from dataflow.domains.polynomial.rings import Polynomial, degree
from dataflow_frontend.ir.arithmetic import ARITHMETIC, divide
from dataflow_frontend.ir.expressions import Binary, Expr, Num, Unary, Var

MAX_DEGREE = 12
_MAX_TERMS = 300
_MAX_NODES = 400
_MAX_QUOTIENTS = 4
_MAX_RESIDUES_TRIED = 512


class Quotient(str):
    """The name of the variable that stands for `a / b`, for as long as a and b keep their values.

    With it `a % b` is the polynomial `a - b * (a / b)`.
    """

    expression: Expr

    def __new__(cls, dividend: Expr, divisor: Expr) -> Self:
        expression = Binary("/", dividend, divisor)
        name = super().__new__(cls, f"{AUXILIARY}{expression}")
        name.expression = expression
        return name

    def __reduce__(self) -> tuple[Any, ...]:
        return Quotient, self.expression.operands


@lru_cache(maxsize=4096)
def unknowns(expression: Expr) -> tuple[str, ...] | None:
    """The variables and quotients in which `expression` is a polynomial, if it is one."""
    nodes = expression.postorder()
    if len(nodes) > _MAX_NODES or not all(map(_is_arithmetic, nodes)):
        return None
    divisions = (node for node in nodes if isinstance(node, Binary) and node.op in "/%")
    quotients = dict.fromkeys(Quotient(node.left, node.right) for node in divisions)
    return None if len(quotients) > _MAX_QUOTIENTS else (*expression.variables, *quotients)


def _is_arithmetic(node: Expr) -> bool:
    return isinstance(node, Num | Var) or (
        isinstance(node, Unary | Binary) and node.op in ARITHMETIC
    )


class TooLarge(Exception):
    """A polynomial has too many terms, or too high a degree."""


def as_polynomial(expression: Expr, ideal: Ideal) -> tuple[Polynomial, int]:
    """`(p, s)` with s > 0 and p == s * expression, where `ideal` holds and has its `unknowns`."""
    ring = ideal.ring

    def combine(node: Expr, operands: Sequence[tuple[Polynomial, int]]) -> tuple[Polynomial, int]:
        match node, operands:
            case Num(value), _:
                return ring.constant(value), 1
            case Var(name), _:
                return ring[name], 1
            case Binary("+" | "-" as op), [(p, s), (q, t)]:
                return ARITHMETIC[op](p * t, q * s), s * t
            case Binary("*"), [(p, s), (q, t)]:
                return _product(p, q), s * t
            case Binary("/"), [dividend, divisor]:
                return _quotient(node, dividend, divisor, ideal)
            case Binary("%"), [(p, s), (q, t)]:
                whole, scale = _quotient(node, (p, s), (q, t), ideal)
                return p * t * scale - _product(q, whole) * s, s * t * scale
        return -operands[0][0], operands[0][1]

    return expression.fold(combine)


def _product(p: Polynomial, q: Polynomial) -> Polynomial:
    if degree(p) + degree(q) > MAX_DEGREE or len(result := p * q) > _MAX_TERMS:
        raise TooLarge
    return result


def _quotient(
    node: Expr, dividend: tuple[Polynomial, int], divisor: tuple[Polynomial, int], ideal: Ideal
) -> tuple[Polynomial, int]:
    (p, s), by = dividend, _number(*divisor, ideal)
    if by == 0:
        raise NoValue
    if by is not None:
        if (number := _number(p, s, ideal)) is not None:
            return ideal.ring.constant(divide(number, by)), 1
        rest, scale = ideal.remainder(p)
        if (
            isinstance(node, ExactQuotient)
            or _is_multiple(p, s * by)
            or _is_multiple(rest, s * scale * by)
        ):
            return p if by > 0 else -p, s * abs(by)
    return ideal.ring[Quotient(*node.operands)], 1


def _number(polynomial: Polynomial, scale: int, ideal: Ideal) -> int | None:
    rest, own = ideal.remainder(polynomial)
    return int(rest.leading_coefficient()) // (own * scale) if rest.is_constant() else None


def _is_multiple(polynomial: Polynomial, modulus: int) -> bool:
    """Whether all its values are, as those of n * (n + 1) are of 2.

    They are if those on a grid are that has one point more in each direction than the degree.
    """
    if polynomial.content() % modulus == 0:
        return True
    grid = [range(max(n, 0) + 1) for n in polynomial.degrees()]
    size = prod(map(len, grid))
    return size <= _MAX_RESIDUES_TRIED and not any(polynomial(*x) % modulus for x in product(*grid))
