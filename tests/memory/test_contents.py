"""What the memory domain knows of cells and segments, on examples with known answers."""

import pickle
import subprocess
import sys

import pytest

import dataflow
from dataflow_frontend.ir.actions import Assert
from tests.memory.common import at_exit
from tests.support.command import SAMPLES

HEAD = """
#include <assert.h>
#include <stdlib.h>
#include <string.h>
int __VERIFIER_nondet_int(void);
void outside(void *);
"""


def in_main(body, before=""):
    start = "int n = __VERIFIER_nondet_int(); if (n < 1 || n > 100000) return 0;"
    return dataflow.parse(f"{HEAD}{before}\nint main(void) {{ {start}\n{body}\nreturn 0; }}", "c")


def proves(program, analysis):
    result = dataflow.solve(program, analysis)["main"]
    domain, edges = result.analysis.domain, result.graph.edges
    asserted = [edge for edge in edges if isinstance(edge.action, Assert)]
    assert asserted and all(result[edge.source] is not None for edge in asserted)
    return all(domain.assume(result[e.source], e.action.condition, False) is None for e in asserted)


def faults_in(program):
    """Those that the domain allows in the stores and calls of `main`. `check` would try runs first,
    and one that fails hides a wrong proof."""
    result = dataflow.solve(program, "intervals")["main"]
    faults = result.analysis.domain.possible_faults
    return set().union(*(faults(result[edge.source], edge.action) for edge in result.graph.edges))


def test_states_read_as_those_of_the_domain():
    state = at_exit("p := &u; q := &v; u := 1; v := 2; *p := 5; a[3] := v", "intervals")
    assert (state["u"], state["a[3]"]) == (dataflow.Interval(5, 5), dataflow.Interval(2, 2))
    assert list(state) == ["a[3]", "u", "v"]


def test_cells_are_named_as_in_the_source():
    program = in_main("struct { int x, m[2][3]; } s; s.x = 1; int *p = &s.m[1][0]; p[2] = 4;")
    result = dataflow.solve(program, "constant-propagation")["main"]
    assert result.analysis.to_json(result[result.graph.exit - 1]) == {"s.m[1][2]": 4, "s.x": 1}


def test_a_users_domain_gets_segments():
    text = "input(n); i := 0; while i < n do { a[i] := 2 * ?; i := i + 1 }"
    result = dataflow.solve(dataflow.parse(text).main, f"{SAMPLES}/plugins/parity.py:Parity")
    (segment,) = result.analysis.details(result[result.graph.exit])["segments"]
    assert "even" in segment and segment.endswith("for 0 <= # < i")


FILL = "int a[n], b[n]; for (int i = 0; i < n; i++) a[i] = 7;"
EACH = "for (int k = 0; k < n; k++)"


@pytest.mark.parametrize(
    ("analysis", "body"),
    [
        ("constant-propagation", f"{FILL} {EACH} assert(a[k] == 7);"),
        ("intervals", f"{FILL} for (int i = 0; i < n; i++) a[i]++; {EACH} assert(a[k] == 8);"),
        ("intervals", f"int a[n]; for (int i = n - 1; i >= 0; i--) a[i] = 1; {EACH} assert(a[k]);"),
        ("intervals", f"int a[n], i = 0; while (i < n) a[i++] = 1; {EACH} assert(a[k]);"),
        ("octagons", f"int a[n], b[n]; {EACH} b[k] = a[k]; {EACH} assert(a[k] == b[k]);"),
        ("octagons", f"int a[n], m = 0; {EACH} if (a[k] > m) m = a[k]; {EACH} assert(a[k] <= m);"),
        (
            "octagons",
            f"int a[n]; for (int *p = a; p < a + n; p++) *p = 3; {EACH} assert(a[k] == 3);",
        ),
        (
            "octagons",
            f"int a[n]; a[0] = 1; for (int i = 1; i < n; i++) a[i] = 2; {EACH} assert(a[k] > 0);",
        ),
        (
            "intervals",
            "int a[n], i = 0; while (i < n && a[i] != n) i++;"
            "for (int k = 0; k < i; k++) assert(a[k] != n);",
        ),
        ("intervals", "int t[3] = {4, 5, 6}; assert(t[n % 3] > 3);"),
        ("intervals", "static int big[1000000]; big[n] = 1; assert(big[n / 2] <= 1);"),
        ("intervals", "struct { int x, y; } s = {1, 2}, t; t = s; s.x = 0; assert(t.x == 1);"),
        ("intervals", "int x = 1, y = 1, *p = &x; outside(&y); assert(*p == 1);"),
        ("intervals", f"{EACH} {{ int *p = malloc(4); if (p) {{ *p = 1; assert(*p == 1); }} }}"),
        ("intervals", 'char s[9]; strcpy(s, "abc"); assert(strlen(s) <= 3);'),
    ],
)
def test_what_is_proved(analysis, body):
    assert proves(in_main(body), analysis)


@pytest.mark.parametrize(
    "body",
    [
        "int x = 1, y = 1, *p = n > 5 ? &x : &y; *p = 2; assert(x == 2);",
        "int x = 256; *(char *)&x = 1; assert(x == 1 || x == 256);",
        "union { int i; char c; } u = {256}; u.c = 1; assert(u.i == 256);",
        "int x = 1, *p = &x; outside(&p); assert(x == 1);",
        "int x = 1; long bits = (long)&x ^ n; *(int *)(bits ^ n) = 2; assert(x == 1);",
        "int x = 1, *p = &x, *q; memcpy(&q, &p, sizeof p); *q = 2; assert(x == 1);",
        "int *old = 0, *p = 0; for (int i = 0; i < 2; i++) { old = p; p = malloc(4); *p = i; }"
        "assert(*old == *p);",
        f"int a[n]; for (int i = 0; i < n; i += 2) a[i] = 1; {EACH} assert(a[k] == 1);",
        f"{FILL} a[n / 2] = 0; {EACH} assert(a[k] == 7);",
        f"{FILL} ((char *)a)[1] = 1; {EACH} assert(a[k] == 7);",
        "int a[3], b[8], m = n + 1; b[a[n % 3]] = 5; assert(b[a[m % 3]] == 5);",
        "int a[2], *t[2] = {a, a + 1}, m = n + 1; *t[n % 2] = 7; assert(*t[m % 2] == 7);",
    ],
)
def test_what_is_false_is_not_proved(body):
    assert not proves(in_main(body), "octagons")


def test_a_pointer_from_outside_may_lead_to_a_global_array():
    body = "int *p = lookup(&n); g[0] = 0; int old = *p; g[0] = 1; assert(*p == old);"
    assert not proves(in_main(body, "int g[2], *lookup(int *);"), "octagons")


def test_a_null_pointer_passes_a_callee_that_tests_offsets():
    before = "int a[8]; void g(int *p) { if (p && p < a + 4) exit(0); } void f(int *p) { g(p); }"
    body = "if (n == 3) { f(a + 4 + n % 2); return 0; } f(n > 9 ? a + n % 2 : 0); assert(n > 9);"
    result = dataflow.solve(in_main(body, before), "octagons", calls="strings", call_depth=1)[
        "main"
    ]
    (point,) = {edge.source for edge in result.graph.edges if isinstance(edge.action, Assert)}
    assert result[point] is not None


def test_each_call_of_a_recursive_function_has_its_own_locals():
    down = "void down(int *up, int k) { int x = 1; if (k) down(&x, k - 1); else *up = 2; got = x; }"
    assert not proves(
        in_main("int y; down(&y, 1); assert(got == 1);", f"int got; {down}"), "intervals"
    )


def test_a_procedure_fills_an_array_of_any_length():
    fill = "def fill(p, m) { var i; i := 0; while i < m do { p[i] := 7; i := i + 1 } }"
    text = f"{fill} input(n); input(k); fill(&a[0], n); assume 0 <= k && k < n; assert a[k] == 7"
    assert proves(dataflow.parse(text), "octagons")


@pytest.mark.parametrize(
    ("verdict", "body"),
    [
        ("safe", f"int *p = malloc(n * sizeof *p); if (!p) return 0; {EACH} p[k] = k; free(p);"),
        ("safe", 'char s[8] = "ab"; strcat(s, n > 3 ? "cdefg" : "c");'),
        ("safe", 'char s[8] = "abc"; s[0] = n; int i = 0; while (s[i]) i++;'),
        ("unsafe", 'char s[8] = "ab"; strcat(s, n > 3 ? "cdefgh" : "c");'),
        ("safe", "void *(*get)(size_t) = malloc; char *p = get(n); if (p) p[n - 1] = 0;"),
        (
            "safe",
            "struct node { struct node *next; } *h = 0, *done = 0, *t;"
            f"{EACH} {{ if (!(t = malloc(sizeof *t))) abort(); t->next = h; h = t; }}"
            "while (h) { t = h->next; h->next = done; done = h; h = t; }",
        ),
        ("unsafe", 'char s[4] = "abc"; s[3] = 1; n = strlen(s);'),
        ("unsafe", "int *p = calloc(n, 4); if (p) p[n] = 1;"),
        ("unsafe", "int *p = malloc(4), *q = p; if (p) { free(q); *p = 1; }"),
        ("unsafe", "int *p; { int x = n; p = &x; } n = *p;"),
        ("unsafe", 'char *s = "abc"; s[0] = n;'),
    ],
)
def test_checks_of_memory(verdict, body):
    assert dataflow.check(in_main(body), checks=["bounds", "pointer"]).verdict == verdict


def test_a_million_cells_cost_what_a_hundred_do():
    def work(size):
        body = f"static int a[{size}]; for (int i = 0; i < {size}; i++) a[i] = i;"
        return dataflow.solve(in_main(body), "octagons").stats

    assert work(100) == work(1_000_000)


def test_a_program_without_memory_imports_none_of_it():
    script = (
        "import sys, dataflow\n"
        "dataflow.solve(dataflow.parse('def f(a) { return a } x := f(1)'), 'intervals')\n"
        "print([m for m in sys.modules if '.pointers' in m or 'domains.memory' in m])"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "[]\n"


def test_results_pickle():
    program = dataflow.load(SAMPLES / "copy_and_search.imp")
    for analysis in ("octagons", "points-to"):
        result = dataflow.solve(program.main, analysis)
        again = pickle.loads(pickle.dumps(result))
        assert [again.show(point) for point in again] == [result.show(point) for point in result]


@pytest.mark.parametrize(
    ("is_safe", "body"),
    [
        (True, 'FILE *f = fopen("x", "r"); if (f) { n = fgetc(f); fclose(f); }'),
        (False, 'FILE *f = fopen("x", "r"); n = fgetc(f);'),
        (False, 'FILE *f = fopen("x", "r"); if (f) { fclose(f); n = fgetc(f); }'),
        (False, "static const int t[2] = {1, 2}; int *p = (int *)t; p[1] = n;"),
        (False, "scratch()[0] = n;"),
        (False, 'char *s = 0; printf("%m %s", s);'),
        (False, 'char *s = 0; printf("%1$s", s);'),
    ],
)
def test_files_constants_and_the_stack(is_safe, body):
    before = "#include <stdio.h>\nchar *scratch(void) { return __builtin_alloca(3); }"
    assert ("pointer" not in faults_in(in_main(body, before))) == is_safe


@pytest.mark.parametrize("room", [0, 1])
@pytest.mark.parametrize(
    "body",
    [
        "char b[8 + ROOM]; n = read(0, b, 8); if (n >= 0) b[n] = 0;",
        "char b[8 + ROOM]; b[fread(b, 1, 8, stdin)] = 0;",
        "char b[255 + ROOM]; n = fgetc(stdin); if (n != EOF) b[n] = 0;",
        'char s[] = "abc", b[3 + ROOM]; s[0] = n; b[strcspn(s, "x")] = 0;',
    ],
)
def test_a_count_from_the_library_is_at_most_what_was_asked_for(body, room):
    before = "".join(f"#include <{name}.h>\n" for name in ("stdio", "string", "unistd"))
    program = in_main(body.replace("ROOM", str(room)), before)
    assert ("bounds" not in faults_in(program)) == bool(room)
