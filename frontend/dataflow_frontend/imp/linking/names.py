"""Which names are global, which stand for functions, and what each local is called."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from dataflow_frontend.imp.building.definitions import Definition, Text
from dataflow_frontend.imp.building.layout import Layout
from dataflow_frontend.imp.building.pending import CallStatement, PendingCall
from dataflow_frontend.imp.linking.blocks import replaced
from dataflow_frontend.ir import actions as a, statements as s
from dataflow_frontend.ir.expressions import Expr, Var
from dataflow_frontend.ir.places import ALL_MEMORY, Address, AddressOf, FunctionAddress, Load, Place
from dataflow_frontend.ir.transforms.rewriting import rewritten
from dataflow_frontend.ir.types import Array, Type


def note_global_pointers(text: Text) -> None:
    """A global that one function indexes and another reads or assigns is a pointer in all."""
    top = text.top_level.scopes
    scalars = set(top.scalars)
    for definition in text.definitions:
        scopes = definition.scopes
        for name in scopes.undeclared:
            declared = scopes.declared_outside(name)
            handed_on = declared and declared not in top.lengths and name in scopes.handed_on
            if handed_on or (name in scopes.scalars and (declared or definition.shares_undeclared)):
                scalars.add(declared or name)
    for definition in text.definitions:
        scopes = definition.scopes
        for name in scopes.arrays & scopes.undeclared.keys():
            if (scopes.declared_outside(name) or name) in scalars:
                scopes.scalars.setdefault(name, Var(name))
    top.scalars |= {name: Var(name) for name in top.arrays & scalars}


@dataclass
class Names:
    """What the names of one function stand for. `shared` gives the global for each that is one,
    and `renamed` the new name of each local that a global would hide."""

    shared: dict[str, str] = field(default_factory=dict)
    functions: set[str] = field(default_factory=set)
    renamed: dict[str, str] = field(default_factory=dict)
    arrays: set[str] = field(default_factory=set)

    def __call__(self, name: str) -> str:
        return self.shared.get(name) or self.renamed.get(name, name)


class Resolution:
    """With `shares_top_level`, the top-level statements are no function, so all their variables
    are global."""

    def __init__(self, text: Text, layout: Layout, *, shares_top_level: bool) -> None:
        self.top, self.definitions, self.layout = text.top_level, text.definitions, layout
        self.names = {definition: Names() for definition in (self.top, *self.definitions)}
        self._functions = {definition.name for definition in self.definitions}
        for scopes in (definition.scopes for definition in self.definitions):
            outer = {n: token for n, token in scopes.called.items() if scopes.declared_outside(n)}
            scopes.undeclared = outer | scopes.undeclared
        self._first_uses = {each: _FirstUses(each) for each in self.names if self.definitions}
        self._users: dict[str, list[Definition]] = defaultdict(list)
        for definition, names in self.names.items():
            for name in definition.scopes.undeclared:
                if name in self._functions and name not in self._first_uses[definition].assigned:
                    if not definition.scopes.declared_outside(name):
                        names.functions.add(name)
                elif name != ALL_MEMORY or name in definition.scopes.scalars:
                    self._users[name].append(definition)
        self.globals: dict[str, Type | None] = {}
        self._find_globals(shares_top_level)
        for definition, names in self.names.items():
            self._name_locals(definition, names)

    def _find_globals(self, shares_top_level: bool) -> None:
        top = self.top.scopes
        for name, users in self._users.items():
            undeclared = [user for user in users if not user.scopes.declared_outside(name)]
            for user in users:
                if declared := user.scopes.declared_outside(name):
                    self._share(user, name, declared)
            if sharing := list(self._sharing(name, undeclared)):
                for user in (*sharing, *(user for user in undeclared[:1] if user is self.top)):
                    self._share(user, name, name)
        shared = top.names - self.names[self.top].functions if shares_top_level else ()
        for name in sorted(shared):
            if name != ALL_MEMORY:
                self._share(self.top, name, name)
        self.globals = dict(sorted(self.globals.items()))

    def _share(self, user: Definition, name: str, variable: str) -> None:
        top, scopes = self.top.scopes, user.scopes
        self.names[user].shared[name] = variable
        if scopes.declared_outside(name):
            self.names[self.top].shared[variable] = variable
        owners = ((scopes, name), (top, variable))
        if any(own in each.arrays and own not in each.scalars for each, own in owners):
            self.globals[variable] = Array(None, top.lengths.get(variable, 0))
        else:
            self.globals.setdefault(variable, None)

    def _sharing(self, name: str, users: list[Definition]) -> Iterator[Definition]:
        """The functions for which a name that nothing declares is global."""
        at_top = self.top in users[:1]
        indexed = [
            user for user in users if name in user.scopes.arrays - user.scopes.scalars.keys()
        ]
        procedure = next((user for user in users if user.shares_undeclared), None)
        writers = (
            [user for user in users if name in self._first_uses[user].assigned]
            if self.definitions
            else []
        )
        for user in users[at_top:]:
            uses, token = self._first_uses[user], user.scopes.undeclared[name]
            is_array = name not in user.scopes.scalars and indexed
            other = "the top level" if at_top else procedure and f"'{procedure.name}'"
            if user.shares_undeclared and len(users) == 1:
                yield from self._sole_user(name, user)
            elif user.shares_undeclared or (is_array and len(users) > 1):
                yield user
            elif other and name in uses.read_first:
                message = f"'{name}' is not declared, and is read as a global, which {other} uses"
                self.layout.warn(
                    f"{message}: declare it at the top level, or in '{user.name}'", token
                )
                yield user
            elif other or (name in uses.read_first and writers[:2] not in ([], [user])):
                other = other or f"'{next(each for each in writers if each is not user).name}'"
                message = f"'{name}' is not declared, and is read as local to '{user.name}'"
                advice = "declare it there, or at the top level to share it"
                self.layout.warn(f"{message}, though {other} has one too: {advice}", token)

    def _sole_user(self, name: str, procedure: Definition) -> Iterator[Definition]:
        """Global or not matters only from one call of the procedure to another."""
        if procedure.name in procedure.scopes.called:
            message = f"'{name}' is not declared, so all calls of '{procedure.name}' share it"
            advice = "declare it there to give each its own, or at the top level"
            self.layout.warn(f"{message}: {advice}", procedure.scopes.undeclared[name])
        if self.layout.tokens.counts[procedure.name] > 1 or procedure.name != "main":
            yield procedure

    def _name_locals(self, definition: Definition, names: Names) -> None:
        scopes = definition.scopes
        own = scopes.names - names.shared.keys() - names.functions
        for name in sorted(name for name in own if name in self.globals):
            while (fresh := scopes.fresh(name)) in self.globals:
                pass
            names.renamed[name] = fresh
        names.arrays = {name for name in own & scopes.arrays if name not in scopes.scalars}
        names.arrays |= {n for n, variable in names.shared.items() if self.globals[variable]}

    def resolved_body(self, definition: Definition) -> s.Block:
        """The body under its final names, with functions and arrays as the values that they are."""
        names = self.names[definition]
        addressed = (names.arrays & definition.scopes.handed_on) - {ALL_MEMORY}
        changed = any(name != variable for name, variable in names.shared.items())
        if not (changed or names.renamed or names.functions or addressed):
            return definition.body

        def node(old: Expr) -> Expr:
            match old:
                case Var(name) | AddressOf(name) if name in names.functions:
                    return FunctionAddress(name)
                case Var(name) | AddressOf(name):
                    return (
                        Address(Place(names(name))) if name in addressed else type(old)(names(name))
                    )
                case Load(str(array), index):
                    return Load(names(array), index)
                case Address(place) if place.path and place.name:
                    return Address(replace(place, base=names(place.name)))
            return old

        def statement(old: s.Statement) -> list[s.Statement]:
            new = rewritten(old, lambda expression: expression.rewrite(node))
            if isinstance(new, s.Simple):
                new.action = _with_targets(new.action, names)
            return [new]

        return replaced(definition.body, statement)


def _with_targets(action: a.Action, names: Names) -> a.Action:
    match action:
        case a.Assign() | a.Input():
            return replace(action, variable=names(action.variable))
        case a.Store(str(array)):
            return replace(action, array=names(array))
        case CallStatement():
            return replace(action, targets=tuple(map(names, action.targets)))
    return action


class _FirstUses:
    """In the order of the text: the variables read before they are assigned, and those assigned."""

    def __init__(self, definition: Definition) -> None:
        self.read_first: set[str] = set()
        self.assigned: set[str] = set()
        for statement in s.walk(definition.body) if definition.scopes.undeclared else ():
            for expression in s.expressions_of(statement):
                self.read_first.update(v for v in _read_by(expression) if v not in self.assigned)
            if isinstance(statement, s.Simple):
                self.assigned.update(statement.action.defines)


def _read_by(expression: Expr) -> Iterator[str]:
    yield from expression.variables
    for node in expression.postorder() if expression.takes_address or expression.chooses else ():
        if isinstance(node, AddressOf):
            yield node.name
        elif isinstance(node, PendingCall) and node.site.variable:
            yield node.site.variable
