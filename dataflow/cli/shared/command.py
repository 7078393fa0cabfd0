"""Commands that convert only the values that need it.

typer converts with pydantic, whose import takes as long as all the rest of a short run. Texts and
defaults are fine as they are.
"""

from functools import partial
from typing import Any, get_args

from typer.core import TyperGroup

from dataflow.cli.shared.help import GroupedHelp

_TEXTS = (str, str | None, list[str], list[str] | None)
_FOLLOW_CALLS = ("check", "exec", "optimize")


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> Any:
        return _unconverted(super().get_params(ctx), {})


class Command(GroupedHelp):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if self.name in _FOLLOW_CALLS and any(w.partition("=")[0] == "--calls" for w in args):
            ctx.fail(f"{self.name} follows calls in its own way, so it has no --calls")
        return super().parse_args(ctx, args)

    def get_params(self, ctx: Any) -> Any:
        return _unconverted(super().get_params(ctx), self.callback.__annotations__)


def _unconverted(parameters: list[Any], annotations: dict[str, Any]) -> list[Any]:
    for parameter in parameters:
        is_text = any(each in _TEXTS for each in get_args(annotations.get(parameter.name))[:1])
        parameter.process_value = partial(_processed, parameter, is_text)
    return parameters


def _processed(parameter: Any, is_text: bool, ctx: Any, value: Any) -> Any:
    if is_text and value and isinstance(value, str | tuple | list):
        return value
    if value is parameter.default and not parameter.required:
        return () if parameter.multiple or parameter.nargs == -1 else value
    return type(parameter).process_value(parameter, ctx, value)
