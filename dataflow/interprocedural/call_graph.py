"""Who calls whom, and what follows from that for each function."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from dataflow.interprocedural.side_effects import INPUTS, SideEffects
from dataflow.solvers.weak_topological_order import weak_order
from dataflow_frontend.ir.actions import (
    Assign,
    Call,
    IndirectCall,
    LibraryCall,
    UnknownEffect,
    callees_of,
)
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.ir.places import FunctionAddress
from dataflow_frontend.ir.program import Program


class CallGraph:
    """`callees` has each function that the entries lead to, in the form in which it is called.

    The `entries` are the program's, and each function that code from outside may call back.
    Of the callees, `returning` may return and `halting` may end the run.
    """

    def __init__(self, program: Program) -> None:
        self.program, self.entries = program, program.entries
        self.callees: dict[str, CFG] = {}
        self._called: dict[str, list[str]] = {}
        self.graphs: list[CFG] = []
        self._is_closed = True
        self._add(self.entries)
        while callbacks := self._callbacks():
            self.entries += callbacks
            self._add(callbacks)
        self._component = self._components()
        effects = self._effects = SideEffects(self.callees, self._is_closed)
        self.returning, self.halting = effects.returning, effects.halting

    def modified(self, callee: str) -> frozenset[str]:
        """The globals that it may write, and `MEMORY`."""
        return self._effects.writes[callee] - {INPUTS}

    def _add(self, entries: Sequence[CFG]) -> None:
        graphs = list(entries)
        for cfg in graphs:
            names = (name for edge in cfg.edges for name in self.called_by(edge))
            self._called[cfg.name] = list(dict.fromkeys(names))
            for name in self._called[cfg.name]:
                if name not in self.callees:
                    self.callees[name] = _as_callee(self.program.functions[name])
                    graphs.append(self.callees[name])
        self.graphs = list(dict.fromkeys((*self.graphs, *graphs)))

    def _callbacks(self) -> list[CFG]:
        """The functions that code from outside may call, and that are no entries yet.

        Only in C does such code get hold of a function, or hand one in.
        """
        functions = self.program.functions
        if self.program.language != "c":
            return []
        actions = [edge.action for cfg in self.graphs for edge in cfg.edges]
        nodes = (node for action in actions for e in action.expressions for node in e.postorder())
        values = dict.fromkeys(node.name for node in nodes if isinstance(node, FunctionAddress))
        self._is_closed = (
            all(name in functions for name in values)
            and all(cfg.name == "main" for cfg in self.program.entries)
            and not any(type(action) in (Call, UnknownEffect) for action in actions)
            and not self._calls_unknown_address()
        )
        handed = (name for a in actions if isinstance(a, LibraryCall) for name in a.callees)
        names = dict.fromkeys(handed) if self._is_closed else values
        exposed = (functions[name] for name in names if name in functions)
        return [cfg for cfg in exposed if cfg not in self.entries]

    def _calls_unknown_address(self) -> bool:
        """Whether a pointer that is called may come from a number or an `extern` variable."""
        from dataflow.pointers.effects import effects_of

        return any(
            effects_of(self.program).called_by(cfg.name, edge.action) is None
            for cfg in self.graphs
            for edge in cfg.edges
            if isinstance(edge.action, IndirectCall)
        )

    def called_by(self, edge: Edge) -> list[str]:
        """A library's calls of a callback are not among these: it is one more entry."""
        if not isinstance(edge.action, Call) or isinstance(edge.action, LibraryCall):
            return []
        return [name for name in callees_of(edge.action) if name in self.program.functions]

    def is_recursive(self, caller: str, callee: str) -> bool:
        return self._component[caller] == self._component[callee]

    def may_leave_program(self, edge: Edge) -> bool:
        """Whether `edge` may do anything but call one of `called_by(edge)`."""
        return not self._effects.only_calls(edge.action)

    def _components(self) -> dict[str, int]:
        """The number of each function's strongly connected component."""
        names = list(self._called)
        number = {name: index for index, name in enumerate(names)}
        successors = [[number[callee] for callee in self._called[name]] for name in names]
        weak = weak_order(successors, range(len(names)))
        component = {names[index]: position for position, index in enumerate(weak.order)}
        for start, end in weak.outermost_loops():
            component.update((names[index], start) for index in weak.order[start:end])
        return component


def _as_callee(cfg: CFG) -> CFG:
    """A function that was written for no caller has `return e` as an output. Now it has one."""
    giving = {edge for edge in cfg.edges if edge.ends == "function" and edge.action.expressions}
    if cfg.function.returns or not giving:
        return cfg
    result = "result"
    while result in cfg.variables:
        result += "_"
    edges = [
        replace(
            e, action=Assign(result, *e.action.expressions), defines=(result,), writes=(result,)
        )
        if e in giving
        else e
        for e in cfg.edges
    ]
    return replace(
        cfg,
        function=replace(cfg.function, returns=(result,)),
        edges=edges,
        variables=tuple(sorted((*cfg.variables, result))),
    )
