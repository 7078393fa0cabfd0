"""Doing a command's work on each of its files. One bad file does not lose the others."""

import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Annotated

from typer import Option

from dataflow.cli.shared.files import expand_folders, linked_source, protect_inputs
from dataflow.cli.shared.option_groups import ClosedPipe
from dataflow.cli.shared.output import Output, Write
from dataflow.cli.shared.progress import Progress
from dataflow.cli.shared.reading import Reading
from dataflow.cli.shared.tasks import FileOutput, Task, Work
from dataflow.core.errors import UsageError
from dataflow.render.atomic_write import Unfinished
from dataflow.render.formats.registry import Format
from dataflow.render.views.view import View
from dataflow_frontend.source import Source, SourceError


@dataclass(frozen=True)
class Batch:
    """How to spread many files over processes or machines."""

    jobs: Annotated[
        int, Option("--jobs", "-j", metavar="N", min=1, help="Work on this many files at once.")
    ] = 1
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Hand the files to this Dask cluster.")
    ] = None
    timeout: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="The time for each file; for check, 10 by default.",
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.timeout is not None and not self.timeout > 0:
            raise UsageError("--timeout takes a number of seconds above 0")


class _NothingToWrite(Exception):
    """Every file failed, so an output file is left as it was."""


def for_each_file(
    paths: Sequence[str],
    work: Work,
    view: type[View],
    reading: Reading,
    output: Output,
    batch: Batch | None = None,
) -> int:
    """Show the `view` that `work` makes of each program, and give the worst exit status.

    A command with a `batch` takes several programs, and folders too.
    """
    chosen = output.choose(view)
    paths = paths if batch is None else expand_folders(paths, reading.language)
    if not view.may_replace_input:
        protect_inputs(paths, output.path)
    groups = reading.programs_of(paths)
    if len(groups) > 1 and batch is None:
        raise UsageError("this command takes one program; add --link if it has several files")
    if len(groups) > 1 and chosen.separator is None:
        raise UsageError(
            f"the {chosen.name} format holds one program; run the command once for each file"
        )
    task = Task(
        work, reading, chosen.name, replace(output.terminal(), several_files=len(groups) > 1)
    )
    with (
        suppress(_NothingToWrite),
        output.opened(chosen) as write,
        Progress(len(groups), not view.interactive) as progress,
    ):
        report = _Report(chosen, write, progress)
        try:
            _work_through(groups, task, batch, report)
        except BrokenPipeError:
            unchecked = int(progress.done < len(groups))
            raise ClosedPipe(max(report.status, unchecked) if view.is_verdict else 0) from None
        except KeyboardInterrupt:
            if not report.close():
                raise
            raise Unfinished from None
        if not report.close():
            raise _NothingToWrite
    return report.status


def _work_through(
    groups: Sequence[Sequence[str]], task: Task, batch: Batch | None, report: "_Report"
) -> None:
    def sources() -> Iterator[tuple[int, Source]]:
        for number, paths in enumerate(groups):
            try:
                yield number, linked_source(paths, takes_folders=batch is not None)
            except SourceError as error:
                report.add(number, task.failure(error, paths[0]))

    finished: Generator[tuple[int, FileOutput], None, None]
    if batch is not None and batch != Batch():
        from dataflow.cli.shared.workers import in_processes, on_cluster

        if batch.scheduler is None:
            finished = in_processes(task, sources(), batch.jobs, batch.timeout)
        else:
            finished = on_cluster(task, sources(), batch.scheduler, batch.timeout)
    elif len(groups) > 1:
        finished = ((number, task.complete(source)) for number, source in sources())
    else:
        for number, source in sources():
            try:
                report.add(number, task.streamed(source))
            except Exception as error:
                if error is report.write_error:
                    raise
                report.add(number, task.failure(error, source.path))
        return
    with closing(finished):
        for number, outcome in finished:
            report.add(number, outcome)


class _Report:
    """Writes outcomes in the order of their files, whatever the order in which they come."""

    def __init__(self, chosen: Format, write: Write, progress: Progress) -> None:
        self.format, self.write, self.progress = chosen, write, progress
        self.status = 0
        self.write_error: OSError | None = None
        self._waiting: dict[int, FileOutput] = {}
        self._next = 0
        self._has_output = self._has_result = False

    def add(self, number: int, outcome: FileOutput) -> None:
        self._waiting[number] = outcome
        self.progress.done += 1
        while self._next in self._waiting:
            self._emit(self._waiting.pop(self._next))
            self._next += 1

    def close(self) -> bool:
        """Write what still waits, and tell whether any file gave a result."""
        for number in sorted(self._waiting):
            self._emit(self._waiting.pop(number))
        with self.progress.hidden():
            self.write(["" if self._has_output else self.format.opening(), self.format.closing()])
        return self._has_result

    def _emit(self, outcome: FileOutput) -> None:
        self.status = max(self.status, outcome.status)
        chunks = filter(None, outcome.chunks)
        first = next(chunks, None)
        with self.progress.hidden():
            if first is not None:
                lead = self.format.separator or "" if self._has_output else self.format.opening()
                self._has_output = True
                try:
                    self.write(chain([lead, first], chunks))
                except OSError as error:
                    self.write_error = error
                    raise
            for message in outcome.messages:
                print(message, file=sys.stderr)
        self._has_result |= not outcome.failed
