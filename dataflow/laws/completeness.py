"""Whether an operator f♯ of a value domain is the best one, and whether it is complete.

With f the operator on sets of integers, f♯ is best if f♯ = α∘f∘γ, backward complete if
α∘f = f♯∘α (Giacobazzi, Ranzato and Scozzari, "Making abstract interpretations complete"), and
forward complete if f∘γ = γ∘f♯ (Giacobazzi and Quintarelli).

The first and the last speak of infinite sets. That some members miss a result shows nothing, so
a counterexample needs all results, or a bound on them. Without either it is only a suspicion.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any

from dataflow.core.lattice import show
from dataflow.domains.values.congruences import Congruence
from dataflow.domains.values.intervals import Interval
from dataflow.laws.concretisation import (
    NEGATION,
    WINDOW,
    Concretisation,
    Members,
    op_text,
    outward,
    results,
)
from dataflow.laws.search import Evidence, Law, Search, Sort, Suspicion, given

PROPERTIES = {
    "best": "f♯ = α∘f∘γ",
    "backward-complete": "α∘f = f♯∘α",
    "forward-complete": "f∘γ = γ∘f♯",
}

_SETS = [frozenset(s) for size in (1, 2) for s in combinations(outward(3), size)]
_SETS += map(frozenset, ([2, 6], [-7, 5], [4, 9], [-2, 0, 3], [1, 2, 3], [-6, -4, 8], [7], [-12]))
_SIGNS = (Interval(None, -1), Interval(0, 0), Interval(1, None))
_INTERVALS, _CONGRUENCES = Concretisation(Interval.domain), Concretisation(Congruence.domain)
_TRIED = f"among operands up to ±{WINDOW} and a few large ones"


class _Image:
    """What is known of the set of all `x op y`, for the members `xs` and `ys` of two values."""

    def __init__(self, op: str, xs: Members, ys: Members) -> None:
        self.op, self.xs, self.ys = op, xs, ys

    @cached_property
    def exact(self) -> set[int] | None:
        xs, ys = self.xs.all, self.ys.all
        if xs == [] or ys == []:
            return set()
        if xs is not None and ys is None and self.op in ("/", "%"):
            # All divisors beyond the largest dividend act alike, so one of them is enough.
            largest = max(map(abs, xs))
            beyond = [y for y in self.ys.wide if abs(y) > largest]
            ys = [y for y in self.ys.wide if abs(y) <= largest] + beyond[:1] if beyond else None
        return None if xs is None or ys is None else set(results(self.op, xs, ys))

    @cached_property
    def near(self) -> set[int]:
        return set(results(self.op, self.xs.near, self.ys.near))

    def wide(self) -> Iterator[int]:
        return results(self.op, self.xs.far + self.xs.wide, self.ys.far + self.ys.wide)

    @cached_property
    def ranges(self) -> list[Interval]:
        """Intervals that hold all results between them."""
        pairs = ((x, y) for x in _signed_parts(self.xs) for y in _signed_parts(self.ys))
        ranges = (_INTERVALS.apply(self.op, x, y) for x, y in pairs)
        return [part for part in ranges if part != Interval.domain.bottom]

    @cached_property
    def residue(self) -> Congruence:
        """A class that holds all results."""
        x, y = (Congruence(*side.domain.residue(side.value)) for side in (self.xs, self.ys))
        residue: Congruence = _CONGRUENCES.apply(self.op, x, y)
        return residue

    def surely_lacks(self, number: int) -> bool:
        if self.exact is not None:
            return number not in self.exact
        if number not in self.residue or not any(number in part for part in self.ranges):
            return True
        if self.op == "*" and number:
            factors = (x for x in outward(abs(number)) if x and number % x == 0)
            return not any(x in self.xs and number // x in self.ys for x in factors)
        return False


def _signed_parts(members: Members) -> list[Interval]:
    hull = Interval(*members.domain.bounds(members.value))
    return [hull & sign for sign in _SIGNS if sign.low != 0 or 0 in members]


class _Operator:
    """The three properties of one operator. `suspected` spares a second search in vain."""

    def __init__(self, gamma: Concretisation, op: str) -> None:
        self.gamma, self.domain, self.op = gamma, gamma.domain, op
        self.suspected: set[str] = set()

    def _image(self, a: Any, b: Any) -> tuple[_Image, Any, str]:
        given(self.domain.bottom not in (a, b))
        value = self.gamma.apply(self.op, a, b)
        texts = (_operand(self.domain.show(operand)) for operand in (a, b))
        claim = f"{op_text(self.op, *texts)} gives {self.domain.show(value)}"
        return _Image(self.op, self.gamma(a), self.gamma(b)), value, claim

    def _abstract(self, numbers: Iterable[int], start: Any, ceiling: Any) -> Any:
        ordered = sorted(numbers)
        for number in ordered[-1:] + ordered:
            if start == ceiling:
                break
            start = self.domain.join(start, self.domain.constant(number))
        return start

    def best(self, a: Any, b: Any) -> Evidence:
        domain, (image, value, claim) = self.domain, self._image(a, b)
        seen = image.near if image.exact is None else image.exact
        enough = least = self._abstract(seen, domain.bottom, value)
        if domain.leq(value, least):
            return []
        if image.exact is None:
            enough = domain.join_all(domain.between(r.low, r.high) for r in image.ranges)
            enough = domain.meet(value, enough)
            if image.residue != Congruence.domain.bottom:
                residue = domain.congruent(image.residue.modulus, image.residue.remainder)
                enough = domain.meet(enough, residue)
        if not domain.leq(value, enough):
            return [f"{claim}, but {domain.show(enough)} holds every result"]
        if "best" in self.suspected or self.gamma.missing(least, image.wide()) is not None:
            return []
        self.suspected.add("best")
        return Suspicion([f"{claim}, but {domain.show(least)} holds every result {_TRIED}"])

    def backward_complete(self, xs: frozenset[int], ys: frozenset[int]) -> Evidence:
        domain = self.domain
        a, b, exact = (domain.abstract(sorted(s)) for s in (xs, ys, set(results(self.op, xs, ys))))
        given(exact != domain.bottom)  # dividing by nothing but zero would tell a reader little
        image, value, claim = self._image(a, b)
        if domain.leq(value, exact):
            return []
        # If the operands' other members already give more, the loss is the domain's own.
        inherent = self.gamma.missing(exact, image.near) is not None
        return [
            f"α({op_text(self.op, show(xs), show(ys))}) = {domain.show(exact)}, but {claim}"
            + ("" if inherent else " (a better operator may avoid this)")
        ]

    def forward_complete(self, a: Any, b: Any) -> Evidence:
        image, value, claim = self._image(a, b)
        seen = image.near if image.exact is None else image.exact
        unseen = [n for n in outward(9) if n not in seen and self.domain.contains(value, n)]
        for number in unseen:
            if image.surely_lacks(number):
                return [f"{claim}, which holds {number}, but no members give that"]
        if not unseen or "forward" in self.suspected:
            return []
        missing = set(unseen)
        for result in image.wide():
            missing.discard(result)
            if not missing:
                return []
        self.suspected.add("forward")
        number = min(missing, key=unseen.index)
        return Suspicion([f"{claim}, which holds {number}, but none give that {_TRIED}"])


def _operand(text: str) -> str:
    plain = text.isalnum() or len(text) == 1 or text[0] + text[-1] in ("[]", "{}", "()")
    return text if plain else f"({text})"


def try_precision(search: Search, gamma: Concretisation, op: str, values: Sort, cases: int) -> None:
    """This trusts the domain's bounds and residues, so their laws have to hold."""
    operator, unary = _Operator(gamma, op), op == NEGATION
    values = replace(values, label=lambda _name, _value: ())
    sets = replace(values, items=_SETS, show=show)
    sorts = {"a": values, "b": values, "xs": sets, "ys": sets}
    if unary:
        sorts["b"] = replace(values, items=[gamma.domain.constant(0)])
        sorts["ys"] = replace(sets, items=_SETS[:1])
    tests = _Operator.best, _Operator.backward_complete, _Operator.forward_complete
    laws = [
        Law(f"{name} {op}", statement, test, required=False)
        for (name, statement), test in zip(PROPERTIES.items(), tests, strict=True)
    ]
    for law in laws:
        search.run(law, operator, sorts, cases)
    # Either kind of completeness implies being best, so what refutes that refutes both.
    best = search.outcomes[laws[0].name]
    for law in laws[1:]:
        if best.status == "finding" and search.status(law) != "finding":
            search.outcomes[law.name] = replace(best, law=law.name, statement=law.statement)
