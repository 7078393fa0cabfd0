import json
import os
import signal
import subprocess
import sys

import pytest

from tests.support.command import ROOT, SAMPLES, dataflow

# Misbehaves according to the name of a variable in the program.
MOODY = """
import os, signal, time
import dataflow

class Moody(dataflow.GenKill):
    def gen(self, edge):
        if "crash" in edge.defines:
            os.kill(os.getpid(), signal.SIGKILL)
        if "hang" in edge.defines:
            open(os.environ["HANGING"], "w").close()
            time.sleep(600)
        return edge.defines
"""
MAIN = "from dataflow.cli.main import main; main()"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "moody.py").write_text(MOODY)
    monkeypatch.setenv("HANGING", os.devnull)
    monkeypatch.chdir(tmp_path)

    def write(*names):
        for number, name in enumerate(names):
            (tmp_path / f"{number}.imp").write_text(f"{name} := 1")
        return tmp_path

    return write


def errors(output):
    return [json.loads(line).get("error", {}).get("message") for line in output.splitlines()]


def test_a_folder_stands_for_its_programs_in_order(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("p10.imp", "p9.imp", "sub/q.imp", "notes.txt", ".hidden.imp"):
        (tmp_path / name).write_text("skip")
    lines = dataflow("cfg", tmp_path, "-f", "json").stdout.splitlines()
    assert [os.path.relpath(json.loads(line)["path"], tmp_path) for line in lines] == [
        "p9.imp",
        "p10.imp",
        "sub/q.imp",
    ]


def test_a_folder_without_programs_says_so(tmp_path):
    assert "holds no program" in dataflow("cfg", tmp_path).stderr


@pytest.mark.parametrize(
    ("analysis", "output_format"),
    [("liveness", "table"), ("intervals", "json"), ("liveness", "csv")],
)
def test_jobs_change_no_byte(analysis, output_format):
    files = [SAMPLES / "procedures", SAMPLES / "sum.c", SAMPLES / "sum.bril", "missing.imp"]
    arguments = ["run", analysis, *files, "--format", output_format]
    alone, together = dataflow(*arguments), dataflow(*arguments, "--jobs", 3)
    assert (alone.stdout, alone.stderr, alone.exit_code) == (
        together.stdout,
        together.stderr,
        together.exit_code,
    )


def test_spawned_jobs_change_no_byte(folder, spawning):
    arguments = ["run", "moody.py:Moody", folder("a", "b", "1"), SAMPLES / "sum.c"]
    alone, together = dataflow(*arguments), dataflow(*arguments, "--jobs", 2)
    assert (alone.stdout, alone.stderr) == (together.stdout, together.stderr)


def test_a_crash_or_a_timeout_costs_only_its_own_file(folder, start_method):
    arguments = ["run", "moody.py:Moody", folder("a", "crash", "hang", "b"), "-j", 2, "-f", "json"]
    # On a busy machine the first limits may be too short for the other files too.
    for limit in (2, 10, 100):
        result = dataflow(*arguments, "--timeout", limit)
        if result.stdout.count("not finished") <= 1:
            break
    assert errors(result.stdout) == [
        None,
        "the process that worked on this crashed (Killed)",
        f"not finished within the limit of {limit} s",
        None,
    ]
    assert result.exit_code == 2


@pytest.mark.parametrize(("old", "kept"), [(None, "out.json"), ("old", "out.json.partial")])
def test_ctrl_c_keeps_the_finished_results(folder, old, kept, start_method):
    place = folder("a", "b", "hang")
    if old:
        (place / "out.json").write_text(old)
    os.mkfifo(place / "hanging")
    process = subprocess.Popen(
        [
            sys.executable,
            "-c",
            f"import multiprocessing as m; m.set_start_method('{start_method}'); {MAIN}",
            "run",
            "moody.py:Moody",
            ".",
            "--timeout",
            "600",
            "-o",
            "out.json",
        ],
        env=os.environ | {"HANGING": "hanging", "PYTHONPATH": str(ROOT)},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    (place / "hanging").read_text()
    process.send_signal(signal.SIGINT)
    assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert errors((place / kept).read_text()) == [None, None]
    assert not old or (place / "out.json").read_text() == old


def test_a_cluster_needs_no_shared_disk(folder, start_method):
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 1,
        "threads_per_worker": 2,
    }
    place = folder("a", "crash", "b")
    (place / "own").mkdir()
    with distributed.LocalCluster(**local) as cluster:
        if start_method == "spawn":
            with cluster.get_client() as client:
                client.run(
                    exec, "import multiprocessing as m; m.current_process().daemon = False", {}
                )
        # The workers stay where they started, so these relative paths mean nothing to them.
        os.chdir(place / "own")
        for name, text in {
            "m.py": MOODY,
            "h.h": "#define N 3",
            "p.c": '#include "h.h"\nint main() { assert(N == 3); }',
        }.items():
            (place / "own" / name).write_text(text)
        address = ["--scheduler", cluster.scheduler_address, "-f", "json"]
        solved = dataflow("run", "m.py:Moody", *sorted(place.glob("*.imp")), *address)
        checked = dataflow("check", "p.c", *address)
    assert [bool(error) for error in errors(solved.stdout)] == [False, True, False]
    assert json.loads(checked.stdout)["verdict"] == "safe"
