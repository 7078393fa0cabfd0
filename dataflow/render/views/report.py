"""What `check` gives a library user, who has no command line to replay a run with."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from dataflow.checker.report import Check, Report
from dataflow.render.document import Block, Paragraph, Table, Toned
from dataflow.render.views.parts.findings import toned
from dataflow.render.views.view import View
from dataflow_frontend.source import line_name


@dataclass
class ReportView(View):
    what = "a report"
    report: Report

    def document(self) -> Iterator[Block]:
        report = self.report
        verdict = report.verdict if report.checks else f"{report.verdict}: nothing to check"
        yield Paragraph(toned(verdict, report.verdict))
        if report.checks:
            yield Table(["line", "kind", "check", "status", "why"], map(_row, report.checks))
        if report.warnings:
            yield Table(["line", "warning"], ([str(w.line), w.message] for w in report.warnings))
        yield from (Paragraph(Toned(note, "quiet")) for note in report.notes)


def _row(check: Check) -> list[str]:
    status = toned(check.status, check.status)
    return [str(check.line), check.kind, check.text, status, _why(check)]


def _why(check: Check) -> str:
    if (run := check.counterexample) is not None:
        given = [f"{name} = {value}" for name, value in run.initial.items()]
        given += [f"the inputs {' '.join(map(str, run.inputs))}"] * bool(run.inputs)
        return f"fails for {', '.join(given)}" if given else "fails in every run"
    if (proof := check.proof) is None:
        return ""
    invariants = (f"{line_name(each.line)}: {each.condition}" for each in proof.invariants)
    return "; ".join([f"by {proof.domain}", *invariants])
