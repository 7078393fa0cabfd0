"""The work on one file, in a form that can be done here or sent elsewhere."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from dataflow.cli.shared.failures import as_source_error
from dataflow.cli.shared.option_groups import BAD_USAGE
from dataflow.cli.shared.reading import Reading
from dataflow.render.formats.registry import FORMATS, Chunks, render
from dataflow.render.formats.text import Terminal
from dataflow.render.views.view import View
from dataflow_frontend.ir.program import Program
from dataflow_frontend.source import Source, SourceError

# A module-level function, or a `functools.partial` of one, so that it can be sent to a worker.
Work: TypeAlias = Callable[[Program], View]


@dataclass(eq=False, repr=False)
class FileOutput:
    """What to write for one file, what to tell on standard error, and the exit status."""

    chunks: Chunks
    messages: list[str] = field(default_factory=list)
    status: int = 0
    failed: bool = False


class Task(NamedTuple):
    work: Work
    reading: Reading
    format: str
    terminal: Terminal

    def streamed(self, source: Source) -> FileOutput:
        """The chunks are made as they are asked for, which may still raise."""
        program = self.reading.read(source)
        view = self.work(program)
        chunks = render(view, self.format, self.terminal)
        return FileOutput(chunks, [*program.warnings, *view.messages], view.status)

    def complete(self, source: Source) -> FileOutput:
        try:
            outcome = self.streamed(source)
            outcome.chunks = list(outcome.chunks)
        except Exception as error:
            return self.failure(error, source.path)
        return outcome

    def failure(self, error: Exception, path: str) -> FileOutput:
        located = as_source_error(error, path)
        reported = located
        if located.path != path:
            # The fault lies in a plug-in or an option, but a report has one entry for each file.
            reported = SourceError(str(located).partition("\n")[0], path)
        return FileOutput(
            list(FORMATS[self.format].write_error(reported)), [str(located)], BAD_USAGE, True
        )
