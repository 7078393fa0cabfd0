"""Plug-ins from files and from installed packages, and what a broken one is told."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
import zipfile

import pytest

import dataflow as library
from dataflow.plugins import loading
from tests.support.command import ROOT, SAMPLES, dataflow, dataflow_json, values

PLUGINS = SAMPLES / "plugins"
PROGRAM = "input(x); y := x + 1; if y then z := 2"
ASSIGNED = """\
import dataflow
class Assigned(dataflow.GenKill):
    '''Assigned on some path.'''
    def gen(self, edge):
        return edge.defines
"""


def command(*arguments, path=()):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [ROOT, *path]))}
    line = [sys.executable, "-m", "dataflow", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, env=environment, timeout=120)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["Assigned", "instance"])
def test_a_class_or_an_instance(tmp_path, name, encoding):
    (tmp_path / "my.py").write_text(ASSIGNED + "instance = Assigned()\n", encoding)
    assert values(f"{tmp_path}/my.py:{name}", PROGRAM)[-1] == ["x", "y", "z"]


@pytest.mark.parametrize("folder", ["plain", "c++", "a:b", "signs+x"])
def test_a_domain_in_a_product_wherever_its_file_is(tmp_path, folder):
    (tmp_path / folder).mkdir()
    parity = f"{shutil.copy(PLUGINS / 'parity.py', tmp_path / folder)}:Parity"
    for name in (f"intervals+{parity}", f"{parity}+intervals"):
        at_exit = values(name, "v := 1; while v <= 50 do v := v + 2")[-1]
        assert at_exit == {"intervals": {"v": [51, 51]}, "parity": {"v": "odd"}}


def test_a_numeric_domain(tmp_path):
    text = "import dataflow\nfrom dataflow.domains.environments import Environments\n"
    (tmp_path / "my.py").write_text(text + "mine = Environments(dataflow.Sign.domain, 'mine')")
    assert values(f"{tmp_path}/my.py:mine", "x := 2")[-1] == {"x": ">0"}


def test_a_file_runs_once_and_imports_its_neighbours(tmp_path):
    (tmp_path / "neighbour_of_my_plugin.py").write_text("runs = []")
    text = "from neighbour_of_my_plugin import runs\nruns.append(1)\n"
    (tmp_path / "my.py").write_text(text + ASSIGNED)
    dataflow("run", f"{tmp_path}/my.py:Assigned", SAMPLES / "sum.bril", SAMPLES / "nested.imp")
    assert sys.modules["neighbour_of_my_plugin"].runs == [1]


def test_a_file_can_be_sent_to_a_machine_that_lacks_it(tmp_path):
    file = tmp_path / "c++.py"
    file.write_text(ASSIGNED)
    values(f"{file}:Assigned", PROGRAM)
    sent = loading.loaded_files()[str(file)]
    file.unlink()
    for text, at_exit in ((sent, ["x", "y", "z"]), (sent.replace("defines", "uses"), ["x", "y"])):
        loading.supply_files({str(file): text})
        assert values(f"{file}:Assigned", PROGRAM)[-1] == at_exit


def test_workers_load_it_and_locate_its_errors(tmp_path):
    faulty = ASSIGNED.replace("edge.defines", "edge.defines if edge.source < 9 else 1 // 0")
    (tmp_path / "my.py").write_text(faulty)
    files = [SAMPLES / "factorial.imp", SAMPLES / "sum.bril", SAMPLES / "counting.imp"]
    done = command("run", f"{tmp_path}/my.py:Assigned", *files, "--jobs", 2, "-f", "json")
    assert ["error" in json.loads(line) for line in done.stdout.splitlines()] == [
        False,
        True,
        False,
    ]
    assert done.stderr.startswith(f"{tmp_path}/my.py:5:53: error: ZeroDivisionError")


GEN = "class A(dataflow.GenKill):\n    def gen(self, edge):\n        "
SETS = "class A(dataflow.Analysis):\n    lattice = dataflow.Powerset()\n"
EFFECT = "    def effect(self, edge, value):\n        "
SAME = EFFECT + "return value\n"
DOMAIN = "class A(dataflow.ValueDomain):\n    def meet(s, a, b): return min(a, b)\n    def constant(s, n): return 1\n"
JOIN = "    def join(s, a, b): return max(a, b)\n"

# The text follows a line that imports dataflow.
BROKEN = [
    ("class A(:", "2:9", "SyntaxError"),
    ("x = 1\n  y = 2", "3:", "IndentationError"),
    ("import no_such_module", "2:1", "No module named"),
    ("é = 'é' + 1", "2:5", "TypeError"),
    ("raise SystemExit(0)", "2:1", "SystemExit"),
    ("", "1:1", "defines no Analysis"),
    (GEN.replace("A(", "Aa(") + "return ()", "1:1", "'Aa'"),
    ("def A(): pass", "2:1", "is not an Analysis"),
    ("A = 3", "1:1", "is not an Analysis"),
    ("class A(dataflow.GenKill): pass", "2:1", "must define gen"),
    (GEN + "return ()\n    def __init__(self, sources): pass", "2:1", "name an instance"),
    (GEN + "return ()\n    direction = 'backwards'", "5:5", "'forward' or 'backward'"),
    (GEN + "return ()\n    kind = 'all'", "5:5", "'may' or 'must'"),
    (GEN + "return 'x'", "3:5", "not a collection"),
    (GEN + "return edge.action", "3:5", "not a collection"),
    (GEN + "edge.defines", "3:5", "returned None"),
    (GEN + "yield [edge.source]", "3:5", "unhashable"),
    (GEN + "yield edge.nothing", "4:15", "AttributeError"),
    (GEN + "return open('/no/such/file')", "4:16", "FileNotFoundError"),
    (GEN + "return self.gen(edge)", "4:16", "RecursionError"),
    (GEN + "return ()\n    def kill(self): return ()", "5:5", "must take (self, edge)"),
    (GEN + "return ()\n    def initial(self): return 'xy'", "5:5", "not a collection"),
    (GEN + "return ()\n    def carry(self, edge): return ['xy']", "5:5", "pair"),
    (GEN + "return ()\n    def show(self, value): return 1 / 0", "5:35", "ZeroDivisionError"),
    (GEN + "return ()\n    def show(self, value): return 1", "2:1", "cannot use"),
    ("class A(dataflow.Analysis):\n" + SAME, "2:1", "has no lattice"),
    (SETS.replace("Powerset()", "Powerset") + SAME, "3:5", "such as Powerset()"),
    (SETS.replace("dataflow.Powerset()", "dataflow.Dual(dataflow.Powerset())") + SAME, "3:5", "no bottom"),
    (SETS + EFFECT + "value | {1}", "4:5", "without returning"),
    (SETS + EFFECT + "if edge.defines:\n            return value", "4:5", "without returning"),
    (SETS + EFFECT + "return None", "4:5", "in Lift"),
    (SETS + EFFECT + "return [1]", "2:1", "cannot use"),
    (SETS + EFFECT + "raise dataflow.UsageError('only for C')", "5:9", "error: only for C"),
    (DOMAIN + JOIN + "    bottom = 0", "2:1", "has no top"),
    (DOMAIN + "    bottom, top = 0, 2", "2:1", "must define join"),
    (DOMAIN + JOIN + "    bottom, top = 0, 2\n    def add(s, a, b): max(a, b)", "7:5", "without returning"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "place", "cause"), BROKEN)
def test_a_fault_is_reported_where_it_is(tmp_path, text, place, cause):
    (tmp_path / "my.py").write_text(f"import dataflow\n{text}\n", "utf-8")
    done = dataflow("run", f"{tmp_path}/my.py:A", "-", text=PROGRAM)
    assert done.exit_code == 2
    assert done.stderr.startswith(f"{tmp_path}/my.py:{place}")
    assert cause in done.stderr.splitlines()[0]


def test_a_missing_file():
    assert (
        dataflow("run", "gone.py:A", "-", text=PROGRAM).stderr == "gone.py: error: no such file\n"
    )


def test_an_effect_may_return_none_on_purpose(tmp_path):
    text = "import dataflow\n" + SETS + EFFECT + "return None if edge.source == 2 else value"
    text += "\n    lattice = dataflow.Lift(lattice)\n    def boundary(self): return frozenset()"
    (tmp_path / "my.py").write_text(text)
    assert values(f"{tmp_path}/my.py:A", "skip; skip") == [[], [], None]


def test_the_library_checks_an_instance_and_lets_its_exceptions_through():
    class Letters(library.GenKill):
        def gen(self, edge):
            return edge.action.variable

    with pytest.raises(library.UsageError, match=r"test_loading\.py:\d+:9: .*not a collection"):
        library.solve(library.parse("abc := 1").main, Letters())
    with pytest.raises(AttributeError):
        library.solve(library.parse("skip").main, Letters())


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder into which pip has installed a package with one good and three bad plug-ins."""
    pytest.importorskip("pip")
    folder = tmp_path_factory.mktemp("package")
    info = "tiny-1.0.dist-info"
    files = {
        "tiny/__init__.py": ASSIGNED,
        "tiny/bad.py": "\nraise ValueError('no luck')\n",
        f"{info}/METADATA": "Metadata-Version: 2.1\nName: tiny\nVersion: 1.0\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/RECORD": "",
        f"{info}/entry_points.txt": textwrap.dedent("""\
            [dataflow.analyses]
            touched = tiny:Assigned
            raising = tiny.bad:A
            misnamed = tiny:Nothing
            absent = not_installed:A
            liveness = tiny:Assigned
            """),
    }
    wheel = folder / "tiny-1.0-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-deps"]
    subprocess.run([*pip, "--target", folder / "site", wheel], check=True, capture_output=True)
    return folder / "site"


def test_an_installed_plug_in_runs_by_its_name(site):
    done = command("run", "touched", SAMPLES / "factorial.imp", "-f", "json", path=[site])
    printed = json.loads(done.stdout)
    assert printed["analysis"] == "touched"
    assert printed["functions"][0]["points"][-1]["value"] == ["x", "y"]


def test_the_list_survives_broken_plug_ins(site):
    done = command("list", "-f", "json", path=[site])
    listed = {each["name"]: each for each in json.loads(done.stdout)["analyses"]}
    built_in = {each["name"]: each for each in dataflow_json("list")["analyses"]}
    assert done.returncode == 0
    assert listed.pop("touched")["summary"] == "Assigned on some path."
    assert listed == built_in
    assert done.stderr.count("is broken") == 3
    assert "bad.py:2:1: error: ValueError: no luck" in done.stderr


def test_a_built_in_analysis_imports_nothing_for_plug_ins():
    script = (
        "import dataflow, sys; dataflow.solve(dataflow.parse('x := 1').main, 'liveness');"
        "print({'networkx', 'importlib.metadata', 'dataflow.plugins.loading'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "set()\n"


def test_every_exported_name_exists():
    assert all(getattr(library, name) is not None for name in dir(library))
