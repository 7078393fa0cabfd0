"""Every benchmark, one after another, in about three quarters of an hour.

python -m benchmarks FOLDER

FOLDER holds your clones of the repositories that the benchmarks name, each under its own name.
A benchmark whose clones are missing is left out.
"""

import subprocess
import sys
import time
from pathlib import Path


def commands(folder: Path) -> list[list[str | Path]]:
    return [
        ["benchmarks.speed"],
        ["benchmarks.procedures", "liveness", "intervals"],
        ["benchmarks.domains"],
        ["benchmarks.structure", "10000", "100000"],
        ["benchmarks.optimizer"],
        ["benchmarks.optimizer", "100000", "--shape", "shifting loop", "--shape", "code motion"],
        ["benchmarks.c_projects", folder / "lua", folder / "zlib", folder / "cJSON"],
        ["benchmarks.verification", folder / "code2inv", folder / "LinearArbitrary-SeaHorn"],
        ["benchmarks.memory", folder / "ikos", folder / "ba-thesis-benchmarks"],
        ["benchmarks.polynomials", folder / "dig"],
        ["benchmarks.bril_liveness", folder / "bril"],
        ["benchmarks.c_testsuite", folder / "c-testsuite"],
        ["benchmarks.imp_corpus", folder],
        ["tests.frontend.test_c_against_gcc", "1000", "1000"],
        ["tests.interpreter.test_against_sanitizers", "100", "400"],
    ]


def main(folder: Path) -> int:
    failed = False
    for command in commands(folder):
        print(f"\n## {' '.join(map(str, command))}\n", flush=True)
        if missing := [part for part in command if isinstance(part, Path) and not part.is_dir()]:
            print(f"Left out: there is no {missing[0]}.")
            continue
        start = time.perf_counter()
        status = subprocess.call([sys.executable, "-m", *command])
        print(f"\nExit status {status}, after {time.perf_counter() - start:.0f} s.", flush=True)
        failed |= status != 0
    return failed


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1])))
