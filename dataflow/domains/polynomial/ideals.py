"""Ideals of polynomials that are 0 in every state, split into parts with no variable in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from dataflow.domains.numeric import AUXILIARY
from dataflow.domains.polynomial.groebner import Substitution, common_polynomials, completed
from dataflow.domains.polynomial.rings import Polynomial, Ring, ascending, degree, leading
from dataflow.domains.relational.blocks import connected

# An ideal's ring needs this variable for an assignment.
OLD_VALUE = AUXILIARY


class Ideal:
    """`basis` is a reduced Gröbner basis up to the domain's degree, and generators above that."""

    def __init__(self, ring: Ring, basis: Iterable[Polynomial]) -> None:
        self.ring, self.basis = ring, tuple(basis)
        last_terms = ((len(p), p.coefficient(len(p) - 1)) for p in self.basis)
        self._hash = hash((ring.variables, *last_terms))

    @classmethod
    def sum(cls, ideals: Sequence[Ideal], variables: Iterable[str] = ()) -> Ideal:
        """Ideals on different variables as one, in a ring that has `variables` too."""
        ring = Ring([*variables, *(name for ideal in ideals for name in ideal.ring.variables)])
        if len(ideals) == 1 and ring.variables == ideals[0].ring.variables:
            return ideals[0]
        basis = [p for ideal in ideals for p in ring.adopt(ideal.basis, ideal.ring.variables)]
        return cls(ring, sorted(basis, key=lambda p: ascending(leading(p))))

    @classmethod
    def generated(cls, ring: Ring, polynomials: Sequence[Polynomial], limit: int) -> Ideal | None:
        """None if the polynomials are found to have no common zero in the integers."""
        highest = min(max(map(degree, polynomials), default=0), limit + 1)
        basis = completed(ring, polynomials, max(limit, highest), limit)
        if basis is None or any(map(_lacks_integer_zeros, basis)):
            return None
        return cls(ring, basis)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ideal):
            return False
        return self.ring.variables == other.ring.variables and self.basis == other.basis

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        terms = [[(tuple(map(int, m)), int(n)) for m, n in p.terms()] for p in self.basis]
        return _rebuilt, (self.ring.variables, terms)

    @cached_property
    def _divisors(self) -> Any:
        return self.ring.divisors(self.basis)

    def remainder(self, polynomial: Polynomial) -> tuple[Polynomial, int]:
        """`(r, s)` with s > 0 and r of low degree, such that r == s * polynomial in all states."""
        return self.ring.remainder(polynomial, self._divisors)

    def deepened(self, limit: int) -> Ideal:
        """The same ideal with a basis that decides membership up to the degree `limit`."""
        basis = completed(self.ring, self.basis, limit, limit)
        return self if basis is None else Ideal(self.ring, basis)

    def includes(self, other: Ideal) -> bool:
        """Whether all of `other`, whose variables this ring has, is found to be in this ideal."""
        members = self.ring.adopt(other.basis, other.ring.variables)
        return all(p.reduction_primitive_part(self._divisors).is_zero() for p in members)

    def intersection(self, other: Ideal, variables: Sequence[str], limit: int) -> Ideal:
        """The polynomials in `variables` of degree `limit` or less that are in both."""
        found, is_basis = common_polynomials(self.ring, [self.basis, other.basis], variables, limit)
        return Ideal(
            self.ring, found if is_basis else completed(self.ring, found, limit, limit) or ()
        )

    def image(self, assignment: Substitution, limit: int) -> Ideal | None:
        """What holds after `assignment`."""
        ring, (variable, value, scale) = self.ring, assignment
        if degree(value) <= 1:
            swapped = {variable: OLD_VALUE, OLD_VALUE: variable}
            names = [swapped.get(name, name) for name in ring.variables]
            *basis, value = ring.adopt([*self.basis, value], names)
            return eliminated(ring, [*basis, scale * ring[variable] - value], OLD_VALUE, limit)
        kept = [p for p in self.basis if variable not in ring.occurring(p)]
        if degree(value) > limit and variable not in ring.occurring(value):
            kept.append(scale * ring[variable] - value)
        names = [name for name in ring.variables if name != OLD_VALUE]
        deeper = self.deepened(limit + 1).basis
        found, _ = common_polynomials(ring, [deeper], names, limit + 1, assignment)
        return Ideal.generated(ring, kept + found, limit)

    @cached_property
    def parts(self) -> list[Ideal]:
        """Ideals on different variables, of which this is the sum."""
        members = [(self.ring.occurring(polynomial), polynomial) for polynomial in self.basis]
        parts = []
        for group in connected((member[0], member) for member in members):
            ring = Ring(name for names, _ in group for name in names)
            if ring.variables == self.ring.variables:
                return [self]
            parts.append(Ideal(ring, ring.adopt((p for _, p in group), self.ring.variables)))
        return parts


def in_order(parts: Iterable[Ideal]) -> list[Ideal]:
    return sorted(parts, key=lambda part: part.ring.variables[-1])


def eliminated(
    ring: Ring, polynomials: Sequence[Polynomial], variable: str, limit: int
) -> Ideal | None:
    """What `polynomials` say of the other variables.

    One degree more than `limit` is kept, since an invariant often has it between two assignments.
    """
    place = ring.index[variable]
    holding = [p for p in polynomials if p.degrees()[place] > 0]
    others = [p for p in polynomials if p.degrees()[place] <= 0]
    if len(holding) <= 1:
        return Ideal.generated(ring, others, limit)
    if definition := next((p for p in holding if degree(p) == 1), None):
        substituted = [p.resultant(definition, place) for p in holding if p is not definition]
        return Ideal.generated(ring, others + substituted, limit)
    basis = completed(ring, polynomials, limit + 1, limit + 1)
    if basis is None:
        return None
    rest = {name for p in basis for name in ring.occurring(p)} - {variable}
    found, _ = common_polynomials(ring, [basis], sorted(rest), limit + 1)
    return Ideal.generated(ring, others + found, limit)


def _lacks_integer_zeros(polynomial: Polynomial) -> bool:
    """As 2 * x - 1 does. The polynomial is primitive."""
    constant = polynomial[(0,) * len(polynomial.degrees())]
    return bool(constant) and (polynomial - constant).content() > 1


def _rebuilt(variables: Sequence[str], terms: list[list[tuple[Any, int]]]) -> Ideal:
    ring = Ring(variables)
    return Ideal(ring, (ring.context.from_dict(dict(each)) for each in terms))
