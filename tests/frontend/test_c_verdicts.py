"""C on which a verdict is easily wrong: homemade assertions, `static`, scopes and pragmas."""

import pytest

import dataflow
from dataflow_frontend.ir.actions import Input
from dataflow_frontend.recursion import MAX_WAITING_OPERATORS


def parse(before, body=None):
    main = "" if body is None else f"\nint main(void) {{\n{body}\n}}"
    return dataflow.parse(before + main, language="c")


def verdict(before, body=None):
    return dataflow.check(parse(before, body), timeout=2).verdict


@pytest.mark.parametrize(
    "definition",
    [
        "#define assert(c) ((c) ? (void)0 : abort())",
        "#define assert(c) (void)((c) || (abort(), 0))",
        "#define assert(c) do { if (!(c)) { puts(#c); fflush(0); exit(1); } } while (0)",
        "#define assert(c) (__builtin_expect(!(c), 0) ? __assert_rtn(__func__, __FILE__, 1, #c) : (void)0)",
        "_Noreturn void __assert(int);\n#define assert(c) ((c) ? (void)0 : __assert(__LINE__))",
        "void die(const char *why) { puts(why); exit(1); }\n#define assert(c) if (!(c)) die(#c)",
        "#define MY_ASSERT(c) if (!(c)) abort()\n#define assert MY_ASSERT",
        "void assert(int c) { if (c) return; abort(); }",
        "void fail(void) { exit(1); } void assert(int c) { if (!c) fail(); }",
        "void assert(int c) { while (!c); }",
        "void assert(int c) { if (c) return; ERROR: return; }",
    ],
)
def test_an_assertion_that_ends_the_run_fails_at_its_call(definition):
    assert verdict(definition, "int x = rand(); assert(x >= 0);") == "safe"
    report = dataflow.check(parse(definition, "int x = rand(); assert(x != 0);"))
    (check,) = report.checks
    assert report.verdict == "unsafe"
    assert (check.line, check.column) == (definition.count("\n") + 3, 17)


def test_an_exit_in_the_condition_is_no_failure():
    before = """#define assert(c) ((c) ? (void)0 : abort())
    #define CHECK assert(get() > 0)
    int get(void) { int v = rand(); if (!v) exit(1); return v; }"""
    assert verdict(before, "CHECK;") == "safe"


def test_a_successful_exit_is_no_failure():
    assert (
        verdict("void run_assert_tests(void) { assert(1); exit(0); }", "run_assert_tests();")
        == "safe"
    )


@pytest.mark.parametrize(
    ("before", "name"),
    [
        ("#define assert(c)", "assert"),
        ("#define NDEBUG\n#include <assert.h>", "assert"),
        ('void assert(int c) { if (!c) puts("failed"); }', "assert"),
        ("", "ASSERT"),
    ],
)
def test_an_assertion_that_checks_nothing_gets_a_warning(before, name):
    program = parse(before, f"{name}(0); {name}(0);")
    (warning,) = program.warnings
    assert f"'{name}' is not checked as an assertion" in warning
    assert any(name in caveat for caveat in program.caveats)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("void f(void) { static int k = 5; assert(k == 5); }", "safe"),
        ("void f(void) { static int n; n++; assert(n > 0); }", "unknown"),
        ("void f(void) { static int n; n++; assert(n == 1); }", "unknown"),
        ("static int n = 1; void f(void) { n *= 2; assert(n != 0); }", "unknown"),
        ("static int table[2] = {1, 2}; void f(void) { assert(table[1] == 2); }", "safe"),
        ("static int t[2] = {1, 2}; void f(void) { assert(t[1]++ == 2); }", "unknown"),
        ("static int n = 3; void f(int a) { n++; assert(a != n); }", "unsafe"),
        ("int n = 1; void f(void) { assert(n == 1); }", "unsafe"),
    ],
)
def test_without_main_a_static_variable_is_refuted_only_from_its_initial_value(text, expected):
    assert dataflow.check(parse(text), timeout=0.5).verdict == expected


@pytest.mark.parametrize(
    ("before", "body"),
    [
        ("struct s { char c; };", "struct s; struct s *p; struct s { long l; }; assert(sizeof *p == 8);"),
        ("enum { A = -1, B = 0xFFFFFFFF };", "assert(B + 1 > B);"),
        ('#define X 1\n#pragma push_macro("X")\n#undef X\n#define X 2\n#pragma pop_macro("X")', "assert(X == 1);"),
        ('#pragma push_macro("X")\n#define X 2\n#pragma pop_macro("X")', "int X = 1; assert(X == 1);"),
        ("#define X\n#define HAS_X defined(X)\n#if HAS_X && __SIZEOF_LONG__ == 8\nint yes;\n#endif", "assert(!yes);"),
        ("", "int x = 0; if (x) L: //@ assert x == 1;\n x = 2; assert(x == 0);"),
    ],
)  # fmt: skip
def test_what_gcc_makes_true_is_proved(before, body):
    assert verdict(before, body) == "safe"


@pytest.mark.parametrize(
    ("before", "body"),
    [
        ("", "struct { int a; int : 3; int b; } s = {1, 2}; assert(s.b == 2);"),
        ('_Pragma("pack(1)") struct s { char c; int i; };', "assert(sizeof(struct s) == 5);"),
    ],
)
def test_what_gcc_makes_true_is_not_refuted(before, body):
    assert dataflow.check(parse(before, body), timeout=0.3).verdict != "unsafe"


@pytest.mark.parametrize(
    ("before", "body", "message"),
    [
        ("", "uint8_t b;", "include <stdint.h>"),
        ("", f"int x; x = {'~' * (MAX_WAITING_OPERATORS + 1)}x;", "operators nest deeper"),
    ],
    ids=lambda text: text[:20],
)
def test_what_would_be_misread_is_refused(before, body, message):
    with pytest.raises(dataflow.SourceError, match=message):
        parse(before, body)


def test_a_chain_of_negations_stays_shallow():
    edges = parse("", f"int x; x = {'!' * 2000}x; assert({'!' * 2001}x);").main.edges
    assert list(map(str, edges)) == ["x ← !(!x)", "assert(!x)"]


def test_a_jump_forgets_just_the_variables_whose_declaration_it_passes():
    body = "int a = 1; { int b = 1; L: a = b; int c = 1; } int d = 1; goto L;"
    actions = [edge.action for edge in parse("", body).main.edges]
    assert [action.variable for action in actions if isinstance(action, Input)] == ["b"]


def test_a_preprocessed_assertion_shows_its_condition():
    body = 'int x; ((void) sizeof ((x > 0) ? 1 : 0), __extension__ ({ if (x > 0) ; else __assert_fail ("x > 0", "a.c", 1, __func__); }));'
    assert list(map(str, parse("", body).main.edges)) == ["assert(x > 0)"]


LIBRARY = "".join(f"#include <{name}.h>\n" for name in ("assert", "stdio", "stdlib", "string"))


@pytest.mark.parametrize(
    ("before", "body"),
    [
        ("#undef main\n#ifndef assert\n#define assert(c)\n#endif", "assert(0);"),
        ("", "\n#if __BYTE_ORDER__ != __ORDER_BIG_ENDIAN__\nassert(0);\n#endif"),
        ("enum { K = 1 };", "if (sizeof(enum { K = 5 })) ; assert(K == 5);"),
        ("#line 100", "assert(__LINE__ < 100);"),
        ("#include <math.h>", "long long v = llroundf(3e9f); assert(v <= 2147483647);"),
        ("#include <math.h>", "signgam = 1; double r = lgamma(-0.5); assert(signgam == 1);"),
        ("#include <errno.h>", 'errno = 0; strtol("99999999999999999999", 0, 10); assert(!errno);'),
        ("", 'char *p; size_t n; FILE *f = open_memstream(&p, &n); n = 0; fputs("a", f); fflush(f); assert(!n);'),
        ("", 'char t[] = "x y z"; strtok(t, " "); strtok(0, " "); assert(t[3] == 32);'),
        ("int pop(int **p) { return *(*p)++; }", "int a[] = {1, 2}, *p = a; assert(pop(&p) - pop(&p) == -1);"),
        ("int g; int f(int n) { return n ? f(n - 1) : g++; }", "assert(f(2) - f(0) == -1);"),
        ("void die(int n) { if (n) die(n - 1); exit(1); } void my_assert(int c) { if (!c) die(2); }", "my_assert(0);"),
        ("int g; void set(void) { g = 1; } void f(void) { set(); }", "keep(f); g = 0; tick(); assert(!g);"),
        ("", "int x = 0; __atomic_fetch_add(&x, 1, 0); assert(!x);"),
        ("#include <signal.h>\nint g; void h(int s) { g = 1; }", "signal(SIGINT, h); g = 0; assert(!g);"),
        ("#include <pthread.h>\nint g; void *h(void *s) { g = 1; return 0; }", "pthread_t t; pthread_create(&t, 0, h, 0); g = 0; assert(!g);"),
        ("#include <setjmp.h>\njmp_buf b;", "int x = 0; if (setjmp(b)) { assert(!x); return 0; } x = 1; longjmp(b, 1);"),
        ("#include <setjmp.h>\njmp_buf b; void f(int *p) { if (setjmp(b)) return; *p = 1; longjmp(b, 1); }", "int x = 0; f(&x); assert(!x);"),
        ("int g; void h(void) { assert(!g); }", "atexit(h); g = 1;"),
        ("", 'int x = 0; asm("inc %0" : "+r"(x)); assert(!x);'),
        ("", "int x = 0;\n#pragma omp parallel\n{ x++; } assert(x == 1);"),
    ],
)  # fmt: skip
def test_what_a_compiled_run_can_fail_is_not_proved(before, body):
    program = parse(LIBRARY + before, body)
    assert dataflow.check(program, domain="intervals", timeout=1).verdict != "safe"


@pytest.mark.parametrize(
    ("before", "body"),
    [
        ("", "int *p; { p = (int[]){1, 2}; }\n*p = 1;"),
        ("", "int *p; for (;;) { int x; p = &x; break; }\n*p = 1;"),
        ("", "int *p; { int x; p = &x; goto out; } out:\n*p = 1;"),
        ("", "int *p = 0;\nswitch (*p) { default:; }"),
        ("struct s { int x; }; void f(struct s v) {}", "struct s *p = 0;\nf(*p);"),
    ],
)
def test_a_fault_in_memory_is_found_where_it_is_written(before, body):
    checks = dataflow.check(parse(before, body), checks=["pointer"]).checks
    assert [check.line for check in checks if check.status == "violated"] == [4]


def test_other_files_may_call_what_a_global_points_to():
    text = "static void h(int x) { assert(x == 1); } {} void (*hook)(int) = h; void f() { h(1); }"
    assert verdict(text.replace("{}", "")) == "unsafe"
    assert verdict(text.replace("{}", "static")) == "safe"


def test_a_function_in_a_table_that_nothing_uses_is_never_called():
    program = parse("void c(int v) { assert(v); } void (*table[1])(int) = {c};", "run();")
    assert any("'c' is never called" in warning for warning in program.warnings)


def test_a_buffer_that_the_library_keeps_is_noted():
    def is_noted(buffer):
        program = parse("#include <stdio.h>\n", f"char b[9]; setvbuf(stdin, {buffer}, _IOFBF, 9);")
        return any("setvbuf" in caveat for caveat in program.caveats)

    assert is_noted("b") and not is_noted("NULL")


def test_an_undefined_function_beside_a_public_global_is_noted():
    def is_noted(before, body):
        return any("--link" in caveat for caveat in parse(before, body).caveats)

    assert is_noted("int g;", "bump(); assert(g == 0);")
    assert not is_noted("static int g;", "bump(); assert(g == 0);")
    assert not is_noted("int g;", "g = __VERIFIER_nondet_int();")
    assert verdict("int *g; void setup(void);", "setup(); return *g;") != "unsafe"
