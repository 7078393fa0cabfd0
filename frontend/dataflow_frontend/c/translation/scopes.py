"""Blocks, and what happens to their variables when control enters and leaves them."""

from __future__ import annotations

from dataflow_frontend.c.translation.state import Scope, Target, Translation
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir.actions import Indeterminate, StorageDead, StorageLive
from dataflow_frontend.ir.statements import Origin, Simple, completes

_DECLARATION = Origin(role="declaration")


def open_block(t: Translation) -> Scope:
    """Gives the scope to which `close_block` returns."""
    outer, t.scope = t.scope, Scope(t.scope, t.scope.depth + 1, None, False, True)
    return outer


def close_block(t: Translation, outer: Scope) -> None:
    if t.has_lifetimes and completes(t.statements):
        leave(t, outer)
    t.scope = outer


def add(t: Translation, variable: Variable) -> bool:
    """Tells whether its lifetime has to be marked: it is in memory, and ends before the call."""
    ends = t.scope.is_inner and variable.name in t.in_memory
    t.has_lifetimes |= ends
    t.scope = Scope(t.scope, t.scope.depth + 1, variable, ends, t.scope.is_inner)
    return ends


def _links(scope: Scope, other: Scope | None) -> list[Scope]:
    """Those of `scope` that `other` lacks, innermost first."""
    links = []
    link: Scope | None = scope
    while link and link is not other:
        if other and other.depth >= link.depth:
            other = other.outer
        else:
            links.append(link)
            link = link.outer
    return links


def variables_in(scope: Scope) -> list[Variable]:
    return [link.variable for link in reversed(_links(scope, None)) if link.variable]


def ended(jump: Scope, target: Scope | None) -> StorageDead:
    """The lifetimes that end on the way: those of the blocks that are left."""
    links = _links(jump, target)
    while links and links[-1].variable:
        links.pop()
    return StorageDead(tuple(link.variable.name for link in links if link.ends and link.variable))


def leave(t: Translation, target: Scope | None) -> Simple | None:
    if not (t.has_lifetimes and (action := ended(t.scope, target)).names):
        return None
    t.statements.append(statement := Simple(t.position, action))
    return statement


def skipped_declarations(t: Translation, jump: Scope, label: Scope) -> list[Simple]:
    """What gives arbitrary values to the variables whose declaration a jump passes."""
    links = [(link.variable, link.ends) for link in _links(label, jump) if link.variable]
    revived = [StorageLive(v.name) for v, ends in links if ends or v.is_object]
    t.renewed.update(v.name for v, _ in links if v.is_object)
    unset = map(Indeterminate, sorted(v.name for v, _ in links if v.is_tracked))
    return [Simple(t.position, action, origin=_DECLARATION) for action in (*revived, *unset)]


def side_entrance(t: Translation, jump: Scope) -> Target | None:
    """A way to the next statement for a jump, if the variables that it passes may hold values."""
    is_first_time = t.reading.is_entry and not t.repeats
    if is_first_time or not (refreshing := skipped_declarations(t, jump, t.scope)):
        return None
    entrance, past = t.target("enter"), t.target("past")
    entrance.label()
    t.jump(past)
    t.place(entrance)
    t.statements += refreshing
    t.place(past)
    return entrance
