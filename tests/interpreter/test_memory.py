"""What a run does with memory, and what it says where that goes wrong."""

from pathlib import Path

import pytest

import dataflow
from dataflow.interpreter import Interpreter, World
from dataflow_frontend.reading import as_written, inlined
from tests.support.command import dataflow as command, dataflow_json

HEAD = """#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct pair { int x, y; };
int *lost(void) { int own = 1, *p = &own; return p; }
"""


def c(body, **initial):
    program = dataflow.parse(f"{HEAD}int main(void) {{ {body} }}", language="c")
    return Interpreter(program).run(World(), initial)


def imp(text):
    return Interpreter(dataflow.parse(text)).run(World())


FAULTS = [
    ("int a[3], i = 3; a[i] = 1;", "bounds", "index 3 of a, which has 3 elements"),
    ("int m[2][3], j = 3; m[0][j] = 1;", "bounds", "index 3 of m[0], which has 3 elements"),
    ("int a[3], *p = a + 1; p[-2] = 1;", "bounds", "index -1 of a, which has 3 elements"),
    ("int n = 2, v[n]; v[2] = 1;", "bounds", "index 2 of v, which has 2 elements"),
    ("int *p = malloc(8); p[2] = 1;", "bounds", "index 2 of the block allocated on line 6"),
    ("char c = 0; *(int *)&c = 1;", "bounds", "bytes 0 to 3 of c, which has 1 byte"),
    ('char s[3]; strcpy(s, "abc");', "bounds", "bytes 0 to 3 of s, which has 3 bytes"),
    ('char s[2] = "ab"; puts(s);', "bounds", "index 2 of s, which has 2 elements"),
    ("struct pair *p = 0; p->y = 1;", "null", "p points to no object"),
    ("struct pair *p = 0; int *q = &p->y; *q = 1;", "null", "q points to no object"),
    ("void (*f)(void) = 0; f();", "null", "f is called"),
    ("int *p = malloc(4); free(p); *p = 1;", "freed", "which was freed on line 6"),
    ("int *p = malloc(4), *q = realloc(p, 8); *p = 1;", "freed", "use after free"),
    ("int *p; { int x = 1; p = &x; } *p = 2;", "dangling", "lies in x"),
    ("return *lost();", "dangling", "own"),
    ("int *p = malloc(4); free(p); free(p);", "bad-free", "double free"),
    ("int x; free(&x);", "bad-free", "x, which was not allocated"),
    ("char *p = malloc(4); free(p + 1);", "bad-free", "not to its start"),
    ("char *s = \"abc\"; *s = 'x';", "read-only", '"abc"'),
    ("int x = 2147483647; x = x + 1;", "overflow", "2147483647 + 1 does not fit in 32 bits"),
]


@pytest.mark.parametrize(("body", "kind", "words"), FAULTS)
def test_faults_are_told_in_the_terms_of_the_source(body, kind, words):
    run = c(body)
    assert (run.fault.cause or run.fault.kind, run.fault.position.line > 4) == (kind, True)
    assert words in run.message


@pytest.mark.parametrize(
    "body",
    [
        "int x, y; return &x < &y;",
        "int x[1], y[1]; return x + 1 == y;",
        "int x, y; return &x - &y;",
        "int x; return (long)&x % 1000;",
        "int x; return (int)(long)&x;",
        "int x, *p = &x; return *(char *)&p > 0;",
        "int x, *p = &x; if (*(char *)&p) return 1;",
        "int x, *p = &x; return *(short *)&p;",
        "return *(int *)4096;",
        "int *p = malloc(4); free(p); return p == malloc(4);",
        "return tmpfile() != 0;",
    ],
)
def test_nothing_rests_on_an_address_or_on_a_guess(body):
    run = c(body)
    assert (run.status, run.fault) == ("error", None)


@pytest.mark.parametrize(
    ("body", "result"),
    [
        ("int x, y; return &x != &y && &x != 0;", 1),
        ("int a[5], *p = a + 9; return p - 5 - a;", 4),
        ("int a[2] = {1, 7}; return *(int *)((unsigned long)a + 4);", 7),
        (
            "int *p = calloc(1, 4); *p = 3; long t = (long)p | 1; return *(int *)(t & ~1L) + (t & 1);",
            4,
        ),
        ("int x; char *p = (char *)&x; p[0] = 1; p[1] = 1; p[2] = p[3] = 0; return x;", 257),
        ("union { float f; int i; } u = {1.0f}; return u.i >> 23;", 127),
        ("struct { int a : 3, b : 3; } s; s.a = -2; return s.a;", -2),
        ("struct pair s, t; s.x = 4; t = s; return t.x;", 4),
        ("static int a[1000000000]; a[999999999] = 2; return a[5] + a[999999999];", 2),
    ],
)
def test_what_is_defined_needs_no_start_value(body, result):
    run = c(body)
    assert (run.status, run.outputs, run.initial) == ("finished", [result], {})


def test_a_copy_of_an_unset_cell_is_the_same_unknown():
    body = "struct pair s[2], t = s[1]; int *p = malloc(8); return t.y * 100 + s[1].y * 10 + p[1];"
    given = {"s[1].y": 3, "malloc@6+4": 5}
    run = c(body, **given)
    assert (run.outputs, run.initial) == ([335], given)


def test_the_first_release_numbered_cells_in_one_row():
    assert c("struct pair s[2]; return s[1].y;", **{"s[3]": 8}).outputs == [8]


@pytest.mark.parametrize(
    ("body", "left_open"),
    [
        ('char s[] = "a"; return strcmp(s, "b") < 0;', set()),
        ('char s[] = "a"; return strcmp(s, "b") == -1;', {"library"}),
        ("free(malloc(1));", {"allocation"}),
        ("void set(int *); int x = 0; set(&x);", {"call", "escape"}),
        ("int a[1]; return a[0];", {"input"}),
    ],
)
def test_what_a_run_leaves_open(body, left_open):
    assert c(body).left_open == left_open


def test_text_is_shown_and_outputs_stay_numbers():
    text = "#include <stdio.h>\nint main(int n, char **v) { double d = .5; int a[1], *p = a;\n"
    text += 'printf("%s %Lf: %d%%\\n", v[0], 1.L, 7); fputs("oh\\n", stderr); return 3; }'
    report = dataflow_json("exec", "-", "--language", "c", text=text)
    assert (report["outputs"], report["result"]) == ([7, 3], 3)
    assert (report["text"], report["error_text"]) == ("a.out <unknown>: 7%\n", "oh\n")
    shown = command("exec", "-", "--language", "c", text=text).stdout
    assert shown.startswith("a.out <unknown>: 7%\n\n")
    assert shown.endswith("with the result 3: d = 0.5, p = &a[0], v = &v[0]\n")


def test_imp_allocates_and_has_records():
    run = imp(
        "p := alloc 1; q := alloc p; **q := 5; r := {x: *p, y: q}; output(r.x, p == q, *(r.y) == p)"
    )
    assert (run.outputs, run.is_determined) == ([5, 0, 1], True)
    assert imp("r := null; output(r.x)").fault.cause == "null"


def test_only_a_declared_array_of_imp_has_bounds():
    assert imp("a[-7] := 1; output(a[-7], a[10 * 10])").outputs == [1, 0]
    run = imp("def set(b, i) { b[i] := 1 } int a[3]; set(a, 2); set(a, 3)")
    assert (run.fault.kind, run.memory) == ("bounds", {"a[2]": 1})
    assert "index 3 of a, which has 3 elements" in run.message


def test_the_library_prints_what_it_does_under_glibc():
    """`library.txt` is what the program prints when compiled by gcc 12."""
    path = Path(__file__).parent / "programs" / "library.c"
    run = Interpreter(dataflow.load(path)).run(World())
    assert (run.message, run.text()) == (None, path.with_suffix(".txt").read_text())


def test_the_command_line_is_memory_too():
    text = "int atoi(const char *);\nint main(int argc, char **argv) { return atoi(argv[1]); }"
    assert dataflow_json("exec", "-", "--language", "c", text=text)["fault"]["cause"] == "null"
    given = {"argc": 2, "argv[1][0]": ord("4"), "argv[1][1]": ord("2"), "argv[1][2]": 0}
    run = Interpreter(dataflow.parse(text, language="c")).run(World(), given)
    assert (run.outputs, run.initial) == ([42], given)


def test_a_declaration_takes_an_input_only_if_there_is_one():
    body = "int s = 0; for (int i = 0; i < 2; i++) { int t; if (i < n) t = 5; s += t; } return s;"
    interpreter = Interpreter(dataflow.parse(f"int f(int n) {{ {body} }}", language="c"))
    assert interpreter.run(World(), {"n": 2}).outputs == [10]
    assert interpreter.run(World([0, 7]), {"n": 1}).outputs == [12]
    assert "'t' is read before it is assigned" in interpreter.run(World(), {"n": 1}).message


def test_the_standard_input_is_numbers_and_characters():
    body = """char s[4], t[3]; double d; scanf("%lf %s", &d, t); fgets(s, 4, stdin);
    printf("%g %s %s", d, t, s); return !fgets(s, 4, stdin);"""
    interpreter = Interpreter(dataflow.parse(f"{HEAD}int main(void) {{ {body} }}", language="c"))
    run = interpreter.run(World([7, *b"ab c\n", -1]))
    assert (run.text(), run.outputs) == ("7 ab c\n", [1])
    assert interpreter.run(World([7, *b"abc "])).fault.kind == "bounds"


@pytest.mark.parametrize("form", [inlined, as_written])
def test_the_library_sets_the_errno_that_the_program_reads(form):
    body = f'int before = errno; strtol("{"9" * 30}", 0, 10); return !before && errno == ERANGE;'
    text = f"#include <errno.h>\n{HEAD}int main(void) {{ {body} }}"
    assert Interpreter(form(dataflow.parse(text, language="c"))).run(World()).outputs == [1]


def on_files(body, *inputs):
    text = f'{HEAD}int main(void) {{ FILE *f = fopen("data", "r"); {body} }}'
    return Interpreter(dataflow.parse(text, language="c")).run(World(inputs))


def test_what_a_file_holds_are_inputs():
    body = """int x, s = 0; char b[3]; if (!f) return -1;
    s = fread(b, 2, 1, f); s += b[1]; while (fscanf(f, "%d", &x) == 1) s += x;
    s += feof(f) && fgetc(f) == EOF; fclose(f); return s;"""
    assert on_files(body, 0).outputs == [-1]
    assert on_files(body, 1, 5, 6, 0, 100, 0, 200, -1).outputs == [308]


def test_a_file_has_to_be_open_and_is_not_read_back():
    assert on_files("fgetc(f);", 0).fault.cause == "null"
    assert "which was closed on line 6" in on_files("fclose(f); fclose(f);", 1).message
    run = on_files('fputs("a", fopen("out", "w")); fopen("./out", "r");', 1)
    assert (run.status, run.fault, run.text()) == ("error", None, "")


def test_what_is_put_back_is_read_first():
    body = """char *s = 0; size_t size = 0; ungetc(getchar(), stdin); int c = getchar();
    ungetc(c + 1, stdin); long n = getline(&s, &size, stdin); printf("%ld %zu %s", n, size, s);
    return getline(&s, &size, stdin);"""
    program = dataflow.parse(f"{HEAD}int main(void) {{ {body} }}", language="c")
    run = Interpreter(program).run(World([*b"ay\n", -1]))
    assert (run.text(), run.outputs[-1]) == ("3 120 by\n", -1)


def test_the_environment_is_input_and_stays_as_it_is():
    body = 'return getenv("A") ? -1 : atoi(getenv("B")) + atoi(getenv("B"));'
    program = dataflow.parse(f"{HEAD}int main(void) {{ {body} }}", language="c")
    assert Interpreter(program).run(World([0, 1, *b"21\n"])).outputs == [42]


def test_options_are_read_as_glibc_does():
    body = """char *v[] = {"p", "-ab1", "-x", "-b", "2", "--", "-a", 0}; int c;
    while ((c = getopt(7, v, "ab:")) != -1) printf("%c%s ", c, optarg ? optarg : "");
    return optind;"""
    program = dataflow.parse(f"#include <unistd.h>\n{HEAD}int main(void) {{ {body} }}", "c")
    run = Interpreter(program).run(World())
    assert (run.text(), run.outputs[-1]) == ("a b1 ? b2 ", 6)


def test_a_pointer_that_was_never_set_leads_to_no_object():
    run = c("int **p = malloc(8); return *p ? **p : 0;", **{"malloc@6+0": 1})
    assert run.fault.kind == "pointer" and "before it was set" in run.message
