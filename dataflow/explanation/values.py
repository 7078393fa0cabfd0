"""How a variable got its value: the solver's trace, cut down to the steps that it depends on."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from dataflow.core.graph import Flow
from dataflow.core.lattice import Lattice
from dataflow.core.result import Operation, Result
from dataflow.explanation.projections import projection_for
from dataflow_frontend.ir.actions import Guard

EventKind: TypeAlias = Literal["boundary", "edge", "join", "widen", "narrow", "enter", "return"]


@dataclass(frozen=True)
class Event:
    """`variable` has `value` on reaching `point`: over `edge`, or made there from `operands`.

    In a program with calls the point is one of `function`. An edge into it is the `caller`'s.
    """

    kind: EventKind
    point: Hashable
    variable: str
    value: str
    edge: Any = None
    operands: tuple[str, ...] = ()
    function: str | None = None
    caller: str | None = None


@dataclass(frozen=True)
class Derivation:
    """`events` are in the solver's order. For an unreachable point they tell what cuts it off."""

    point: Hashable
    variable: str
    value: str
    reachable: bool
    events: Sequence[Event]


@dataclass(eq=False)
class Version:
    """A value that a point had for a while. `inputs` has the version behind each edge into it."""

    time: int
    point: Any
    value: Any
    operation: Operation = "restart"
    previous: Version | None = None
    inputs: Sequence[Any] = field(default=(), repr=False)


def explain_value(result: Result[Any], point: Hashable, name: str) -> Derivation:
    """`result` must have a trace."""
    history = _GraphHistory(result)
    variable, value = history.projection.find(name), result[point]
    number = history.flow.number[point]
    if value is None:
        history.follow_infeasible_edges(number, variable)
    else:
        history.follow(history.latest[number], variable)
    text = history.projection.text(value, variable)
    return Derivation(point, variable, text, value is not None, history.events())


class History(ABC):
    """The versions that a value depends on, back from the last, and the events among them."""

    def __init__(self) -> None:
        self._seen: set[tuple[Version, str]] = set()
        self._worklist: list[tuple[Version, str]] = []
        self._found: list[tuple[float, Event]] = []

    @abstractmethod
    def _lattice(self, version: Version) -> Lattice[Any]: ...

    @abstractmethod
    def _text(self, version: Version, value: Any, variable: str) -> str: ...

    @abstractmethod
    def _event(
        self, kind: EventKind, version: Version, variable: str, text: str, *more: Any
    ) -> Event: ...

    @abstractmethod
    def _arriving(self, version: Version, variable: str) -> Iterator[Any]:
        """What comes in for `version`. The edges that bear on `variable` are noted on the way."""

    def follow(self, version: Version, variable: str) -> None:
        if version.value is not None and (version, variable) not in self._seen:
            self._seen.add((version, variable))
            self._worklist.append((version, variable))

    def events(self) -> list[Event]:
        while self._worklist:
            self._explain(*self._worklist.pop())
        self._found.sort(key=lambda found: (found[0], found[1].variable))
        distinct: dict[Event, Event] = {}
        for _, event in self._found:
            distinct.setdefault(replace(event, variable=""), event)
        return list(distinct.values())

    def _note(self, time: float, event: Event) -> None:
        self._found.append((time, event))

    def _explain(self, version: Version, variable: str) -> None:
        lattice, previous = self._lattice(version), version.previous
        text = self._text(version, version.value, variable)
        if previous is None:
            self._note(0, self._event("boundary", version, variable, text))
            return
        had = self._text(version, previous.value, variable)
        if had == text and version.operation != "join":
            self.follow(previous, variable)
            return
        arriving = list(self._arriving(version, variable))
        widened = version.operation == "widen"
        new = self._text(
            version, lattice.join_all([*[previous.value] * widened, *arriving]), variable
        )
        # A widening that went no further than the join, for this variable, is told as a join.
        if version.operation == "narrow" or (widened and new != text):
            kind: EventKind = "widen" if widened else "narrow"
            self._note(version.time, self._event(kind, version, variable, text, None, (had, new)))
            self.follow(previous, variable)
            return
        # A loop head keeps what it had, which its edges need not bring again.
        if self._text(version, lattice.join_all(arriving), variable) != text:
            arriving.insert(0, previous.value)
            self.follow(previous, variable)
        operands = tuple(dict.fromkeys(self._text(version, value, variable) for value in arriving))
        if len(operands) > 1:
            self._note(version.time, self._event("join", version, variable, text, None, operands))

    def _along(
        self, version: Version, edge: Any, forward: bool, source: Version, after: Any, variable: str
    ) -> None:
        text, uses = self._text(version, after, variable), edge.uses
        defined = forward and variable in edge.defines
        changed = defined or text != self._text(source, source.value, variable)
        tested = variable in uses and isinstance(edge.action, Guard)
        if changed or tested:
            self._note(version.time - 0.5, self._event("edge", version, variable, text, edge))
        for needed in [*([] if defined else [variable]), *(uses if changed else ())]:
            self.follow(source, needed)


class _GraphHistory(History):
    def __init__(self, result: Result[Any]) -> None:
        super().__init__()
        self.analysis, self.projection = result.analysis, projection_for(result)
        self.flow = Flow(result.graph, result.analysis.direction)
        self.incoming = self.flow.incoming()
        self.latest = self._replay(result)

    def _replay(self, result: Result[Any]) -> list[Version]:
        assert result.trace is not None
        flow = self.flow
        latest = [
            Version(0, point, value) for point, value in enumerate(result.trace.start.values())
        ]
        visible, round_ = latest, 0
        for time, step in enumerate(result.trace.steps, 1):
            if result.solver == "naive" and step.round != round_:
                visible, round_ = list(latest), step.round
            if step.changed:
                point = flow.number[step.point]
                version = Version(time, point, step.value, step.operation)
                if step.operation != "restart":
                    version.previous = latest[point]
                    version.inputs = [(k, visible[flow.tails[k]]) for k in self.incoming[point]]
                latest[point] = version
        return latest

    def follow_infeasible_edges(self, point: int, variable: str) -> None:
        """The edges that no run passes, between the reachable points and `point`."""
        stack, seen = [point], {point}
        while stack:
            for index in self.incoming[stack.pop()]:
                tail, edge = self.flow.tails[index], self.flow.edges[index]
                if self.latest[tail].value is not None:
                    head = self.flow.points[self.flow.heads[index]]
                    event = Event("edge", head, variable, "unreachable", edge)
                    self._note(self.latest[tail].time + 0.5, event)
                    for used in edge.uses:
                        self.follow(self.latest[tail], used)
                elif tail not in seen:
                    seen.add(tail)
                    stack.append(tail)
        if not seen.isdisjoint(self.flow.starts):
            start = self.flow.points[self.flow.starts[0]]
            self._note(0, Event("boundary", start, variable, "unreachable"))

    def _lattice(self, version: Version) -> Lattice[Any]:
        return self.analysis.lattice

    def _text(self, version: Version, value: Any, variable: str) -> str:
        return self.projection.text(value, variable)

    def _event(
        self, kind: EventKind, version: Version, variable: str, text: str, *more: Any
    ) -> Event:
        return Event(kind, self.flow.points[version.point], variable, text, *more)

    def _arriving(self, version: Version, variable: str) -> Iterator[Any]:
        if version.point in self.flow.starts and (start := self.analysis.boundary()) is not None:
            text = self._text(version, start, variable)
            self._note(0, self._event("boundary", version, variable, text))
            yield start
        for index, source in version.inputs:
            edge = self.flow.edges[index]
            after = None if source.value is None else self.analysis.effect(edge, source.value)
            if after is not None:
                self._along(version, edge, self.flow.forward, source, after, variable)
                yield after
