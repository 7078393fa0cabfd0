"""Soundness of a numeric analysis, against the interpreter.

A domain has no test of membership, so each claim is made only from its safe side: a state is in
a value if the value is above one made to hold it, and outside if a constraint is false there.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from random import Random
from typing import Any

from dataflow.domains.environments import Environments
from dataflow.domains.numeric import NumericDomain
from dataflow.domains.product import ReducedProduct
from dataflow.interpreter import Interpreter, Range, State, Stop, World
from dataflow.interpreter.world import UNBOUNDED, nearest
from dataflow.laws.effect_laws import Solutions, where
from dataflow.laws.lattice_laws import shown
from dataflow.laws.samples import singleton
from dataflow.laws.search import Case, Evidence, Law, Sort, Vacuous, given
from dataflow.numeric.analysis import NumericAnalysis
from dataflow.numeric.trace_partitioning import Partitioned
from dataflow_frontend.ir.actions import Guard
from dataflow_frontend.ir.cfg import CFG, Edge

_RUNS = 8
_STEPS = 60


class _SeededWorld(World):
    """A start value depends on the seed and the name alone, so it survives shrinking."""

    def __init__(self, seed: int) -> None:
        super().__init__()
        self.seed, self.rng = seed, Random(seed)

    def start_value(self, variable: str, bounds: Range) -> int:
        return _small(Random(f"{self.seed} {variable}"), bounds)

    def next_input(self, number: int, point: int, bounds: Range) -> int:
        return _small(self.rng, bounds)

    def cell(self, name: str) -> int:
        return self.start_value(name, UNBOUNDED)


def _small(rng: Random, bounds: Range) -> int:
    reach = rng.choice([0, 1, 1, 2, 7, 20])
    return nearest(rng.randint(-reach, reach), bounds)


def state_sort(cfg: CFG, rng: Random) -> Sort:
    def reductions(state: dict[str, int]) -> Iterator[dict[str, int]]:
        for variable in list(state)[:20]:
            low, high = cfg.ranges.get(variable, (-2, 2))
            yield from (state | {variable: n} for n in (0, 1, -1, 2) if low <= n <= high)

    states = [
        {v: _small(rng, cfg.ranges.get(v, UNBOUNDED)) for v in cfg.variables} for _ in range(8)
    ]
    return Sort(states, _state_text, reductions, lambda _, state: [f"σ = {_state_text(state)}"])


def _state_text(state: Mapping[str, int]) -> str:
    return "{" + ", ".join(f"{name} ↦ {number}" for name, number in state.items()) + "}"


def _excludes(domain: NumericDomain[Any], value: Any, state: Mapping[str, int], cfg: CFG) -> bool:
    if value is None:
        return True
    if _a_value_excludes(domain, value, state):
        return True
    numbers: Any = defaultdict(int, state)
    compiled = map(Interpreter(cfg).compile, domain._constraints(value))
    try:
        return not all(holds(numbers) for holds in compiled)
    except Stop:
        return False


def _a_value_excludes(domain: NumericDomain[Any], value: Any, state: Mapping[str, int]) -> bool:
    """A value domain can know more than its constraints say."""
    if isinstance(domain, ReducedProduct):
        parts = zip(domain.domains, value.parts, strict=True)
        return any(_a_value_excludes(factor, part, state) for factor, part in parts)
    return isinstance(domain, Environments) and not all(
        domain.values.contains(value[name], number) for name, number in state.items()
    )


def _singleton(analysis: NumericAnalysis, state: dict[str, int]) -> Any:
    """A few states serve many cases, and some domains take long to build one."""
    known = _singletons_in(id(analysis.domain), analysis.graph)
    if (key := tuple(state.items())) not in known:
        # The entry keeps the domain alive, so that no other gets its id.
        known[key] = singleton(analysis.domain, state), analysis.domain
    return known[key][0]


@lru_cache(maxsize=1)
def _singletons_in(domain: int, cfg: CFG) -> dict[object, tuple[Any, object]]:
    return {}


def _holds(analysis: NumericAnalysis, value: Any, state: dict[str, int]) -> bool:
    return analysis.domain.leq(_singleton(analysis, state), value)


def _with_state(analysis: NumericAnalysis, case: Case) -> Case:
    domain, single = analysis.domain, _singleton(analysis, case["state"])
    return case | {name: domain.join(case[name], single) for name in "ab" if name in case}


def _sound_meet(analysis: NumericAnalysis, state: dict[str, int], a: Any, b: Any) -> Evidence:
    given(_holds(analysis, a, state) and _holds(analysis, b, state))
    both = analysis.domain.meet(a, b)
    if _excludes(analysis.domain, a, state, analysis.graph):
        return [f"σ ⊑ a, yet {analysis.invariant(a)} is false of σ"]
    if _excludes(analysis.domain, both, state, analysis.graph):
        return [*shown(analysis.domain, {"a ⊓ b": both}), "σ is in a and b, but not in a ⊓ b"]
    return []


def _sound_effect(analysis: NumericAnalysis, edge: Edge, state: dict[str, int], a: Any) -> Evidence:
    # The test of a flag relies on how the flag was set, so it is sound only for states of runs.
    given(not analysis._flags.get(edge))
    given(a is not None and _holds(analysis, a, state))
    after = _step(analysis.graph, edge, state)
    value = analysis.effect(edge, a)
    if not _excludes(analysis.domain, value, after, analysis.graph):
        return []
    lost = f"σ is in a and steps to {_state_text(after)}, which is not in f(a)"
    return [*shown(analysis.domain, {"f(a)": value}), lost]


def _step(cfg: CFG, edge: Edge, before: dict[str, int]) -> dict[str, int]:
    interpreter, state = Interpreter(cfg), State(cfg, _SeededWorld(sum(before.values())), {})
    state.update(before)
    try:
        if isinstance(edge.action, Guard):
            given(bool(interpreter.compile(edge.action.condition)(state)) == edge.action.outcome)
        else:
            interpreter._action(edge)(state)
    except Stop:
        raise Vacuous from None
    return dict(state)


def _sound_runs(solutions: Solutions, program: CFG) -> Evidence:
    given(solutions.values(program))
    result, interpreter = solutions.of(program), Interpreter(program)
    analysis = result.analysis
    assert isinstance(analysis, NumericAnalysis | Partitioned)
    # For each state that is reached, the inputs of the first run that got there.
    reached: dict[tuple[int, tuple[int, ...]], tuple[dict[str, int], list[int]]] = {}

    def record(state: State) -> None:
        numbers = tuple(state[variable] for variable in program.variables)
        reached.setdefault((state.point, numbers), (state.initial, state.inputs.copy()))

    for seed in range(_RUNS):
        interpreter.run(_SeededWorld(seed), max_steps=_STEPS + program.exit, observe=record)
    for (place, numbers), (initial, inputs) in reached.items():
        state = dict(zip(program.variables, numbers, strict=True))
        claims = analysis.states(result[place])
        if all(_excludes(analysis.domain, claim, state, program) for claim in claims):
            fed = f" with the inputs {', '.join(map(str, inputs))}" if inputs else ""
            return [
                f"a run from {_state_text(initial)}{fed}",
                f"reaches {where(program, place)} in {_state_text(state)}",
                f"but the result there is: {result.show(place)}",
            ]
    return []


STATE_LAWS = (
    Law("sound-meet", "σ ∈ a and σ ∈ b ⇒ σ ∈ a ⊓ b", _sound_meet, prepare=_with_state),
    Law("sound-effects", "σ ∈ a steps to σ′ ⇒ σ′ ∈ f(a)", _sound_effect, prepare=_with_state),
)
SOUND_RUNS = Law("sound-runs", "the result holds each state of a run", _sound_runs)
