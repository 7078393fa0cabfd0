"""Ordinary C that must not be called unsafe, beside its faulty twins."""

import pytest

import dataflow

PRELUDE = """
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int any(void); void fatal(void); void stop(const char *); void complain(int); void trace(void);
static void give_up(void) { stop("sorry"); }
"""


def report_on(body, checks=("bounds", "pointer")):
    text = f"{PRELUDE} int main(int argc, char **argv) {{ int a[4] = {{0}}; {body} return 0; }}"
    return dataflow.check(dataflow.parse(text, "c"), checks=checks, timeout=0.5)


@pytest.mark.parametrize(
    ("body", "function"),
    [
        ('int *p = any() ? a : 0; if (!p) stop("none"); *p = 1;', "stop"),
        ("int i = any(); if (i < 0 || i >= 4) { complain(i); } a[i] = 1;", "complain"),
        ("int i = any(); if (i < 0 || i >= 4) give_up(); a[i] = 1;", "stop"),
        ("int i = any(); if (i < 0 || i >= 4) { fatal(); i++; } a[i] = 1;", "fatal"),
    ],
)
def test_a_fault_behind_a_call_that_may_not_return_is_unknown(body, function):
    report = report_on(body)
    assert report.verdict == "unknown"
    assert any(f"if {function} returns" in (check.reason or "") for check in report.checks)


@pytest.mark.parametrize(
    "body",
    [
        "trace(); int i = any(); a[i] = 1;",
        "int i = any(); if (i < 0 || i > 4) fatal(); a[i] = 1;",
        "int i = 0; trace(); while (i < 5) { a[i++] = 1; trace(); }",
    ],
)
def test_other_calls_excuse_nothing(body):
    assert report_on(body).verdict == "unsafe"


def test_an_assertion_takes_every_undefined_function_to_return():
    assert (
        report_on("int i = any(); if (i) fatal(); assert(!i);", ["assertion"]).verdict == "unsafe"
    )


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("int *p = a + 1; size_t k = -1; p[k] = 5; assert(a[0] == 5);", "safe"),
        ("int *p = a + 2; size_t k = -1; p += k; *p = 5; assert(a[1] == 5);", "safe"),
        ("int *p = a; size_t k = -1; p[k] = 5;", "unsafe"),
        ("int *p = a + 1; size_t k = any() ? -1 : 0; p[k] = 5; assert(a[0] == 0);", "unsafe"),
    ],
)
def test_a_huge_index_is_a_step_back(body, verdict):
    assert report_on(body, ["assertion", "bounds"]).verdict == verdict


@pytest.mark.parametrize(
    "round_trip",
    [
        'sprintf(t, "%p", (void *)&x); sscanf(t, "%p", &q);',
        'snprintf(t, 32, "%*d %lx", 2, 1, (long)&x); q = (int *)strtol(t + 2, 0, 16);',
        'FILE *f = fopen("f", "w+"); fprintf(f, "%p", &x); rewind(f); fscanf(f, "%p", &q);',
        'FILE *f = fopen("f", "w+"); int *p = &x; fwrite(&p, 8, 1, f); rewind(f); fread(&q, 8, 1, f);',
    ],
)
def test_an_address_that_is_written_out_can_be_read_back(round_trip):
    body = f"int x = 0, *q = 0; char t[32]; {round_trip} *q = 1; assert(x == 0);"
    assert report_on(body, ["assertion"]).verdict == "unknown"


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("char *s = argv[0]; for (int i = 1; i <= argc; i++) s = argv[i];", "safe"),
        ("if (argc < 3) return 1; trace(); char *s = argv[2];", "safe"),
        ("int i = any(); if (0 < i && i < argc) { i++; char *s = argv[i]; }", "safe"),
        ("char *s = argv[argc + 1];", "unsafe"),
        ("argc++; char *s = argv[argc];", "unsafe"),
        ("argv++; char *s = argv[argc];", "unsafe"),
    ],
)
def test_argv_has_argc_strings_and_a_null_pointer(body, verdict):
    assert report_on(body).verdict == verdict


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("memcpy(a, a + 2, 8);", "safe"),
        ("memmove(a, a + 1, 8);", "safe"),
        ("memcpy(a, a + 1, 8);", "unsafe"),
        ('char s[8] = "abc"; strcpy(s + 4, s);', "safe"),
        ('char s[8] = "abc"; strcpy(s, s + 1);', "unsafe"),
    ],
)
def test_a_copy_needs_parts_that_lie_apart(body, verdict):
    assert report_on(f"if (any()) {{ {body} }}").verdict == verdict


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("for (int i = 0; i <= 4; i++) { if (i % 2) trace(); a[i] = 1; }", "unsafe"),
        ('int on = 1, i = 4; if (on) stop("x"); a[i] = 1;', "unsafe"),
        (
            "complain(0); int i = any(); if (i < 0) return 1; if (i > 3) complain(i); a[i] = 1;",
            "unsafe",
        ),
        ('int n = any(); if (n > 4) stop("x"); for (int *p = a; n-- > 0; p++) *p = 1;', "unknown"),
        ('int ok = 0, *p = 0; if (any()) p = a, ok = 1; if (!ok) stop("x"); *p = 1;', "unknown"),
    ],
)
def test_a_call_excuses_a_fault_only_if_it_may_be_meant_to_prevent_it(body, verdict):
    assert report_on(body).verdict == verdict


def test_the_length_of_an_array_may_not_be_negative():
    assert report_on("int n = any(); if (n < 9) { int v[n]; }").verdict == "unsafe"
    assert report_on("int n = any(); if (n > 0) { int v[n]; }").verdict == "safe"


def test_the_search_tries_the_words_of_the_program():
    by_argument = 'if (argc > 1 && !strcmp(argv[1], "--all")) a[argc + 2] = 1;'
    by_line = 'char s[9]; if (fgets(s, 9, stdin) && !strncmp(s, "pop", 3)) a[s[0]] = 1;'
    examples = [c.counterexample for c in report_on(by_argument + by_line).checks]
    first, second = filter(None, examples)
    assert first.arguments == [b"--all"] and second.text == b"pop"
