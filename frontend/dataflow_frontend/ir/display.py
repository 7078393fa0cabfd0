"""How graphs appear in a notebook. The front end knows no renderer, so `dataflow` supplies one."""

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    """`_renderer(thing, form)` gives "html" or "svg", or None for a form that `thing` lacks."""

    _renderer: ClassVar[Callable[[object, str], str | None]] = lambda thing, form: None

    def _repr_html_(self) -> str | None:
        return Displayed._renderer(self, "html")

    def _repr_svg_(self) -> str | None:
        return Displayed._renderer(self, "svg")
