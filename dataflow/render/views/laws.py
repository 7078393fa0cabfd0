"""How the laws fared, with the counterexamples."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from dataflow.domains.values.domain import OPERATORS
from dataflow.laws.report import LawOutcome, LawReport
from dataflow.render.document import Block, Heading, Listing, Paragraph, Table, Tone, Toned, counted
from dataflow.render.views.view import View

_TONES: dict[str, Tone] = {"broken": "bad", "finding": "marked", "suspected": "marked"}
_FOR_TESTS = "bounds and between, or refine"
_METHODS = OPERATORS | {"neg": "negate"}


class LawsView(View):
    """The verdict comes first. Unless shown `in_full`, the laws that held are only counted."""

    what = "a check of laws"

    def __init__(self, report: LawReport, in_full: bool = False) -> None:
        self.report, self.in_full = report, in_full
        self.status = 0 if report else 1
        # A property of an operator is named after both, as in "best +".
        self.laws = [outcome for outcome in report.outcomes if " " not in outcome.law]
        self.properties = [outcome for outcome in report.outcomes if " " in outcome.law]

    def document(self) -> Iterator[Block]:
        yield Paragraph(self._summary())
        if self.in_full:
            yield Heading(f"Laws of {self.report.subject}")
            rows = [(o.law, o.statement, _verdict(o)) for o in self.laws]
            yield Table(["law", "statement", "result"], rows)
        else:
            yield Paragraph(self._tally())
        for outcome in sorted(self.laws, key=lambda outcome: outcome.status != "broken"):
            if outcome.counterexample and (
                self.in_full or outcome.status == "broken" or outcome is self._finding_shown
            ):
                word = "Broken" if outcome.status == "broken" else "Finding, not a fault"
                yield Heading(f"{word}: {outcome.law}, {outcome.statement}")
                yield Listing([f"  {line}" for line in outcome.counterexample])
        if self.properties:
            yield from (_operators if self.in_full else _operators_in_short)(self.properties)
        if advice := _advice(self.properties):
            yield Table(["for precision, define", "because"], advice, aside=True, narrow=True)

    @property
    def _finding_shown(self) -> LawOutcome | None:
        findings = [outcome for outcome in self.laws if outcome.counterexample]
        telling = [outcome for outcome in findings if outcome.law == "distributive"] or findings
        return telling[0] if telling and self.report else None

    def _tally(self) -> str:
        held = [outcome for outcome in self.laws if outcome.status == "no-counterexample"]
        cases = counted(sum(outcome.cases for outcome in held), "case")
        laws = f"{counted(len(held), 'law')} of {self.report.subject}"
        parts = [f"{laws} had no counterexample in {cases}"]
        for words, statuses in (
            ("Does not hold, and need not", ("finding", "suspected")),
            ("Not tried", ("not-tried",)),
        ):
            if names := [outcome.law for outcome in self.laws if outcome.status in statuses]:
                parts.append(f"{words}: {', '.join(names)}")
        return f"{'. '.join(parts)}. --all lists every law."

    def _summary(self) -> Toned:
        names = [outcome.law for outcome in self.report.broken]
        seed = f"(seed {self.report.seed})"
        if names:
            return Toned(f"{counted(len(names), 'broken law')}: {', '.join(names)} {seed}.", "bad")
        return Toned(f"No broken law was found {seed}.", "good")

    def json(self) -> dict[str, Any]:
        laws = [
            {
                "law": outcome.law,
                "statement": outcome.statement,
                "status": outcome.status,
                "cases": outcome.cases,
                "counterexample": list(outcome.counterexample) or None,
            }
            for outcome in self.report.outcomes
        ]
        advice = [{"method": method, "because": why} for method, why in _advice(self.properties)]
        report = self.report
        return {
            "analysis": report.subject,
            "seed": report.seed,
            "ok": bool(report),
            "laws": laws,
            "advice": advice,
        }


def _verdict(outcome: LawOutcome) -> Toned:
    return Toned(outcome.verdict, _TONES.get(outcome.status, "plain"))


def _operators(outcomes: Sequence[LawOutcome]) -> Iterator[Block]:
    rows: dict[str, list[str]] = {}
    columns: dict[str, str] = {}
    examples = []
    for outcome in outcomes:
        name, operator = outcome.law.split()
        columns[name] = f"{name}: {outcome.statement}"
        rows.setdefault(operator, [operator]).append(_verdict(outcome))
        examples += [(operator, name, line) for line in outcome.counterexample]
    yield Heading("Precision of the operators")
    yield Table(["f", *columns.values()], list(rows.values()))
    if examples:
        yield Table(["f", "is not", "because"], examples)


def _operators_in_short(outcomes: Sequence[LawOutcome]) -> Iterator[Block]:
    rows: dict[str, tuple[list[str], list[str]]] = {}
    for outcome in outcomes:
        name, operator = outcome.law.split()
        held, failed = rows.setdefault(name, ([], []))
        if outcome.status == "no-counterexample":
            held.append(operator)
        elif outcome.counterexample:
            failed.append(operator + "?" * (outcome.status == "suspected"))
    columns = ["property", "no counterexample for", "fails for (with ?, seems to)"]
    yield Table(columns, [[name, *map(" ".join, both)] for name, both in rows.items()])


def _advice(outcomes: Sequence[LawOutcome]) -> list[tuple[str, str]]:
    """The method behind each operator that is not the best one, with one example."""
    examples: dict[str, str] = {}
    for outcome in outcomes:
        name, operator = outcome.law.split()
        if name == "best" and outcome.counterexample:
            example = outcome.counterexample[0].partition(" holds every result")[0] + " would do"
            method = _METHODS.get(operator, _FOR_TESTS)
            dead = "; so tests leave dead branches reachable" * (method == _FOR_TESTS)
            examples.setdefault(method, example + dead)
    return list(examples.items())
