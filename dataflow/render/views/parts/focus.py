"""Which facts of a value to show, and by which names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from typing import Any

from dataflow.core.analysis import Analysis
from dataflow.core.errors import unknown_name
from dataflow.core.genkill import GenKill
from dataflow.core.lattice import show
from dataflow.render.facts import mentioning, only
from dataflow_frontend.ir.cfg import CFG


@dataclass(frozen=True, eq=False, repr=False)
class Focus:
    """The facts to show: those about the variables to `follow`, or all if it names none."""

    follow: tuple[str, ...] = ()
    hide_initial: bool = False

    @staticmethod
    def of(follow: Iterable[str] | str | None, hide_initial: bool) -> Focus:
        """`follow` may be one text, such as "x, y"."""
        names = re.findall(r"[^\s,{}]+", follow) if isinstance(follow, str) else follow
        return Focus(tuple(names or ()), hide_initial)

    def __bool__(self) -> bool:
        return bool(self.follow) or self.hide_initial

    def check(self, graphs: Iterable[CFG]) -> None:
        """A misspelt variable would pass for one of which nothing is known."""
        if self.follow:
            known = {name for cfg in graphs for name in (*cfg.variables, *_objects(cfg))}
            for name in self.follow:
                if name not in known and re.split(r"[.\[]|->", name)[0] not in known:
                    raise unknown_name("variable", name, sorted(known)[:50] or ["(there are none)"])

    def keeps(self, fact: str) -> bool:
        if self.hide_initial and fact.endswith("@?"):
            return False
        return not self.follow or bool(mentioning(self.follow)(fact))

    def text(self, analysis: Analysis[Any], value: Any) -> str:
        if not self or value is None:
            return analysis.show(value)
        if isinstance(analysis, GenKill) and isinstance(value, Set):
            # By the fact itself, as a name such as d1 does not tell its variable.
            return analysis.show(frozenset(fact for fact in value if self.keeps(show(fact))))
        return only(analysis.show(value), self.keeps, no_facts(analysis))

    def json(self, analysis: Analysis[Any], value: Any) -> Any:
        data = analysis.to_json(value)
        return self._narrowed(data, set(getattr(analysis.graph, "variables", ()))) if self else data

    def _narrowed(self, data: Any, variables: Set[str]) -> Any:
        if isinstance(data, dict):
            return {
                key: item if key in variables else self._narrowed(item, variables)
                for key, item in data.items()
                if self.keeps(key) or (key not in variables and isinstance(item, dict | list))
            }
        if isinstance(data, list):
            kept = (item for item in data if not isinstance(item, str) or self.keeps(item))
            return [self._narrowed(item, variables) for item in kept]
        return data


ALL_FACTS = Focus()


def _objects(cfg: CFG) -> Iterator[str]:
    for edge in cfg.edges:
        yield from re.findall(r"[^\W\d]\w*(?=[.\[])", str(edge))


def no_facts(analysis: Analysis[Any] | None) -> str:
    """A variable that a numeric state leaves out may be anything. Other analyses list what is."""
    return "⊤" if hasattr(analysis, "domain") else "∅"


def renamed_facts(analysis: Analysis[Any]) -> dict[str, str]:
    """The name of each fact that tables do not show by its id."""
    return {show(fact): name for fact, name in analysis._fact_names.items()}
