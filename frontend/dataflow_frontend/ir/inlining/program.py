"""Which functions are inlined, and the module that comes of it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import replace

from dataflow_frontend.ir.inlining.callees import Callee
from dataflow_frontend.ir.inlining.expansion import Expansion
from dataflow_frontend.ir.reachability import reachable
from dataflow_frontend.ir.statements import Module
from dataflow_frontend.ir.types import Array, Integer, Record
from dataflow_frontend.source import Source

# A program whose inlined copies would have more statements, or lie deeper, stays as written.
MAX_STATEMENTS = 150_000
MAX_DEPTH = 1_000
# Pointers and arrays make each point cost more to analyse.
MAX_STATEMENTS_WITH_MEMORY = 5_000


def inline_calls(module: Module, source: Source, initial_zero: bool = False) -> Module:
    """The entries and the functions that have to stay apart, each with its calls inlined.

    Those that stay apart are the recursive ones, and those that a pointer may lead to.
    """
    callees = {f.name: Callee(f, module.globals, source) for f in module.functions}
    if not any(callee.calls or callee.function.locals is not None for callee in callees.values()):
        return module
    inlinable = _outside_cycles({name: callee.callee_names for name, callee in callees.items()})
    entries = module.entries or _uncalled(callees)
    kept = _kept(entries, callees, inlinable)
    if _is_too_large(kept, callees, inlinable):
        return module
    bodies = {name: callees[name] for name in inlinable}
    # One graph alone has no globals: they are variables like any other.
    stand_alone = bool(module.entries) and all(
        name in entries and not _calls_out(name, callees, bodies.keys()) for name in kept
    )
    for (name, receiver), variant in module.variants.items():
        callees[name].variants[receiver] = Callee(variant, module.globals, source)
    declared = (item for function in module.functions for item in (function.locals or {}).items())
    statics = {name for name, local in declared if local.kind == "static"}
    functions = [
        Expansion(
            callees[name], bodies, module.globals, statics, stand_alone, initial_zero
        ).function()
        for name in kept
    ]
    shared = module.globals
    if stand_alone:
        shared = {name: t for name, t in shared.items() if isinstance(t, Array | Record)}
    return replace(module, functions=functions, globals=shared, variants={})


def _outside_cycles(graph: Mapping[str, list[str]]) -> list[str]:
    """The functions that cannot come to call themselves, callees first. Kosaraju's algorithm."""
    finished, seen = [], set()
    pending = [(name, False) for name in reversed(list(graph))]
    while pending:
        name, is_done = pending.pop()
        if is_done:
            finished.append(name)
        elif name not in seen:
            seen.add(name)
            pending += ((name, True), *((callee, False) for callee in graph[name]))
    callers: dict[str, list[str]] = {name: [] for name in graph}
    for name, called in graph.items():
        for callee in called:
            callers[callee].append(name)
    alone = []
    for name in reversed(finished):
        if name in seen:
            seen.remove(name)
            component = [name]
            for member in component:
                component += (caller for caller in callers[member] if caller in seen)
                seen.difference_update(callers[member])
            if len(component) == 1 and name not in graph[name]:
                alone.append(name)
    return alone[::-1]


def _uncalled(callees: Mapping[str, Callee]) -> list[str]:
    called = {name for callee in callees.values() for name in callee.callee_names}
    return [name for name in callees if name not in called or name == "main"] or list(callees)


def _kept(
    entries: Sequence[str], callees: Mapping[str, Callee], inlinable: Collection[str]
) -> list[str]:
    kept, copied = set(entries), set(inlinable)

    def used(name: str) -> set[str]:
        called, pointed_to = callees[name].callee_names, callees[name].pointed_to & callees.keys()
        kept.update(pointed_to, (each for each in called if each not in copied))
        return pointed_to.union(called)

    if len(kept) < len(callees):
        reachable(entries, used)
    return [name for name in callees if name in kept]


def _calls_out(name: str, callees: Mapping[str, Callee], inlinable: Set[str]) -> bool:
    """Whether other code than its own graph may still run while it does."""
    reached = reachable([name], lambda each: callees[each].callee_names)
    called = (callee for each in reached for callee in callees[each].callee_names)
    return any(callees[each].calls_out for each in reached) or not set(called) <= inlinable


def _is_too_large(kept: list[str], callees: Mapping[str, Callee], inlinable: list[str]) -> bool:
    sizes: dict[str, int] = {}
    depths: dict[str, int] = {}

    def added(name: str) -> tuple[int, int]:
        called = [each for each in callees[name].callee_names if each in sizes]
        size = min(sum(sizes[each] for each in called), MAX_STATEMENTS + 1)
        return size, max((depths[each] for each in called), default=0)

    for name in inlinable:
        size, depth = added(name)
        sizes[name], depths[name] = size + callees[name].size + 1, depth + 1
    types = (type_ for callee in callees.values() for type_ in callee.function.types.values())
    has_memory = not all(isinstance(type_, Integer) for type_ in types)
    totals = [added(name) for name in kept]
    limit = MAX_STATEMENTS_WITH_MEMORY if has_memory else MAX_STATEMENTS
    return sum(size for size, _ in totals) > limit or any(d > MAX_DEPTH for _, d in totals)
