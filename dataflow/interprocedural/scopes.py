"""Which facts of a gen/kill analysis belong to one call of a function, and which to the run."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from dataflow.core.genkill import GenKill
from dataflow_frontend.ir.actions import Action
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.places import Address, AddressOf, Load


class Untouched(NamedTuple):
    """A fact of the framework's own: nothing has killed `thing` since the function was entered."""

    thing: Hashable


class Scopes:
    """`own` are the names of all locals and temporaries, and `shared` those of the globals."""

    def __init__(self, analysis: GenKill[Any], own: set[str], shared: set[str]) -> None:
        self.analysis, self.own, self.shared = analysis, own, shared

    def depends_on(self, fact: Any) -> Iterable[Hashable]:
        return (fact.thing,) if isinstance(fact, Untouched) else self.analysis.depends_on(fact)

    def is_undeclared(self, fact: Any) -> bool:
        """Whether nothing tells which variables `fact` is about."""
        return not (fact in self.own or fact in self.shared or list(self.depends_on(fact)))

    def is_local(self, fact: Any) -> bool:
        """Where in doubt, a must fact is local and a may fact global, which is sound for each."""
        if fact in self.own or not self.own.isdisjoint(self.depends_on(fact)):
            return True
        if self.analysis.kind != "must":
            return False
        if self.is_undeclared(fact):
            return not self.own.isdisjoint(re.findall(r"\[\d+\]|[\w']+", str(fact)))
        return not self.shared.issuperset(_objects_in(fact))

    def outside(self, fact: Any) -> list[Hashable]:
        """The things of a local fact that a callee can kill."""
        if self.is_undeclared(fact):
            return [fact]
        return [thing for thing in self.depends_on(fact) if thing not in self.own]


def _objects_in(fact: Any) -> Iterable[str]:
    """What an expression names without reading it as a variable: `&x`, `a[0]`."""
    wholes = fact.expressions if isinstance(fact, Action) else [fact] * isinstance(fact, Expr)
    for node in (node for whole in wholes for node in whole.postorder()):
        if isinstance(node, AddressOf):
            yield node.name
        elif isinstance(node, Load | Address) and node.place.name:
            yield node.place.name
