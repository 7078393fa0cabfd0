from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated

from typer import Argument, Option

from dataflow.cli.shared.batch import for_each_file
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.reading import Reading
from dataflow.render.views.optimization import OptimizationView, OptimizedProgramView
from dataflow_frontend.ir.program import Program
from dataflow_frontend.languages import language_of


@dataclass(frozen=True)
class _ReadingWithoutC(Reading):
    """How to read a program, and what holds at its two ends."""

    include_dirs: None = field(default=None, init=False)
    defines: None = field(default=None, init=False)
    compile_commands: None = field(default=None, init=False)
    link: bool = field(default=False, init=False)
    original_lines: bool = field(default=False, init=False)


def optimize(
    file: Annotated[str, Argument(metavar="FILE", help="A program; - is standard input.")],
    *,
    passes: Annotated[
        str, Option(metavar="NAME,NAME", help="Only these of the passes listed above.")
    ] = "all",
    explain: Annotated[
        bool, Option("--explain", help="List each change with its line and the fact behind it.")
    ] = False,
    diff: Annotated[
        bool, Option("--diff", help="Show before and after in the place of the program.")
    ] = False,
    output: Output,
    reading: _ReadingWithoutC,
) -> int:
    """Print a program that does the same with less work.

    Reads IMP and three-address code. Outputs, inputs, stores, failures and endless loops are kept,
    and the final values of --live-out: by default all variables if there is no output, else none.

    Passes, which `all` stands for: branches, constants, subexpressions, copies, dead-assignments,
    loop-invariants, partial-redundancy. Only if named: strength-reduction, registers.

    Formats: source, table, json, markdown, latex, csv.

    \b
    Examples:
      dataflow optimize prog.imp --explain
      dataflow optimize prog.imp --passes constants,dead-assignments --diff
      dataflow optimize prog.imp --passes all,strength-reduction
      dataflow optimize prog.imp --live-out x,y -o prog.imp
    """
    from dataflow.optimizer.driver import check_language, find_passes

    check_language(language_of(file, reading.language))
    work = partial(_optimize, find_passes(passes), reading, explain, diff)
    if output.format is None and output.choose(OptimizationView).name == "table":
        output = replace(output, format="source")  # prog.txt is a program too
    is_program = output.choose(OptimizationView).name == "source" and not diff
    view = OptimizedProgramView if is_program else OptimizationView
    return for_each_file([file], work, view, reading, output)


def _optimize(
    passes: list[str], reading: Reading, explain: bool, diff: bool, program: Program
) -> OptimizationView:
    from dataflow.optimizer.driver import optimize

    reading.functions(program)  # a wrong --function is an error, as in the other commands
    result = optimize(program, passes, live_out=reading.live_out)
    return OptimizationView(result, explain, diff)
