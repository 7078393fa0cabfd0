"""Reading C: positions, includes, errors and size."""

import pickle
import sys

import pytest

import dataflow
from dataflow_frontend.c.parser import bundle
from dataflow_frontend.ir.actions import Assert
from dataflow_frontend.ir.expressions import Binary
from dataflow_frontend.reading import as_written, read_program
from dataflow_frontend.settings import ReadSettings
from dataflow_frontend.source import SourceError, read_source


def parse(text):
    return dataflow.parse(text, language="c")


def assertions(cfg):
    return [cfg.position(edge.source) for edge in cfg.edges if isinstance(edge.action, Assert)]


def test_positions_are_physical():
    cfg = parse(
        '# 40 "other.c"\n'
        "#define CHECK(c) assert(c)\n"
        "#define HALF(v) ((v) / 2)\n"
        "int main() { int x; /* a\n"
        "  comment */ (x = 1);\tassert(x);\n"
        "  x = \\\n"
        " HALF(x); CHECK(x /* c */ % -(x)); x /= 3;\n"
        "}"
    ).main
    assert [cfg.position(point) for point in cfg.points][:-1] == [
        (5, 14),
        (5, 23),
        (6, 3),
        (7, 11),
        (7, 36),
    ]
    nodes = [node for edge in cfg.edges for e in edge.action.expressions for node in e.postorder()]
    divisions = [node.position for node in nodes if isinstance(node, Binary) and node.op in "/%"]
    assert divisions == [(7, 2), (7, 27), (7, 38)]


@pytest.fixture
def includer(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/check.h").write_text(
        '#pragma once\n#include "limit.h"\nvoid check(int v) {\n assert(v < LIMIT);\n}'
    )
    (tmp_path / "lib/limit.h").write_text("#define LIMIT 9\nint calls;")
    (tmp_path / "a.c").write_text(
        '#include "lib/check.h"\n#include "lib/check.h"\nint main() {\n  check(1);\n    check(2);\n}'
    )
    return tmp_path / "a.c"


def test_included_code_is_reported_in_the_users_file(includer):
    cfg = dataflow.load(includer).main
    assert assertions(cfg) == [(4, 3), (5, 5)]
    assert cfg.position(1).line == 1
    assert "assert(v < 9)" in map(str, cfg.edges)


def test_a_bundle_needs_no_disk(includer):
    packed = pickle.dumps(bundle(read_source(str(includer)), ReadSettings()))
    (includer.parent / "lib").rename(includer.parent / "gone")
    assert assertions(read_program(pickle.loads(packed), ReadSettings()).main) == [(4, 3), (5, 5)]


def test_a_file_that_includes_itself_is_refused(tmp_path):
    (tmp_path / "a.c").write_text('#include "a.c"\n')
    with pytest.raises(SourceError, match="nested too deeply"):
        dataflow.load(tmp_path / "a.c")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('#include "assert.h"\nint main() {}', '1:10: warning: "assert.h" was not found'),
        ('#include "gone.h"\nint main() {}', "1:10: warning: the header gone.h was not found"),
        (
            "//@ ensures \\result > 0;\nint main() {}",
            "1:5: warning: this ACSL annotation is not checked",
        ),
        (
            "int main() {\n//@ loop invariant 0;\nfor (;;); }",
            "2:5: warning: this ACSL annotation is not checked",
        ),
        ("int main() {\n//@ asert 0;\n}", "2:5: warning: this ACSL annotation is not checked"),
        (
            "int main() {\n//@ assert ghost > 0;\n}",
            "2:5: warning: this ACSL clause is not understood",
        ),
        ("void f() { assert(0); }\nint main() {}", "1:6: warning: 'f' is never called"),
    ],
)
def test_what_is_skipped_gets_a_warning(text, warning):
    (found,) = parse(text).warnings
    assert warning in found


@pytest.mark.parametrize(
    "condition",
    [
        "-7 % 2 == -1 && -7 / 2 == -3",
        "0xFFFFFFFFFFFFFFFF > 0 && -1 < 0xFFFFFFFF && -1 > 0u",
        "(1 << 40) > 0 && 010 == 8 && 'u' - 200 < 0",
        "(2 || 1 / 0) == 1 && (1 ? -1 : 0u) > 0",
        "defined(__STDC__) && !defined NOPE && !NOPE && !int",
    ],
)
def test_preprocessor_conditions(condition):
    assert (
        parse(f"#if {condition}\nvoid yes() {{}}\n#else\nvoid no() {{}}\n#endif").main.name == "yes"
    )


def test_other_tools_comments_are_only_comments():
    program = parse(
        "//@{\nint main(int /*@ predicates{x>0} @*/ x) { /*@null@*/ }\n#if 0\n//@ ensures 0;\n#endif"
    )
    assert not program.warnings
    assert len(program.caveats) == 1 and "overflow" in program.caveats[0]


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("int main() { int x = 1\n x++; }", (1, 23), "expected ';'"),
        ("int main() { int é = 1 − 2; }", (1, 24), "U+2212"),
        ("int main() { /* x }", (1, 14), "unterminated /* comment"),
        ("int main() { bool b; }", (1, 14), "'bool'; include <stdbool.h>"),
        (
            "int main() {\n//@ assert 1;\n/*@ assert 1; */ x = 1; }",
            (3, 18),
            "undeclared identifier 'x'",
        ),
        ("void f(a) int a; {} int main() { f(); }", (1, 34), "takes 1 argument, not 0"),
        ("#error no way", (1, 2), "#error no way"),
        ("__attribute__((constructor)) void f() {}", (1, 35), "'constructor' is not supported"),
        (
            "void f(int *p); int main() { int x __attribute__((cleanup(f))); }",
            (1, 34),
            "'cleanup' is not",
        ),
    ],
)
def test_errors_are_located(text, place, message):
    with pytest.raises(SourceError) as raised:
        parse(text)
    assert message in raised.value.message
    assert (raised.value.line, raised.value.column) == place


@pytest.mark.parametrize(
    ("body", "points"),
    [
        pytest.param(
            " else ".join(f"if (x == {i}) x = 0;" for i in range(1100)), 2201, id="else-if"
        ),
        pytest.param("if (x) x--;" * 1100, 2201, id="ifs"),
        pytest.param(f"x = {' + '.join(['x'] * 2000)};", 2, id="sum"),
        pytest.param(f"x = {' && '.join(['x'] * 2000)};", 2, id="conjunction"),
        pytest.param(f"x = {'x ? 1 : ' * 1000}0;", 3001, id="conditional"),
        pytest.param(f"x = {'(' * 199}x{')' * 199};", 2, id="brackets"),
    ],
)
def test_long_programs_load(body, points):
    limit = sys.getrecursionlimit()
    assert parse(f"int main() {{ int x; {body} }}").main.exit == points
    assert sys.getrecursionlimit() == limit


def test_as_written_a_point_has_the_text_of_its_statement():
    program = parse(
        "#include <stdio.h>\n#define SWAP(a, b) do { int t = a; a = b; b = t; } while (0)\n"
        "struct row { int size; }; enum { LAST = 3 };\n"
        "double f(struct row *row, int v[], int k) {\n"
        "  double r = 2.5; /* unused */ r = 3.5;\n"
        "  while (v[k + 1] <\n     row->size) SWAP(k, v[0]);\n"
        '  switch (k) { case LAST: (void)r; fputs("a", stderr); }\n'
        "  return r; }"
    )
    cfg = as_written(program).main
    assert [cfg.at(point).text for point in cfg.points] == [
        "double r = 2.5",
        "r = 3.5",
        "while (v[k + 1] < row->size)",
        "SWAP(k, v[0])",
        "k := v[0]",
        "v[0] := t",
        "switch (k) case LAST",
        "(void)r",
        'fputs("a", stderr)',
        "return r",
        "(exit)",
    ]
    assert cfg.variables == ("k", "r", "row", "t", "v")
    assert [edge.defines for edge in cfg.edges[:2]] == [("r",), ("r",)]
    assert cfg.edges_from(8)[0].uses == ("r",)
    assert (cfg.at(1).origin.role, cfg.at(2).origin.end) == ("initialiser", (5, 39))
