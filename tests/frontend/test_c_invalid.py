"""C that clang refuses, and other names for one thing. The outputs are those of release 1.0.0,
or of gcc for the names."""

import pytest

import dataflow
from dataflow.api import read
from dataflow_frontend.settings import ReadSettings
from dataflow_frontend.source import from_text
from tests.frontend.test_c_projects import outputs
from tests.frontend.test_inlining import c, edges


@pytest.mark.parametrize(
    ("text", "result", "warning"),
    [
        ("int main() { const int n = 1; n++; return n; }", 2, "1:32: warning: cannot assign"),
        ("int main() { int x; const int *p = &x; *p = 2; return x; }", 2, "without 'const'"),
        ("int f(int); int main() { return f(300); } long f(char x) { return x; }", 44, "the later"),
        ("int f(int x) { return x; } void f(int); int main() { return f(3); }", 3, "the earlier"),
        ("int x = 1; x = 3; int main() { return x; }", 3, "redefinition of 'x'"),
        ("extern int g; int main() { return g > 0; } unsigned g = -1;", 1, "different type"),
        ("int main() { return g; } int g = 5;", 5, "further down"),
        ("void log_(void); int main() { log_(1); return 1; }", 1, "too many arguments"),
        ("typedef long T; typedef char T; int main() { return sizeof(T) + __LINE__; }", 2, "here on"),
        ("int main() { int n = 3; int a[n] = {0}; return a[2]; }", 0, "starts as zeros"),
        ("int n = 3; int a[n + 1]; int main() { return sizeof a; }", 16, "its length"),
        ("int main() { int n = 2; goto L; int a[n]; L: return n; }", 2, "cannot jump"),
        ("int f(a, b); int main() { register int x = 1; return *&x; }", 1, "without types"),
        ("int f(static int a) { return a; } int main() { return f('é'); }", 0xC3A9, "is skipped"),
        ("int main() { return '\\x123'; }", 0x23, "lowest byte"),
        ('int main() { char s[] = "\\777a"; return s[0] + s[1] + sizeof s; }', 99, "lowest byte"),
        ("#define int long long\n#include <stdio.h>\n#include <stdlib.h> // abs\nsigned main() { return sizeof(int) + __LINE__; }", 12, "keep their 'int'"),
        ('struct __attribute__((scalar_storage_order("big-endian"))) s { int x; }; int main() { return 1; }', 1, "1:23: warning: this is ignored"),
        ("int __builtin_popcount(int x) { return 1; } int main() { return __builtin_popcount(3); }", 1, "own function"),
        ("int __builtin_clz(unsigned x) { return 1; } int main() { return __builtin_clz(3); }", 1, "own function"),
        ("int f() { return gone; } int main() { return 1; }", 1, "left out: use of undeclared"),
        ("#include <cstdio>\nint main() { return 1; }", 1, "cstdio was not found"),
    ],
)  # fmt: skip
def test_what_has_a_plain_meaning_is_read_with_a_warning(text, result, warning):
    program = c(text)
    assert outputs(program) == [result]
    assert warning in program.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("int main() { int x = 1; int x = 2; }", "redefinition of 'x'"),
        ("int f() { return 1; } long f() { return 2; }", "conflicting types for 'f'"),
        ("int f(int a) { return a; } int main() { return f(1, 2); }", "too many arguments"),
        ("int f() { return gone; } int main() { return f(); }", "undeclared identifier 'gone'"),
        ("int f() { return 1 } int main() { return 0; }", "expected ';'"),
        ("int main() { int n = 3; int a[n] = {0, 1}; }", "may not be initialized"),
        ('long g; extern char h asm("g"); int main() { return h; }', "two different types"),
    ],
)
def test_what_has_none_is_refused(text, message):
    with pytest.raises(dataflow.SourceError, match=message):
        c(text)


def test_a_function_that_clang_refuses_may_still_change_a_static_variable():
    text = "static int n; void f(void) { n = gone; } void g(void) { assert(n == 0); }"
    program = read(from_text(text), ReadSettings("c", entry="g"))
    assert "n ← at_first_call(0)" in edges(program)


def test_a_function_may_be_called_before_the_types_of_its_parameters():
    text = """int main() { return f(0, 1); }
    typedef struct { int x; } T; enum e { A, B }; enum e f(T *p, enum e v) { return v; }"""
    assert outputs(c(text)) == [1] and not c(text).warnings


def test_a_second_name_stands_for_the_same_thing():
    text = """int g = 1; extern int h asm("g"); static int w __attribute__((weakref("g")));
    int one(void) { return g; } int other(void) __attribute__((alias("one")));
    int main() { h += 2; w *= 5; return other(); }"""
    assert outputs(c(text)) == [15]


def test_a_weak_function_may_be_absent():
    text = 'static void f(void) __attribute__((weakref("g"))); int main() { return !f; }'
    assert edges(c(text)) == ["output(!weak())"]


def test_the_type_of_a_cast_is_evaluated():
    assert outputs(c("int main() { int n = 1; (int (*)[n++])0; return n; }")) == [2]
