"""`explain`: solving an analysis, and asking it why."""

from __future__ import annotations

from collections.abc import Callable, Set
from dataclasses import dataclass
from typing import Any, Unpack, cast

from dataflow import api
from dataflow.core.analysis import Analysis
from dataflow.core.display import Displayed
from dataflow.core.errors import UsageError
from dataflow.core.result import Result
from dataflow.explanation.call_facts import explain_fact_across_calls
from dataflow.explanation.call_values import explain_value_across_calls
from dataflow.explanation.facts import Reason, explain_fact
from dataflow.explanation.projections import is_numeric
from dataflow.explanation.summary import summary_of
from dataflow.explanation.values import Derivation, explain_value
from dataflow.interprocedural.across_calls import FunctionResult
from dataflow.interprocedural.result import ProgramResult
from dataflow.interprocedural.solving import program_for, way_of_calls
from dataflow.structure.point_names import find_point, find_points
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Displayed):
    """The answer to one question about `result`, which is one function's part of `whole`."""

    result: Result[Any]
    answer: Reason | Derivation
    whole: ProgramResult[Any] | None = None

    @property
    def summary(self) -> str:
        return summary_of(self.result.analysis, self.answer)

    @property
    def holds(self) -> bool | None:
        """Whether the fact holds; None for the value of a variable."""
        return self.answer.holds if isinstance(self.answer, Reason) else None

    @property
    def edges(self) -> list[Any]:
        """The edges that the explanation goes through, in its order."""
        answer = self.answer
        if isinstance(answer, Reason):
            return [link.edge for link in answer.path or answer.frontier]
        return [event.edge for event in answer.events if event.edge is not None]

    def __repr__(self) -> str:
        return f"<Explanation: {self.summary}>"


def explain(
    graph: CFG | Program,
    analysis: Analysis[Any] | str,
    at: int | str,
    fact: object = "",
    *,
    calls: api.Calls | None = None,
    call_depth: int | None = None,
    **options: Unpack[api.SolveOptions],
) -> Explanation:
    """Why `fact` holds or fails at the point `at`, or how the variable `fact` got its value.

    `at` is a number, a label or "exit", or "f:3" for a point of `f`.
    `fact` is a fact of a result, or its text.
    """
    if not isinstance(graph, CFG | Program):
        raise UsageError(f"explain takes a program or a CFG, not {type(graph).__name__}")
    more: dict[str, Any] = {**options, "calls": calls, "call_depth": call_depth}
    if isinstance(graph, CFG):
        cfg, point = graph, find_point(graph, str(at))
    else:
        graphs = program_for(graph, way_of_calls(graph, calls, call_depth))
        ((name, point),) = find_points(graphs, [graphs.main], str(at)).items()
        cfg = graphs.functions[name]

    def solve(trace: bool) -> Any:
        more["trace"] = trace
        return api.solve(cast(Any, graph), analysis, **more)

    return explain_point(
        solve, api.prepare(analysis), cfg, point, str(fact), not isinstance(fact, str)
    )


def explain_point(
    solve: Callable[[bool], Result[Any] | ProgramResult[Any]],
    analysis: Analysis[Any],
    cfg: CFG,
    point: int,
    fact: str,
    ids_first: bool,
) -> Explanation:
    """`solve` is told whether to keep a trace. See `find_fact` for `ids_first`."""
    on_sets = not is_numeric(analysis) and isinstance(analysis.on(cfg).boundary(), Set)
    solved = solve(not on_sets)
    whole, result = (
        (solved, solved[cfg.name]) if isinstance(solved, ProgramResult) else (None, solved)
    )
    across = result._solution if isinstance(result, FunctionResult) else None
    answer: Reason | Derivation
    if whole is None or across is None:
        answer = (
            explain_fact(result, point, fact, ids_first)
            if on_sets
            else explain_value(result, point, fact)
        )
    elif on_sets:
        answer = explain_fact_across_calls(whole, across, cfg.name, point, fact, ids_first)
    else:
        answer = explain_value_across_calls(whole, across, cfg.name, point, fact)
    return Explanation(result, answer, whole)
