"""An explanation in one or two sentences."""

from __future__ import annotations

from typing import Any

from dataflow.core.analysis import Analysis
from dataflow.explanation.facts import Reason
from dataflow.explanation.values import Derivation
from dataflow_frontend.source import line_name


def summary_of(analysis: Analysis[Any], answer: Reason | Derivation) -> str:
    position = analysis.graph.position(answer.point)
    where = f"point {answer.point} ({line_name(position.line) if position else 'the exit'})"
    if isinstance(answer, Derivation) and answer.reachable:
        return f"At {where}: {answer.value}. These steps of the solver made that value."
    if isinstance(answer, Derivation) and answer.events:
        return f"No run reaches {where}, so {answer.variable} has no value. This cuts it off."
    if isinstance(answer, Derivation) or not answer.reachable:
        return f"No path reaches {where}, so nothing holds or fails there."
    verdict = f"{answer.name} {'holds' if answer.holds else 'does not hold'} at {where}"
    text = verdict + _because(answer, analysis.direction == "forward")
    if answer.similar is not None:
        text += " Nothing in this program generates it."
        text += f" Similar facts: {', '.join(answer.similar)}." if answer.similar else ""
    return text


def _because(reason: Reason, forward: bool) -> str:
    way = "to" if forward else "from"
    if reason.similar is not None and reason.kind == "may":
        return "."
    if not reason.needs_one_path:
        if reason.holds and not (reason.frontier or reason.boundary):
            return ": no path from that point kills it or reaches the exit."
        if reason.holds:
            return f": every path {way} that point gets it as below, and none loses it again."
        if any(link.role == "kills" for link in reason.frontier):
            return f": on every path {way} that point it is killed as below, or never generated."
        return f": no path {way} that point generates it."
    if reason.path is None:
        return ", but no single path was found that does this: it may come from merging paths."
    if not reason.path:
        return f", as that is how it is at the {'entry' if forward else 'exit'}."
    how, length = "makes it hold" if reason.holds else "makes it fail", len(reason.path)
    which = "A valid path" if reason.path[0].function else "The shortest path"
    return f". {which} that {how} has {length} edge{'s' * (length > 1)}."
