"""Put numbers in the place of variables and expressions that have one value in every run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import is_
from typing import Any

from dataflow.domains.numeric import is_test
from dataflow.optimizer.facts import INTERVALS, Facts
from dataflow.structure.edits import Edit
from dataflow_frontend.ir.arithmetic import ARITHMETIC, LOGICAL
from dataflow_frontend.ir.expressions import FALSE, TRUE, Binary, Expr, Num, Unary
from dataflow_frontend.ir.statements import expressions_of
from dataflow_frontend.ir.transforms.rewriting import rewritten

# A longer number reads worse than the expression for it, and might not be read back at all.
_LONGEST = 10**200


def fold_constants(facts: Facts) -> Iterator[Edit]:
    for point, statement in facts.statements():
        if facts.intervals[point] is None:
            continue
        folded = {old: _folded(facts, point, old) for old in expressions_of(statement)}
        if changed := [old for old, new in folded.items() if new != old]:
            new = rewritten(statement, folded.__getitem__)
            known = filter(None, (facts.bounds_text(point, old) for old in changed))
            yield Edit(statement, new, ", ".join(dict.fromkeys(known)) or "arithmetic")


def _folded(facts: Facts, point: int, expression: Expr) -> Expr:
    if isinstance(expression, Num):
        return expression
    state, effects = facts.intervals[point], facts.effects(point, expression)
    values: dict[int, Any] = {}
    for node in reversed(expression.postorder()):
        if id(node) not in values:
            INTERVALS.evaluate(state, node, values)

    def fold(node: Expr, parts: Sequence[tuple[Expr, bool]]) -> tuple[Expr, bool]:
        """The folded `node`, and whether it is free of effects."""
        if isinstance(node, Num):
            return node, True
        harmless = id(node) not in effects and all(free for _, free in parts)
        low, high = INTERVALS.values.bounds(values[id(node)])
        if harmless and low is not None and low == high and abs(low) < _LONGEST:
            return (TRUE if low else FALSE) if is_test(node) else Num(low), True
        if not parts:
            return node, harmless
        operands = [part for part, _ in parts]
        same = all(map(is_, operands, node.operands))
        return _simplified(node if same else node.with_operands(operands)), harmless

    return expression.fold(fold)[0]


def _simplified(node: Expr) -> Expr:
    """`node` without a number that makes no difference. Every other operand is still computed."""
    match node:
        case Binary("+" | "-", Binary("+" | "-", rest, Num(a)) as inner, Num(b)):
            total = ARITHMETIC[node.op](ARITHMETIC[inner.op](0, a), b)
            if abs(total) < _LONGEST:
                return Binary("+" if total > 0 else "-", rest, Num(abs(total))) if total else rest
        case Binary("+" | "-", rest, Num(0)) | Binary("+", Num(0), rest):
            return rest
        case Binary("*" | "/", rest, Num(1)) | Binary("*", Num(1), rest):
            return rest
        case Binary(op, Num(n), rest) | Binary(op, rest, Num(n)) if op in LOGICAL:
            return rest if bool(n) == (op == "&&") and is_test(rest) else node
        case Unary("-", Num(n)):
            return Num(-n)
    return node
