"""Where output goes, and in which format."""

import errno
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Annotated, TypeAlias

from typer import Option

from dataflow.core.errors import UsageError
from dataflow.render.atomic_write import replacing
from dataflow.render.formats.registry import (
    FORMATS,
    Chunks,
    Format,
    checked_format,
    format_by_ending,
    formats_of,
    render_whole,
)
from dataflow.render.formats.text import Terminal
from dataflow.render.views.view import View
from dataflow_frontend.source import SourceError

Write: TypeAlias = Callable[[Chunks], None]

# Any other ending gets the default format, but a table in one of these would be a surprise.
_NOT_OURS = re.compile(r"\.(jpe?g|gif|webp|bmp|tiff?|e?ps|docx?|xlsx?|od[st]|xml|ya?ml|tsv)")


def _piped(operation: Callable[..., object], *data: bytes) -> None:
    """Windows calls a pipe without a reader an invalid argument."""
    try:
        operation(*data)
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError from None
        raise


@dataclass(frozen=True, eq=False, repr=False)
class Output:
    """Where the output goes, and in which form."""

    format: Annotated[
        str | None,
        Option("--format", "-f", metavar="FORMAT", help="One of the formats listed above."),
    ] = None
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="PATH",
            help="Write to this file; its ending picks the format.",
        ),
    ] = None

    @property
    def path(self) -> str | None:
        return None if self.output == "-" else self.output

    def choose(self, view: type[View]) -> Format:
        ending = os.path.splitext(self.path or "")[1].lower()
        by_ending = format_by_ending(self.path or "")
        name = checked_format(self.format or by_ending or view.default_format, view)
        if self.format is None and _NOT_OURS.fullmatch(ending):
            raise UsageError(
                f"there is no format for {ending} files; choose from {', '.join(formats_of(view))}"
            )
        if FORMATS[name].binary and self.path is None and sys.stdout.isatty():
            raise UsageError(f"a {name} cannot be shown in a terminal; add -o picture.{name}")
        return FORMATS[name]

    def terminal(self) -> Terminal:
        if self.path is not None or not sys.stdout.isatty():
            return Terminal()
        plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        if sys.platform == "win32" and not plain:
            os.system("")  # leaves the console obeying colour codes
        return Terminal(shutil.get_terminal_size().columns, colour=not plain)

    def show(self, view: View) -> int:
        """Write a view that belongs to no input file, and give its exit status."""
        chosen = self.choose(type(view))
        for message in view.messages:
            print(message, file=sys.stderr)
        with self.opened(chosen) as write:
            write(render_whole(view, chosen.name, self.terminal()))
        return view.status

    @contextmanager
    def opened(self, chosen: Format) -> Iterator[Write]:
        """A file takes the place of the old one only when the block ends without an error."""
        try:
            with replacing(self.path) if self.path else nullcontext(sys.stdout.buffer) as stream:

                def write(chunks: Chunks) -> None:
                    for chunk in chunks:
                        if isinstance(chunk, str):
                            chunk = chunk.encode("utf-8", "backslashreplace")
                        _piped(stream.write, chunk)
                    _piped(stream.flush)

                if self.path:
                    stream.write(chosen.signature)
                yield write
        except BrokenPipeError:
            raise
        except OSError as error:
            raise SourceError(f"cannot write: {error.strerror}", self.path or "<stdout>") from None
