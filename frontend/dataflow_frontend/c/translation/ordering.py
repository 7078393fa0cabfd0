"""Operands that C may evaluate in any order.

They are emitted from left to right. Where the order could matter, what it affects is unknown.
"""

from __future__ import annotations

from collections.abc import Sequence

from dataflow_frontend.c.syntax import Node
from dataflow_frontend.c.translation.effects import ANYWHERE, Effects, effects_of, effects_of_action
from dataflow_frontend.c.translation.state import Translation
from dataflow_frontend.c.translation.values import Value, with_expr
from dataflow_frontend.ir.actions import Action, Assign, Call, Store
from dataflow_frontend.ir.expressions import Expr, Opaque
from dataflow_frontend.ir.places import Place
from dataflow_frontend.ir.statements import CallSite, If, Simple, Statement
from dataflow_frontend.ir.transforms.rewriting import (
    UNSPECIFIED_ORDER,
    blocks_in,
    hide_reads,
    hiding,
)
from dataflow_frontend.ir.types import Array, Record

Operand = tuple[list[Statement], Expr]

_UNKNOWN = Opaque(UNSPECIFIED_ORDER)
_FORGET_MEMORY = Call(None, UNSPECIFIED_ORDER, (_UNKNOWN,))


def values(t: Translation, nodes: Sequence[Node]) -> list[Value]:
    """The values of operands whose order of evaluation is unspecified."""
    outer, results, operands = t.statements, [], []
    try:
        for node in nodes:
            t.statements = []
            results.append(t.value(node))
            operands.append((t.statements, results[-1].expr))
    finally:
        t.statements = outer
    if not any(block for block, _ in operands):
        return results
    return list(map(with_expr, results, emit_unordered(t, operands)))


def emit_unordered(t: Translation, operands: Sequence[Operand]) -> list[Expr]:
    """Emit the operands' statements, and give the expressions that then have their values."""
    active = [bool(block or e.variables or e.loads or e.may_fail) for block, e in operands]
    if sum(active) < 2 or not any(block for block, _ in operands):
        t.statements += [statement for block, _ in operands for statement in block]
        return [expr for _, expr in operands]
    own = [effects_of(block, expr) for block, expr in operands]
    order = _Order(t, [effects.with_callees(t.effects or {}) for effects in own])
    for number, effects in enumerate(own):
        t.needs_effects |= bool(effects.calls) and order.others_could_tell(number)
    results = [order.emit(number, *operand) for number, operand in enumerate(operands)]
    t.statements += order.forgetting(order.overwritten())
    return results


class _Order:
    def __init__(self, t: Translation, effects: list[Effects]) -> None:
        self.t, self.effects = t, effects
        self.acting = [n for n, each in enumerate(effects) if each.writes or each.has_call]
        self.ends_undefined = False
        self.checkers = sum(each.checks for each in effects)

    def _is_in_memory(self, name: str) -> bool:
        return name[0] == ANYWHERE or name in self.t.in_memory

    def others_could_tell(self, number: int) -> bool:
        """Whether it matters what the callees of that operand do."""
        return any(
            other.has_call
            or other.checks
            or other.ends_run
            or any(
                name in self.t.unit.taken or self._is_in_memory(name)
                for name in other.reads | other.writes
            )
            for index, other in enumerate(self.effects)
            if index != number
        )

    def _clashing(self, number: int, locations: set[str]) -> set[str]:
        """Those of an operand's `locations` that another may write.

        Without a call, to reach one object under two names would be undefined.
        """
        found = set()
        for other in (self.effects[n] for n in self.acting if n != number):
            by_call = other.has_call or self.effects[number].has_call
            found |= {n for n in locations & other.writes if by_call or not self._is_memory(n)}
            if by_call and any(name[0] == ANYWHERE for name in other.writes):
                found.update(filter(self._is_in_memory, locations))
            elif by_call and any(map(self._is_in_memory, other.writes)):
                found.update(name for name in locations if name[0] == ANYWHERE)
        return {ANYWHERE if name[0] == ANYWHERE else name for name in found}

    def _is_memory(self, name: str) -> bool:
        return name[0] == ANYWHERE or isinstance(self.t.type_of(name), Array | Record)

    def emit(self, number: int, block: list[Statement], result: Expr) -> Expr:
        t, effects = self.t, self.effects[number]
        if unsure := self._clashing(number, effects.reads):
            names = {None if name == ANYWHERE else name for name in unsure}
            hide_reads(block, names)
            result = hiding(names)(result)
            for inner in blocks_in(block):
                inner[:] = [new for old in inner for new in (*self._before(old, unsure), old)]
        if effects.ends_run and self.checkers > effects.checks:
            # Another operand's checks may come first, so they must be reachable without this one.
            block = [If(t.position, _UNKNOWN, block, self.forgetting(effects.writes))]
        t.statements += block
        if effects.writes:
            self.ends_undefined = any(type(getattr(s, "action", None)) is Call for s in block)
        return result

    def _before(self, statement: Statement, unsure: set[str]) -> list[Statement]:
        """What keeps a callee from relying on the locations that are `unsure`."""
        call = statement.action if isinstance(statement, Simple) else None
        if not isinstance(call, Call) or type(call) is Call:
            return []
        read = effects_of_action(call).with_callees(self.t.effects or {}).reads
        names = {name for name in unsure if name in read}
        if any(name[0] == ANYWHERE for name in read):
            names |= unsure & {ANYWHERE}
        if isinstance(statement, CallSite):
            statement.unsure += tuple(sorted(names - {ANYWHERE}))
        return self.forgetting(names)

    def overwritten(self) -> set[str]:
        """What several operands write."""
        found = {name for n in self.acting for name in self._clashing(n, self.effects[n].writes)}
        # After an undefined function, nothing is known of memory anyway.
        if self.ends_undefined:
            return {name for name in found if not self._is_in_memory(name)}
        return found

    def forgetting(self, locations: set[str]) -> list[Statement]:
        names = sorted({ANYWHERE if name[0] == ANYWHERE else name for name in locations})
        return [Simple(self.t.position, self._forget(name)) for name in names]

    def _forget(self, name: str) -> Action:
        if name == ANYWHERE:
            return _FORGET_MEMORY
        if self._is_memory(name):
            return Store.to(Place(name, (), self.t.type_of(name)), _UNKNOWN)
        return Assign(name, _UNKNOWN)
