from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from typer import Option

from dataflow.cli.shared.arguments import AnalysisName, At, Files
from dataflow.cli.shared.batch import Batch, for_each_file
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.reading import Reading
from dataflow.cli.shared.solving import ALL_CALLS, Solving
from dataflow.core.errors import UsageError
from dataflow.interprocedural.comparison import compare_program
from dataflow.interprocedural.result import ProgramResult
from dataflow.interprocedural.solving import solve_program
from dataflow.render.views.comparisons.calls import CallComparisonView
from dataflow.render.views.comparisons.mop import ComparisonView
from dataflow.render.views.comparisons.solvers import SolverComparisonView
from dataflow.render.views.view import View
from dataflow.solvers.solver_comparison import compare_solvers
from dataflow.solvers.system import DEFAULT_BUDGET, Settings
from dataflow_frontend.ir.program import Program


def compare(
    analysis: AnalysisName,
    files: Files,
    *,
    at: At = None,
    budget: Annotated[
        int,
        Option(metavar="N", min=0, help="Cut the search over paths off after this many values."),
    ] = DEFAULT_BUDGET,
    solvers: Annotated[
        bool, Option("--solvers", help="Compare the work of the four solvers instead.")
    ] = False,
    output: Output,
    reading: Reading,
    solving: Solving,
    batch: Batch,
) -> int:
    """Set the merge over all paths (MOP) beside the fixpoint (MFP).

    With procedures, the paths are the valid ones, whose returns match their calls. --calls all sets
    the ways to treat calls beside each other instead.

    Formats: table, source, json, markdown, latex, csv, html, dot, svg, png, pdf.
    With --solvers or --calls all: table, json, markdown, latex, csv.

    \b
    Examples:
      dataflow compare constant-propagation prog.imp
      dataflow compare intervals prog.imp -o gap.html
      dataflow compare constant-propagation prog.imp --calls all
      dataflow compare --solvers liveness prog.imp
    """
    solving.analysis(analysis)  # a bad name or option is reported once, not for each file
    reading = reading.for_calls("summaries" if solving.calls == ALL_CALLS else solving.way)
    view: type[View] = ComparisonView
    work = partial(_compare, analysis, reading, solving, budget, at)
    if solvers:
        if solving.solver is not None or at is not None:
            raise UsageError("--solvers compares whole runs, so it takes neither --solver nor --at")
        if solving.calls == ALL_CALLS:
            raise UsageError("--solvers and --calls all are two comparisons; choose one")
        view, work = SolverComparisonView, partial(_compare_solvers, analysis, reading, solving)
    elif solving.calls == ALL_CALLS:
        view, work = CallComparisonView, partial(_compare_calls, analysis, reading, solving, at)
    return for_each_file(files, work, view, reading, output, batch)


def _compare(
    name: str, reading: Reading, solving: Solving, budget: int, at: str | None, program: Program
) -> View:
    graphs = solving.graphs(program)
    places = reading.places(graphs, at)
    whole = compare_program(solving.solve(name, program, list(places)), budget)
    chosen = [whole[f] if point is None else whole[f].only(point) for f, point in places.items()]
    return ComparisonView(graphs, chosen)


def _compare_solvers(name: str, reading: Reading, solving: Solving, program: Program) -> View:
    graphs = solving.graphs(program)
    functions, analysis = reading.functions(graphs), solving.analysis(name)

    def solve(solver: str | None) -> ProgramResult[Any]:
        settings = Settings(**solving.settings | {"solver": solver})
        only = [cfg.name for cfg in functions]
        return solve_program(program, analysis, settings, solving.calls, solving.call_depth, only)

    with solving.located(graphs):
        runs = compare_solvers(solve)
    return SolverComparisonView(graphs, analysis.name, {cfg: runs[cfg.name] for cfg in functions})


def _compare_calls(
    name: str, reading: Reading, solving: Solving, at: str | None, program: Program
) -> View:
    depths = sorted({0, 1, 1 if solving.call_depth is None else solving.call_depth})
    ways: dict[str, tuple[str, int | None]] = {"separate": ("separate", None)}
    ways |= {f"strings {depth}": ("strings", depth) for depth in depths}
    ways |= {way: (way, None) for way in ("summaries", "inline")}
    results = {
        title: replace(solving, calls=calls, call_depth=depth).solve(name, program)
        for title, (calls, depth) in ways.items()
    }
    graphs = results["summaries"].program
    points = {
        graphs.functions[f]: graphs.functions[f].points if point is None else [point]
        for f, point in reading.places(graphs, at).items()
    }
    return CallComparisonView(graphs, points, results)
