from dataclasses import dataclass
from typing import Annotated, TypeVar, get_args

from typer import Argument, Option

from dataflow.api import solve
from dataflow.cli.shared.files import protect_inputs, source_at
from dataflow.cli.shared.output import Output
from dataflow.core.analysis import Kind
from dataflow.core.errors import UsageError
from dataflow.core.graph import Direction
from dataflow.exercises.exercise import GivenSets
from dataflow.exercises.reading import read_exercise, warnings_of
from dataflow.render.page.data import fits
from dataflow.render.views.results.exercise import ExerciseView
from dataflow.solvers.engine import SOLVERS
from dataflow_frontend.source import SourceError

T = TypeVar("T", bound=str)


@dataclass(frozen=True)
class Problem:
    """The problem, if the file does not say it."""

    forward: Annotated[bool, Option("--forward", help="Facts flow from In to Out (default).")] = (
        False
    )
    backward: Annotated[bool, Option("--backward", help="Facts flow from Out to In.")] = False
    may: Annotated[bool, Option("--may", help="Paths meet by union (default).")] = False
    must: Annotated[bool, Option("--must", help="Paths meet by intersection.")] = False
    boundary: Annotated[
        str | None,
        Option(metavar="a,b|all", help="The facts at the entry or, going backward, at the exits."),
    ] = None

    def one_of(self, *flags: T) -> T | None:
        given = [flag for flag in flags if getattr(self, flag)]
        if len(given) > 1:
            raise UsageError(f"give --{flags[0]} or --{flags[1]}, not both")
        return given[0] if given else None


@dataclass(frozen=True)
class Working:
    """The way to the solution."""

    solver: Annotated[
        str,
        Option(metavar="|".join(SOLVERS), help="By default round-robin, in the order of the file."),
    ] = "round-robin"
    trace: Annotated[bool, Option("--trace", help="Show the solver's rounds or visits too.")] = (
        False
    )
    equations: Annotated[bool, Option("--equations", help="Show the equations too.")] = False


def gen_kill(
    file: Annotated[
        str, Argument(metavar="FILE", help="Blocks as text or CSV; - is standard input.")
    ],
    *,
    problem: Problem,
    working: Working,
    output: Output,
) -> int:
    """Solve an exercise that gives only blocks with their gen and kill sets.

    \b
    FILE is a table with the columns block, successors, gen and kill, or lines such as:
      B1 -> B2        gen = {d1, d2}  kill = {d3}
      B2 -> B2, EXIT  gen = {d3}      kill = {d1}

    Formats: table, json, markdown, latex, csv, html, dot, svg, png, pdf.

    \b
    Examples:
      dataflow gen-kill blocks.csv --trace
      dataflow gen-kill blocks.txt --backward --must -o solution.svg
    """
    chosen = output.choose(ExerciseView)
    if chosen.needs == "drawings" and (working.trace or working.equations):
        raise UsageError(f"a trace or an equation has no {chosen.name} form; try html or table")
    protect_inputs([file], output.path)
    direction, kind = problem.one_of(*get_args(Direction)), problem.one_of(*get_args(Kind))
    try:
        source = source_at(file, takes_folders=False)
        exercise = read_exercise(source, direction, kind, problem.boundary)
    except SourceError as error:
        if output.path is None:
            with output.opened(chosen) as write:
                write(chosen.write_error(error))
        raise
    trace = working.trace or (chosen.needs == "page" and fits(exercise))
    result = solve(exercise, GivenSets(), solver=working.solver, trace=trace)
    view = ExerciseView(exercise, result, working.equations)
    view.messages = list(warnings_of(exercise, source))
    return output.show(view)
