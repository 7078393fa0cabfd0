"""How a variable got its value, through the arguments, results and globals of calls."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dataflow.core.lattice import Lattice
from dataflow.explanation.projections import Projection, projection_for
from dataflow.explanation.values import Derivation, Event, EventKind, History, Version
from dataflow.interprocedural.across_calls import AcrossCalls
from dataflow.interprocedural.result import ProgramResult
from dataflow.solvers.calls.procedures import Instance


def explain_value_across_calls(
    program: ProgramResult[Any], across: AcrossCalls, name: str, point: int, variable: str
) -> Derivation:
    """`program` must have a trace."""
    history, result = _CallHistory(program, across), program[name]
    projection, number = history.projection(name), result.graph.points.index(point)
    variable, value = projection.find(variable), result[point]
    for instance in across.instances.get(name, ()):
        if value is None:
            history.follow_infeasible_edges(instance, number, variable)
        elif instance.counts_at(number):
            history.follow(history.version(instance, number), variable)
    text = projection.text(value, variable)
    return Derivation(point, variable, text, value is not None, history.events())


class _CallHistory(History):
    """A version's `point` is an instance and one of its points. Its `inputs` each have an instance,
    a transition, the version at its near side and, on the way out of a callee, that at its end."""

    def __init__(self, program: ProgramResult[Any], across: AcrossCalls) -> None:
        super().__init__()
        self.program, self.across = program, across
        self._projections: dict[str, Projection] = {}
        self._incoming = {each: each.flow.incoming() for each in across.procedures.graphs}
        self._latest: dict[tuple[Instance, int], Version] = {}
        self._replay()

    def projection(self, name: str) -> Projection:
        if name not in self._projections:
            self._projections[name] = projection_for(self.program[name])
        return self._projections[name]

    def version(self, instance: Instance, point: int) -> Version:
        if (instance, point) not in self._latest:
            value = self.across.solved.first_encoded(instance, point)
            self._latest[instance, point] = Version(0, (instance, point), value)
        return self._latest[instance, point]

    def _replay(self) -> None:
        entering: dict[Instance, dict[tuple[Instance, int], None]] = {}
        read: dict[tuple[Instance, int], tuple[Instance, Any]] = {}
        # A recursive call reads what an earlier pass gave, which the next pass has cleared.
        ends: dict[Instance, Version] = {}
        for time, visit in enumerate(self.across.solved.log or (), 1):
            instance, point = place = visit.instance, visit.point
            procedure = instance.procedure
            read |= {(instance, index): summary for index, summary in visit.summaries.items()}
            for caller, index, is_entering in visit.evaluated:
                if is_entering:
                    entering.setdefault(instance, {})[caller, index] = None
            if not visit.changed:
                continue
            version = Version(time, place, visit.value, visit.operation)
            if visit.operation != "restart":
                version.previous, inputs = self.version(*place), list[Any]()
                for caller, index in entering.get(instance, ()) if point == procedure.start else ():
                    inputs.append((caller, index, self._near_side(caller, index), None))
                for index in self._incoming[procedure][point]:
                    call, end = procedure.edges[index].call, None
                    if (instance, index) in read:
                        callee, result = read[instance, index]
                        end = ends.get(callee) or self.version(callee, callee.procedure.end), result
                    elif call is not None and index in instance.entered:
                        last = self.version(instance.entered[index], call.callee.end)
                        end = last, last.value
                    if call is None or (end and procedure.comes_back(index)):
                        inputs.append((instance, index, self._near_side(instance, index), end))
                version.inputs = inputs
                if point == procedure.end:
                    ends[instance] = version
            self._latest[place] = version

    def _near_side(self, instance: Instance, index: int) -> Version:
        return self.version(instance, instance.procedure.flow.tails[index])

    def follow_infeasible_edges(self, instance: Instance, point: int, variable: str) -> None:
        procedure, stack, seen = instance.procedure, [point], {point}
        while stack:
            for index in self._incoming[procedure][stack.pop()]:
                source, edge = self._near_side(instance, index), procedure.edges[index].edge
                if source.value is not None:
                    event = Event("edge", edge.target, variable, "unreachable", edge)
                    self._note(source.time + 0.5, replace(event, function=procedure.name))
                    for used in (v for e in edge.action.expressions for v in e.variables):
                        self.follow(source, used)
                elif (tail := procedure.flow.tails[index]) not in seen:
                    seen.add(tail)
                    stack.append(tail)

    def _lattice(self, version: Version) -> Lattice[Any]:
        lattice: Lattice[Any] = version.point[0].procedure.lattice
        return lattice

    def _text(self, version: Version, value: Any, variable: str) -> str:
        procedure = version.point[0].procedure
        return self.projection(procedure.name).text(procedure.decoded(value), variable)

    def _event(
        self, kind: EventKind, version: Version, variable: str, text: str, *more: Any
    ) -> Event:
        instance, point = version.point
        event = Event(kind, instance.procedure.points[point], variable, text, *more)
        return replace(event, function=instance.procedure.name)

    def _arriving(self, version: Version, variable: str) -> Iterator[Any]:
        instance, point = version.point
        if point == instance.procedure.start and instance in self.across.solved.starts:
            start = self.across.solved.starts[instance]
            text = self._text(version, start, variable)
            self._note(0, self._event("boundary", version, variable, text))
            yield start
        for owner, index, source, end in version.inputs:
            procedure = owner.procedure
            edge, call = procedure.edges[index].edge, procedure.edges[index].call
            if call is None:
                after = procedure.effect(index)(source.value)
                if after is not None:
                    self._along(version, edge, procedure.flow.forward, source, after, variable)
            elif end is None:
                after = call.enter(source.value)
                if after is not None:
                    self._into(version, owner, index, source, after, variable)
            elif (after := call.combine(source.value, end[1])) is not None:
                self._out_of(version, index, source, end, after, variable)
            if after is not None:
                yield after

    def _into(
        self,
        version: Version,
        caller: Instance,
        index: int,
        source: Version,
        after: Any,
        variable: str,
    ) -> None:
        transition, graphs = caller.procedure.edges[index], self.across.procedures.graphs
        callee, edge = graphs[version.point[0].procedure], transition.edge
        passed = dict(zip(callee.parameters, edge.action.arguments, strict=False))
        event = self._event("enter", version, variable, self._text(version, after, variable), edge)
        self._note(version.time - 0.5, replace(event, caller=caller.procedure.name))
        for needed in (
            passed[variable].variables
            if variable in passed
            else [variable] * (variable in callee.globals)
        ):
            self.follow(source, needed)

    def _out_of(
        self,
        version: Version,
        index: int,
        source: Version,
        end: tuple[Version, Any],
        after: Any,
        variable: str,
    ) -> None:
        transition = version.point[0].procedure.edges[index]
        site, edge = transition.call.site, transition.edge
        callee = self.across.procedures.graphs[transition.call.callee]
        given = dict(zip(edge.defines, callee.function.returns, strict=False))
        text = self._text(version, after, variable)
        if variable in given or variable in site.modified:
            self._note(version.time - 0.5, self._event("return", version, variable, text, edge))
            (last, taken), inner = end, given.get(variable, variable)
            had, has = (self._text(last, value, inner) for value in (last.value, taken))
            if had != has:
                self._note(last.time + 0.25, self._event("widen", last, inner, has, None, (had,)))
            self.follow(last, inner)
            return
        if text != self._text(source, source.value, variable):
            self._note(version.time - 0.5, self._event("return", version, variable, text, edge))
        self.follow(source, variable)
