"""Gröbner bases up to a degree: completion, and by linear algebra intersection and elimination.

Both give up past a fixed amount of work, with fewer polynomials than there are.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache, partial
from heapq import heappop, heappush
from itertools import chain, count
from math import lcm
from typing import Any, NamedTuple, TypeAlias

from flint import fmpz_mat

from dataflow.domains.polynomial.rings import Monomial, Polynomial, Ring, ascending, degree, leading

_MAX_MONOMIALS = 400
_MAX_POLYNOMIALS = 64
_MAX_GROUP, _MAX_GROUPS = 6, 40
# A pair counts once more for each so many bits in its result, since coefficients can explode.
_MAX_PAIRS, _BITS_A_PAIR = 600, 1024
_MAX_BITS = 4096

# A monomial as a set, so that dividing is inclusion and the least common multiple is the union.
_Factors: TypeAlias = frozenset[tuple[int, int]]


class Substitution(NamedTuple):
    """`value / scale` in place of `variable`."""

    variable: str
    value: Polynomial
    scale: int


class _Column(NamedTuple):
    """The remainders of `scale` times a monomial, as a sparse vector."""

    entries: dict[int, Any]
    scale: int


def completed(
    ring: Ring, polynomials: Iterable[Polynomial], limit: int, kept: int
) -> list[Polynomial] | None:
    """Buchberger's algorithm on the pairs of degree `limit` or less; None if it finds 1 == 0.

    Above the degree `kept`, the result has only what it needs to generate the ideal.
    """
    serial = count()
    # The degree, whether it is given, a serial number, and a polynomial or a pair of them.
    queue: list[tuple[int, bool, int, Any]] = []
    for polynomial in polynomials:
        heappush(queue, (degree(polynomial), True, next(serial), polynomial))
    basis: dict[_Factors, Polynomial] = {}
    implied: set[_Factors] = set()
    divisors, pairs = ring.divisors(()), 0
    while queue:
        size, is_given, _, item = heappop(queue)
        if not is_given:
            if pairs >= _MAX_PAIRS or not all(lead in basis for lead in item):
                continue
            item = basis[item[0]].spoly(basis[item[1]])
        rest = item.reduction_primitive_part(divisors)
        if not is_given:
            pairs += 1 + sum(number.bit_length() for number in rest.coeffs()) // _BITS_A_PAIR
        if rest.is_zero() or _is_oversized(rest):
            continue
        if rest.is_constant():
            return None
        lead = _factors(leading(rest))
        # Of two with no variable in common, neither divides the other, and their pair gives 0.
        for other in [other for other in basis if other & lead]:
            if lead <= other:
                heappush(queue, (len(other), True, next(serial), basis.pop(other)))
                implied.discard(other)
            elif (common := len(lead | other)) <= limit:
                heappush(queue, (common, False, next(serial), (other, lead)))
        basis[lead] = rest
        if not is_given and kept < size == len(lead):
            implied.add(lead)
        divisors = ring.divisors(basis.values())
    needed = ring.divisors(p for lead, p in basis.items() if lead not in implied)
    reduced = needed.autoreduction() if len(needed) > 1 else needed
    return sorted((reduced[k] for k in range(len(reduced))), key=lambda p: ascending(leading(p)))


def common_polynomials(
    ring: Ring,
    bases: Sequence[Sequence[Polynomial]],
    variables: Sequence[str],
    limit: int,
    substitution: Substitution | None = None,
) -> tuple[list[Polynomial], bool]:
    """The polynomials in `variables`, up to degree `limit`, that all `bases` reduce to 0 after the
    `substitution`, and whether they are a Gröbner basis of all there are.

    If those are too many, it looks only among the variables of each short polynomial of `bases`.
    """
    divisors = [ring.divisors(basis) for basis in bases]
    remainders = cache(partial(_remainders, ring, divisors, substitution, {}))
    found, is_whole = _kernel(ring, remainders, variables, limit)
    if not is_whole:
        changed = substitution.variable if substitution else ""
        read = ring.occurring(substitution.value) if substitution else []
        groups = (ring.occurring(p) for basis in bases for p in basis)
        wider: list[list[str]] = [*(g + read * (changed in g) for g in groups), [*read, changed]]
        small = (tuple(name for name in variables if name in group) for group in wider)
        for names in sorted(dict.fromkeys(small), key=len)[:_MAX_GROUPS]:
            found += _kernel(ring, remainders, names, limit)[0] if len(names) <= _MAX_GROUP else ()
    return [polynomial for polynomial in found if not _is_oversized(polynomial)], is_whole


def _kernel(
    ring: Ring, remainders: Callable[[Monomial], _Column], variables: Sequence[str], limit: int
) -> tuple[list[Polynomial], bool]:
    """The linear dependencies among the remainders of the monomials, which are taken in ascending
    order, as in the algorithm of Buchberger and Möller. False if it stopped below `limit`."""
    places = [ring.index[name] for name in variables]
    one: Monomial = (0,) * len(ring.generators)
    independent, newest = {one: remainders(one)}, [one]
    found: list[Polynomial] = []
    for level in range(limit):
        # A multiple counts if each way to take one variable out of it leaves an independent one.
        ways = Counter(_times(monomial, place) for monomial in newest for place in places)
        candidates = [m for m, n in ways.items() if n == len(m) - m.count(0)]
        if not candidates:
            break
        if level and len(independent) + len(candidates) > _MAX_MONOMIALS:
            return found, False
        candidates.sort(key=ascending)
        columns = independent | {monomial: remainders(monomial) for monomial in candidates}
        dependent = _dependencies(ring, columns)
        if level and len(dependent) > _MAX_POLYNOMIALS:
            return found, False
        found += dependent.values()
        newest = [monomial for monomial in candidates if monomial not in dependent]
        independent |= {monomial: columns[monomial] for monomial in newest}
    return found, True


def _remainders(
    ring: Ring,
    divisors: Sequence[Any],
    substitution: Substitution | None,
    rows: dict[object, int],
    monomial: Monomial,
) -> _Column:
    """`rows` numbers the terms of the remainders, and gains those that are new."""
    polynomial, denominator = ring.context.from_dict({monomial: 1}), 1
    if substitution and (power := monomial[ring.index[substitution.variable]]):
        polynomial = polynomial / ring[substitution.variable] ** power * substitution.value**power
        denominator = substitution.scale**power
    rests = [ring.remainder(polynomial, each) for each in divisors]
    scale = lcm(*(own for _, own in rests))
    entries = {
        rows.setdefault((side, term), len(rows)): number
        for side, (rest, own) in enumerate(rests)
        for term, number in (rest * (scale // own)).terms()
    }
    return _Column(entries, scale * denominator)


def _dependencies(ring: Ring, columns: dict[Monomial, _Column]) -> dict[Monomial, Polynomial]:
    """For each monomial whose remainders depend on those before it, the polynomial that says so."""
    columns = _without_independent(columns)
    rows = {
        row: place for place, row in enumerate({r for c in columns.values() for r in c.entries})
    }
    matrix = fmpz_mat(len(rows), len(columns))
    for column, (entries, _) in enumerate(columns.values()):
        for row, number in entries.items():
            matrix[rows[row], column] = number
    echelon, denominator, rank = matrix.rref()
    pivots: list[tuple[Monomial, int]] = []
    found = {}
    for column, (monomial, (_, scale)) in enumerate(columns.items()):
        if len(pivots) < rank and echelon[len(pivots), column]:
            pivots.append((monomial, scale))
            continue
        terms = {m: -n * own for row, (m, own) in enumerate(pivots) if (n := echelon[row, column])}
        polynomial = ring.context.from_dict(terms | {monomial: denominator * scale}).primitive()[1]
        found[monomial] = polynomial if denominator > 0 else -polynomial
    return found


def _without_independent(columns: dict[Monomial, _Column]) -> dict[Monomial, _Column]:
    """A column that is alone in some row is part of no dependency. Most columns are such."""
    while True:
        uses = Counter(chain.from_iterable(column.entries for column in columns.values()))
        alone = {row for row, number in uses.items() if number == 1}
        if not alone:
            return columns
        columns = {m: column for m, column in columns.items() if alone.isdisjoint(column.entries)}


def _times(monomial: Monomial, place: int) -> Monomial:
    return (*monomial[:place], monomial[place] + 1, *monomial[place + 1 :])


@lru_cache(maxsize=4096)
def _factors(monomial: Monomial) -> _Factors:
    return frozenset((place, k) for place, power in enumerate(monomial) for k in range(power))


def _is_oversized(polynomial: Polynomial) -> bool:
    return any(number.bit_length() > _MAX_BITS for number in polynomial.coeffs())
