"""One function's dependences, and as much of it as a slice has come to need."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from dataflow.pointers.accesses import variable_masks
from dataflow.structure.accesses import Accesses
from dataflow.structure.dependences import post_dominators
from dataflow.structure.dominance import successors_of
from dataflow.structure.edits import Edit, apply
from dataflow.structure.ssa import SSA, Access
from dataflow_frontend.ir.actions import Action, Skip, callees_of
from dataflow_frontend.ir.cfg import CFG, MEMORY, Edge
from dataflow_frontend.ir.lowering import lower
from dataflow_frontend.ir.statements import (
    Branch,
    Break,
    Continue,
    Goto,
    Halt,
    Return,
    Simple,
    blocks_of,
)


class FunctionSlice:
    """`kept` has the reason for each point whose statement stays. The value of a call or a `return`
    is needed only at the points `valued`, and of the start values only the `inputs` are."""

    def __init__(self, cfg: CFG, effects: Accesses, observed: Sequence[str]) -> None:
        self.cfg, self.effects, self.observed = cfg, effects, observed
        self.kept: dict[int, str] = {}
        self.valued: set[int] = set()
        self.inputs: dict[str, int] = {}  # each with its cells, if it is memory
        self.masks = variable_masks(cfg) if cfg.addressed else {}
        self.kept_calls: list[tuple[FunctionSlice, int]] = []
        self.halting_calls = [e.source for e in cfg.edges if effects.may_halt(e.action)]
        self.ssa = SSA(cfg, self._access)
        self.controllers = post_dominators(self._augmented(), cfg.exit).frontiers
        points = {statement: point for point, statement in cfg.numbered_statements()}
        self.enclosing = {
            points[inner]: point
            for outer, point in points.items()
            for block in blocks_of(outer)
            for inner in block
            if inner in points
        }

    def edge(self, point: int) -> Edge:
        return self.cfg.edges_from(point)[0]

    def action(self, point: int) -> Action:
        return self.edge(point).action

    def seen_by_callee(self, variable: str, cells: int) -> tuple[str, int]:
        """A callee reaches a local only as a cell of memory."""
        is_local = variable in self.masks and variable not in self.cfg.globals
        return (MEMORY, self.masks[variable]) if is_local else (variable, cells)

    def _access(self, point: int) -> Access:
        """It overstates the reads, so that SSA form has each version that may be asked for."""
        cfg = self.cfg
        observed = (*self.observed, *(cfg.addressed if MEMORY in self.observed else ()))
        if point == cfg.exit:
            written = sorted(self.effects.writes[cfg.name])
            return Access((*cfg.function.returns, *written, *cfg.addressed, *observed))
        uses, defines, writes = self.effects.access(cfg, self.edge(point))
        passed_on = (*writes, *cfg.addressed, MEMORY) if callees_of(self.action(point)) else ()
        return Access((*uses, *passed_on, *observed), defines, writes)

    def _augmented(self) -> dict[int, list[int]]:
        """A jump counts as a test whose other way is where control would go without it, and a call
        that may halt as one whose other way is the exit."""
        cfg = self.cfg
        jumps = Goto | Branch | Break | Continue | Return | Halt
        edits = (
            Edit(s, Simple(s.position, Skip()), "") for s in cfg.statements if isinstance(s, jumps)
        )
        without_jumps = lower(
            replace(cfg.function, body=apply(cfg.function.body, edits)), cfg.source
        )
        successors = successors_of(cfg)
        for edge in without_jumps.edges:
            successors[edge.source].append(edge.target)
        for point in self.halting_calls:
            successors[point].append(cfg.exit)
        return successors
