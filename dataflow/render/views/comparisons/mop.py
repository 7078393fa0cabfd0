"""MOP beside MFP."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dataflow.core.lattice import to_json
from dataflow.interprocedural.across_calls import FunctionResult
from dataflow.render.document import Block, Heading, Paragraph, Toned, counted
from dataflow.render.drawing import Drawing, Node
from dataflow.render.facts import facts_in
from dataflow.render.formats.source import write_annotated
from dataflow.render.page.data import (
    Page,
    Panel,
    fits,
    graph_panel,
    page_of,
    tables_only,
)
from dataflow.render.views.comparisons.gaps import (
    gap_explanation,
    gaps_data,
    paths_table,
    without_shared_facts,
)
from dataflow.render.views.parts.calls import boxed
from dataflow.render.views.parts.focus import Focus
from dataflow.render.views.parts.graph_drawing import graph_drawing
from dataflow.render.views.parts.graph_json import function_json
from dataflow.render.views.parts.graphs import (
    path_of,
    point_table,
    subject,
    value_cell,
)
from dataflow.render.views.parts.values import PointValues
from dataflow.render.views.view import View
from dataflow.solvers.comparison import Compared, Comparison
from dataflow_frontend.ir.program import Program


@dataclass
class ComparisonView(View):
    what = "a comparison"
    program: Program | None
    comparisons: Sequence[Comparison[Any]]

    def document(self) -> Iterator[Block]:
        for comparison in self.comparisons:
            yield Heading(self._title(comparison))
            yield from _blocks(comparison)

    def json(self) -> dict[str, Any]:
        result = self.comparisons[0].result
        return {
            "path": path_of(result.graph),
            "analysis": result.analysis.name,
            "solver": result.solver,
            "functions": map(_function_json, self.comparisons),
        }

    def source(self) -> Iterator[str]:
        assert self.program is not None
        notes = {
            c.result.analysis.graph: {point: "; ".join(_lines(c, point)) for point in c}
            for c in self.comparisons
        }
        return write_annotated(self.program, notes)

    def drawings(self) -> list[Drawing]:
        drawings = {
            comparison.result.analysis.graph: _drawing(comparison, self._title(comparison), f"f{n}")
            for n, comparison in enumerate(self.comparisons)
        }
        first = self.comparisons[0].result
        title = f"MOP and MFP for {first.analysis.name} of {path_of(first.graph)}"
        return boxed(title, drawings, isinstance(first, FunctionResult))

    def page(self) -> Page:
        results = [comparison.result for comparison in self.comparisons]
        title = f"MOP and MFP for {results[0].analysis.name}"
        return page_of(title, [r.graph for r in results], map(_panel, self.comparisons))

    def _title(self, comparison: Comparison[Any]) -> str:
        analysis = comparison.result.analysis
        return f"MOP and MFP for {analysis.name} of {subject(self.program, analysis.graph)}"


def _panel(comparison: Comparison[Any]) -> Panel:
    result = comparison.result
    if len(comparison) < len(result):
        return Panel(blocks=_blocks(comparison), name="")
    if not fits(result.graph):
        return tables_only(result.graph, _blocks(comparison))
    return graph_panel(
        result.graph,
        _drawing(comparison, ""),
        ["MOP", "MFP"],
        lambda point: _both(comparison, point),
        _summary(comparison),
        **gaps_data(comparison),
    )


def _blocks(comparison: Comparison[Any]) -> Iterator[Block]:
    def cells(point: Any) -> list[str]:
        return [*map(value_cell, _both(comparison, point)), _verdict(comparison[point])]

    yield point_table(comparison.result.graph, ["MOP", "MFP", "verdict"], cells, comparison)
    yield from _summary(comparison)
    for gap in comparison.gaps:
        yield Paragraph(gap_explanation(comparison, gap))
        yield paths_table(comparison, gap)


def _summary(comparison: Comparison[Any]) -> Iterator[Block]:
    differing = sum(row.differs for row in comparison.values())
    cut_off = sum(not row.exact for row in comparison.values())
    if differing:
        yield Paragraph(f"MOP is more precise than MFP at {counted(differing, 'point')}.")
    elif not cut_off:
        where = "at every point" if len(comparison) == len(comparison.result) else "here"
        yield Paragraph(f"MOP equals MFP {where}.")
    if not cut_off:
        return
    yield Paragraph(
        f"The search over paths was cut off for {counted(cut_off, 'point')}. There MOP is only "
        "known to be at least (⊒) the value shown. A larger --budget searches further."
    )


def _drawing(comparison: Comparison[Any], title: str, prefix: str = "") -> Drawing:
    losses = {gap.lost_at: gap.cause.replace("invalid-path", "call") for gap in comparison.gaps}
    values = PointValues(comparison.result, Focus())

    def annotate(point: Any, node: Node) -> Node:
        if point not in comparison:
            return node
        row = comparison[point]
        if row.equal:
            node = values.annotate(point, node)
        else:
            mop, mfp = without_shared_facts(_both(comparison, point))
            tooltip = "; ".join(_lines(comparison, point))
            node = replace(node, lines=[f"MOP: {mop}", f"MFP: {mfp}"], tooltip=tooltip)
        if point in losses:
            node = replace(
                node, note=f"{node.note} · this {losses[point]} loses precision".strip(" ·")
            )
        return node if row.equal else replace(node, state="differs" if row.exact else "cut-off")

    return graph_drawing(comparison.result.graph, title, annotate, prefix)


def _mop_text(comparison: Comparison[Any], row: Compared[Any]) -> str:
    text = comparison.result.analysis.show(row.mop)
    return text if row.exact else f"⊒ {'⊥' if row.mop is None else text}"


def _verdict(row: Compared[Any]) -> str:
    if row.equal:
        return Toned("equal", "quiet")
    return Toned("differ", "marked") if row.exact else "cut off"


def _lines(comparison: Comparison[Any], point: Any) -> list[str]:
    row = comparison[point]
    mfp = comparison.result.analysis.show(row.mfp)
    return [mfp] if row.equal else [f"MOP: {_mop_text(comparison, row)}", f"MFP: {mfp}"]


def _both(comparison: Comparison[Any], point: Any) -> list[str]:
    """MOP and MFP, each with the facts marked that the other lacks."""
    row = comparison[point]
    texts = [_mop_text(comparison, row), comparison.result.analysis.show(row.mfp)]
    if row.equal:
        return texts
    mop, mfp = (set(facts_in(text.removeprefix("⊒ "))) for text in texts)
    return [Toned(texts[0], facts=mop - mfp), Toned(texts[1], facts=mfp - mop)]


def _function_json(comparison: Comparison[Any]) -> dict[str, Any]:
    analysis = comparison.result.analysis

    def fields(point: int) -> dict[str, Any]:
        row = comparison[point]
        mop, mfp = analysis.to_json(row.mop), analysis.to_json(row.mfp)
        return {"mop": mop, "mfp": mfp, "equal": row.equal, "exact": row.exact}

    gaps = (
        {
            "cause": gap.cause,
            "lost_at": to_json(gap.lost_at),
            "shows_at": to_json(gap.shows_at),
            "points": to_json(gap.points),
            "paths": [
                {
                    "points": to_json(path.points),
                    "values": list(map(analysis.to_json, path.values)),
                    "valid": path.is_valid,
                }
                for path in gap.paths
            ],
        }
        for gap in comparison.gaps
    )
    at = next(iter(comparison)) if len(comparison) < len(comparison.result) else None
    return function_json(analysis.graph, fields, at) | {"gaps": gaps}
