import shlex

import pytest

import dataflow
from tests.support.command import dataflow as command, dataflow_json

pytest.importorskip("ppl")


def statuses(text, kinds, language="c"):
    report = dataflow.check(dataflow.parse(text, language), checks=kinds, timeout=120)
    return [check.status for check in report.checks]


def in_main(body):
    return f"int any(void); int main(void) {{ {body} return 0; }}"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("int low = any(), high = any(); if (0 <= low && low <= high) low = (low + high) / 2;", ["violated"]),
        ("int low = any(), high = any(); if (0 <= low && low <= high) low += (high - low) / 2;", ["proved"] * 2),
        ("int n = any(); for (int i = 0; i < n; i++) ;", ["proved"]),
        ("int n = any(); for (int i = 0; i <= n; i++) ;", ["violated"]),
        ("int n = any(); n = -n;", ["violated"]),
        ("int n = any(), d = any(); if (d) n /= d;", ["violated"]),
        ("unsigned n = any(); n = n + 1;", []),
    ],
)  # fmt: skip
def test_overflow(body, expected):
    assert statuses(in_main(body), ["overflow"]) == expected


@pytest.mark.parametrize(
    "body",
    [
        "int top = 2147483647; int next = top + 1; assert(next != 7);",
        "if (any()) return 0; int top = 2147483647; assert(top + 1 > 0);",
        "int x = 1; while (x > 0) x++; assert(0);",
        "int s = 0; for (int i = 0; i < 100000; i++) s += i; assert(s >= 0);",
    ],
)
def test_what_every_run_overflows_before_is_not_proved(body):
    (found,) = dataflow.check(dataflow.parse(in_main(body), "c"), timeout=120).checks
    assert (found.status, "overflow" in found.reason) == ("unknown", True)


def test_a_declared_array_of_imp_has_bounds():
    text = "int a[10]; i := 0; while i < 10 do (a[i] := i; i := i + 1); b[i] := a[i]"
    assert statuses(text, ["bounds"], "imp") == ["proved", "violated"]
    (found,) = dataflow_json("check", "-", text=text)["checks"]
    assert (found["kind"], "10" in found["counterexample"]["message"]) == ("bounds", True)
    assert dataflow_json(*shlex.split(found["replay"])[1:], text=text)["status"] == "error"
    assert command("check", "-", "--checks", "assertion", text=text).exit_code == 0


def test_an_unknown_access_counts_only_if_its_kind_is_named():
    text = "int a[10]; input(x); input(y); assume x > 0 && y > 0; if x * x == 2 * y * y then a[10] := 1"
    report = dataflow_json("check", "-", "--timeout", 0.3, text=text)
    assert (report["verdict"], report["checks"]) == ("safe", [])
    assert "1 stayed unknown" in report["notes"][0]
    named = dataflow_json("check", "-", "--checks", "all", "--timeout", 0.3, text=text)
    assert named["verdict"] == "unknown"


def test_divisions_by_constants_are_counted_but_not_listed():
    text = "input(x); output(x / 2 + x % (2 * 4))"
    assert command("check", "-", text=text).stdout == "-: safe: of 2 checks, 2 proved\n"


def test_a_null_pointer_from_outside_counts_only_if_pointers_are_asked_about():
    for text in (
        "int first(int *v) { return *v; }",
        "int *get(void); int main() { return *get(); }",
        "struct { char *at; } in; int peek(void) { return *in.at; }",
        "int second(char *s) { return *++s; }",
        "char *get(void); int main() { char *s = get() - 1; return *s; }",
    ):
        assert dataflow.check(dataflow.parse(text, "c"), timeout=1).verdict == "safe"
    assert statuses("int first(int *v) { return *v; }", ["pointer"]) == ["violated"]
    own = dataflow.parse("int first(int n) { int *v = 0; return n > 9 ? *v : 0; }", "c")
    assert dataflow.check(own, timeout=120).verdict == "unsafe"


def test_a_fault_is_told_in_the_terms_of_the_source():
    text = "static int get(int *v, int i) { return v[i]; }\nint main() { int data[4] = {0}; return get(data, 4); }"
    shown = command("check", "-", "--language", "c", text=text).stdout
    assert "v[i] is out of bounds: index 4 of data, which has 4 elements" in shown
    assert "in get, called on line 2" in shown


def test_what_a_thread_could_affect_is_unknown():
    text = """#include <pthread.h>
    int g; void *work(void *unused) { g = 1; assert(g == 1); return 0; }
    int main() {
        pthread_t t; int own = 3;
        assert(g == 0); pthread_create(&t, 0, work, 0); g = 0; assert(g == 0); assert(own == 3);
    }"""
    checks = dataflow.check(dataflow.parse(text, "c"), timeout=120).checks
    assert [check.status for check in checks] == ["unknown", "proved", "unknown", "proved"]
    assert "pthread_create" in checks[2].reason


def test_a_check_in_a_linked_file_is_told_there_and_replays(tmp_path):
    first, second = tmp_path / "a.c", tmp_path / "b.c"
    first.write_text("void need(int); int main() { need(LIMIT); }")
    second.write_text("\nvoid need(int n) { assert(n < 3); }")
    words = ["check", "--link", first, second, "-D", "LIMIT=4"]
    (found,) = dataflow_json(*words)["checks"]
    assert (found["path"], found["line"]) == (str(second), 2)
    assert dataflow_json(*shlex.split(found["replay"])[1:])["status"] == "assertion-failed"
    assert f"in need, called at {first}:1" in command(*words).stdout
    assert "b.c" in command(*words, "--format", "sarif").stdout.partition("artifactLocation")[2]


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("int *p = 0; init(&p); return *p;", "safe"),
        ("int a[3], n = 100; init(&n); int k = n; a[k] = 1;", "safe"),
        ("int a[3]; init(a); for (int i = 0; i <= 3; i++) a[i] = 1;", "unsafe"),
    ],
)
def test_an_undefined_function_may_fill_what_it_is_given(body, verdict):
    program = dataflow.parse(f"void init(void *); {in_main(body)}", "c")
    assert dataflow.check(program, timeout=120).verdict == verdict


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("static int *v, cell; void start(void) { v = &cell; } int first(void) { return *v; }", "safe"),
        ("int *g; void setup(int **); int main() { setup(&g); return *g; }", "safe"),
        ("int *g; int main() { return *g; }", "unsafe"),
        ("extern char **environ; int main() { return !*environ; }", "safe"),
        ("int main(int c, char **v, char **envp) { return !*envp; }", "safe"),
        ("int g; void setup(void); int main() { int a[2]; setup(); a[2] = g; }", "unsafe"),
    ],
)  # fmt: skip
def test_code_elsewhere_may_have_set_a_global(text, verdict):
    assert dataflow.check(dataflow.parse(text, "c"), timeout=120).verdict == verdict


def test_an_access_is_quoted_with_its_own_index():
    text = "int main() { int q[2], tail = 2; q[tail++] = 1; }"
    assert (
        "q[tail++] is out of bounds" in command("check", "-", "--language", "c", text=text).stdout
    )


def test_a_global_from_outside_is_to_blame_only_if_bounds_are_asked_about():
    stack = "int cells[8], top; void push(int x) { if (top < 8) cells[top++] = x; }"
    assert dataflow.check(dataflow.parse(stack, "c"), timeout=5).verdict == "safe"
    assert statuses(stack, ["bounds"]) == ["violated"]
    own = "int cells[8], reads; int at(int i) { reads++; return i > 8 ? 0 : cells[i]; }"
    assert dataflow.check(dataflow.parse(own, "c"), timeout=120).verdict == "unsafe"


def test_a_guarded_division_is_proved_however_much_memory_costs():
    text = """char *at; int sum(void);
    int atom(void) { return *at++ == '(' ? sum() : *at; }
    int sum(void) { int v = atom(); while (*at++ == '/') { int r = atom(); if (r) v /= r; } return v; }
    int main(int argc, char **argv) { at = argv[0]; return sum(); }"""
    report = dataflow.check(dataflow.parse(text, "c"), checks=["division"], timeout=0.5)
    assert report.verdict == "safe"


def test_it_says_what_keeps_a_check_unknown():
    text = """#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>
    int main(void) { char **p = malloc(8); *p = malloc(1); assert(*p != 0); return !tmpfile(); }"""
    report = dataflow.check(dataflow.parse(text, "c"), timeout=0.2)
    assert "malloc may return null" in report.checks[0].reason
    assert any("tmpfile is not modelled" in note for note in report.notes)


def test_a_discarded_value_can_overflow():
    text = "int f(int x) { if (x < 9) x + 1; (void)(2 * x); return 0; } int main() { f(rand()); }"
    assert statuses(f"int rand(void); {text}", ["overflow"]) == ["proved", "violated"]


def test_the_report_spells_out_the_text_of_a_run():
    text = """#include <stdio.h>\n#include <string.h>\nint main(int argc, char **argv) {
    if (argc > 1 && !strcmp(argv[1], "-v") && getchar() == '/') return *(char *)0; }"""
    shown = command("check", "-", "--language", "c", text=text).stdout
    assert 'with the arguments "-v"\n  after reading "/"' in shown
