"""From the findings of all attempts to the report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from dataflow.checker.budget import OutOfTime, OutOfWork
from dataflow.checker.entry_checker import EntryChecker
from dataflow.checker.ledger import Finding
from dataflow.checker.obligations import Site
from dataflow.checker.report import Check, Counterexample, ProgramWarning, Report, Status
from dataflow.checker.request import DEFAULT_KINDS, Request
from dataflow.checker.sites import find_obligations
from dataflow.interpreter import Interpreter, World
from dataflow.interpreter.stops import at_line
from dataflow_frontend.ir.actions import Action, Call, Print, StorageLive, UnknownEffect
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.program import Program
from dataflow_frontend.languages import LANGUAGES
from dataflow_frontend.reading import as_written

# Where runs from several entries reach one site, the first of these is its status.
_PRECEDENCE: tuple[Status, ...] = ("violated", "unknown", "proved", "unreachable")
_MOST_NAMES = 4
_NO_POLYHEDRA = (
    'Polyhedra are not installed, and may prove more: in a clone, run pip install ".[polyhedra]".'
)


class Findings:
    def __init__(self, program: Program, request: Request, entries: Sequence[EntryChecker]) -> None:
        self.program, self.request, self.entries = program, request, entries
        self._latest: dict[Site, dict[str, Finding]] = {}
        self._troubles: dict[str, None] = {}
        self._warnings: set[ProgramWarning] = set()
        self._has_all_warnings = True
        for entry in entries:
            self.record(entry.first_findings())

    def record(self, findings: Iterable[Finding | str]) -> None:
        """A string tells of trouble."""
        for finding in findings:
            if isinstance(finding, str):
                self._troubles[finding] = None
            else:
                self._latest.setdefault(finding.site, {})[finding.entry] = finding

    def add_warnings(self, warnings: Iterable[ProgramWarning]) -> None:
        try:
            for warning in warnings:
                self._warnings.add(warning)
        except (OutOfWork, OutOfTime):
            self._has_all_warnings = False

    def report(self, has_polyhedra: bool) -> Report:
        subjects = {site: s for entry in self.entries for site, s in entry.subjects.items()}
        worst = [min(self._latest[site].values(), key=_rank) for site in sorted(self._latest)]
        listed = [f for f in worst if f.site.kind in self.request.kinds or f.status == "violated"]
        if any(found.site.kind not in DEFAULT_KINDS for found in listed):
            written = find_obligations(as_written(self.program), self.request.sought)
            subjects |= {o.site: o.subject for o in written if o.site.kind not in DEFAULT_KINDS}
        checks = [
            Check(
                found.site.kind,
                *found.site.position,
                _text_of(subjects.get(found.site)),
                found.status,
                found.proof,
                self._as_written(found),
                found.wanted,
                found.reached,
                found.reason,
            )
            for found in listed
        ]
        unlisted = [found for found in worst if found.site.kind not in self.request.kinds]
        notes = list(self._notes(checks, unlisted, has_polyhedra))
        return Report(checks, sorted(self._warnings), notes, len(unlisted))

    def _as_written(self, found: Finding) -> Counterexample | None:
        """Inlining renames variables, so a fault in memory is described by a run without it."""
        example, written = found.counterexample, as_written(self.program)
        if example is None or found.site.kind in DEFAULT_KINDS or written is self.program:
            return example
        interpreter = Interpreter(written, written.functions[example.function])
        run = interpreter.run(World(example.inputs), example.initial, 4 * example.steps + 100)
        fault, (position, kind, _) = run.fault, found.site
        if fault and fault.kind == kind and fault.position and fault.position.line == position.line:
            return replace(example, message=run.message or "")
        return example

    def _notes(
        self, checks: list[Check], accesses: list[Finding], has_polyhedra: bool
    ) -> Iterator[str]:
        program, statuses = self.program, {check.status for check in checks}
        covers_overflow = "overflow" in self.request.kinds
        yield from (
            note for note in program.caveats if not (covers_overflow and "overflow" in note)
        )
        if never_called := self._never_called():
            yield f"No run calls {_some(never_called)}; --function checks a function by itself."
        yield from dict.fromkeys(note for entry in self.entries for note in entry.notes)
        examples = (check.counterexample for check in checks)
        if any(example and example.function != "main" for example in examples):
            yield from filter(None, [LANGUAGES[program.language].note_without_main])
        if unknown := sum(found.status == "unknown" for found in accesses):
            yield (
                f"Of {len(accesses)} checks of accesses to memory, {unknown} stayed unknown, which "
                "changes no verdict; --checks bounds,pointer tries harder and lists them."
            )
            if doubted := next((found for found in accesses if found.reason), None):
                yield f"The one {at_line(doubted.site.position)} is unknown, as {doubted.reason}."
        elif accesses and not checks:
            yield "Every access to memory is proved to be within a live object."
        obstacles = (entry.testing.obstacle for entry in self.entries)
        if (unknown or "unknown" in statuses) and (run := next(filter(None, obstacles), None)):
            cause = (run.message or "").removesuffix(", so the run cannot go on")
            where = at_line(run.last.position)
            yield f"Some runs stop {where}, so the search may miss faults behind it: {cause}."
        if "unknown" in statuses:
            yield from self._troubles
            if unmodelled := self._unmodelled():
                yield f"The effects of {_some(unmodelled)} are not known."
            if not has_polyhedra:
                yield _NO_POLYHEDRA
        if not self._has_all_warnings:
            yield "The search for warnings was cut short; a larger --timeout may show more."

    def _never_called(self) -> list[str]:
        """The functions that have checks of their own, and that no entry leads to."""
        reached = {name for entry in self.entries for name in entry.testing.scope.functions}
        others = {n: cfg for n, cfg in self.program.functions.items() if n not in reached}
        if self.request.entry or not others:
            return []
        found = find_obligations(replace(self.program, functions=others), self.request.kinds)
        return list(dict.fromkeys(o.function for o in found if o.site not in self._latest))

    def _unmodelled(self) -> list[str]:
        graphs = (cfg for entry in self.entries for cfg in entry.scope.functions.values())
        actions = (edge.action for cfg in graphs for edge in cfg.edges)
        names = (a.function for a in actions if type(a) is Call or isinstance(a, UnknownEffect))
        return list(dict.fromkeys(names))


def _text_of(subject: Expr | Action | None) -> str:
    if isinstance(subject, StorageLive):
        return f"the length of {subject.name}"
    call = subject.call if isinstance(subject, Print) else subject
    return f"the call of {call.function}" if isinstance(call, Call) else str(subject or "")


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
    return ", ".join(names[:_MOST_NAMES]) + more


def _rank(finding: Finding) -> tuple[int, int]:
    """The worst status first, and of proofs the one that took the most options."""
    return _PRECEDENCE.index(finding.status), -len(finding.proof.options if finding.proof else "")
