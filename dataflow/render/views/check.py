"""The checker's report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Literal

from dataflow.checker.report import Check, Counterexample, Report
from dataflow.interpreter import DEFAULT_MAX_STEPS
from dataflow.render.document import Block, Heading, Listing, Paragraph, Table, Toned, counted
from dataflow.render.formats.fingerprints import LineHashes
from dataflow.render.formats.sarif import SarifResult
from dataflow.render.shell import command_line
from dataflow.render.views.parts.findings import details_of, end_of, is_plain, message_of, toned
from dataflow.render.views.parts.graph_json import position_json, with_path
from dataflow.render.views.view import View
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.statements import Origin
from dataflow_frontend.reading import as_written
from dataflow_frontend.source import Position, line_name, printable

_LEVELS: dict[str, Literal["none", "warning", "error"]] = {
    "violated": "error",
    "unknown": "warning",
}
_MOST_SINGLE_INPUTS = 6


@dataclass
class CheckView(View):
    """`reading` has the options that `exec` needs to read the program as it was checked.

    `quiet` leaves out all but open and failed checks. `echo` repeats the verdict on standard error.
    """

    what = "a report"
    is_verdict = True
    program: Program
    report: Report
    reading: Sequence[str] = ()
    explain: bool = False
    quiet: bool = False
    echo: bool = False

    def __post_init__(self) -> None:
        self.status = int(self.report.verdict != "safe")
        if self.echo:
            self.messages = [printable(f"{self.program.source.path}: {self._summary()}")]

    def terminal_document(self) -> Iterator[Block]:
        yield Listing(self._lines())

    def document(self) -> Iterator[Block]:
        yield Heading(f"check of {self.program.source.path}")
        rows = (
            [
                *map(str, found.position or ("", "")),
                found.rule,
                found.status or "warning",
                found.message,
            ]
            for found in sorted(self._results(), key=lambda found: found.position or ())
        )
        yield Table(["line", "column", "kind", "status", "message"], rows)
        if self.explain:
            yield Listing(self._invariants())
        yield from map(Paragraph, [self._summary(), *self.report.notes])

    def json(self) -> dict[str, Any]:
        report = self.report
        return {
            "path": self.program.source.path,
            "verdict": report.verdict,
            "checks": map(with_path, map(self._check_json, report.checks)),
            "warnings": map(with_path, [*map(asdict, report.warnings), *self._source_warnings()]),
            "notes": report.notes,
        }

    def findings(self) -> Iterator[SarifResult]:
        source = self.program.source
        hashes = LineHashes(source.lines)
        for found in self._results():
            start = found.position or Position(1, 1)
            origin = self._statements.get(start)
            end = (origin and origin.end) or end_of(source, start, is_statement=origin is not None)
            path = source.path_at(start)
            # Of another file, only the line itself is at hand.
            own = path == source.path
            line_hash = (
                hashes.of(start.line) if own else LineHashes([source.line_at(start) or ""]).of(1)
            )
            yield replace(found, path=path, position=start, end=end, line_hash=line_hash)

    def _results(self) -> Iterator[SarifResult]:
        path = self.program.source.path
        for check in self.report.checks:
            message = "; ".join([self._message(check), *details_of(check, path)])
            if check.counterexample is not None:
                message += f"; replay with: {self._replay(check.counterexample)}"
            if check.status == "unknown":
                message = " ".join([f"{message}.", *self.report.notes])
            level = _LEVELS.get(check.status, "none")
            yield SarifResult(
                check.kind, level, message, path, Position(check.line, check.column), check.status
            )
        for warning in self.report.warnings:
            yield SarifResult(
                warning.kind,
                "warning",
                warning.message,
                path,
                Position(warning.line, warning.column),
            )
        for place, text in self.program.source_warnings:
            yield SarifResult("source", "warning", text, path, place)

    def _source_warnings(self) -> Iterator[dict[str, Any]]:
        for place, text in self.program.source_warnings:
            if place is not None:
                yield position_json(place) | {"kind": "source", "message": text}

    def _lines(self) -> Iterator[str]:
        report, source = self.report, self.program.source
        entries: list[tuple[Position, str, str, Check | None]] = [
            *((Position(w.line, w.column), "warning", w.message, None) for w in report.warnings),
            *((Position(c.line, c.column), c.status, self._message(c), c) for c in report.checks),
        ]
        for position, severity, message, check in sorted(entries, key=lambda entry: entry[0]):
            if (self.quiet and severity not in _LEVELS) or (check and is_plain(check)):
                continue
            heading, *excerpt = source.diagnostic(severity, message, position).split("\n")
            yield toned(heading, severity)
            yield from excerpt
            details = details_of(check, source.path) if check else ()
            yield from (f"  {printable(line)}" for line in details)
            if check is not None and check.counterexample is not None:
                yield f"  replay: {self._replay(check.counterexample)}"
        if self.explain:
            yield from self._invariants()
        yield toned(f"{source.path}: {self._summary()}", report.verdict)
        yield from (Toned(f"  note: {note}", "quiet") for note in report.notes)

    @cached_property
    def _statements(self) -> dict[Position | None, Origin]:
        """The last point of a statement stands for it, after those of the calls that it holds."""
        graphs = as_written(self.program).functions.values()
        return {at.position: at.origin for cfg in graphs for at in cfg.program_points}

    def _message(self, check: Check) -> str:
        origin = self._statements.get(Position(check.line, check.column), Origin())
        return message_of(check, origin, self.program.source)

    def _invariants(self) -> Iterator[str]:
        for proof in dict.fromkeys(check.proof for check in self.report.checks):
            if proof is not None and proof.options:
                yield f"Loop invariants from {proof.domain} {proof.options}".rstrip() + ":"
                yield from (f"  {line_name(i.line)}: {i.condition}" for i in proof.invariants)
                if not proof.invariants:
                    yield "  none, as there is no loop"

    def _summary(self) -> str:
        checks = self.report.checks
        if not checks and self.report._unlisted:
            return "no assertion or division to check, and no fault in memory was found"
        if not checks:
            return "nothing to check"
        counts = Counter(check.status for check in checks)
        parts = ", ".join(f"{number} {status}" for status, number in sorted(counts.items()))
        return f"{self.report.verdict}: of {counted(len(checks), 'check')}, {parts}"

    def _replay(self, example: Counterexample) -> str:
        path = self.program.source.path
        words = ["dataflow", "exec", f"./{path}" if path != "-" and path[0] == "-" else path]
        words += self.reading
        is_one_of_many = len(self.program.module.entries or self.program.functions) > 1
        if (
            is_one_of_many or example.function != self.program.main.name
        ) and "--function" not in words:
            words += ["--function", example.function]
        for name, value in example.initial.items():
            words += ["--set", f"{name}={value}"]
        if example.steps >= DEFAULT_MAX_STEPS:
            words += ["--max-steps", str(example.steps + 1)]
        inputs = list(map(str, example.inputs))
        for text in inputs if len(inputs) <= _MOST_SINGLE_INPUTS else [",".join(inputs)]:
            words += ["--input", text]
        return command_line(words)

    def _check_json(self, check: Check) -> dict[str, Any]:
        fields: dict[str, Any] = {
            name: getattr(check, name) for name in ("kind", "line", "column", "status", "text")
        }
        if check.proof is not None:
            fields |= {"domain": check.proof.domain, "options": check.proof.options}
            if self.explain:
                fields["invariants"] = [with_path(asdict(each)) for each in check.proof.invariants]
        if (example := check.counterexample) is not None:
            fields["counterexample"] = {
                "initial": example.initial,
                "inputs": example.inputs,
                "calls": [with_path(asdict(call)) for call in example.calls],
                "message": example.message,
            }
            fields["replay"] = self._replay(example)
        if check.wanted is not None:
            fields |= {"wanted": check.wanted, "reached": check.reached}
        if check.reason is not None:
            fields["reason"] = check.reason
        return fields
