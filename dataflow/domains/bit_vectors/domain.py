"""How the variables were computed from each other, with tests decided on the bits of that.

The definitions are Miné's symbolic constants (2006). A join keeps those that both sides have.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce

from dataflow.domains.bit_vectors.deciding import contradict
from dataflow.domains.bit_vectors.witnesses import has_witness
from dataflow.domains.environments import Environment, Environments
from dataflow.domains.numeric import NumericDomain
from dataflow.domains.states import AbstractState
from dataflow.domains.values.domain import Bounds
from dataflow.domains.values.intervals import Interval
from dataflow_frontend.ir.arithmetic import COMPARISONS
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Num, Var
from dataflow_frontend.ir.opaque.operations import Bitwise, InRange

_BOXES = Environments(Interval.domain)
_MAX_FACTS = 40
_MAX_NODES = 600
_SIZE_OF_A_TEST = 25


@dataclass(frozen=True, repr=False)
class Facts(AbstractState):
    """Each of the `definitions` uses only those before it. The `tests` were passed."""

    domain: BitVectors = field(compare=False)
    box: Environment[Interval]
    definitions: Mapping[str, Expr] = field(hash=False)
    tests: Mapping[Expr, None] = field(hash=False)

    @cached_property
    def conditions(self) -> frozenset[Expr]:
        return frozenset((*map(_equality, self.definitions.items()), *self.tests))

    def equal_to(self, variable: str) -> Expr | None:
        """What can stand for `variable` once that is overwritten."""
        if (values := self.box[variable]).low is not None and values.low == values.high:
            return Num(values.low)
        copies = (Var(name) for name, value in self.definitions.items() if value == Var(variable))
        return self.definitions.get(variable) or next(copies, None)

    def around(self, test: Expr) -> tuple[list[Expr], dict[str, Expr]]:
        """`test` and the others that bear on it, the nearest first, and the definitions needed."""
        sources = {each: self._sources(each) for each in reversed(list(self.tests))}
        tests, names = [test], self._sources(test)
        while near := [each for each in sources if not names.isdisjoint(sources[each])]:
            tests += near
            names.update(*map(sources.pop, near))
        return tests, {name: value for name, value in self.definitions.items() if name in names}

    def _sources(self, test: Expr) -> set[str]:
        names = set(test.variables)
        for name, value in reversed(list(self.definitions.items())):
            names.update(value.variables if name in names else ())
        return names


class BitVectors(NumericDomain[Facts]):
    """States such as `0 <= a, a <= 255, w == bitor(a * 256, b)`."""

    name = "bit-vectors"
    _most_paths = 500

    def __init__(self) -> None:
        self.top = Facts(self, _BOXES.top, {}, {})

    def _leq(self, a: Facts, b: Facts) -> bool:
        return b.conditions <= a.conditions and _BOXES.leq(a.box, b.box)

    def _join(self, a: Facts, b: Facts) -> Facts:
        definitions = {
            v: value for v, value in a.definitions.items() if b.definitions.get(v) == value
        }
        rest = (a.conditions & b.conditions).difference(map(_equality, definitions.items()))
        tests = dict.fromkeys(sorted(rest, key=str))
        return Facts(self, _BOXES._join(a.box, b.box), definitions, tests)

    def _widen(self, old: Facts, new: Facts, thresholds: Sequence[int]) -> Facts:
        return replace(self._join(old, new), box=_BOXES._widen(old.box, new.box, thresholds))

    def _narrow(self, old: Facts, new: Facts) -> Facts | None:
        return _with_box(old, _BOXES.narrow(old.box, new.box))

    def _meet(self, a: Facts, b: Facts) -> Facts | None:
        definitions, tests = dict(a.definitions), {**a.tests, **b.tests}
        for name, value in b.definitions.items():
            if name not in definitions and not any(
                name in d.variables for d in definitions.values()
            ):
                definitions[name] = value
            elif definitions.get(name) != value:
                tests[_equality((name, value))] = None
        return _with_box(Facts(self, a.box, definitions, tests), _BOXES.meet(a.box, b.box))

    def _forget(self, state: Facts, variable: str) -> Facts:
        by = state.equal_to(variable)
        pairs = ((n, _put_in(value, variable, by)) for n, value in state.definitions.items())
        definitions = {
            n: value for n, value in pairs if value and n != variable and value != Var(n)
        }
        tests = dict.fromkeys(filter(None, (_put_in(test, variable, by) for test in state.tests)))
        return Facts(self, _BOXES._forget(state.box, variable), definitions, tests)

    def _assign(self, state: Facts, variable: str, value: Expr) -> Facts | None:
        after, formula = self._forget(state, variable), _formula(value)
        formula = formula and _put_in(formula, variable, state.equal_to(variable))
        if formula and formula.variables:
            latest = [*after.definitions.items(), (variable, formula)][-_MAX_FACTS:]
            after = replace(after, definitions=dict(latest))
        return _with_box(after, _BOXES.assign(state.box, variable, value))

    def _compare(self, state: Facts, op: str, left: Expr, right: Expr) -> Facts | None:
        box = _BOXES._compare(state.box, op, left, right)
        test = _formula(Binary(op, left, right))
        if box is None or test is None or test in state.tests:
            return _with_box(state, box)
        tests, definitions = state.around(test)
        if _written_out(left, definitions) == _written_out(right, definitions):
            return replace(state, box=box) if COMPARISONS[op](0, 0) else None
        question = tests, definitions, partial(_BOXES.evaluate, box)
        if not has_witness(*question) and contradict(*question):
            return None
        if _is_in_box(test, box) and not definitions:
            return replace(state, box=box)
        return Facts(
            self, box, state.definitions, dict.fromkeys([*state.tests, test][-_MAX_FACTS:])
        )

    def restrict(self, state: Facts | None, variable: str, bounds: Bounds) -> Facts | None:
        return state and _with_box(state, _BOXES.restrict(state.box, variable, bounds))

    def _bounds(self, state: Facts, expression: Expr) -> Bounds | None:
        return _BOXES._bounds(state.box, expression)

    def _changed(self, before: Facts, after: Facts) -> Iterable[str]:
        return _BOXES._changed(before.box, after.box)

    def _size(self, state: Facts) -> int:
        return _SIZE_OF_A_TEST + 2 * len(state.conditions)

    def _constraints(self, state: Facts) -> Sequence[Expr]:
        facts = sorted(state.conditions, key=str)
        return list(dict.fromkeys([*_BOXES._constraints(state.box), *facts]))

    def _without_ranges(self, state: Facts, ranges: Mapping[str, tuple[int, int]]) -> Facts:
        return replace(state, box=_BOXES._without_ranges(state.box, ranges))


def _with_box(state: Facts, box: Environment[Interval] | None) -> Facts | None:
    return None if box is None else state if box is state.box else replace(state, box=box)


def _equality(definition: tuple[str, Expr]) -> Expr:
    return Binary("==", Var(definition[0]), definition[1])


def _is_in_box(test: Expr, box: Environment[Interval]) -> bool:
    is_bound = all(isinstance(side, Var | Num) for side in test.operands)
    return is_bound and _BOXES.assume(box, test, False) is None


def _formula(expression: Expr) -> Expr | None:
    """`expression` without its checks of ranges, if its value depends on the variables alone."""
    if len(expression.postorder()) > _MAX_NODES:
        return None
    plain = expression.rewrite(lambda n: n.operands[0] if isinstance(n, InRange) else n)
    return plain if plain.repeatable and not (plain.loads or plain.takes_address) else None


def _put_in(expression: Expr, variable: str, by: Expr | None) -> Expr | None:
    if variable not in expression.variables:
        return expression
    if by is None:
        return None
    nodes, old = expression.postorder(), Var(variable)
    if len(nodes) + nodes.count(old) * len(by.postorder()) > _MAX_NODES:
        return None
    return expression.rewrite(lambda node: by if node == old else node)


def _written_out(expression: Expr, definitions: Mapping[str, Expr]) -> Expr:
    """With the definitions put in and `a ^ a` taken out, which holds for numbers of any size."""
    for name, value in reversed(list(definitions.items())):
        expression = _put_in(expression, name, value) or expression
    odd = (term for term, count in Counter(_xor_terms(expression)).items() if count % 2)
    return reduce(partial(Bitwise, "^"), sorted(odd, key=str) or [ZERO])


def _xor_terms(expression: Expr) -> Iterator[Expr]:
    stack = [expression]
    while stack:
        node = stack.pop()
        if isinstance(node, Bitwise) and node.op == "^":
            stack += node.operands
        else:
            yield node
