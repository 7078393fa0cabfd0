"""Textbook programs with procedures, and what each way to treat calls makes of them."""

import pickle

import pytest

import dataflow
from dataflow.solvers.engine import SOLVERS
from tests.support.command import ROOT

TAINT = f"{ROOT}/samples/plugins/taint.py:Taint"
IDENTITY = "def id(v) { return v } a := id(1); b := id(2)"
WRAPPED = "def id(v) { return v } def wrap(v) { return id(v) } a := wrap(1); b := wrap(2)"
UP = "def up(n) { if n <= 0 then return 0; return up(n - 1) + 1 } input(k); assume k >= 0; r := up(k)"
SET = "var g; def set() { g := 1 } g := 0; set(); output g"
EXACT = [{"calls": "summaries"}, {"calls": "strings", "call_depth": 2}]


def at_exit(text, analysis, **options):
    main = dataflow.solve(dataflow.parse(text), analysis, **options)["main"]
    return main[main.graph.exit]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("text", "options", "is_kept"),
    [
        (IDENTITY, {"calls": "separate"}, False),
        (IDENTITY, {"calls": "strings", "call_depth": 0}, False),
        (IDENTITY, {"calls": "strings"}, True),
        (IDENTITY, {}, True),
        (WRAPPED, {"calls": "strings"}, False),
        (WRAPPED, {"call_depth": 2}, True),
        (WRAPPED, {"calls": "summaries"}, True),
        (WRAPPED, {"calls": "inline"}, True),
    ],
)
def test_contexts_keep_two_calls_apart(text, options, is_kept, solver):
    state = at_exit(text, "constant-propagation", solver=solver, **options)
    assert (state.bounds("a"), state.bounds("b")) == (
        ((1, 1), (2, 2)) if is_kept else ((None, None),) * 2
    )


def test_a_value_is_the_join_of_its_contexts():
    result = dataflow.solve(dataflow.parse(IDENTITY), "intervals", calls="strings")
    assert list(result) == ["main", "id"]
    assert [(c, repr(v["v"])) for c, v in result.contexts("id", 1)] == [
        ("[main:1]", "[1, 1]"),
        ("[main:2]", "[2, 2]"),
    ]
    assert repr(result["id"][1]["v"]) == "[1, 2]"


@pytest.mark.parametrize("options", [{}, {"calls": "strings"}])
@pytest.mark.parametrize("name", ["octagons", "linear-equalities", "polyhedra"])
def test_a_relational_summary_relates_the_result_to_the_argument(name, options):
    if name == "polyhedra":
        pytest.importorskip("ppl")
    text = UP.replace("n <= 0", "n == 0") if name == "linear-equalities" else UP
    assert at_exit(text, name, **options).bounds("r - k") == (0, 0)


def test_a_summary_relates_what_the_callee_overwrites():
    text = "var g; def add(n) { while n > 0 do { n := n - 1; g := g + 1 } } assume k >= 0; h := g; add(k)"
    pytest.importorskip("ppl")
    assert at_exit(text, "polyhedra").bounds("g - h - k") == (0, 0)


def test_partitions_keep_the_cases_of_mccarthys_function():
    pytest.importorskip("ppl")
    text = "def f(n) { if n > 100 then return n - 10; return f(f(n + 11)) } r := f(x)"
    main = dataflow.solve(dataflow.parse(text), "polyhedra", partition=1)["main"]
    states = main.analysis.states(main[main.graph.exit])
    assert states
    for state in states:
        assert state.assume("x <= 101 && r != 91") is None
        assert state.assume("x > 101 && r != x - 10") is None


@pytest.mark.parametrize("options", EXACT)
def test_globals_go_through_a_callee(options):
    program = dataflow.parse(SET)
    assert dataflow.solve(program, "liveness", **options)["main"][2] == frozenset()
    reaching = dataflow.solve(program, "reaching-definitions", **options)["main"][3]
    assert list(map(str, reaching)) == ["g@set:1"]
    assert "g" in dataflow.solve(program, "liveness", calls="separate")["main"][2]


@pytest.mark.parametrize("options", EXACT)
def test_only_an_argument_that_matters_is_truly_live(options):
    text = "def first(a, b) { return a } x := first(p, q); y := first(r, s); output x"
    assert dataflow.solve(dataflow.parse(text), "true-liveness", **options)["main"][1] == {"p"}


@pytest.mark.parametrize("options", EXACT)
def test_an_unchanged_plug_in_follows_values_through_calls(options):
    text = (
        "def id(v) { return v } def wrap(v) { return id(v) } input(v); a := wrap(v); b := wrap(1)"
    )
    result = dataflow.solve(dataflow.parse(text), TAINT, **options)
    assert result["main"][4] == {"a", "v"}
    assert "v" in result["id"][1]


@pytest.mark.parametrize("options", EXACT)
def test_a_halt_in_a_callee_ends_the_run(options):
    text = "var g; def stop() { g := 7; halt } x := 1; if ? then { stop(); x := 2 }; g := 8"
    result = dataflow.solve(dataflow.parse(text), "intervals", **options)
    assert result["main"][4] is None and result["stop"][3] is None
    assert (result["main"][6].bounds("g"), result["main"][6].bounds("x")) == ((7, 8), (1, 1))
    live = dataflow.solve(dataflow.parse(text, live_out="x,g"), "liveness", **options)
    assert live["main"][3] == {"x"} and live["stop"][2] == {"g"}


@pytest.mark.parametrize("name", ["intervals", "constant-propagation", "congruences", "octagons"])
def test_contexts_that_grow_without_end_are_widened(name):
    text = "def f(n) { if ? then return n; return f(n + 2) + f(2 * n) } r := f(2)"
    assert at_exit(text, name).assume("r == 8") is not None


def test_a_long_chain_of_functions_that_each_call_the_next_twice():
    count = 150
    text = "".join(
        f"def f{n}(x) {{ return f{n + 1}(x) + f{n + 1}(x + 1) }}\n" for n in range(count)
    )
    text += f"def f{count}(x) {{ return 1 }} r := f0(0)"
    result = dataflow.solve(dataflow.parse(text), "intervals")
    assert result["main"][2].bounds("r") == (2**count, 2**count)
    assert result.stats.evaluations < 100 * count


@pytest.mark.parametrize("options", [{}, {"calls": "strings"}])
@pytest.mark.parametrize("name", ["liveness", "true-liveness", "intervals", TAINT])
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_trace_ends_in_the_solution(name, solver, options):
    system = dataflow.solve(
        dataflow.parse(UP + "; output r"), name, trace=True, solver=solver, **options
    ).system
    assert system.trace.rounds[-1] == list(system.values())
    assert {link.kind for link in system.graph.edges} == {"effect", "enter", "combine"}


@pytest.mark.parametrize("name", ["reaching-definitions", "octagons"])
def test_a_result_can_be_pickled(name):
    result = dataflow.solve(dataflow.parse(UP), name)
    copy = pickle.loads(pickle.dumps(result))
    assert [copy["up"].show(p) for p in copy["up"]] == [result["up"].show(p) for p in result["up"]]
    assert [text for text, _ in copy.contexts("up", 1)] == [
        text for text, _ in result.contexts("up", 1)
    ]


def test_a_helper_that_is_called_combine_is_left_alone():
    class Assigned(dataflow.Analysis):
        lattice = dataflow.Powerset()

        def combine(self, names, more):
            return names.union(more)

        def effect(self, edge, names):
            return self.combine(names, edge.defines)

    assert at_exit(SET, Assigned()) == {"g"}


@pytest.mark.parametrize(
    ("pointer", "bounds"),
    [("table[0]", (1, 1)), ("hook", (None, None)), ("((int (*)(void)) 4096)", (None, None))],
)
def test_a_pointer_from_outside_may_lead_to_code_from_outside(pointer, bounds):
    text = f"""int one(void) {{ return 1; }} int (*table[])(void) = {{one}};
    extern int (*hook)(void); int main(void) {{ int r = {pointer}(); return 0; }}"""
    result = dataflow.solve(dataflow.parse(text, language="c"), "intervals")["main"]
    assert result[result.graph.exit].bounds("r") == bounds
