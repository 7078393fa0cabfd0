"""The laws of a plug-in's own `enter` and `combine`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import product
from typing import Any

from dataflow.api import solve
from dataflow.core.analysis import Analysis
from dataflow.core.pointwise import FrozenMap
from dataflow.interprocedural.across_calls import solve_across_calls
from dataflow.laws.effect_laws import listing
from dataflow.laws.lattice_laws import unless_below
from dataflow.laws.search import Evidence, Law, Search, Sort, given
from dataflow.numeric.analysis import NumericAnalysis
from dataflow.solvers.system import Settings
from dataflow_frontend.ir.actions import Assign
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.program import Program

_ROUNDS = 1000
_VALUES = 6


def has_own_calls(analysis: Analysis[Any]) -> bool:
    hooks = (analysis._hook(name).__module__ for name in ("enter", "combine"))
    return not all(module.startswith("dataflow.") for module in hooks)


def try_calls(search: Search, analysis: Analysis[Any], programs: Iterable[Program]) -> None:
    for program in programs:
        sort = Sort([program], lambda each: each.source.text, label=_label)
        for law in CALL_LAWS:
            search.run(law, analysis, {"program": sort}, 1)


def _label(_: str, program: Program) -> list[str]:
    if program.source.path != "<text>":
        return [f"in {program.source.path}"]
    return listing(program.source.text)


def _calls(analysis: Analysis[Any], program: Program) -> Iterator[tuple[Any, ...]]:
    """Each call with its lattice, and some values that the caller has and that the callee has."""
    solved = solve_across_calls(program, analysis, Settings(max_rounds=_ROUNDS), 1).solved
    for instance in solved.instances:
        for index, callee in instance.entered.items():
            pools = ([v for v in each.values if v is not None] for each in (instance, callee))
            spread = [pool[:: len(pool) // _VALUES + 1] for pool in pools]
            yield instance.procedure.call(index), instance.procedure.lattice, *spread


def _calls_unchanged(analysis: Analysis[Any], program: Program) -> Evidence:
    for call, lattice, ours, theirs in _calls(analysis, program):
        for before, after in zip(ours, theirs, strict=False):
            texts = list(map(lattice.show, (before, after)))
            call.enter(before), call.combine(before, after)
            for old, new in zip(texts, map(lattice.show, (before, after)), strict=True):
                if old != new:
                    return [f"at {call.site.edge}, an argument {old} becomes {new}"]
    return []


def _calls_monotone(analysis: Analysis[Any], program: Program) -> Evidence:
    for call, lattice, ours, theirs in _calls(analysis, program):
        for (a, c), (more, other) in product(zip(ours, theirs, strict=False), repeat=2):
            b, d = lattice.join(a, more), lattice.join(c, other)
            values = [
                f"{name} = {lattice.show(v)}" for name, v in zip("abcd", (a, b, c, d), strict=True)
            ]
            entered = {"enter(a)": call.enter(a), "enter(b)": call.enter(b)}
            combined = {"combine(a, c)": call.combine(a, c), "combine(b, d)": call.combine(b, d)}
            for results, shown in ((entered, values[:2]), (combined, values)):
                if None not in results.values() and (found := unless_below(lattice, results)):
                    return [f"at {call.site.edge}", *shown, *found]
    return []


def _calls_cover_inlining(analysis: Analysis[Any], program: Program) -> Evidence:
    """Inlining needs neither method, so it tells what they have to allow for."""
    results = [
        solve(program, analysis, calls=way, max_rounds=_ROUNDS) for way in ("inline", "summaries")
    ]
    given(len(results[0]) == 1)
    forward, main = analysis.direction == "forward", program.main
    inlined, called = (result[main.name] for result in results)
    values = [r[r.analysis.graph.exit if forward else main.entry] for r in (inlined, called)]
    if values[0] is None:
        return []
    where = f"at the {'exit' if forward else 'entry'}"
    if values[1] is None:
        return [f"{where} inlining gives {inlined.analysis.show(values[0])}, and the calls nothing"]
    if isinstance(inlined.analysis, NumericAnalysis):
        # Either may be the more precise, but both hold every run.
        shared = inlined.analysis.domain.meet(*values)
        shown = map(inlined.analysis.show, values)
        return [] if shared is not None else [f"{where} {' contradicts '.join(shown)}"]
    own = [_about(set(main.variables), value) for value in values]
    found = unless_below(called.analysis.lattice, {"inlined": own[0], "with calls": own[1]})
    return [where, *found] if found else []


def _about(variables: set[str], value: Any) -> Any:
    """The part of a set or a map that speaks of these variables and of no points."""

    def is_kept(key: Any) -> bool:
        if isinstance(key, Assign):
            return key.variable in variables and is_kept(key.value)
        return variables.issuperset(key.variables) if isinstance(key, Expr) else key in variables

    given(isinstance(value, Set | Mapping))
    if isinstance(value, Set):
        return frozenset(filter(is_kept, value))
    entries = {key: value[key] for key in filter(is_kept, value)}
    return FrozenMap(entries, value._bottom) if isinstance(value, FrozenMap) else entries


CALL_LAWS = (
    Law("calls-unchanged", "enter and combine leave their arguments alone", _calls_unchanged),
    Law("calls-monotone", "enter and combine are monotone", _calls_monotone),
    Law(
        "calls-sound", "enter and combine allow for all that inlining finds", _calls_cover_inlining
    ),
)
