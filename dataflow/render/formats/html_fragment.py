"""A document as a fragment of HTML, for notebooks and for the page."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from dataflow.render.document import (
    Block,
    Heading,
    Listing,
    Paragraph,
    Table,
    marked_facts,
    measure,
    tone_of,
    whole_of,
)
from dataflow.render.facts import pieces
from dataflow_frontend.source import printable

# Inline, and readable on any ground, since a notebook has its own style sheet and theme.
_STYLES = {
    "quiet": "opacity:.65;",
    "marked": "background:rgba(245,158,11,.22);",
    "good": "background:rgba(34,197,94,.18);",
    "bad": "background:rgba(239,68,68,.2);",
}
_NEVER_WRAPPED = 24


def escape(text: str) -> str:
    return html.escape(printable(text))


def write_fragment(blocks: Iterable[Block], most_rows: int | None = None) -> str:
    # The classes keep a notebook from reading `$…$` in a name as mathematics.
    body = "".join(piece for block in blocks for piece in _block(block, most_rows))
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}</div>\n'


def _block(block: Block, most_rows: int | None) -> Iterator[str]:
    match block:
        case Heading(text):
            yield f"<h4>{escape(text)}</h4>\n"
        case Paragraph(text):
            yield f'<p style="{_STYLES.get(tone_of(text), "")}">{escape(text)}</p>\n'
        case Listing(lines):
            yield "<pre>" + "\n".join(map(escape, lines)) + "</pre>\n"
        case Table():
            rows, _, numeric = measure(block, most_rows)
            yield f"<table>\n<thead>{_row('th', block.columns, numeric)}</thead>\n<tbody>\n"
            yield from (_row("td", row, numeric) for row in islice(rows, most_rows))
            yield "</tbody></table>\n"
            if next(rows, None) is not None:
                yield f"<p>Only the first {most_rows} rows are shown.</p>\n"


def _row(tag: str, cells: Sequence[str], numeric: Sequence[bool]) -> str:
    def written(cell: str, right: bool) -> str:
        style = f"{_STYLES.get(tone_of(cell), '')}text-align:{'right' if right else 'left'}"
        title = "" if whole_of(cell) == cell else f' title="{escape(whole_of(cell))}"'
        return f'<{tag} style="{style}"{title}>{_facts(cell)}</{tag}>'

    return f"<tr>{''.join(map(written, cells, numeric))}</tr>\n"


def _facts(cell: str) -> str:
    """A line may end between facts, but not inside one."""
    marked = marked_facts(cell)
    if not marked and len(cell) <= _NEVER_WRAPPED:
        return escape(cell)
    span = '<span style="display:inline-block;{}">{}</span>'
    return "".join(
        span.format(_STYLES["marked"] * (piece in marked), escape(piece))
        if place % 2
        else escape(piece)
        for place, piece in enumerate(pieces(cell))
    )
