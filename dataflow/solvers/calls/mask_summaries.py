"""Exact summaries of gen/kill analyses, as masks (Sharir and Pnueli, 1981).

What a function does to a set of facts follows from what it does to no facts and to all of them:
`f(x) = f(∅) ∪ (x ∩ f(all))`. Only a fact that may carry others is followed by itself, as in IFDS
(Reps, Horwitz and Sagiv, 1995). One more instance of each function gathers what really enters it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from dataflow.core.lattice import Lattice, show
from dataflow.solvers.calls.procedures import Instance, Invocation, Procedure, Solved
from dataflow.solvers.calls.system import solve_instances
from dataflow.solvers.system import Settings


class Basis(NamedTuple):
    """The facts that may enter a function: those that carry no others, and each that does."""

    plain: int
    carriers: Sequence[int]

    def apply(self, entering: int, of_none: int, of_plain: int, *of_carriers: int) -> int:
        value = of_none | (entering & self.plain & of_plain)
        for carrier, image in zip(self.carriers, of_carriers, strict=True):
            if entering & carrier:
                value |= image
        return value


def solve_mask_summaries(
    entries: Sequence[Procedure],
    bases: Mapping[Procedure, Basis],
    lattice: Lattice[Any],
    settings: Settings,
) -> Solved:
    """`bases` has every procedure that is called."""
    starts = {Instance(entry, "[]"): entry.compiled.boundary for entry in entries}
    real, actual = list(starts), dict[Procedure, Instance]()
    for instance in real:
        for index in instance.procedure.taken:
            if call := instance.procedure.edges[index].call:
                if call.callee not in actual:
                    actual[call.callee] = Instance(call.callee, "any call")
                    real.append(actual[call.callee])
                instance.entered[index] = actual[call.callee]
    summaries: dict[Procedure, list[Instance]] = {}
    for procedure in actual:
        basis = bases[procedure]
        names = (show(procedure.compiled.decode(carrier)) for carrier in basis.carriers)
        summaries[procedure] = [
            Instance(procedure, f"from {name}", auxiliary=True) for name in ("∅", "all", *names)
        ]
        starts.update(zip(summaries[procedure], (0, basis.plain, *basis.carriers), strict=True))
    instances = [*real, *(instance for some in summaries.values() for instance in some)]
    for instance in instances:
        for index in instance.procedure.taken:
            if call := instance.procedure.edges[index].call:
                instance.callees[index] = summaries[call.callee]

    def returning(call: Invocation, value: int, *ends: int) -> int:
        return int(call.combine(value, bases[call.callee].apply(call.enter(value), *ends)))

    solved = solve_instances(instances, starts, lattice, settings, returning)

    def by_call() -> Iterator[Instance]:
        for caller in real:
            for index, callee in caller.entered.items():
                call, procedure = caller.procedure.call(index), callee.procedure
                entering = call.enter(caller.values[caller.procedure.flow.tails[index]])
                applied = partial(bases[procedure].apply, entering)
                yield Instance(
                    procedure, f"[{call.label}]", _Applied(applied, summaries[procedure])
                )

    return replace(solved, derive=by_call)


class _Applied(Sequence[int]):
    """The values of a function for one call, computed when asked for."""

    def __init__(self, apply: Any, summary: Sequence[Instance]) -> None:
        self.apply, self.summary = apply, summary

    def __getitem__(self, point: Any) -> Any:
        return self.apply(*(instance.values[point] for instance in self.summary))

    def __len__(self) -> int:
        return len(self.summary[0].values)
