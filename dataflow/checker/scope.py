"""The code that the runs from one entry may execute."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from dataflow_frontend.ir.actions import callees_of, nodes_in
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.places import FunctionAddress
from dataflow_frontend.ir.program import Program


def scope_of(program: Program, entry: str) -> Program:
    """The function `entry` as the only entry, with those that it may call."""
    functions = {entry: program.functions[entry]}
    due = [functions[entry]]
    for cfg in due:
        for name in _used_by(cfg):
            if name in program.functions and name not in functions:
                functions[name] = program.functions[name]
                due.append(functions[name])
    return replace(program, functions=functions, module=replace(program.module, entries=(entry,)))


def entry_names(program: Program) -> list[str]:
    """Those that the program names. Else `main`, and whatever no earlier entry may call."""
    if program.module.entries:
        return [cfg.name for cfg in program.entries]
    if "main" not in program.functions:
        return list(program.functions)
    called = scope_of(program, "main").functions
    return ["main", *(name for name in program.functions if name not in called)]


def has_calls(scope: Program) -> bool:
    """Whether the entry may lead to a call of one of the functions."""
    return any(name in scope.functions for name in _used_by(scope.entries[0]))


def size_of(scope: Program) -> int:
    return sum(cfg.exit for cfg in scope.functions.values())


@lru_cache(maxsize=1024)
def _used_by(cfg: CFG) -> list[str]:
    """The functions that it calls, or whose address it takes and may hand to code outside."""
    names: list[str] = []
    for edge in cfg.edges:
        names += callees_of(edge.action)
        names += (node.name for node in nodes_in(edge.action) if isinstance(node, FunctionAddress))
    return list(dict.fromkeys(names))
