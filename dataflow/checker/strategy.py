"""The order of the attempts: from cheap to strong, proofs and searches in turn.

Each has a share of the work that is left for proofs, or for searches, so one that blows up spares
the rest. Those with the share None end by themselves, and only the limit on all work stops them.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

from dataflow.checker.budget import Budget
from dataflow.checker.entry_checker import EntryChecker
from dataflow.checker.ledger import Finding
from dataflow.checker.proofs.attempts import CHEAP, LARGE, Method
from dataflow.checker.proofs.beyond_linear import first_methods, later_methods
from dataflow.checker.proofs.predicates import predicate_sets
from dataflow.checker.report import KINDS
from dataflow.interpreter import DEFAULT_MAX_STEPS
from dataflow_frontend.ir.cfg import CFG

Step: TypeAlias = Callable[[EntryChecker, Budget], Iterator[Finding]]
Purpose: TypeAlias = Literal["proof", "search"]

SHARES: dict[Purpose, float] = {"proof": 0.7, "search": 0.3}
# With fewer branches, partitioning the whole graph is as quick as slicing it.
_BRANCHES_WORTH_SLICING = 8
_CELLS = 16
_MANY_CHECKS = 50
_FEW_VARIABLES, _FEW_POINTS = 12, 100
_STEPS_OF_A_SHORT_RUN = 500_000
# Signs alone can hold x != 0, which is what most divisions need.
_SIGNS = Method("intervals+signs", delay=1)


def _always(entry: EntryChecker) -> bool:
    return True


def _in_full(entry: EntryChecker) -> bool:
    return entry.is_wanted


def _is_small(entry: EntryChecker) -> bool:
    """Whether no single step of a relational domain can take long."""
    is_plain = not entry.has_calls and not entry.cfg.uses_memory
    return is_plain and len(entry.cfg.variables) <= _FEW_VARIABLES and entry.size <= _FEW_POINTS


def _has_many_branches(entry: EntryChecker) -> bool:
    return _in_full(entry) and len(entry.cfg.edges) - entry.cfg.exit + 1 >= _BRANCHES_WORTH_SLICING


def _has_memory(entry: EntryChecker) -> bool:
    return _in_full(entry) and entry.scope.uses_memory


def _needs_no_memory(entry: EntryChecker, kinds: Collection[str] = KINDS) -> bool:
    """Whether a check is open that is on variables alone, though the program has memory."""
    return entry.scope.uses_memory and any(
        each.site.kind in kinds and not (each.is_access or each.needed.loads)
        for each in entry.ledger.obligations()
        if each.site.kind in entry.request.kinds
    )


def _has_plain_division(entry: EntryChecker) -> bool:
    return _needs_no_memory(entry, ["division"])


def _has_many_checks(entry: EntryChecker) -> bool:
    """Then tiny slices go first, since states of the whole are large."""
    return _has_many_branches(entry) and len(entry.ledger.obligations()) >= _MANY_CHECKS


class Stage(NamedTuple):
    purpose: Purpose
    share: float | None
    step: Step
    is_for: Callable[[EntryChecker], bool] = _in_full


def first_stages(entries: Sequence[EntryChecker]) -> list[Stage]:
    """A large program may use up all the time in its survey, so it gets some runs before."""
    points = sum(entry.size for entry in entries)
    return [
        Stage("search", 0.2, _runs(300, 100), lambda entry: entry.size >= LARGE),
        Stage("proof", None, lambda entry, budget: entry.survey(points, budget), _always),
    ]


def cheap_stages(relational: str, chosen: str | None) -> list[Stage]:
    """These keep to a budget by themselves. `chosen` is the user's domain."""
    plain, peeled = _plain_and_peeled(relational)
    proofs = [
        Stage("proof", 0.2, _by(replace(_SIGNS, memory=False)), _has_plain_division),
        Stage(
            "proof",
            0.5,
            _by(Method("intervals", segments=False)),
            lambda entry: entry.scope.uses_memory,
        ),
        Stage("proof", 0.7, _by(CHEAP), _always),
        Stage("proof", 0.5, lambda entry, budget: entry.prove(plain, budget, True), _is_small),
        Stage("proof", 0.2, _by(peeled), _is_small),
    ]
    return [Stage("search", 0.3, _runs(600, 200), _always), *([] if chosen else proofs)]


def _plain_and_peeled(domain: str) -> tuple[Method, Method]:
    return Method(domain, delay=2), Method(domain, delay=4, unroll=1, partition=1, split=True)


def strong_stages(relational: str, chosen: str | None) -> list[Stage]:
    """`relational` names the strongest domain at hand. It steers runs, whichever domain proves."""
    plain, peeled = _plain_and_peeled(chosen or relational)
    deeper = replace(peeled, thresholds=True, partition=2)

    def on(domain: str, method: Method) -> Method:
        return replace(method, domain=chosen or domain)

    with_residues = f"{relational}+congruences"
    in_phases = on(with_residues, replace(plain, split=True))
    on_slices = [peeled, on(with_residues, deeper), replace(peeled, partition=4)]

    def beyond_linear(entry: EntryChecker) -> list[Method]:
        return [] if chosen else first_methods(_graphs(entry))

    def beyond_linear_with_cases(entry: EntryChecker) -> list[Method]:
        return [] if chosen else later_methods(_graphs(entry), relational)

    def by_predicates(entry: EntryChecker) -> list[Method]:
        sets = predicate_sets(_graphs(entry), entry.ledger.obligations())
        return [replace(in_phases, predicates=predicates) for predicates in sets]

    return [
        Stage("proof", 0.7, _on_slices([peeled], 0.05), _has_many_checks),
        Stage("proof", 0.2, _by(replace(plain, memory=False)), _needs_no_memory),
        Stage("proof", 0.5, lambda entry, budget: entry.prove(plain, budget, tells=True), _always),
        Stage("search", 0.2, _runs(3_000, 300), _always),
        # A proof by an invariant is worth more to one who asks for them.
        Stage("search", None, _only_run(3_000), lambda entry: not entry.request.explain),
        Stage("search", None, _only_run(DEFAULT_MAX_STEPS), lambda entry: entry.has_calls),
        Stage("proof", 0.5, _by_each(beyond_linear, 0.6)),
        Stage("search", 0.4, _runs(30_000, 2_000), _always),
        Stage("proof", 0.7, _on_slices([peeled], 0.5), _has_many_branches),
        Stage("proof", 0.2, _by(on(_SIGNS.domain, _SIGNS))),
        Stage("proof", 0.4, _by(peeled)),
        # What a segment holds often depends on a flag, such as whether a search has succeeded.
        Stage("proof", 0.3, _by_each(by_predicates, 0.7), _has_memory),
        # Where no segment helps, each pass of a short loop gives a cell a variable of its own.
        Stage("proof", 0.3, _by(on("octagons", replace(plain, unroll=_CELLS))), _has_memory),
        Stage("proof", 0.2, _by(on("octagons", deeper))),
        Stage("search", None, _only_run(_STEPS_OF_A_SHORT_RUN), _always),
        Stage("proof", 0.3, _by(on(with_residues, replace(peeled, thresholds=True)))),
        Stage("search", 0.6, lambda entry, budget: entry.steer(relational, budget), _always),
        Stage("proof", 0.25, _by(replace(plain, thorough=True))),
        Stage("proof", 0.5, _by_each(beyond_linear_with_cases, 0.4)),
        Stage("search", 1, _runs(300_000, 30_000), lambda entry: entry.is_sought),
        Stage("proof", 0.4, _by_each(by_predicates, 0.3)),
        Stage("proof", 0.25, lambda entry, budget: entry.prove_backward(plain.domain, budget)),
        Stage("proof", 0.25, _by(replace(peeled, thorough=True))),
        Stage("proof", 0.25, _by(on(with_residues, replace(deeper, delay=7, unroll=2)))),
        Stage("proof", 0.25, _by(on(CHEAP.domain, replace(deeper, unroll=2, partition=3)))),
        Stage("proof", 0.25, _by(replace(plain, delay=20, unroll=16))),
        Stage("proof", 0.4, _on_slices(on_slices, 1)),
        Stage("proof", 0.5, _by(replace(plain, delay=6, unroll=1, partition=5))),
        Stage("search", None, _only_run(DEFAULT_MAX_STEPS)),
        Stage("search", None, _longest_run),
    ]


def _by(method: Method) -> Step:
    return lambda entry, budget: entry.prove(method, budget)


def _by_each(methods: Callable[[EntryChecker], list[Method]], share: float) -> Step:
    return lambda entry, budget: entry.prove_by_each(methods(entry), share, budget)


def _graphs(entry: EntryChecker) -> list[CFG]:
    return list(entry.scope.functions.values())


def _only_run(steps: int) -> Step:
    return lambda entry, budget: entry.follow_the_only_run(steps, budget)


def _longest_run(entry: EntryChecker, budget: Budget) -> Iterator[Finding]:
    return entry.search(lambda testing: testing.longest(budget))


def _on_slices(methods: list[Method], fraction: float) -> Step:
    return lambda entry, budget: entry.prove_on_slices(methods, fraction, budget)


def _runs(steps_in_all: int, steps_each: int) -> Step:
    return lambda entry, budget: entry.search(
        lambda testing: testing.at_random(steps_in_all, steps_each, budget)
    )
