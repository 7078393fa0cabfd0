import time
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from dataflow.cli.shared.batch import Batch, for_each_file
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.reading import Reading
from dataflow.core.errors import UsageError
from dataflow.render.views.check import CheckView
from dataflow_frontend.ir.program import Program
from dataflow_frontend.source import Source

if TYPE_CHECKING:
    from dataflow.checker.request import Request


def check(
    files: Annotated[
        list[str] | None,
        Argument(
            metavar="FILE",
            help="Programs or folders; - is standard input. With -p alone, all its C files.",
        ),
    ] = None,
    *,
    context: Context,
    checks: Annotated[
        str,
        Option(
            metavar="KINDS",
            help="Some of assertion, division, bounds, pointer and overflow, or all. Unless "
            "it is given, bounds and pointer count too where a run fails them.",
        ),
    ] = "assertion,division",
    domain: Annotated[
        str | None,
        Option(metavar="NAME", help="Prove only with this numeric analysis, A+B or file.py:Name."),
    ] = None,
    explain: Annotated[
        bool, Option("--explain", help="Show the loop invariants of each proof.")
    ] = False,
    quiet: Annotated[
        bool, Option("--quiet", "-q", help="List only what is violated or unknown.")
    ] = False,
    output: Output,
    reading: Reading,
    batch: Batch,
) -> int:
    """Prove each assertion, division and access, or show a run that fails it.

    Formats: table, json, sarif, markdown, latex, csv. The exit status is 1 unless all is proved.

    \b
    Examples:
      dataflow check prog.c --checks all
      dataflow check prog.imp --assume "n >= 0" --explain
      dataflow check src --jobs 4 -o report.sarif
    """
    from dataflow.checker.request import DEFAULT_TIMEOUT, Request

    if not files and reading.compile_commands:
        from dataflow_frontend.c.project import files_in

        files = files_in(reading.compile_commands)
    if not files:
        raise UsageError("name a FILE to check, or with -p a database that lists C files")
    source = context.get_parameter_source("checks")
    kinds = (
        None
        if source and source.name == "DEFAULT"
        else [kind.strip() for kind in checks.split(",")]
    )
    # The checker keeps to the time limit itself, and reports what it has found by then.
    request = Request.of(kinds, batch.timeout or DEFAULT_TIMEOUT, explain, domain)
    timed = _TimedReading(**vars(reading))
    work = partial(_check, timed, request, quiet, output.path is not None)
    return for_each_file(files, work, CheckView, timed, output, replace(batch, timeout=None))


@dataclass(frozen=True)
class _TimedReading(Reading):
    """Notes when it began on the latest file, since the time limit counts reading."""

    began: list[float] = field(default_factory=list)

    def read(self, source: Source) -> Program:
        self.began[:] = [time.monotonic()]
        return super().read(source)


def _check(
    reading: _TimedReading, request: "Request", quiet: bool, echo: bool, program: Program
) -> CheckView:
    from dataflow.checker.checking import Checker

    if reading.function is not None:
        request = replace(request, entry=reading.one_function(program).name)
    report = Checker(program, request).run(time.monotonic() - reading.began[0])
    given = {
        "--language": reading.language,
        "--function": reading.function,
        "--assume": reading.assume,
    }
    given["--initial"] = None if reading.initial == "any" else reading.initial
    words = [word for pair in given.items() for word in pair if word and pair[1]]
    words = [*reading.project_words(program.source), *words]
    return CheckView(program, report, words, request.explain, quiet, echo)
