"""Statements to the imp-CFG, once for all languages."""

from __future__ import annotations

from dataclasses import dataclass, field

from dataflow_frontend.ir.accesses import addresses_taken, record_accesses
from dataflow_frontend.ir.actions import (
    Action,
    Assign,
    Input,
    NonZero,
    Output,
    Skip,
    Zero,
)
from dataflow_frontend.ir.cfg import CFG, Edge, Point
from dataflow_frontend.ir.expressions import Choice, Expr
from dataflow_frontend.ir.statements import (
    Block,
    Branch,
    Break,
    Continue,
    DoWhile,
    Function,
    Goto,
    Halt,
    If,
    Label,
    Module,
    Return,
    Simple,
    Statement,
    While,
)
from dataflow_frontend.ir.types import Array, Record
from dataflow_frontend.recursion import Recursive, trampoline
from dataflow_frontend.source import Position, Source

_ANY_INPUT = Choice()


def lower_module(module: Module, source: Source) -> dict[str, CFG]:
    """The graph of each function, the entries first."""
    builders = [_Builder(function, source) for function in module.functions]
    builders.sort(key=lambda builder: builder.function.name not in module.entries)
    shared = tuple(
        n for n, type_ in module.globals.items() if not isinstance(type_, Array | Record)
    )
    taken = {name for builder in builders for name in builder.addressed} if shared else set()
    in_memory = tuple(name for name in shared if name in taken)
    return {b.function.name: _graph(b, shared, in_memory, module) for b in builders}


def lower(function: Function, source: Source) -> CFG:
    """The graph of a function that shares no variable with another."""
    return _graph(_Builder(function, source), (), (), Module(()))


def _graph(
    built: _Builder, shared: tuple[str, ...], in_memory: tuple[str, ...], module: Module
) -> CFG:
    function = built.function
    addressed = tuple(dict.fromkeys((*built.addressed, *in_memory)))
    record_accesses(built.edges, addressed, shared)
    needed = (
        *function.returns,
        *function.results,
        *(() if function.name in module.entries else shared),
    )
    names = {*function.parameters, *needed, *function.declared, *addressed, *shared}
    for edge in built.edges:
        names.update(edge.uses, edge.defines)
    return CFG(
        function,
        built.source,
        built.points,
        built.edges,
        variables=tuple(sorted(names)),
        addressed=addressed,
        labels=built.labels,
        live_out=tuple(dict.fromkeys(needed)),
        globals=shared,
        global_types=module.globals,
    )


@dataclass(eq=False, repr=False)
class _Loop:
    breaks: list[Edge] = field(default_factory=list)
    continues: list[Edge] = field(default_factory=list)


class _Builder:
    """Emits one point before each statement and one for the exit, in source order.

    `dangling` holds the edges that lead to whichever point is next.
    """

    def __init__(self, function: Function, source: Source) -> None:
        self.function, self.source = function, source
        self.points: list[Point] = []
        self.edges: list[Edge] = []
        self.labels: dict[int, list[str]] = {}
        self.dangling: list[Edge] = []
        self.loops: list[_Loop] = []
        self.returns: list[Edge] = []
        self.jumps: list[tuple[Edge, str, Position]] = []
        self.targets: dict[str, tuple[Edge, Label]] = {}
        trampoline(self.block(function.body))
        self.finish()
        self.addressed = (*function.shared, *addresses_taken(self.edges))

    @property
    def next_point(self) -> int:
        return len(self.points) + 1

    def block(self, block: Block) -> Recursive[None]:
        for statement in block:
            match statement:
                case Simple(action=action):
                    if isinstance(action, Assign) and isinstance(action.value, Choice):
                        action = Input(action.variable) if action.value == _ANY_INPUT else action
                    self.dangling = [self.step(statement, action)]
                case If():
                    yield self.conditional(statement)
                case While():
                    yield self.while_loop(statement)
                case DoWhile():
                    yield self.do_loop(statement)
                case Label():
                    self.label(statement)
                case _:
                    self.jump(statement)

    def conditional(self, statement: If) -> Recursive[None]:
        true, false = self.test(statement, statement.condition)
        self.dangling = [true]
        yield self.block(statement.then)
        after_then, self.dangling = self.dangling, [false]
        yield self.block(statement.otherwise)
        shorter, self.dangling = sorted((after_then, self.dangling), key=len)
        self.dangling += shorter

    def while_loop(self, statement: While) -> Recursive[None]:
        true, false = self.test(statement, statement.condition)
        self.dangling = [true]
        breaks = yield self.loop_body(statement.body)
        yield self.block(statement.step)
        self.connect(true.source)
        self.dangling = [false, *breaks]

    def do_loop(self, statement: DoWhile) -> Recursive[None]:
        head = self.next_point
        breaks = yield self.loop_body(statement.body)
        true, false = self.test(statement, statement.condition)
        again, done = (false, true) if statement.until else (true, false)
        again.target = head
        self.dangling = [done, *breaks]

    def loop_body(self, body: Block) -> Recursive[list[Edge]]:
        self.loops.append(_Loop())
        yield self.block(body)
        loop = self.loops.pop()
        self.dangling += loop.continues
        return loop.breaks

    def jump(self, statement: Statement) -> None:
        position = statement.position
        match statement:
            case Goto():
                self.jumps.append((self.step(statement, Skip()), statement.label, position))
            case Branch():
                true, false = self.test(statement, statement.condition)
                self.jumps.append((true, statement.label, position))
                if statement.otherwise is None:
                    self.dangling = [false]
                else:
                    self.jumps.append((false, statement.otherwise, position))
            case Return() | Halt():
                edge = self.step(statement, self.handing_over(statement))
                edge.ends = "function" if isinstance(statement, Return) else "run"
                self.returns.append(edge)
            case Break() | Continue():
                word = type(statement).__name__.lower()
                if not self.loops:
                    raise self.source.error(f"'{word}' is not inside a loop", position)
                loop = self.loops[-1]
                edges = loop.breaks if word == "break" else loop.continues
                edges.append(self.step(statement, Skip()))

    def handing_over(self, statement: Return | Halt) -> Action:
        if statement.value is None:
            return Skip()
        if isinstance(statement, Return) and self.function.returns:
            return Assign(self.function.returns[0], statement.value)
        return Output((statement.value,))

    def label(self, label: Label) -> None:
        if label.name in self.targets:
            line = self.targets[label.name][1].position.line
            message = f"the label '{label.name}' is already defined on line {line}"
            raise self.source.error(message, label.position)
        # A label at the end of a block names wherever control goes next, so it dangles too.
        marker = Edge(0, 0, Skip())
        self.dangling.append(marker)
        self.targets[label.name] = (marker, label)

    def step(self, statement: Statement, action: Action) -> Edge:
        point = self.next_point
        self.connect(point)
        self.points.append(Point(statement.position, statement, statement.origin))
        edge = Edge(point, 0, action)
        self.edges.append(edge)
        return edge

    def test(self, statement: Statement, condition: Expr) -> tuple[Edge, Edge]:
        true = self.step(statement, NonZero(condition))
        false = Edge(true.source, 0, Zero(condition))
        self.edges.append(false)
        return true, false

    def connect(self, point: int) -> None:
        for edge in self.dangling:
            edge.target = point
        self.dangling = []

    def finish(self) -> None:
        self.dangling += self.returns
        self.connect(self.next_point)
        self.points.append(Point(None, None))
        for edge, label, position in self.jumps:
            if label not in self.targets:
                raise self.source.error(
                    f"there is no label '{label}' to go to; for the exit, end with '{label}:'",
                    position,
                )
            edge.target = self.targets[label][0].target
        for name, (marker, statement) in self.targets.items():
            if not statement.hidden:
                self.labels.setdefault(marker.target, []).append(name)
