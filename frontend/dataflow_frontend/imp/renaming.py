"""Names that IMP can spell, for the variables, arrays and labels of a function in any language."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from dataflow_frontend.imp.lexing.vocabulary import NAME_PATTERN, RESERVED
from dataflow_frontend.ir import actions as a, expressions as e, statements as s
from dataflow_frontend.ir.opaque.operations import BIT_OPERATORS
from dataflow_frontend.ir.places import ALL_MEMORY, Address, AddressOf, FunctionAddress, Load
from dataflow_frontend.ir.transforms.renaming import with_renamed_targets
from dataflow_frontend.ir.transforms.rewriting import rewritten

_PRINTED_WORDS = {"input", "output", "assert", "assume", "return", "until", "for", "rand", "alloc"}
_PRINTED_WORDS |= set(BIT_OPERATORS.values())
_LINE_NUMBER = re.compile("0|[1-9][0-9]*")


def is_spellable(name: str) -> bool:
    plain = name not in RESERVED and unicodedata.is_normalized("NFC", name)
    return plain and re.fullmatch(NAME_PATTERN, name) is not None


class Renaming:
    """Keeps every name that it can. `used` has the variables that the body names.

    `functions` has the name to print for each function of the program, if one is used as a value,
    or must be renamed. A variable of such a name would hide the function.
    """

    def __init__(self, function: s.Function, functions: Mapping[str, str]) -> None:
        self.functions = functions
        self.called: set[str] = set()
        self.addressed_arrays: set[str] = set()
        self.used: set[str] = set()
        self.targets: set[str] = set()
        arrays: set[str] = set()
        labels: set[str] = set()
        for statement in s.walk(function.body):
            self._collect(statement, arrays, labels)
        variables = self.used.union(function.parameters, function.results, function.declared)
        variables.update(function.returns)
        self.indexed = arrays - {ALL_MEMORY}
        taken = variables | arrays | self.called
        self.variables = _renamed(
            variables, lambda n: is_spellable(n) and not self._is_function(n, function), taken
        )
        # An indexed variable would be read as a pointer.
        self.arrays = _renamed(arrays, lambda n: is_spellable(n) and n not in variables, taken)
        self.labels = _renamed(
            labels, lambda n: is_spellable(n) or bool(_LINE_NUMBER.fullmatch(n)), set(labels)
        )

    def _is_function(self, name: str, function: s.Function) -> bool:
        return name in self.called and (name in self.functions or name in function.declared)

    def _collect(self, statement: s.Statement, arrays: set[str], labels: set[str]) -> None:
        expressions = s.expressions_of(statement)
        match statement:
            case s.Simple(action=action):
                self.used.update(action.defines)
                if isinstance(action, a.Store):
                    expressions += (action.cell,)
                elif isinstance(action, a.DirectCall | a.PureCall):
                    self.called.add(action.function)
            case s.Label():
                labels.add(statement.name)
            case s.Goto():
                self.targets.add(statement.label)
            case s.Branch():
                self.targets.update(filter(None, (statement.label, statement.otherwise)))
        for expression in expressions:
            self.used.update(expression.variables)
            for node in expression.postorder():
                if isinstance(node, AddressOf):
                    self.used.add(node.name)
                elif isinstance(node, Load) and node.array is not None:
                    arrays.add(node.array)
                elif isinstance(node, Address) and node.place.name is not None:
                    arrays.add(node.place.name)
                    if not node.place.path:
                        self.addressed_arrays.add(node.place.name)
                elif isinstance(node, FunctionAddress):
                    self.called.add(node.name)

    def variable(self, name: str) -> str:
        return self.variables.get(name, name)

    def statement(self, statement: s.Statement) -> s.Statement:
        """The statement under the new names, leaving the statements inside it as they are."""
        if not (self.variables or self.arrays or self.labels or self.functions):
            return statement
        renamed = rewritten(statement, lambda expression: expression.rewrite(self._node))
        match renamed:
            case s.Simple():
                renamed.action = self._with_targets(renamed.action)
            case s.Label():
                renamed.name = self._label(renamed.name)
            case s.Goto():
                renamed.label = self._label(renamed.label)
            case s.Branch():
                renamed.label = self._label(renamed.label)
                renamed.otherwise = renamed.otherwise and self._label(renamed.otherwise)
        return renamed

    def _label(self, name: str) -> str:
        return self.labels.get(name, name)

    def _with_targets(self, action: a.Action) -> a.Action:
        if isinstance(action, a.Store) and action.array in self.arrays:
            return replace(action, array=self.arrays[action.array])
        if isinstance(action, a.DirectCall):
            action = replace(action, function=self.functions.get(action.function, action.function))
        return with_renamed_targets(action, self.variables)

    def _node(self, node: e.Expr) -> e.Expr:
        if isinstance(node, e.Var | AddressOf):
            return type(node)(self.variable(node.name))
        if isinstance(node, Load) and node.array in self.arrays:
            return Load(self.arrays[node.array], node.address)
        if isinstance(node, Address) and node.place.name in self.arrays:
            return Address(replace(node.place, base=self.arrays[str(node.place.name)]))
        if isinstance(node, FunctionAddress):
            return FunctionAddress(self.functions.get(node.name, node.name))
        return node


def function_names(module: s.Module) -> dict[str, str]:
    """The `functions` of a `Renaming`. A function must not take a word that the printer writes."""
    names = [function.name for function in module.functions]
    taken = {*names, *_PRINTED_WORDS}
    renamed = _renamed(names, lambda name: is_spellable(name) and name not in _PRINTED_WORDS, taken)
    statements = (statement for function in module.functions for statement in s.walk(function.body))
    expressions = (each for statement in statements for each in s.expressions_of(statement))
    as_values = any(
        isinstance(n, FunctionAddress) for each in expressions for n in each.postorder()
    )
    return {name: renamed.get(name, name) for name in names if as_values or name in renamed}


def spellable(name: str) -> str:
    """A name that is close to `name`."""
    stem = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", name)).strip("_")
    return next(filter(is_spellable, (stem, f"{stem}_", f"_{stem}")), "_")


def _renamed(names: Iterable[str], fits: Callable[[str], bool], taken: set[str]) -> dict[str, str]:
    new_names: dict[str, str] = {}
    numbers: dict[str, int] = {}
    for name in sorted(name for name in names if not fits(name)):
        new = stem = spellable(name)
        while new in taken:
            numbers[stem] = numbers.get(stem, 1) + 1
            new = f"{stem}_{numbers[stem]}"
        taken.add(new)
        new_names[name] = new
    return new_names
