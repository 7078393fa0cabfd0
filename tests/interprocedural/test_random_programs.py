"""Every way to treat calls, held against the interpreter and against each other."""

from functools import lru_cache

import pytest
from hypothesis import example, given

import dataflow
from dataflow.domains.numeric import as_expression
from dataflow.interpreter import Interpreter
from tests.support.command import ROOT
from tests.support.programs import CAMPAIGN, RandomWorld, examples, programs

TAINT = f"{ROOT}/samples/plugins/taint.py:Taint"
ASSIGNED = f"{ROOT}/samples/plugins/definite_assignment.py:DefiniteAssignment"
WAYS = [
    {"calls": "separate"},
    {"calls": "strings", "call_depth": 0},
    {"calls": "strings", "call_depth": 2},
    {"calls": "summaries"},
    {"calls": "summaries", "solver": "round-robin"},
    {"calls": "inline"},
]
RECURSIVE = programs(size=14, procedures=True, recursion=True)
# Most points share their invariant with a neighbour, or with another way to treat calls.
expression_of = lru_cache(maxsize=2000)(as_expression)


class Constants(dataflow.Analysis):
    """A plug-in that knows of one function only: pairs of a variable and its constant."""

    kind = "must"
    lattice = dataflow.Lift(dataflow.Dual(dataflow.Powerset()))

    def boundary(self):
        return frozenset()

    def effect(self, edge, known):
        kept = frozenset(pair for pair in known if pair[0] not in edge.writes)
        match edge.action:
            case dataflow.Assign(name, dataflow.Num(number)):
                return kept | {(name, number)}
            case dataflow.Assign(name, dataflow.Var(other)):
                return kept | {(name, number) for each, number in known if each == other}
        return kept


def observed(result, observe, runs=4):
    interpreter = Interpreter(result.program)
    return [
        interpreter.run(
            RandomWorld(seed), None, 150, observe and (lambda s: observe(interpreter, s))
        )
        for seed in range(runs)
    ]


@pytest.mark.parametrize(
    ("name", "options", "count", "size"),
    [
        ("intervals", {}, 8, 14),
        ("constant-propagation", {}, 8, 14),
        ("octagons", {}, 3, 9),
        ("linear-equalities", {}, 4, 14),
        ("intervals+congruences", {"partition": 1, "unroll": 1}, 3, 9),
    ],
)
def test_every_state_that_is_reached_lies_in_the_result(name, options, count, size):
    inside_callees = []

    @examples(count)
    @given(programs(size=14 if CAMPAIGN else size, procedures=True, recursion=True))
    def check(text):
        program = dataflow.parse(text)
        for way in WAYS:
            result, invariants = dataflow.solve(program, name, **way, **options), {}

            def observe(interpreter, state, result=result, invariants=invariants, way=way):
                at = state.cfg.name, state.point
                if at not in invariants:
                    invariants[at] = expression_of(result[at[0]].invariant(at[1]))
                assert interpreter.compile(invariants[at])(state), (way, at, invariants[at])
                inside_callees.append(state.depth > 1)

            observed(result, observe)

    check()
    assert sum(inside_callees) > 50


@examples(12)
@given(RECURSIVE)
def test_what_must_hold_does(text):
    program = dataflow.parse(text)
    for way in WAYS:
        available, constants = (
            dataflow.solve(program, name, **way) for name in ("available-expressions", Constants())
        )

        def observe(interpreter, state, available=available, constants=constants, way=way):
            cfg = state.cfg
            for fact in available[cfg.name][state.point]:
                assert state[fact.variable] == interpreter.compile(fact.value)(state), (way, fact)
            for name, number in constants[cfg.name][state.point]:
                own = name.removeprefix(f"{cfg.name}.")
                if (
                    own != name
                    or name in cfg.globals
                    or (cfg.name == "main" and name in cfg.variables)
                ):
                    assert state[own] == number, (way, name)

        observed(available, observe)


@pytest.mark.parametrize("name", ["liveness", "true-liveness"])
@examples(10)
@given(programs(size=14, procedures=True, recursion=True, division=False))
@example(text="var a, c; def f(n) { return n } a := ? + rand(0, c)")
def test_spoiling_dead_variables_changes_no_output(name, text):
    def is_excused(run):
        """A faint variable may still decide whether an assignment stops the run."""
        edges = run.last.cfg.edges_from(run.point)
        assigns = any(isinstance(edge.action, dataflow.Assign) for edge in edges)
        is_stuck = name == "true-liveness" and run.status == "blocked" and assigns
        return is_stuck or "digits" in str(run.message)

    program = dataflow.parse(text)
    for way in WAYS:
        live = dataflow.solve(program, name, **way)

        def spoil(_, state, live=live):
            for variable in set(state.cfg.variables) - live[state.cfg.name][state.point]:
                state[variable] = 1

        for plain, spoilt in zip(observed(live, None), observed(live, spoil), strict=True):
            if not (is_excused(plain) or is_excused(spoilt)):
                assert (plain.status, plain.outputs) == (spoilt.status, spoilt.outputs), way


DISTRIBUTIVE = [
    "liveness",
    "true-liveness",
    "reaching-definitions",
    "available-expressions",
    "very-busy-expressions",
    ASSIGNED,
    TAINT,
]


@examples(12)
@given(programs(size=12, procedures=True))
def test_summaries_equal_unbounded_call_strings(text):
    program = dataflow.parse(text)
    for name in DISTRIBUTIVE:
        summaries, strings = (
            dataflow.solve(program, name, **way) for way in ({}, {"call_depth": 9})
        )
        assert {f: dict(r) for f, r in summaries.items()} == {
            f: dict(r) for f, r in strings.items()
        }, name


def about(names, facts):
    def variables(fact):
        if isinstance(fact, str | tuple):
            return [fact if isinstance(fact, str) else fact[0]]
        return (
            [fact.variable, *fact.value.variables]
            if isinstance(fact, dataflow.Assign)
            else fact.variables
        )

    return (
        None
        if facts is None
        else {fact for fact in facts if set(variables(fact)) <= names and variables(fact)}
    )


@examples(20)
@given(programs(size=12, procedures=True, division=False))
def test_summaries_equal_inlining(text):
    """At the start of each statement of main that is no call, on the variables in its text."""
    program = dataflow.parse(text, initial="zero")
    names = set(program.main.variables) - program.main.function.hidden
    for name in [
        "liveness",
        "true-liveness",
        "available-subexpressions",
        "very-busy-expressions",
        TAINT,
    ]:
        summaries, inline = (
            dataflow.solve(program, name, calls=way)["main"] for way in ("summaries", "inline")
        )
        found = [
            {
                (at.position, at.text): about(names, result[point])
                for point in result
                if not (at := result.graph.at(point)).origin.calls and at.text != "skip"
            }
            for result in (summaries, inline)
        ]
        common = found[0].keys() & found[1].keys()
        assert common and {k: found[0][k] for k in common} == {k: found[1][k] for k in common}, name
