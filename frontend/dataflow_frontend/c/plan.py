"""Which functions a program starts from, and under which names the others are called."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from dataflow_frontend.c import idioms
from dataflow_frontend.c.names import (
    ACSL_ASSERT,
    ACSL_REQUIRES,
    ASSERTIONS,
    ERRORS,
    EXITS,
    sounds_like_assertion,
)
from dataflow_frontend.c.syntax import Symbol, parameter_types
from dataflow_frontend.c.types import Record, Signature, Void
from dataflow_frontend.c.unit import Unit, unused
from dataflow_frontend.ir.reachability import reachable
from dataflow_frontend.ir.types import Integer


class Reading(NamedTuple):
    """One way to translate a function. Where it `is_assertion`, to end the run is to fail.

    A variant for inlining has the type of the `receiver` of its result: `void` if there is none.
    """

    function: Symbol
    is_entry: bool = False
    is_assertion: bool = False
    receiver: Integer | Void | None = None


class Plan:
    """`start` names the one function to start from, if the program defines it."""

    def __init__(self, unit: Unit, start: str | None) -> None:
        self.unit = unit
        self.own = [f for f in unit.functions if not (self.is_included(f) or idioms.is_built_in(f))]
        chosen = [f for f in self.own if unit.function_names[f] == start]
        mains = [f for f in unit.functions if f.name == "main"]
        self.entries = chosen or mains or self._uncalled()
        self.has_main = any(entry.name == "main" for entry in self.entries)
        self.reached = unit.reached([*self.entries, *unit.callbacks])
        if not chosen:
            self._warn_of_uncalled()
        self.names = {Reading(f, is_entry=True): unit.function_names[f] for f in self.entries}
        self.variants: dict[Reading, None] = {}
        self._taken = set(unit.function_names.values())
        self._entries_as_callees: dict[Symbol, bool] = {}
        self._labels: dict[str, int] = {}
        # Code outside may call a function that is pointed to, and so reach what that one does.
        used = (unit.surveys[f].named for f in unit.reached(unit.callbacks) if f in unit.surveys)
        self.used_by_callbacks = {symbol for names in used for symbol in names}
        self.statics_in_memory = {
            variable.name
            for symbol, variable in unit.statics.items()
            if symbol in unit.addressed
            or self.is_exposed(symbol)
            or (symbol in self.used_by_callbacks and not unit.is_constant(symbol))
        }

    def is_included(self, function: Symbol) -> bool:
        return bool(function.definition and self.unit.files.is_included(function.definition.at))

    def _uncalled(self) -> list[Symbol]:
        """Those that no other calls, that only call one another, or that other files can find."""
        called = {g for f in self.own for g in self.unit.surveys[f].called if g is not f}
        reached = self.unit.reached([f for f in self.own if f not in called], by_pointers=False)
        published = self.unit.published()
        return [f for f in self.own if f not in called or f not in reached or f in published]

    def _warn_of_uncalled(self) -> None:
        unit, reached = self.unit, self.unit.reached(self.entries)
        for function in self.own:
            if function not in reached and function.definition:
                caveat = "Functions that are never called are not checked; --function checks one."
                unit.caveats[caveat] = None
                if self._calls(function, ACSL_ASSERT, *ERRORS, *ASSERTIONS):
                    message = (
                        f"'{function.name}' is never called, so its assertions are not checked"
                    )
                    unit.warn(unit.files.position(function.definition.at), message)

    def _calls(self, function: Symbol, *names: str) -> bool:
        return any(callee.name in names for callee in self.unit.surveys[function].called)

    def callee(self, function: Symbol, in_assertion: bool = False) -> Reading:
        """What a call of `function` leads to. It is noted as one to be translated."""
        is_assertion = sounds_like_assertion(function.name) or (
            in_assertion and function in self._ending
        )
        reading = Reading(function, False, is_assertion)
        is_entry = Reading(function, is_entry=True) in self.names
        if is_entry and not is_assertion and self.serves_as_callee(function):
            return Reading(function, is_entry=True)
        if reading not in self.names:
            name = self.unit.function_names[function]
            if is_entry or is_assertion != sounds_like_assertion(function.name):
                self._taken.add(name := unused(name, self._taken))
            self.names[reading] = name
        return reading

    def ask_for_variant(self, callee: Reading, receiver: Integer | Void) -> None:
        signature = callee.function.type
        assert isinstance(signature, Signature)
        if receiver != signature.result and not callee.is_entry and callee.function in self.reached:
            self.variants[callee._replace(receiver=receiver)] = None

    def pointed_to(self, function: Symbol) -> str:
        """The name that a pointer to `function` has. An entry is checked from any state anyway."""
        is_entry = Reading(function, is_entry=True) in self.names
        return self.unit.function_names[function] if is_entry else self.names[self.callee(function)]

    def callbacks(self, count: int | None = None) -> tuple[str, ...]:
        """The functions that a call through a pointer, with that many arguments, may lead to."""
        return tuple(
            self.pointed_to(f)
            for f in self.unit.callbacks
            if (count is None or _takes(f, count))
            and (Reading(f, is_entry=True) not in self.names or self.serves_as_callee(f))
        )

    def number_of_label(self, name: str) -> int:
        return self._labels.setdefault(name, len(self._labels) + 1)

    def serves_as_callee(self, entry: Symbol) -> bool:
        """Whether an entry that is recursive or pointed to does no more than a callee would."""
        if entry not in self._entries_as_callees:
            unit, type_ = self.unit, entry.type
            assert isinstance(type_, Signature)
            types = (type_.result, *parameter_types(entry))
            is_recursive = entry in unit.reached(unit.surveys[entry].called, by_pointers=False)
            self._entries_as_callees[entry] = (
                (is_recursive or entry.name not in unit.names_called)
                and all(map(unit.is_constant, self.started(entry)))
                and not (entry.name == "main" or self._calls(entry, ACSL_REQUIRES))
                and not any(isinstance(each, Record) for each in types)
            )
        return self._entries_as_callees[entry]

    @cached_property
    def _ending(self) -> dict[Symbol, None]:
        """The functions that may end the run, themselves or by a call."""
        surveys = self.unit.surveys
        callers: dict[Symbol, list[Symbol]] = {}
        for function in self.unit.functions:
            for callee in surveys[function].called:
                callers.setdefault(callee, []).append(function)
        ends = [f for f in callers if not f.definition and (f.name in EXITS or not f.returns)]
        ends += (
            f for f in self.unit.functions if any(map(idioms.is_error_loop, surveys[f].labels))
        )
        return reachable(ends, lambda function: callers.get(function, ()))

    def statics_of(self, entry: Symbol) -> list[Symbol]:
        """The integers outside functions, and the other static variables that it reaches."""
        statics = self.unit.statics
        reached = self.unit.reached([entry, *(self.unit.callbacks if self.has_main else ())])
        outside = [
            s for s in statics if s.is_global and (s in reached or isinstance(s.type, Integer))
        ]
        return outside + [s for s in reached if s in statics and not s.is_global]

    def started(self, entry: Symbol) -> list[Symbol]:
        """Those whose first values count. Without `main`, other files may change the rest."""
        defined = [symbol for symbol in self.statics_of(entry) if symbol.definition]
        if self.has_main:
            return defined
        unit = self.unit
        read = {s for f in unit.reached([entry]) if f in unit.surveys for s in unit.surveys[f].read}
        return [s for s in defined if unit.is_constant(s) or (s.is_private and s in read)]

    def is_exposed(self, symbol: Symbol) -> bool:
        """Whether code outside the program may hold a static variable's address."""
        is_fixed = symbol.is_constant or self.unit.is_constant(symbol)
        return not (is_fixed or (self.has_main and symbol.definition))


def _takes(function: Symbol, count: int) -> bool:
    assert isinstance(function.type, Signature)
    named = len(parameter_types(function))
    return count == named or (function.type.variadic and count > named)
