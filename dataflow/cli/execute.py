import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Annotated

from typer import Option

from dataflow.cli.shared.arguments import OneProgram, integer
from dataflow.cli.shared.batch import for_each_file
from dataflow.cli.shared.output import Output
from dataflow.cli.shared.reading import Reading
from dataflow.core.errors import UsageError
from dataflow.interpreter import DEFAULT_MAX_STEPS, Interpreter, Range, State, Stop, World
from dataflow.interpreter.command_line import command_line_of
from dataflow.render.views.execution import ExecutionView, Step, calls_text
from dataflow.render.views.parts.graphs import line_text, statement_text
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program
from dataflow_frontend.languages import LANGUAGES
from dataflow_frontend.source import printable

_MAX_TRACED_STEPS = 10_000
_PROGRAM_NAME = b"a.out"


def execute(
    files: OneProgram,
    *,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="x=N", help="A start value for a variable or a cell such as a[0]."),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        Option("--input", metavar="N", help="The next input or choice, or several as N,N."),
    ] = None,
    max_steps: Annotated[
        int | None,
        Option(
            metavar="N",
            min=0,
            help=f"Stop after this many statements: by default {DEFAULT_MAX_STEPS:,}, "
            f"or {_MAX_TRACED_STEPS:,} with --trace.",
        ),
    ] = None,
    trace: Annotated[bool, Option("--trace", help="Show the state at each step.")] = False,
    output: Output,
    reading: Reading,
) -> int:
    """Run a program. At a terminal it asks for the values that were not given.

    Formats: table, json, markdown, latex, csv. The exit status is 1 if the run did not finish.

    \b
    Examples:
      dataflow exec prog.imp --set x=5
      dataflow exec prog.imp --input 3 --input -1 --trace
    """
    initial = dict(map(_setting, settings or ()))
    numbers = [integer(n, "--input") for text in inputs or () for n in text.split(",")]
    if max_steps is None:
        max_steps = _MAX_TRACED_STEPS if trace else DEFAULT_MAX_STEPS
    work = partial(_run, reading, initial, numbers, max_steps, trace)
    return for_each_file(files, work, ExecutionView, reading, output)


def _setting(text: str) -> tuple[str, int]:
    name, equals, value = text.replace(":=", "=").rpartition("=")
    if not equals or not name.strip():
        raise UsageError(f"--set takes a name and a number, as in x=5, not '{text}'")
    return name.strip(), integer(value, "--set")


def _run(
    reading: Reading,
    initial: Mapping[str, int],
    inputs: Sequence[int],
    max_steps: int,
    trace: bool,
    program: Program,
) -> ExecutionView:
    language = LANGUAGES[program.language]
    if language.not_run_because:
        raise UsageError(f"exec does not run {language.title}, {language.not_run_because}")
    cfg = reading.one_function(program)
    states: list[Step] = []
    world, interpreter = _Asking(inputs), Interpreter(program, cfg)
    world.state = interpreter.new_state(world, initial)
    record = (lambda state: states.append(Step.of(state))) if trace else None
    run = interpreter.run_from(world.state, max_steps, record)
    notes = [
        f"there is no variable '{n}' to set"
        for n in initial
        if n not in run.initial and not _may_be_set(n, program, cfg)
    ]
    if run.status == "finished" and len(inputs) > len(run.inputs):
        notes.append(f"the program read only {len(run.inputs)} of the {len(inputs)} inputs")
    if world.unset_cells:
        notes.append(f"{world.unset_cells[0]} was read before it was written, and taken as 0")
    view = ExecutionView(program, run, states if trace else None)
    view.messages = [printable(line) for line in run.text("stderr").splitlines()]
    view.messages += [cfg.source.diagnostic("warning", note) for note in notes]
    if run.message is not None:
        position = run.fault.position if run.fault else view.cfg.position(run.point)
        error = cfg.source.diagnostic("error", run.message, position)
        line = position.line if position else 0
        view.messages.append(error + calls_text(run.calls, line, cfg.source.path))
    return view


def _may_be_set(name: str, program: Program, entry: CFG) -> bool:
    function, _, local = name.rpartition(":")
    cfg = program.functions.get(function) if function else entry
    if cfg is None or local in cfg.variables or "[" in local or "@" in local:
        return cfg is not None
    whole = re.split("[.+]", local)[0]
    return whole != local and (whole in cfg.function.types or whole in program.module.globals)


class _Asking(World):
    """Asks at a terminal for what was not given, and otherwise names the option that gives it."""

    state: State

    def __init__(self, inputs: Sequence[int]) -> None:
        super().__init__(inputs)
        self.unset_cells: list[str] = []
        self._shown = (0, 0)

    def start_value(self, variable: str, bounds: Range) -> int:
        if variable == self._command_line[0]:
            return 1
        try:
            return super().start_value(variable, bounds)
        except Stop as missing:
            remedy = f"add --set {variable}=N or --initial zero"
            return self._ask(f"start value of {variable}", bounds, f"{missing.message}; {remedy}")

    def next_input(self, number: int, point: int, bounds: Range) -> int:
        try:
            return super().next_input(number, point, bounds)
        except Stop as missing:
            cfg = self.state.cfg
            question = f"line {line_text(cfg, point)}, {statement_text(cfg, point)}"
            return self._ask(question, bounds, f"{missing.message}; add --input N")

    def indeterminate(self, number: int, point: int, bounds: Range) -> int | None:
        return next(self._inputs, None)

    @property
    def _command_line(self) -> Sequence[str]:
        """`main` is run without arguments, unless they are set."""
        return command_line_of(self.state.entry_frame.cfg) or ("", "")

    def cell(self, name: str) -> int:
        if letter := re.fullmatch(rf"{re.escape(self._command_line[1])}\[0\]\[(\d+)\]", name):
            return int.from_bytes(_PROGRAM_NAME[int(letter[1]) :][:1])
        self.unset_cells.append(name)
        return super().cell(name)

    def _news(self) -> str:
        """What the program has printed since the last question, on which an answer may depend."""
        outputs, text = self.state.outputs, self.state.printed.get("stdout", b"")
        (outputs_shown, text_shown), self._shown = self._shown, (len(outputs), len(text))
        lines = [f"output: {value}" for value in outputs[outputs_shown:]]
        if text:
            lines = text[text_shown:].decode(errors="backslashreplace").expandtabs().splitlines()
        return "".join(f"{printable(line)}\n" for line in lines)

    def _ask(self, question: str, bounds: Range, otherwise: str) -> int:
        low, high = bounds
        within = "" if low is None or high is None else f" from {low} to {high}"
        while sys.stdin is not None and sys.stdin.isatty():
            print(f"{self._news()}{printable(question)}? ", end="", file=sys.stderr, flush=True)
            answer = sys.stdin.readline()
            if not answer:
                print(file=sys.stderr)
                break
            with suppress(ValueError):
                if low is None or high is None or low <= int(answer) <= high:
                    return int(answer)
            print(f"Give a whole number{within}.", file=sys.stderr)
        raise Stop("error", otherwise)
