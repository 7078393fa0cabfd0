from functools import partial
from typing import Annotated

from typer import Option

from dataflow.cli.shared.arguments import Files
from dataflow.cli.shared.batch import Batch, for_each_file
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.reading import Inlining, Reading
from dataflow.render.views.results.blocks import BlocksView
from dataflow.render.views.structure.cfg import CfgView
from dataflow.render.views.view import View
from dataflow_frontend.ir.program import Program


def cfg(
    files: Files,
    *,
    blocks: Annotated[
        bool, Option("--blocks", help="Show basic blocks and their leaders.")
    ] = False,
    ssa: Annotated[
        bool, Option("--ssa", help="Show pruned SSA form, with the reason for each φ.")
    ] = False,
    inlining: Inlining,
    output: Output,
    reading: Reading,
    batch: Batch,
) -> int:
    """Show the control-flow graph of a program.

    Formats: table, source, json, markdown, latex, csv, html, dot, svg, png, pdf.
    With --ssa: all but source and html.

    \b
    Examples:
      dataflow cfg prog.imp
      dataflow cfg prog.imp -o cfg.png
      dataflow cfg prog.c --calls separate -o functions.svg
    """
    reading = reading.for_calls(inlining.calls)
    if ssa:
        from dataflow.render.views.structure.ssa import SSAView

        work = partial(_ssa, reading, inlining, blocks)
        return for_each_file(files, work, SSAView, reading, output, batch)
    view = BlocksView if blocks else CfgView
    return for_each_file(
        files, partial(_graphs, view, reading, inlining), view, reading, output, batch
    )


def _graphs(
    view: type[CfgView | BlocksView], reading: Reading, inlining: Inlining, program: Program
) -> CfgView | BlocksView:
    graphs = inlining.graphs(program)
    return view(graphs, reading.functions(graphs))


def _ssa(reading: Reading, inlining: Inlining, blocks: bool, program: Program) -> View:
    from dataflow.render.views.structure.ssa import SSAView
    from dataflow.structure.ssa import ssa

    graphs = inlining.graphs(program)
    return SSAView(graphs, list(map(ssa, reading.functions(graphs))), blocks)
