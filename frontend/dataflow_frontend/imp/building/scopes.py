"""Which variable a name stands for. Each declaration makes a variable with a name of its own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dataflow_frontend.imp.building.layout import Layout
from dataflow_frontend.imp.lexing.headings import Headings
from dataflow_frontend.imp.lexing.vocabulary import BUILTIN_WORDS, INFINITIES, KEYWORDS, folded
from dataflow_frontend.ir.expressions import Var

TOP_LEVEL = -1


class Hindsight(NamedTuple):
    """What only the whole text tells about names, and so takes a second reading.

    `variables` are words such as `input` that the program assigns, `undeclared` are names used
    outside the block that declares them, and `pointers` are indexed as well as read or assigned.
    """

    variables: frozenset[str] = frozenset()
    undeclared: frozenset[str] = frozenset()
    pointers: frozenset[str] = frozenset()


class Declaration(NamedTuple):
    token: int
    variable: str
    hides: str | None


class FileScopes:
    """The scopes of the top level and of each function, by the token of its name.

    With `expects_wrapper`, the text is taken to be one function, which has no names of its own.
    """

    def __init__(
        self,
        headings: Headings,
        layout: Layout,
        hindsight: Mapping[int, Hindsight],
        expects_wrapper: bool,
    ) -> None:
        self.headings, self.layout, self.hindsight = headings, layout, hindsight
        self.expects_wrapper = expects_wrapper
        self.functions = frozenset[str]() if expects_wrapper else headings.names
        self.words = set(headings.tokens.words.values())
        special = {*KEYWORDS, *BUILTIN_WORDS, *INFINITIES}
        self._special_words = {word for word in self.words if folded(word) in special}
        self.top_level = self.current = Scopes(self, hindsight.get(TOP_LEVEL, Hindsight()))
        self.all = {TOP_LEVEL: self.top_level}

    def enter(self, name: int) -> Scopes:
        scopes = self.current = self.all[name] = Scopes(self, self.hindsight.get(name, Hindsight()))
        scopes.bound |= self._special_words & self.top_level.bound
        scopes.outer_blocks = self.top_level.blocks[::-1]
        scopes.open()
        return scopes

    def leave(self) -> Scopes:
        self.current = self.top_level
        return self.current

    def learned(self) -> dict[int, Hindsight]:
        shared = self._special_words & self.top_level.bound
        found = {name: scopes.learned(shared) for name, scopes in self.all.items()}
        return {name: hindsight for name, hindsight in found.items() if any(hindsight)}


class Scopes:
    """The names of one function.

    `bound` has the names, as written, that were assigned or declared so far, and `undeclared` the
    first token of each name that no block declares. `called` has that of each name that is called
    where no variable has it. `handed_on` are the names that stand after `&`
    or as an argument, where an array can stand too. `lengths` are those of the declared arrays,
    0 where that is no number.
    `outer_blocks` are the blocks of the top level around the function, innermost first.
    """

    def __init__(self, file: FileScopes, hindsight: Hindsight) -> None:
        self.tokens, self.layout, self.hindsight = file.headings.tokens, file.layout, hindsight
        self.bound = set(hindsight.variables)
        self.builtins: set[str] = set()
        self.scalars: dict[str, Var] = {}
        self.arrays: set[str] = set()
        self.lengths: dict[str, int] = {}
        self.handed_on: set[str] = set()
        self.declared: dict[str, int] = {}
        self.undeclared: dict[str, int] = {}
        self.called: dict[str, int] = {}
        self.temporaries: set[str] = set()
        self.blocks: list[dict[str, Declaration]] = []
        self.outer_blocks: list[dict[str, Declaration]] = []
        # Whether it has calls or records, which are resolved once the whole text is read.
        self.is_pending = False
        self.jumps_to_numbers = False
        self._escaped: set[str] = set()
        self._visible: dict[str, str] = {}
        self._ports: set[str] = set()
        self._port_depth = 0
        self.file = file
        self._made: set[str] = set()
        self._suffixes: dict[str, int] = {}
        self._numbers: dict[str, int] = {}

    @property
    def depth(self) -> int:
        return len(self.blocks)

    @property
    def names(self) -> set[str]:
        return {*self.scalars, *self.arrays, *self.handed_on, *self.declared}

    def is_variable(self, name: str) -> bool:
        return name in self.bound

    def open(self) -> None:
        self.blocks.append({})

    def close(self) -> None:
        for name, declaration in self.blocks.pop().items():
            if declaration.hides is None:
                del self._visible[name]
            else:
                self._visible[name] = declaration.hides

    def resolve(self, index: int) -> str:
        """A name that no block declares is one variable throughout the function."""
        name = self.tokens.words[self.tokens.texts[index]]
        variable = self._visible.get(name)
        if variable is None:
            if name in self._suffixes:
                self._escaped.add(name)
                self.layout.warn(f"this is not the '{name}' that an earlier block declares", index)
            variable = self._visible[name] = name
            self.undeclared.setdefault(name, index)
        return variable

    def lookup(self, name: str) -> str | None:
        return self._visible.get(name)

    def declared_outside(self, name: str) -> str | None:
        """The variable that a top-level declaration, earlier or later, gives this name."""
        return next((block[name].variable for block in self.outer_blocks if name in block), None)

    def visible(self) -> list[str]:
        arrays = self.arrays - self.scalars.keys()
        return [variable for _, variable in sorted(self._visible.items()) if variable not in arrays]

    def declare_ports(self, indexes: Iterable[int], depth: int) -> tuple[str, ...]:
        """Parameters or results. The body, `depth` blocks further in, may declare them again."""
        variables: dict[str, None] = {}
        for index in indexes:
            name = self.tokens.name(index)
            if name in variables:
                raise self.tokens.error(f"'{name}' is listed twice", index)
            variables[self.resolve(index)] = None
            self.undeclared.pop(name, None)
            self.bound.add(name)
            self._ports.add(name)
        self._port_depth = self.depth + depth
        self.scalars |= {variable: Var(variable) for variable in variables}
        return tuple(variables)

    def declare(self, index: int, *, initialised: bool = False) -> str:
        name, block = self.tokens.name(index), self.blocks[-1]
        hidden = self._visible.get(name)
        if name in block and hidden is not None:
            return self._redeclare(index, hidden, initialised)
        if hidden is not None and self.depth == 1:
            raise self.tokens.error(f"'{name}' is declared after it is used", index)
        if name in self._ports and self.depth <= self._port_depth:
            variable = name
        elif hidden is not None or name in self.hindsight.undeclared:
            variable = self.fresh(name)
        else:
            # Without a value of its own it must not inherit that of an earlier block's variable.
            variable = self.fresh(name) if name in self._suffixes and not initialised else name
        self._suffixes.setdefault(name, 1)
        block[name] = Declaration(index, variable, hidden)
        self._visible[name] = variable
        self.bound.add(name)
        self.declared.setdefault(variable, index)
        return variable

    def _redeclare(self, index: int, variable: str, initialised: bool) -> str:
        name = self.tokens.name(index)
        line = self.tokens.position(self.blocks[-1][name].token).line
        message = f"'{name}' is already declared on line {line}"
        if variable in self.scalars and not initialised:
            variable = self._visible[name] = self.fresh(name)
            self.blocks[-1][name] = self.blocks[-1][name]._replace(variable=variable)
            self.declared[variable] = index
            message += f"; from here on it is a new variable, {variable}"
        self.layout.warn(message, index)
        return variable

    def _is_taken(self, name: str) -> bool:
        return name in self.file.words or name in self._made

    def fresh(self, name: str) -> str:
        """`x_2`, `x_3` and so on, skipping the names that the program uses."""
        self._suffixes[name], variable = self._next(name, self._suffixes.get(name, 1))
        return variable

    def _next(self, name: str, number: int) -> tuple[int, str]:
        stem = name.rstrip("'")
        while self._is_taken(variable := f"{stem}_{number + 1}"):
            number += 1
        self._made.add(variable)
        return number + 1, variable

    def temporary(self, name: str) -> str:
        variable = self.fresh(name) if self._is_taken(name) else name
        self._made.add(variable)
        self.temporaries.add(variable)
        return variable

    def numbered(self, name: str) -> str:
        """The temporaries `name_1`, `name_2` and so on."""
        self._numbers[name], variable = self._next(name, self._numbers.get(name, 0))
        self.temporaries.add(variable)
        return variable

    def learned(self, bound_outside: set[str]) -> Hindsight:
        return Hindsight(
            self.hindsight.variables
            | (self.builtins & self.bound)
            | (self.builtins & bound_outside),
            self.hindsight.undeclared | self._escaped,
            self.hindsight.pointers | (self.arrays & self.scalars.keys()),
        )
