"""Actions, turned into closures that carry them out and give the next point."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from dataflow.interpreter.calls import Calls
from dataflow.interpreter.evaluation import Evaluator
from dataflow.interpreter.memory.addresses import number
from dataflow.interpreter.memory.blocks import Aggregate, Pointer
from dataflow.interpreter.memory.scalars import Symbolic
from dataflow.interpreter.places import Code
from dataflow.interpreter.state import State
from dataflow.interpreter.stops import Fault, Stop, fault, unknown
from dataflow_frontend.ir import actions as a
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.ir.expressions import ZERO
from dataflow_frontend.ir.opaque.literals import Initializer
from dataflow_frontend.ir.opaque.operations import AtFirstCall
from dataflow_frontend.ir.places import Place
from dataflow_frontend.ir.types import Array


class Actions(Evaluator):
    def __init__(self, entry: CFG, functions: Mapping[str, CFG]) -> None:
        super().__init__(entry)
        self._calls = Calls(functions)

    def _test(self, true: Edge, false: Edge) -> Code:
        holds, then, otherwise = self.compile(true.action.expressions[0]), true.target, false.target
        return lambda state: then if holds(state) else otherwise

    def _action(self, edge: Edge) -> Code:
        action, target = edge.action, edge.target
        match action:
            case a.Assign():
                return self._assign(action, target)
            case a.Guard():
                return self._guard(action, target)
            case a.Store():
                return self._store(action, target)
            case a.Print():
                return self._print(action, target)
            case a.Output():
                return self._output(action, edge)
            case a.StorageLive():
                return self._storage_live(action, target)
            case a.StorageDead():
                return _then(partial(_end_lifetimes, action.names), target)
            case a.Indeterminate():
                return _then(lambda state: state.declare(action.variable), target)
            case a.Mention(discarded=[_, *_]):
                codes = [_leniently(self.compile(each)) for each in action.discarded]
                return _then(lambda state: [code(state) for code in codes], target)
            case a.Skip():
                return lambda state: target
        codes = [self.compile(expression) for expression in action.expressions]
        if _is_unnoticed(action):
            codes = [*map(_leniently, codes)]
        elif isinstance(action, a.DirectCall | a.IndirectCall | a.LibraryCall):
            return self._calls.step(action, codes, target)

        def undefined(state: State) -> int:
            if isinstance(action, a.UnknownEffect):
                raise unknown(f"{action.function} is not modelled")
            values = [code(state) for code in codes]
            if isinstance(action, a.Call) and not isinstance(action, a.PureCall):
                state.left_open.add("call")
                if any(isinstance(v, Pointer) and v.block.kind != "string" for v in values):
                    state.left_open.add("escape")
            for variable in action.defines:
                state.input(variable)
            return target

        return undefined

    def _assign(self, action: a.Assign, target: int) -> Code:
        variable, value = action.variable, self.compile(action.value)

        def assign(state: State) -> int:
            state[variable] = value(state)
            return target

        return assign

    def _guard(self, action: a.Guard, target: int) -> Code:
        holds = self.compile(action.condition)

        def guard(state: State) -> int:
            if holds(state):
                return target
            if isinstance(action, a.Assert):
                message = f"the assertion {action.condition} is false"
                raise Stop("assertion-failed", message, Fault("assertion"))
            raise Stop("blocked", f"the assumption {action.condition} is false")

        return guard

    def _store(self, action: a.Store, target: int) -> Code:
        place, value = action.place, action.value
        inner = value.operands[0] if isinstance(value, AtFirstCall) else value
        if isinstance(inner, Initializer):
            return self._initialise(action, inner, target)
        (first, access), code = self.access(place, action.address), self.compile(value)

        def store(state: State) -> int:
            block, offset = access.find(first(state), state, True)
            access.put(block, offset, code(state))
            return target

        return store

    def _initialise(self, action: a.Store, value: Initializer, target: int) -> Code:
        first, whole = self.access(action.place, action.address)
        codes = [self.compile(operand) for operand in value.operands]
        # Each part is found from the address of the whole, which is evaluated once.
        parts = [self.access(Place(ZERO, *part), action.address)[1] for part in value.parts]

        def initialise(state: State) -> int:
            block, offset = whole.find(first(state), state, True)
            values, start = [code(state) for code in codes], block.pointer(offset)
            whole.put(block, offset, 0)
            state.effort += 2 * len(parts)
            for part, each in zip(parts, values, strict=True):
                part.put(*part.find(start, state, True), each)
            if action.value is not value:
                state.left_open.add("first call")
            return target

        return initialise

    def _storage_live(self, action: a.StorageLive, target: int) -> Code:
        name = action.name
        length = None if action.length is None else self.compile(action.length)

        def begin(state: State) -> int:
            if length is not None:
                count = number(length(state), action.length, state.left_open)
                if count < 0:
                    raise fault("bounds", f"the array {name} cannot have {count} elements")
                _end_lifetimes((name,), state)
                block = state.object(name)
                assert isinstance(block.type, Array)
                block.type = replace(block.type, length=count)
                block.size = block.type.size
            elif name in state.frame.blocks:
                state.frame.blocks[name].reset(0 if name in state.cfg.function.cleared else None)
            return target

        return begin

    def _output(self, action: a.Output, edge: Edge) -> Code:
        codes = [self.compile(expression) for expression in action.expressions]

        def output(state: State) -> int:
            values = [code(state) for code in codes]
            if state.callers and edge.ends == "function":
                state.frame.results = values
            else:
                numbers = iter(values)
                _say([v if isinstance(v, str) else next(numbers) for v in action.values], state)
                if edge.ends:
                    state.entry_frame.results = values
            return edge.target

        return output

    def _print(self, action: a.Print, target: int) -> Code:
        """Text changes nothing in the run, so a part of it that is not known does not stop it."""
        from dataflow.interpreter.library import print_leniently

        codes = [self.compile(expression) for expression in action.expressions]
        codes = [c if n in action.shown else _leniently(c) for n, c in enumerate(codes)]

        def print_(state: State) -> int:
            values = [code(state) for code in codes]
            print_leniently(action.call, values, state)
            _say([values[index] for index in action.shown], state)
            return target

        return print_


def _then(effect: Callable[[State], object], target: int) -> Code:
    def step(state: State) -> int:
        effect(state)
        return target

    return step


def _is_unnoticed(action: a.Action) -> bool:
    """Whether it is a call such as `srand(time(0))`, which is not modelled and need not be."""
    if not isinstance(action, a.LibraryCall) or action.defines or action.memory != "none":
        return False
    from dataflow.interpreter.library import FUNCTIONS

    return action.function not in FUNCTIONS


def _leniently(code: Code) -> Code:
    """For a value that changes nothing in the run, and so may be unknown."""

    def evaluate(state: State) -> int:
        try:
            return code(state)
        except Stop as stop:
            if stop.fault or stop.status != "error":
                raise
            state.left_open.add("text")
            return Symbolic(1)

    return evaluate


def _say(values: list[int | str], state: State) -> None:
    state.outputs += (
        v if isinstance(v, str) else int(v) for v in values if type(v) is not Aggregate
    )


def _end_lifetimes(names: tuple[str, ...], state: State) -> None:
    for name in names:
        for key in (name, f"&{name}"):
            if block := state.frame.blocks.pop(key, None):
                block.ended = "whose lifetime has ended"
