"""Blocks that are kept as a system of rows: what linear equalities and polyhedra share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Self

from dataflow.domains.relational.blocks import Maximum, VariableBlock, connected
from dataflow.domains.relational.constraints import (
    Row,
    Terms,
    as_terms,
    echelon,
    eliminate,
    reduced,
)
from dataflow.domains.values.elements import spread_hash

_MAX_REWRITTEN = 12


class ConstraintSystem(VariableBlock):
    """Equalities in reduced echelon form, and inequalities that hold none of their pivots."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._rows = tuple(sorted(rows))
        digest = self._rows, spread_hash(*(row.bound for row in self._rows))
        super().__init__({n for row in self._rows for n, _ in row.terms}, self._rows, digest)
        self.solved = {row.terms[-1][0]: row for row in self._rows if row.equal}

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._rows,)  # The hash holds only in this process.

    @classmethod
    def of(cls, rows: Sequence[Row]) -> list[Self] | None:
        """The blocks of `rows`, in which no inequality follows from the rest or is always tight."""
        solved = echelon(row for row in rows if row.equal)
        if solved is None:
            return None
        rows = [*solved.values(), *(reduced(row, solved) for row in rows if not row.equal)]
        kept = (row for row in rows if row.terms and not row.oversized)
        return list(map(cls, connected(([name for name, _ in r.terms], r) for r in kept)))

    @property
    def rows(self) -> Sequence[Row]:
        return self._rows

    @property
    def equalities(self) -> Sequence[Row]:
        return list(self.solved.values())

    def maximum(self, terms: Terms) -> Maximum:
        """By the equalities alone: the value of a sum that they fix."""
        if len(terms) == 1 and len(self.variables) > 1:
            return None  # A fixed variable is a block of its own.
        rest: dict[str, int | Fraction] = dict(terms)
        value: int | Fraction = 0
        for pivot, factor in terms:
            if (row := self.solved.get(pivot)) is not None:
                times = ratio(factor, row.terms[-1][1])
                value += times * row.bound
                for name, other in row.terms:
                    rest[name] = rest.get(name, 0) - times * other
        return None if any(rest.values()) else value

    def readable(self) -> Sequence[Row]:
        """Each row as short as the equalities make it: `i - n == 0`, not `a + b - 3 * n == 0`."""
        rows = list(self.rows)
        places = [place for place, row in enumerate(rows) if row.equal]
        for index in range(len(rows) if len(places) <= _MAX_REWRITTEN else 0):
            for equality in (rows[place] for place in places if place != index):
                forms = (eliminate(rows[index], equality, name) for name, _ in equality.terms)
                rows[index] = min(rows[index], *forms, key=_length)
        return rows

    def renamed(self, variable: str, name: str, shift: int) -> list[Self]:
        def moved(row: Row) -> Row:
            factors = dict(row.terms)
            factors[name] = factor = factors.pop(variable, 0)
            return Row(as_terms(factors), row.bound + factor * shift, row.equal) if factor else row

        return self.of(list(map(moved, self.rows))) or []

    def substituted(self, variable: str) -> list[Self] | None:
        """The blocks without `variable`, if an equality gives it in terms of the others."""
        for equality in self.solved.values():
            if any(name == variable for name, _ in equality.terms):
                rest = [eliminate(r, equality, variable) for r in self.rows if r is not equality]
                return self.of(rest)
        return None


def _length(row: Row) -> tuple[int, int]:
    return len(row.terms), row.weight


def ratio(numerator: int, denominator: int) -> int | Fraction:
    """An int where it can be, since fractions are slow."""
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def rows_of(blocks: Iterable[VariableBlock]) -> list[Row]:
    return [row for block in blocks for row in block.rows]
