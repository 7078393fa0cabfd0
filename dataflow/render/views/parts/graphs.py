"""A graph's points and edges in words, and a table with a row for each point."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

from dataflow.core.graph import Graph
from dataflow.render.document import Table, Toned
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program
from dataflow_frontend.languages import LANGUAGES
from dataflow_frontend.source import line_name

_LONGEST_STATEMENT = 72
_LONGEST_LIST = 12


def subject(program: Program | None, cfg: Graph) -> str:
    """The file, and the function if there are several. The library's objects have no `program`."""
    if not isinstance(cfg, CFG):
        return "the graph"
    if program is None:
        return cfg.source.path if cfg.name == "main" else f"{cfg.source.path}, function {cfg.name}"
    path = program.source.path
    return path if len(program.functions) == 1 else f"{path}, function {cfg.name}"


def path_of(graph: Graph) -> str | None:
    return graph.source.path if isinstance(graph, CFG) else None


def statement_text(cfg: CFG, point: int) -> str:
    labels = "".join(f"{label}: " for label in shown_labels(cfg, point))
    if point == cfg.exit:
        return Toned(f"{labels}(exit)", "quiet")
    text = labels + cfg.at(point).text
    if len(text) <= _LONGEST_STATEMENT:
        return text
    return Toned(text[: _LONGEST_STATEMENT - 1] + "…", whole=text)


def graph_notes(graph: Graph) -> Iterator[str]:
    """What a reader of its table should know."""
    if _has_misleading_labels(graph):
        yield "Numbers count points, and not the program's own labels; for label N, write --at N:"
    if "function" in point_columns(graph):
        yield "Calls are inlined; --calls separate gives one table for each function."


def points_to_warnings(program: Program) -> list[str]:
    """Otherwise its empty sets would pass for an answer."""
    language = LANGUAGES[program.language]
    if language.opaque_pointers is None or not program.uses_memory:
        return []
    message = f"points-to does not follow {language.title}'s {language.opaque_pointers}"
    return [program.source.diagnostic("warning", f"{message}, so their targets are unknown")]


def _has_misleading_labels(graph: Graph) -> bool:
    """Whether some label is a number other than that of its point."""
    labels = graph.labels.items() if isinstance(graph, CFG) else ()
    return any(name.isdecimal() and name != str(point) for point, names in labels for name in names)


def line_text(cfg: CFG, point: int) -> str:
    position = cfg.position(point)
    return "" if position is None else str(position.line)


def point_cells(cfg: CFG, point: Any) -> list[str]:
    """The columns point, line and statement."""
    return [str(point), line_text(cfg, point), statement_text(cfg, point)]


def edge_text(edge: Any) -> str:
    return f"{edge.source} –{edge}→ {edge.target}"


def point_name(graph: Graph, point: Any) -> str:
    """Such as "point 3 (line 2)"."""
    if not isinstance(graph, CFG):
        return f"point {point}"
    position = graph.position(point)
    return f"point {point} ({line_name(position.line) if position else 'the exit'})"


def points_text(points: Sequence[Hashable]) -> str:
    return f"point{'s' * (len(points) > 1)} {shortened(points, ', ')}"


def shortened(items: Sequence[Hashable], separator: str) -> str:
    if len(items) > _LONGEST_LIST:
        items = [*items[: _LONGEST_LIST // 2 - 1], "…", *items[-_LONGEST_LIST // 2 :]]
    return separator.join(map(str, items))


def point_table(
    graph: Graph,
    columns: Sequence[str],
    cells: Callable[[Any], Sequence[str]],
    points: Iterable[Hashable] | None = None,
    aside: bool = False,
) -> Table:
    """A row for each point: its number, line and statement, and then `cells`."""
    shown: Iterable[Any] = graph.points if points is None else points
    if not isinstance(graph, CFG):
        return Table(["point", *columns], ([str(p), *cells(p)] for p in shown), aside)
    first = point_columns(graph)
    rows = ([*point_row(graph, p, "function" in first), *cells(p)] for p in shown)
    return Table([*first, *columns], rows, aside)


def point_columns(graph: Graph) -> list[str]:
    """With inlined calls, a row also tells the function that it is from."""
    inlined = isinstance(graph, CFG) and any(point.origin.calls for point in graph.program_points)
    return ["point", "line", *["function"] * inlined, "statement"]


def point_row(cfg: CFG, point: Any, inlined: bool) -> list[str]:
    cells = point_cells(cfg, point)
    return [*cells[:2], inlined_from(cfg, point) or cfg.name, cells[2]] if inlined else cells


def inlined_from(cfg: CFG, point: int) -> str:
    """The function, and the line of its call: two copies of one statement differ by that."""
    calls = cfg.at(point).origin.calls
    return f"{calls[-1][0]} from {calls[-1][1].line}" if calls else ""


def value_cell(text: str) -> str:
    return Toned(text, "quiet") if text == "unreachable" else text


def shown_labels(cfg: CFG, point: int) -> list[str]:
    """All but one that only repeats the point's number."""
    return [label for label in cfg.labels.get(point, ()) if label != str(point)]
