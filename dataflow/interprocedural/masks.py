"""A gen/kill analysis across calls, on bit masks.

Global facts have the same low bits everywhere and go through the callee. Each function numbers its
local facts above them, and these go round a call. So a mask is as wide as one function needs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from dataflow.core.analysis import Analysis, Compiled
from dataflow.core.bit_vectors import Numbering, compile_masks, mask_lattice
from dataflow.core.genkill import GenKill
from dataflow.core.lattice import Lattice
from dataflow.interprocedural.bindings import Binding, Crossing, set_on
from dataflow.interprocedural.call_graph import CallGraph
from dataflow.interprocedural.call_sites import CallSite, temporary
from dataflow.interprocedural.scopes import Scopes, Untouched
from dataflow.interprocedural.supergraph import Supergraph
from dataflow.solvers.calls.mask_summaries import Basis
from dataflow_frontend.ir.actions import Call
from dataflow_frontend.ir.cfg import CFG, MEMORY, Edge


class _Function:
    """A function's edges, its own first and then those of its calls, and what they declare."""

    def __init__(self, edges: Iterable[Edge]) -> None:
        self.edges = list(edges)
        self.number: dict[Edge, int] = {}
        self.initial: list[Any] = []
        self.gens: list[tuple[Any, ...]] = []
        self.carries: list[tuple[tuple[Any, Any], ...]] = []
        self.bits: Numbering[Any]
        self.compiled: Compiled[Any]
        # The facts that are about no temporary.
        self.lasting = 0

    def add(self, edges: Iterable[Edge]) -> None:
        for edge in edges:
            self.number[edge] = len(self.edges)
            self.edges.append(edge)

    @property
    def facts(self) -> Iterable[Any]:
        return chain(self.initial, *self.gens, *chain.from_iterable(self.carries))

    def along(self, edges: Sequence[Edge]) -> Callable[[int], int]:
        return self.compiled.transfer([self.number[edge] for edge in edges])


class MaskBinding(Binding):
    analysis: GenKill[Any]

    def __init__(self, analysis: GenKill[Any], calls: CallGraph) -> None:
        self.supergraph = Supergraph(calls.graphs, calls.entries, apart=False)
        super().__init__(analysis, calls)
        self.forward = analysis.direction == "forward"
        self.functions = {part: _Function(part.edges) for part in self.parts.values()}
        self._through_pointers = {site: self._pointer_edges(site) for site in self.all_sites()}
        for site, reaching in self._through_pointers.items():
            self.functions[site.caller].add((*site._evaluating, *site._receiving, *reaching))
            self.functions[site.callee].add((*site._binding, *site._returning))
        added = [edge for function in self.functions.values() for edge in function.number]
        self.whole = analysis.on(self.supergraph.whole(added))
        for cfg, part in self.parts.items():
            self._declare(cfg, self.functions[part])
        widest = max(
            (len(s.parameters) + len(s.targets) for s in self._through_pointers), default=0
        )
        self.temporaries = {temporary(number) for number in range(widest)}
        own = self.temporaries.union(*(cfg.locals for cfg in calls.graphs))
        self.scopes = Scopes(self.whole, own, {MEMORY, *calls.program.module.globals})
        self._number_facts()

    def _parts(self) -> Mapping[CFG, CFG]:
        return self.supergraph.parts

    def _pointer_edges(self, site: CallSite) -> list[Edge]:
        """What a callee may do to those of the caller's locals whose address was taken."""
        exposed = tuple(name for name in site.caller.addressed if name not in site.caller.globals)
        read = tuple(name for name in exposed if name in site.edge.uses)
        written = tuple(n for n in exposed if MEMORY in site.modified and n in site.edge.writes)
        action = Call(None, site.callee.name, ())
        return [Edge(site.edge.source, site.edge.target, action, read, (), written)] * bool(exposed)

    def _declare(self, cfg: CFG, function: _Function) -> None:
        """A call of the program's own code declares nothing itself: its parts do."""
        whole, calls = self.whole, self.calls
        function.initial = list(self.analysis.on(cfg).initial())
        real = [edge if calls.may_leave_program(edge) else None for edge in function.edges]
        function.gens = [tuple(whole.gen(edge)) if edge else () for edge in real]
        function.carries = [tuple(whole.carry(edge)) if edge else () for edge in real]

    def _number_facts(self) -> None:
        scopes, functions = self.scopes, self.functions.values()
        facts = dict.fromkeys(chain.from_iterable(function.facts for function in functions))
        carriers = dict.fromkeys(a for f in functions for pairs in f.carries for a, _ in pairs)
        of_temporaries = {
            fact
            for fact in facts
            if fact in self.temporaries or not self.temporaries.isdisjoint(scopes.depends_on(fact))
        }
        # A fact about a temporary crosses into another function only if it carries one there.
        passed = [fact for fact in carriers if fact in of_temporaries]
        local = dict.fromkeys(fact for fact in facts if scopes.is_local(fact))
        watched = dict.fromkeys(
            Untouched(thing) for fact in local for thing in scopes.outside(fact)
        )
        common = [*watched, *passed, *(fact for fact in facts if fact not in local)]
        self.shared = shared = Numbering(common, scopes.depends_on, hidden=len(watched))
        self.carriers, self.of_temporaries = carriers, of_temporaries
        self.shared_carriers = shared.mask_of(fact for fact in carriers if fact in shared.bit_of)
        self.untouched = shared.mask_of(watched)
        # A may fact that an edge on locals kills may be about them, and so also goes round a call.
        self.in_doubt = 0
        for part, function in self.functions.items():
            function.bits = Numbering(function.facts, scopes.depends_on, below=shared)
            function.lasting = function.bits.everything & ~function.bits.killed(self.temporaries)
            kills = [tuple(self.whole.kill(edge)) for edge in function.edges]
            carries = function.carries if carriers else None
            function.compiled = compile_masks(
                self.whole.kind, function.bits, function.initial, function.gens, kills, carries
            )
            for edge, killed in zip(function.edges, kills, strict=True):
                on_local = bool(edge.defines) and edge.defines[0] not in part.globals
                if on_local and self.whole.kind == "may":
                    self.in_doubt |= shared.mask_of(
                        f for f in killed if f in shared.bit_of and scopes.is_undeclared(f)
                    )

    def shown(self, cfg: CFG) -> Analysis[Any]:
        if cfg not in self._bound:
            self._bound[cfg] = set_on(self.whole, cfg)
        return self._bound[cfg]

    def compiled(self, cfg: CFG) -> Compiled[Any]:
        function = self.functions[self.parts[cfg]]
        lasting, decode = function.lasting, function.compiled.decode
        return replace(function.compiled, decode=lambda mask: decode(mask & lasting))

    def lattice(self, cfg: CFG) -> Lattice[Any]:
        return self.functions[self.parts[cfg]].compiled.lattice

    def common_lattice(self) -> Lattice[Any]:
        widest = max(function.bits.size for function in self.functions.values())
        return mask_lattice(self.whole.kind, widest)

    def _ways(self, site: CallSite) -> list[Callable[[int], int]]:
        """Towards the call, into the callee, out of it and away from the call."""
        caller, callee = self.functions[site.caller], self.functions[site.callee]
        if self.forward:
            edges = [site._evaluating, site._binding, site._returning, site._receiving]
        else:
            edges = [site._receiving, site._returning, site._binding, site._evaluating]
            edges = [some[::-1] for some in edges]
        return [
            f.along(some) for f, some in zip((caller, callee, callee, caller), edges, strict=True)
        ]

    def crossing(self, cfg: CFG, site: CallSite) -> Crossing:
        caller, callee = self.functions[site.caller], self.functions[site.callee]
        towards, into, out_of, away = self._ways(site)
        shared, untouched, in_doubt = self.shared.everything, self.untouched, self.in_doubt
        fresh = untouched | (callee.compiled.boundary & ~shared if self.forward else 0)
        in_callee, in_caller = callee.lasting, caller.lasting
        own, crossing = in_caller & ~shared, shared & ~untouched
        through_pointers = caller.along(self._through_pointers[site])
        things = (thing for fact in caller.bits.facts for thing in self.scopes.outside(fact))
        exposed = [
            (self.shared.mask_of([Untouched(thing)]), caller.bits.killed([thing]))
            for thing in dict.fromkeys(things)
        ]

        def enter(value: int) -> int:
            return into(towards(value) & shared | fresh) & in_callee

        def combine(value: int, end: int) -> int:
            before, after = towards(value), out_of(end)
            kept = through_pointers(before) & own
            for mark, dependants in exposed:
                if not after & mark:
                    kept &= ~dependants
            kept |= before & (after & untouched | in_doubt)
            return away(after & crossing | kept) & in_caller

        return enter, combine

    def basis(self, cfg: CFG) -> Basis:
        function = self.functions[self.parts[cfg]]
        bits, lasting = function.bits, function.lasting
        own = (fact for pairs in function.carries for fact, _ in pairs)
        carrying = (self.shared_carriers | bits.mask_of(own)) & lasting
        # Of its locals, only those that a call gives or takes can hold as a function is entered.
        ends = cfg.parameters if self.forward else cfg.function.returns
        given = self.shared.everything | bits.killed(ends) | function.compiled.boundary
        single = carrying & given
        carriers = [1 << bit for bit in range(single.bit_length()) if single >> bit & 1]
        return Basis(lasting & ~carrying, carriers)
