"""What the solvers see of a program with calls, and what they make of it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from dataflow.core.analysis import Compiled
from dataflow.core.graph import Direction, Flow
from dataflow.core.lattice import Lattice
from dataflow.core.result import Operation, Stats


@dataclass(frozen=True, eq=False)
class Invocation:
    """A call of `callee`, on encoded values. `label` names the call in a call string."""

    callee: Procedure
    label: str
    enter: Callable[[Any], Any]
    combine: Callable[[Any, Any], Any]
    site: Any


class Transition(NamedTuple):
    """An edge of a procedure: its function's `edge`, which has that `number` among them.

    A call through a pointer has one for each callee. A call that never returns is a loop.
    """

    source: Hashable
    target: Hashable
    edge: Any
    number: int
    call: Invocation | None = None


@dataclass(eq=False)
class Procedure:
    """The ways through a function to one of its ends: returning, or else (`halts`) ending the run.

    `lattice` is that of `compiled`, with a widening that ends on cycles of calls too.
    """

    name: str
    points: Sequence[Hashable]
    entry: Hashable
    exits: Sequence[Hashable]
    direction: Direction
    compiled: Compiled[Any]
    lattice: Lattice[Any]
    halts: bool = False
    returns: bool = True
    edges: list[Transition] = field(default_factory=list)

    @cached_property
    def flow(self) -> Flow:
        return Flow(self, self.direction)

    @cached_property
    def start(self) -> int:
        """The point at which values come in: the entry or, going backward, the exit."""
        return self.flow.starts[0]

    @cached_property
    def end(self) -> int:
        return self.flow.number[self.exits[0] if self.flow.forward else self.entry]

    @cached_property
    def taken(self) -> list[int]:
        """The transitions along which values flow."""
        return sorted(index for indexes in self.flow.outgoing for index in indexes)

    def effect(self, index: int) -> Callable[[Any], Any]:
        """That of a transition that is no call."""
        return self.compiled.transfer((self.edges[index].number,))

    def call(self, index: int) -> Invocation:
        call = self.edges[index].call
        assert call is not None
        return call

    def comes_back(self, index: int) -> bool:
        """Whether a call's far side gets anything from it."""
        call = self.edges[index].call
        return call is None or call.callee.returns or not self.flow.forward

    @cached_property
    def by_number(self) -> dict[int, list[int]]:
        """The transitions that are taken for each edge of the function."""
        grouped: dict[int, list[int]] = {}
        for index in self.taken:
            grouped.setdefault(self.edges[index].number, []).append(index)
        return grouped

    def counts_at(self, point: int) -> bool:
        """A run that halts does not get to the function's exit."""
        return not (self.halts and self.points[point] in self.exits)

    def decoded(self, value: Any, point: int | None = None) -> Any:
        is_unreachable = value is None or point in self.flow.unreachable
        return None if is_unreachable else self.compiled.decode(value)


@dataclass(eq=False)
class Instance:
    """A procedure in one context, with the value at each of its points.

    `callees` has the instances that each call reads, and `entered` the one that it enters. An
    instance that is `auxiliary` only served to find the others' values.
    """

    procedure: Procedure
    context: Any
    values: Sequence[Any] = ()
    callees: dict[int, Sequence[Instance]] = field(default_factory=dict)
    entered: dict[int, Instance] = field(default_factory=dict)
    widened: set[int] = field(default_factory=set)
    auxiliary: bool = False

    def at(self, point: int) -> Any:
        return self.procedure.decoded(self.values[point], point)

    def counts_at(self, point: int) -> bool:
        return self.procedure.counts_at(point)


class Visit(NamedTuple):
    """One step of a solver. `evaluated` has transitions of instances, each with whether it was the
    way into its callee."""

    instance: Instance
    point: int
    round: int
    operation: Operation
    value: Any
    changed: bool
    evaluated: Sequence[tuple[Instance, int, bool]]
    pending: Sequence[tuple[Instance, int]]
    # Where contexts are made on demand: the callee that each evaluated call met, and its result.
    summaries: Mapping[int, tuple[Instance, Any]] = {}


def combined(call: Invocation, value: Any, end: Any) -> Any:
    return call.combine(value, end)


@dataclass(frozen=True)
class Solved:
    """The entries' instances come first. A context is a text, or else an `Entering`.

    `starts` has the values that were there before the first visit. `returning` gives the far side
    of a call from its near side and the ends of its `callees`. `derive` gives instances that
    tell contexts apart that were solved as one.
    """

    instances: Sequence[Instance]
    solver: str
    stats: Stats
    log: Sequence[Visit] | None
    starts: Mapping[Instance, Any]
    returning: Callable[..., Any] = combined
    derive: Callable[[], Iterable[Instance]] = tuple

    def along(self, instance: Instance, index: int) -> Any:
        """What a transition gives to its far side."""
        procedure = instance.procedure
        value, call = instance.values[procedure.flow.tails[index]], procedure.edges[index].call
        if call is None:
            return procedure.effect(index)(value)
        if index not in instance.callees or not procedure.comes_back(index):
            return None
        ends = (callee.values[call.callee.end] for callee in instance.callees[index])
        return self.returning(call, value, *ends)

    def first_encoded(self, instance: Instance, point: int) -> Any:
        procedure, bottom = instance.procedure, instance.procedure.lattice.bottom
        return self.starts.get(instance, bottom) if point == procedure.start else bottom


@dataclass(frozen=True)
class Entering:
    """The context of the calls that bring `value` into the callee."""

    value: Any
