"""Why MOP and MFP differ: in words, as a table of paths, and for the page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from dataflow.render.document import Table, Toned
from dataflow.render.facts import NO_FACTS, facts_in, only
from dataflow.render.page.data import (
    edge_indexes,
    point_indexes,
)
from dataflow.render.views.parts.graphs import (
    point_name,
    points_text,
)
from dataflow.render.views.parts.paths import path_texts
from dataflow.render.views.parts.values import are_long
from dataflow.solvers.comparison import Comparison, Gap
from dataflow_frontend.source import printable

_LONGEST_INVALID = 16


def gap_explanation(comparison: Comparison[Any], gap: Gap[Any]) -> str:
    where = point_name(comparison.result.graph, gap.lost_at)
    points = points_text(gap.points)
    if gap.cause == "widening":
        return (
            f"Precision is lost by widening at {where}: it goes past all that any path brings "
            f"there. This shows at {points}."
        )
    if gap.cause == "invalid-path":
        return (
            f"Precision is lost to an invalid path: the call strings are too short to tell the "
            f"call at {where} from another, so what the other brings comes back here. "
            f"This shows at {points}."
        )
    if gap.cause == "call":
        return (
            f"Precision is lost in the call at {where}: the callee joins or widens its paths, or "
            f"was solved for several calls at once. This shows at {points}."
        )
    if gap.edge is None:
        return (
            f"Precision is lost by the join at {where}: it forgets a fact that holds on each "
            f"path, perhaps one that the table leaves out. This shows at {points}."
        )
    return (
        f"Precision is lost by the join at {where}: MFP merges the paths there, and {gap.edge} "
        f"then gives less for the merged value than for each path alone. This shows at {points}."
    )


def paths_table(comparison: Comparison[Any], gap: Gap[Any]) -> Table:
    places = list(dict.fromkeys([gap.lost_at, gap.shows_at]))
    names = [*_path_names(gap), "merged (MFP)"]
    *rows, merged = zip(names, *(_values_at(comparison, gap, p) for p in places), strict=True)
    columns = ["path", *(f"at point {p}" for p in places)]
    return Table(columns, [*rows, [Toned(text, "marked") for text in merged]], aside=True)


def gaps_data(comparison: Comparison[Any]) -> dict[str, Any]:
    result = comparison.result
    number, index_of = point_indexes(result.graph), edge_indexes(result.graph)
    gaps = [
        {
            "story": printable(gap_explanation(comparison, gap)),
            "lostAt": number[gap.lost_at],
            "showsAt": number[gap.shows_at],
            "points": [number[point] for point in gap.points],
            "paths": [
                {
                    "text": printable(text),
                    "edges": [index_of[id(edge)] for edge in path.edges],
                    "value": printable(value),
                }
                for path, text, value in zip(
                    gap.paths,
                    _path_names(gap),
                    _values_at(comparison, gap, gap.shows_at),
                    strict=False,
                )
            ],
            "merged": printable(_values_at(comparison, gap, gap.shows_at)[-1]),
        }
        for gap in comparison.gaps
    ]
    verdicts = [
        "equal" if r.equal else "differs" if r.exact else "cut-off" for r in comparison.values()
    ]
    return {"gaps": gaps, "verdicts": verdicts, "forward": result.analysis.direction == "forward"}


def without_shared_facts(texts: Sequence[str]) -> list[str]:
    """Long values without the facts that they all share."""
    bare = [text.removeprefix("⊒ ") for text in texts]
    reached = [set(facts_in(text)) for text in bare if text not in ("unreachable", "⊥", "")]
    shared = set.intersection(*reached) if len(reached) > 1 else set()
    if not (shared and are_long(texts)):
        return list(texts)

    def own(text: str, value: str) -> str:
        if shared.isdisjoint(facts_in(value)):
            return text
        rest = only(value, lambda fact: fact not in shared)
        told = "only the shared facts" if rest in NO_FACTS else f"{rest}, …"
        return Toned(text.removesuffix(value) + told, whole=text)

    return list(map(own, texts, bare))


def _values_at(comparison: Comparison[Any], gap: Gap[Any], point: Any) -> list[str]:
    """What each path of `gap` last brings to `point`, and then the MFP."""
    show = comparison.result.analysis.show
    brought = (dict(zip(path.points, path.values, strict=True)) for path in gap.paths)
    texts = [show(values[point]) if point in values else "" for values in brought]
    return without_shared_facts([*texts, comparison.result.show(point)])


def _path_names(gap: Gap[Any]) -> list[str]:
    texts = path_texts([path.points for path in gap.paths])
    return [
        text if path.is_valid else _invalid_text(path.points)
        for text, path in zip(texts, gap.paths, strict=True)
    ]


def _invalid_text(points: Sequence[Any]) -> str:
    """Its end shows the call that it came from, and the one that it returns to."""
    shown = ["…"] * (len(points) > _LONGEST_INVALID) + list(map(str, points[-_LONGEST_INVALID:]))
    return f"{' → '.join(shown)} (invalid)"
