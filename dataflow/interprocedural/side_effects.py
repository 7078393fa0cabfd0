"""What a call of each function may read and write, and how it may end."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

from dataflow.solvers.calls.bottom_up import solve_bottom_up, with_callees
from dataflow_frontend.ir.accesses import may_read_memory
from dataflow_frontend.ir.actions import (
    Action,
    Call,
    DirectCall,
    IndirectCall,
    Input,
    LibraryCall,
    callees_of,
)
from dataflow_frontend.ir.cfg import CFG, MEMORY, Edge

# The inputs that are still to come, as a location. No variable can have this name.
INPUTS = "[inputs]"

_RETURNS, _HALTS = 1, 2


class SideEffects:
    """`reads` and `writes` are the sets REF and MOD, of globals, `MEMORY` and `INPUTS`.

    `calls` has the functions that each may call, with the points at which it does. In a program
    that `is_closed`, a call through a pointer leads to none but these `functions`.
    """

    def __init__(self, functions: Mapping[str, CFG], is_closed: bool = False) -> None:
        self.functions, self._is_closed = functions, is_closed
        self.calls: dict[str, dict[str, list[int]]] = {name: {} for name in functions}
        for name, cfg in functions.items():
            for edge in cfg.edges:
                for callee in self.callees(edge.action):
                    self.calls[name].setdefault(callee, []).append(edge.source)

    def callees(self, action: Action) -> list[str]:
        names = callees_of(action) if isinstance(action, Call) else ()
        return [name for name in names if name in self.functions] if names else []

    def only_calls(self, action: Action) -> bool:
        """Whether it does nothing but call one of the `functions`."""
        if isinstance(action, DirectCall):
            return action.function in self.functions
        is_known = self._is_closed and isinstance(action, IndirectCall)
        return is_known and 0 < len(self.callees(action)) == len(callees_of(action))

    def own_reads(self, cfg: CFG, edge: Edge) -> tuple[str, ...]:
        """What `edge` may read, without what its callees do."""
        action, uses = edge.action, edge.uses
        if self.only_calls(action):
            loads = any(expression.loads for expression in action.expressions)
            uses = distinct(*(e.variables for e in action.expressions), cfg.addressed * loads)
        else:
            loads = may_read_memory(action)
        return uses + (MEMORY,) * loads + (INPUTS,) * takes_input(action)

    def own_writes(self, cfg: CFG, edge: Edge) -> tuple[str, ...]:
        """What `edge` may write, without what its callees do."""
        writes = edge.writes
        if self.only_calls(edge.action):
            writes = edge.defines + (MEMORY,) * any(v in cfg.addressed for v in edge.defines)
        return writes + (INPUTS,) * takes_input(edge.action)

    @cached_property
    def reads(self) -> dict[str, frozenset[str]]:
        return self._shared(self.own_reads)

    @cached_property
    def writes(self) -> dict[str, frozenset[str]]:
        return self._shared(self.own_writes)

    @cached_property
    def returning(self) -> set[str]:
        """The functions from which a call may come back."""
        return {name for name, ends in self._ends.items() if ends & _RETURNS}

    @cached_property
    def halting(self) -> set[str]:
        """The functions in a call of which the run may end."""
        return {name for name, ends in self._ends.items() if ends & _HALTS}

    def _shared(self, touched: Callable[[CFG, Edge], Iterable[str]]) -> dict[str, frozenset[str]]:
        own = {}
        for name, cfg in self.functions.items():
            names = (each for edge in cfg.edges for each in touched(cfg, edge))
            own[name] = frozenset((*cfg.globals, MEMORY, INPUTS)).intersection(names)
        return with_callees(self.calls, own, frozenset())

    @cached_property
    def _ends(self) -> dict[str, int]:
        return solve_bottom_up(self.calls, self._ends_of, 0)

    def _ends_of(self, name: str, of_callees: Mapping[str, int]) -> int:
        cfg, ends = self.functions[name], 0
        seen, pending = {cfg.entry}, [cfg.entry]
        while pending:
            for edge in cfg.edges_from(pending.pop()):
                own = 0 if self.only_calls(edge.action) else _RETURNS
                for callee in self.callees(edge.action):
                    own |= of_callees[callee]
                own = _HALTS if edge.ends == "run" else own
                ends |= own & _HALTS
                if own & _RETURNS and edge.target not in seen:
                    seen.add(edge.target)
                    pending.append(edge.target)
        return ends | _RETURNS * (cfg.exit in seen)


def takes_input(action: Action) -> bool:
    """Whether it may itself read an input. The result of an undefined function is one."""
    unknown = isinstance(action, Call) and not isinstance(action, DirectCall | LibraryCall)
    return (
        isinstance(action, Input)
        or (unknown and bool(action.defines))
        or any(expression.chooses for expression in action.expressions)
    )


def distinct(*groups: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for names in groups for name in names))
