from dataclasses import replace
from functools import partial
from typing import Annotated

from typer import Option

from dataflow.cli.shared.arguments import OneProgram
from dataflow.cli.shared.batch import for_each_file
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.reading import Inlining, Reading
from dataflow.render.views.structure.slices import SliceView
from dataflow.structure.slicing import slices
from dataflow_frontend.ir.program import Program


def slice(
    files: OneProgram,
    *,
    at: Annotated[
        str, Option(metavar="POINT", help="A number, a label or exit; f:3 is a point of f.")
    ] = "exit",
    variable: Annotated[
        list[str] | None,
        Option(metavar="x,y", help="By default, those that the statement at the point reads."),
    ] = None,
    inlining: Inlining,
    output: Output,
    reading: Reading,
) -> int:
    """Print the part of a program that decides a variable at a point.

    A slice of IMP is a program, and gives the variable the same values there for the same inputs.
    Of C and Bril it is the lines that matter. The table tells why each statement stays.

    Formats: source, table, json, markdown, latex, csv, dot, svg, png, pdf.

    \b
    Examples:
      dataflow slice prog.imp --at exit --variable sum
      dataflow slice prog.c --at f:3 --variable x --format table
    """
    if output.format is None and output.choose(SliceView).name == "table":
        output = replace(output, format="source")  # part.txt is a program too
    work = partial(_slice, at, ",".join(variable or ()), reading, inlining)
    return for_each_file(files, work, SliceView, reading, output)


def _slice(
    at: str, variables: str, reading: Reading, inlining: Inlining, program: Program
) -> SliceView:
    if reading.function is not None and not at.partition(":")[2]:
        at = f"{reading.function}:{at}"
    return SliceView(slices.slice(inlining.graphs(program), at, variables))
