import shlex

import pytest
from hypothesis import given

import dataflow
from dataflow.checker.budget import Budget
from dataflow.checker.obligations import parts_of
from dataflow.checker.proofs.attempts import Attempt, Method, domain_named
from dataflow.checker.proofs.backward import cannot_fail
from dataflow.checker.proofs.predicates import predicate_sets
from dataflow.checker.proofs.relevance import Relevance
from dataflow.checker.sites import find_obligations
from dataflow.interpreter import Interpreter
from tests.support.command import dataflow_json
from tests.support.programs import RandomWorld, examples, programs

pytest.importorskip("ppl")


@pytest.mark.parametrize(
    "text",
    [
        "a := 0; b := 0; while ? do (input(p); input(q); if p >= 0 || p - q <= 2 then (a := p; b := q)); assert a >= 0 || a - b <= 2",
        "x := 0; y := 0; while x < 300 do (if x < 100 then y := y + 1 else if x < 200 then y := y - 2 else y := y + 1; x := x + 1); assert y == 0",
    ],
)  # fmt: skip
def test_proves(text):
    assert dataflow.check(dataflow.parse(text), timeout=120).verdict == "safe"


def test_reasoning_backward_proves_what_forward_does_not():
    text = "x := 0; input(y); z := y; while ? do (x := x + y; z := z + 0); if z >= 0 then assert x >= 0"
    program, budget = dataflow.parse(text), Budget.of(3600)
    (goal,) = find_obligations(program, ["assertion"])
    assert Attempt(program, Method("polyhedra", delay=2), budget).status(goal) == "unknown"
    assert cannot_fail(program.main, goal, domain_named("polyhedra"), budget)


def test_no_run_fails_what_is_proved_backward_or_by_predicates():
    proofs = []

    @examples(20)
    @given(programs(size=10, gotos=True))
    def check_program(text):
        program, budget = dataflow.parse(text), Budget.of(3600)
        cfg, interpreter = program.main, Interpreter(program)
        runs = [interpreter.run(RandomWorld(n), max_steps=200) for n in range(30)]
        failing = {(run.fault.kind, run.fault.position) for run in runs if run.fault}
        for goal in find_obligations(program, ["assertion", "division"]):
            parts = parts_of(goal, cfg)
            methods = [
                Method("octagons", split=True, predicates=p) for p in predicate_sets([cfg], parts)
            ]
            attempts = [Attempt(program, method, budget, Relevance()) for method in methods[-2:]]
            if all(
                cannot_fail(cfg, part, domain_named("octagons"), budget)
                or any(attempt.status(part) != "unknown" for attempt in attempts)
                for part in parts
            ):
                proofs.append(goal)
                assert (goal.site.kind, goal.site.position) not in failing

    check_program()
    assert len(proofs) >= 5


@pytest.mark.parametrize(
    "text",
    [
        "x := 0; while x < 268435455 do x := x + 2; assert x < 268435456",
        "input(n); i := 0; while i < n do i := i + 1; assert i < 1000000000",
    ],
)
def test_a_failure_behind_a_very_long_loop_replays(text):
    (found,) = dataflow_json("check", "-", "--timeout", 120, text=text)["checks"]
    replayed = dataflow_json(*shlex.split(found["replay"])[1:], text=text)
    assert replayed["status"] == "assertion-failed"


@pytest.mark.parametrize(
    "body",
    [
        "int a[8]; for (int i = 0; i < 8; i++) a[i] = any(); assert(a[2] != 4242 || a[5] != 3 * a[2] + 17);",
        "int a[6]; assert(a[1] != 31337 || a[4] != 2 * a[1] + 5);",
        "struct { int k, *p; } s = {any(), &n}; if (3 * s.k == 9003) s.p = 0; *s.p = 1;",
        "int *q = any() ? &n : &n; *q = any() + 12345; assert(2 * n != 99998);",
    ],
)
def test_runs_are_steered_through_memory(body):
    program = dataflow.parse(f"int any(void); int main(void) {{ int n = 0; {body} }}", language="c")
    assert dataflow.check(program, timeout=60).verdict == "unsafe"
