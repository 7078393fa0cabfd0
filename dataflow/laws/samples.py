"""Values of a lattice to try laws on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from random import Random
from typing import Any

from dataflow.core.analysis import Analysis
from dataflow.core.combinators import Dual, Lift, Powerset
from dataflow.core.lattice import Lattice, show
from dataflow.domains.numeric import NumericDomain, as_expression
from dataflow.domains.values.domain import ValueDomain
from dataflow.laws.programs import VARIABLES, constraint
from dataflow.laws.search import Sort
from dataflow.numeric.analysis import NumericAnalysis
from dataflow_frontend.ir.expressions import Binary, Expr, Num, Var

_VALUES_OF_A_DOMAIN = 31


class SampleSet:
    """Distinct values. What raises an error is left out: the law that is about it reports it."""

    def __init__(self, lattice: Lattice[Any], rng: Random, values: Iterable[Any] = ()) -> None:
        self.lattice, self.rng = lattice, rng
        self.values: list[Any] = []
        for end in ("bottom", "top"):
            self.add(getattr, lattice, end)
        for value in values:
            self.add(lambda value: value, value)

    def add(self, make: Callable[..., Any], *arguments: Any) -> None:
        with suppress(Exception):
            value = make(*arguments)
            if value is not None or self.lattice.bottom is None:
                self.values += [] if value in self.values else [value]

    def mix(self, times: int, *operations: Callable[[Any, Any], Any]) -> None:
        """Add what the `operations`, by default join and meet, make of the values so far."""
        operations = operations or (self.lattice.join, self.lattice.join, self.lattice.meet)
        for _ in range(times if self.values else 0):
            self.add(self.rng.choice(operations), *self.rng.choices(self.values, k=2))

    def sort(self, reductions: Callable[[Any], Iterable[Any]] = lambda _: ()) -> Sort:
        return Sort(self.values, self.lattice.show, reductions)


def lattice_values(lattice: Lattice[Any], rng: Random, samples: Sequence[Any]) -> Sort:
    pool = SampleSet(lattice, rng, [*samples, *getattr(lattice, "elements", ())])
    _add_single_facts(pool)
    pool.mix(24)
    return pool.sort(lambda value: _fewer_facts(lattice, value))


def domain_values(domain: ValueDomain[Any], rng: Random, samples: Sequence[Any]) -> Sort:
    """All are made of small numbers, so that their small members tell them apart."""
    pool = SampleSet(domain, rng, samples)
    most = len(pool.values) + _VALUES_OF_A_DOMAIN - 2
    for number in (0, 1, -1, 2, -3):
        pool.add(domain.constant, number)
    for low, high in ((0, None), (1, None), (None, 0), (None, -1), (0, 1), (-1, 1), (2, 3)):
        pool.add(domain.between, low, high)
    for modulus, remainder in ((2, 0), (2, 1), (3, 1)):
        pool.add(domain.congruent, modulus, remainder)
    pool.add(domain.exclude, domain.top, 0)
    for _ in range(40):
        low, high = sorted(rng.randint(-9, 9) for _ in range(2))
        pool.add(domain.abstract, rng.choice([[low], [low, high], [low, high]]))
        pool.add(domain.between, *rng.choice([(low, None), (None, high), (low, high)]))
        pool.mix(1, domain.join, domain.meet, domain.widen)
    del pool.values[most:]
    return pool.sort()


def program_values(
    analysis: Analysis[Any], rng: Random, reached: Sequence[Any], samples: Sequence[Any]
) -> Sort:
    """Values for an analysis that is set up for a program, whose solution holds `reached`."""
    lattice, edges = analysis.lattice, analysis.graph.edges
    pool = SampleSet(lattice, rng, [*samples, *rng.sample(reached, min(len(reached), 12))])
    pool.add(analysis.boundary)
    _add_single_facts(pool)
    if isinstance(analysis, NumericAnalysis):
        for _ in range(5):
            pool.add(_some_state, analysis.domain, analysis.graph.variables, rng)
    for edge in rng.sample(edges, min(len(edges), 4)) if pool.values else ():
        if (value := rng.choice(pool.values)) is not None:
            pool.add(analysis.effect, edge, value)
    pool.mix(5)
    if isinstance(analysis, NumericAnalysis):
        forget, variables = analysis.domain.forget, analysis.graph.variables[:50]
        return pool.sort(lambda value: (forget(value, variable) for variable in variables))
    return pool.sort(lambda value: _fewer_facts(lattice, value))


def _some_state(domain: NumericDomain[Any], variables: Sequence[str], rng: Random) -> Any:
    """The names in a user's program need not be IMP's, so they are put in after parsing."""
    names = dict(zip(VARIABLES, rng.sample(variables, min(len(variables), 3)), strict=False))

    def rename(node: Expr) -> Expr:
        return Var(names[node.name]) if isinstance(node, Var) else node

    state = domain.top
    for _ in range(rng.randint(1, 3)):
        state = domain.assume(state, as_expression(constraint(rng, tuple(names))).rewrite(rename))
    return state


def _universe(lattice: Lattice[Any]) -> frozenset[Any] | None:
    """The facts of a lattice of sets, in which every subset is a value."""
    while isinstance(lattice, Dual | Lift):
        lattice = lattice.base
    return getattr(lattice, "top", frozenset()) if type(lattice) is Powerset else None


def _add_single_facts(pool: SampleSet) -> None:
    universe = _universe(pool.lattice) or frozenset()
    for fact in pool.rng.sample(sorted(universe, key=show), min(len(universe), 4)):
        pool.add(frozenset, [fact])
        pool.add(universe.difference, [fact])


def _fewer_facts(lattice: Lattice[Any], value: Any) -> Iterator[Any]:
    if _universe(lattice) is not None and value:
        yield from (value - {fact} for fact in sorted(value, key=show)[:50])


def growing_sequences(lattice: Lattice[Any], values: Sort) -> Sort:
    """Endless sequences to widen over, each a function from a step to a value.

    Numbers double, so that they soon pass the last of any finite list of thresholds.
    """
    sequences: list[Callable[[int], Any]] = []
    if isinstance(lattice, ValueDomain):
        sequences += (lambda n, k=k: lattice.constant(k(n)) for k in _NUMBERS)
    elif isinstance(lattice, NumericDomain):
        for x, y in zip(_NUMBERS, (*_NUMBERS[1:], lambda n: n), strict=True):
            sequences.append(lambda n, x=x, y=y: singleton(lattice, {"x": x(n), "y": y(n)}))  # type: ignore[misc]
    items = values.items
    for stride in (1, -1) if items else ():
        few = items[::stride][:16]
        sequences.append(lambda n, few=few: few[n % len(few)])  # type: ignore[misc]

    def start(sequence: Callable[[int], Any]) -> str:
        return "; ".join(lattice.show(sequence(step)) for step in range(4)) + "; …"

    return replace(values, items=sequences, show=start, reductions=lambda _: ())


_NUMBERS: tuple[Callable[[int], int], ...] = (
    lambda n: 2**n - 1,
    lambda n: 1 - 2**n,
    lambda n: (-2) ** n,
)


def singleton(domain: NumericDomain[Any], state: dict[str, int]) -> Any:
    """A value of `domain` that holds `state`."""
    value = domain.top
    for variable, number in state.items():
        value = domain.assign(value, variable, Num(number))
    if domain.leq(domain.top, value):
        # The domain knows only relations, so it has learnt nothing so far.
        for x, y in combinations(list(state)[:4], 2):
            op = "<" if state[x] < state[y] else ">" if state[x] > state[y] else "=="
            value = domain.assume(value, Binary(op, Var(x), Var(y)))
    return value
