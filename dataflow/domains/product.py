"""The reduced product of numeric domains (Cousot and Cousot, 1979)."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

from dataflow.core.errors import UsageError, unknown_name
from dataflow.core.lattice import Lattice
from dataflow.domains.environments import Environments
from dataflow.domains.numeric import NoValue, NumericDomain
from dataflow.domains.reduction import Reduction
from dataflow.domains.relational.constraints import Row
from dataflow.domains.states import AbstractState
from dataflow.domains.values.domain import Bounds, ValueDomain
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.expressions import Expr


class ProductState(AbstractState):
    """A state of each domain, all of which hold. `state["intervals"]` is one of them."""

    __slots__ = ("domain", "parts")
    domain: ReducedProduct

    def __init__(self, domain: ReducedProduct, parts: Iterable[Any]) -> None:
        self.domain, self.parts = domain, tuple(parts)

    def __getitem__(self, name: str) -> Any:
        if name not in self.domain.names:
            raise unknown_name("part", name, self.domain.names)
        return self.parts[self.domain.names.index(name)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ProductState) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(self.parts)


class ReducedProduct(NumericDomain[ProductState]):
    """Two or more domains that improve each other after each assignment, guard and meet.

    The order, the join and the widening go part by part: reducing a widened state could undo
    the widening. `names` are the keys in JSON, by default the domains' own.
    """

    def __init__(
        self, *domains: NumericDomain[Any] | ValueDomain[Any], names: Iterable[str] = ()
    ) -> None:
        self.domains = [Environments(d) if isinstance(d, ValueDomain) else d for d in domains]
        self.names = list(names) or [domain.name for domain in self.domains]
        self.name = "+".join(self.names)
        if len(self.domains) < 2 or len(self.names) != len(self.domains):
            raise UsageError("a product needs two or more domains, and one name for each")
        if len(set(self.names)) < len(self.names):
            raise UsageError(f"{self.name} names a domain twice; name each once")
        self.top = ProductState(self, (domain.top for domain in self.domains))

    def _built_from(self) -> Sequence[Lattice[Any]]:
        return self.domains

    def _for_graph(self, cfg: CFG) -> Self:
        return self._of([domain._for_graph(cfg) for domain in self.domains])

    def _with_degree(self, degree: int) -> Self:
        return self._of([domain._with_degree(degree) for domain in self.domains])

    def _of(self, domains: list[NumericDomain[Any]]) -> Self:
        if domains == self.domains:
            return self
        product = copy.copy(self)
        product.domains = domains
        product.top = ProductState(product, (domain.top for domain in domains))
        return product

    def _zip(self, *states: ProductState) -> Iterator[tuple[Any, ...]]:
        return zip(self.domains, *(state.parts for state in states), strict=True)

    def equal(self, a: ProductState | None, b: ProductState | None) -> bool:
        if a is None or b is None:
            return a is b
        return all(domain.equal(x, y) for domain, x, y in self._zip(a, b))

    def _leq(self, a: ProductState, b: ProductState) -> bool:
        return all(domain.leq(x, y) for domain, x, y in self._zip(a, b))

    def _join(self, a: ProductState, b: ProductState) -> ProductState:
        return ProductState(self, (domain.join(x, y) for domain, x, y in self._zip(a, b)))

    def _widen(
        self, old: ProductState, new: ProductState, thresholds: Sequence[int]
    ) -> ProductState:
        return ProductState(self, (d.widen(x, y, thresholds) for d, x, y in self._zip(old, new)))

    def _narrow(self, old: ProductState, new: ProductState) -> ProductState | None:
        parts = [domain.narrow(x, y) for domain, x, y in self._zip(old, new)]
        return None if any(part is None for part in parts) else ProductState(self, parts)

    def _meet(self, a: ProductState, b: ProductState) -> ProductState | None:
        if self._leq(a, b):
            return a
        if self._leq(b, a):
            return b
        parts = [domain.meet(x, y) for domain, x, y in self._zip(a, b)]
        return self._reduced(self.top, parts, ())

    def _assign(self, state: ProductState, variable: str, value: Expr) -> ProductState | None:
        work = Reduction(self.domains, state.parts)
        try:
            work.assign(variable, work.simplified(value))
        except NoValue:
            return None
        return self._reduced(state, work.parts, [variable])

    def _forget(self, state: ProductState, variable: str) -> ProductState:
        return ProductState(
            self, (domain.forget(part, variable) for domain, part in self._zip(state))
        )

    def _compare(
        self, state: ProductState, op: str, left: Expr, right: Expr
    ) -> ProductState | None:
        work = Reduction(self.domains, state.parts)
        try:
            work.test(op, work.simplified(left), work.simplified(right))
        except NoValue:
            return None
        return self._reduced(state, work.parts, left.variables + right.variables)

    def restrict(
        self, state: ProductState | None, variable: str, bounds: Bounds
    ) -> ProductState | None:
        if state is None:
            return None
        parts = [domain.restrict(part, variable, bounds) for domain, part in self._zip(state)]
        return self._reduced(state, parts, ())

    def _reduced(
        self, before: ProductState, parts: Sequence[Any], variables: Iterable[str]
    ) -> ProductState | None:
        if any(part is None for part in parts):
            return None
        work = Reduction(self.domains, parts)
        try:
            work.exchange(before.parts, variables)
        except NoValue:
            return None
        return ProductState(self, work.parts)

    def _bounds(self, state: ProductState, expression: Expr) -> Bounds | None:
        work = Reduction(self.domains, state.parts)
        expression = work.simplified(expression)
        try:
            values = work.extent(expression)
        except NoValue:
            return None
        return values.low, values.high

    # A product can be a part of another, as `polynomials` is of `polynomials+polyhedra`.

    def _changed(self, before: ProductState, after: ProductState) -> Iterable[str]:
        changes = ((d, old, new) for d, old, new in self._zip(before, after) if old is not new)
        return (name for domain, old, new in changes for name in domain._changed(old, new))

    def _residue(self, state: ProductState, expression: Expr) -> tuple[int, int]:
        try:
            residue = Reduction(self.domains, state.parts).residue(expression)
        except NoValue:
            return 1, 0
        return residue.modulus, residue.remainder

    def _congruent(
        self, state: ProductState, variable: str, modulus: int, remainder: int
    ) -> ProductState | None:
        parts = [d._congruent(part, variable, modulus, remainder) for d, part in self._zip(state)]
        return self._reduced(state, parts, ())

    def _equalities(self, state: ProductState, variables: Iterable[str]) -> Sequence[Row]:
        names = list(variables)
        found: list[Sequence[Row]] = [d._equalities(part, names) for d, part in self._zip(state)]
        return max(found, key=len)

    def _rewritings(self, state: ProductState, expression: Expr) -> Iterable[tuple[Expr, int]]:
        return (form for d, part in self._zip(state) for form in d._rewritings(part, expression))

    def _constraints(self, state: ProductState) -> Sequence[Expr]:
        return list(dict.fromkeys(c for d, part in self._zip(state) for c in d._constraints(part)))

    def _size(self, state: ProductState) -> int:
        return sum(domain._size(part) for domain, part in self._zip(state))

    def _show(self, state: ProductState) -> str:
        shown = (domain.show(part) for domain, part in self._zip(state) if part != domain.top)
        return " ∧ ".join(shown) or "⊤"

    def _to_json(self, state: ProductState) -> Any:
        values = (domain.to_json(part) for domain, part in self._zip(state))
        return dict(zip(self.names, values, strict=True))

    def _without_ranges(
        self, state: ProductState, ranges: Mapping[str, tuple[int, int]]
    ) -> ProductState:
        return ProductState(self, (d._without_ranges(part, ranges) for d, part in self._zip(state)))
