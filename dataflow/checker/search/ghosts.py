"""Ghost variables for the values that a run read, and other values for them that meet a goal."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from dataflow.domains.numeric import NumericDomain
from dataflow.interpreter import Run
from dataflow.interpreter.world import UNBOUNDED, Range, nearest
from dataflow.numeric.case_splitting import Case, assume_all, split_cases
from dataflow_frontend.ir.actions import Action, Assign, Call, Input, callees_of
from dataflow_frontend.ir.expressions import Choice, Expr, Num, Var

_MOST_GHOSTS = 24
_MOST_CASES = 4


class Values(NamedTuple):
    initial: Mapping[str, int]
    inputs: Sequence[int]


class Ghosts:
    """The ghost variables for one run: `=x` is the start value of x, and `#3` is input 3."""

    def __init__(self, run: Run, domain: NumericDomain[Any]) -> None:
        self.run, self.domain = run, domain
        self.values: dict[str, int] = {}
        self.ranges: dict[str, Range] = {}

    def _stand_in(self, name: str, value: int, bounds: Range) -> Expr:
        if len(self.values) == _MOST_GHOSTS:
            return Num(value)
        self.values[name], self.ranges[name] = value, bounds
        return Var(name)

    def at_entry(
        self, state: Any, relevant: frozenset[str], ranges: Mapping[str, tuple[int, int]]
    ) -> Any:
        for name in sorted(relevant, key=lambda name: (name not in self.run.initial, name)):
            if len(self.values) < _MOST_GHOSTS:
                self._stand_in(
                    f"={name}", self.run.initial.get(name, 0), ranges.get(name, UNBOUNDED)
                )
                state = self.domain.assign(state, f"={name}", Var(name))
            elif name in self.run.initial:
                state = self.domain.assign(state, name, Num(self.run.initial[name]))
        return state

    def of_cell(self, name: str) -> Expr:
        """What stands for the start value of a cell."""
        return self._stand_in(f"={name}", self.run.initial[name], UNBOUNDED)

    def read_by(
        self, action: Action, numbers: range, ranges: Mapping[str, tuple[int, int]]
    ) -> Action:
        """`action` with ghosts in the place of the inputs `numbers`, which it read."""
        if not numbers:
            return action
        waiting = deque(numbers)

        def ghost(bounds: Range) -> Expr:
            number = waiting.popleft()
            return self._stand_in(f"#{number}", self.run.inputs[number], bounds)

        def substitute(node: Expr) -> Expr:
            if not isinstance(node, Choice) or not waiting:
                return node
            ends = [e.value if isinstance(e, Num) else None for e in node.operands]
            low, high = ends or UNBOUNDED
            return ghost((low, high))

        if isinstance(action, Input | Call) and action.variable and not callees_of(action):
            return Assign(action.variable, ghost(ranges.get(action.variable, UNBOUNDED)))
        return action.map(lambda expression: expression.rewrite(substitute))

    def solutions(self, state: Any, tests: Case, read: int) -> Iterator[Values]:
        """Values, near to the run's own, that may pass `tests` after `read` inputs."""
        for case in split_cases(tests, _MOST_CASES):
            chosen = self._choose(assume_all(self.domain, state, case))
            if chosen is not None and (chosen != self.values or not tests):
                initial = {name[1:]: value for name, value in chosen.items() if name[0] == "="}
                inputs = [
                    chosen.get(f"#{n}", value) for n, value in enumerate(self.run.inputs[:read])
                ]
                yield Values(self.run.initial | initial, inputs)
                return

    def _choose(self, state: Any) -> dict[str, int] | None:
        if state is None:
            return None
        chosen = {}
        for name, own in self.values.items():
            state = self.domain.restrict(state, name, self.ranges[name])
            bounds = self.domain.bounds(state, Var(name))
            if bounds is None:
                return None
            near = nearest(own, bounds)
            # The nearest value may leave no whole number for another ghost; a neighbour may.
            for value in (near, near + 1, near - 1, near + 2, near - 2, near + 3, near - 3):
                if (fixed := self.domain.restrict(state, name, (value, value))) is not None:
                    state, chosen[name] = fixed, value
                    break
            else:
                return None
        return chosen
