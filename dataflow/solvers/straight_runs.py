"""Cutting a graph into runs of edges, which neither fork nor join on the way."""

from __future__ import annotations

from itertools import chain
from typing import NamedTuple

from dataflow.core.graph import Flow

_NO_EDGE, _CUT = -2, -1


class Runs(NamedTuple):
    """The points at which runs start and end, and each run's edges in the direction of flow."""

    ends: list[int]
    edges: list[list[int]]


def single_edges(flow: Flow) -> Runs:
    return Runs(list(range(len(flow.points))), [[edge] for edge in chain(*flow.outgoing)])


def straight_runs(flow: Flow) -> Runs:
    tails, heads, onward = flow.tails, flow.heads, _onward_edges(flow)
    ends = [point for point, edge in enumerate(onward) if edge < 0]
    runs = [[edge] for edge, tail in enumerate(tails) if onward[tail] < 0]

    def extend(run: list[int]) -> None:
        edge = run[0]
        while (edge := onward[heads[edge]]) >= 0:
            run.append(edge)

    for run in runs:
        extend(run)
    if sum(map(len, runs)) < len(tails):
        # What is left are cycles with no way in or out, as a backward view sees an endless loop.
        taken = set(chain(*runs))
        for point, edge in enumerate(onward):
            if edge >= 0 and edge not in taken:
                onward[point] = _CUT
                ends.append(point)
                runs.append([edge])
                extend(runs[-1])
                taken.update(runs[-1])
    if flow.unreachable:
        runs = [run for run in runs if tails[run[0]] not in flow.unreachable]
    return Runs(ends, runs)


def _onward_edges(flow: Flow) -> list[int]:
    """The edge that leaves each point with one way in and one way out; else a negative number."""
    onward, ways_in = [_NO_EDGE] * len(flow.points), [0] * len(flow.points)
    for edge, tail in enumerate(flow.tails):
        onward[tail] = edge if onward[tail] == _NO_EDGE else _CUT
    for head in flow.heads:
        ways_in[head] += 1
    for point in chain(flow.starts, flow.unreachable):
        ways_in[point] = 0
    return [edge if ways == 1 else _CUT for edge, ways in zip(onward, ways_in, strict=True)]
