"""Ellipsoids (Feret, "Static analysis of digital filters", 2004).

Where x² - a·x·y + b·y² <= k holds, `t := a·x - b·y + e` gives t² - a·t·x + b·x² <= (√(b·k) + |e|)².
Intervals bound the input e and the start, and get their bounds on x and y from the ellipse.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import combinations, islice, permutations
from math import ceil, floor

from dataflow.domains.environments import Environment, Environments
from dataflow.domains.filters.forms import Linear, Quadratic, contraction, linear, root
from dataflow.domains.numeric import NumericDomain
from dataflow.domains.states import AbstractState
from dataflow.domains.values.domain import Bounds
from dataflow.domains.values.intervals import Interval
from dataflow_frontend.ir.expressions import Binary, Expr, Num, Var

_BOXES = Environments(Interval.domain)
_MAX_TERMS = 8
_MAX_ELLIPSES = 256
_MAX_WIDENINGS = 6
_MAX_BOUND = 2**1024


@dataclass(frozen=True)
class Level:
    """The bound on a quadratic form. From the bound `stable` on, its filter does not raise it."""

    bound: int
    stable: int = field(default=0, compare=False)
    widenings: int = field(default=0, compare=False)


@dataclass(frozen=True, repr=False)
class Ellipses(AbstractState):
    """`definitions` has the values of variables in terms of others that have not changed since.
    They find a filter that is written in several statements."""

    domain: Ellipsoids = field(compare=False)
    box: Environment[Interval]
    levels: Mapping[Quadratic, Level] = field(hash=False)
    definitions: frozenset[tuple[str, Linear]]

    @cached_property
    def tight(self) -> Environment[Interval] | None:
        """The box within the ellipses. It is not stored, since that could undo a widening."""
        box: Environment[Interval] | None = self.box
        for form, level in self.levels.items():
            for name, extent in form.extents(level.bound).items():
                box = _BOXES.restrict(box, name, (-extent, extent))
        return box

    def values(self, expression: Expr) -> Interval:
        return Interval.of() if self.tight is None else _BOXES.evaluate(self.tight, expression)

    def level(self, form: Quadratic) -> Level | None:
        """The least bound on `form` that is known, from an ellipse or from the box."""
        stored = self.levels.get(form)
        bound = form.maximum(self.values(Var(form.x)), self.values(Var(form.y)))
        if bound is None or bound > _MAX_BOUND:
            return stored
        return replace(stored, bound=min(bound, stored.bound)) if stored else Level(bound)

    def copies(self, variable: str) -> list[str]:
        """The variables that are known to equal `variable`, and itself."""
        pairs = [{name, form.copied} for name, form in sorted(self.definitions) if form.copied]
        names = {variable}
        for pair in pairs * 2:
            names |= set() if names.isdisjoint(pair) else pair
        return sorted(names)


class Ellipsoids(NumericDomain[Ellipses]):
    """States such as `-30 <= x, x <= 30, 4 * x * x - 3 * x * y + y * y <= 1900`."""

    name = "ellipsoids"
    _most_paths = 2_000

    def __init__(self) -> None:
        self.top = Ellipses(self, _BOXES.top, {}, frozenset())

    def _with_box(self, state: Ellipses, box: Environment[Interval] | None) -> Ellipses | None:
        return None if box is None or (new := replace(state, box=box)).tight is None else new

    def _leq(self, a: Ellipses, b: Ellipses) -> bool:
        levels = ((a.level(form), level) for form, level in b.levels.items())
        return (
            _BOXES.leq(a.tight, b.box)
            and b.definitions <= a.definitions
            and all(mine and mine.bound <= theirs.bound for mine, theirs in levels)
        )

    def _join(self, a: Ellipses, b: Ellipses) -> Ellipses:
        levels = {}
        for form in {**a.levels, **b.levels}:
            if (x := a.level(form)) and (y := b.level(form)):
                widenings = max(x.widenings, y.widenings)
                levels[form] = Level(max(x.bound, y.bound), max(x.stable, y.stable), widenings)
        definitions = a.definitions & b.definitions
        return Ellipses(self, _BOXES.join(a.tight, b.tight) or a.box, levels, definitions)

    def _meet(self, a: Ellipses, b: Ellipses) -> Ellipses | None:
        both = _lowest([*a.levels.items(), *b.levels.items()])
        state = Ellipses(self, a.box, both, a.definitions | b.definitions)
        return self._with_box(state, _BOXES.meet(a.box, b.box))

    def _widen(self, old: Ellipses, new: Ellipses, thresholds: Sequence[int]) -> Ellipses:
        """An ellipse that grows goes straight to the size at which its filter keeps it."""
        both = self._join(old, new)
        box = _BOXES.widen(old.box, both.box, thresholds) or both.box
        levels = {}
        for form, level in both.levels.items():
            before = old.levels.get(form)
            if before and level.bound <= before.bound:
                levels[form] = replace(level, bound=before.bound)
            elif level.widenings < _MAX_WIDENINGS:
                bound = max(level.bound, level.stable)
                of_box = form.maximum(box[form.x], box[form.y])
                if of_box is None or bound < of_box:
                    levels[form] = Level(bound, level.stable, level.widenings + 1)
        return Ellipses(self, box, levels, both.definitions)

    def _narrow(self, old: Ellipses, new: Ellipses) -> Ellipses | None:
        return self._with_box(new, _BOXES.narrow(old.box, new.tight))

    def _forget(self, state: Ellipses, variable: str) -> Ellipses:
        levels = {form: k for form, k in state.levels.items() if variable not in (form.x, form.y)}
        definitions = frozenset(
            (name, form)
            for name, form in state.definitions
            if name != variable and variable not in dict(form.terms)
        )
        return Ellipses(
            self, _BOXES._forget(state.tight or state.box, variable), levels, definitions
        )

    def _assign(self, state: Ellipses, variable: str, value: Expr) -> Ellipses | None:
        if value == Var(variable):
            return state
        after = self._forget(state, variable)
        sums = {
            v: form for v, form in sorted(state.definitions) if v == variable or not form.copied
        }
        readings = dict.fromkeys(linear(value, state.values, known) for known in ({}, sums))
        forms = [form for form in readings if form and 0 < len(form.terms) <= _MAX_TERMS]
        found = [step for form in forms for step in _steps(state, variable, form)]
        if isinstance(value, Var):
            shared = (entry for entry in after.levels.items() if value.name in entry[0][:2])
            found += ((form.renamed(value.name, variable), level) for form, level in shared)
            forms = [Linear.of(value.name)]
        defining = [(variable, form) for form in forms if variable not in dict(form.terms)]
        definitions = after.definitions.union(defining[-1:])
        levels = dict(islice(_lowest([*after.levels.items(), *found]).items(), _MAX_ELLIPSES))
        box = _BOXES.bind(after.box, variable, state.values(value))
        return self._with_box(Ellipses(self, after.box, levels, definitions), box)

    def _compare(self, state: Ellipses, op: str, left: Expr, right: Expr) -> Ellipses | None:
        return self._with_box(state, _BOXES.assume(state.tight, Binary(op, left, right)))

    def _bounds(self, state: Ellipses, expression: Expr) -> Bounds | None:
        return _BOXES.bounds(state.tight, expression)

    def _changed(self, before: Ellipses, after: Ellipses) -> Iterable[str]:
        return _BOXES._changed(before.tight or before.box, after.tight or after.box)

    def _constraints(self, state: Ellipses) -> Sequence[Expr]:
        rows = (row for name, form in sorted(state.definitions) for row in form.rows(name))
        levels = sorted((form, level.bound) for form, level in state.levels.items() if form.b)
        return [
            *_BOXES._constraints(state.tight or state.box),
            *(row.condition() for row in rows),
            *(Binary("<=", form.expression(), Num(bound)) for form, bound in levels),
        ]

    def _without_ranges(self, state: Ellipses, ranges: Mapping[str, tuple[int, int]]) -> Ellipses:
        return replace(state, box=_BOXES._without_ranges(state.box, ranges))


def _steps(state: Ellipses, target: str, value: Linear) -> Iterator[tuple[Quadratic, Level]]:
    """The ellipses after `target := value`, for each way to read that as the step of a filter."""
    factors, rest = dict(value.terms), partial(value.magnitude, state.values)
    for x, y in permutations(factors, 2):
        if (found := contraction(factors[x], -factors[y])) and (error := rest((x, y))) is not None:
            (b, rate), a = found, factors[x]
            if before := state.level(form := Quadratic(x, y, a, b)):
                radius = rate * root(Fraction(before.bound, form.scale)) + error
                level = Level(floor(form.scale * radius**2), _stable(form, rate, error))
                copies = (name for name in state.copies(x) if name != target)
                yield from ((Quadratic(target, name, a, b), level) for name in copies)
    # Where the factors add up to less than 1, an interval will do, if it is widened just so far.
    square = Quadratic(target, target)
    stable = [
        _stable(square, rate, error)
        for names in (*combinations(factors, 1), *combinations(factors, 2))
        if (rate := sum((abs(factors[name]) for name in names), Fraction())) < 1
        and (error := rest(names)) is not None
    ]
    if stable and (size := rest()) is not None:
        yield square, Level(floor(size) ** 2, max(stable))


def _stable(form: Quadratic, rate: Fraction, error: Fraction) -> int:
    """The fixpoint of r ↦ rate·r + error as a bound on `form`, with room for rounding."""
    return ceil(form.scale * (error / (1 - rate) * Fraction(1025, 1024)) ** 2)


def _lowest(entries: Iterable[tuple[Quadratic, Level]]) -> dict[Quadratic, Level]:
    levels: dict[Quadratic, Level] = {}
    for form, level in entries:
        if level.bound <= _MAX_BOUND:
            other = levels.get(form, level)
            stable = max(level.stable, other.stable)
            levels[form] = replace(other, bound=min(level.bound, other.bound), stable=stable)
    return levels
