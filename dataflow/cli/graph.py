from functools import partial
from typing import Annotated, Any

from typer import Argument, Option

from dataflow.cli.shared.arguments import Files
from dataflow.cli.shared.batch import Batch, for_each_file
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.reading import Inlining, Reading
from dataflow.render.views.parts.graphs import points_to_warnings
from dataflow.render.views.view import View
from dataflow_frontend.ir.program import Program


def graph(
    kind: Annotated[str, Argument(metavar="KIND", help="One of the kinds listed above.")],
    files: Files,
    *,
    blocks: Annotated[
        bool, Option("--blocks", help="For the two trees: basic blocks in the place of points.")
    ] = False,
    registers: Annotated[
        int | None,
        Option(metavar="N", min=1, help="For interference: spill what needs more registers."),
    ] = None,
    method: Annotated[
        str | None,
        Option(metavar="NAME", help="For points-to: andersen (the default) or steensgaard."),
    ] = None,
    inlining: Inlining,
    output: Output,
    reading: Reading,
    batch: Batch,
) -> int:
    """Show dominators, dependences, interference, calls or points-to.

    \b
    Kinds:
      dominators       the tree, with frontiers, back edges, natural loops and reducibility
      post-dominators  the tree, with frontiers
      def-use          from each definition to the uses that it reaches
      dependence       data and control dependences
      interference     variables that cannot share a register, and a register for each
      calls            from each function to those that it may call
      points-to        from each pointer to what it may point to, with the constraints

    Formats: table, json, markdown, latex, csv, dot, svg, png, pdf.

    \b
    Examples:
      dataflow graph dominators prog.imp --blocks
      dataflow graph interference prog.c --registers 3 -o registers.svg
    """
    # These import networkx, which `dataflow --help` should not wait for.
    from dataflow.render.views.structure.derived_graphs import DerivedGraphView
    from dataflow.structure.graphs import find_kind

    given = {"blocks": blocks, "registers": registers, "method": method}
    options = {name: value for name, value in given.items() if value}
    find_kind(kind, *options)
    work = partial(_derive, kind, options, reading, inlining)
    return for_each_file(files, work, DerivedGraphView, reading, output, batch)


def _derive(
    kind: str, options: dict[str, Any], reading: Reading, inlining: Inlining, program: Program
) -> View:
    from dataflow.render.views.structure.derived_graphs import DerivedGraphView
    from dataflow.structure.graphs import KINDS, graph

    program = inlining.graphs(program)
    functions = reading.functions(program)
    subjects = [program] if KINDS[kind].whole_program else functions
    view = DerivedGraphView(program, [graph(subject, kind, **options) for subject in subjects])
    if kind == "points-to":
        view.messages = points_to_warnings(program)
    return view
