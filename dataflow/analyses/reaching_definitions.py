import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dataflow.core.genkill import GenKill
from dataflow.core.lattice import show
from dataflow_frontend.ir.cfg import CFG, MEMORY, Edge

_NAMES_A_DEFINITION = re.compile(r"(d|def)_?\d+", re.IGNORECASE)


class Definition(NamedTuple):
    """`variable` as written by the statement at `point`, or as it was at the entry if None."""

    variable: str
    point: int | None

    def __str__(self) -> str:
        return f"{self.variable}@{'?' if self.point is None else self.point}"


class ReachingDefinitions(GenKill[Definition]):
    """Definitions x@point not yet overwritten, on some path to here."""

    direction = "forward"
    kind = "may"
    dependants = "Defs"

    def setup(self) -> None:
        if getattr(self.graph, "labels", None):
            self._fact_names = dict(_names_by_labels(self.graph))

    def initial(self) -> Iterable[Definition]:
        return [Definition(variable, None) for variable in self.graph.variables]

    def gen(self, edge: Edge) -> Iterable[Definition]:
        return [Definition(written, edge.source) for written in edge.writes if written != MEMORY]

    def kill(self, edge: Edge) -> Iterable[str]:
        return edge.defines

    def depends_on(self, fact: Definition) -> Iterable[str]:
        return (fact.variable,)

    def show(self, value: frozenset[Definition] | None) -> str:
        if value is None or not self._fact_names:
            return super().show(value)
        return show({self._fact_names.get(fact, fact) for fact in value})


def _names_by_labels(cfg: CFG) -> Iterator[tuple[Definition, str]]:
    """`d1` stands as it is, and another label as in `x@L`. `x@#3` is point 3, not label 3."""
    uses = Counter(label for labels in cfg.labels.values() for label in labels)

    def written(point: int, label: str) -> str:
        """Outside the first function a point is written `f:3`, and so is a label if it recurs."""
        return str(point).rstrip("0123456789") * (uses[label] > 1) + label

    taken = {written(point, label) for point, labels in cfg.labels.items() for label in labels}
    for edge in cfg.edges:
        point, labels = edge.source, cfg.labels.get(edge.source, ())
        own = [label for label in labels if _NAMES_A_DEFINITION.fullmatch(label)]
        for variable in (written for written in edge.writes if written != MEMORY):
            fact = Definition(variable, point)
            if own and uses[own[-1]] == 1 and edge.defines == (variable,):
                yield fact, own[-1]
            elif labels and (name := written(point, (own or labels)[-1])) != str(point):
                yield fact, f"{variable}@{name}"
            elif not labels and str(point) in taken:
                yield fact, f"{variable}@#{point}"
