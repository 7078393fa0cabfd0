"""One run of the interpreter."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, islice
from typing import Any, NamedTuple

from dataflow.interpreter import Fault, Run, State
from dataflow.interpreter.memory.blocks import Pointer
from dataflow.interpreter.memory.scalars import Fragment
from dataflow.interpreter.state import CalledAt
from dataflow.interpreter.stops import at_line
from dataflow.render.document import Block, Listing, Paragraph, Table, Toned, counted
from dataflow.render.views.parts.graph_json import position_json
from dataflow.render.views.parts.graphs import point_cells
from dataflow.render.views.view import View
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.opaque.floats import FloatLiteral, float_of
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.types import Float, Type
from dataflow_frontend.source import ForeignLine, printable

_CALLS_SHOWN = 8
_CELLS_SHOWN = 40


class Step(NamedTuple):
    """A point that a run reached, `depth` calls deep, with the state there and its text."""

    cfg: CFG
    point: int
    depth: int
    state: Mapping[str, int]
    text: str

    @staticmethod
    def of(state: State) -> Step:
        numbers = {name: int(value) for name, value in sorted(state.items())}
        return Step(state.cfg, state.point, state.depth, numbers, _listed(_variables(state)))


@dataclass
class ExecutionView(View):
    """`trace` is None unless it was asked for."""

    what = "a run"
    interactive = True
    program: Program
    run: Run
    trace: Sequence[Step] | None

    def __post_init__(self) -> None:
        self.status = int(self.run.status != "finished")
        self.cfg = self.program.functions[self.run.function]

    def document(self) -> Iterator[Block]:
        yield from self.terminal_document()
        rows = [["output", str(item)] for item in self.run.outputs]
        rows += map(list, chain(_variables(self.run.last), _cells(self.run.last)))
        yield Table(["name", "value"], rows, aside=self.trace is not None)

    def terminal_document(self) -> Iterator[Block]:
        run = self.run
        if self.trace is not None:
            yield _trace_table(self.trace)
        ending = f"{run.status} after {counted(run.steps, 'step')}"
        if run.last.printed:
            # The text has the numbers that were printed, but not the one that ended the run.
            ending += "".join(f" with the result {int(n)}" for n in run.last.entry_frame.results)
            if text := run.text():
                yield Listing(text.expandtabs().removesuffix("\n").split("\n"))
        elif run.outputs:
            yield Listing(line for item in run.outputs for line in str(item).splitlines())
        if run.last.callers:
            ending += f", in {run.function}"
        cells = list(islice(_cells(run.last), _CELLS_SHOWN + 1))
        state = _listed([*_variables(run.last), *cells[:_CELLS_SHOWN]])
        state += ", …" * (len(cells) > _CELLS_SHOWN)
        ending += f": {state}" if state else ""
        yield Paragraph(Toned(ending, "bad" if self.status else "quiet"))

    def json(self) -> dict[str, Any]:
        run = self.run
        fields: dict[str, Any] = {
            "path": self.cfg.source.path,
            "status": run.status,
            "outputs": run.outputs,
            "state": run.state,
            "memory": run.memory,
            "point": run.point,
            "steps": run.steps,
            "message": run.message,
            "function": run.function,
            "calls": [{"function": name, **position_json(at)} for name, at in run.calls],
            "fault": run.fault and _fault_json(run.fault),
            "result": next(map(int, run.last.entry_frame.results), None),
            "text": run.text(),
            "error_text": run.text("stderr"),
        }
        if self.trace is not None:
            fields["trace"] = (
                {"point": point, "state": state, "function": cfg.name, "depth": depth}
                for cfg, point, depth, state, _ in self.trace
            )
        return fields


def _fault_json(fault: Fault) -> dict[str, Any]:
    what = {"kind": fault.kind, "cause": fault.cause, "subject": str(fault.place or fault.subject)}
    return what | position_json(fault.position)


def _trace_table(trace: Sequence[Step]) -> Table:
    has_calls = any(step.depth for step in trace)
    rows = (
        [
            str(number),
            *((cfg.name, str(depth)) if has_calls else ()),
            *point_cells(cfg, point),
            text,
        ]
        for number, (cfg, point, depth, _, text) in enumerate(trace)
    )
    where = ("function", "depth") if has_calls else ()
    return Table(["step", *where, "point", "line", "statement", "state before"], rows)


def calls_text(calls: Sequence[CalledAt], line: int = 0, path: str = "") -> str:
    """A line for each call, innermost first, to follow a message about `line`.

    If that lies in another file than `path`, the one that was named, each call names its file.
    """
    lines = []
    for (name, position), repeats in groupby(reversed(calls)):
        times = sum(1 for _ in repeats)
        again = f" ({times:,} times)" if times > 1 else ""
        if isinstance(line, ForeignLine) and not isinstance(position.line, ForeignLine):
            position = position._replace(line=ForeignLine(position.line, path))
        lines.append(printable(f"in {name}, called {at_line(position)}{again}"))
    if len(lines) > _CALLS_SHOWN + 1:
        half = _CALLS_SHOWN // 2
        lines[half:-half] = [f"… {len(lines) - _CALLS_SHOWN:,} more"]
    return "".join(f"\n  {line}" for line in lines)


def _variables(state: State) -> list[tuple[str, str]]:
    """Without those that the reader made up."""
    names = sorted(state.keys() - state.cfg.function.hidden)
    return [(name, _value_text(state[name], state.type_of(name))) for name in names]


def _cells(state: State) -> Iterator[tuple[str, str]]:
    hidden = state.cfg.function.hidden
    cells = (
        c for block in state.blocks() if block.title not in hidden for c in block.named_cells()
    )
    return ((name, _value_text(value, type_)) for name, type_, value in cells)


def _value_text(value: int, type_: Type | None) -> str:
    if isinstance(value, Pointer):
        return value.describe()
    if isinstance(type_, Float) and type_.size <= 8:
        return re.sub(r"(?<!in)f$", "", str(FloatLiteral(float_of(value, type_.size), type_.size)))
    return "?" if isinstance(value, Fragment) else str(int(value))


def _listed(pairs: Iterable[tuple[str, str]]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in pairs)
