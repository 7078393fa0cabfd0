"""Numeric domains: abstractions of a set of states, relational or not."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self, TypeVar

from dataflow.core.lattice import Lattice
from dataflow.domains.relational.constraints import Row
from dataflow.domains.values.domain import Bounds
from dataflow_frontend.imp.parser import parse_expression
from dataflow_frontend.ir.arithmetic import COMPARISONS, LOGICAL, NEGATED
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Num, Unary, Var
from dataflow_frontend.source import from_text

S = TypeVar("S")

# No program has such a name, and it sorts last, so elimination picks it first.
AUXILIARY = "\U0010ffff"

# Where the difference of its two sides lies if a comparison holds.
DIFFERENCES: dict[str, Bounds] = {
    "==": (0, 0),
    "<": (None, -1),
    "<=": (None, 0),
    ">": (1, None),
    ">=": (0, None),
}

_TESTS = ("!", *COMPARISONS, *LOGICAL)
_MAX_TESTS_AS_NUMBERS = 4
# Past this, the relational domains split a state or give up constraints.
_MAX_SIZE = 40


class ExactQuotient(Binary):
    """A division that is known to leave no remainder."""

    __slots__ = ()


class NoValue(Exception):
    """No run gets through the expression."""


class NumericDomain(Lattice[S | None]):
    """A state abstracts what all variables may hold; None is the empty set of states.

    The public methods take None, and IMP text for an expression. A domain implements the methods
    with a leading underscore, which get neither, and returns None as soon as a state is empty.
    """

    name: str
    bottom = None
    top: S

    @abstractmethod
    def _join(self, a: S, b: S) -> S: ...

    @abstractmethod
    def _meet(self, a: S, b: S) -> S | None: ...

    @abstractmethod
    def _leq(self, a: S, b: S) -> bool: ...

    @abstractmethod
    def _assign(self, state: S, variable: str, value: Expr) -> S | None: ...

    @abstractmethod
    def _forget(self, state: S, variable: str) -> S: ...

    @abstractmethod
    def _compare(self, state: S, op: str, left: Expr, right: Expr) -> S | None:
        """The part of `state` in which the comparison `left op right` can hold."""

    @abstractmethod
    def _constraints(self, state: S) -> Sequence[Expr]: ...

    def _widen(self, old: S, new: S, thresholds: Sequence[int]) -> S:
        return self._join(old, new)

    def _narrow(self, old: S, new: S) -> S | None:
        return new

    def _bounds(self, state: S, expression: Expr) -> Bounds | None:
        return None, None

    @property
    def needs_widening(self) -> bool:
        if self._built_from():
            return super().needs_widening
        return type(self)._widen is not NumericDomain._widen

    def _for_graph(self, cfg: CFG) -> Self:
        """This domain with the settings that suit `cfg`. Each takes the other's states."""
        return self

    def _with_degree(self, degree: int) -> Self:
        """This domain for polynomials up to `degree`, or the very same one if it has none."""
        return self

    def _size(self, state: S) -> int:
        """How many terms its relations have, as a measure of the work that a step takes."""
        sizes = (len(condition.variables) for condition in self._constraints(state))
        return min(sum(size for size in sizes if size > 1), _MAX_SIZE)

    def _show(self, state: S) -> str:
        return ", ".join(map(str, self._constraints(state))) or "⊤"

    def _to_json(self, state: S) -> Any:
        return sorted(map(str, self._constraints(state)))

    def _without_ranges(self, state: S, ranges: Mapping[str, tuple[int, int]]) -> S:
        """For display: `state` less what only says that a variable lies in its type's range."""
        return state

    # Beside bounds, a product exchanges what these give and take. The defaults are sound.

    def _changed(self, before: S, after: S) -> Iterable[str]:
        """The variables whose bounds or residue may differ from what they were `before`."""
        return (name for condition in self._constraints(after) for name in condition.variables)

    def _residue(self, state: S, expression: Expr) -> tuple[int, int]:
        """`(m, r)` such that all values of `expression` are in mℤ+r."""
        return 1, 0

    def _congruent(self, state: S, variable: str, modulus: int, remainder: int) -> S | None:
        """The part of `state` in which `variable` is in `modulus`ℤ+`remainder`."""
        return state

    def _equalities(self, state: S, variables: Iterable[str]) -> Sequence[Row]:
        """Equalities between several variables, among them all that bear on `variables`."""
        return ()

    def _rewritings(self, state: S, expression: Expr) -> Iterable[tuple[Expr, int]]:
        """Pairs with `form == scale * expression` and scale > 0, by non-linear equalities."""
        return ()

    def join(self, a: S | None, b: S | None) -> S | None:
        return b if a is None else a if b is None or a is b else self._join(a, b)

    def meet(self, a: S | None, b: S | None) -> S | None:
        return None if a is None or b is None else self._meet(a, b)

    def leq(self, a: S | None, b: S | None) -> bool:
        return a is None or a is b or (b is not None and self._leq(a, b))

    def widen(self, old: S | None, new: S | None, thresholds: Sequence[int] = ()) -> S | None:
        """With sorted `thresholds`, a growing bound moves only to the next of them."""
        return new if old is None else old if new is None else self._widen(old, new, thresholds)

    def narrow(self, old: S | None, new: S | None) -> S | None:
        return None if old is None or new is None else self._narrow(old, new)

    def assign(self, state: S | None, variable: str, value: Expr | str | int) -> S | None:
        return None if state is None else self._assign(state, str(variable), as_expression(value))

    def forget(self, state: S | None, variable: str) -> S | None:
        """Let `variable` hold any integer."""
        return None if state is None else self._forget(state, str(variable))

    def assume(self, state: S | None, condition: Expr | str, outcome: bool = True) -> S | None:
        """The part of `state` in which the truth of `condition` can be `outcome`."""
        if state is None:
            return None
        condition = as_expression(condition)
        while isinstance(condition, Unary) and condition.op == "!":
            condition, outcome = condition.operand, not outcome
        if not (isinstance(condition, Binary) and is_test(condition)):
            return self._compare(state, "!=" if outcome else "==", condition, ZERO)
        if condition.op in COMPARISONS:
            op = condition.op if outcome else NEGATED[condition.op]
            return self._compare(state, op, condition.left, condition.right)
        if outcome != (condition.op == "&&"):
            return self._split(state, condition)[outcome]
        for operand in condition.chain():
            state = self.assume(state, operand, outcome)
        return state

    def _split(self, state: S | None, condition: Expr) -> tuple[S | None, S | None]:
        """Where `condition` can be false and where true: in one pass, so nesting stays linear."""
        if isinstance(condition, Unary) and condition.op == "!":
            return self._split(state, condition.operand)[::-1]
        if not (isinstance(condition, Binary) and condition.op in LOGICAL):
            return self.assume(state, condition, False), self.assume(state, condition, True)
        goes_on, decided = condition.op == "&&", None
        for operand in condition.chain():
            outcomes = self._split(state, operand)
            state, decided = outcomes[goes_on], self.join(decided, outcomes[not goes_on])
        return (decided, state) if goes_on else (state, decided)

    def _assign_test(self, state: S, variable: str, condition: Expr) -> S | None:
        """`variable := condition`, as the join of its two outcomes."""
        outcomes = enumerate(self._split(state, condition))
        return self.join_all(self.assign(part, variable, Num(truth)) for truth, part in outcomes)

    def restrict(self, state: S | None, variable: str, bounds: Bounds) -> S | None:
        """The part of `state` in which `variable` lies within `bounds`."""
        for op, bound in zip((">=", "<="), bounds, strict=True):
            if state is not None and bound is not None:
                state = self._compare(state, op, Var(variable), Num(bound))
        return state

    def bounds(self, state: S | None, expression: Expr | str) -> Bounds | None:
        """The least and the greatest value of `expression`, or None if it can have none."""
        return None if state is None else self._bounds(state, as_expression(expression))

    def invariant(self, state: S | None) -> str:
        """`state` as one IMP condition."""
        if state is None:
            return "false"
        parts = self._constraints(state)
        texts = (f"({p})" if len(parts) > 1 and is_disjunction(p) else str(p) for p in parts)
        return " && ".join(texts) or "true"

    def show(self, state: S | None) -> str:
        return "unreachable" if state is None else self._show(state)

    def to_json(self, state: S | None) -> Any:
        return None if state is None else self._to_json(state)


def is_test(expression: Expr) -> bool:
    return isinstance(expression, Unary | Binary) and expression.op in _TESTS


def is_shallow(condition: Expr) -> bool:
    """Whether it uses few tests as numbers, as C's `(a < b) == 0` does. Assuming those in turn
    recurses, and can double the work with each."""
    nodes = condition.postorder()
    numeric = (n for n in nodes if not (isinstance(n, Unary | Binary) and n.op in ("!", *LOGICAL)))
    return sum(any(map(is_test, node.operands)) for node in numeric) <= _MAX_TESTS_AS_NUMBERS


def tested_outcome(op: str, left: Expr, right: Expr) -> bool | None:
    """The truth of the test `left`, if `left op right` says no more, as `(a < b) == 1` does."""
    if op in ("==", "!=") and isinstance(right, Num) and right.value in (0, 1):
        return (op == "==") == bool(right.value) if is_test(left) and is_shallow(left) else None
    return None


def is_disjunction(condition: Expr) -> bool:
    return isinstance(condition, Binary) and condition.op == "||"


def as_expression(expression: Expr | str | int) -> Expr:
    if isinstance(expression, int):
        return Num(expression)
    return parse_expression(from_text(expression)) if isinstance(expression, str) else expression
