"""`make bench`: the tables of docs/speed.md, each figure beside its peer from the same run."""

import compileall
import shutil
import sys
import tempfile
import time
from pathlib import Path

import dataflow
import dataflow_frontend
from benchmarks.measuring import DATAFLOW, Cost, cost, in_turns, machine
from benchmarks.programs import c_program, imp_program, nested_loops
from dataflow.solvers.engine import SOLVERS

SIZES = (1_000, 10_000, 100_000)
ANALYSES = (
    "liveness",
    "true-liveness",
    "available-expressions",
    "available-subexpressions",
    "very-busy-expressions",
    "reaching-definitions",
    "copy-propagation",
    "constant-propagation",
    "intervals",
)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def succeeding(command: list[str | Path], repeats: int) -> Cost:
    run = cost(command, repeats)
    if run.status:
        sys.exit(f"failed with status {run.status}: {' '.join(map(str, command))}")
    return run


def at_exit(analysis: str, path: Path, repeats: int) -> Cost:
    return succeeding([*DATAFLOW, "run", analysis, path, "--at", "exit"], repeats)


def whole_commands(files: dict[int, Path]) -> None:
    table("Whole command, `--at exit`", "Analysis", *(f"{n:,}" for n in SIZES), "× bare parse")
    repeats = {size: 1 if size == SIZES[-1] else 3 for size in SIZES}
    bare = [
        succeeding([sys.executable, "-m", "benchmarks.bare_lark", files[n]], repeats[n])
        for n in SIZES
    ]
    rows = {"bare lark parse": bare}
    for name in ("bare lark parse", *ANALYSES):
        runs = rows.get(name) or [at_exit(name, files[n], repeats[n]) for n in SIZES]
        cells = (f"{run.seconds:.2f} s, {run.megabytes:.0f} MB" for run in runs)
        row(name, *cells, f"{runs[-1].seconds / bare[-1].seconds:.1f}")


def beside_peers(files: dict[int, Path], folder: Path) -> None:
    table("Beside peers", "Work", "dataflow", "Peer", "Peer ÷ dataflow")

    def compare(work: str, ours: float, peer: str, theirs: float) -> None:
        row(work, f"{ours:.3f} s", f"{peer}: {theirs:.3f} s", f"{theirs / ours:.2f}")

    timing = succeeding([sys.executable, "-m", "benchmarks.mypyc_liveness", files[SIZES[-1]]], 1)
    ours_paused, theirs_paused, ours, theirs = map(float, timing.output.split())
    solving = f"Solving liveness, {SIZES[-1]:,} statements"
    compare(f"{solving}, garbage collector paused", ours_paused, "mypyc", theirs_paused)
    compare("The same, each as it comes", ours, "mypyc", theirs)

    if shutil.which("frama-c"):
        (folder / "small.c").write_text(c_program(SIZES[0]))
        eva = succeeding(["frama-c", "-eva", folder / "small.c"], 1)
        ours = at_exit("intervals", files[SIZES[0]], 5).seconds
        compare(f"`run intervals`, {SIZES[0]:,} statements", ours, "Frama-C Eva", eva.seconds)
    else:
        row("`run intervals`", "", "Frama-C is not installed", "")

    (folder / "ten.imp").write_text(imp_program(10))
    both: list[list[str | Path]] = [
        [*DATAFLOW, "run", "liveness", folder / "ten.imp"],
        [sys.executable, "-c", "import typer, lark"],
    ]
    ours, imports = in_turns(lambda command: succeeding(command, 1).seconds, both, 50)
    compare("`run liveness`, ten statements", ours, "`import typer, lark`", imports)


def deep_loops() -> None:
    depths = (10, 20, 30)
    table("Nested loops, `intervals`", "Solver", *(f"{depth} deep" for depth in depths))
    for solver in SOLVERS:
        cells = []
        for depth in depths:
            cfg, start = dataflow.parse(nested_loops(depth)).main, time.perf_counter()
            evaluations = dataflow.solve(cfg, "intervals", solver=solver).stats.evaluations
            cells.append(f"{evaluations:,} evaluations, {time.perf_counter() - start:.2f} s")
        row(solver, *cells)


def main() -> None:
    print(machine())
    # An installed package has its bytecode, and so do the peers.
    for package in (dataflow, dataflow_frontend):
        compileall.compile_dir(package.__path__[0], quiet=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {size: folder / f"{size}.imp" for size in SIZES}
        for size, path in files.items():
            path.write_text(imp_program(size))
        beside_peers(files, folder)
        whole_commands(files)
        result = dataflow.solve(dataflow.load(files[SIZES[1]]).main, "intervals")
        reached = sum(value is not None for value in result.values()) / len(result)
        print(f"\nIntervals find {reached:.1%} of the points of {SIZES[1]:,} statements reachable.")
    deep_loops()


if __name__ == "__main__":
    main()
