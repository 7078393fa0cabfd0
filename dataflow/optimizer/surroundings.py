"""What the rest of a program means for the function that is being optimized."""

from __future__ import annotations

from dataclasses import replace

from dataflow.interprocedural.side_effects import INPUTS
from dataflow.interprocedural.solving import resolve_pointers
from dataflow.optimizer.facts import Facts
from dataflow.structure.accesses import Accesses
from dataflow.structure.rebuilding import with_boundary_of
from dataflow_frontend.ir.accesses import accessed
from dataflow_frontend.ir.actions import Call, DirectCall, nodes_in
from dataflow_frontend.ir.cfg import CFG, MEMORY
from dataflow_frontend.ir.lowering import lower_module
from dataflow_frontend.ir.opaque.operations import Allocation
from dataflow_frontend.ir.places import Address, AddressOf, FunctionAddress
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.statements import Function


class Surroundings:
    """Each function stays right for any caller. A call reads and writes only what its callee may,
    and no pass makes a function read or write more. `summary` is all that `facts` go by."""

    def __init__(self, program: Program) -> None:
        graphs = program.functions
        self._program, self._effects = program, Accesses(graphs)
        self._called = {callee for sites in self._effects.calls.values() for callee in sites}
        self.entries = program.entries
        names, self._blocks = {*graphs, *program.module.globals}, False
        for cfg in graphs.values():
            has_frames = cfg.name in self._called
            names.update(cfg.variables, cfg.live_out, cfg.function.types)
            names.update(cfg.precondition.variables if cfg.precondition else ())
            for action in (edge.action for edge in cfg.edges):
                names.update(cell.array for cell in accessed(action) if cell.array)
                names.update([action.function] if isinstance(action, Call) else ())
                for node in nodes_in(action):
                    self._blocks |= isinstance(node, Allocation | Address | FunctionAddress)
                    self._blocks |= has_frames and isinstance(node, AddressOf)
                    if isinstance(node, Address) and node.place.name:
                        names.add(node.place.name)
        self._reserved = frozenset(names)
        in_memory = [name for name in program.main.addressed if name in program.module.globals]
        effects = {name: self._summary_of(name) for name in self._called}
        self.summary = (effects, in_memory, program.main.globals, self._blocks)

    def _summary_of(self, name: str) -> object:
        of = self._effects
        return of.reads[name], of.writes[name], of.surely_assigned[name], name in of.halting

    def facts(self, function: Function, original: CFG) -> Facts:
        module = self._program.module
        in_memory = tuple(name for name in original.addressed if name in module.globals)
        alone = replace(function, shared=in_memory)
        (cfg,) = lower_module(replace(module, functions=[alone]), original.source).values()
        cfg = with_boundary_of(original, cfg)
        if cfg.name in self._called and original in self.entries:
            live_out = tuple(dict.fromkeys((*cfg.live_out, *cfg.globals)))
            cfg = replace(cfg, precondition=None, zeroed=(), live_out=live_out)
        for edge in cfg.edges:
            if isinstance(edge.action, DirectCall):
                uses, _, writes = self._effects.access(cfg, edge)
                edge.uses = tuple(name for name in uses if name not in (MEMORY, INPUTS))
                edge.defines = self._effects.overwrites(edge.action)
                edge.writes = tuple(name for name in writes if name != INPUTS)
            if self._effects.may_halt(edge.action):
                # The run may end in there, and then its final values are these.
                final = (name for name in cfg.live_out if name not in function.returns)
                edge.uses = tuple(dict.fromkeys((*edge.uses, *final)))
        return Facts(resolve_pointers(cfg), self._reserved, self._blocks)
