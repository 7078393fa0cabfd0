"""What each edge may read and write, as far as its text tells."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

from dataflow_frontend.ir.actions import Action, Call, LibraryCall, Print, PureCall, Store
from dataflow_frontend.ir.cfg import MEMORY, Edge
from dataflow_frontend.ir.places import AddressOf, Load


def addresses_taken(edges: Iterable[Edge]) -> list[str]:
    return [
        node.name
        for edge in edges
        for expression in edge.action.expressions
        if expression.takes_address
        for node in expression.postorder()
        if isinstance(node, AddressOf)
    ]


def accessed(action: Action) -> list[Load]:
    """The cells that `action` may load from or store to."""
    parts = (part for whole in action.expressions if whole.loads for part in whole.postorder())
    loads = [part for part in parts if isinstance(part, Load)]
    return [*loads, action.cell] if isinstance(action, Store) else loads


def may_write_memory(action: Action) -> bool:
    if isinstance(action, LibraryCall):
        return action.memory == "writes"
    return isinstance(action, Store | Call) and not isinstance(action, PureCall)


def may_read_memory(action: Action) -> bool:
    call = action.call if isinstance(action, Print) else action
    if isinstance(call, LibraryCall) and call.memory == "reads":
        return True
    by_callee = isinstance(call, Call) and may_write_memory(call)
    return by_callee or any(expression.loads for expression in action.expressions)


def record_accesses(
    edges: Iterable[Edge], addressed: tuple[str, ...], shared: tuple[str, ...] = ()
) -> None:
    """Fill in `uses`, `defines` and `writes`. `shared` are the globals."""
    in_memory = frozenset(addressed)
    # One tuple serves all stores and one all calls, however many variables they reach.
    by_store = (MEMORY, *addressed)
    by_own_code = tuple(dict.fromkeys((*by_store, *shared)))
    # Edges share equal tuples, which an analysis of a large graph then finds in the cache.
    seen: dict[tuple[str, ...], tuple[str, ...]] = {}
    for edge in edges:
        action = edge.action
        reads = [expression.variables for expression in action.expressions]
        reached: tuple[str, ...] = ()
        if isinstance(action, Call) and may_write_memory(action):
            is_foreign = isinstance(action, LibraryCall) and not action.callees
            reached = by_store if is_foreign or type(action) is Call else by_own_code
            reads.append(reached[1:])
        else:
            reached = by_store if isinstance(action, Store) else ()
            if addressed and may_read_memory(action):
                reads.append(addressed)
        uses = reads[0] if len(reads) == 1 else tuple(dict.fromkeys(chain(*reads)))
        defines = action.defines
        edge.uses = seen.setdefault(uses, uses)
        edge.defines = edge.writes = seen.setdefault(defines, defines)
        if reached:
            edge.writes = tuple(name for name in edge.defines if name not in reached) + reached
        elif not in_memory.isdisjoint(edge.defines):
            edge.writes += (MEMORY,)
