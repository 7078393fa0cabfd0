"""The result of an analysis, with the solver's trace if there is one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from dataflow.core.result import Result
from dataflow.interprocedural.result import ProgramResult
from dataflow.render.document import Block, Heading, Paragraph, Table, Toned
from dataflow.render.views.iteration.effort import effort_text
from dataflow.render.views.parts.focus import ALL_FACTS, Focus, renamed_facts
from dataflow.render.views.parts.graph_json import function_json
from dataflow.render.views.parts.graphs import (
    graph_notes,
    path_of,
    point_table,
    shortened,
    subject,
    value_cell,
)
from dataflow.render.views.view import View
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program

if TYPE_CHECKING:
    from dataflow.render.drawing import Drawing
    from dataflow.render.page.data import Page, Panel
    from dataflow.render.views.iteration.call_unknowns import UnknownsAcrossCalls
    from dataflow.render.views.iteration.unknowns import Unknowns


@dataclass(frozen=True, eq=False, repr=False)
class Extras:
    """What to show besides the value at each point, and which of its facts."""

    trace: bool = False
    equations: bool = False
    in_out: bool = False
    contexts: bool = False
    focus: Focus = ALL_FACTS
    notes: Sequence[str] = ()


@dataclass(eq=False, repr=False)
class RunView(View):
    """One result for each function shown, all of them parts of `solved` if that is given.

    `at` has the one point to show of each, or None.
    """

    what = "a result"
    by_blocks: ClassVar[bool] = False
    program: Program | None
    results: Sequence[Result[Any]]
    at: Sequence[int | None]
    extras: Extras = Extras()
    solved: ProgramResult[Any] | None = None

    @property
    def follows_calls(self) -> bool:
        return self.solved is not None and self.solved._across is not None

    @cached_property
    def _across(self) -> UnknownsAcrossCalls | None:
        return self._system(self.extras.focus)

    def _system(self, focus: Focus) -> UnknownsAcrossCalls | None:
        """The system that was solved, if it is one for all functions."""
        if self.solved is None or self.solved.system is None:
            return None
        from dataflow.render.views.iteration.call_unknowns import UnknownsAcrossCalls

        names = (result.analysis.graph.name for result in self.results)
        places = dict(zip(names, self.at, strict=True))
        return UnknownsAcrossCalls(self.solved, focus, places)

    @property
    def _shows_solving(self) -> bool:
        return self._has_point_equations or self.extras.trace

    @property
    def _has_point_equations(self) -> bool:
        return self.extras.equations and not self.by_blocks

    def document(self) -> Iterator[Block]:
        across = self._across if self._shows_solving else None
        if across is not None:
            yield Heading(self._whole_title)
            yield from self._solving(across)
            yield from across.legend()
        for result, at in zip(self.results, self.at, strict=True):
            yield Heading(self._title(result))
            yield from self._block_equations(result)
            is_alone = self._shows_solving and across is None
            own = self._unknowns(result, at, self.extras.focus) if is_alone else None
            yield from self._solving(own) if own else ()
            for block in self._values(result, at):
                yield (
                    replace(block, narrow=self.extras.trace) if isinstance(block, Table) else block
                )
            if not self.follows_calls:
                yield from self._closing([result], own)
        if self.follows_calls:
            yield from self._closing(self.results, across)

    def _unknowns(self, result: Result[Any], at: int | None, focus: Focus) -> Unknowns:
        from dataflow.render.views.iteration.unknowns import Unknowns

        return Unknowns(result, focus, at)

    def _block_equations(self, result: Result[Any]) -> Iterator[Block]:
        return iter(())

    def _solving(self, unknowns: Unknowns) -> Iterator[Block]:
        from dataflow.render.views.iteration.trace import equations_table, trace_blocks

        if self._has_point_equations:
            yield equations_table(unknowns)
        yield from trace_blocks(unknowns)

    def _values(self, result: Result[Any], at: int | None) -> Iterator[Block]:
        focus, aside = self.extras.focus, self._shows_solving
        if self.extras.in_out:
            from dataflow.render.views.parts.in_out import statements_table

            yield statements_table(result, at, focus, aside)
        elif self.extras.contexts and self.solved is not None:
            from dataflow.render.views.parts.contexts import contexts_blocks

            yield from contexts_blocks(self.solved, result.analysis.graph.name, at, focus, aside)
        elif at is None and not focus.follow and _has_typed_globals(result.graph):
            from dataflow.render.views.parts.unnamed_globals import table_without_unnamed_globals

            yield from table_without_unnamed_globals(result, focus, aside)
        else:
            yield point_table(
                result.graph,
                ["value"],
                lambda point: [value_cell(focus.text(result.analysis, result[point]))],
                None if at is None else [at],
                aside,
            )

    def _closing(
        self, results: Sequence[Result[Any]], unknowns: Unknowns | None
    ) -> Iterator[Block]:
        notes = dict.fromkeys(note for result in results for note in graph_notes(result.graph))
        if idle := [r.analysis.graph.name for r in results if self._is_never_called(r)]:
            notes[f"No call reaches {shortened(idle, ', ')}; --function NAME starts there."] = None
        for note in (*notes, *self.extras.notes, self._effort(results[0], unknowns)):
            yield Paragraph(Toned(note, "quiet"), narrow=self.extras.trace)

    def _is_never_called(self, result: Result[Any]) -> bool:
        return self.follows_calls and result[result.graph.entry] is None

    def _effort(self, result: Result[Any], unknowns: Unknowns | None) -> str:
        solution = unknowns.solution if unknowns else result
        visits = unknowns.visits if unknowns else None
        if self.solved is None or not self.follows_calls:
            return effort_text(solution.solver, solution.stats, visits)
        effort = effort_text(self.solved.solver, self.solved.stats, visits)
        joined = "" if self.extras.contexts else ", joined over contexts (see --contexts)"
        return f"{effort}; calls: {self.solved.calls}{joined}"

    def json(self) -> dict[str, Any]:
        solved = self.solved
        has_functions = solved is not None and len(solved.program.module.functions) > 1
        return {
            "path": path_of(self.results[0].graph),
            "analysis": self.results[0].analysis.name,
            "solver": self.results[0].solver,
            **(
                {"calls": solved.calls}
                if solved and (has_functions or self.extras.contexts)
                else {}
            ),
            "functions": map(self._function_json, self.results, self.at),
        }

    def _function_json(self, result: Result[Any], at: int | None) -> dict[str, Any]:
        analysis, focus, solved, more = result.analysis, self.extras.focus, self.solved, {}
        if self.extras.in_out:
            from dataflow.render.views.parts.in_out import by_statement, summary_json

            more = {p: summary_json(result, s, focus) for p, s in by_statement(result, at).items()}

        def value_fields(value: Any) -> dict[str, Any]:
            return {"value": focus.json(analysis, value), **analysis.details(value)}

        def fields(point: int) -> dict[str, Any]:
            own = value_fields(result[point]) | more.get(point, {})
            if solved is not None and (self.follows_calls or self.extras.contexts):
                contexts = solved.contexts(analysis.graph.name, point)
                own["contexts"] = [{"context": c} | value_fields(v) for c, v in contexts]
            return own

        function = function_json(analysis.graph, fields, at) | {"stats": asdict(result.stats)}
        if names := renamed_facts(analysis):
            function["names"] = names
        return function | (self._solving_json(result, at) if self._shows_solving else {})

    def _solving_json(self, result: Result[Any], at: int | None) -> dict[str, Any]:
        from dataflow.render.views.iteration.trace import equations_json, trace_json
        from dataflow.render.views.iteration.unknowns import Unknowns

        if self._across is not None:
            return self._across.json(result.analysis.graph.name, self._has_point_equations)
        unknowns = Unknowns(result, self.extras.focus, at)
        equations = {"equations": equations_json(unknowns)} if self._has_point_equations else {}
        return equations | trace_json(result, at, self.extras.focus)

    def source(self) -> Iterator[str]:
        from dataflow.render.formats.source import write_annotated

        assert self.program is not None
        notes = {
            result.analysis.graph: {
                point: self.extras.focus.text(result.analysis, result[point])
                for point in (result if at is None else [at])
            }
            for result, at in zip(self.results, self.at, strict=True)
        }
        return write_annotated(self.program, notes)

    def drawings(self) -> list[Drawing]:
        from dataflow.render.views.parts.calls import boxed
        from dataflow.render.views.parts.values import PointValues

        drawings = {
            result.analysis.graph: PointValues(result, self.extras.focus).drawing(
                self._title(result), at, f"f{number}"
            )
            for number, (result, at) in enumerate(zip(self.results, self.at, strict=True))
        }
        return boxed(self._whole_title, drawings, self.follows_calls)

    def page(self) -> Page:
        from dataflow.render.page.data import page_of
        from dataflow.render.page.layouts import calls_panel, fits_whole

        # The page gets all facts, so that its reader can choose other variables to follow.
        extras, focus = self.extras, replace(self.extras.focus, follow=())
        across = self._system(focus) if self.solved and fits_whole(self.solved) else None
        if across is None:
            panels = [
                self._panel(*shown, focus) for shown in zip(self.results, self.at, strict=True)
            ]
        else:
            effort = self._effort(self.results[0], across).partition(";")[0]
            panels = [calls_panel(across, effort, extras.equations, self.by_blocks)]
        graphs = [result.graph for result in self.results]
        return page_of(self.results[0].analysis.name, graphs, panels, extras.focus.follow)

    def _panel(self, result: Result[Any], at: int | None, focus: Focus) -> Panel:
        from dataflow.render.page.data import fits, tables_only
        from dataflow.render.page.layouts import points_panel

        if not fits(result.graph):
            return tables_only(result.graph, self._values(result, at))
        unknowns = self._unknowns(result, at, focus)
        return points_panel(unknowns, self._effort(result, unknowns), self.extras.equations)

    def _title(self, result: Result[Any]) -> str:
        program = self.program if self.solved is None else self.solved.program
        return f"{result.analysis.name} of {subject(program, result.analysis.graph)}"

    @property
    def _whole_title(self) -> str:
        return f"{self.results[0].analysis.name} of {path_of(self.results[0].graph)}"


def _has_typed_globals(graph: object) -> bool:
    return isinstance(graph, CFG) and any(name in graph.ranges for name in graph.globals)


@dataclass(eq=False, repr=False)
class NotConvergedView(View):
    """The trace of a solver that gave up. Its values are no solution, so they get no table."""

    what = "a trace"
    result: Result[Any]
    at: int | None
    focus: Focus = ALL_FACTS

    def document(self) -> Iterator[Block]:
        from dataflow.render.views.iteration.trace import trace_blocks
        from dataflow.render.views.iteration.unknowns import Unknowns

        name = self.result.analysis.name
        yield Heading(f"{name} of {subject(None, self.result.graph)}, unfinished")
        yield from trace_blocks(Unknowns(self.result, self.focus, self.at))
