"""How objects of the lower layers appear in a notebook, without importing the renderers."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    """Shown by `_renderer(thing, form)`, which the package `dataflow` sets.

    `form` is "html" or "svg", and the answer is None for a form that `thing` does not have.
    """

    _renderer: ClassVar[Callable[[object, str], str | None]] = lambda _thing, _form: None

    def _repr_html_(self) -> str | None:
        return Displayed._renderer(self, "html")

    def _repr_svg_(self) -> str | None:
        return Displayed._renderer(self, "svg")
