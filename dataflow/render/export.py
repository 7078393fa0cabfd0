"""The formats of the command line, for the objects of the library."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, TypedDict, Unpack

from dataflow.checker.report import Report
from dataflow.core.errors import UsageError, unknown_name
from dataflow.core.lattice import Lattice
from dataflow.core.networkx_graph import NetworkxGraph
from dataflow.core.result import Result, Solution
from dataflow.explanation.explaining import Explanation
from dataflow.interprocedural.across_calls import FunctionResult
from dataflow.interprocedural.result import ProgramResult
from dataflow.lattices.galois import GaloisConnection
from dataflow.lattices.operator_tables import OperatorTable
from dataflow.laws.report import LawReport
from dataflow.optimizer.report import Optimization
from dataflow.render.atomic_write import replacing
from dataflow.render.formats.registry import FORMATS, checked_format, format_by_ending, render_whole
from dataflow.render.views.comparisons.mop import ComparisonView
from dataflow.render.views.lattices import ConnectionView, LatticeView, OperatorsView
from dataflow.render.views.laws import LawsView
from dataflow.render.views.optimization import OptimizationView
from dataflow.render.views.parts.focus import Focus
from dataflow.render.views.report import ReportView
from dataflow.render.views.results.blocks import BlockResultView, BlocksView
from dataflow.render.views.results.explanation import ExplanationView
from dataflow.render.views.results.run import Extras, RunView
from dataflow.render.views.results.solution import SolutionView
from dataflow.render.views.structure.cfg import CfgView
from dataflow.render.views.structure.slices import SliceView
from dataflow.render.views.structure.ssa import SSAView
from dataflow.solvers.comparison import Comparison
from dataflow.solvers.node_effects import NodeResult
from dataflow.structure.slicing.slices import Slice
from dataflow.structure.ssa import SSA
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program


class _TableOptions(TypedDict, total=False):
    in_out: bool
    blocks: bool
    contexts: bool
    follow: Iterable[str] | str
    hide_initial: bool


class ShowOptions(_TableOptions, total=False):
    """The options of `run` that choose what to show. A program, a CFG or SSA takes `blocks`."""

    equations: bool


def export(
    thing: object,
    format: str = "table",
    *,
    equations: bool = False,
    **options: Unpack[_TableOptions],
) -> str | bytes:
    """A program, graph, result or comparison in a format such as "markdown", "svg" or "html".

    "png" and "pdf" give bytes. A result takes the options of `run`: `equations`, `in_out`,
    `blocks`, `contexts`, `follow` and `hide_initial`.
    """
    view = view_of(thing, equations=equations, **options)
    if format == "source":
        raise UsageError("the source format is for the command line only")
    return exported(view, checked_format(format, type(view)))


def exported(view: object, format: str) -> str | bytes:
    chunks = render_whole(view, format)
    data = b"".join(
        c.encode("utf-8", "backslashreplace") if isinstance(c, str) else c for c in chunks
    )
    return data if FORMATS[format].binary else data.decode()


def save(
    thing: object,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    equations: bool = False,
    **options: Unpack[_TableOptions],
) -> None:
    """Write `export(thing, format)` to a file, whose ending picks the format if none is given."""
    path = os.fspath(path)
    format = format or format_by_ending(path)
    if format is None:
        endings = [ending for entry in FORMATS.values() for ending in entry.endings]
        raise unknown_name("file ending", os.path.splitext(path)[1], endings)
    data = export(thing, format, equations=equations, **options)
    with replacing(path) as file:
        file.write(FORMATS[format].signature)
        file.write(data.encode() if isinstance(data, str) else data)


def view_of(thing: object, **options: Unpack[ShowOptions]) -> Any:
    for name in sorted(options.keys() - ShowOptions.__annotations__.keys()):
        raise unknown_name("option", name, ShowOptions.__annotations__)
    asked = [name for name, value in options.items() if value]
    if isinstance(thing, Result | ProgramResult):
        return _result_view(thing, options)
    if asked == ["blocks"] and isinstance(thing, Program | CFG):
        functions = [thing] if isinstance(thing, CFG) else list(thing.functions.values())
        return BlocksView(None if isinstance(thing, CFG) else thing, functions)
    if asked == ["blocks"] and isinstance(thing, SSA):
        return SSAView(None, [thing], by_blocks=True)
    if asked:
        raise UsageError(f"only the result of an analysis has {asked[0]}")
    return _plain_view(thing)


def _result_view(thing: Result[Any] | ProgramResult[Any], options: ShowOptions) -> RunView:
    solved = thing if isinstance(thing, ProgramResult) else None
    results = [thing] if isinstance(thing, Result) else list(thing.values())
    equations, in_out, blocks, contexts = (
        bool(options.get(name)) for name in ("equations", "in_out", "blocks", "contexts")
    )
    graphs = [result.analysis.graph for result in results]
    if equations and isinstance(thing, NodeResult):
        raise UsageError("equations are written for effects on edges, not on nodes")
    if (in_out or blocks) and not isinstance(graphs[0], CFG):
        raise UsageError("blocks and in_out are for a result on a program or a CFG")
    if (in_out or blocks) and isinstance(results[0], FunctionResult) and not results[0]._solution:
        raise UsageError("a pickled result has lost the effects of its calls; solve it again")
    if in_out + blocks + contexts > 1:
        raise UsageError("blocks, in_out and contexts are different tables; choose one")
    if solved is None and (
        contexts or (equations and not blocks and isinstance(thing, FunctionResult))
    ):
        raise UsageError("contexts, and equations across calls, need the whole program's result")
    focus = Focus.of(options.get("follow"), bool(options.get("hide_initial")))
    if isinstance(graphs[0], CFG):
        focus.check(graphs)
    traced = results[0] if solved is None or solved.system is None else solved.system
    extras = Extras(traced.trace is not None, equations, in_out, contexts, focus)
    view = BlockResultView if blocks else RunView
    return view(None, results, [None] * len(results), extras, solved)


def _plain_view(thing: object) -> Any:
    if isinstance(thing, Report):
        return ReportView(thing)
    if isinstance(thing, Optimization):
        return OptimizationView(thing, explain=True)
    if isinstance(thing, Comparison):
        return ComparisonView(None, [thing])
    if isinstance(thing, dict) and {type(each) for each in thing.values()} == {Comparison}:
        return ComparisonView(None, list(thing.values()))
    if isinstance(thing, Explanation):
        return ExplanationView(None, thing)
    if isinstance(thing, Solution):
        return SolutionView(thing)
    if isinstance(thing, Program):
        return CfgView(thing, list(thing.functions.values()))
    if isinstance(thing, SSA):
        return SSAView(None, [thing])
    if isinstance(thing, Slice):
        return SliceView(thing)
    if hasattr(thing, "is_multigraph"):
        if "subject" in getattr(thing, "graph", ()):
            from dataflow.render.views.structure.derived_graphs import DerivedGraphView

            return DerivedGraphView(None, [thing])  # type: ignore[list-item]
        if "entry" not in getattr(thing, "graph", ()):
            raise UsageError("say at which node the graph starts, as in graph.graph['entry'] = 0")
        return CfgView(None, [NetworkxGraph(thing, None, None)])
    if all(hasattr(thing, part) for part in ("points", "edges", "entry", "exits")):
        return CfgView(None, [thing])  # type: ignore[list-item]
    if isinstance(thing, GaloisConnection):
        return ConnectionView(thing)
    if isinstance(thing, OperatorTable):
        return OperatorsView(type(thing.domain).__name__, [thing])
    if isinstance(thing, LawReport):
        return LawsView(thing, in_full=True)
    if isinstance(thing, Lattice):
        return LatticeView(thing)
    raise UsageError(
        f"{type(thing).__name__} objects cannot be shown; give a program, CFG, result or lattice"
    )
