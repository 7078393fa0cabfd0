"""A program's functions and static variables, and what is known of them before translation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from dataflow_frontend.c.files import Files
from dataflow_frontend.c.names import LIBRARY_VARIABLES
from dataflow_frontend.c.survey import Survey
from dataflow_frontend.c.syntax import Node, Symbol, initialiser_of
from dataflow_frontend.c.types import Array, Pointer, Record, Signature, Type, layout_of
from dataflow_frontend.ir.opaque.literals import Stream
from dataflow_frontend.ir.places import ALL_MEMORY
from dataflow_frontend.ir.reachability import reachable
from dataflow_frontend.ir.types import Integer
from dataflow_frontend.source import Position


@dataclass(eq=False, slots=True)
class Variable:
    """`name` is the one in the graph. Each read of a volatile one gives an unknown value."""

    name: str
    type: Type
    is_volatile: bool = False
    is_temporary: bool = False

    @property
    def is_object(self) -> bool:
        return isinstance(self.type, Array | Record)

    @property
    def is_tracked(self) -> bool:
        """Whether the analyses can know its value."""
        return isinstance(self.type, Integer | Pointer) and not self.is_volatile


class Unit:
    """`statics` are the variables outside functions and the `static` ones inside."""

    def __init__(self, files: Files, trees: list[Node], has_openmp: bool) -> None:
        self.files = files
        self.warnings: dict[tuple[Position, str], None] = {}
        self.caveats: dict[str, None] = {}
        # The functions that are called undeclared where a header of a library was not found.
        self.unknown_library: set[str] = set()
        # Other threads may then change any variable at any time.
        self.has_openmp = has_openmp
        self._first_declarations = declared = self._define(trees)
        self.functions = [s for s in declared if isinstance(s.type, Signature)]
        self.surveys = {s: Survey(s.definition) for s in declared if s.definition}
        locals_ = [s for f in self.functions for s in self.surveys[f].met if not s.is_global]
        self.surveys |= {s: Survey(s.definition) for s in locals_ if s.definition}
        surveys = self.surveys.values()
        self.addressed = {symbol for survey in surveys for symbol in survey.addressed}
        self.changed = self.addressed.union(*(survey.assigned for survey in surveys))
        self.changed.update(() if all(survey.is_whole for survey in surveys) else declared)
        named = dict.fromkeys(symbol for survey in surveys for symbol in survey.named)
        self.callbacks = [function for function in self.functions if function in named]
        self.names_called = {symbol.name for survey in surveys for symbol in survey.called}
        self.function_names: dict[Symbol, str] = {}
        self.statics: dict[Symbol, Variable] = {}
        self.taken: set[str] = set()
        self._name([*declared, *(s for s in named if s.is_global)], named)
        public = [
            s.type for s in self.statics if not (s.is_private or s.is_constant or s.is_system)
        ]
        self.has_public_variable = bool(public)
        self.has_public_pointer = any(isinstance(type_, Pointer) for type_ in public)
        self.layouts = {each.name: layout_of(each.type) for each in self.statics.values()}

    def _define(self, trees: list[Node]) -> dict[Symbol, Node]:
        """What the files declare, each with its first declaration."""
        declared: dict[Symbol, Node] = {}
        for node in trees:
            symbol = node.value
            declared.setdefault(symbol, node)
            has_value = node.kind == "function" or initialiser_of(node)
            if has_value or (node.kind == "declaration" and symbol.definition is None):
                symbol.definition = node
        return declared

    def _name(self, symbols: list[Symbol], named: dict[Symbol, None]) -> None:
        taken_by_functions = {s.name for s in symbols if not s.is_private}
        for function in self.functions:
            is_free = not function.is_private or function.name not in taken_by_functions
            name = function.name if is_free else unused(function.name, taken_by_functions)
            taken_by_functions.add(self.function_names.setdefault(function, name))
        for symbol in dict.fromkeys(symbols):
            if not isinstance(symbol.type, Signature) and (
                symbol in named or self._is_shown(symbol)
            ):
                self._add_static(symbol, symbol.name, self.taken)
        spellings = Counter(s.name for f in self.functions for s in self.surveys[f].declared)
        avoided = self.taken | spellings.keys()
        for function in self.functions:
            for symbol in self.surveys[function].met:
                if not symbol.is_global:
                    is_alone = spellings[symbol.name] == 1 and symbol.name not in self.taken
                    name = symbol.name if is_alone else f"{function.name}_{symbol.name}"
                    avoided.add(self._add_static(symbol, name, self.taken if is_alone else avoided))

    def _is_shown(self, symbol: Symbol) -> bool:
        """Of the variables that nothing uses, those of headers are left out if they can be."""
        is_own = not self.files.is_included(self._first_declarations[symbol].at)
        return isinstance(symbol.type, Integer) and (is_own or symbol.definition is not None)

    def _add_static(self, symbol: Symbol, spelling: str, avoided: set[str]) -> str:
        if is_stream(symbol):
            return symbol.name
        name = unused(spelling.replace("$", "_"), avoided, symbol.type)
        is_librarys = symbol.is_system or LIBRARY_VARIABLES.fullmatch(symbol.name)
        is_volatile = symbol.is_volatile or bool(is_librarys and not symbol.definition)
        self.statics[symbol] = Variable(name, symbol.type, is_volatile or self.has_openmp)
        self.taken.add(name)
        return name

    def is_constant(self, symbol: Symbol) -> bool:
        """No other file can reach a `static` variable, so one that this never changes is, too."""
        is_unchanged = symbol.is_private and symbol not in self.changed
        return symbol.definition is not None and (symbol.is_constant or is_unchanged)

    def is_idle(self, function: Symbol, parameter: Node) -> bool:
        """One without a name gets no variable, unless a pointer may lead to the function."""
        return not parameter.value.name and function not in self.callbacks

    def reached(self, roots: Iterable[Symbol], by_pointers: bool = True) -> dict[Symbol, None]:
        """What `roots` use, in the order in which it would be met if every call were inlined."""

        def used(symbol: Symbol) -> list[Symbol]:
            if not (survey := self.surveys.get(symbol)):
                return []
            return survey.met + [each for each in survey.named if by_pointers and each.is_global]

        return reachable(roots, used)

    def published(self) -> dict[Symbol, None]:
        """What the first values of the globals that other files can name lead to."""
        tables = {s: each.named for s, each in self.surveys.items() if s not in self.function_names}
        return reachable((s for s in tables if not s.is_private), lambda s: tables.get(s, ()))

    def warn(self, position: Position, message: str, caveat: str | None = None) -> None:
        self.warnings[position, message] = None
        if caveat:
            self.caveats[caveat] = None

    def unchecked_assertion(self, position: Position, name: str, reason: str) -> None:
        caveat = f"Calls of {name} are not checked: see the warnings."
        if caveat not in self.caveats:
            self.warn(position, f"'{name}' is not checked as an assertion: {reason}", caveat)


def is_stream(symbol: Symbol) -> bool:
    return symbol.name in Stream.NAMES and symbol.is_global and symbol.definition is None


def unused(base: str, taken: set[str], type_: Type | None = None) -> str:
    name, number = base, 1
    while name in taken or (name == ALL_MEMORY and isinstance(type_, Array | Record)):
        number += 1
        name = f"{base}_{number}"
    return name
