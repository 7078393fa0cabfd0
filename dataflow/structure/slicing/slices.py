"""A slice, as the statements that it keeps and as a program that runs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import or_
from typing import Any

from dataflow.core.display import Displayed
from dataflow.core.errors import UsageError, unknown_name
from dataflow.interprocedural.side_effects import takes_input
from dataflow.interprocedural.solving import resolve_pointers
from dataflow.pointers.effects import effects_of
from dataflow.solvers.engine import collector_paused
from dataflow.structure.edits import Edit, apply
from dataflow.structure.point_names import find_points
from dataflow.structure.rebuilding import rebuilt, with_body
from dataflow.structure.slicing.closure import Slicer
from dataflow.structure.slicing.function_slice import FunctionSlice
from dataflow_frontend.imp.printer import print_module
from dataflow_frontend.ir.accesses import accessed
from dataflow_frontend.ir.actions import DirectCall, Skip
from dataflow_frontend.ir.cfg import CFG, MEMORY
from dataflow_frontend.ir.expressions import ZERO
from dataflow_frontend.ir.places import ALL_MEMORY, FunctionAddress
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.statements import (
    Function,
    Halt,
    Return,
    Simple,
    Statement,
    expressions_of,
    walk,
)
from dataflow_frontend.languages import LANGUAGES
from dataflow_frontend.reading import as_written


@dataclass(frozen=True, eq=False)
class Slice(Displayed):
    """What the `variables` at `point` of `function` depend on in the `original`."""

    original: Program = field(repr=False)
    function: str
    point: int
    variables: Sequence[str]
    _parts: Mapping[str, FunctionSlice] = field(repr=False)

    @cached_property
    def points(self) -> dict[str, dict[int, str]]:
        """For each function, the points of the statements that stay, each with a reason."""
        parts = (self._parts[name] for name in self.original.functions if name in self._parts)
        return {part.cfg.name: dict(sorted(part.kept.items())) for part in parts}

    @property
    def is_program(self) -> bool:
        return LANGUAGES[self.original.language].is_printable

    @cached_property
    def program(self) -> Program:
        """In every run that the original finishes, it gives the variables the same values there."""
        functions = {name: self._sliced(part) for name, part in self._parts.items()}
        statements = (s for function in functions.values() for s in walk(function.body))
        nodes = (node for s in statements for e in expressions_of(s) for node in e.postorder())
        named = {node.name for node in nodes if isinstance(node, FunctionAddress)}
        named.update(cfg.name for cfg in self.original.entries)
        kept = [
            functions.get(function.name) or with_body(function, [])
            for function in self.original.module.functions
            if function.name in functions or function.name in named
        ]
        return rebuilt(self.original, kept)

    @cached_property
    def text(self) -> str:
        if not self.is_program:
            title = LANGUAGES[self.original.language].title
            raise UsageError(f"a slice of {title} cannot be printed as a program; see its points")
        return print_module(self.program.module)

    @cached_property
    def point_in_program(self) -> int:
        return 1 + sum(point < self.point for point in self.points[self.function]) + self._pads

    @property
    def _pads(self) -> bool:
        """Whether a `skip` stands for an empty body, before the exit."""
        cfg = self.original.functions[self.function]
        return self.point == cfg.exit and not self.points[self.function]

    def __reduce__(self) -> tuple[Any, ...]:
        """It is made anew, since its dependences are chains as long as the program."""
        return slice, (self.original, f"{self.function}:{self.point}", self.variables)

    def _sliced(self, part: FunctionSlice) -> Function:
        cfg = part.cfg
        observed = self.variables if cfg.name == self.function else ()
        declared = tuple(
            v for v in observed if v in cfg.variables and v not in cfg.function.returns
        )
        body = apply(cfg.function.body, self._edits(part))
        return with_body(replace(cfg.function, declared=declared), body)

    def _edits(self, part: FunctionSlice) -> Iterator[Edit]:
        for point, statement in part.cfg.numbered_statements():
            if point in part.kept:
                yield Edit(statement, self._needed_part(part, point, statement), "")
            elif (part.cfg.name, point) == (self.function, self.point):
                yield Edit(statement, Simple(statement.position, Skip()), "")
            else:
                yield Edit(statement, None, "")

    def _needed_part(self, part: FunctionSlice, point: int, statement: Statement) -> Statement:
        """Without a value that nothing needs, and with 0 for such an argument."""
        match statement:
            case Return() | Halt() if point not in part.valued:
                return replace(statement, value=None)
            case Simple(action=DirectCall() as call) if not takes_input(call):
                callee = self._parts[call.function]
                passed = zip(callee.cfg.parameters, call.arguments, strict=True)
                arguments = tuple(
                    value if name in callee.inputs else ZERO for name, value in passed
                )
                if point not in part.valued:
                    call = replace(call, variable=None, more_variables=())
                return replace(statement, action=replace(call, arguments=arguments))
        return statement


def slice(program: Program, at: int | str = "exit", variables: Iterable[str] | str = ()) -> Slice:
    """The part of `program` that decides the values of `variables` at a point, such as 3, "L" or
    "f:exit". They are by default those that the statement there reads."""
    if not isinstance(program, Program):
        raise UsageError(f"slice takes a whole program, not {type(program).__name__}")
    owner, _, rest = str(at).removeprefix("@").rpartition(":")
    if rest and owner and owner not in program.functions:
        program = as_written(program)  # The function has been inlined.
    ((name, point),) = find_points(program, [program.main], str(at)).items()
    cfg = program.functions[name]
    names = variables.replace(",", " ").split() if isinstance(variables, str) else list(variables)
    names = list(dict.fromkeys(names or _read_at(cfg, point)))
    with collector_paused():
        resolve_pointers(program)
        observed = [name if name in cfg.variables else MEMORY for name in names]
        cells = reduce(or_, (_cells(program, cfg, point, name) for name in names))
        slicer = Slicer(program, cfg, point, observed, cells)
    return Slice(program, cfg.name, point, names, slicer.functions)


def _read_at(cfg: CFG, point: int) -> list[str]:
    if point == cfg.exit:
        read = [*cfg.function.returns, *cfg.function.results]
    else:
        action = cfg.edges_from(point)[0].action
        read = [name for whole in action.expressions for name in whole.variables]
        read += [MEMORY] * any(whole.loads for whole in action.expressions)
    if not read:
        raise UsageError(f"nothing is read at point {point}, so name a variable to slice for")
    return read


def _cells(program: Program, cfg: CFG, point: int, name: str) -> int:
    """The part of memory that `name` stands for, if it is an array or a struct."""
    if name in cfg.variables:
        return 0
    if name == MEMORY:
        return cfg.edges_from(point)[0].loaded
    arrays = {cell.array for edge in cfg.edges for cell in accessed(edge.action) if cell.array}
    arrays.update(cfg.function.types, program.module.globals)
    if name not in arrays:
        raise unknown_name("variable", name, sorted({*cfg.variables, *arrays}))
    if name == ALL_MEMORY:
        return -1
    effects = effects_of(program)
    return effects.overlapping(effects.whole(effects.objects.named(cfg.name, name)))
