import sys
from typing import Annotated, Any

from typer import Argument, Option

from dataflow.cli.shared.arguments import AnalysisName
from dataflow.cli.shared.files import expand_folders, linked_source, protect_inputs
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.progress import Progress
from dataflow.cli.shared.reading import Reading
from dataflow.core.errors import UsageError
from dataflow.lattices.operator_tables import operator_table
from dataflow.plugins.registry import find_analysis
from dataflow.render.views.lattices import OperatorsView
from dataflow.render.views.laws import LawsView


def laws(
    analysis: AnalysisName,
    files: Annotated[
        list[str] | None,
        Argument(metavar="FILE", help="Programs or folders to try after the generated ones."),
    ] = None,
    *,
    cases: Annotated[
        int, Option(metavar="N", min=1, help="Try each law on about this many cases.")
    ] = 1000,
    seed: Annotated[int, Option(metavar="N", help="Another seed gives other cases.")] = 0,
    in_full: Annotated[
        bool, Option("--all", help="List every law and operator, not just what fails.")
    ] = False,
    table: Annotated[
        list[str] | None,
        Option(
            metavar="OPERATOR",
            help="Only show a value domain's table of + - * / % neg == != < <= > >= join or meet.",
        ),
    ] = None,
    output: Output,
    reading: Reading,
) -> int:
    """Try the lattice laws, monotonicity, distributivity and soundness.

    Each law that fails gets a small counterexample. The exit status is 1 if a law is broken;
    not being distributive, best or complete is only a finding.

    Formats: table, json, markdown, latex, csv.

    \b
    Examples:
      dataflow laws constant-propagation
      dataflow laws mine.py:Parity prog.imp --cases 5000 --seed 1
      dataflow laws signs --table '*'
    """
    from dataflow.laws.checking import check_laws

    if table:
        if files:
            raise UsageError("--table reads no program; quote the operator, as in --table '*'")
        return output.show(_operators(analysis, table))
    chosen = output.choose(LawsView)  # a bad format is reported before the search, not after it
    paths = expand_folders(files or [], reading.language)
    protect_inputs(paths, output.path)
    programs: list[Any] = []
    for group in reading.programs_of(paths):
        program = reading.read(linked_source(group, takes_folders=True))
        for warning in program.warnings:
            print(warning, file=sys.stderr)
        programs += [program] if reading.function is None else reading.functions(program)
    with Progress(1, wanted=True):
        report = check_laws(analysis, programs=programs, cases=cases, seed=seed)
    return output.show(LawsView(report, in_full or chosen.name == "csv"))


def _operators(name: str, operators: list[str]) -> OperatorsView:
    analysis = find_analysis(name)
    domain: Any = getattr(getattr(analysis, "domain", None), "values", analysis)
    return OperatorsView(analysis.name, [operator_table(domain, each) for each in operators])
