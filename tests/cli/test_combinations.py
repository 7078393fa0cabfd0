"""Every command with every format, language and analysis: it works, or is refused with a reason."""

import json
import re
from functools import cache
from itertools import product

import jsonschema
import pytest

from dataflow.cli.main import COMMANDS
from dataflow.domains.relational.polyhedra import polyhedra_available
from dataflow.plugins.registry import BUILT_IN
from dataflow.render.formats.registry import FORMATS
from dataflow.structure.graphs import KINDS
from tests.support.command import ROOT, SAMPLES, dataflow
from tests.support.programs import CAMPAIGN

PROGRAMS = {"imp": SAMPLES / "average.imp", "c": SAMPLES / "sum.c", "bril": SAMPLES / "sum.bril"}
ANALYSES = [name for name in BUILT_IN if name != "polyhedra" or polyhedra_available()]
ANALYSES += ["signs+octagons", f"{SAMPLES / 'plugins' / 'taint.py'}:Taint"]
TABLES = {"table", "json", "markdown", "latex", "csv"}
PICTURES = {"dot", "svg", "png", "pdf"}
DRAWN = PICTURES | {"source", "html"}
# Each use of a command, with exactly the formats that it has.
USES = {
    "cfg FILE": TABLES | DRAWN,
    "cfg FILE --blocks": TABLES | DRAWN,
    "run liveness FILE": TABLES | DRAWN,
    "run liveness FILE --trace --equations": TABLES | {"html"},
    "run intervals FILE --in-out": TABLES,
    "run liveness FILE --blocks --trace": TABLES | {"html"},
    "run intervals FILE --calls strings --contexts --trace --equations": TABLES | {"html"},
    "run liveness FILE --calls summaries --in-out": TABLES,
    "run intervals FILE --solver round-robin --trace --at exit": TABLES | {"html"},
    "run signs FILE --partition 1 --unroll 1 --split --equations": TABLES | {"html"},
    "run reaching-definitions FILE --blocks": TABLES | DRAWN,
    "run intervals FILE --blocks --partition 1": TABLES | DRAWN,
    "compare constant-propagation FILE --budget 50": TABLES | DRAWN,
    "compare intervals FILE --budget 50 --at exit": TABLES | DRAWN,
    "compare signs FILE --partition 1 --budget 50": TABLES | DRAWN,
    "compare intervals FILE --solvers": TABLES,
    "explain liveness FILE --at 3 --fact sum": TABLES,
    "explain intervals FILE --at 3 --fact sum": TABLES,
    "explain intervals FILE --at 3 --fact sum --unroll 1": TABLES,
    "check FILE --explain": TABLES | {"sarif"},
    "exec FILE --input 3,0 --trace": TABLES,
    **{f"graph {kind} FILE": TABLES | PICTURES for kind in KINDS},
    "graph dominators FILE --blocks": TABLES | PICTURES,
    "graph interference FILE --registers 1": TABLES | PICTURES,
    "cfg FILE --ssa": TABLES | PICTURES,
    "cfg FILE --ssa --blocks": TABLES | PICTURES,
    "run liveness FILE --blocks --equations": TABLES | {"html"},
    "slice FILE --variable sum": TABLES | PICTURES | {"source"},
    "optimize FILE --explain": TABLES | {"source"},
    "laws liveness FILE --cases 5": TABLES,
    "gen-kill EXERCISE": TABLES | DRAWN - {"source"},
    "gen-kill EXERCISE --trace --equations": TABLES | {"html"},
    "list": TABLES,
}
REFUSED = {"imp": (), "c": ("optimize",), "bril": ("optimize", "exec")}
# Each language meets every method of a view. The test of the help tries all formats of a command.
ONE_FOR_EACH_METHOD = {"table", "source", "json", "sarif", "html", "dot"}
USUALLY_TRIED = dict.fromkeys(PROGRAMS, ONE_FOR_EACH_METHOD) | {"imp": {*FORMATS} - {"png", "pdf"}}


def closed(schema):
    """`schema` with no room for fields that it does not describe."""
    if isinstance(schema, list):
        return list(map(closed, schema))
    if not isinstance(schema, dict):
        return schema
    return {key: closed(value) for key, value in schema.items()} | (
        {"additionalProperties": False} if "required" in schema else {}
    )


@cache
def validator(command):
    schema = closed(json.loads((ROOT / "docs" / "schemas" / f"{command}.json").read_text()))
    kind = jsonschema.validators.validator_for(schema)
    kind.check_schema(schema)
    return kind(schema)


def attempt(use, path, output_format):
    files = {"FILE": path, "EXERCISE": SAMPLES / "exercises" / "busy.txt"}
    words = [files.get(word, word) for word in use]
    result = dataflow(*words, "--format", output_format)
    if result.exit_code == 2:
        assert re.search(
            r"error: .*(has no \w+ form|Bril|C\b|no variable|is not a)", result.stderr
        ), result.stderr
    else:
        assert result.stdout_bytes
    if output_format == "json":
        for line in result.stdout.splitlines():
            validator(use[0]).validate(json.loads(line))
    return result.exit_code != 2


@pytest.mark.parametrize("language", PROGRAMS)
@pytest.mark.parametrize("use", USES)
def test_every_format(use, language):
    tried = set(FORMATS) if CAMPAIGN else USUALLY_TRIED[language]
    worked = {name for name in tried if attempt(use.split(), PROGRAMS[language], name)}
    assert worked == (set() if use.startswith(REFUSED[language]) else USES[use] & tried)


@pytest.mark.parametrize("language", PROGRAMS)
@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_analysis(analysis, language):
    """An analysis meets each use in both formats, but only in a campaign in every language too."""
    small = ["--inputs", "0..0"] if analysis == "collecting" else []
    uses = (
        ["run", "--equations"],
        ["run", "--blocks"],
        ["compare", "--budget", 30],
        ["compare", "--solvers"],
    )
    cases = [*product(uses, ("json", "table"))]
    first = (ANALYSES.index(analysis) + [*PROGRAMS].index(language)) % len(PROGRAMS)
    for (command, *options), output_format in cases if CAMPAIGN else cases[first :: len(PROGRAMS)]:
        assert attempt(
            [command, analysis, "FILE", *options, *small], PROGRAMS[language], output_format
        )


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_and_lists_the_formats_that_work(command):
    text = " ".join(dataflow(command, "--help").stdout.split())
    use = next(use for use in USES if use.startswith(command)).split()
    assert re.search(f"Examples?: dataflow {command}", text)
    listed = re.search(r"Formats: ([^.]*)\.", text)[1].split(", ")
    assert set(listed) == {name for name in FORMATS if attempt(use, PROGRAMS["imp"], name)}
