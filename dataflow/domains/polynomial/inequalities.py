"""Polynomial inequalities, as linear ones in which a product is one more variable (Bagnara,
Rodríguez-Carbonell and Zaffanella, "Generation of basic semi-algebraic invariants using convex
polyhedra", 2005). The polynomial equalities make each new value of a product linear if they can.
"""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, reduce
from itertools import (
    accumulate,
    chain,
    combinations,
    combinations_with_replacement,
    islice,
    product,
)
from typing import Any, Self, TypeAlias

from dataflow.domains.numeric import NoValue, NumericDomain
from dataflow.domains.polynomial.equalities import PolynomialEqualities
from dataflow.domains.polynomial.ideals import Ideal
from dataflow.domains.polynomial.reading import TooLarge, as_polynomial, unknowns
from dataflow.domains.product import ProductState, ReducedProduct
from dataflow.domains.relational.affine import linear_form
from dataflow.domains.relational.constraints import Terms, as_sum, as_terms
from dataflow.domains.relational.octagons import Octagons
from dataflow.domains.relational.polyhedra import Polyhedra, polyhedra_available
from dataflow.domains.values.congruences import Congruence
from dataflow.domains.values.powers import Power
from dataflow_frontend.ir.actions import Assign, Guard
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Num, Unary, Var, Wrap

# The sorted factors of a product.
Factors: TypeAlias = tuple[str, ...]
_Sum: TypeAlias = tuple[Terms, int]

_MAX_PRODUCTS = 8
# Each assignment to a factor has to update the product too, which is a slow step.
_MAX_UPDATES = 48
_MAX_FACTORS = 3
_SIZE_PER_PRODUCT = 8
_MAX_MULTIPLIED = 16
_MAX_BOUND = 2**20


class PolynomialInequalities(ReducedProduct):
    """States such as `r * r <= n`, on the products that a function's tests compare."""

    def __init__(self) -> None:
        linear = Polyhedra() if polyhedra_available() else Octagons()
        super().__init__(PolynomialEqualities(), linear, Congruence.domain, Power.domain)
        self.name = "polynomial-inequalities"
        self._tracked: list[Factors] = []
        # Shared with the copies for other functions, whose products come along in a call.
        self._products: dict[str, Factors] = {}

    def _for_graph(self, cfg: CFG) -> Self:
        fitted = copy.copy(super()._for_graph(cfg))
        fitted._tracked = _compared_products(cfg)
        self._products.update({_variable(factors).name: factors for factors in fitted._tracked})
        return fitted

    def _assign(self, state: ProductState, variable: str, value: Expr) -> ProductState | None:
        after = super()._assign(state, variable, value)
        for name, factors in self._products.items():
            if after is not None and variable in factors:
                if factors in self._tracked:
                    after = super()._assign(after, name, _product(factors))
                else:
                    after = super()._forget(after, name)
        return self._passing(after, (c for f in self._tracked if variable in f for c in _laws(f)))

    def _forget(self, state: ProductState, variable: str) -> ProductState:
        # Of `2 * s == i * i + i` and `i <= 9`, a bound on s is all that can stay.
        for name in state.parts[0].defined_by(variable):
            state = (
                self.restrict(state, name, self._bounds(state, Var(name)) or (None, None)) or state
            )
        for name, factors in self._products.items():
            if variable in factors:
                state = super()._forget(state, name)
        return super()._forget(state, variable)

    def _compare(
        self, state: ProductState, op: str, left: Expr, right: Expr
    ) -> ProductState | None:
        tested = _products_in(Binary("-", left, right))
        named = [factors for factors in tested if _variable(factors).name in self._products]
        # Should the test make two variables equal, their products are then equal too.
        names = {*left.variables, *right.variables}
        near = (_meaning(factors)[0] for factors in self._tracked if names.issuperset(factors))
        known = self._passing(state, chain(near, *map(_meaning, named)))
        after = self._passing(known, iter([Binary(op, left, right)]))
        if after is None or not named:
            return after
        # These would make the polyhedra much larger, so they serve only to refute.
        if self._passing(after, self._multiplied(after, named)) is None:
            return None
        return after

    def _passing(self, state: ProductState | None, tests: Iterator[Binary]) -> ProductState | None:
        for test in tests:
            if state is not None:
                state = super()._compare(state, test.op, test.left, test.right)
        return state

    def _multiplied(self, state: ProductState, tested: Sequence[Factors]) -> Iterator[Binary]:
        """From a >= 0 and b >= 0 follows a * b >= 0, which is linear if its products are named."""
        names = {name for factors in tested for name in factors}
        named = [f for f in self._products.values() if len(f) == 2 and not names.isdisjoint(f)]
        names.update(*named)
        yield from (condition for factors in named for condition in _meaning(factors))
        sums = list(dict.fromkeys(self._nonnegative(state, sorted(names))))
        signed = [(((x, 1), (y, sign)), 0) for x, y in named if x != y for sign in (1, -1)]
        pairs = (*zip(signed, signed, strict=True), *combinations_with_replacement(sums, 2))
        products = (_linear_product(a, b, named) for a, b in pairs)
        yield from islice(filter(None, products), _MAX_MULTIPLIED)

    def _nonnegative(self, state: ProductState, names: Sequence[str]) -> Iterator[_Sum]:
        for name in names:
            for sign, bound in zip((1, -1), self._bounds(state, Var(name)) or (), strict=False):
                if bound is not None and abs(bound) <= _MAX_BOUND:
                    yield ((name, sign),), -sign * bound
        for condition in self.domains[1]._constraints(state.parts[1]):
            low, high = condition.operands
            form = linear_form(Binary("-", high, low))
            if form and len(form[0]) > 1 and all(name in names for name, _ in form[0]):
                yield form

    def _size(self, state: ProductState) -> int:
        return super()._size(state) + _SIZE_PER_PRODUCT * len(self._tracked)

    def _constraints(self, state: ProductState) -> Sequence[Expr]:
        def written_out(node: Expr) -> Expr:
            is_product = isinstance(node, Var) and node.name in self._products
            return _product(self._products[str(node)]) if is_product else node

        conditions = dict.fromkeys(c.rewrite(written_out) for c in super()._constraints(state))
        return [condition for condition in conditions if not _is_identity(condition)]

    _show = NumericDomain._show
    _to_json = NumericDomain._to_json


@lru_cache(maxsize=4096)
def _is_identity(condition: Expr) -> bool:
    domain = PolynomialEqualities()
    return domain.assume(domain.top, condition, False) is None


def _variable(factors: Factors) -> Var:
    return Var(" * ".join(factors))


def _product(factors: Factors) -> Expr:
    return reduce(lambda a, b: Binary("*", a, b), list[Expr](map(Var, factors)))


def _meaning(factors: Factors) -> list[Binary]:
    return [Binary("==", _variable(factors), _product(factors)), *_laws(factors)]


def _linear_product(a: _Sum, b: _Sum, named: Sequence[Factors]) -> Binary | None:
    """`a * b >= 0`, if all the products of variables in it are `named`."""
    total: Counter[str] = Counter()
    for (x, m), (y, n) in product((*a[0], ("", a[1])), (*b[0], ("", b[1]))):
        factors = tuple(sorted(filter(None, (x, y))))
        if len(factors) == 2 and factors not in named:
            return None
        total[_variable(factors).name] += m * n
    constant = total.pop("", 0)
    return Binary(">=", as_sum(as_terms(total)), Num(-constant))


def _laws(factors: Factors) -> list[Binary]:
    """The square of an integer is no nearer to 0 than the integer."""
    if len(factors) != 2 or factors[0] != factors[1]:
        return []
    square, x = _variable(factors), Var(factors[0])
    return [Binary(">=", square, x), Binary(">=", square, Unary("-", x))]


def _products_in(expression: Expr) -> list[Factors]:
    """The products of variables in the expanded `expression`, and those that divide them."""
    expression = expression.rewrite(lambda node: node.operand if isinstance(node, Wrap) else node)
    try:
        ideal = Ideal.sum([], unknowns(expression) or ())
        polynomial: Any = as_polynomial(expression if ideal.ring.variables else ZERO, ideal)[0]
    except (TooLarge, NoValue):
        return []
    plain = (f for f, _ in ideal.ring.terms(polynomial) if set(f) <= set(expression.variables))
    parts = (
        part
        for factors in plain
        if len(factors) <= _MAX_FACTORS
        for size in range(2, len(factors) + 1)
        for part in combinations(factors, size)
    )
    return list(dict.fromkeys(parts))


def _pairs(sides: Iterable[tuple[Expr, Expr]]) -> list[tuple[str, str]]:
    return [(x.name, y.name) for x, y in sides if isinstance(x, Var) and isinstance(y, Var)]


def _compared_products(cfg: CFG) -> list[Factors]:
    """The products in inequalities, those that are assigned, and all these with a variable in
    place of one that it may come to equal."""
    actions = [edge.action for edge in cfg.edges]
    nodes = (node for a in actions if isinstance(a, Guard) for node in a.condition.postorder())
    tests = [node for node in nodes if isinstance(node, Binary) and node.op[0] in "<>"]
    compared = (_products_in(Binary("-", test.left, test.right)) for test in tests)
    products = list(dict.fromkeys(chain.from_iterable(compared)))
    assigned = [(Var(a.variable), a.value) for a in actions if isinstance(a, Assign)]
    copies, bounds = _pairs(assigned), _pairs((test.left, test.right) for test in tests)
    more = (_products_in(value) for _, value in assigned if products)
    products = list(dict.fromkeys(chain(products, *more)))
    for factors in products:
        alike = copies + bounds * (len(set(factors)) == 1)
        for pair in alike if len(products) < _MAX_PRODUCTS else ():
            for old, new in (pair, pair[::-1]):
                copied = tuple(sorted(new if name == old else name for name in factors))
                products += [] if copied in products else [copied]
    writes = Counter(variable.name for variable, _ in assigned)
    updates = accumulate(sum(writes[name] for name in set(factors)) for factors in products)
    affordable = sum(total <= _MAX_UPDATES for total in updates)
    return products[: min(max(affordable, 1), _MAX_PRODUCTS)]
