"""Faults in memory that a run shows only because of what it guessed about code outside."""

from __future__ import annotations

import re
from collections.abc import Collection

from dataflow.checker.obligations import Obligation
from dataflow.checker.request import MEMORY_KINDS
from dataflow.checker.search.ghosts import Values
from dataflow.interpreter import Run
from dataflow_frontend.ir.actions import Action, Assign, callees_of
from dataflow_frontend.ir.cfg import CFG

# Far from null, and no change to an integer of up to 32 bits, which wraps.
_FAR = 1 << 40


def with_valid_pointers(
    run: Run, entry: CFG, shared: Collection[str], pointer_inputs: Collection[int]
) -> Values:
    """What it read, but no pointer from a caller or a library is null, or leads there by a step."""
    outside = run.initial.keys() - entry.ranges.keys()
    if entry.name == "main" and "call" not in run.left_open:
        outside &= {*shared, *entry.parameters}
    return Values(
        {name: value + _FAR * (name in outside) for name, value in run.initial.items()},
        [value + _FAR * (n in pointer_inputs) for n, value in enumerate(run.inputs, 1)],
    )


def rests_on_memory_left_alone(
    run: Run, failed: Obligation | None, cfg: CFG, guesses: Collection[str], shared: Collection[str]
) -> bool:
    """Whether the fault may be due to one of the `guesses`, which are as in `Run.left_open`.

    A run takes an undefined function to write nothing, and a module's function to be called first.
    But `init(&p)` and `setup()` do write, and a module has been started before it is used.
    """
    if run.fault is None or run.fault.kind not in MEMORY_KINDS or run.left_open.isdisjoint(guesses):
        return False
    if failed is None:
        return True
    return _may_come_from_memory(failed, cfg, {*shared, *cfg.addressed, *cfg.parameters})


def rests_on_globals_made_up(
    run: Run, failed: Obligation, cfg: CFG, shared: Collection[str]
) -> bool:
    """Whether the fault may be due to a start value of a global, which other code sets."""
    objects = {re.split(r"[.\[+]", name)[0] for name in run.initial}.intersection(shared)
    is_access = failed.site.kind in MEMORY_KINDS
    return is_access and bool(objects) and _may_come_from_memory(failed, cfg, objects)


def _may_come_from_memory(failed: Obligation, cfg: CFG, exposed: set[str]) -> bool:
    subject, seen = failed.subject, set[str]()
    due = list(subject.expressions if isinstance(subject, Action) else subject.operands)
    for expression in due:
        names = set(expression.variables) - seen
        if expression.loads or not names.isdisjoint(exposed):
            return True
        seen |= names
        for edge in cfg.edges if names else ():
            if not names.isdisjoint(edge.defines):
                if isinstance(edge.action, Assign):
                    due.append(edge.action.value)
                elif callees_of(edge.action):
                    return True
    return False
