"""What a notebook shows: small graphs and lattices as pictures, the rest as tables."""

from __future__ import annotations

import html
from dataclasses import dataclass
from typing import Any, Unpack

from dataflow.core.errors import UsageError, unknown_name
from dataflow.core.lattice import Lattice
from dataflow.render.export import ShowOptions, exported, view_of
from dataflow.render.formats.html_fragment import write_fragment
from dataflow.render.formats.pictures import can_draw, inline_svg
from dataflow.render.formats.registry import checked_format

MAX_POINTS_DRAWN = 200
MAX_ELEMENTS_DRAWN = 128
MAX_ROWS = 200

_FORMATS = ("table", "svg", "html")


@dataclass(frozen=True, repr=False)
class Shown:
    """`view` in a format. Outside a notebook, and without Graphviz, it is a table."""

    view: Any
    format: str
    height: int = 0

    def _repr_html_(self) -> str | None:
        if self.format == "table" or not can_draw():
            return write_fragment(self.view.document(), MAX_ROWS)
        if self.format == "svg":
            return None
        # A frame keeps the page's style, ids and keys apart from the notebook's.
        page = html.escape(str(exported(self.view, "html")))
        return (
            f'<iframe title="dataflow" sandbox="allow-scripts" srcdoc="{page}" '
            f'style="width:100%;height:{self.height}px;border:0"></iframe>'
        )

    def _repr_svg_(self) -> str | None:
        return inline_svg(self.view.drawings()) if self.format == "svg" and can_draw() else None

    def __repr__(self) -> str:
        return str(exported(self.view, "table")).rstrip("\n")


def show(
    thing: object, format: str = "table", *, height: int = 640, **options: Unpack[ShowOptions]
) -> Shown:
    """`thing` for a notebook: as a "table", an "svg", or the "html" page, `height` pixels high.

    The options are those of `export`.
    """
    if format not in _FORMATS:
        raise unknown_name("format for a notebook", format, _FORMATS)
    view = view_of(thing, **options)
    return Shown(view, checked_format(format, type(view)), int(height))


def display(thing: object, form: str) -> str | None:
    try:
        view = view_of(thing)
    except UsageError:
        if isinstance(thing, Lattice):
            return None  # Its elements are not known, so it is left to `repr`.
        raise
    most = MAX_ELEMENTS_DRAWN if isinstance(thing, Lattice) else MAX_POINTS_DRAWN
    is_drawn = view.shown_as_picture and sum(len(d.nodes) for d in view.drawings()) <= most
    shown = Shown(view, "svg" if is_drawn else "table")
    return shown._repr_svg_() if form == "svg" else shown._repr_html_()
