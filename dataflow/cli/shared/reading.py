"""The options that say how a program is read, and which of its graphs are wanted."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Annotated

from typer import Option

from dataflow import api
from dataflow.core.errors import unknown_name
from dataflow.interprocedural.solving import (
    check_calls,
    program_for,
    way_of_calls,
)
from dataflow.structure.point_names import find_function, find_points
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program
from dataflow_frontend.languages import LANGUAGES
from dataflow_frontend.settings import ReadSettings
from dataflow_frontend.source import Linked, Source

_C = "How to read C"


@dataclass(frozen=True, eq=False, repr=False)
class Reading:
    """How to read a program, and what holds at its two ends."""

    language: Annotated[
        str | None,
        Option(metavar="imp|c|bril", help="The language, if the file's ending does not tell."),
    ] = None
    function: Annotated[str | None, Option(metavar="NAME", help="Only this function.")] = None
    assume: Annotated[str | None, Option(metavar="EXPR", help="A precondition.")] = None
    initial: Annotated[
        str, Option(metavar="any|zero", help="What variables hold before they are assigned.")
    ] = "any"
    live_out: Annotated[
        str | None, Option(metavar="x,y|all", help="The variables that are needed after the exit.")
    ] = None
    include_dirs: Annotated[
        list[str] | None,
        Option(
            "--include-dir", "-I", metavar="DIR", help="Look for headers here.", rich_help_panel=_C
        ),
    ] = None
    defines: Annotated[
        list[str] | None,
        Option(
            "--define", "-D", metavar="NAME[=VALUE]", help="Define a macro.", rich_help_panel=_C
        ),
    ] = None
    compile_commands: Annotated[
        str | None,
        Option(
            "--compile-commands",
            "-p",
            metavar="PATH",
            help="Take each file's -I and -D from this compile_commands.json, or its folder.",
            rich_help_panel=_C,
        ),
    ] = None
    link: Annotated[
        bool, Option("--link", help="Make one program of all the files.", rich_help_panel=_C)
    ] = False
    original_lines: Annotated[
        bool,
        Option(
            "--original-lines",
            help="Show the files and lines that a .i file came from.",
            rich_help_panel=_C,
        ),
    ] = False
    # No option of its own. It saves building a form of the program that the command will not use.
    calls: str | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        if self.language not in (None, *LANGUAGES):
            raise unknown_name("language", str(self.language), LANGUAGES)

    def for_calls(self, calls: str | None) -> "Reading":
        object.__setattr__(reading := copy(self), "calls", calls)
        return reading

    def settings(self) -> ReadSettings:
        settings = api.read_settings(
            language=self.language,
            assume=self.assume,
            initial=self.initial,
            entry=self.function,
            live_out=re.findall(r"[^\s,{}]+", self.live_out or ""),
            include_dirs=self.include_dirs or (),
            defines=self.defines or (),
            compile_commands=self.compile_commands,
            original_lines=self.original_lines,
        )
        return replace(settings, calls=self.calls)

    def programs_of(self, paths: Sequence[str]) -> list[Sequence[str]]:
        """The files of each program."""
        return [paths] if self.link and paths else [[path] for path in paths]

    def read(self, source: Source) -> Program:
        return api.read(source, self.settings())

    def project_words(self, source: Source) -> list[str]:
        """What a command line needs beside the path of `source`, to read the same C."""
        others = [other.path for other in source.others] if isinstance(source, Linked) else []
        words = [f"./{path}" if path[0] == "-" != path else path for path in others]
        words += ["--link"] * bool(others) + ["--original-lines"] * self.original_lines
        given = {"-I": self.include_dirs, "-D": self.defines, "-p": [self.compile_commands]}
        return words + [
            w for flag, all_ in given.items() for v in all_ or () if v for w in (flag, v)
        ]

    def functions(self, program: Program) -> list[CFG]:
        if self.function is None:
            return list(program.functions.values())
        return [find_function(program, self.function.removeprefix("@"))]

    def places(self, program: Program, at: str | None) -> Mapping[str, int | None]:
        """Each function to show, with the point that `at` names in it, or None for all."""
        functions = self.functions(program)
        if self.calls not in (None, "separate"):
            # Bril's functions are otherwise in the order of the text.
            functions.sort(key=lambda cfg: cfg is not program.main)
        if at is None:
            return dict.fromkeys(cfg.name for cfg in functions)
        return find_points(program, functions, at)

    def one_function(self, program: Program) -> CFG:
        return program.main if self.function is None else self.functions(program)[0]


@dataclass(frozen=True, eq=False, repr=False)
class Inlining:
    """Options."""

    calls: Annotated[
        str | None,
        Option(
            metavar="separate|inline",
            help="One graph for each function, or one for all; by default inline only in C.",
        ),
    ] = None

    def __post_init__(self) -> None:
        check_calls(self.calls, None)

    def graphs(self, program: Program) -> Program:
        return program_for(program, way_of_calls(program, self.calls))
