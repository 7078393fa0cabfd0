"""Entering and leaving a function, for any numeric domain.

The callee starts from the globals and its parameters. Its final state is met with the caller's
old one, and ghosts that hold what it started from tie the two together (Jeannet and Serwe, 2004).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from dataflow.domains.environments import Environments
from dataflow.domains.numeric import NumericDomain
from dataflow_frontend.ir.cfg import CFG, MEMORY
from dataflow_frontend.ir.expressions import ZERO, Expr, Var


def _unchanged(state: Any) -> Any:
    return state


class Return(NamedTuple):
    """A return in steps. Of many states of caller and callee, only `meet` needs every pair."""

    meet: Callable[[Any, Any], Any]
    waiting: Callable[[Any], Any] = _unchanged
    leaving: Callable[[Any], Any] = _unchanged
    resuming: Callable[[Any], Any] = _unchanged


class Frames:
    """`call` is a `CallSite` throughout."""

    def __init__(self, domain: NumericDomain[Any]) -> None:
        self.domain = domain
        # A domain without relations could learn nothing from a ghost.
        self.relational = not isinstance(domain, Environments)
        self._assigned: dict[CFG, frozenset[str]] = {}

    def enter(self, call: Any, state: Any) -> Any:
        arguments = self._arguments(call)
        state = self._handing_over(call, self._assign(state, arguments))
        state = self.without_ghosts(call.caller, self._forget(state, call.caller.locals))
        passed = zip(call.parameters, map(Var, arguments), strict=False)
        state = self._forget(self._assign(state, dict(passed)), arguments)
        state = self._assign(state, dict.fromkeys(call._zeroed, ZERO))
        return self._assign(state, {_ghost(name): Var(name) for name in self._remembered(call)})

    def return_from(self, call: Any) -> Return:
        arguments, changed = self._arguments(call), self._changed(call)
        remembered = set(self._remembered(call))
        # What the two states have in common, in the caller's terms and in the callee's.
        ours, theirs = dict(arguments), dict[str, Expr]()
        for name, parameter in zip(arguments, call.parameters, strict=False):
            if parameter in remembered or parameter not in self._written(call.callee):
                theirs[name] = Var(_ghost(parameter) if parameter in remembered else parameter)
        for name in changed if self.relational else ():
            ours[f"[old {name}]"], theirs[f"[old {name}]"] = Var(name), Var(_ghost(name))
        results = [f"[result {number}]" for number, _ in enumerate(call.targets)]
        theirs.update(zip(results, map(Var, call.results), strict=False))

        def waiting(before: Any) -> Any:
            return self._forget(self._waiting(call, self._assign(before, ours)), changed)

        def leaving(after: Any) -> Any:
            after = self._leaving(call, self._assign(after, theirs))
            return self.without_ghosts(call.callee, self._forget(after, call.callee.locals))

        def resuming(state: Any) -> Any:
            received = dict(zip(call.targets, map(Var, results), strict=True))
            state = self._assign(self._resuming(call, state), received)
            return self._forget(state, (*ours, *results))

        return Return(self.domain.meet, waiting, leaving, resuming)

    def without_ghosts(self, cfg: CFG, state: Any) -> Any:
        names = (*cfg.parameters, *cfg.globals) if self.relational else ()
        return self._forget(state, map(_ghost, names))

    # What becomes of memory, at the four steps of a call.

    def _handing_over(self, call: Any, state: Any) -> Any:
        return state

    def _waiting(self, call: Any, before: Any) -> Any:
        return self._forget(before, call.caller.addressed if MEMORY in call.modified else ())

    def _leaving(self, call: Any, after: Any) -> Any:
        return after

    def _resuming(self, call: Any, state: Any) -> Any:
        return state

    def _arguments(self, call: Any) -> dict[str, Expr]:
        return {f"[argument {number}]": value for number, value in enumerate(call.arguments)}

    def _changed(self, call: Any) -> list[str]:
        return sorted(call.modified - {MEMORY})

    def _remembered(self, call: Any) -> list[str]:
        """The variables that get a ghost. One that the callee never writes is its own."""
        if not self.relational:
            return []
        written = self._written(call.callee)
        return [*(name for name in call.parameters if name in written), *self._changed(call)]

    def _written(self, cfg: CFG) -> frozenset[str]:
        if cfg not in self._assigned:
            self._assigned[cfg] = frozenset().union(*(edge.writes for edge in cfg.edges))
        return self._assigned[cfg]

    def _assign(self, state: Any, values: dict[str, Any]) -> Any:
        for variable, value in values.items():
            state = self.domain.assign(state, variable, value)
        return state

    def _forget(self, state: Any, variables: Iterable[str]) -> Any:
        for variable in variables:
            state = self.domain.forget(state, variable)
        return state


def _ghost(variable: str) -> str:
    return f"[{variable} at entry]"
