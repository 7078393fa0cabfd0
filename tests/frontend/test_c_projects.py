"""C in projects: headers, `-I`, `-D`, compilation databases, `--link`, and clang's own process."""

import json
import pickle
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import dataflow
from dataflow.interpreter import Interpreter, World
from dataflow_frontend.c.libclang import headers, isolation
from dataflow_frontend.ir.actions import Assert
from tests.support.command import dataflow as command


def outputs(program):
    return Interpreter(program).run(World([])).outputs


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(path, text):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def project(write):
    write("my headers/size.h", "#define SIZE (4 * SCALE)")
    return write("src/a.c", "#include <size.h>\nint main(void) { return SIZE; }")


def test_folders_and_macros(project):
    assert outputs(dataflow.load(project, include_dirs=["my headers"], defines=["SCALE=2"])) == [8]
    done = command("exec", project, "-Imy headers", "-D", "SCALE", "--format", "json")
    assert json.loads(done.stdout)["outputs"] == [4]
    with pytest.raises(dataflow.SourceError, match="-D takes NAME"):
        dataflow.load(project, defines=["=1"])


@pytest.mark.parametrize(
    "entry",
    [
        {
            "command": "cc -isystem '../my headers' -D SCALE=3 -fplugin=x.so -m32 -o a.o -c ../src/a.c"
        },
        {"arguments": ["cc", "-I../my headers", "-DSCALE=1", "-USCALE", "-DSCALE=3", "-m32"]},
    ],
)
def test_a_compilation_database(project, write, tmp_path, entry):
    entry |= {"directory": str(tmp_path / "build"), "file": "../src/a.c"}
    write("build/compile_commands.json", json.dumps([entry]))
    program = dataflow.load(project, compile_commands="build")
    assert outputs(program) == [12]
    assert any("-m32" in caveat for caveat in program.caveats)
    assert outputs(dataflow.load(project, compile_commands="build", defines=["SCALE=5"])) == [20]
    packed = pickle.dumps(program)
    shutil.rmtree("build"), shutil.rmtree("my headers")
    assert outputs(pickle.loads(packed)) == [12]


@pytest.mark.parametrize("text", ["[{", "{}x", "[1]", '[{"file": "a.c"}]', '[{"file": 1, "command": "cc"}]', '[{"file": "a.c", "command": "\'"}]'])  # fmt: skip
def test_a_bad_database_is_named(project, write, text):
    with pytest.raises(dataflow.SourceError) as raised:
        dataflow.load(project, compile_commands=write("commands.json", text))
    assert raised.value.path == "commands.json"


def test_linked_files_share_all_but_their_static_names(write):
    shared = "struct box; extern struct box *kept; extern int total; int add(int);\n"
    first = write("a.c", shared + "struct box { int v; } box = {100};\nstatic int n = 1; static int own(void) { return n; }\nint main(void) { kept = &box; add(own()); return total + kept->v; }")  # fmt: skip
    second = write("b.c", shared + "struct box *kept; int total = 5; static int n = 10;\nstatic int own(void) { return n; }\nint add(int v) { assert(v < 2); return total += v + own(); }")  # fmt: skip
    program = dataflow.load(first, link=[second])
    assert outputs(program) == outputs(pickle.loads(pickle.dumps(program))) == [116]
    (check,) = (edge for edge in program.main.edges if isinstance(edge.action, Assert))
    report = program.source.diagnostic("note", "here", program.main.position_of(check))
    assert report.startswith("b.c:4:18: note: here\n  int add(int v)")
    assert command("check", "--link", first, second).exit_code == 0
    assert command("check", first, second).exit_code == 1


def test_what_cannot_be_linked_is_refused(write):
    with pytest.raises(dataflow.SourceError, match=r"b\.c:2:5: error: 'f' is defined in more"):
        dataflow.load(write("a.c", "int f() {}"), link=[write("b.c", "\nint f() {}")])
    with pytest.raises(dataflow.SourceError, match="only C can be linked"):
        dataflow.load(write("a.imp", "skip"), link=[write("b.imp", "skip")])


@pytest.mark.skipif(shutil.which("gcc") is None, reason="needs gcc")
@pytest.mark.parametrize("options", [[], ["-O2", "-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2"]])
def test_the_output_of_gcc_is_read_and_shown_in_the_original(write, options):
    names = "assert complex ctype errno math pthread signal stdio stdlib string time unistd wchar"
    includes = "".join(f"#include <{name}.h>\n" for name in names.split())
    source = write(
        "a.c", includes + 'int main(void) { int x; scanf("%d", &x);\n  assert(x != 7); }'
    )
    subprocess.run(["gcc", "-E", *options, source, "-o", "a.i"], check=True, timeout=60)
    assert "a.c:15:" in command("check", "a.i", "--original-lines").stdout
    (check,) = dataflow.check(dataflow.load("a.i")).checks
    assert check.counterexample.inputs == [7] and check.line > 100


STANDARD = """#include <assert.h>
#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
struct __attribute__((packed)) s { char c; int i; };
int main(void) {
    void (*drop)(void *) = free;
    printf("%" PRId64, INT64_C(1) << 40, EINTR, LONG_MAX, DBL_MANT_DIG, sizeof(struct tm), STDERR_FILENO);
    printf("", sizeof(struct s), sizeof llroundf(0), (int)sqrt(16), strlen("abc"), sizeof(int_fast16_t), EOF);
}"""


@pytest.mark.parametrize("has_system", [True, False])
def test_the_systems_headers_and_the_built_in_ones_agree(monkeypatch, has_system):
    if not has_system:
        monkeypatch.setattr(headers, "system_folders", tuple)
    program = dataflow.parse(STANDARD, "c")
    assert outputs(program) == [2**40, 4, 2**63 - 1, 53, 56, 2, 5, 8, 4, 3, 8, -1]
    assert not program.warnings


def test_a_name_that_the_system_has_taken_is_still_read():
    text = "#include <math.h>\n#include <string.h>\nint y1 = 2, index = 3; int main() { return y1 * index; }"
    assert outputs(dataflow.parse(text, "c")) == [6]
    assert not dataflow.parse(
        "#include <stdlib.h>\ntypedef int mode_t; int main() {}", "c"
    ).warnings


def test_no_macro_names_a_compiler_or_a_system():
    text = "#include <stdio.h>\n#if defined __GNUC__ || defined __clang__ || defined __linux__\n#error\n#endif\nint main() { int unix = 1; return unix; }"
    assert outputs(dataflow.parse(text, "c")) == [1]


def test_a_file_of_tables_alone_is_read():
    (warning,) = dataflow.parse("const int table[] = {1, 2};", "c").warnings
    assert "defines no function" in warning
    with pytest.raises(dataflow.SourceError, match="defines no function"):
        dataflow.parse("// nothing", "c")


@pytest.fixture
def new_clang():
    isolation.stop()
    yield
    isolation.stop()


def test_threads_may_read_at_once_and_end(new_clang):
    with ThreadPoolExecutor(2) as threads:
        texts = [f"int main() {{ return {n}; }}" for n in range(4)]
        programs = list(threads.map(lambda text: dataflow.parse(text, "c"), texts))
    programs.append(dataflow.parse("int main() { return 4; }", "c"))
    assert [outputs(program) for program in programs] == [[0], [1], [2], [3], [4]]


def test_where_processes_cannot_fork_clang_gets_a_new_one(monkeypatch, new_clang):
    monkeypatch.setattr(isolation, "forks", lambda: False)
    assert outputs(dataflow.parse("int main() { return sizeof(long); }", "c")) == [8]


@pytest.mark.skipif(not isolation.forks(), reason="the limits are set in this process")
def test_a_crash_or_a_runaway_macro_costs_only_its_file(monkeypatch, new_clang):
    monkeypatch.setattr(isolation, "STACK_BYTES", 1 << 20)
    with pytest.raises(dataflow.SourceError, match="clang crashed"):
        dataflow.parse(f"int main(int x) {{ return {'-~' * 100_000}x; }}", "c")
    monkeypatch.setattr(isolation, "MAX_SECONDS", 0.2)
    macros = "".join(f"#define A{i + 1} A{i} A{i}\n" for i in range(40))
    with pytest.raises(dataflow.SourceError, match="within the limit"):
        dataflow.parse(f"{macros}A40", "c")
    assert outputs(dataflow.parse("int main() { return 1; }", "c")) == [1]


def test_a_point_in_a_linked_file_has_its_path_in_json(write):
    write("a.c", "int f(int);\nint main(void) { return f(1); }")
    write("b.c", "int g(int y) { return y; }\nint f(int x) { return g(x); }")
    result = command("run", "liveness", "--link", "a.c", "b.c", "--format", "json")
    points = json.loads(result.stdout)["functions"][0]["points"]
    assert [(point.get("path"), point["line"]) for point in points[:3]] == [
        (None, 2),
        ("b.c", 2),
        ("b.c", 1),
    ]
    assert [call.get("path") for call in points[2]["inlined"]] == [None, "b.c"]
