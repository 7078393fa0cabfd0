"""A search for values that pass some tests. Most tests can be passed, and values show that far
more cheaply than the diagrams can."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from random import Random

from dataflow.domains.values.intervals import Interval
from dataflow_frontend.ir.arithmetic import ARITHMETIC, COMPARISONS, wrap
from dataflow_frontend.ir.expressions import Binary, Expr, Num, Unary, Var, Wrap
from dataflow_frontend.ir.opaque.operations import Bitwise

_MAX_TRIES = 150
_MAX_BITS = 512

_OPERATIONS: dict[str, Callable[[int, int], int]] = {
    **ARITHMETIC,
    **COMPARISONS,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}


def has_witness(
    tests: Sequence[Expr], definitions: Mapping[str, Expr], values: Callable[[Expr], Interval]
) -> bool:
    """Whether a seeded local search finds values within their bounds that pass all `tests`.

    Each step changes one variable that a failed test depends on, and is kept unless more fail.
    """
    formulas = [*definitions.values(), *tests]
    names = dict.fromkeys([*(name for each in formulas for name in each.variables), *definitions])
    bounds = {name: values(Var(name)) for name in names}
    inputs = {name: [name] for name in names}
    for name, value in definitions.items():
        inputs[name] = sorted({source for used in value.variables for source in inputs[used]})
    nodes = (node for each in formulas for node in each.postorder())
    literals = [0, *(node.value for node in nodes if isinstance(node, Num))]

    def failures(point: dict[str, int]) -> Iterator[Sequence[str]]:
        for name, value in definitions.items():
            number = _evaluate(value, point)
            point[name] = number or 0
            if number is None or number != _nearest(number, bounds[name]):
                yield (name,)
        yield from (test.variables for test in tests if not _evaluate(test, point))

    rng, point = Random(0), {name: _nearest(1, bounds[name]) for name in names}
    failed = list(failures(point))
    for _ in range(_MAX_TRIES):
        sources = [source for name in rng.choice(failed or [()]) for source in inputs[name]]
        if not sources:
            break
        name = rng.choice(sources)
        near = rng.choice(rng.choice([literals, list(point.values()), [point[name]]]))
        step = rng.choice([0, 1, -1, rng.randint(-16, 16)])
        tried = point | {name: _nearest(near + step, bounds[name])}
        if len(now_failed := list(failures(tried))) <= len(failed):
            point, failed = tried, now_failed
    return not failed


def _nearest(number: int, bounds: Interval) -> int:
    number = number if bounds.low is None else max(number, bounds.low)
    return number if bounds.high is None else min(number, bounds.high)


def _evaluate(expression: Expr, point: Mapping[str, int]) -> int | None:
    """None if it fails, is not modelled or grows too large."""

    def combine(node: Expr, operands: Sequence[int | None]) -> int | None:
        match node, operands:
            case Var(name), _:
                return point[name]
            case Num(number), _:
                return number
            case Wrap(), [int(a)]:
                return wrap(a, node.low, node.high)
            case Unary(op), [int(a)]:
                return -a if op == "-" else int(not a)
            case Binary("/" | "%"), [_, 0]:
                return None
            case Bitwise(op="<<" | ">>"), [_, int(b)] if not 0 <= b <= _MAX_BITS:
                return None
            case Binary(op) | Bitwise(op=op), [int(a), int(b)]:
                result = int(_OPERATIONS[op](a, b))
                return result if result.bit_length() <= _MAX_BITS else None
        return None

    return expression.fold(combine)
