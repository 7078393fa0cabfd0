"""Running the program on chosen values, and turning a failing run into a counterexample."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, partial

from dataflow.checker.budget import Budget
from dataflow.checker.obligations import Obligation, Site
from dataflow.checker.report import ActiveCall, Counterexample
from dataflow.checker.request import MEMORY_KINDS, Request
from dataflow.checker.scope import size_of
from dataflow.checker.search.excuses import (
    rests_on_globals_made_up,
    rests_on_memory_left_alone,
    with_valid_pointers,
)
from dataflow.checker.search.final_calls import FinalCalls
from dataflow.checker.search.metering import MeteredRuns
from dataflow.checker.search.random_inputs import RandomInputs, RandomInputsWithText
from dataflow.checker.search.shrinking import shrunk
from dataflow.checker.search.texts import Replay, Vocabulary, arguments_of, text_read_by
from dataflow.domains.thresholds import program_constants
from dataflow.interpreter import DEFAULT_MAX_STEPS, Interpreter, Run, State, World
from dataflow.interpreter.command_line import command_line_of
from dataflow_frontend.ir.places import Load
from dataflow_frontend.ir.program import Program

_RUNS_THAT_ALL_OVERFLOW = 12
_HUGE_INPUT = 2**20


class Testing:
    """Runs the program `scope`. `refuted` collects the sites of `kinds` that some run has failed.

    `open` has, at each function and point, the obligations that are still worth a search.
    `written` is the program before inlining, which makes locals of its globals.
    """

    def __init__(
        self,
        scope: Program,
        obligations: Sequence[Obligation],
        request: Request,
        written: Program,
    ) -> None:
        self.scope, self.kinds, self.cfg = scope, request.sought, scope.entries[0]
        # Unless the user asks about pointers, one from outside is taken to be valid.
        self._trusts_pointers = "pointer" in request.if_violated and bool(self.cfg.function.types)
        self._guesses, self._shared = ["escape"], written.module.globals
        self._final_calls = FinalCalls(written)
        if request.if_violated and self._shared:
            self._guesses += ("call", "first call")
        self.interpreter = Interpreter(scope, self.cfg)
        self._run = MeteredRuns(self.interpreter, scope)
        constants = (n for cfg in scope.functions.values() for n in program_constants(cfg))
        self.constants = list(dict.fromkeys(constants))
        self._vocabulary = cache(partial(Vocabulary.of, scope, self.constants))
        self._command_line = command_line_of(self.cfg)
        self._at: dict[tuple[str, int], list[Obligation]] = {}
        self._copies: dict[Site, list[Obligation]] = {}
        for obligation in obligations:
            self._at.setdefault((obligation.function, obligation.point), []).append(obligation)
            self._copies.setdefault(obligation.site, []).append(obligation)
        self.open = dict(self._at)
        self.scale = 1 + size_of(scope) // 100
        # The whole run, if the program has no other.
        self.only_run: Run | None = None
        # The first run that met something which the interpreter cannot carry out.
        self.obstacle: Run | None = None
        self._refuted: dict[Site, Counterexample] = {}
        self._news: list[Site] = []
        self._doubts: dict[Site, str] = {}
        self._unfinished: list[Run] = []
        self._seed = 0
        self._steps_without_inputs = 0.0

    def close(self, site: Site) -> None:
        for copy in self._copies.get(site, ()):
            at = copy.function, copy.point
            if others := [other for other in self.open.pop(at, ()) if other is not copy]:
                self.open[at] = others

    def refuted(self) -> list[tuple[Site, Counterexample]]:
        """What was found since the last call."""
        news, self._news = self._news, []
        return [(site, self._refuted[site]) for site in news]

    def doubted(self) -> dict[Site, str]:
        """The sites that a run has failed since the last call, with the reason not to trust it."""
        doubts, self._doubts = self._doubts, {}
        return doubts

    def sites_reached(self) -> set[Site]:
        """Those at whose statement some run has been."""
        reached = self.interpreter.points_reached()
        places = ((name, point) for name, points in reached.items() for point in points)
        return {each.site for place in places for each in self._at.get(place, ())}

    def at_random(self, steps_in_all: int, steps_each: int, budget: Budget) -> Iterator[None]:
        """Yields after each run. A long program gets more steps."""
        steps_in_all *= self.scale
        self._unfinished = []
        while self.open and steps_in_all > 0 and self.only_run is None:
            run = self.run(budget, min(steps_each * self.scale, DEFAULT_MAX_STEPS))
            yield
            if run.status == "step-limit":
                self._unfinished.append(run)
            if not run.initial and not run.inputs:
                return
            steps_in_all -= self._run.steps_taken + 20

    def longest(self, budget: Budget) -> Iterator[None]:
        """Take a run that was cut short as far as `dataflow exec` would."""
        for run in sorted(self._unfinished, key=lambda run: len(run.inputs))[:1]:
            if not run.is_determined:
                self.run(budget, DEFAULT_MAX_STEPS, run.initial, run.inputs)
                yield

    def without_inputs(self, steps: int, budget: Budget) -> Iterator[None]:
        """The run that is given nothing, unless a shorter try has shown that it ends."""
        if self.only_run is None and self._steps_without_inputs < steps:
            run = self._run(World(), {}, steps, budget)
            self._steps_without_inputs = steps if run.status == "step-limit" else math.inf
            if not self._was_handed_null(run, (), budget):
                self._learn_from(run, budget)
            yield

    def overflow_of_every_run(self, steps: int, budget: Budget) -> Run | None:
        """A run that overflows, if it is the only one or many were tried and all do so."""
        overflowing: list[Run] = []
        for _ in range(4 * _RUNS_THAT_ALL_OVERFLOW):
            run = self.run(budget, 300 * self.scale)
            if run.status == "step-limit" and (overflowing or run.is_determined):
                run = self.run(budget, steps, run.initial, run.inputs)
            if run.fault is not None and run.fault.kind == "overflow":
                # That huge inputs overflow says nothing of the others.
                if all(abs(n) < _HUGE_INPUT for n in (*run.initial.values(), *run.inputs)):
                    overflowing.append(run)
                if run.is_determined or len(overflowing) == _RUNS_THAT_ALL_OVERFLOW:
                    return run
            elif run.status != "blocked" or run.is_determined:
                break
        return None

    def run(
        self,
        budget: Budget,
        max_steps: int,
        initial: Mapping[str, int] | None = None,
        inputs: Sequence[int] = (),
        observe: Callable[[State], None] | None = None,
    ) -> Run:
        self._seed += 1
        if self._seed % 4 and not inputs:
            world: RandomInputs = RandomInputsWithText(
                self._seed, self.constants, self._vocabulary, self._command_line
            )
        else:
            world = RandomInputs(self._seed, self.constants, inputs)
        run = self._run(world, initial or {}, max_steps, budget, observe)
        if not self._was_handed_null(run, world.unbounded, budget):
            self._learn_from(run, budget)
        return run

    def _was_handed_null(self, run: Run, pointers: Collection[int], budget: Budget) -> bool:
        """Whether it followed a null pointer, but does not if those from outside are valid."""
        if not (self._trusts_pointers and run.fault and run.fault.cause == "null"):
            return False
        initial, inputs = with_valid_pointers(run, self.cfg, self._shared, pointers)
        again = self._run(World(inputs), initial, run.steps + 1, budget)
        return again.fault is None or (again.fault.cause, again.steps) != ("null", run.steps)

    def _learn_from(self, run: Run, budget: Budget) -> None:
        if self.obstacle is None and "is not modelled" in (run.message or ""):
            self.obstacle = run
        site = self._failed_by(run)
        if site is not None and site not in self._refuted:
            # What has been found is not given up for want of work.
            replay = partial(self._replay, site, budget.free())
            if again := run if run.is_determined else replay(run.initial, run.inputs, run.steps):
                self._refuted[site] = self._counterexample(shrunk(again, replay))
                self._news.append(site)
                self.close(site)
        # After any other fault, the real program may well go on.
        has_ended = run.status in ("finished", "blocked", "assertion-failed") or run.division
        if run.is_determined and (has_ended or site is not None):
            self.only_run = run

    def _failed_by(self, run: Run) -> Site | None:
        """A fault that no obligation stands for is a fault all the same."""
        fault = run.fault
        if fault is None or fault.kind not in self.kinds or fault.position is None:
            return None
        here = [o for o in self._at.get((run.function, run.point), ()) if o.site.kind == fault.kind]
        failed = next((o for o in here if _is_about(o, fault.subject)), here[-1] if here else None)
        cfg, shared = self.scope.functions[run.function], self._shared
        if rests_on_memory_left_alone(run, failed, cfg, self._guesses, shared):
            return None
        if self._trusts_pointers and failed and rests_on_globals_made_up(run, failed, cfg, shared):
            return None
        if fault.kind in MEMORY_KINDS and (name := self._final_calls.before(run)):
            if failed is not None:
                self._doubts[failed.site] = f"a run fails it if {name} returns, which is not known"
            return None
        return Site(fault.position, fault.kind) if failed is None else failed.site

    def _counterexample(self, run: Run) -> Counterexample:
        calls = tuple(ActiveCall(name, *position) for name, position in run.calls)
        initial = dict(sorted(run.initial.items()))
        told = run.message or "", run.steps, arguments_of(run), text_read_by(run)
        return Counterexample(self.cfg.name, initial, run.inputs, calls, *told)

    def _replay(
        self,
        site: Site,
        budget: Budget,
        initial: Mapping[str, int],
        inputs: Sequence[int],
        steps: int,
    ) -> Run | None:
        """The run that `dataflow exec` makes of these values, if it fails at `site`."""
        run = self._run(Replay(inputs), initial, steps + 1, budget)
        return run if self._failed_by(run) == site else None


def _is_about(obligation: Obligation, node: object) -> bool:
    """A store that fails is told by its address."""
    subject = obligation.subject
    return node is subject or (isinstance(subject, Load) and node is subject.address)
