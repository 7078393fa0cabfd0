"""Pruned static single assignment form, after Cytron and others."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from operator import itemgetter
from typing import Any, Literal, NamedTuple

from dataflow.core.display import Displayed
from dataflow.core.errors import UsageError
from dataflow.interprocedural.solving import resolve_pointers
from dataflow.solvers.engine import collector_paused
from dataflow.structure.dominance import DominatorTree, successors_of
from dataflow_frontend.ir.actions import Action
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.ir.expressions import Expr, Var
from dataflow_frontend.ir.printing import headline
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.statements import Simple
from dataflow_frontend.ir.transforms.renaming import with_renamed_targets
from dataflow_frontend.ir.transforms.rewriting import rewritten

# Stands before the entry, which a loop may lead back to, and defines the start values.
START = 0


class Access(NamedTuple):
    """What the statement at a point may read, surely overwrites, and may write."""

    uses: Sequence[str]
    defines: Sequence[str] = ()
    writes: Sequence[str] = ()


def variable_access(cfg: CFG, point: int) -> Access:
    if point == cfg.exit:
        return Access(cfg.live_out)
    edge = cfg.edges_from(point)[0]
    return Access(edge.uses, edge.defines, edge.writes)


@dataclass(eq=False, slots=True)
class Version:
    """One definition of `variable`. Number 0 is its value at the entry.

    A "phi" has one of its `sources` for each way into `point`, and stands there `because` that is
    in the dominance frontier of those definitions. A "chi" is a store or a call that may write the
    variable, or leave it as its one source.
    """

    variable: str
    point: int
    kind: Literal["start", "definition", "phi", "chi"]
    sources: list[Version] = field(default_factory=list, repr=False)
    because: list[Version] = field(default_factory=list, repr=False)
    number: int = 0

    def __str__(self) -> str:
        return f"{self.variable}_{self.number}"


@dataclass(init=False, eq=False, repr=False)
class SSA(Displayed):
    """For each point that the entry reaches: the `phis` before its statement, the version of each
    variable that it `reads`, and the versions that it `makes`."""

    phis: dict[int, list[Version]]
    reads: dict[int, dict[str, Version]]
    makes: dict[int, list[Version]]

    def __init__(self, cfg: CFG, access: Callable[[int], Access] | None = None) -> None:
        self.cfg = cfg
        self.tree = DominatorTree({START: [cfg.entry]} | successors_of(cfg), START)
        access = access or partial(variable_access, cfg)
        accesses = {point: access(point) for point in cfg.points if point in self.tree}
        used = {variable for found in accesses.values() for variable in found.uses}
        self.phis = {point: [] for point in accesses}
        self.reads = {}
        self.makes = {point: _made(point, found, used) for point, found in accesses.items()}
        self._place_phis(used)
        self._prune(self._rename(accesses))

    def versions(self) -> Iterator[Version]:
        """All but the start values, in the order of the text."""
        for point, phis in self.phis.items():
            yield from (*phis, *self.makes[point])

    def ways_into(self, point: int) -> list[int]:
        """The points that the sources of a φ come from."""
        return self.tree.predecessors[point]

    def action(self, edge: Edge) -> Action:
        """The action of `edge`, on versions."""
        return self._on_versions(edge.source, edge.action)

    def text(self, point: int) -> str:
        """The statement at `point`, on versions."""
        statement = self.cfg.statement(point)
        if isinstance(statement, Simple):
            return headline(replace(statement, action=self._on_versions(point, statement.action)))
        if statement is None:
            return "(exit)"
        return headline(rewritten(statement, partial(self._reading, point)))

    def __reduce__(self) -> tuple[Any, ...]:
        """It is made anew, since its versions are chains as long as the program."""
        return ssa, (self.cfg,)

    def _on_versions(self, point: int, action: Action) -> Action:
        made = {v.variable: str(v) for v in self.makes.get(point, ()) if v.kind == "definition"}
        return with_renamed_targets(action.map(partial(self._reading, point)), made)

    def _reading(self, point: int, expression: Expr) -> Expr:
        read = self.reads.get(point, {})
        return expression.rewrite(
            lambda node: Var(str(read.get(node.name, node))) if isinstance(node, Var) else node
        )

    def _place_phis(self, used: set[str]) -> None:
        """At the iterated dominance frontier of each variable's definitions."""
        definitions: dict[str, list[Version]] = {variable: [] for variable in sorted(used)}
        for version in self.versions():
            definitions.get(version.variable, []).append(version)
        for variable, pending in definitions.items():
            placed: dict[int, Version] = {}
            for version in pending:
                for join in self.tree.frontiers[version.point]:
                    if join not in placed:
                        placed[join] = phi = Version(variable, join, "phi")
                        self.phis[join].append(phi)
                        pending.append(phi)
                    if placed[join] is not version:
                        placed[join].because.append(version)

    def _rename(self, accesses: dict[int, Access]) -> set[Version]:
        """Down the dominator tree, with a stack of versions for each variable. Gives those that
        are live."""
        stacks, leaving = _Stacks(), {}
        for point, entering in self.tree.walk():
            phis, made = self.phis.get(point, ()), self.makes.get(point, ())
            if not entering:
                for version in (*phis, *made):
                    stacks.pop(version.variable)
                continue
            for phi in phis:
                stacks.push(phi)
            if point != START:
                self.reads[point] = {name: stacks.top(name) for name in accesses[point].uses}
            for version in made:
                if version.kind == "chi":
                    version.sources.append(stacks.top(version.variable))
                stacks.push(version)
            leaving[point] = stacks.time
        # Only a live φ gets its sources: many dead ones may stand where many ways meet.
        live: set[Version] = set()
        pending = [version for read in self.reads.values() for version in read.values()]
        while pending:
            if (version := pending.pop()) not in live:
                live.add(version)
                for way in self.ways_into(version.point) if version.kind == "phi" else ():
                    version.sources.append(stacks.top_at(leaving[way], version.variable))
                pending += version.sources
        return live

    def _prune(self, live: set[Version]) -> None:
        """Keep a φ or a χ only where its variable is live, and number what is left."""
        for versions in (*self.phis.values(), *self.makes.values()):
            versions[:] = [v for v in versions if v.kind == "definition" or v in live]
        counts: Counter[str] = Counter()
        for version in self.versions():
            counts[version.variable] += 1
            version.number = counts[version.variable]
            version.because = [v for v in version.because if v.kind == "definition" or v in live]


def ssa(cfg_or_program: CFG | Program) -> SSA:
    """The pruned SSA form of a function, or of a program's `main`."""
    cfg = cfg_or_program.main if isinstance(cfg_or_program, Program) else cfg_or_program
    if not isinstance(cfg, CFG):
        raise UsageError(f"ssa takes a program or a CFG, not {type(cfg).__name__}")
    with collector_paused():
        return SSA(resolve_pointers(cfg))


class _Stacks:
    """A stack for each variable, with a record of what was on top at each `time`."""

    def __init__(self) -> None:
        self.time = 0
        self._below: dict[Version, Version] = {}
        self._tops: dict[str, list[tuple[int, Version]]] = {}

    def top(self, variable: str) -> Version:
        return self._record(variable)[-1][1]

    def top_at(self, time: int, variable: str) -> Version:
        record = self._record(variable)
        return record[bisect_right(record, time, key=itemgetter(0)) - 1][1]

    def push(self, version: Version) -> None:
        self._below[version] = self.top(version.variable)
        self._put_on_top(version)

    def pop(self, variable: str) -> None:
        self._put_on_top(self._below[self.top(variable)])

    def _put_on_top(self, version: Version) -> None:
        self.time += 1
        self._tops[version.variable].append((self.time, version))

    def _record(self, variable: str) -> list[tuple[int, Version]]:
        if variable not in self._tops:
            self._tops[variable] = [(0, Version(variable, START, "start"))]
        return self._tops[variable]


def _made(point: int, access: Access, used: set[str]) -> list[Version]:
    possible = (name for name in access.writes if name in used and name not in access.defines)
    return [
        *(Version(name, point, "chi") for name in possible),
        *(Version(name, point, "definition") for name in dict.fromkeys(access.defines)),
    ]
