"""An ideal as a few short equalities, such as `6 * s == 2 * i * i * i + 3 * i * i + i`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce

from dataflow.domains.polynomial.groebner import completed
from dataflow.domains.polynomial.ideals import Ideal
from dataflow.domains.polynomial.reading import MAX_DEGREE, Quotient
from dataflow.domains.polynomial.rings import Polynomial, Ring, degree
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Num, Unary, Var

# A longer basis is printed as it is.
_MAX_SHORTENED = 40
_MAX_CLOSURE_TERMS = 400


@lru_cache(maxsize=1024)
def equalities(ideal: Ideal) -> list[Expr]:
    ring, basis = ideal.ring, list(ideal.basis)
    linear = [p for p in basis if degree(p) == 1]
    if len(basis) - len(linear) <= _MAX_SHORTENED and len(basis) > len(linear):
        basis = min(_irredundant(ring, basis), _solved(ring, basis), key=_length)
    return [_equality(ring, polynomial) for polynomial in sorted(basis, key=degree)]


def as_expression(ring: Ring, polynomial: Polynomial) -> Expr:
    return _sum(ring.terms(polynomial))


def _length(basis: Sequence[Polynomial]) -> tuple[int, int]:
    return len(basis), sum(map(len, basis))


def _irredundant(ring: Ring, basis: Sequence[Polynomial]) -> list[Polynomial]:
    """Without those that follow from the shorter ones."""
    kept: list[Polynomial] = []
    closure: list[Polynomial] = []
    limit = max(map(degree, basis), default=0) + 1
    for polynomial in sorted(basis, key=lambda p: (degree(p), len(p))):
        if not polynomial.reduction_primitive_part(ring.divisors(closure)).is_zero():
            kept.append(polynomial)
            closure.append(polynomial)
            if sum(map(len, closure)) <= _MAX_CLOSURE_TERMS:
                closure = completed(ring, closure, limit, limit) or closure
    return kept


def _solved(ring: Ring, basis: Sequence[Polynomial]) -> list[Polynomial]:
    """With one variable after the other solved for, and put into the equalities that are left."""
    solved: list[Polynomial] = []
    rest = list(basis)
    while choices := [(p, name) for p in rest if (name := _subject(ring, p))]:
        definition, name = min(choices, key=lambda choice: (degree(choice[0]), len(choice[0])))
        place = ring.index[name]
        if any(degree(p) * degree(definition) > MAX_DEGREE for p in rest if p is not definition):
            break
        others = (p for p in rest if p is not definition)
        put_in = (p.resultant(definition, place) if p.degrees()[place] > 0 else p for p in others)
        reduced = completed(ring, list(put_in), 0, 0)
        if reduced is None:
            break
        solved, rest = [*solved, definition], reduced
    return solved + _irredundant(ring, rest)


def _subject(ring: Ring, polynomial: Polynomial) -> str | None:
    """The variable that is best solved for, if there is one that stands in one term, alone."""
    sizes = {name: abs(ring.coefficient(polynomial, name)) for name in ring.occurring(polynomial)}
    names = (name for name, size in sizes.items() if size)
    return min(names, key=lambda name: (isinstance(name, Quotient), sizes[name]), default=None)


def _equality(ring: Ring, polynomial: Polynomial) -> Expr:
    terms = list(ring.terms(polynomial))
    subject = _subject(ring, polynomial)
    if next((n for factors, n in terms if factors == [subject]), terms[0][1]) < 0:
        terms = [(factors, -n) for factors, n in terms]
    left = [(f, n) for f, n in terms if (f == [subject] if subject else f and n > 0)]
    right = [(f, -n) for f, n in terms if (f, n) not in left]
    return Binary("==", _sum(left), _sum(right))


def _sum(terms: Iterable[tuple[list[str], int]]) -> Expr:
    """By falling degree, but it begins with a term that is added if there is one."""
    ordered = sorted(terms, key=lambda term: (-len(term[0]), term[0]))
    if added := next((term for term in ordered if term[1] > 0), None):
        ordered.insert(0, ordered.pop(ordered.index(added)))
    total: Expr | None = None
    for names, number in ordered:
        factors = [n.expression if isinstance(n, Quotient) else Var(n) for n in names]
        size = number if total is None else abs(number)
        if abs(size) != 1 or not factors:
            factors.insert(0, Num(size))
        elif size == -1:
            factors[0] = Unary("-", factors[0])
        term = reduce(lambda a, b: Binary("*", a, b), factors)
        total = term if total is None else Binary("+" if number > 0 else "-", total, term)
    return ZERO if total is None else total
