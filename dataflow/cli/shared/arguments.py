"""The arguments that commands share."""

from typing import Annotated

from typer import Argument, Option

from dataflow.core.errors import UsageError

AnalysisName = Annotated[
    str, Argument(metavar="ANALYSIS", help="A name from `dataflow list`, A+B, or file.py:Name.")
]
Files = Annotated[
    list[str], Argument(metavar="FILE", help="Programs or folders; - is standard input.")
]
At = Annotated[
    str | None,
    Option(
        metavar="POINT",
        help="Only this point: a number, a label or exit; f:3 is point 3 of the function f.",
    ),
]
OneProgram = Annotated[
    list[str],
    Argument(metavar="FILE", help="A program; - is standard input. Several files need --link."),
]


def integer(text: str, option: str) -> int:
    try:
        return int(text.replace("−", "-"))
    except ValueError:
        raise UsageError(f"{option} takes whole numbers, and '{text[:40]}' is not one") from None
