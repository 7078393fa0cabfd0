"""What each statement may read and write, with all that its callees do."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

from dataflow.interprocedural.side_effects import INPUTS, SideEffects, distinct
from dataflow.interprocedural.solving import resolve_pointers
from dataflow.structure.dominance import DominatorTree, successors_of
from dataflow.structure.ssa import Access
from dataflow_frontend.ir.actions import Action, DirectCall, callees_of
from dataflow_frontend.ir.cfg import CFG, MEMORY, Edge
from dataflow_frontend.ir.program import Program


class Accesses(SideEffects):
    def access(self, cfg: CFG, edge: Edge) -> Access:
        """What `edge` touches, with `MEMORY` and `INPUTS` among the variables."""
        uses, writes = self.own_reads(cfg, edge), self.own_writes(cfg, edge)
        if not callees_of(edge.action):
            return Access(uses, edge.defines, writes)

        def with_callees(own: tuple[str, ...], of: Mapping[str, frozenset[str]]) -> tuple[str, ...]:
            for name in self.callees(edge.action):
                own = distinct(own, sorted(of[name]), cfg.addressed * (MEMORY in of[name]))
            return own

        # Points-to analysis may have found that the call reaches fewer variables.
        read, written = {*edge.uses, MEMORY, INPUTS}, {*edge.writes, INPUTS}
        return Access(
            [name for name in with_callees(uses, self.reads) if name in read],
            edge.defines,
            [name for name in with_callees(writes, self.writes) if name in written],
        )

    def may_halt(self, action: Action) -> bool:
        return any(name in self.halting for name in self.callees(action))

    def overwrites(self, action: Action) -> tuple[str, ...]:
        """Its targets, and the globals that its callee surely assigns."""
        callees = self.callees(action) if isinstance(action, DirectCall) else ()
        return distinct(action.defines, *(self.surely_assigned[name] for name in callees))

    @cached_property
    def surely_assigned(self) -> dict[str, tuple[str, ...]]:
        """The globals that each function itself assigns on every way to its exit."""
        return {name: _surely_assigned(cfg) for name, cfg in self.functions.items()}


def _surely_assigned(cfg: CFG) -> tuple[str, ...]:
    shared = set(cfg.globals)
    if not shared or all(shared.isdisjoint(edge.defines) for edge in cfg.edges):
        return ()
    tree, assigned = DominatorTree(successors_of(cfg), cfg.entry), set[str]()
    point = cfg.exit
    while point in tree.immediate:
        point = tree.immediate[point]
        assigned.update(cfg.edges_from(point)[0].defines)
    return tuple(sorted(assigned & shared))


def accesses_of(program: Program) -> Accesses:
    """They are worked out once for each program, after what its pointers may reach."""
    if "side effects" not in program.derived:
        program.derived["side effects"] = Accesses(resolve_pointers(program).functions)
    accesses: Accesses = program.derived["side effects"]
    return accesses
