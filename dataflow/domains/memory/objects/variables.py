"""Assigning and forgetting a variable, on which cells and segments may depend."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from dataflow.domains.memory.objects.counters import before_change, before_step
from dataflow.domains.memory.objects.segments import forget_columns
from dataflow.domains.memory.states.blocks import Cell
from dataflow.domains.memory.states.linear import Linear
from dataflow.domains.memory.states.values import ANY_POINTER, Pointer, Value, offset_of
from dataflow.domains.memory.states.workspace import Workspace, is_temporary, pointer_for
from dataflow.pointers.objects import UNKNOWN
from dataflow_frontend.ir.expressions import Choice, Expr, Num

_MOST_SYMBOLIC_CELLS = 24
# How the names of arguments and results begin, while they are on their way.
_PASSED = ("[argument ", "[result ")


def set_variable(work: Workspace, name: str, choices: Sequence[Value]) -> None:
    """Give the variable one of these values."""
    scope = work.scope
    # The value may be that of a cell which is indexed by this very variable.
    if any(
        name in c.offset.variables or not work.symbolic.keys().isdisjoint(_read_by(c))
        for c in choices
    ):
        choices = [held(work, choice) for choice in choices]
    _set_number(work, name, [choice.number for choice in choices])
    scale = scope.strides.get(name, 0) if offset_of(name) in scope.counters else 0
    pointer = pointer_for(choices, scale)
    if not pointer.has_offset and not scope.aliases.may_be_pointer(scope.cfg.name, name):
        pointer = ANY_POINTER
    set_offset(work, name, pointer, [choice.offset for choice in choices if choice.objects])
    if name in scope.addressed:
        forget_unnamed_memory(work)


def set_offset(work: Workspace, holder: str, pointer: Pointer, offsets: Sequence[Linear]) -> None:
    """Give `holder` that pointer, at one of these offsets or, if there are none, at any."""
    if pointer.scale and offsets:
        _set_number(work, offset_of(holder), [o.over(pointer.scale).expression for o in offsets])
    elif (work.pointers.get(holder) or pointer).scale:
        _follow(work, offset_of(holder), None)
        work.forget(offset_of(holder))
    work.set_pointer(holder, pointer)


def _set_number(work: Workspace, name: str, numbers: Sequence[Expr]) -> None:
    is_ordered = name in work.scope.ordered or name.startswith(_PASSED)
    if not (work.symbolic or work.segments or work.order or is_ordered):
        work.assign(name, *numbers)
        return
    value = work.linear(numbers[0]) if len(numbers) == 1 else None
    is_step = _follow(work, name, value)
    work.assign(name, *numbers)
    if not is_step and value is not None and _is_worth_noting(work, name, value):
        difference = Linear.of(name).minus(value)
        work.note_order(difference)
        if value.terms or work.constant(difference) is None:
            work.note_order(difference.times(-1))


def forget_variable(work: Workspace, name: str) -> None:
    _set_number(work, name, [Choice()])
    set_offset(work, name, ANY_POINTER, ())
    if name in work.scope.addressed:
        forget_unnamed_memory(work)


def held(work: Workspace, value: Value) -> Value:
    """`value` in a temporary, where no store can change it."""
    if not value.number.operands and all(map(is_temporary, _read_by(value))):
        return value
    name = work.temporary()
    work.put(name, [value])
    kept = work.value(name)
    return kept._replace(number=value.number) if isinstance(value.number, Num) else kept


def as_linear(work: Workspace, value: Value) -> Linear:
    """Its number, by way of a temporary if that is not linear."""
    linear = work.linear(value.number)
    if linear is None:
        linear = Linear.of(work.temporary())
        work.assign(linear.variables[0], value.number)
    return linear


def finish(work: Workspace) -> None:
    for name in work.temporaries:
        forget_variable(work, name)
    work.temporaries.clear()
    for cell in list(work.symbolic.values())[:-_MOST_SYMBOLIC_CELLS]:
        remove_cell(work, cell)


def remove_cell(work: Workspace, cell: Cell) -> None:
    work.clear(cell.name)
    if work.symbolic.pop(cell.name, None) is None:
        block = work.block(cell.object)
        cells = {name: other for name, other in block.cells.items() if name != cell.name}
        work.blocks = work.blocks.set(cell.object, replace(block, cells=cells))


def forget_unnamed_memory(work: Workspace) -> None:
    """A cell that is known only by its address may be part of an object that has just changed."""
    if work.stores_by_address:
        return
    for cell in work.cells_of(UNKNOWN):
        remove_cell(work, cell)
    work.blocks = work.blocks.set(UNKNOWN, None)
    forget_columns(work, UNKNOWN)


def _follow(work: Workspace, variable: str, value: Linear | None) -> bool:
    """Prepare for `variable` getting `value`, and tell whether that is a step from its old one."""
    dependent = [cell for cell in work.symbolic.values() if cell.offset.factor(variable)]
    change = None if value is None else value.minus(Linear.of(variable))
    is_step = change is not None and (not change.terms or len(change.terms) > 1)
    step = work.known_difference(change) if change is not None and is_step else None
    if step is None:
        before_change(work, variable)
        for cell in dependent:
            remove_cell(work, cell)
    elif step:
        before_step(work, variable, step)
        # In this order no cell takes the name of one that has yet to move.
        for cell in sorted(
            dependent, key=lambda c: c.offset.constant * c.offset.factor(variable) * step
        ):
            offset = cell.offset.substituted(variable, Linear.of(variable).minus(step))
            if variable in work.scope.counters and work.segments:
                moved = work.scope.cell(cell.object, offset, cell.type)
                work.put(moved.name, [work.value(cell.name)])
                work.symbolic[moved.name] = moved
            remove_cell(work, cell)
    return step is not None


def _is_worth_noting(work: Workspace, variable: str, value: Linear) -> bool:
    """Whether to remember that the two are equal. No cell may be part of such a fact."""
    scope, names = work.scope, value.variables
    is_lasting = (
        n in scope.stable or n in scope.objects.variables or n.startswith(_PASSED) for n in names
    )
    if variable in names or is_temporary(variable) or not all(is_lasting):
        return False
    is_bound = any(goal.mentions(name) for goal in work.segments for name in names)
    return is_bound or variable in scope.ordered or variable.startswith(_PASSED)


def _read_by(value: Value) -> list[str]:
    ghosts = (name.removeprefix("[offset of ").removesuffix("]") for name in value.offset.variables)
    return [*value.number.variables, *value.offset.variables, *ghosts]
