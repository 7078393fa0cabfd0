"""Tightly closed octagons: every bound on `±x` and `±x ± y` is reached by an integer point.

A pair is stored only if it says more than the bounds of its two variables. A new constraint is
closed in one step (Chawdhary, Robbins and King, "Incrementally closing octagons", 2019).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeAlias

from dataflow.domains.relational.blocks import VariableBlock
from dataflow.domains.relational.constraints import MAX_CONSTANT, Row, Terms
from dataflow.domains.values.elements import spread_hash

# A variable with the coefficient 1 or -1.
Signed: TypeAlias = tuple[str, int]

_NO_PAIRS: dict[Signed, int] = {}

# Up to this many terms, every way of pairing them is tried for a bound on their sum.
_MAX_PAIRED = 5


def opposite(term: Signed) -> Signed:
    return term[0], -term[1]


class Closure:
    """`p <= single[p]` and `p + q <= pairs[p][q]`, where `pairs` is symmetric."""

    def __init__(self, parts: Iterable[Closure] = ()) -> None:
        self.single: dict[Signed, int] = {}
        self.pairs: dict[Signed, dict[Signed, int]] = {}
        for part in parts:
            self.single.update(part.single)
            self.pairs.update((p, dict(partners)) for p, partners in part.pairs.items())

    def pair(self, p: Signed, q: Signed) -> int | None:
        """The greatest value of `p + q`, for two different variables."""
        stored = self.pairs.get(p, _NO_PAIRS).get(q)
        first, second = self.single.get(p), self.single.get(q)
        if first is None or second is None:
            return stored
        return first + second if stored is None else min(stored, first + second)

    def maximum(self, terms: Terms) -> int | None:
        if not terms:
            return 0
        if len(terms) > _MAX_PAIRED:
            parts = [self.maximum(terms[i : i + 2]) for i in range(0, len(terms), 2)]
            return None if None in parts else sum(part or 0 for part in parts)
        (name, factor), rest = terms[0], terms[1:]
        p = name, 1 if factor > 0 else -1
        best = None
        if p in self.single and (others := self.maximum(rest)) is not None:
            best = abs(factor) * self.single[p] + others
        for index, (other, weight) in enumerate(rest):
            q = other, 1 if weight > 0 else -1
            if (both := self.pairs.get(p, _NO_PAIRS).get(q)) is not None:
                times = min(abs(factor), abs(weight))
                left = (name, factor - times * p[1]), (other, weight - times * q[1])
                remaining = (*(t for t in left if t[1]), *rest[:index], *rest[index + 1 :])
                if (others := self.maximum(remaining)) is not None:
                    total = times * both + others
                    best = total if best is None else min(best, total)
        return best

    def add(self, terms: Terms, bound: int) -> bool:
        """Add a bound on one or two signed variables, and tell whether a point is left."""
        a, b = terms[0], terms[-1]
        known = self.single.get(a) if a == b else self.pair(a, b)
        if (known is not None and known <= bound) or abs(bound) > MAX_CONSTANT:
            return True
        via_a = {a: 0, **self.pairs.get(opposite(a), _NO_PAIRS)}
        if a == b:
            return self._lower([(p, gap + bound) for p, gap in via_a.items()])
        if (least := self.pair(opposite(a), opposite(b))) is not None and least + bound < 0:
            return False
        via_b = {b: 0, **self.pairs.get(opposite(b), _NO_PAIRS)}
        singles = [(p, (gap + bound + via_b[p]) // 2) for p, gap in via_a.items() if p in via_b]
        for via, other in ((via_a, b), (via_b, a)):
            if (most := self.single.get(opposite(other))) is not None:
                singles += [(p, gap + bound + most) for p, gap in via.items()]
        for p, first in via_a.items():
            partners = self.pairs.setdefault(p, {})
            for q, second in via_b.items():
                total = first + bound + second
                if p[0] != q[0] and (q not in partners or total < partners[q]):
                    partners[q] = self.pairs.setdefault(q, {})[p] = total
        return self._lower(singles)

    def _lower(self, bounds: list[tuple[Signed, int]]) -> bool:
        single = self.single
        for p, bound in bounds:
            if p not in single or bound < single[p]:
                single[p] = bound
                if opposite(p) in single and bound + single[opposite(p)] < 0:
                    return False
        return True

    def blocks(self, without: str | None = None) -> list[Octagon]:
        """The independent parts, less all that is said of the variable `without`."""
        single = {p: bound for p, bound in self.single.items() if p[0] != without}
        pairs = {}
        for p, partners in self.pairs.items():
            own = single.get(p)
            tighter = {
                q: bound
                for q, bound in partners.items()
                if q[0] != without and (own is None or q not in single or bound < own + single[q])
            }
            if tighter and p[0] != without:
                pairs[p] = tighter
        blocks, unseen = [], {name for name, _ in (*single, *pairs)}
        for first in sorted(unseen):
            if first in unseen:
                unseen.remove(first)
                members = [(first, 1), (first, -1)]
                for p in members:
                    for name, _ in pairs.get(p, ()) if unseen else ():
                        if name in unseen:
                            unseen.remove(name)
                            members += ((name, 1), (name, -1))
                part = Closure()
                part.single = {p: single[p] for p in members if p in single}
                part.pairs = {p: pairs[p] for p in members if p in pairs}
                blocks.append(Octagon(part))
        return blocks


class Octagon(VariableBlock):
    """A `Closure` that is one block, and is no longer changed."""

    def __init__(self, closure: Closure) -> None:
        self.closure = closure
        single, pairs = closure.single, closure.pairs
        total = sum(sum(partners.values()) for partners in pairs.values())
        digest = frozenset(single.items()), spread_hash(total, sum(map(abs, single.values())))
        super().__init__({name for name, _ in (*single, *pairs)}, (single, pairs), digest)

    def __reduce__(self) -> tuple[object, ...]:
        return Octagon, (self.closure,)  # The hash holds only in this process.

    def maximum(self, terms: Terms) -> int | None:
        return self.closure.maximum(terms)

    def renamed(self, variable: str, name: str, shift: int) -> Sequence[Octagon]:
        closure = Closure([self.closure])
        signed = [((variable, sign), (name, sign), sign * shift) for sign in (1, -1)]
        for old, new, gain in signed:
            if old in closure.single:
                closure.single[new] = closure.single.pop(old) + gain
            if old in closure.pairs:
                closure.pairs[new] = {q: c + gain for q, c in closure.pairs.pop(old).items()}
                for q in closure.pairs[new]:
                    closure.pairs[q][new] = closure.pairs[q].pop(old) + gain
        return [Octagon(closure)]

    @cached_property
    def equalities(self) -> Sequence[Row]:
        single, pairs = self.closure.single, self.closure.pairs
        if len(self.variables) == 1:
            p = self.variables[0], 1
            fixed = len(single) == 2 and single[p] == -single[opposite(p)]
            return [Row((p,), single[p], True)] if fixed else []
        rows = []
        for p in ((name, 1) for name in self.variables):
            below = pairs.get(opposite(p), _NO_PAIRS)
            tied = [q for q, c in pairs.get(p, _NO_PAIRS).items() if below.get(opposite(q)) == -c]
            if tied and (leader := min(tied)) < p:
                rows.append(Row((leader, p), pairs[p][leader], True))
        return rows

    @cached_property
    def rows(self) -> Sequence[Row]:
        # Without the pivots of the equalities, no two bounds can each follow from the other.
        pivots = {row.terms[-1][0] for row in self.equalities}
        single = {p: bound for p, bound in self.closure.single.items() if p[0] not in pivots}
        pairs = {
            p: {q: bound for q, bound in partners.items() if q[0] not in pivots}
            for p, partners in self.closure.pairs.items()
            if p[0] not in pivots
        }
        rows, from_pairs = list(self.equalities), Closure()
        for p in sorted(pairs):
            steps = [(opposite(r), gap) for r, gap in pairs[p].items()]
            for q, bound in sorted(pairs[p].items()):
                if p < q and not any(r in pairs[q] and g + pairs[q][r] <= bound for r, g in steps):
                    rows.append(Row((p, q), bound))
                    from_pairs.add((p, q), bound)
        for p, bound in sorted(single.items()):
            steps = [(opposite(r), gap) for r, gap in pairs.get(p, _NO_PAIRS).items()]
            follows = any(r in single and gap + single[r] <= bound for r, gap in steps)
            if not follows and from_pairs.single.get(p) != bound:
                rows.append(Row((p,), bound))
        return rows
