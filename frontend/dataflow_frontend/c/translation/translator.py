"""Which part of the translation serves each kind of node."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from dataflow_frontend.c import idioms
from dataflow_frontend.c.names import ACSL, ERRORS, GUARDS
from dataflow_frontend.c.syntax import Node, callee_of, is_update, parameter_types
from dataflow_frontend.c.translation import places
from dataflow_frontend.c.translation.calls import (
    defined,
    library,
    unknown_effects,
    variadic,
    verification,
)
from dataflow_frontend.c.translation.expressions import assignments, conditions, objects, operations
from dataflow_frontend.c.translation.ordering import values
from dataflow_frontend.c.translation.state import NO_TEXT, Cell, Translation
from dataflow_frontend.c.translation.statements import control, declarations, jumps
from dataflow_frontend.c.translation.values import NOTHING, Value, choice, number
from dataflow_frontend.c.types import MATHEMATICAL, Invalid, Pointer, Signature, Void
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir.actions import Mention, Skip
from dataflow_frontend.ir.expressions import Binary, Unary, Var
from dataflow_frontend.ir.statements import CallSite
from dataflow_frontend.ir.types import Integer

_VALUES: dict[str, Callable[[Translation, Node], Value]] = {
    "name": operations.named,
    "number": lambda _, node: number(node.value, node.type),
    "float": lambda _, node: operations.float_literal(node),
    "binary": operations.chain,
    "logical": conditions.truth_value,
    "cast": operations.cast,
    "sizeof": operations.size,
    "label-address": operations.label_address,
    "va_arg": variadic.next_argument,
    "block-value": control.block_value,
    "unknown": unknown_effects.other,
}
_STATEMENTS: dict[str, Callable[[Translation, Node], None]] = {
    "block": control.block,
    "declaration": declarations.declare,
    "typedef": declarations.note_lengths,
    "if": control.conditional,
    "while": control.while_loop,
    "for": control.for_loop,
    "do": control.do_loop,
    "return": control.return_,
    "switch": jumps.switch,
    "case": jumps.case,
    "default": jumps.case,
    "label": jumps.label,
    "goto": lambda t, node: jumps.goto(t, node.value),
    "computed-goto": jumps.computed_goto,
    "break": jumps.leave,
    "continue": jumps.leave,
    "asm": unknown_effects.assembly,
}
# Of these, only the test is shown.
_HEADS = {"if": (0, "if ({})"), "while": (0, "while ({})"), "switch": (0, "switch ({})")}
_HEADS |= {"for": (1, "for (…; {}; …)")}
_WITHOUT_TEXT = {"block", "do", "case", "default", "label", "typedef"}


class Translator(Translation):
    def value(self, node: Node, into: Variable | None = None) -> Value:
        try:
            translate = _VALUES.get(node.kind)
            result = translate(self, node) if translate else self._value(node, into)
        except Invalid as error:
            raise self.files.error(str(error), node.at) from None
        if self.in_annotation and isinstance(result.type, Integer):
            return replace(result, type=MATHEMATICAL)
        if self.is_linked and isinstance(result.type, Pointer) and isinstance(node.type, Pointer):
            # The file that defines a variable may know less of what it points to.
            return replace(result, type=node.type)
        return result

    def _value(self, node: Node, into: Variable | None) -> Value:
        kind = node.kind
        if objects.is_object(node):
            return places.read(self, self.object(node))
        if kind == "call":
            return self._call(node, True, into)
        if kind in ("conditional", "elvis"):
            return conditions.conditional(self, node, into)
        if is_update(node):
            return self._update(node, wanted=True)
        if kind == "unary":
            return operations.unary(self, node)
        if kind == "comma":
            self.effect(node.children[0])
            return self.value(node.children[1])
        raise Invalid(
            node.value if kind == "refused" else "this kind of expression is not supported"
        )

    def effect(self, node: Node) -> None:
        kind, operands = node.kind, node.children
        if is_update(node):
            self._update(node, wanted=False)
        elif kind == "call":
            places.discard(self, self._call(node, False, None))
        elif kind == "comma" or (kind == "cast" and isinstance(node.type, Void)):
            for operand in operands:
                self.effect(operand)
        elif kind == "conditional":
            conditions.conditional_effect(self, *operands)
        elif kind == "logical":
            arms = (operands[1], None) if node.value == "&&" else (None, operands[1])
            conditions.conditional_effect(self, operands[0], *arms)
        elif kind == "block-value":
            self.statement(operands[0])
        else:
            places.discard(self, self.value(node))

    def object(self, node: Node) -> Variable | Cell:
        return objects.named_by(self, node)

    def _update(self, node: Node, wanted: bool) -> Value:
        outer = self.origin
        if node is not self.at_hand:
            self.origin = self.files.origin(node)
        update = assignments.assignment if node.kind == "assign" else assignments.increment
        value, self.origin = update(self, node, wanted), outer
        return value

    def _call(self, node: Node, wanted: bool, into: Variable | None) -> Value:
        function = callee_of(node)
        if function is None:
            return defined.indirect(self, node, wanted, into)
        name, signature = function.name, function.type
        assert isinstance(signature, Signature)
        if name in ACSL:
            return verification.annotation(self, name, node)
        if name in ERRORS:
            return verification.error(self, node)
        if function.definition:
            if guard := idioms.defined_guard(function):
                return verification.guard(self, guard, node, parameter_types(function))
            if idioms.is_choice(function):
                places.discard(self, *values(self, node.children[1:]))
                return choice(signature.result) if wanted else NOTHING
            return defined.direct(self, function, node, wanted, into)
        if name in GUARDS:
            return verification.guard(self, GUARDS[name], node, signature.parameters)
        if name in variadic.MACROS:
            return variadic.macro(self, name, node.children[1:])
        if unknown_effects.kind_of(function):
            return unknown_effects.call(self, function, node, wanted, into)
        if library.is_library(self, function):
            return library.call(self, function, node, wanted, into)
        return library.undefined(self, function, node, wanted)

    def statement(self, node: Node) -> None:
        kind = node.kind
        if kind in ("empty", "extern", "declarations"):
            for item in node.children if kind == "declarations" else ():
                self.statement(item)
            return
        outer, busy = (self.position, self.origin), len(self.busy)
        translate = _STATEMENTS.get(kind)
        self.position = self.files.position(node.at if translate else node.first)
        if kind in _HEADS:
            number_, form = _HEADS[kind]
            self.origin = self.files.origin(node.children[number_], form)
            if node.macro is not None:
                self.origin = self.origin._replace(in_macro=True)
        else:
            self.origin = NO_TEXT if kind in _WITHOUT_TEXT else self.files.origin(node)
        try:
            (translate or Translator._expression_statement)(self, node)
        except Invalid as error:
            raise self.files.error(str(error), node.at) from None
        self.position, self.origin = outer
        self.release(busy)

    def _expression_statement(self, node: Node) -> None:
        emitted, self.discarded, self.at_hand = len(self.statements), [], node
        self.effect(node)
        code = self.statements[emitted:]
        if not code:
            names = dict.fromkeys(name for each in self.discarded for name in each.variables)
            mentioned = tuple(Var(name) for name in names if name not in self.hidden)
            computed = tuple(each for each in self.discarded if isinstance(each, Binary | Unary))
            self.emit(Mention(mentioned, computed) if mentioned else Skip())
        elif isinstance(code[0], CallSite) and all(isinstance(each, CallSite) for each in code):
            code[0].statement = self.position
