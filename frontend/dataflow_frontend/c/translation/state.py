"""The state of the translation of one function, which all its parts share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Literal

from dataflow_frontend.c.names import sounds_like_assertion
from dataflow_frontend.c.plan import Plan, Reading
from dataflow_frontend.c.syntax import Node, Symbol
from dataflow_frontend.c.translation.effects import Effects
from dataflow_frontend.c.translation.values import Value
from dataflow_frontend.c.types import Array, Type, layout_of
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir import types as ir
from dataflow_frontend.ir.actions import Action
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.places import ALL_MEMORY, Place
from dataflow_frontend.ir.statements import CallSite, Goto, Label, Local, Origin, Simple, Statement
from dataflow_frontend.source import Position

NO_TEXT = Origin()


@dataclass(slots=True)
class Cell:
    """An object in memory. One that `is_row` is an array whose size varies, inside another or
    behind a pointer, and its `place` is that of its first element. `width` is a bit-field's."""

    place: Place
    type: Type
    is_volatile: bool = False
    is_row: bool = False
    width: int | None = None


@dataclass(eq=False, slots=True)
class Scope:
    """What is in scope, as a chain from the latest declaration outward. A link without a
    `variable` opens a block. A variable that `ends` with its block may be pointed to."""

    outer: Scope | None = None
    depth: int = 0
    variable: Variable | None = None
    ends: bool = False
    is_inner: bool = False


@dataclass
class Target:
    """A hidden label, which is placed only if something jumps to it."""

    name: str
    used: bool = False

    def label(self) -> str:
        self.used = True
        return self.name


@dataclass
class Switch:
    """The `scope` at its head, and the cases so far, with None for `default`."""

    type: ir.Integer
    scope: Scope
    targets: dict[tuple[int, int] | None, Target] = field(default_factory=dict)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)


class _Block:
    __slots__ = ("outer", "t")

    def __init__(self, t: Translation) -> None:
        self.t = t

    def __enter__(self) -> list[Statement]:
        self.outer, self.t.statements = self.t.statements, []
        return self.t.statements

    def __exit__(self, *_: object) -> None:
        self.t.statements = self.outer


class Translation(ABC):
    """Collects the statements of one function.

    With `escapes`, undefined functions are taken to know of the program's memory. `effects` has
    what each function may do. Neither is known in the first round, so it notes if they mattered.
    """

    def __init__(
        self, plan: Plan, reading: Reading, escapes: bool, effects: Mapping[str, Effects] | None
    ) -> None:
        self.plan, self.unit, self.files = plan, plan.unit, plan.unit.files
        self.reading, self.survey = reading, plan.unit.surveys[reading.function]
        self.is_linked = len(self.files.sources) > 1
        self.escapes, self.effects = escapes, effects
        self.lets_escape = self.needs_escapes = self.needs_effects = self.has_lifetimes = False
        self.statements: list[Statement] = []
        self.position, self.origin = Position(1, 1), NO_TEXT
        # Whether the code at hand can be reached more than once.
        self.repeats = self.after_loop_label = self.in_annotation = False
        self.scope = Scope()
        # In these, None stands for a loop statement of the IR.
        self.breaks: list[tuple[Target | None, Scope]] = []
        self.continues: list[tuple[Target | None, Scope]] = []
        self.switches: list[Switch] = []
        self.scopes_at_labels: dict[str, Scope] = {}
        self.forward_jumps: dict[str, list[tuple[Goto, Scope, Simple | None]]] = {}
        self.variables: dict[Symbol, Variable] = {}
        self.locals: dict[str, Local] = {}
        self.types: dict[str, ir.Type] = {}
        self.hidden: set[str] = set()
        # The variables and objects that a pointer may lead to.
        self.in_memory = set(plan.statics_in_memory)
        # The objects whose contents matter at each start of their lifetime.
        self.renewed: set[str] = set()
        self.lengths: dict[Array, Expr] = {}
        self.result: Variable | None = None
        self.varargs: Variable | None = None
        self.at_hand: Node | None = None
        # What the statement at hand evaluates to no effect.
        self.discarded: list[Expr] = []
        self.busy: list[str] = []
        self.calls: list[CallSite] = []
        self.unevaluated: dict[int, CallSite] = {}
        self._temporaries: dict[tuple[str, ir.Type | None], list[str]] = {}
        self._unconverted: dict[tuple[str, Type], Variable] = {}
        self._written = {symbol.name for symbol in self.survey.declared}
        self._suffixes: Counter[str] = Counter()
        self._numbers = count(1)

    @abstractmethod
    def value(self, node: Node, into: Variable | None = None) -> Value:
        """At its own type. It may be `DELIVERED` if a variable to put it `into` is given."""

    @abstractmethod
    def effect(self, node: Node) -> None:
        """Evaluate `node` for its side effects alone."""

    @abstractmethod
    def object(self, node: Node) -> Variable | Cell:
        """What `node` names."""

    @abstractmethod
    def statement(self, node: Node) -> None: ...

    def type_of(self, name: str) -> ir.Type | None:
        return self.types.get(name) or self.unit.layouts.get(name)

    def locate(self, node: Node) -> Position:
        return self.files.position(node.at)

    def macros_of(self, node: Node) -> tuple[str, ...]:
        """The innermost and the outermost macro that made `node`."""
        return () if node.macro is None else (node.macro, self.files.word_at(node.at))

    def is_in_assertion(self, node: Node) -> bool:
        """Whether `node` is part of what the file defines an assertion to do."""
        return self.reading.is_assertion or any(map(sounds_like_assertion, self.macros_of(node)))

    def emit(self, action: Action) -> None:
        self.statements.append(Simple(self.position, action, origin=self.origin))

    def emit_hidden(self, action: Action) -> None:
        """One that the source does not spell."""
        self.statements.append(Simple(self.position, action, origin=self.hidden_origin))

    @property
    def hidden_origin(self) -> Origin:
        return Origin(None, self.origin.end, (), None, self.origin.in_macro)

    def target(self, purpose: str) -> Target:
        return Target(f"{purpose}.{next(self._numbers)}")

    def jump(self, target: Target) -> None:
        self.statements.append(Goto(self.position, target.label()))

    def place(self, target: Target) -> None:
        if target.used:
            self.statements.append(Label(self.position, target.name, hidden=True))

    def block(self) -> _Block:
        """Collect what is emitted inside `with`, for the caller to put somewhere."""
        return _Block(self)

    def name_only(self, nodes: list[Node]) -> None:
        """Code that never runs still takes the names that it would need, also in its callees."""
        origin, discarded, first = self.origin, self.discarded[:], len(self.calls)
        with self.block():
            for node in nodes:
                self.value(node)
        self.origin, self.discarded = origin, discarded
        self.unevaluated |= dict(enumerate(self.calls[first:], first))

    def variable(self, symbol: Symbol) -> Variable:
        if symbol.is_static:
            self.lets_escape |= not (symbol.definition or self.unit.statics[symbol].is_volatile)
            return self.unit.statics[symbol]
        if symbol not in self.variables:
            variable = self.variables[symbol] = self.new_variable(symbol.name, symbol.type, True)
            variable.is_volatile = symbol.is_volatile or self.unit.has_openmp
            if symbol in self.survey.addressed:
                self.in_memory.add(variable.name)
        return self.variables[symbol]

    def new_variable(
        self,
        spelling: str,
        type_: Type,
        is_written: bool = False,
        kind: Literal["variable", "temporary", "result", "unconverted"] = "variable",
    ) -> Variable:
        """It keeps its spelling unless another has it: then it is `x_2`."""
        base = name = spelling.replace("$", "_") or "unnamed"
        while (
            name in self.locals
            or name in self.unit.taken
            or (name in self._written and not (is_written and name == base))
            or (name == ALL_MEMORY and not isinstance(type_, ir.Integer))
        ):
            self._suffixes[base] += 1
            name = f"{base}_{self._suffixes[base] + 1}"
        self.locals[name] = Local(base, kind)
        if layout := layout_of(type_):
            self.types[name] = layout
        if not is_written:
            self.hidden.add(name)
        return Variable(name, type_, is_temporary=kind in ("temporary", "unconverted"))

    def temporary(self, type_: Type, spelling: str = "tmp") -> Variable:
        """A variable until the end of the statement. Reuse keeps relational domains small."""
        pool = self._temporaries.setdefault((spelling, layout_of(type_)), [])
        busy = set(self.busy)
        name = next((name for name in pool if name not in busy), None)
        if name is None:
            pool.append(name := self.new_variable(spelling, type_, kind="temporary").name)
        self.busy.append(name)
        return Variable(name, type_, is_temporary=True)

    def unconverted(self, type_: Type, spelling: str) -> Variable:
        """A variable for the result of a call, which the next statement converts."""
        if (spelling, type_) not in self._unconverted:
            self._unconverted[spelling, type_] = self.new_variable(
                spelling, type_, kind="unconverted"
            )
        return self._unconverted[spelling, type_]

    def release(self, keep: int) -> None:
        del self.busy[keep:]
