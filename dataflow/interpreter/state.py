"""The state of a run: its frames, its memory, and what it has read and written."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias

from dataflow.interpreter.command_line import argument_vector, command_line_of
from dataflow.interpreter.memory.blocks import Block, Kind, VariableBlock
from dataflow.interpreter.start_values import StartValues, as_value, checked
from dataflow.interpreter.stops import Stop, at_line, unknown
from dataflow.interpreter.streams import Stream
from dataflow.interpreter.world import CHARACTER, UNBOUNDED, Range, World
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.places import ALL_MEMORY
from dataflow_frontend.ir.types import Array, Pointer, Record, Type
from dataflow_frontend.source import Position

MAX_DEPTH = 200_000
_MAX_BLOCKS = 500_000
LIBRARY_VARIABLES = {"errno": 0, "optind": 1}

# Blocks lie so far apart that a pointer which strays from its own equals no other.
_SPACING = 1 << 32
_FIRST_ADDRESS = 1 << 46

# A function that was called, and where.
CalledAt: TypeAlias = tuple[str, Position]


@dataclass(slots=True, eq=False)
class Frame:
    """One activation of a function, with its objects in `blocks`.

    `resume` takes its `wanted` results to the caller and gives the point at which that goes on.
    While it waits for a call of its own, it keeps its `point` and its `variables` here.
    """

    cfg: CFG
    resume: Callable[[State, Sequence[int]], int] | None = None
    wanted: int = 0
    point: int = 0
    variables: dict[str, int] | None = None
    results: Sequence[int] = ()
    blocks: dict[str, Block] = field(default_factory=dict)


class State(dict[str, int]):
    """The globals and the variables of the running function `cfg`, which is at `point`.

    A variable or a cell gets its start value when it is first read. That of a callee's local is
    named `f:x`, and serves all calls of `f`. `shared` has the types of the globals.

    `left_open` names what the run has settled in one of several ways without an input to say so.
    `returned_from` has the calls of undefined functions that it came through, each as its own
    point and those of its nearest callers. `effort` counts what single steps have done in bulk:
    the cells of initialisers, and the calls of the library with the bytes that they went through.
    """

    __slots__ = (
        "_allocations",
        "_next_address",
        "_start",
        "callers",
        "cfg",
        "constants",
        "effort",
        "frame",
        "given",
        "heap",
        "initial",
        "inputs",
        "left_open",
        "outputs",
        "point",
        "printed",
        "put_back",
        "returned_from",
        "shared",
        "statics",
        "streams",
        "world",
    )

    def __init__(self, cfg: CFG, world: World, given: Mapping[str, int]) -> None:
        self.cfg, self.world, self.given, self.shared = cfg, world, given, cfg.global_types
        self.point = cfg.entry
        self.frame = Frame(cfg)
        self.callers: list[Frame] = []
        self.statics: dict[str, Block] = {}
        self.constants: dict[tuple[Kind, str], Block] = {}
        self.heap: dict[Block, None] = {}
        self.streams: dict[Block, Stream] = {}
        self.put_back: list[int] = []  # of the standard input
        self._start = StartValues(given, world)
        self.initial = self._start.read
        self.inputs: list[int] = []
        self.outputs: list[int | str] = []
        self.printed: dict[str, bytearray] = {}
        self.left_open: set[str] = set()
        self.returned_from: dict[tuple[tuple[CFG, int], ...], None] = {}
        self.effort = 0
        self._allocations: dict[str, int] = {}
        self._next_address = _FIRST_ADDRESS

    @property
    def depth(self) -> int:
        return len(self.callers)

    @property
    def position(self) -> Position:
        position = self.cfg.position(self.point)
        assert position is not None, "nothing happens at the exit"
        return position

    @property
    def entry_frame(self) -> Frame:
        return self.callers[0] if self.callers else self.frame

    @property
    def memory(self) -> dict[str, int]:
        return {name: value for block in self.blocks() for name, _, value in block.named_cells()}

    def blocks(self) -> list[Block]:
        frames = (block for frame in (*self.callers, self.frame) for block in frame.blocks.values())
        return [*self.statics.values(), *frames, *self.heap]

    def type_of(self, name: str, frame: Frame | None = None) -> Type | None:
        return (frame or self.frame).cfg.function.types.get(name) or self.shared.get(name)

    def declares(self, name: str) -> bool:
        """Whether it is a global of C, or the local that inlining has made of one."""
        return self.type_of(name, self.entry_frame) is not None

    def push(self, frame: Frame) -> None:
        if len(self.callers) == MAX_DEPTH:
            raise Stop("error", f"calls are nested deeper than the limit of {MAX_DEPTH:,}")
        caller = self.frame
        caller.point = self.point
        caller.variables = {name: self.pop(name) for name in self.cfg.locals if name in self}
        self.callers.append(caller)
        self.frame, self.cfg = frame, frame.cfg

    def pop_frame(self) -> None:
        for name in self.cfg.locals:
            self.pop(name, None)
        for block in self.frame.blocks.values():
            block.ended = f"which ended when {self.cfg.name} returned"
        self.frame = caller = self.callers.pop()
        self.update(caller.variables or ())
        self.cfg, self.point, caller.variables = caller.cfg, caller.point, None

    def calls(self) -> list[CalledAt]:
        """The calls under way, inlined ones too, outermost first."""
        chain: list[CalledAt] = []
        for caller, callee in zip(self.callers, [*self.callers[1:], self.frame], strict=False):
            position, _, origin = caller.cfg.at(caller.point)
            assert position is not None
            chain += (*origin.calls, (callee.cfg.name, position))
        return [*chain, *self.cfg.at(self.point).origin.calls]

    def object(self, name: str) -> Block:
        """The array or struct `name`. An array of IMP that is not declared has no bounds."""
        is_shared = name in self.shared or name == ALL_MEMORY
        blocks = self.statics if is_shared else self.frame.blocks
        if name in blocks:
            return blocks[name]
        frame, type_ = self.entry_frame if is_shared else self.frame, self.type_of(name)
        if not isinstance(type_ := type_ or Array(None, 0), Array | Record):
            return self.variable(name)
        block = blocks[name] = self._new_object(self._qualified(frame, name), type_)
        block.title = name
        if name in frame.cfg.function.cleared:
            block.reset(0)
        return block

    def variable(self, name: str, frame: Frame | None = None) -> Block:
        """The variable `name` as pointers see it."""
        is_shared = name in self.shared
        owner = self.entry_frame if is_shared else frame or self.frame
        blocks = self.statics if is_shared else owner.blocks
        block = blocks.get(f"&{name}")
        if block is None:
            block = VariableBlock(
                self._qualified(owner, name),
                self.type_of(name, owner),
                lambda names, type_: self._start_value(owner, name),
                name,
                lambda: self if is_shared or owner.variables is None else owner.variables,
            )
            block.title, blocks[f"&{name}"] = name, self._placed(block)
        return block

    def constant(self, kind: Kind, name: str, data: bytes | None = None) -> Block:
        """A string literal, a function or a stream."""
        block = self.constants.get((kind, name))
        if block is None:
            block = self.constants[kind, name] = self.allocate(kind, name, len(data or b""))
            block.write(0, data or b"")
        return block

    def allocate(self, kind: Kind, name: str, size: int | None, type_: Type | None = None) -> Block:
        return self._placed(Block(kind, name, type_, size, self._start.of_cell))

    def allocate_at(
        self,
        kind: Kind,
        function: str,
        size: int,
        type_: Type | None = None,
        site: Position | None = None,
    ) -> Block:
        """A block that is named by its site, and numbered from the second on."""
        if len(self.heap) + len(self.frame.blocks) >= _MAX_BLOCKS:
            raise Stop("error", f"the allocated blocks have reached the limit of {_MAX_BLOCKS:,}")
        site = site or self.position
        name = f"{function}@{site.line}"
        number = self._allocations[name] = self._allocations.get(name, 0) + 1
        block = self.allocate(kind, name if number == 1 else f"{name}#{number}", size, type_)
        block.title = f"the block allocated {at_line(site)}"
        if kind == "heap":
            self.heap[block] = None
            block.start = partial(self._unset_in_heap, block)
        return block

    def _unset_in_heap(self, block: Block, names: tuple[str, ...], type_: Type | None) -> int:
        """A pointer that nothing has written is null, or else leads to no object."""
        value = self._start.of_cell(names, type_)
        if not (value and isinstance(type_, Pointer)):
            return value
        wild = self.constant("wild", names[0])
        wild.ended = f"was read from {block.title} before it was set"
        return wild.pointer()

    def __missing__(self, variable: str) -> int:
        is_shared = variable in self.shared
        block = (self.statics if is_shared else self.frame.blocks).get(f"&{variable}")
        if isinstance(block, VariableBlock):
            return block.load(0, block.scalar)
        frame = self.entry_frame if is_shared else self.frame
        value = self[variable] = self._start_value(frame, variable)
        return value

    def choose(self, bounds: Range) -> int:
        """A choice of the program, such as `getchar` or `scanf` of integers has become."""
        if not self.put_back:
            return self.take_input(bounds)
        if bounds != CHARACTER:
            raise unknown("an input that follows ungetc is not modelled")
        return self.put_back.pop()

    def take_input(self, bounds: Range) -> int:
        low, high = bounds
        if low is not None and high is not None and low > high:
            raise Stop("blocked", f"there is no number from {low} to {high} to choose")
        return self._taken(self.world.next_input(len(self.inputs) + 1, self.point, bounds), bounds)

    def input(self, variable: str) -> None:
        number = self.choose(self.cfg.ranges.get(variable, UNBOUNDED))
        self[variable] = as_value(number, self.type_of(variable))

    def declare(self, variable: str) -> None:
        """Give `variable` an input as its indeterminate value if there is one, or else unset it."""
        bounds = self.cfg.ranges.get(variable, UNBOUNDED)
        number = self.world.indeterminate(len(self.inputs) + 1, self.point, bounds)
        if number is not None:
            self[variable] = as_value(self._taken(number, bounds), self.type_of(variable))
        elif variable in self.cfg.zeroed:
            self[variable] = 0
        else:
            self.pop(variable, None)
            if block := self.frame.blocks.get(f"&{variable}"):
                block.reset()

    def _taken(self, number: int, bounds: Range) -> int:
        self.inputs.append(number)
        return checked(number, bounds, f"input number {len(self.inputs)}")

    def _placed(self, block: Block) -> Block:
        block.base = self._next_address
        self._next_address += ((block.size or 0) // _SPACING + 2) * _SPACING
        return block

    def _qualified(self, frame: Frame, name: str) -> str:
        return name if frame is self.entry_frame else f"{frame.cfg.name}:{name}"

    def _start_value(self, frame: Frame, variable: str) -> int:
        name, command_line = self._qualified(frame, variable), command_line_of(frame.cfg)
        if command_line and name == command_line[1]:
            count = self._start_value(frame, command_line[0])
            return argument_vector(name, count, self._new_object)
        if name in LIBRARY_VARIABLES and self.declares(name) and name not in self.given:
            return LIBRARY_VARIABLES[name]
        bounds = frame.cfg.ranges.get(variable) or self.cfg.ranges.get(variable) or UNBOUNDED
        return self._start.of_variable(name, self.type_of(variable, frame), bounds)

    def _new_object(self, name: str, type_: Array | Record) -> Block:
        has_bounds = not isinstance(type_, Array) or type_.length
        return self.allocate("object", name, type_.size if has_bounds else None, type_)
