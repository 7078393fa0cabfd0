"""Weak topological order (Bourdoncle, "Efficient chaotic iteration strategies with widenings").

Each loop is a contiguous stretch that starts with its head, and every edge that points backward
ends at the head of a loop around it. So the heads cut every cycle, irreducible ones included.
Loops are found inside out with union-find, which needs neither recursion nor a pass per level.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class WeakOrder(NamedTuple):
    """`loop_end[head]` is the position in `order` just after that head's loop."""

    order: list[int]
    loop_end: dict[int, int]

    def outermost_loops(self) -> list[tuple[int, int]]:
        loops, position = [], 0
        while position < len(self.order):
            end = self.loop_end.get(self.order[position])
            if end is not None:
                loops.append((position, end))
            position = end or position + 1
        return loops


def weak_order(successors: Sequence[Sequence[int]], roots: Iterable[int]) -> WeakOrder:
    """Order the nodes 0, 1, …, searching from each of `roots`, which must cover them all."""
    entered, left, postorder, latches = _depth_first(successors, roots)
    parent = _loop_parents(successors, entered, left, latches) if latches else {}
    members: dict[int | None, list[int]] = {head: [] for head in (None, *latches)}
    for node in postorder:
        members[parent.get(node)].append(node)
    order: list[int] = []
    loop_end: dict[int, int] = {}
    stack = members[None]
    while stack:
        node = stack.pop()
        if node < 0:
            loop_end[~node] = len(order)
            continue
        order.append(node)
        if node in latches:
            stack.append(~node)
            stack += members[node]
    return WeakOrder(order, loop_end)


def _depth_first(
    successors: Sequence[Sequence[int]], roots: Iterable[int]
) -> tuple[list[int], list[int], list[int], dict[int, list[int]]]:
    """When each node was entered and left, the postorder, and the sources of back edges."""
    entered, left = [0] * len(successors), [0] * len(successors)
    postorder: list[int] = []
    latches: dict[int, list[int]] = {}
    clock = 0
    stack = list(roots)[::-1]
    while stack:
        node = stack.pop()
        if node < 0:
            left[~node] = clock
            postorder.append(~node)
        elif not entered[node]:
            entered[node] = clock = clock + 1
            stack.append(~node)
            for successor in successors[node]:
                if not entered[successor]:
                    stack.append(successor)
                elif not left[successor]:
                    latches.setdefault(successor, []).append(node)
    return entered, left, postorder, latches


def _loop_parents(
    successors: Sequence[Sequence[int]],
    entered: list[int],
    left: list[int],
    latches: dict[int, list[int]],
) -> dict[int, int]:
    """The head of the innermost loop around each node that is in one."""
    predecessors: list[list[int]] = [[] for _ in successors]
    for node, targets in enumerate(successors):
        for target in targets:
            predecessors[target].append(node)
    parent: dict[int, int] = {}
    outermost = list(range(len(successors)))
    for head in sorted(latches, key=entered.__getitem__, reverse=True):
        first, last = entered[head], left[head]
        stack = list(latches[head])
        while stack:
            node = stack.pop()
            while outermost[node] != node:
                outermost[node] = outermost[outermost[node]]
                node = outermost[node]
            if not first <= entered[node] <= last:
                # A side entrance: for the loops further out, it leads to this loop as a whole.
                predecessors[head].append(node)
            elif node != head:
                parent[node] = outermost[node] = head
                stack += predecessors[node]
    return parent
