"""The costly steps of the domain of polynomial equalities, each on just the ideals that it touches.

They are cached, since nested loops bring the same ideals to a statement again and again while the
rest of the state changes. `limit` is the domain's degree.
"""

from __future__ import annotations

from functools import lru_cache

from dataflow.domains.polynomial.groebner import Substitution
from dataflow.domains.polynomial.ideals import Ideal, eliminated, in_order
from dataflow.domains.polynomial.reading import Quotient, as_polynomial
from dataflow.domains.polynomial.rings import Polynomial, degree
from dataflow_frontend.ir.expressions import Expr


@lru_cache(maxsize=1024)
def joined(a: frozenset[Ideal], b: frozenset[Ideal], limit: int) -> list[Ideal]:
    """The parts of what holds both where all of `a` do and where all of `b` do."""
    mine, theirs = ({name for part in side for name in part.ring.variables} for side in (a, b))
    first, second = (Ideal.sum(in_order(side), mine | theirs) for side in (a, b))
    # A quotient that one side has not computed may have no value there.
    names = [n for n in first.ring.variables if not isinstance(n, Quotient) or n in mine & theirs]
    return first.intersection(second, names, limit).parts


@lru_cache(maxsize=1024)
def projected(ideal: Ideal, variable: str, limit: int) -> list[Ideal]:
    """The parts of what `ideal` says of the other variables."""
    rest = eliminated(ideal.ring, ideal.basis, variable, limit)
    return rest.parts if rest else []


@lru_cache(maxsize=1024)
def assigned(ideal: Ideal, variable: str, value: Expr, limit: int) -> Ideal | None:
    polynomial, scale = as_polynomial(value, ideal)
    if degree(polynomial) > 1:
        rest, own = ideal.remainder(polynomial)
        if degree(rest) <= 1:
            polynomial, scale = rest, scale * own
    return ideal.image(Substitution(variable, polynomial, scale), limit)


@lru_cache(maxsize=4096)
def normal_form(ideal: Ideal, expression: Expr, limit: int) -> tuple[Polynomial, int]:
    """`(r, s)` with s > 0 and r of low degree, such that `ideal` gives r == s * expression."""
    polynomial, scale = as_polynomial(expression, ideal)
    rest, own = ideal.remainder(polynomial)
    if degree(rest) > 0 and degree(polynomial) > limit:
        rest, own = ideal.deepened(limit + 1).remainder(polynomial)
    return rest, scale * own
