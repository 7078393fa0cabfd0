"""The edges other than assignments and tests."""

from __future__ import annotations

from dataflow.domains.memory.objects import lifetimes
from dataflow.domains.memory.objects.variables import as_linear, forget_variable, held, set_variable
from dataflow.domains.memory.semantics import accesses
from dataflow.domains.memory.semantics.aggregates import store_whole
from dataflow.domains.memory.semantics.evaluation import evaluate, locate, prepare
from dataflow.domains.memory.semantics.library import call_library
from dataflow.domains.memory.states.values import ANY_VALUE, older
from dataflow.domains.memory.states.workspace import Workspace
from dataflow.pointers.effects import Effect
from dataflow.pointers.library import behaviour_of
from dataflow_frontend.ir import actions as a
from dataflow_frontend.ir.cfg import MEMORY, Edge
from dataflow_frontend.ir.types import Array, Record, size_of


def perform(work: Workspace, edge: Edge) -> None:
    scope = work.scope
    action = scope.aliases.resolved(scope.cfg.name, edge.action)
    prepare(work, action.expressions)
    if isinstance(action, a.Store):
        _store(work, action)
    elif isinstance(action, a.StorageLive):
        _begin(work, action)
    elif isinstance(action, a.StorageDead):
        lifetimes.end(work, [n for n in map(scope.named, action.names) if n in scope.objects])
    elif isinstance(action, a.LibraryCall) and (behaviour := behaviour_of(action)) is not None:
        result = call_library(work, edge, action, behaviour)
        for name in action.defines:
            set_variable(work, name, [result])
    else:
        for expression in () if isinstance(action, a.Mention) else action.expressions:
            if expression.may_fail or not expression.repeatable:
                work.interval(evaluate(work, expression).number)
        if isinstance(action, a.Call):
            allow_for(work, scope.effects.of_edge(scope.cfg, edge))
        for name in edge.writes:
            is_listed = name in scope.addressed and name not in edge.defines
            if is_listed:
                set_variable(work, name, [ANY_VALUE, work.value(name)])
            elif name != MEMORY:
                forget_variable(work, name)


def allow_for(work: Workspace, effect: Effect) -> None:
    """Code that is not analysed here has had that effect."""
    effects = work.scope.effects
    if effect.writes:
        accesses.overwrite(work, effects.objects_in(effect.writes))
    lifetimes.may_retire(work, effects.objects_in(effect.allocates))
    may_free(work, effect)


def may_free(work: Workspace, effect: Effect) -> None:
    freed, objects = work.scope.effects.objects_in(effect.frees), work.scope.objects
    sites = [name for name in freed if objects[name].kind == "allocation"]
    lifetimes.end(work, [*sites, *map(older, sites)], is_certain=False)


def _store(work: Workspace, store: a.Store) -> None:
    if isinstance(store.place.type, Array | Record):
        store_whole(work, store.place, store.value)
    else:
        value = held(work, evaluate(work, store.value))
        accesses.store(work, locate(work, store.place), value)


def _begin(work: Workspace, action: a.StorageLive) -> None:
    name, size = work.scope.named(action.name), None
    if name not in work.scope.objects:
        return
    type_ = work.scope.objects[name].type
    if action.length is not None and isinstance(type_, Array):
        length = as_linear(work, held(work, evaluate(work, action.length)))
        size = length.times(size_of(type_.element))
        lifetimes.end(work, [name])
    lifetimes.begin(work, name, size)
