"""The graphs of inlined C on integers, whose names and edges scripts rely on."""

import pickle

import pytest

import dataflow
from dataflow.api import read
from dataflow_frontend.ir.program import Program
from dataflow_frontend.reading import as_written, inlined
from dataflow_frontend.settings import ReadSettings
from dataflow_frontend.source import from_text
from tests.frontend.test_c_projects import outputs
from tests.frontend.test_inlining import c, edges

CONVERTED_CHOICE = "int f(int x) { return x ? x : 4; } int main() { char y = f(300); return y; }"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CONVERTED_CHOICE, ["x ← 300", "NonZero(x)", "Zero(x)", "tmp ← x", "tmp ← 4", "y ← i8(tmp)", "output(y)"]),
        ("int f(int x) { return x ? 1 : 4; } int main() { char y = f(1); }", ["x ← 1", "NonZero(x)", "Zero(x)", "tmp ← 1", "tmp ← 4", "y ← tmp"]),
        ("char f(int x) { return x ? x : 4; } int main() { long y = f(1); }", ["x ← 1", "NonZero(x)", "Zero(x)", "tmp ← x", "tmp ← 4", "y ← i8(tmp)"]),
        ("int g(void) { return 2; } int f(void) { return g(); } int main() { char y = f(); }", ["g_result ← 2", "y ← i8(g_result)"]),
        ("unsigned g; int f(void) { return g++; } int main() { f(); }", ["g ← 0", "g ← u32(g + 1)"]),
        ("int f(int x) { return x ? 1 : 2; } int main() { f(0); }", ["x ← 0", "NonZero(x)", "Zero(x)"]),
        ("_Bool f(void) { return nondet(); } int main() { int x = f(); }", ["x ← rand(-2147483648, 2147483647) != 0"]),
        ("int f(int) { return 1; } int main() { int y = f(2); }", ["y ← 1"]),
        ("void v(void) {} int main() { v(), v(); int a = (v(), 1); }", [";", "a ← 1"]),
    ],
)  # fmt: skip
def test_a_result_is_read_for_its_receiver(text, expected):
    assert edges(c(text)) == expected


def test_an_empty_call_keeps_the_position_of_its_statement():
    cfg = c("void v(void) {} int main() {\n(void)v(); }").main
    assert tuple(cfg.position(cfg.entry)) == (2, 1)


def test_the_operand_of_sizeof_adds_no_variable():
    text = "int f(int x) { return x; } int main() { int y = sizeof(y ? f(1) : 2); }"
    assert c(text).main.variables == ("y",)


def test_the_operand_of_sizeof_takes_its_names_first():
    text = """int f(int x) { return x; } int g(int x) { return x; }
    int main() { long y = sizeof(f(1) ? 2L : y); y = g(3) + (y ? 4 : 5); }"""
    assert c(text).main.variables == ("g_result", "g_x", "tmp_2", "y")


def test_a_program_read_for_other_calls_is_inlined_alike():
    separate = read(from_text(CONVERTED_CHOICE), ReadSettings("c", calls="separate"))
    for program in (separate, pickle.loads(pickle.dumps(separate))):
        assert edges(inlined(program)) == edges(c(CONVERTED_CHOICE))


def test_a_program_made_by_hand_still_converts_and_drops_results():
    text = """int f(int x) { return x ? x : 4; }
    int main() { char y = f(300); long z = f(0); f(1); printf("%d %ld", y, z); }"""
    written = as_written(c(text))
    by_hand = Program(written.functions, written.source, "c", module=written.module)
    assert outputs(inlined(by_hand)) == outputs(c(text)) == [44, 4]


def test_a_case_may_be_wider_than_64_bits():
    body = "switch ((__int128)0) { case (__int128)1 << 64: return 1; case (__int128)0: return 2; }"
    assert outputs(c(f"int main() {{ {body} }}")) == [2]


def test_a_length_in_sizeof_is_evaluated_once():
    assert edges(c("int main() { int n = 1; return sizeof(int[n++]); }")).count("n ← n + 1") == 1


@pytest.mark.parametrize(
    "body", ['asm goto("jmp %l0" :::: L); L: ;', "void (*p)(int) = assert; p(0);"]
)
def test_what_is_not_supported_costs_only_a_function_that_is_never_called(body):
    before = f"void assert(int); void f(void) {{ {body} }}"
    program = c(before + " int main() { return 7; }")
    assert outputs(program) == [7]
    assert any("'f', which is never called, is left out" in each for each in program.warnings)
    with pytest.raises(dataflow.SourceError, match="not supported"):
        c(before + " int main() { f(); }")


def test_a_function_that_is_left_out_may_still_change_a_static_variable():
    text = """static int n; void f(void) { asm goto("" : "=r"(n) ::: L); L: ; }
    void g(void) { assert(n == 0); }"""
    program = read(from_text(text), ReadSettings("c", entry="g"))
    assert dataflow.check(program, timeout=2).verdict == "unknown"
