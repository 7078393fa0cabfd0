"""What inlining needs to know of a function, worked out once for all its copies."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Mapping
from functools import cached_property

from dataflow_frontend.ir.actions import (
    Action,
    DirectCall,
    StorageLive,
    Store,
    UnknownEffect,
    callees_of,
)
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.lowering import lower
from dataflow_frontend.ir.places import ALL_MEMORY, Address, AddressOf, FunctionAddress, Load
from dataflow_frontend.ir.statements import (
    DoWhile,
    Function,
    Label,
    Local,
    Return,
    Simple,
    Statement,
    While,
    completes,
    expressions_of,
    walk,
)
from dataflow_frontend.ir.transforms.rewriting import escaping
from dataflow_frontend.ir.types import Array, Record, Type
from dataflow_frontend.source import Source


class Callee:
    def __init__(self, function: Function, shared: Container[str], source: Source) -> None:
        self.function, self._shared, self._source = function, shared, source
        self.name = function.copy_of or function.name
        self._statements = list(walk(function.body))
        self.size = len(self._statements)
        self._simple = [each for each in self._statements if isinstance(each, Simple)]
        sites = [each for each in self._simple if isinstance(each.action, DirectCall)]
        for number, site in sorted(function.unevaluated.items()):
            sites.insert(number, site)
        self.calls = [(s, s.action) for s in sites if isinstance(s.action, DirectCall)]
        # Those of the module, by the type of the receiver.
        self.variants: dict[Type | None, Callee] = {}
        self.callee_names = [action.function for _, action in self.calls]

    @cached_property
    def locals(self) -> Mapping[str, Local]:
        function = self.function
        if function.locals is not None:
            return function.locals
        declared = (*function.parameters, *function.returns, *function.declared, *function.types)
        names = (*declared, *self._mentioned, *self._objects)
        return {name: Local(name) for name in names if name not in self._shared}

    @cached_property
    def depths(self) -> dict[str, int]:
        """For each temporary, how many of its spelling and type are in use whenever it is."""
        counts: Counter[object] = Counter()
        depths = {}
        for name, local in self.locals.items():
            if local.kind == "temporary":
                pool = (local.spelling, self.function.types.get(name))
                depths[name] = counts[pool]
                counts[pool] += 1
        return depths

    @cached_property
    def _mentioned(self) -> dict[str, None]:
        read = (v for s in self._statements for e in expressions_of(s) for v in e.variables)
        return dict.fromkeys((*read, *self._assigned))

    @cached_property
    def _assigned(self) -> list[str]:
        return [name for statement in self._simple for name in statement.action.defines]

    @cached_property
    def _objects(self) -> list[str]:
        """The names that are reached as memory."""
        names: list[str | None] = []
        for node in self._nodes():
            if isinstance(node, Load | Address):
                names.append(node.place.name)
            elif isinstance(node, AddressOf):
                names.append(node.name)
        names += (s.action.array for s in self._simple if isinstance(s.action, Store))
        return [name for name in names if name and name != ALL_MEMORY]

    @cached_property
    def in_memory(self) -> list[str]:
        """Its own variables and objects that a pointer may lead to."""
        reached = escaping(self.function.body)
        return [n for n, local in self.locals.items() if n in reached and local.kind != "static"]

    @cached_property
    def _other_actions(self) -> list[Action]:
        return [each.action for each in self._simple if not isinstance(each.action, DirectCall)]

    @property
    def calls_out(self) -> bool:
        """Whether functions of the program may run in it other than by a direct call."""
        return any(isinstance(a, UnknownEffect) or callees_of(a) for a in self._other_actions)

    @property
    def pointed_to(self) -> set[str]:
        named = {node.name for node in self._nodes() if isinstance(node, FunctionAddress)}
        return named.union(*map(callees_of, self._other_actions))

    def _nodes(self) -> Iterator[Expr]:
        return (n for s in self._statements for e in expressions_of(s) for n in e.postorder())

    @cached_property
    def started_in_body(self) -> set[str]:
        return {s.action.name for s in self._simple if isinstance(s.action, StorageLive)}

    @cached_property
    def constant_parameters(self) -> set[str]:
        """None where `setjmp` or its kin must be able to change what they point to."""
        if any(isinstance(statement.action, UnknownEffect) for statement in self._simple):
            return set()
        function = self.function
        return set(function.parameters).difference(self._assigned, self.in_memory, function.returns)

    def neighbours(self, call: Statement, before: int) -> tuple[list[Statement], Statement | None]:
        """That many statements before a call, and the one after it."""
        if (index := self._indexes.get(call)) is None:
            return [], None
        after = self._statements[index + 1 : index + 2]
        return self._statements[index - before : index], next(iter(after), None)

    @cached_property
    def _indexes(self) -> dict[Statement, int]:
        return {statement: index for index, statement in enumerate(self._statements)}

    @cached_property
    def assigns_result(self) -> bool:
        """Other than by `return`."""
        return not set(self.function.returns).isdisjoint(self._assigned)

    @cached_property
    def has_loop(self) -> bool:
        return any(isinstance(each, While | DoWhile | Label) for each in self._statements)

    @cached_property
    def returns_directly(self) -> bool:
        """Whether its result can go straight to the caller's variable."""
        match self.function.returns:
            case []:
                return True
            case [result] if self.locals.get(result, Local("")).kind == "result":
                return True
            case [result] if result not in (*self._mentioned, *self.function.parameters):
                bare = any(isinstance(s, Return) and s.value is None for s in self._statements)
                return not (bare or result in self._objects or completes(self.function.body))
        return False

    @cached_property
    def unset_at_entry(self) -> list[str]:
        """The locals whose first values may be read, where the reader marks no declarations."""
        if self.function.locals is not None:
            return []
        cfg = lower(self.function, self._source)
        live: dict[int, set[str]] = {point: set() for point in cfg.points}
        live[cfg.exit].update(cfg.live_out)
        pending = list(cfg.edges)
        while pending:
            edge = pending.pop()
            needed = live[edge.target].difference(edge.defines).union(edge.uses)
            if not needed <= live[edge.source]:
                live[edge.source] |= needed
                pending += cfg.edges_to(edge.source)
        unset = live[cfg.entry].union(set(self._objects) - set(cfg.variables))
        return [name for name in self.locals if name in unset and name not in cfg.parameters]

    def is_object(self, name: str) -> bool:
        """Whether it is an array or a struct, and no variable."""
        if name in self.function.types:
            return isinstance(self.function.types[name], Array | Record)
        return name in self._arrays

    @cached_property
    def _arrays(self) -> set[str]:
        variables = {node.name for node in self._nodes() if isinstance(node, AddressOf)}
        return set(self._objects).difference(variables, self._mentioned)
