"""Expressions as the base domain can read them: with cells for loads, and no addresses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial

from dataflow.domains.memory.objects import cells, lifetimes
from dataflow.domains.memory.objects.variables import as_linear, held
from dataflow.domains.memory.semantics import accesses
from dataflow.domains.memory.semantics.accesses import Site, moved
from dataflow.domains.memory.states.linear import Linear
from dataflow.domains.memory.states.values import ANY_VALUE, ZERO_VALUE, Value, address
from dataflow.domains.memory.states.workspace import Workspace
from dataflow.domains.values.intervals import Interval
from dataflow.pointers.objects import UNKNOWN
from dataflow_frontend.ir.arithmetic import LOGICAL
from dataflow_frontend.ir.expressions import Binary, Choice, Expr, Num, Var, Wrap
from dataflow_frontend.ir.opaque.literals import StringAddress
from dataflow_frontend.ir.opaque.operations import Allocation, Bitwise
from dataflow_frontend.ir.places import Address, AddressOf, FunctionAddress, Load, Place
from dataflow_frontend.ir.types import Field, Integer

_ADDRESSES = (Address, AddressOf, FunctionAddress, StringAddress, Allocation, Load)

_SIGN_BIT = 1 << 63


def evaluate(work: Workspace, expression: Expr) -> Value:
    """Any allocation in it must have been announced by `prepare`."""
    if not touches_memory(expression) and expression.operands:
        pointers = (work.pointers.get(name) for name in expression.variables)
        if not any(pointer and pointer.has_offset for pointer in pointers):
            return Value(expression)
    return _value(work, _without_conditional_parts(expression).fold(partial(_apply, work)))


def prepare(work: Workspace, expressions: Iterable[Expr]) -> None:
    """Make room for the blocks that they allocate, before any pointer is read."""
    for expression in expressions:
        for node in () if expression.repeatable else expression.postorder():
            if isinstance(node, Allocation):
                lifetimes.retire(work, work.scope.objects.allocated_by(node))


def locate(work: Workspace, place: Place) -> Site:
    return _site(work, place, [evaluate(work, operand) for operand in place.operands])


@lru_cache(maxsize=4096)
def touches_memory(expression: Expr) -> bool:
    return expression.loads or any(isinstance(n, _ADDRESSES) for n in expression.postorder())


def _without_conditional_parts(expression: Expr) -> Expr:
    """An index that can fail must not be evaluated in the runs that skip it."""

    def simplified(node: Expr) -> Expr:
        if isinstance(node, Binary) and node.op in LOGICAL:
            right = node.right
            if (right.may_fail or not right.repeatable) and touches_memory(right):
                return node.with_operands((node.left, Choice()))
        return node

    is_total = expression.repeatable and not expression.may_fail
    return expression if is_total else expression.rewrite(simplified)


def _apply(work: Workspace, node: Expr, results: Sequence[Value | Site]) -> Value | Site:
    if isinstance(node, Load) and isinstance(results[0], Site) and results[0].place is node.place:
        return accesses.load(work, results[0])
    scope, operands = work.scope, [_value(work, result) for result in results]
    match node:
        case Var(name):
            return work.value(name)._replace(number=node)
        case Num(0):
            return ZERO_VALUE
        case Load():
            return accesses.load(work, _site(work, node.place, operands))
        case Address(place):
            return _site(work, place, operands)
        case AddressOf(name):
            return address(scope.named(name))
        case FunctionAddress(name):
            return address(scope.objects.function(name))
        case StringAddress():
            return address(scope.objects.string(node))
        case Allocation():
            return _allocate(work, scope.objects.allocated_by(node), operands)
    numbers = [operand.number for operand in operands]
    number = node if numbers == list(node.operands) else node.with_operands(numbers)
    if any(operand.objects for operand in operands):
        return _arithmetic(work, number, operands)
    return Value(number)


def _arithmetic(work: Workspace, number: Expr, operands: Sequence[Value]) -> Value:
    """An operation on at least one pointer."""
    left, right = operands[0], operands[-1]
    if isinstance(number, Wrap) and number.bits == 64:
        return left._replace(number=number)
    if not isinstance(number, Binary) or number.op not in ("+", "-"):
        return Value(number)
    if left.objects and right.objects:
        is_distance = (
            number.op == "-" and left.only_target and left.only_target == right.only_target
        )
        return Value(left.offset.minus(right.offset).expression if is_distance else number)
    if right.objects:
        if number.op == "-":
            return Value(number)
        left, right = right, left
    right = right if right.number.repeatable else held(work, right)
    distance = as_linear(work, right).times(1 if number.op == "+" else -1)
    return moved(work, left, distance)._replace(number=number)


def _value(work: Workspace, result: Value | Site) -> Value:
    return moved(work, result.base, result.distance) if isinstance(result, Site) else result


def _site(work: Workspace, place: Place, operands: Sequence[Value]) -> Site:
    values = iter(operands)
    base = next(values) if place.name is None else address(work.scope.named(place.name))
    distance, within, indexes = Linear(), Interval(0, 0), []
    for step in place.path:
        if isinstance(step, Field):
            distance, within = distance.plus(step.offset), within + step.offset
            continue
        index = as_linear(work, next(values))
        if step.length is None and _is_size(work, step.index):
            index = _signed(work, index, base, distance)
        distance = distance.plus(index, step.stride)
        if step.length is not None:
            indexes.append((index, step.length))
        if not index.terms:
            within += index.constant * step.stride
        else:
            within += Interval(0, step.length - 1) * step.stride if step.length else Interval()
    return Site(place, base, distance, within, tuple(indexes))


def _is_size(work: Workspace, index: Expr) -> bool:
    """Whether it may be of an unsigned type as wide as an address."""
    match index:
        case Var(name):
            return work.scope.cfg.ranges.get(name, (0, 0))[1] >= _SIGN_BIT
        case Load(place=Place(type=Integer() as type_)):
            return not type_.signed and type_.size == 8
        case Wrap(high=high) | Num(high):
            return work.scope.is_typed and high >= _SIGN_BIT
    return isinstance(index, Bitwise) and any(_is_size(work, each) for each in index.operands)


def _signed(work: Workspace, index: Linear, base: Value, distance: Linear) -> Linear:
    """C's addresses wrap, so that the index `(size_t)-1` is a step back."""
    least = work.interval(index).low
    if least is not None and least >= _SIGN_BIT:
        return index.minus(2 * _SIGN_BIT)
    # From the start of an object, a step back leaves it just as a long step forward does.
    is_start = not base.objects or work.constant(base.offset.plus(distance)) == 0
    if is_start or work.is_at_most(index, Linear((), _SIGN_BIT - 1)):
        return index
    return Linear.of(work.temporary())


def _allocate(work: Workspace, site: str, contents: Sequence[Value]) -> Value:
    if site == UNKNOWN:
        return ANY_VALUE
    contents = [held(work, content) for content in contents]
    lifetimes.begin(work, site)
    for number, content in enumerate(contents):
        cells.store(work, cells.Access(site, Linear((), number), None), content, True)
    return address(site)
