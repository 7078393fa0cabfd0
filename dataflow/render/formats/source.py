"""The `source` format: the program with a comment for each point."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from dataflow.render.listing import listed_files
from dataflow_frontend.imp.printer import print_module
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program
from dataflow_frontend.languages import LANGUAGES
from dataflow_frontend.source import printable


def write_annotated(program: Program, notes: Mapping[CFG, Mapping[int, str]]) -> Iterator[str]:
    """The user's own text, with each note above the line of its statement.

    IMP with several statements on a line is printed anew, so that each note has its own place.
    """
    language = LANGUAGES[program.language]
    marker = language.comment
    above: dict[int, list[str]] = {}
    last = []
    for cfg, texts in notes.items():
        for point, text in texts.items():
            position = cfg.position(point)
            if position is not None:
                # An inlined point stands in the text of another function than its own.
                name = f"{cfg.name}:{point}" if cfg.at(point).origin.calls else point
                above.setdefault(position.line, []).append(printable(f"{marker} {name}: {text}"))
            else:
                which = f"exit of {cfg.name}" if len(notes) > 1 else "exit"
                last.append(printable(f"{marker} {point} ({which}): {text}") + "\n")
    if language.is_printable and any(len(comments) > 1 for comments in above.values()):
        comments = {
            statement: f"{point}: {printable(text)}"
            for cfg, texts in notes.items()
            for point, text in texts.items()
            if (statement := cfg.statement(point)) is not None
        }
        yield print_module(program.module, comments.get)
    else:
        for path, lines in listed_files(program.source, above):
            if path != program.source.path:
                yield printable(f"{marker} in {path}") + "\n"
            for number, line in lines.items():
                indent = line[: len(line) - len(line.lstrip())]
                yield from (f"{indent}{comment}\n" for comment in above.get(number, ()))
                yield "\t".join(map(printable, line.split("\t"))) + "\n"
    yield from last
