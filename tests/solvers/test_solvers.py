import random
from itertools import product
from unittest.mock import patch

import networkx
import pytest
from hypothesis import example, given

import dataflow
from dataflow.numeric.analysis import NumericAnalysis
from dataflow.solvers import mfp
from dataflow.solvers.weak_topological_order import weak_order
from tests.support.command import dataflow_json, values
from tests.support.programs import cfgs, examples

SOLVERS = ["naive", "round-robin", "worklist", "wto"]
DISTRIBUTIVE = [
    "liveness",
    "true-liveness",
    "available-expressions",
    "available-subexpressions",
    "very-busy-expressions",
    "reaching-definitions",
    "copy-propagation",
]
WITHOUT_WIDENING = [*DISTRIBUTIVE, "constant-propagation", "signs", "congruences"]
FACTORIAL = "y := 1; while x > 1 do (y := x * y; x := x - 1)"
CFGS = cfgs(gotos=True, memory=True)


def inequations(analysis):
    """Pairs of a point and a function from all values to a lower bound for that point."""
    cfg, forward = analysis.graph, analysis.direction == "forward"
    reached = networkx.descendants(cfg.to_networkx(), 1) | {1} if forward else set(cfg.points)
    rules = [(cfg.entry if forward else cfg.exit, lambda _: analysis.boundary())]
    for edge in cfg.edges:
        tail, head = (edge.source, edge.target)[:: 1 if forward else -1]
        if tail in reached:
            rules.append(
                (head, lambda v, e=edge, t=tail: None if v[t] is None else analysis.effect(e, v[t]))
            )
    return reached, rules


def assert_is_solution(result):
    for point, bound in inequations(result.analysis)[1]:
        assert result.analysis.lattice.leq(bound(result), result[point]), (result.solver, point)


@pytest.fixture
def without_contents(monkeypatch):
    """With the contents of memory no join is least, and so no solution is."""
    monkeypatch.setattr(NumericAnalysis, "_may_model_memory", False)


def kleene(analysis):
    """The least solution by the plainest iteration, on sets and not on masks."""
    reached, rules = inequations(analysis)
    lattice, old = analysis.lattice, None
    new = {p: lattice.bottom if p in reached else None for p in analysis.graph.points}
    while new != old:
        old = dict(new)
        for point, bound in rules:
            new[point] = lattice.join(new[point], bound(old))
    return new


@pytest.mark.usefixtures("without_contents")
@examples(20)
@given(CFGS)
def test_all_solvers_find_the_least_solution(cfg):
    for name in WITHOUT_WIDENING:
        results = [dataflow.solve(cfg, name, solver=solver) for solver in SOLVERS]
        expected = {p: results[0].analysis.show(v) for p, v in kleene(results[0].analysis).items()}
        for result in results:
            assert {p: result.show(p) for p in result} == expected, (name, result.solver)


@examples(20)
@given(cfgs(size=18, gotos=True, memory=True))
def test_widened_results_satisfy_their_inequations(cfg):
    variants = {}, {"narrowing": 0}, {"narrowing": 1}, {"widening_delay": 2}, {"thresholds": "auto"}
    for solver, options in product(SOLVERS, variants):
        assert_is_solution(dataflow.solve(cfg, "intervals", solver=solver, **options))


@examples(6)
@given(CFGS.filter(lambda cfg: cfg.uses_memory))
def test_results_about_memory_satisfy_their_inequations(cfg):
    for name, solver in product(["constant-propagation", "signs"], SOLVERS):
        assert_is_solution(dataflow.solve(cfg, name, solver=solver))
    with patch.object(mfp, "FUSE_FROM_POINTS", 0):
        for name in ("congruences", "intervals"):
            assert_is_solution(dataflow.solve(cfg, name))


def test_a_join_of_equal_states_of_memory_changes_nothing():
    cfg = dataflow.parse("a := 0; a := a; t[a] := a").main
    one, other = (dataflow.solve(cfg, "constant-propagation") for _ in range(2))
    assert one.analysis.lattice.join(one[cfg.exit], other[cfg.exit]) == one[cfg.exit]


@pytest.mark.usefixtures("without_contents")
@examples(15)
@given(CFGS)
@example(dataflow.parse("halt; L: x := y; y := z; goto L").main)
@example(dataflow.parse("a := 0; if M[a] == b then (if a < a goto L) else skip; while a < a do a := a + 1; L: skip").main)  # fmt: skip
def test_fusing_straight_runs_changes_no_value(cfg):
    for name in [*WITHOUT_WIDENING, "intervals"]:
        plain = dataflow.solve(cfg, name)
        with patch.object(mfp, "FUSE_FROM_POINTS", 0):
            assert dict(dataflow.solve(cfg, name)) == dict(plain), name


@examples(40)
@given(CFGS)
def test_mop_equals_mfp_for_distributive_analyses(cfg):
    for name in DISTRIBUTIVE:
        assert all(row.equal and row.exact for row in dataflow.compare(cfg, name).values()), name


def test_mop_lies_below_mfp_and_each_difference_is_explained():
    names, with_differences = {"constant-propagation", "signs", "intervals"}, set()

    @examples(50)
    @given(CFGS)
    def check(cfg):
        for name in sorted(names):
            comparison = dataflow.compare(cfg, name, budget=200)
            lattice = comparison.result.analysis.lattice
            assert all(lattice.leq(row.mop, row.mfp) for row in comparison.values()), name
            differing = {point for point, row in comparison.items() if row.differs}
            assert {point for gap in comparison.gaps for point in gap.points} == differing, name
            if differing:
                with_differences.add(name)

    check()
    assert with_differences == names


@pytest.mark.parametrize("options", [{}, {"unroll": 1}, {"thresholds": [9]}])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("signs", "b := 0; t[b] := a; while b < a do { b := b + 1; skip }"),
        ("intervals", "if a then c := 1 else c := 5; t[c] := 4; skip"),
    ],
)
def test_a_fact_about_an_array_that_only_mfp_has_is_no_gap(name, text, options):
    comparison = dataflow.compare(dataflow.parse(text).main, name, **options)
    assert {row.equal for row in comparison.values()} == {True}


def test_a_join_that_forgets_a_bound_of_a_counter_is_a_gap():
    cfg = dataflow.parse("if ? then { skip; a := 2 } else a := -7; t[a] := 0; a := a + 1").main
    gaps = dataflow.compare(cfg, "constant-propagation").gaps
    assert [(g.cause, g.lost_at, g.points) for g in gaps if g.edge is None] == [("join", 5, [5])]


@examples(30)
@given(cfgs(loops=False))
def test_mop_is_the_merge_over_enumerated_paths(cfg):
    comparison = dataflow.compare(cfg, "constant-propagation")
    analysis = comparison.result.analysis
    merged, paths = dict.fromkeys(cfg.points), [(1, analysis.boundary())]
    while paths:
        point, value = paths.pop()
        if value is not None:
            merged[point] = analysis.lattice.join(merged[point], value)
            paths += [(e.target, analysis.effect(e, value)) for e in cfg.edges_from(point)]
    assert {point: row.mop for point, row in comparison.items()} == merged


def test_a_cut_off_search_is_neither_exact_nor_equal():
    cfg = dataflow.parse("i := 0; while ? do i := i + 1").main
    rows = dataflow.compare(cfg, "intervals", budget=50)
    assert [(row.exact, row.equal) for row in rows.values()] == [(True, True)] + [
        (False, False)
    ] * 3


def test_the_join_that_lost_precision_is_not_just_the_nearest():
    text = "if c then (x := 2; y := 3) else (x := 3; y := 2); if d then skip else skip; z := x + y"
    comparison = dataflow.compare(dataflow.parse(text).main, "constant-propagation")
    (gap,) = comparison.gaps
    assert (gap.cause, gap.lost_at, gap.shows_at) == ("join", 6, 10)
    assert comparison[10].mop["z"] == dataflow.Constant(5)
    assert comparison[10].mfp["z"] == dataflow.Constant()


@pytest.mark.parametrize(
    ("solver", "table"),
    [("naive", ["-AAAA", "-AA-A", "--A-A", "-----"]), ("round-robin", ["-AAAA", "-AA-A", "-----"])],
)
def test_rounds_are_those_worked_by_hand(solver, table):
    report = dataflow_json(
        "run", "available-expressions", "-", "--trace", "--solver", solver, text=FACTORIAL
    )
    (function,) = report["functions"]
    assert function["rounds"] == [[["y ← 1"] if c == "A" else [] for c in row] for row in table]
    assert function["stats"]["rounds"] == len(table)
    assert function["stats"]["evaluations"] == 5 * len(table)


def test_a_plain_system_of_inequations():
    system = [
        dataflow.Inequation("x1", ["x3"], lambda x3: x3 | {"a"}),
        dataflow.Inequation("x2", ["x3"], lambda x3: x3 & {"a", "b"}),
        dataflow.Inequation("x3", ["x1"], lambda x1: x1 | {"c"}),
    ]
    naive = dataflow.solve_system(dataflow.Powerset(), system, solver="naive", trace=True)
    table = [["".join(sorted(value)) for value in row] for row in naive.trace.rounds]
    assert table == [["", "", ""], ["a", "", "c"], ["ac", "", "ac"], ["ac", "a", "ac"]]
    for solver in SOLVERS:
        assert dataflow.solve_system(dataflow.Powerset(), system, solver=solver) == naive


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_system_is_widened_and_narrowed(solver):
    one, below = dataflow.Interval(1, 1), dataflow.Interval(None, 9)
    system = [
        dataflow.Inequation("head", ["start", "body"], lambda start, body: start | body + 1),
        dataflow.Inequation("start", [], lambda: one),
        dataflow.Inequation("body", ["head"], lambda head: head & below),
    ]
    assert dataflow.solve_system(one.domain, system, solver=solver)["head"] == dataflow.Interval(
        1, 10
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_loop_is_narrowed_before_the_next(solver):
    text = "i := 0; while i < 10 do i := i + 1; j := 0; while j < i do j := j + 1"
    assert values("intervals", text, "--solver", solver)[-1] == {"i": [10, 10], "j": [10, 10]}


def test_wto_narrows_an_inner_loop_before_its_sibling():
    text = "k := 10; while ? do (i := 0; while i < 10 do i := i + 1; while ? do k := i)"
    assert values("intervals", text)[-1] == {"k": [10, 10]}


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_irreducible_loop_is_widened(solver):
    text = "i := 0; if ? goto B; A: i := i + 1; B: i := i + 1; if i < 50 goto A"
    assert values("intervals", text, "--solver", solver)[-1] == {"i": [50, 51]}


@pytest.mark.parametrize("solver", SOLVERS)
def test_work_is_polynomial_in_the_depth_of_loops(solver):
    def evaluations(depth):
        text = "s := s + 1"
        for k in range(depth, 0, -1):
            text = f"i{k} := 0; while i{k} <= i{k - 1} do ({text}; i{k} := i{k} + 1)"
        result = dataflow.solve(
            dataflow.parse(f"s := 0; i0 := 5; {text}").main, "intervals", solver=solver
        )
        assert result[result.graph.exit]["s"] == dataflow.Interval(0, None)
        return result.stats.evaluations

    assert evaluations(30) < 2**4 * evaluations(15)


@pytest.mark.parametrize("solver", SOLVERS)
def test_divergence_names_the_point(solver):
    cfg = dataflow.parse("i := 0; while ? do i := i + 1").main
    with pytest.raises(dataflow.NotConverged, match=r"20 rounds: the value at point [23]"):
        dataflow.solve(cfg, "intervals", solver=solver, widening=False, max_rounds=20)


def test_weak_order_cuts_every_cycle_and_nests_components():
    for seed in range(300):
        rng = random.Random(seed)
        size = rng.randint(1, 9)
        edges = [pair for pair in product(range(size), repeat=2) if rng.random() < 0.2]
        weak = weak_order([[v for u, v in edges if u == n] for n in range(size)], range(size))
        rank = {node: position for position, node in enumerate(weak.order)}
        assert sorted(rank) == list(range(size))
        for u, v in edges:
            assert rank[u] < rank[v] or rank[u] < weak.loop_end[v]
        for head, end in weak.loop_end.items():
            loop = networkx.DiGraph(edges).subgraph(weak.order[rank[head] : end])
            assert networkx.is_strongly_connected(loop)


@examples(20)
@given(CFGS)
def test_the_last_round_of_a_trace_is_the_result(cfg):
    for solver in SOLVERS:
        result = dataflow.solve(cfg, "intervals", solver=solver, trace=True)
        assert result.trace.rounds[-1] == list(result.values())


def test_holds_takes_a_fact_or_its_text():
    cfg = dataflow.parse("x := 1; y := x + z").main
    result = dataflow.solve(cfg, "available-expressions")
    assert [result.holds(p, "y ← x + z") for p in cfg.points] == [False, False, True]
    assert all(result.holds(3, fact) for fact in result[3])
    assert dataflow.solve(cfg, "intervals").invariant(2) == "x == 1"
    with pytest.raises(dataflow.UsageError, match="values are sets"):
        dataflow.solve(cfg, "intervals").holds(2, "x")


def test_partitions_use_the_combine_of_a_subclass():
    class Forgetful(NumericAnalysis):
        values = dataflow.Interval.domain

        def combine(self, call, before, after):
            return self.domain.forget(super().combine(call, before, after), "x")

    program = dataflow.parse("def f(a) { return a } x := f(1); y := f(2)")
    main = dataflow.solve(program, Forgetful(), partition=1)["main"]
    assert main.show(main.graph.exit) == "y ∈ [2, 2]"
