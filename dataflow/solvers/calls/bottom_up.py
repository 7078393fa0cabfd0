"""What holds of each function whoever calls it: a system with one unknown for each function.

The values are sets or bit masks, or anything else that `|` joins. `nothing` is the least of them.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Mapping
from functools import partial, reduce
from typing import TypeVar

from dataflow.core.bit_vectors import Unions
from dataflow.solvers.inequations import Inequation, solve_inequations
from dataflow.solvers.system import Settings

V = TypeVar("V")


def solve_bottom_up(
    callees: Mapping[str, Collection[str]],
    summarise: Callable[[str, Mapping[str, V]], V],
    nothing: V,
) -> dict[str, V]:
    """The least summaries. `summarise` gets a function and those of its `callees`."""

    def summary(name: str, *of_callees: V) -> V:
        return summarise(name, dict(zip(callees[name], of_callees, strict=True)))

    system = (Inequation(name, list(callees[name]), partial(summary, name)) for name in callees)
    return dict(solve_inequations(Unions(nothing), system, Settings()))


def with_callees(
    callees: Mapping[str, Collection[str]], own: Mapping[str, V], nothing: V
) -> dict[str, V]:
    """What each function does by itself, joined with that of all which its calls lead to."""
    return solve_bottom_up(
        callees, lambda name, called: reduce(operator.or_, called.values(), own[name]), nothing
    )
