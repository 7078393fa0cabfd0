"""Why a fact holds or fails, and how a variable got its value."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from dataflow.core.analysis import Analysis
from dataflow.core.lattice import natural_order, show
from dataflow.explanation.explaining import Explanation
from dataflow.explanation.fact_lookup import fact_name
from dataflow.explanation.facts import EdgeEffect, Reason
from dataflow.explanation.values import Derivation, Event
from dataflow.render.document import Block, Heading, Paragraph, Table, Toned
from dataflow.render.views.parts.graph_json import with_path
from dataflow.render.views.parts.graphs import edge_text, point_cells, subject
from dataflow.render.views.view import View
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.ir.program import Program

MAX_ROWS = 200
_CROSSINGS = {"enters": "into the callee", "returns": "back from the callee"}
_OPERATORS = {"join": "⊔", "widen": "∇", "narrow": "Δ"}


@dataclass
class ExplanationView(View):
    what = "an explanation"
    program: Program | None
    explanation: Explanation

    def __post_init__(self) -> None:
        self.analysis, self.answer = self.explanation.result.analysis, self.explanation.answer

    def document(self) -> Iterator[Block]:
        cfg, answer = self.analysis.graph, self.answer
        yield Heading(f"{self.analysis.name} of {subject(self.program, cfg)}")
        yield Paragraph(self.explanation.summary)
        if isinstance(answer, Derivation):
            columns, rows = ["step", "value"], list(map(self._event_row, answer.events))
        else:
            columns, rows = ["edge", "effect"], self._reason_rows(answer)
        if len(rows) > MAX_ROWS:
            gap = f"… {len(rows) - MAX_ROWS} more, which --format json has"
            rows[MAX_ROWS // 2 : -MAX_ROWS // 2] = [["", "", "", Toned(gap, "quiet"), ""]]
        if rows:
            yield Table(["point", "line", "statement", *columns], rows)

    def json(self) -> dict[str, Any]:
        cfg, answer = self.analysis.graph, self.answer
        fields = {
            "path": cfg.source.path,
            "analysis": self.analysis.name,
            "function": cfg.name,
            "point": answer.point,
            "reachable": answer.reachable,
            "summary": self.explanation.summary,
        }
        if isinstance(answer, Derivation):
            steps = list(map(self._event_json, answer.events))
            return fields | {"fact": answer.variable, "value": answer.value, "steps": steps}
        return fields | {
            "fact": answer.fact,
            "name": answer.name,
            "holds": answer.holds,
            "witness": None if answer.path is None else list(map(self._link_json, answer.path)),
            "frontier": list(map(self._link_json, answer.frontier)),
            "boundary": bool(answer.boundary),
        }

    def _graph(self, function: str | None) -> CFG:
        whole = self.explanation.whole
        cfg: CFG = (
            self.analysis.graph
            if whole is None or function is None
            else whole[function].analysis.graph
        )
        return cfg

    def _cells(self, function: str | None, point: Any) -> list[str]:
        """With calls, a point is named as `--at` takes it."""
        number, *rest = point_cells(self._graph(function), point)
        return [number if function is None else f"{function}:{number}", *rest]

    def _reason_rows(self, reason: Reason) -> list[list[str]]:
        forward, links = self.analysis.direction == "forward", reason.path or reason.frontier
        rows = [self._link_row(link, reason) for link in links]
        state = "holds" if reason.holds else "does not hold"
        has_calls = any(link.function for link in links)
        if reason.path and forward:
            here = self._cells(self.analysis.graph.name if has_calls else None, reason.point)
            rows.append([*here, "", f"{reason.name} {state}"])
        if reason.boundary:
            outer = reason.path[0 if forward else -1].function if reason.path else None
            if has_calls and outer is None and self.explanation.whole is not None:
                outer = next(iter(self.explanation.whole))
            cfg = self._graph(outer)
            end, facts = "entry" if forward else "exit", _names(self.analysis, reason.boundary)
            text = Toned(f"{', '.join(facts)} {state} at the {end}", "marked")
            place = self._cells(outer, cfg.entry if forward else cfg.exit)[:2]
            rows.insert(0 if forward else len(rows), [*place, f"({end})", "", text])
        return rows

    def _link_row(self, link: EdgeEffect, reason: Reason) -> list[str]:
        facts = ", ".join(_names(self.analysis, link.facts))
        needs = " or ".join(_names(self.analysis, link.needs))
        effect = "" if link.role == "keeps" else f"{link.role} {facts}"
        if link.role == "carries":
            effect = (
                f"generates {facts} from {needs}" if reason.holds else f"{facts} would need {needs}"
            )
        elif link.role in _CROSSINGS:
            effect = _CROSSINGS[link.role] + f", with {facts} from {needs}" * bool(needs)
        cells = self._cells(link.function, link.edge.source)
        return [*cells, edge_text(link.edge), Toned(effect, "marked")]

    def _event_row(self, event: Event) -> list[str]:
        if event.edge is not None:
            cells = self._cells(event.caller or event.function, event.edge.source)
            crossings = {"enter": f"into {event.function}", "return": "back from the call"}
            return [*cells, crossings.get(event.kind) or edge_text(event.edge), event.value]
        cells = self._cells(event.function, event.point)
        if event.kind == "boundary":
            return [*cells[:2], Toned("(start)", "quiet"), "boundary", event.value]
        operands = (f"({operand})" for operand in event.operands)
        step = f"{event.kind}: " + f" {_OPERATORS[event.kind]} ".join(operands)
        return [*cells, Toned(step, "marked"), Toned(event.value, "marked")]

    def _edge_json(self, function: str | None, edge: Edge) -> dict[str, Any]:
        cfg = self._graph(function)
        ends = {"function": cfg.name, "from": edge.source, "to": edge.target}
        return with_path(ends | {"text": str(edge), "line": cfg.position_of(edge).line})

    def _link_json(self, link: EdgeEffect) -> dict[str, Any]:
        facts = {"facts": _texts(link.facts), "needs": _texts(link.needs)}
        return self._edge_json(link.function, link.edge) | {"role": link.role} | facts

    def _event_json(self, event: Event) -> dict[str, Any]:
        return {
            "kind": event.kind,
            "function": self._graph(event.function).name,
            "point": event.point,
            "edge": event.edge and self._edge_json(event.caller or event.function, event.edge),
            "variable": event.variable,
            "operands": event.operands,
            "value": event.value,
        }


def _names(analysis: Analysis[Any], facts: frozenset[Any]) -> list[str]:
    return sorted((fact_name(analysis, fact) for fact in facts), key=natural_order)


def _texts(facts: frozenset[Any]) -> list[str]:
    return sorted(map(show, facts), key=natural_order)
