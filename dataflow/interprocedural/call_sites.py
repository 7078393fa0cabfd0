"""A call of a function of the program, as `enter` and `combine` get it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from dataflow_frontend.ir.accesses import record_accesses
from dataflow_frontend.ir.actions import Action, Assign, Call, IndirectCall, Input, NonZero, Output
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.ir.expressions import ZERO, Expr, Var
from dataflow_frontend.ir.start_values import StartValues


def temporary(number: int) -> str:
    """Holds an argument or a result on its way. No variable can have this name."""
    return f"[{number}]"


@dataclass(frozen=True, eq=False, repr=False)
class CallSite:
    """`edge` of `caller` calls `callee`, which may write the `modified` globals, and `MEMORY`.

    A call is `is_recursive` if the callee may lead back to the caller. One that `halts` stands for
    the runs that end inside the callee, and has no targets.
    """

    edge: Edge
    caller: CFG
    callee: CFG
    modified: frozenset[str]
    is_recursive: bool
    halts: bool = False
    # Whether each local's name belongs to one function.
    _named_apart: bool = False

    @property
    def arguments(self) -> tuple[Expr, ...]:
        assert isinstance(self.edge.action, Call)
        return self.edge.action.arguments

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.callee.parameters

    @property
    def results(self) -> tuple[str, ...]:
        """The callee's variables whose final values go to the `targets`."""
        return self.callee.function.returns

    @property
    def targets(self) -> tuple[str, ...]:
        return () if self.halts else self.edge.action.defines

    def __repr__(self) -> str:
        return f"<call of {self.callee.name} at {self.edge.source}>"

    # A call as plain edges, each in the terms of one function, by way of temporaries.

    @cached_property
    def _evaluating(self) -> list[Edge]:
        bound = self.arguments[: len(self.parameters)]
        return self._with_other_operands(Assign(temporary(n), e) for n, e in enumerate(bound))

    @cached_property
    def _binding(self) -> list[Edge]:
        bound = enumerate(self.parameters[: len(self.arguments)])
        return self._edges(self.callee, (Assign(name, Var(temporary(n))) for n, name in bound))

    @cached_property
    def _returning(self) -> list[Edge]:
        given = enumerate(self.results[: len(self.targets)])
        return self._edges(self.callee, (Assign(temporary(n), Var(name)) for n, name in given))

    @cached_property
    def _receiving(self) -> list[Edge]:
        return self._to_targets([Var(temporary(n)) for n in range(len(self.results))])

    # What the default `enter` and `combine` ask for.

    @property
    def _overlaps(self) -> bool:
        """Whether the callee may overwrite what is known of the caller's locals."""
        return self.is_recursive or not self._named_apart

    @cached_property
    def _needs_boundary(self) -> bool:
        """Whether what is known of an earlier call's locals could pass for true of this one's."""
        return self._overlaps or _may_read_unassigned(self.callee)

    @cached_property
    def _passing(self) -> list[Edge]:
        zeroing = self._edges(self.callee, (Assign(v, ZERO) for v in self._zeroed))
        if self._overlaps and len(self.arguments) > 1:
            return [*self._evaluating, *self._binding, *zeroing]
        pairs = zip(self.parameters, self.arguments, strict=False)
        return [*self._with_other_operands(Assign(*pair) for pair in pairs), *zeroing]

    @cached_property
    def _passing_back(self) -> list[Edge]:
        if self._overlaps and len(self.targets) > 1:
            return [*self._returning, *self._receiving]
        return self._to_targets(list(map(Var, self.results)))

    @property
    def _zeroed(self) -> list[str]:
        return [name for name in self.callee.zeroed if name not in self.callee.globals]

    def _with_other_operands(self, assignments: Iterable[Action]) -> list[Edge]:
        action, actions = self.edge.action, list(assignments)
        if extra := self.arguments[len(self.parameters) :]:
            actions.insert(0, Output(extra))
        if isinstance(action, IndirectCall):
            actions.insert(0, NonZero(action.pointer))
        return self._edges(self.caller, actions)

    def _to_targets(self, values: list[Var]) -> list[Edge]:
        unknown = map(Input, self.targets[len(values) :])
        known = (Assign(*pair) for pair in zip(self.targets, values, strict=False))
        return self._edges(self.caller, (*known, *unknown))

    def _edges(self, within: CFG, actions: Iterable[Action]) -> list[Edge]:
        edges = [Edge(self.edge.source, self.edge.target, action) for action in actions]
        record_accesses(edges, within.addressed)
        return edges


def _may_read_unassigned(cfg: CFG) -> bool:
    start = StartValues(set(cfg.locals).difference(cfg.parameters, cfg.zeroed))
    return bool(start.read_in(cfg, lambda edge: start.mask(edge.uses)))
