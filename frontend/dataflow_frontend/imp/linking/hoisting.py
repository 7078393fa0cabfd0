"""Gives each call a statement of its own, and keeps the order of evaluation from left to right."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum

from dataflow_frontend.imp.building.definitions import Definition, Mode
from dataflow_frontend.imp.building.pending import (
    CallStatement,
    FieldAssignment,
    PendingCall,
    PendingField,
    PendingRecord,
)
from dataflow_frontend.imp.linking.blocks import copied
from dataflow_frontend.imp.linking.calls import Calls
from dataflow_frontend.ir import actions as a, expressions as e, statements as s
from dataflow_frontend.ir.arithmetic import LOGICAL
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.opaque.records import FieldOf, NewRecord
from dataflow_frontend.ir.places import FunctionAddress, Load
from dataflow_frontend.ir.transforms.rewriting import rewritten
from dataflow_frontend.ir.types import Field
from dataflow_frontend.recursion import Recursive, trampoline
from dataflow_frontend.source import Position

# A longer test is kept in a variable, since repeating it before each call would be quadratic.
_LONGEST_REPEATED = 40


class Effect(IntEnum):
    """The most that the statements hoisted out of an expression may do."""

    NONE = 0
    READS_INPUT = 1
    WRITES = 2


class Hoister:
    """`volatile` has the variables that a call may change, and `temporary` makes a new one."""

    def __init__(
        self,
        caller: Definition,
        calls: Calls,
        fields: Mapping[str, Field],
        volatile: Callable[[str], bool],
        temporary: Callable[[str], str],
    ) -> None:
        self.caller, self.calls, self.fields = caller, calls, fields
        self.volatile, self.temporary = volatile, temporary
        self._effects: dict[int, Effect] = {}
        self._hoisted: list[s.Statement] = []
        self._position = Position(1, 1)

    def body(self, block: s.Block) -> list[s.Statement]:
        return trampoline(self._block(block, ()))

    def _block(self, block: s.Block, retest: s.Block) -> Recursive[list[s.Statement]]:
        """`retest` is what the test of the `do` loop around needs, also after a `continue`."""
        done: list[s.Statement] = []
        for old in block:
            before, new = self._statement(old)
            match new:
                case s.If():
                    then = yield self._block(new.then, retest)
                    otherwise = yield self._block(new.otherwise, retest)
                    new = replace(new, then=then, otherwise=otherwise)
                case s.While():
                    body = yield self._block(new.body, ())
                    step = yield self._block(new.step, retest)
                    new = replace(new, body=body, step=[*step, *copied(before)])
                case s.DoWhile():
                    new = replace(new, body=[*(yield self._block(new.body, before)), *before])
                    before = []
                case s.Continue():
                    before = copied(retest)
            done += (*before, new)
        return done

    def _statement(self, statement: s.Statement) -> tuple[list[s.Statement], s.Statement]:
        expressions = s.expressions_of(statement)
        action = statement.action if isinstance(statement, s.Simple) else None
        if all(each.repeatable for each in expressions) and not isinstance(action, FieldAssignment):
            return [], statement
        self._effects, self._hoisted, self._position = {}, [], statement.position
        for expression in expressions:
            expression.fold(self._note_effect)
        match action:
            case a.Assign(variable, PendingCall() as call):
                action = trampoline(self._call(call, (variable,)))
            case CallStatement(targets, PendingCall() as call):
                action = trampoline(self._call(call, targets))
            case FieldAssignment():
                action = trampoline(self._field_assignment(action))
            case _:
                values = iter(trampoline(self._in_order(expressions)))
                return self._hoisted, rewritten(statement, lambda _: next(values))
        return self._hoisted, s.Simple(statement.position, action, origin=statement.origin)

    def _note_effect(self, node: Expr, operands: Sequence[Effect]) -> Effect:
        effect = max(operands, default=Effect.NONE)
        if isinstance(node, PendingCall):
            name = node.site.name
            known = name is None or name in self.calls.definitions
            writes = known or self.calls.function_value(self.caller, node.site)
            effect = max(effect, Effect.WRITES if writes else Effect.READS_INPUT)
        elif isinstance(node, PendingRecord) and _reorders_inputs(node):
            effect = max(effect, Effect.READS_INPUT)
        self._effects[id(node)] = effect
        return effect

    def _in_order(
        self, operands: Sequence[Expr], skipped: Container[int] = ()
    ) -> Recursive[list[Expr]]:
        """What is left of each operand once its calls are hoisted, and those of the later ones."""
        later = [Effect.NONE]
        for operand in reversed(operands[1:]):
            later.append(max(later[-1], self._effects.get(id(operand), Effect.NONE)))
        values = []
        for number, operand in enumerate(operands):
            value = operand if operand.repeatable else (yield self._value(operand))
            effect = later.pop()
            values.append(value if number in skipped else self._kept(value, effect))
        return values

    def _kept(self, value: Expr, effect: Effect) -> Expr:
        """`value`, in a variable if it would be too late to evaluate it after `effect`."""
        late = effect >= Effect.READS_INPUT and (
            not value.repeatable or value.may_fail or value.loads
        )
        changes = effect == Effect.WRITES and any(map(self.volatile, value.variables))
        return self._saved(value) if late or changes else value

    def _saved(self, value: Expr) -> e.Var:
        variable = self.temporary("t")
        self._hoisted.append(s.Simple(self._position, a.Assign(variable, value)))
        return e.Var(variable)

    def _value(self, node: Expr) -> Recursive[Expr]:
        if isinstance(node, PendingCall):
            function, arguments = yield self._callee_and_arguments(node)
            variable = self.temporary(node.site.name or "call")
            action = self.calls.action(self.caller, node.site, function, arguments, (variable,))
            self._hoisted.append(s.Simple(self.calls.tokens.position(node.site.token), action))
            return e.Var(variable)
        if isinstance(node, e.Binary) and node.op in LOGICAL and self._effects[id(node.right)]:
            return (yield self._short_circuit(node))  # type: ignore[no-any-return]
        operands = yield self._in_order(node.operands)
        if isinstance(node, PendingField):
            return FieldOf.select(operands[0], self.fields[node.field])
        if isinstance(node, PendingRecord):
            effect = Effect.READS_INPUT if _reorders_inputs(node) else Effect.NONE
            values = {f: self._kept(v, effect) for f, v in zip(node.fields, operands, strict=True)}
            return self._record(values, self.calls.tokens.position(node.token))
        return node.with_operands(operands) if operands else node

    def _short_circuit(self, node: e.Binary) -> Recursive[Expr]:
        """`a && f(x)` is `a && t` after `if a then t := f(x) else t := 0`, which keeps the test."""
        left = self._kept((yield self._value(node.left)), self._effects[id(node.right)])
        if len(left.postorder()) > _LONGEST_REPEATED:
            left = self._saved(left)
        outer, self._hoisted = self._hoisted, []
        right = yield self._value(node.right)
        inner, self._hoisted = self._hoisted, outer
        made = {
            v for each in s.walk(inner) if isinstance(each, s.Simple) for v in each.action.defines
        }
        unused = [
            s.Simple(self._position, a.Assign(v, e.ZERO)) for v in right.variables if v in made
        ]
        branches = (inner, unused) if node.op == "&&" else (unused, inner)
        outer.append(s.If(node.position or self._position, left, *branches))
        return node.with_operands([left, right])

    def _call(self, call: PendingCall, targets: tuple[str, ...]) -> Recursive[a.Action]:
        function, arguments = yield self._callee_and_arguments(call)
        return self.calls.action(self.caller, call.site, function, arguments, targets)

    def _callee_and_arguments(self, call: PendingCall) -> Recursive[tuple[Expr | None, list[Expr]]]:
        site, calls = call.site, self.calls
        function = None if site.name is None else calls.function_value(self.caller, site)
        operands = call.operands if function is None else (function, *call.operands)
        named = function is None and site.name is not None
        signature = calls.signatures.get(site.name or "") if named else None
        modes = signature.modes if signature else ()
        results = {number for number, mode in enumerate(modes) if Mode.RESULT in mode}
        values = yield self._in_order(operands, results)
        if not named:
            function = values.pop(0)
            if not isinstance(function, e.Var | FunctionAddress):
                function = self._saved(function)
        return function, values

    def _record(self, values: Mapping[str, Expr], position: Position) -> Expr:
        given = tuple(field for name, field in self.fields.items() if name in values)
        return NewRecord(
            given, *(values.get(name, e.ZERO) for name in self.fields), position=position
        )

    def _field_assignment(self, action: FieldAssignment) -> Recursive[a.Action]:
        """`r.x := e` is `r := {x: e, y: r.y}`."""
        holder = action.holder
        *address, value = yield self._in_order([*holder.operands, action.value])
        if address:
            holder = holder.with_operands([x if x.repeatable else self._saved(x) for x in address])
        records = [holder]
        for name in action.path[:-1]:
            records.append(FieldOf.select(records[-1], self.fields[name]))
        for depth, (record, name) in enumerate(zip(records[::-1], action.path[::-1], strict=True)):
            others = {other: FieldOf.select(record, field) for other, field in self.fields.items()}
            line, column = self._position
            value = self._record(others | {name: value}, Position(line, column + depth))
        if isinstance(holder, Load):
            return a.Store(holder.array, holder.address, value)
        return a.Assign(str(holder), value)


def _reorders_inputs(record: PendingRecord) -> bool:
    """Cells are filled in the order of the fields' names."""
    choosing = [f for f, value in zip(record.fields, record.operands, strict=True) if value.chooses]
    return choosing != sorted(choosing)
