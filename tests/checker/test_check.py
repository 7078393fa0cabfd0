import json
import shlex
import time

import pytest
from hypothesis import given

import dataflow
from dataflow.checker import checking
from dataflow.checker.budget import Budget
from dataflow.checker.checking import check
from dataflow.checker.obligations import parts_of
from dataflow.checker.proofs.analysis import Checking
from dataflow.checker.proofs.slicing import Slicer
from dataflow.checker.report import KINDS
from dataflow.checker.sites import find_obligations
from dataflow.interpreter import Interpreter
from dataflow.render.formats.fingerprints import LineHashes
from tests.support.command import dataflow as command, dataflow_json
from tests.support.programs import RandomWorld, examples, programs

UNDECIDED = "assume x > 0 && y > 0 && z > 0; assert x * x * x + y * y * y != z * z * z"


def statuses(text, **options):
    return [c.status for c in check(dataflow.parse(text), **options).checks]


@pytest.mark.parametrize(
    ("text", "domain"),
    [
        ("i := 0; while i < 100 do i := i + 2; assert i == 100", "intervals+congruences"),
        ("assume n >= 0; i := 0; s := 0; while i < n do (i := i + 1; s := s + 3); assert s == 3 * n", "polyhedra"),
        ("x := 1; while x <= n do (y := n - x; x := x + 1); if n > 0 then assert y >= 0", "polyhedra"),
        ("if c > 0 then s := 1 else s := -1; assert s * s == 1", None),
        ("x := 0; y := 50; while x < 100 do (if x >= 50 then y := y + 1; x := x + 1); assert y == 100", None),
        ("m := 0; x := 0; while x < n do (if ? then m := x; x := x + 1); if n > 0 then assert m < n", None),
        ("assume k >= 0; i := 0; n := 0; while i < 2 * k do (if i % 2 == 0 then n := n + 1; i := i + 1); assert n == k", None),
        ("x := 0; y := 0; while ? do (if ? then (x := x + 1; y := y + 2) else if x >= 9 then (x := x + 1; y := y + 3)); assert y <= 3 * x", None),
    ],
)  # fmt: skip
def test_proves_by_the_cheapest_domain_that_can(text, domain):
    pytest.importorskip("ppl")
    *_, last = check(dataflow.parse(text), timeout=120).checks
    assert last.status == "proved"
    assert domain in (None, last.proof.domain)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x := 1; if x > 1 then assert false", ["unreachable"]),
        ("y := x != 0 && 10 / x > 1", ["proved"]),
        ("y := x == 0 || 10 % x > 1", ["proved"]),
        ("y := x != 0 && 1 || 10 / x > 1", ["violated"]),
        ("y := 10 / x; z := 20 / x", ["violated", "proved"]),
        ("y := 10 / x + 20 / x", ["violated", "proved"]),
        ("y := (c && 10 / x) + 20 / x", ["violated", "violated"]),
        ("y := 1 / ? + 1 / ?", ["violated", "violated"]),
        ("y := 1 / 0; assert false", ["violated", "unreachable"]),
        (
            "s := 0; for i := 1 to 100 do s := s + i; assert s == 5050; assert s < 7; assert false",
            ["proved", "violated", "unreachable"],
        ),
        (
            "assume h >= 0; assert bitand(h, 85) <= 85; assert bitor(h, 4) != 0",
            ["proved", "proved"],
        ),
        ("assert x > 0; assert x > -1", ["violated", "proved"]),
        ("v := 1; p := &v; *p := 0; assert v", ["violated"]),
    ],
)
def test_statuses(text, expected):
    assert statuses(text, timeout=120) == expected


@pytest.mark.parametrize(
    "text",
    [
        "input(a); input(b); if a + b == 100003 then if a - b == 4711 then assert false",
        "assume 7 * x + 5 == 86419758; assert y != x + 1000",
        "i := 0; while i < 200000 do i := i + 1; assert i != 200000",
        "n := 0; while ? do (if ? then n := n + 1 else n := 0); assert n < 30",
        "assert a[1] <= a[2]",
    ],
)
def test_the_printed_line_replays_the_counterexample(text):
    pytest.importorskip("ppl")
    (found,) = dataflow_json("check", "-", "--timeout", 120, text=text)["checks"]
    replayed = dataflow_json(*shlex.split(found["replay"])[1:], text=text)
    assert (found["status"], replayed["status"]) == ("violated", "assertion-failed")


def test_the_replay_keeps_the_precondition():
    text, options = "assert x != 2 * y", ["--assume", "x > 1000 && y < x"]
    (found,) = dataflow_json("check", "-", *options, "--timeout", 120, text=text)["checks"]
    assert found["counterexample"]["initial"]["x"] > 1000
    assert shlex.join(options) in found["replay"]


def test_a_call_that_never_returns_is_cut_off(monkeypatch):
    monkeypatch.setattr(Budget, "seconds_left", 0.5)
    monkeypatch.setattr("dataflow.checker.strategy.first_methods", lambda *_: time.sleep(3600))
    report = check(dataflow.parse(f"assert 1; {UNDECIDED}"), timeout=2)
    assert [c.status for c in report.checks] == ["proved", "unknown"]
    assert "--timeout above 2 s" in report.notes[0]


def test_the_clock_ends_attempts_that_have_work_left(monkeypatch, real_clock):
    monkeypatch.setattr("dataflow.checker.budget.WORK_PER_SECOND", 1e18)
    report = check(dataflow.parse(UNDECIDED), timeout=1e-9)
    assert report.verdict == "unknown"
    assert "cut short by the clock" in report.notes[0]


def test_says_so_where_polyhedra_are_missing(monkeypatch):
    monkeypatch.setattr(checking, "polyhedra_available", lambda: False)
    assert statuses(
        "i := 0; j := 0; while ? do (i := i + 1; j := j + 2); assert j == 2 * i", timeout=120
    ) == ["proved"]
    assert "pip install" in check(dataflow.parse(UNDECIDED), timeout=0.5).notes[-1]


def test_warnings_leave_the_verdict_alone():
    text = "a := 1;\na := b;\nc := 0;\nif c > 0 then (\n  a := 2;\n  a := a + 1\n);\noutput(a)"
    report = dataflow_json("check", "-", text=text)
    assert [(w["line"], w["kind"]) for w in report["warnings"]] == [
        (1, "dead-store"),
        (2, "uninitialized"),
        (4, "constant-condition"),
        (5, "unreachable"),
    ]
    result = command("check", "-", text=text)
    assert (report["verdict"], result.exit_code) == ("safe", 0)
    assert "nothing to check" in result.stdout


def test_checks_limits_the_kinds_and_explain_gives_invariants():
    text = "i := 0; while i < 9 do i := i + 1; assert i == 9; y := 1 / x"
    assert command("check", "-", text=text).exit_code == 1
    result = command("check", "-", "--checks", "assertion", "--explain", text=text)
    assert result.exit_code == 0
    assert "line 1: 0 <= i && i <= 9" in result.stdout


def test_sarif_is_one_log_for_all_files(tmp_path):
    for name, text in {"a b.imp": "skip", "b.imp": "assert 1; assert ?", "c.imp": "x := ;"}.items():
        (tmp_path / name).write_text(text)
    log = json.loads(command("check", tmp_path, "--format", "sarif").stdout)
    (run,) = log["runs"]
    assert log["version"] == "2.1.0"
    assert [(r["ruleId"], r["level"]) for r in run["results"]] == [
        ("assertion", "error"),
        ("unreadable", "error"),
    ]
    assert run["results"][0]["locations"][0]["physicalLocation"]["region"] == {
        "startLine": 1,
        "startColumn": 11,
        "endLine": 1,
        "endColumn": 19,
    }


def test_a_fingerprint_stays_when_lines_move():
    def fingerprints(text):
        log = json.loads(command("check", "-", "--format", "sarif", text=text).stdout)
        return [result["partialFingerprints"] for result in log["runs"][0]["results"]]

    assert (
        fingerprints("assert ?")
        == fingerprints("// new\n\n    assert  ?")
        != fingerprints("assert !?")
    )
    # What GitHub's own uploader gives for these texts.
    assert LineHashes([""]).of(1) == "c129715d7a2bc9a3:1"
    assert LineHashes([" a", "b", "  \t\tc", " d"]).of(2) == "54703d4cd895b18:1"


def test_a_proof_that_covers_no_run_says_so():
    assert "precondition" in check(dataflow.parse("assert n > 0", assume="n > 0 && n < 0")).notes[0]
    text = "int main() { int x = 2147483647; int y = x + 1; assert(y == 42); }"
    assert [warning.kind for warning in check(dataflow.parse(text, "c")).warnings] == ["overflow"]


def test_many_small_functions_do_not_starve_a_large_one():
    body = "".join(f"x = {n}; assert(x == {n});" for n in range(300))
    text = f"void big() {{ int x; {body} }}" + "".join(
        f"int g{n}(int x) {{ return x; }}" for n in range(300)
    )
    assert check(dataflow.parse(text, "c"), timeout=60).verdict == "safe"


def test_a_function_that_is_never_called_is_named_and_can_be_checked():
    text = "int mean(int s, int n) { assert(n > 0); return s / n; }\nint main(void) { return 0; }"
    whole = dataflow_json("check", "-", "--language", "c", text=text)
    assert ([w["kind"] for w in whole["warnings"]], "--function" in whole["notes"][-1]) == (
        ["source"],
        True,
    )
    first, _ = dataflow_json("check", "-", "--language", "c", "--function", "mean", text=text)[
        "checks"
    ]
    assert (
        dataflow_json(*shlex.split(first["replay"])[1:], text=text)["status"] == "assertion-failed"
    )


def test_one_call_is_no_reason_to_warn_of_a_function():
    text = "static int total;\nint clamp(int v) {\n if (v < 0) return 0;\n return v; }\nint main(void) { return clamp(5); }"
    assert check(dataflow.parse(text, "c")).warnings == []


def flags(count):
    each = range(count)
    sets = "".join(f"f{n} := 0; if c{n} != 0 then f{n} := 1;" for n in each)
    return sets, "".join(f"if c{n} != 0 then assert f{n} == 1;" for n in each)


def test_cases_are_kept_apart_for_each_group_of_variables():
    sets, asserts = flags(20)
    assert set(statuses(f"while ? do {{ {sets} {asserts} }}", timeout=120)) == {"proved"}
    jumps = asserts.replace("then assert", "then if").replace("== 1;", "!= 1 then goto bad;")
    assert statuses(f"{sets} {jumps} halt; bad: assert false", timeout=120) == ["unreachable"]


def test_a_slice_has_every_run_of_the_whole_graph():
    sliced = []

    @examples(60)
    @given(programs(size=14, gotos=True, memory=True))
    def check_program(text):
        program, budget = dataflow.parse(text), Budget.of(3600)
        cfg = program.main
        goals = [p for o in find_obligations(program, KINDS) for p in parts_of(o, cfg)]
        for part in Slicer(cfg).slices(goals, cfg.exit, budget):
            sliced.append(part)
            result = dataflow.solve(part.cfg, "intervals")
            domain, points = result.analysis.domain, {goal.point for goal in part.obligations}

            def observe(state, part=part, result=result, domain=domain, points=points):
                if state.point in points:
                    known = result[part.number[state.point]]
                    for name in set(part.cfg.variables) & set(state):
                        known = domain.restrict(known, name, (state[name], state[name]))
                    assert known is not None

            for seed in range(10):
                Interpreter(cfg).run(RandomWorld(seed), max_steps=200, observe=observe)

    check_program()
    assert len(sliced) >= 10


def test_the_report_does_not_depend_on_the_speed_of_the_machine(monkeypatch):
    monkeypatch.setattr("dataflow.checker.budget.WORK_PER_SECOND", 20)
    program = dataflow.parse("".join(flags(8)))
    quick = check(program, timeout=600)
    effect = Checking.effect
    monkeypatch.setattr(Checking, "effect", lambda *given: time.sleep(0.001) or effect(*given))
    assert check(program, timeout=600) == quick
    assert "budget of work" in quick.notes[0]


def test_a_chosen_domain_proves_alone(tmp_path):
    text = "i := 0; while ? do i := i + 2; assert i != 701; assert i >= 0; assert i != 4"
    assert statuses(text, domain="signs", timeout=0.5) == ["unknown", "proved", "violated"]
    own = "samples/plugins/parity.py:Parity"
    first, second, _ = dataflow_json("check", "-", "--domain", own, "--timeout", 0.5, text=text)[
        "checks"
    ]
    assert (first["status"], first["domain"], second["status"]) == ("proved", own, "unknown")
    assert "numeric" in command("check", "-", "--domain", "liveness", text=text).stderr


def test_unknown_says_what_was_wanted_and_what_was_known():
    text = "i := 0; while ? do i := i + 2; assert i != 701"
    shown = command("check", "-", "--domain", "intervals", text=text).stdout
    assert "wanted: i != 701\n  known here: 0 <= i\n" in shown


def test_a_compilation_database_alone_names_the_files(tmp_path):
    (tmp_path / "a.c").write_text("int main(void) { return 1 / N; }")
    entries = [{"file": name, "command": f"cc -DN=0 {name}"} for name in ("a.c", "b.cpp")]
    (tmp_path / "compile_commands.json").write_text(json.dumps(entries))
    result = command("check", "-p", str(tmp_path))
    assert (result.exit_code, result.stdout.count("a.c: unsafe")) == (1, 1)
    assert command("check").exit_code == 2
