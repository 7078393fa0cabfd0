"""The attempts on the runs that start at one function."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice

from dataflow.checker.budget import Budget, OutOfWork
from dataflow.checker.interference import Interference, lasting_effects
from dataflow.checker.ledger import Finding, Ledger
from dataflow.checker.obligations import (
    Obligation,
    Site,
    asserted_allocation,
    holds_anywhere,
    parts_of,
)
from dataflow.checker.overflows import overflows, reached_without
from dataflow.checker.proofs.attempts import Attempt, Method, domain_named, first_method
from dataflow.checker.proofs.backward import cannot_fail, has_only_variables
from dataflow.checker.proofs.relevance import Relevance
from dataflow.checker.proofs.slicing import Slicer
from dataflow.checker.report import BY_CONSTANTS, Proof, Status
from dataflow.checker.request import Request
from dataflow.checker.scope import has_calls, scope_of, size_of
from dataflow.checker.search.directed_testing import DirectedTesting
from dataflow.checker.search.testing import Testing
from dataflow.checker.sites import find_obligations
from dataflow_frontend.ir.program import Program
from dataflow_frontend.languages import LANGUAGES
from dataflow_frontend.reading import as_written, inlined

_EDGES_STEERED = 2_000
# Writing out what is known takes as long as a state is large.
_MOST_TOLD = 100
_STEPS_TO_AN_OVERFLOW, _STEPS_OF_A_GLANCE = 400_000, 3_000


class EntryChecker:
    """Runs are those of the program as it was read, which is what `exec` replays. Proofs are on
    `scope`, in which calls are inlined as far as they can be.
    """

    def __init__(self, program: Program, name: str, request: Request) -> None:
        self.entry, self.request = name, request
        self.is_run = not LANGUAGES[program.language].not_run_because
        self.scope = scope_of(program, name)
        obligations = find_obligations(self.scope, request.sought)
        self.subjects = {each.site: each.subject for each in reversed(obligations)}
        self.testing = Testing(self.scope, obligations, request, as_written(program))
        if has_calls(self.scope) and name in (flat := inlined(program)).module.entries:
            flat = scope_of(flat, name)
            copies = find_obligations(flat, request.sought)
            if {each.site for each in copies} == self.subjects.keys():
                self.scope, obligations = flat, copies
        graphs = self.scope.functions
        obligations = [part for o in obligations for part in parts_of(o, graphs[o.function])]
        self._reasons: dict[Site, str] = {
            each.site: f"{allocator} may return null, though the search takes it to succeed"
            for each in obligations
            if (allocator := asserted_allocation(each, graphs[each.function]))
        }
        # Any other entry may have been called before one that is not `main`.
        if effects := lasting_effects(self.scope if name == "main" else program):
            interference = Interference(self.scope, from_the_start=name != "main")
            reason = f"after {effects[0]}, other code may change globals and memory at any time"
            self._reasons |= {o.site: reason for o in obligations if interference.touches(o)}
            self.scope = interference.program()
            obligations = list(map(interference.obligation, obligations))
        self.cfg, self.size = self.scope.entries[0], size_of(self.scope)
        self.has_calls = has_calls(self.scope)
        self.ledger = Ledger(name, obligations)
        self.first_attempt: Attempt | None = None
        self._relevance = Relevance("overflow" in request.kinds, self.has_calls)
        self._tried: set[Method] = set()
        self.notes: list[str] = []

    @property
    def is_done(self) -> bool:
        is_open = self.ledger.open or (self.is_run and self.testing.open)
        return self.first_attempt is not None and not is_open

    @property
    def is_wanted(self) -> bool:
        """Whether a check is open that counts in full. The others are not worth a long attempt."""
        return any(site.kind in self.request.kinds for site in self.ledger.open)

    @property
    def is_sought(self) -> bool:
        """As `is_wanted`, for the search, which goes on where no proof can be had."""
        sites = (each.site for at_point in self.testing.open.values() for each in at_point)
        return any(site.kind in self.request.kinds for site in sites)

    def first_findings(self) -> Iterator[Finding]:
        """All is unknown, but for what takes no analysis, such as a division by a constant."""
        yield from (
            Finding(self.entry, site, reason=self._reasons.get(site)) for site in self.subjects
        )
        plain = (each for each in self.ledger.obligations() if holds_anywhere(each))
        yield from self._settle(((each, "proved") for each in plain), BY_CONSTANTS)

    def survey(self, points_in_all: int, budget: Budget) -> Iterator[Finding]:
        """The first attempt keeps all variables, so that it can give the warnings too."""
        method = first_method(points_in_all, self.scope.uses_memory)
        self.first_attempt = attempt = Attempt(self.scope, method, budget)
        if not attempt.states(self.cfg.name, self.cfg.entry):
            self.notes.append(
                "No start state satisfies the precondition, so there is no run to check."
            )
        yield from self._behind_overflows(attempt, budget)
        if self.request.domain is None:
            if "overflow" not in self.request.kinds:
                self._tried.add(method)
            yield from self._proved_by(attempt)
            yield from self._still_open(attempt)

    def prove(self, method: Method, budget: Budget, tells: bool = False) -> Iterator[Finding]:
        """If it `tells`, what it finds is quoted for the checks that stay unknown."""
        if self.ledger.open and method not in self._tried:
            self._tried.add(method)
            relevance = self._relevance if method.forgets else None
            attempt = Attempt(self.scope, method, budget, relevance, self._needs_ranges(method))
            yield from self._proved_by(attempt)
            yield from self._still_open(attempt) if tells else ()

    def prove_on_slices(
        self, methods: Sequence[Method], fraction: float, budget: Budget
    ) -> Iterator[Finding]:
        """Tries each of `methods` on each slice that has at most that `fraction` of the points."""
        if self.has_calls:
            return
        slices = self._slicer.slices(self.ledger.obligations(), int(fraction * self.size), budget)
        for method in methods:
            slices = [part for part in slices if part.obligations]
            for index, part in enumerate(slices):
                with suppress(OutOfWork):
                    share = budget.share(min(0.5, 4 / (len(slices) - index)))
                    attempt = Attempt(
                        part.cfg,
                        replace(method, memory=False),
                        share,
                        None,
                        self._needs_ranges(method),
                    )
                    statuses = {
                        each: attempt.status(replace(each, point=part.number[each.point]))
                        for each in part.obligations
                    }
                    part.obligations = [o for o in statuses if statuses[o] == "unknown"]
                    yield from self._settle(statuses.items(), attempt.proof(self.request.explain))

    def prove_by_each(
        self, methods: Iterable[Method], share: float, budget: Budget
    ) -> Iterator[Finding]:
        for method in methods:
            with suppress(OutOfWork):
                yield from self.prove(method, budget.share(share))

    def prove_backward(self, name: str, budget: Budget) -> Iterator[Finding]:
        if has_only_variables(self.cfg):
            domain, proof = domain_named(name), Proof(name, "")
            for each in self.ledger.obligations():
                with suppress(OutOfWork):
                    if not each.is_access and cannot_fail(
                        self.cfg, each, domain, budget.share(0.5)
                    ):
                        yield from self._settle([(each, "proved")], proof)

    def search(self, runs: Callable[[Testing], Iterator[None]]) -> Iterator[Finding]:
        for _ in runs(self.testing) if self.is_run else ():
            yield from self._refuted()

    def steer(self, domain: str, budget: Budget) -> Iterator[Finding]:
        steering = domain_named(domain)
        return self.search(
            lambda testing: DirectedTesting(testing, steering, budget).search(_EDGES_STEERED)
        )

    def follow_the_only_run(self, steps: int, budget: Budget) -> Iterator[Finding]:
        """Where nothing is left open to choose, the one run that there is settles every check."""
        yield from self.search(lambda testing: testing.without_inputs(steps, budget))
        run = self.testing.only_run
        # Outside `main`, earlier calls may have left anything in memory.
        is_open = LANGUAGES[self.scope.language].note_without_main and self.entry != "main"
        if run is not None and self.request.domain is None and not (is_open and run.memory):
            reached = self.testing.sites_reached()
            statuses: list[tuple[Obligation, Status]] = [
                (each, "proved" if each.site in reached else "unreachable")
                for each in self.ledger.obligations()
            ]
            yield from self._settle(statuses, Proof("execution", ""))

    def _behind_overflows(self, attempt: Attempt, budget: Budget) -> Iterator[Finding]:
        """A proof of what no run gets to without overflowing would cover no run."""
        found = [each for cfg in self.scope.functions.values() for each in overflows(attempt, cfg)]
        if not (found and self.ledger.open):
            return
        if sure := {edge: node for edge, node, is_sure in found if is_sure}:
            before, after = reached_without(self.scope, ()), reached_without(self.scope, sure)
            # The statement itself is evaluated, so it is behind its own overflow too.
            graphs = self.scope.functions.values()
            after -= {(g.name, e.source) for g in graphs for e in g.edges if e in sure}
            places = [(o.site, (o.function, o.point)) for o in self.ledger.obligations()]
            sites = {s for s, at in places if at in before} - {s for s, at in places if at in after}
            yield from self._void(sites, f"signed overflow in {next(iter(sure.values()))}")
        if self.is_run and self.ledger.open:
            # Who names the kinds of check has left overflow out, so only an early one counts.
            is_named = not self.request.if_violated
            steps = _STEPS_OF_A_GLANCE if is_named else _STEPS_TO_AN_OVERFLOW
            run = self.testing.overflow_of_every_run(steps, budget)
            yield from self._refuted()
            if run and (behind := self.ledger.open.keys() - self.testing.sites_reached()):
                if is_named and run.steps > steps and "overflow" not in self.request.kinds:
                    self.notes.append(f"Runs end in a {run.message}, before some of the checks.")
                else:
                    yield from self._void(behind, run.message)

    def _void(self, sites: Collection[Site], overflow: str | None) -> Iterator[Finding]:
        others = [site for site in sites if site.kind != "overflow"]
        return self.ledger.leave_unknown(others, f"runs end before it, at a {overflow}")

    def _needs_ranges(self, method: Method) -> bool:
        """They slow relational domains down, and only the checks for overflow gain by them."""
        kinds = {site.kind for site in self.ledger.open}
        return kinds == {"overflow"} or ("overflow" in kinds and "intervals" in method.domain)

    @cached_property
    def _slicer(self) -> Slicer:
        return Slicer(self.cfg)

    def _proved_by(self, attempt: Attempt) -> Iterator[Finding]:
        statuses = ((each, attempt.status(each)) for each in self.ledger.obligations())
        return self._settle(statuses, attempt.proof(self.request.explain))

    def _settle(
        self, statuses: Iterable[tuple[Obligation, Status]], proof: Proof
    ) -> Iterator[Finding]:
        for finding in self.ledger.settle(statuses, proof):
            self.testing.close(finding.site)
            yield finding

    def _refuted(self) -> Iterator[Finding]:
        yield from (self.ledger.refute(*found) for found in self.testing.refuted())
        # What a run fails has no proof, though a better run may yet be found.
        for site, reason in self.testing.doubted().items():
            yield from self.ledger.leave_unknown([site], reason)

    def _still_open(self, attempt: Attempt) -> Iterator[Finding]:
        told = (each for each in self.ledger.open.items() if each[0].kind in self.request.kinds)
        for site, (first, *_) in islice(told, _MOST_TOLD):
            if site not in self._reasons and not first.is_access:
                known = attempt.reached(first)
                yield Finding(self.entry, site, wanted=str(first.wanted), reached=known)
