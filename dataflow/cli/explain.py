from functools import partial
from typing import Annotated

from typer import Option

from dataflow.cli.shared.arguments import AnalysisName, OneProgram
from dataflow.cli.shared.batch import for_each_file
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.reading import Reading
from dataflow.cli.shared.solving import Solving
from dataflow.render.views.view import View
from dataflow.structure.point_names import find_points
from dataflow_frontend.ir.program import Program


def explain(
    analysis: AnalysisName,
    files: OneProgram,
    *,
    at: Annotated[
        str | None,
        Option(
            metavar="POINT",
            help="A number, a label, or f:3 in f; by default exit, or going backward entry.",
        ),
    ] = None,
    fact: Annotated[
        str,
        Option("--fact", metavar="FACT", help="A fact as `run` shows it; for numbers, a variable."),
    ] = "",
    output: Output,
    reading: Reading,
    solving: Solving,
) -> int:
    """Tell why a fact holds or fails at a point, or how a variable got its value.

    Formats: table, json, markdown, latex, csv.

    \b
    Examples:
      dataflow explain liveness prog.imp --at 2 --fact y
      dataflow explain available-expressions prog.imp --at exit --fact 't := a + b'
      dataflow explain intervals prog.imp --at exit --fact i
    """
    from dataflow.render.views.results.explanation import ExplanationView

    far_end = "exit" if solving.analysis(analysis).direction == "forward" else "entry"
    for_scripts = output.choose(ExplanationView).name == "json"
    work = partial(
        _explain, analysis, reading, solving, far_end if at is None else at, fact, for_scripts
    )
    return for_each_file(files, work, ExplanationView, reading, output)


def _explain(
    name: str,
    reading: Reading,
    solving: Solving,
    at: str,
    fact: str,
    ids_first: bool,
    program: Program,
) -> View:
    from dataflow.explanation.explaining import explain_point
    from dataflow.render.views.results.explanation import ExplanationView

    graphs = solving.graphs(program)
    ((function, point),) = find_points(graphs, [reading.one_function(graphs)], at).items()
    solve = partial(solving.solve, name, program, [function])
    cfg = graphs.functions[function]
    explanation = explain_point(solve, solving.analysis(name), cfg, point, fact, ids_first)
    return ExplanationView(graphs, explanation)
