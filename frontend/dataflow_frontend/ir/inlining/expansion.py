"""One function, with a copy of the callee's body in place of each call that can be inlined."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice

from dataflow_frontend.ir import statements as s
from dataflow_frontend.ir.actions import (
    Action,
    Assign,
    DirectCall,
    Indeterminate,
    Skip,
    StorageDead,
    StorageLive,
    Store,
)
from dataflow_frontend.ir.expressions import ZERO, Expr, Num, Var
from dataflow_frontend.ir.inlining.bodies import NO_VALUE, Bodies
from dataflow_frontend.ir.inlining.callees import Callee
from dataflow_frontend.ir.inlining.copies import Copy, assignment
from dataflow_frontend.ir.inlining.naming import Names, Pool
from dataflow_frontend.ir.opaque.literals import StringAddress
from dataflow_frontend.ir.places import Address, AddressOf, Place
from dataflow_frontend.ir.transforms.rewriting import drop_idle_lifetimes, hide_reads
from dataflow_frontend.ir.types import Array, Record, Type
from dataflow_frontend.recursion import Recursive, trampoline


class Expansion:
    """`shared` are the globals, and `statics` those of them that are declared in a function."""

    def __init__(
        self,
        host: Callee,
        inlinable: Mapping[str, Callee],
        shared: Mapping[str, Type | None],
        statics: Container[str],
        stand_alone: bool,
        initial_zero: bool,
    ) -> None:
        self.host, self.inlinable, self.initial_zero = host, inlinable, initial_zero
        self.names = Names(host, shared, statics, stand_alone)
        self.copied: set[str] = set()
        self.objects: set[str] = set()
        self.bodies = Bodies(self.names)
        self._numbers = count(1)

    def function(self) -> s.Function:
        function, names = self.host.function, self.names
        copy = Copy(self.host, names.types)
        trampoline(self._expand_calls(copy))
        copy.names |= {old: new for old, new in names.statics.items() if old != new}
        body = trampoline(self.bodies.block(copy, function.body))
        if self.bodies.has_lifetimes:
            self.objects.update(n for n, t in names.types.items() if isinstance(t, Array | Record))
            self.objects.update(filter(self.host.is_object, self.host.locals))
            drop_idle_lifetimes(body, self.objects)

        def renamed(old: Iterable[str]) -> tuple[str, ...]:
            return tuple(map(copy.name, old))

        return replace(
            function,
            body=body,
            parameters=renamed(function.parameters),
            results=renamed(function.results),
            declared=renamed(function.declared),
            shared=renamed(function.shared),
            returns=renamed(function.returns),
            ranges=names.ranges,
            types=names.types,
            hidden=frozenset((*names.hidden, *renamed(function.hidden))),
            cleared=function.cleared | names.cleared,
            locals=None,
            unevaluated={},
        )

    def _expand_calls(self, copy: Copy) -> Recursive[None]:
        """Names are given in the order in which the declarations would be met in one long text."""
        callee = copy.callee
        pending, named = iter(callee.locals), 0
        for statement, action in callee.calls:
            site = statement if isinstance(statement, s.CallSite) else None
            wanted = site.declared if site else len(callee.locals)
            self._name(copy, islice(pending, max(0, wanted - named)))
            named = max(named, wanted)
            if action.function in self.inlinable:
                site = site or s.CallSite(
                    statement.position,
                    action,
                    repeats=callee.has_loop,
                    statement=statement.position,
                )
                copy.replaced[statement] = yield self._call(copy, statement, site, action)
            elif site and site.converts:
                self._name_unconverted(copy, action)
        self._name(copy, pending)

    def _name(self, copy: Copy, names: Iterable[str]) -> None:
        callee = copy.callee
        for name in names:
            if callee.locals[name].kind == "temporary":
                pool = _pool(callee, name)
                given = self.names.of_temporary(pool, copy.busy[pool] + callee.depths[name])
            elif _needs_name(copy, name):
                given = self.names.of_local(callee, name)
            else:
                continue
            if given != name:
                copy.names[name] = given

    def _name_unconverted(self, copy: Copy, action: DirectCall) -> None:
        """Only a call that cannot convert its result by itself needs such a variable."""
        for name in action.defines:
            copy.names[name] = self.names.of_local(copy.callee, name)

    def _call(
        self, caller: Copy, statement: s.Statement, site: s.CallSite, action: DirectCall
    ) -> Recursive[list[s.Statement]]:
        callee, position = self.inlinable[action.function], caller.position(site)
        before, after = caller.callee.neighbours(statement, len(site.unsure))
        targets = action.defines
        caller.replaced |= {forgetting: [] for forgetting in before}
        if site.converts and isinstance(after, s.Simple):
            if self._type(caller, after.action.defines) in callee.variants:
                targets, caller.replaced[after] = after.action.defines, []
            else:
                self._name_unconverted(caller, action)
        receivers = list(map(caller.name, targets))
        callee = callee.variants.get(self._type(caller, targets), callee)
        repeats = caller.repeats or site.repeats
        copy = Copy(
            callee,
            self.names.types,
            calls=(*caller.calls, (callee.name, position)),
            busy=caller.busy + Counter(_pool(caller.callee, name) for name in site.busy),
            repeats=repeats,
            again=repeats or callee.name in self.copied,
            site=position if callee.function.included else None,
            assertion=caller.assertion or (position if site.is_assertion else None),
            suffix=f".{next(self._numbers)}",
        )
        self.copied.add(callee.name)
        if callee.returns_directly:
            self._direct_result(copy, next(iter(receivers), None))
        arguments = [caller.expression(argument) for argument in action.arguments]
        entering = self._enter(copy, arguments)
        yield self._expand_calls(copy)
        body: list[s.Statement] = yield self.bodies.block(copy, callee.function.body)
        if site.unsure:
            hide_reads(body, set(map(caller.name, site.unsure)))
        origin = caller.origin(statement)._replace(role=None)
        if copy.target and s.completes(body):
            body.append(s.Simple(position, Assign(copy.target, NO_VALUE), origin=origin))
        if _drop_final_jumps(body, copy.end) < copy.jumps:
            body.append(s.Label(position, copy.end, hidden=True))
        code = [
            *(s.Simple(position, each, origin=origin) for each in entering),
            *body,
            *(s.Simple(position, each, origin=origin) for each in self._leave(copy, receivers)),
        ]
        if not code and site.statement:
            return [s.Simple(caller.site or site.statement, Skip(), origin=origin)]
        return code

    def _type(self, caller: Copy, targets: Sequence[str]) -> Type | None:
        """That of the variable that receives a result. None if there is none, or it has no type."""
        return self.names.types.get(caller.name(targets[0])) if targets else None

    def _direct_result(self, copy: Copy, target: str | None) -> None:
        """What the callee assigns to its result goes to `target`, if that has the same type."""
        function, copy.target = copy.callee.function, target
        for result in function.returns:
            if target and function.types.get(result) == copy.types.get(target):
                copy.names[result] = target

    def _enter(self, copy: Copy, arguments: list[Expr]) -> list[Action]:
        callee = copy.callee
        bindings: list[Action] = []
        for name, argument in zip(callee.function.parameters, arguments, strict=False):
            if (
                callee.function.locals
                and name in callee.constant_parameters
                and _is_fixed(argument)
            ):
                copy.constants[name] = argument
            else:
                given = self.names.of_local(callee, name)
                bindings.append(assignment(given, argument, copy.types))
        if not copy.again:
            return bindings
        revived = [name for name in callee.in_memory if name not in callee.started_in_body]
        start: list[Action] = [StorageLive(self.names.of_local(callee, name)) for name in revived]
        for name in callee.unset_at_entry:
            start += self._unset(copy, name, self.names.of_local(callee, name))
        return start + bindings

    def _unset(self, copy: Copy, name: str, given: str) -> list[Action]:
        if not copy.callee.is_object(name):
            return [Assign(given, ZERO) if self.initial_zero else Indeterminate(given)]
        self.objects.add(given)
        if name in copy.callee.function.cleared:
            return [Store.to(Place(given, (), copy.types.get(given)), ZERO)]
        return [StorageLive(given)]

    def _leave(self, copy: Copy, receivers: list[str]) -> list[Action]:
        callee = copy.callee
        pairs = (
            () if callee.returns_directly else zip(receivers, callee.function.returns, strict=False)
        )
        actions: list[Action] = [Assign(to, Var(copy.name(result))) for to, result in pairs]
        if dying := [name for name in callee.in_memory if name not in copy.constants]:
            self.bodies.has_lifetimes = True
            actions.append(StorageDead(tuple(map(copy.name, dying))))
        return actions


def _pool(callee: Callee, name: str) -> Pool:
    return callee.locals[name].spelling, callee.function.types.get(name)


def _needs_name(copy: Copy, name: str) -> bool:
    """Not if something else stands for it, or it is a result that only `return` would assign."""
    callee = copy.callee
    if name in copy.constants or name in copy.names or callee.locals[name].kind == "unconverted":
        return False
    is_result = bool(copy.calls) and name in callee.function.returns
    return not (is_result and callee.returns_directly) or callee.assigns_result


def _is_fixed(argument: Expr) -> bool:
    """Whether it is an address that is the same throughout the call."""
    if isinstance(argument, Address) and argument.place.name:
        return all(isinstance(index, Num) for index in argument.operands)
    return isinstance(argument, AddressOf | StringAddress)


def _drop_final_jumps(body: list[s.Statement], label: str) -> int:
    blocks: list[s.Block] = [body]
    dropped = 0
    while blocks:
        block = blocks.pop()
        assert isinstance(block, list)
        if block and isinstance(block[-1], s.Goto) and block[-1].label == label:
            block.pop()
            dropped += 1
        elif block and isinstance(block[-1], s.If):
            blocks += (block[-1].then, block[-1].otherwise)
    return dropped
