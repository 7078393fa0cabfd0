"""Runs of the interpreter that are charged to a budget."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from dataflow.checker.budget import Budget
from dataflow.interpreter import Interpreter, Run, State, Stop, World
from dataflow.interpreter.running import STEPS_TO_A_PAUSE
from dataflow_frontend.ir.program import Program

_WORK_PER_STEP = 0.8
_WORK_PER_STEP_IN_MEMORY = 2
_WORK_PER_EFFORT = 3
_WORK_PER_START_VALUE = 20
_WORK_PER_RUN = 60
_MOST_STEPS = 10**15


class MeteredRuns:
    """Passes of a loop that are taken at once count neither toward `max_steps` nor in
    `steps_taken`, which is of the latest run."""

    def __init__(self, interpreter: Interpreter, scope: Program) -> None:
        self._interpreter, self.steps_taken = interpreter, 0
        self._work_per_step = _WORK_PER_STEP_IN_MEMORY if scope.uses_memory else _WORK_PER_STEP

    def __call__(
        self,
        world: World,
        initial: Mapping[str, int],
        max_steps: int,
        budget: Budget,
        observe: Callable[[State], None] | None = None,
    ) -> Run:
        pauses, charged, state = 0, 0, self._interpreter.new_state(world, initial)

        def pause() -> None:
            nonlocal pauses, charged
            if pauses * STEPS_TO_A_PAUSE >= max_steps:
                raise Stop("step-limit", "")
            budget.charge(_work_within_steps(state) - charged)
            charged = _work_within_steps(state)
            budget.spend(self._work_per_step * STEPS_TO_A_PAUSE if pauses else _WORK_PER_RUN)
            pauses += 1

        is_short = observe is not None or max_steps <= STEPS_TO_A_PAUSE
        most = max_steps if is_short else _MOST_STEPS
        run = self._interpreter.run_from(state, most, observe, pause)
        self.steps_taken = min(run.steps, pauses * STEPS_TO_A_PAUSE)
        budget.charge(self._work_per_step * min(run.steps, STEPS_TO_A_PAUSE))
        budget.charge(_work_within_steps(state) - charged)
        return run


def _work_within_steps(state: State) -> int:
    return _WORK_PER_EFFORT * state.effort + _WORK_PER_START_VALUE * len(state.initial)
