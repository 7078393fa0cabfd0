"""How the parts of a product tell each other what they know: bounds, residues and equalities."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from dataflow.domains.numeric import DIFFERENCES, ExactQuotient, NoValue, NumericDomain
from dataflow.domains.relational.affine import linear_form
from dataflow.domains.relational.constraints import Row, as_sum, eliminate, reduced
from dataflow.domains.values.congruences import Congruence
from dataflow.domains.values.domain import Bounds
from dataflow.domains.values.intervals import Interval, wrapping_shift
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Num, Var, Wrap

# Two parts can go on improving each other's bounds for ever, so the exchange is cut off.
_MAX_ROUNDS = 4
_MAX_EQUALITIES = 12
_MAX_REWRITINGS = 3
_MAX_SIMPLIFIED_NODES = 64

_ANY_CLASS, _NO_CLASS = Congruence(), Congruence.of()
_as_sum = lru_cache(maxsize=1024)(as_sum)


class Reduction:
    """One state of each domain, improved in place. NoValue is raised once they hold no point."""

    def __init__(self, domains: Sequence[NumericDomain[Any]], parts: Iterable[Any]) -> None:
        self.domains, self.parts = domains, list(parts)

    def _each(self) -> Iterator[tuple[int, NumericDomain[Any], Any]]:
        return ((index, domain, self.parts[index]) for index, domain in enumerate(self.domains))

    def update(self, index: int, part: Any) -> None:
        if part is None:
            raise NoValue
        self.parts[index] = part

    def compare(self, op: str, left: Expr, right: Expr, but: int | None = None) -> None:
        for index, domain, part in self._each():
            if index != but:
                self.update(index, domain._compare(part, op, left, right))

    def residue(self, expression: Expr) -> Congruence:
        forms = [expression]
        forms += (form for _, form, scale in self.rewritings(expression) if scale == 1)
        return _meet(Congruence(*d._residue(p, form)) for form in forms for _, d, p in self._each())

    def interval(self, expression: Expr, residue: Congruence) -> Interval:
        return _aligned([domain._bounds(p, expression) for _, domain, p in self._each()], residue)

    def extent(self, expression: Expr) -> Interval:
        """Its `interval`, also by what a polynomial equality makes of it."""
        values = self.interval(expression, self.residue(expression))
        for _, domain, part in self._each():
            for form, scale in domain._rewritings(part, expression):
                values &= self.interval(form, _ANY_CLASS) / scale
        if values == Interval.of():
            raise NoValue
        return values

    def rewritings(self, expression: Expr) -> Iterator[tuple[int, Expr, int]]:
        """`(index, form, scale)`, where that part knows that `form == scale * expression`."""
        for index, domain, part in self._each():
            yield from ((index, *found) for found in domain._rewritings(part, expression))
        if not expression.operands or (linear := linear_form(expression)) is None:
            return
        # The first term stands for the value of the expression. It sorts before all variables.
        terms, constant = linear
        row = Row((("\0", -1), *terms), -constant)
        for index, domain, part in self._each():
            if equalities := domain._equalities(part, expression.variables):
                steps = (
                    eliminate(row, e, name)
                    for e in equalities[:_MAX_EQUALITIES]
                    for name, _ in terms[:_MAX_EQUALITIES]
                )
                found = {step for step in steps if len(step.terms) <= len(row.terms)}
                found.add(reduced(row, {e.terms[-1][0]: e for e in equalities}))
                shortest = sorted(found - {row}, key=lambda step: (len(step.terms), step))
                for ((_, scale), *rest), bound, _ in shortest[:_MAX_REWRITINGS]:
                    yield index, Binary("-", _as_sum(tuple(rest)), Num(bound)), -scale

    def assign(self, variable: str, value: Expr) -> None:
        """A part that can make `value` linear gives the others that form of it."""
        forms = () if linear_form(value) else self.rewritings(value)
        source, form, scale = next((f for f in forms if linear_form(f[1])), (None, value, 1))
        if scale > 1:
            form = ExactQuotient("/", form, Num(scale))
        values = None if source is None else self.interval(value, _ANY_CLASS)
        for index, domain, part in self._each():
            part = domain.assign(part, variable, value if index == source else form)
            if values is not None:
                part = domain.restrict(part, variable, (values.low, values.high))
            self.update(index, part)

    def simplified(self, expression: Expr) -> Expr:
        """`expression` without the wrapping and the remainders that the parts together rule out."""
        if linear_form(expression) or len(expression.postorder()) > _MAX_SIMPLIFIED_NODES:
            return expression
        return expression.rewrite(self._simplify)

    def _simplify(self, node: Expr) -> Expr:
        try:
            match node:
                case Wrap(operand):
                    shift = wrapping_shift(node, self.extent(operand))
                    if shift is not None:
                        return Binary("+", operand, Num(shift)) if shift else operand
                case Binary("/" | "%" as op, left, Num(by)) if by:
                    if (rest := self._remainder(left, abs(by))) is not None:
                        whole = Binary("-", left, Num(rest)) if rest else left
                        return Num(rest) if op == "%" else ExactQuotient("/", whole, node.right)
        except NoValue:
            pass  # Short-circuiting may skip this operand, so that says nothing of the state.
        return node

    def _remainder(self, dividend: Expr, size: int) -> int | None:
        residue = self.residue(dividend)
        if residue.modulus % size:
            return None
        if (rest := residue.remainder % size) == 0:
            return 0
        values = self.interval(dividend, residue)
        if values <= Interval(0, None):
            return rest
        return rest - size if values <= Interval(None, 0) else None

    def test(self, op: str, left: Expr, right: Expr) -> None:
        """Keep the points in which `left op right` can hold."""
        difference = Binary("-", left, right)
        rewritings = list(self.rewritings(difference))
        residue = self.residue(difference)
        self.compare(op, left, right)
        for source, form, _ in rewritings:
            self.compare(op, form, ZERO, but=source)
        if op == "!=" and isinstance(left, Binary) and left.op == "%":
            # For y >= 0, `y % 2 != 1` is `y % 2 == 0`.
            rests = Interval.domain.exclude(self.interval(difference, residue), 0)
            if isinstance(right, Num) and rests.low is not None and rests.low == rests.high:
                self.compare("==", left, Num(right.value + rests.low))
        if residue == _ANY_CLASS:
            return
        # With even sides, `i < n` is `i - n <= -2`.
        if op == "!=":
            values = self.interval(difference, residue)
            wanted = _aligned([Interval.domain.bounds(Interval.domain.exclude(values, 0))], residue)
        else:
            values = Interval(*DIFFERENCES[op])
            wanted = _aligned([DIFFERENCES[op]], residue)
        if wanted.low is not None and wanted.low != values.low:
            self.compare(">=", difference, Num(wanted.low))
        if wanted.high is not None and wanted.high != values.high:
            self.compare("<=", difference, Num(wanted.high))

    def exchange(self, before: Sequence[Any], variables: Iterable[str]) -> None:
        """Pass on what is known of `variables`, and of all that have changed since `before`."""
        names = dict.fromkeys(variables)
        for _ in range(_MAX_ROUNDS):
            for index, domain, part in self._each():
                if part is not before[index]:
                    names.update(dict.fromkeys(sorted(domain._changed(before[index], part))))
            if not names:
                return
            before = list(self.parts)
            for name in names:
                self._share_value(name)
            self._share_equalities(list(names))
            names = {}

    def _share_value(self, name: str) -> None:
        variable = Var(name)
        bounds = [domain._bounds(part, variable) for _, domain, part in self._each()]
        residues = [Congruence(*domain._residue(p, variable)) for _, domain, p in self._each()]
        residue = _meet(residues)
        values = _aligned(bounds, residue)
        best = values.low, values.high
        for index, domain, part in self._each():
            if values.low is not None and values.low == values.high:
                if bounds[index] != best:
                    self.update(index, domain._compare(part, "==", variable, Num(values.low)))
                continue
            if residues[index] != residue:
                part = domain._congruent(part, name, residue.modulus, residue.remainder)
            self.update(index, part if bounds[index] == best else domain.restrict(part, name, best))

    def _share_equalities(self, names: list[str]) -> None:
        rank = {name: place for place, name in enumerate(names)}
        for source, domain, part in self._each():
            rows = domain._equalities(part, names)
            ranked = [(min(rank.get(name, len(rank)) for name, _ in r.terms), r) for r in rows]
            for place, row in sorted(ranked)[:_MAX_EQUALITIES]:
                if place < len(rank):
                    self.compare("==", _as_sum(row.terms), Num(row.bound), but=source)


def _meet(residues: Iterable[Congruence]) -> Congruence:
    result = _ANY_CLASS
    for residue in residues:
        if residue.modulus != 1:
            result &= residue
    if result == _NO_CLASS:
        raise NoValue
    return result


def _aligned(bounds: Iterable[Bounds | None], residue: Congruence) -> Interval:
    """The least interval that holds the members of `residue` that are within all `bounds`."""
    modulus, remainder = residue.modulus, residue.remainder
    values = Interval() if modulus else Interval(remainder, remainder)
    for each in bounds:
        values = Interval.of() if each is None else Interval.domain.clip(values, *each)
    low, high = values.low, values.high
    if modulus > 1:
        low = None if low is None else low + (remainder - low) % modulus
        high = None if high is None else high - (high - remainder) % modulus
    if low is not None and high is not None and low > high:
        raise NoValue
    return Interval(low, high)
