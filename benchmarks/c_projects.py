"""Reading real C: liveness of every function, beside a bare walk over libclang's tree.

python -m benchmarks.c_projects LUA_CLONE ZLIB_CLONE CJSON_CLONE

The clones are of lua/lua, madler/zlib and DaveGamble/cJSON.
"""

import json
import sys
from pathlib import Path

from benchmarks.measuring import DATAFLOW, cost, in_turns, machine

BARE_WALK = """
import sys
from clang.cindex import Index

index = Index.create()
for path in sys.argv[1:]:
    kinds = [cursor.kind for cursor in index.parse(path).cursor.walk_preorder()]
"""


def timed(command: list[str | Path]) -> tuple[float, str]:
    """The processor's time, with that of clang's own processes, and the output."""
    run = cost(command)
    return run.cpu_seconds, run.output


def row(name: str, paths: list[Path]) -> str:
    command = [*DATAFLOW, "run", "liveness", *paths, "--format", "json"]
    both = ([sys.executable, "-c", BARE_WALK, *paths], [*command, "--calls", "separate"])
    (bare, _), (separate, output) = in_turns(timed, both, 3)
    default, _ = timed(command)
    reports = [each for each in map(json.loads, output.splitlines()) if "error" not in each]
    functions = sum(len(report["functions"]) for report in reports)
    times = (f"{seconds:.1f} s, {seconds / bare:.1f}×" for seconds in (separate, default))
    cells = [name, f"{len(reports)} of {len(paths)}", f"{functions:,}", f"{bare:.1f} s", *times]
    return f"| {' | '.join(cells)} |"


def main(lua: Path, zlib: Path, cjson: Path) -> None:
    print(machine())
    print("| Project | Files read | Functions | Bare walk | `--calls separate` | Inlined |")
    print("|---|---|---|---|---|---|")
    print(row("Lua", sorted(lua.glob("*.c"))), flush=True)
    print(row("zlib", sorted(zlib.glob("*.c"))), flush=True)
    print(row("cJSON", [cjson / "cJSON.c"]))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
