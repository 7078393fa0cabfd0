"""`dataflow check` beside Frama-C Eva on public sets of C programs.

python -m benchmarks.verification CODE2INV_CLONE LINEARARBITRARY_CLONE [--no-eva]
"""

import json
import re
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.measuring import DATAFLOW, cost, machine

# Code2Inv does not label its programs, and one of VeriMAP's labels is wrong.
CODE2INV_UNSAFE = {"26", "27", "31", "32", "61", "62", "72", "75", "106"}
MISLABELLED_UNSAFE = "TRACER-testloop5-unsafe"

WITHOUT_POLYHEDRA = (
    sys.executable,
    "-c",
    "import sys; sys.modules['ppl'] = None; import dataflow.__main__",
)

EVA = (
    "frama-c -eva -eva-precision 7 -eva-domains octagon,equality,gauges,symbolic-locations,sign "
    "-eva-partition-history 2 -eva-min-loop-unroll 2 -eva-no-print -eva-no-show-progress"
)
EVA_SECONDS = 10
# Assertions become branches to a call that Eva prints if it is reached.
EVA_PRELUDE = """
#define __VERIFIER_error() Frama_C_show_each_failure()
void Frama_C_show_each_failure();
"""
EVA_ASSUME = "void __VERIFIER_assume(int c) { if (!c) while (1); }\n"
EVA_CODE2INV = """
#define assert(e) if (!(e)) Frama_C_show_each_failure(); else
#define assume(e) if (!(e)) while (1); else
"""


def is_unsafe(path: Path) -> bool:
    if path.name.startswith(MISLABELLED_UNSAFE):
        return False
    return path.stem in CODE2INV_UNSAFE or bool(re.search(r"false-unreach|_false\.c", path.name))


def label(path: Path) -> str:
    return "unsafe" if is_unsafe(path) else "safe"


def ours(paths: list[Path], command: tuple[str, ...] = DATAFLOW) -> tuple[dict[Path, str], float]:
    run = cost([*command, "check", *paths, "--checks", "assertion", "--format", "json"])
    reports = map(json.loads, run.output.splitlines())
    return {Path(r["path"]): r.get("verdict", "unreadable") for r in reports}, run.cpu_seconds


def for_eva(path: Path) -> str:
    """Eva stops at a read before assignment, so such locals get an unknown value."""
    text = path.read_text(errors="replace")
    text = re.sub(r'#include "assert.h"', lambda _: (path.parent / "assert.h").read_text(), text)
    text = re.sub(r"(?m)^.*void\s+__VERIFIER_error.*$|^# \d.*$|(?s:/\*.*?\*/)|//.*", "", text)

    def initialise(declaration: re.Match[str]) -> str:
        parts = (p if "=" in p else f"{p} = any_value" for p in declaration[2].split(","))
        return f"{declaration[1]}{','.join(parts)};"

    depth, pieces = 0, []
    for piece in re.split(r"([{}])", text):
        depth += (piece == "{") - (piece == "}")
        pieces.append(re.sub(r"(\bint\s+)([\w\s,=+*-]+);", initialise, piece) if depth else piece)
    prelude = EVA_PRELUDE + "volatile int any_value;\n"
    if "__VERIFIER" not in text:
        prelude += EVA_CODE2INV
    elif not re.search(r"__VERIFIER_assume\s*\([^)]*\)\s*\{", text):
        prelude += EVA_ASSUME
    return prelude + "".join(pieces)


def eva(paths: list[Path]) -> tuple[set[Path], float]:
    proved, seconds = set(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "program.c"
        for path in paths:
            copy.write_text(for_eva(path))
            run = cost(["prlimit", f"--cpu={EVA_SECONDS}", *EVA.split(), copy])
            seconds += run.cpu_seconds
            if run.status == 0 and "Frama_C_show_each_failure:" not in run.output:
                proved.add(path)
    return proved, seconds


def main(code2inv: str, linear_arbitrary: str, *flags: str) -> None:
    sets = {
        "Code2Inv": Path(code2inv).glob("benchmarks/C_instances/c/[0-9]*.c"),
        "SV-COMP loops": Path(linear_arbitrary).glob("test/c/loops/*/*.c"),
        "VeriMAP": Path(linear_arbitrary).glob("test/c/VeriMAP/*.c"),
        "Recursions": Path(linear_arbitrary).glob("test/c/recursions/*/*unreach-call*.c"),
    }
    print(machine())
    columns = [
        "Set",
        "Safe, unsafe",
        "Proved",
        "Refuted",
        "Wrong",
        "A process a file",
        "One process",
    ]
    print("|", " | ".join([*columns, "Eva proves", "Eva's time"]), "|\n" + "|---" * 9 + "|")
    remarks = []
    for name, paths in sets.items():
        verdicts, seconds = ours(sorted(paths))
        tally = Counter((is_unsafe(path), verdict) for path, verdict in verdicts.items())
        unsafe = sum(map(is_unsafe, verdicts))
        cells = [
            name,
            f"{len(verdicts) - unsafe}, {unsafe}",
            tally[False, "safe"],
            tally[True, "unsafe"],
        ]
        cells += [tally[False, "unsafe"] + tally[True, "safe"]]
        cells += [f"{sum(ours([path])[1] for path in verdicts):.0f} s", f"{seconds:.1f} s"]
        if "--no-eva" not in flags and shutil.which("frama-c"):
            proved, seconds = eva(list(verdicts))
            cells += [sum(not is_unsafe(path) for path in proved), f"{seconds:.0f} s"]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
        remarks += [f"{v}: {p.name}" for p, v in verdicts.items() if v != label(p)]
        plain, _ = ours(sorted(verdicts), WITHOUT_POLYHEDRA)
        right = Counter(v for p, v in plain.items() if v == label(p))
        remarks.append(f"{name}, no polyhedra: {right['safe']} proved, {right['unsafe']} refuted")
    print(*remarks, sep="\n")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
