from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

from typer import Option

from dataflow.cli.shared.arguments import AnalysisName, At, Files
from dataflow.cli.shared.batch import Batch, for_each_file
from dataflow.cli.shared.option_groups import BAD_USAGE
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.reading import Reading
from dataflow.cli.shared.solving import Solving
from dataflow.core.errors import NotConverged, UsageError
from dataflow.interprocedural.result import ProgramResult
from dataflow.interprocedural.solving import check_calls
from dataflow.render.formats.registry import Format
from dataflow.render.views.parts.focus import Focus
from dataflow.render.views.parts.graphs import points_to_warnings
from dataflow.render.views.results.run import Extras, NotConvergedView, RunView
from dataflow.render.views.view import View
from dataflow_frontend.ir.program import Program
from dataflow_frontend.source import SourceError

_FAINT = "The sets hold the truly live variables. All others are faint."


@dataclass(frozen=True, eq=False, repr=False)
class Showing:
    """What to show."""

    at: At = None
    follow: Annotated[
        str | None, Option(metavar="x,y", help="Only the facts about these variables.")
    ] = None
    hide_initial: Annotated[
        bool, Option("--hide-initial", help="Leave out the x@? facts of reaching definitions.")
    ] = False
    trace: Annotated[bool, Option("--trace", help="Show the solver's rounds or visits too.")] = (
        False
    )
    equations: Annotated[
        bool, Option("--equations", help="Show the inequations too, by edge or by block.")
    ] = False
    in_out: Annotated[
        bool, Option("--in-out", help="Show Gen, Kill, In and Out of each statement.")
    ] = False
    blocks: Annotated[
        bool, Option("--blocks", help="Show Gen, Kill, In and Out of each basic block.")
    ] = False
    contexts: Annotated[
        bool, Option("--contexts", help="Show a function's values for each of its callers apart.")
    ] = False

    @property
    def view(self) -> type[RunView]:
        if not self.blocks:
            return RunView
        from dataflow.render.views.results.blocks import BlockResultView

        return BlockResultView

    @property
    def focus(self) -> Focus:
        return Focus.of(self.follow, self.hide_initial)

    def refuse_what_does_not_fit(self, chosen: Format, solver: str | None) -> None:
        if self.blocks and (self.in_out or self.at is not None):
            raise UsageError("--at and --in-out are about points, so they do not go with --blocks")
        if self.contexts and (self.blocks or self.in_out):
            raise UsageError("--blocks and --in-out join the contexts; leave out --contexts")
        if self.blocks and self.trace and solver not in (None, "round-robin"):
            raise UsageError("only round-robin has rounds over blocks; leave out --solver")
        steps_through = chosen.name == "html" and not self.in_out
        if chosen.needs not in ("document", "json") and not steps_through:
            for flag in ("in_out", "trace", "equations", "contexts"):
                if getattr(self, flag):
                    name = flag.replace("_", "-")
                    others = "table, json, markdown, latex, csv" + ", html" * (not self.in_out)
                    raise UsageError(f"--{name} has no {chosen.name} form; choose from {others}")


def run(
    analysis: AnalysisName,
    files: Files,
    *,
    showing: Showing,
    output: Output,
    reading: Reading,
    solving: Solving,
    batch: Batch,
) -> int:
    """Solve an analysis and show what holds at each point.

    Formats: table, source, json, markdown, latex, csv, html, dot, svg, png, pdf.

    \b
    Examples:
      dataflow run liveness prog.imp
      dataflow run available-expressions prog.imp --solver round-robin --trace
      dataflow run intervals prog.imp --thresholds auto -o intervals.svg
      dataflow run constant-propagation prog.imp --calls strings --contexts
      dataflow run liveness prog.imp --equations -o solution.tex
      dataflow run intervals prog.imp -o steps.html
    """
    solving.analysis(analysis)  # a bad name or option is reported once, not for each file
    check_calls(solving.calls, solving.call_depth)
    chosen = output.choose(showing.view)
    showing.refuse_what_does_not_fit(chosen, solving.solver)
    if showing.blocks and (showing.trace or chosen.name == "html"):
        solving = replace(solving, solver=solving.solver or "round-robin")
    reading = reading.for_calls(solving.way)
    work = partial(_view, analysis, showing, reading, solving, chosen.needs)
    return for_each_file(files, work, showing.view, reading, output, batch)


def _view(
    name: str, showing: Showing, reading: Reading, solving: Solving, form: str, program: Program
) -> View:
    graphs, focus = solving.graphs(program), showing.focus
    places = reading.places(graphs, showing.at)
    focus.check(graphs.functions.values())
    try:
        solved = solving.solve(name, program, list(places), showing.trace and form != "page")
        if form == "page" and _is_worth_tracing(solved):
            solved = solving.solve(name, program, list(places), trace=True)
    except SourceError as error:
        # The first few rounds of an iteration that never ends are worth a look.
        cause = error.__cause__
        if not (isinstance(cause, NotConverged) and cause.unfinished is not None):
            raise
        if form != "document" or solving.max_rounds is None:
            raise
        view = NotConvergedView(cause.unfinished, places.get(str(cause.function)), focus)
        view.status, view.messages = BAD_USAGE, [str(error)]
        return view
    contexts = showing.contexts or (form == "json" and solving.calls is not None)
    notes = [_FAINT] * name.lower().startswith("faint")
    extras = Extras(showing.trace, showing.equations, showing.in_out, contexts, focus, notes)
    results = [solved[function] for function in places]
    shown = showing.view(graphs, results, list(places.values()), extras, solved)
    if results[0].analysis.name == "points-to":
        shown.messages = points_to_warnings(graphs)
    return shown


def _is_worth_tracing(solved: ProgramResult[Any]) -> bool:
    """A first run without a trace tells whether one is worth its memory."""
    from dataflow.render.page.data import fits
    from dataflow.render.page.steps import worth_tracing

    return worth_tracing(solved.stats) and any(fits(result.graph) for result in solved.values())
