"""The arguments and the groups of options that commands share."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from typer import Argument, Option

from dataflow import api
from dataflow.core.analysis import Analysis
from dataflow.core.errors import NotConverged, UsageError, unknown_name
from dataflow.interprocedural.result import ProgramResult
from dataflow.interprocedural.solving import (
    CALLS,
    check_calls,
    program_for,
    solve_program,
    way_of_calls,
)
from dataflow.plugins.registry import analysis_names, find_analysis
from dataflow.solvers.engine import SOLVERS
from dataflow.solvers.system import Settings
from dataflow.structure.point_names import find_function, find_points
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program
from dataflow_frontend.languages import LANGUAGES
from dataflow_frontend.settings import ReadSettings
from dataflow_frontend.source import Linked, Source

# For `compare`: every way to treat calls.
ALL_CALLS = "all"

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

_C = "How to read C"
_LOOPS = "How to make loops end"
_PRECISION = "How precise a numeric analysis is"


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


@dataclass(frozen=True, eq=False, repr=False)
class Solving:
    """How to reach the fixpoint."""

    calls: Annotated[
        str | None,
        Option(
            metavar="|".join(CALLS),
            help="How to treat calls; by default summaries in IMP, inline in C, separate in Bril.",
        ),
    ] = None
    call_depth: Annotated[
        int | None,
        Option(metavar="K", min=0, help="Tell contexts apart by the last K calls; by default 1."),
    ] = None
    solver: Annotated[
        str | None,
        Option(
            metavar="|".join(SOLVERS), help="By default worklist, or wto where widening is needed."
        ),
    ] = None
    widening_delay: Annotated[
        int,
        Option(
            metavar="N",
            min=0,
            help="Join this many times at a loop head before widening.",
            rich_help_panel=_LOOPS,
        ),
    ] = 0
    thresholds: Annotated[
        str | None,
        Option(
            metavar="auto|N,N",
            help="Widen a bound only to the next of these numbers.",
            rich_help_panel=_LOOPS,
        ),
    ] = None
    narrowing: Annotated[
        int | None,
        Option(
            metavar="N",
            min=0,
            help="Narrow a loop head at most this often; 0 is never.",
            rich_help_panel=_LOOPS,
        ),
    ] = None
    no_widening: Annotated[
        bool, Option("--no-widening", help="Only join, which may not end.", rich_help_panel=_LOOPS)
    ] = False
    max_rounds: Annotated[
        int | None,
        Option(
            metavar="N",
            min=1,
            help="Give up if a value still changes after this many rounds.",
            rich_help_panel=_LOOPS,
        ),
    ] = None
    no_guards: Annotated[
        bool,
        Option(
            "--no-guards",
            help="Tests prune branches but do not refine variables.",
            rich_help_panel=_PRECISION,
        ),
    ] = False
    unroll: Annotated[
        int,
        Option(
            metavar="N",
            min=0,
            help="Keep the first N passes of each loop, and their exits, apart.",
            rich_help_panel=_PRECISION,
        ),
    ] = 0
    partition: Annotated[
        int,
        Option(
            metavar="N",
            min=0,
            help="Keep runs apart by the last N branches that they took.",
            rich_help_panel=_PRECISION,
        ),
    ] = 0
    split: Annotated[
        bool,
        Option(
            "--split", help="Keep the two sides of != and of || apart.", rich_help_panel=_PRECISION
        ),
    ] = False
    inputs: Annotated[
        str | None,
        Option(
            metavar="LO..HI",
            help="For collecting: the range of inputs; -2..2 by default.",
            rich_help_panel=_PRECISION,
        ),
    ] = None
    degree: Annotated[
        int | None,
        Option(
            metavar="D",
            min=1,
            help="For polynomials: the highest degree; by default what the program suggests.",
            rich_help_panel=_PRECISION,
        ),
    ] = None

    def __post_init__(self) -> None:
        check_calls(None if self.calls == ALL_CALLS else self.calls, self.call_depth)
        if self.solver not in (None, *SOLVERS):
            raise unknown_name("solver", str(self.solver), SOLVERS)

    def analysis(self, name: str) -> Analysis[Any]:
        tuning: dict[str, Any] = {"guards": False} if self.no_guards else {}
        if self.thresholds == "auto":
            tuning["thresholds"] = "auto"
        elif self.thresholds is not None:
            tuning["thresholds"] = [integer(n, "--thresholds") for n in self.thresholds.split(",")]
        given = {
            "unroll": self.unroll,
            "partition": self.partition,
            "split": self.split,
            "degree": self.degree,
        }
        tuning |= {option: value for option, value in given.items() if value}
        if self.inputs is not None:
            low, dots, high = self.inputs.partition("..")
            if not dots:
                raise UsageError(f"--inputs takes a range such as 0..5, not '{self.inputs}'")
            tuning["inputs"] = (integer(low, "--inputs"), integer(high, "--inputs"))
        if os.path.isfile(name) and not name.endswith(".py") and name not in analysis_names():
            raise UsageError(f"name the analysis before the file, as in: liveness {name}")
        return api.prepare(find_analysis(name), **tuning)

    @property
    def settings(self) -> api.SolverOptions:
        return {
            "solver": self.solver,
            "widening": not self.no_widening,
            "widening_delay": self.widening_delay,
            "narrowing": self.narrowing,
            "max_rounds": self.max_rounds,
        }

    @property
    def way(self) -> str | None:
        """The way to treat calls, if one was asked for."""
        return self.calls or (None if self.call_depth is None else "strings")

    def graphs(self, program: Program) -> Program:
        """`program` as it is solved: inlined, or as written."""
        return program_for(program, way_of_calls(program, self.calls, self.call_depth))

    def solve(
        self, name: str, program: Program, only: Sequence[str] | None = None, trace: bool = False
    ) -> ProgramResult[Any]:
        """With `only`, the result may lack the other functions."""
        settings = Settings(**self.settings | {"trace": trace})
        with self.located(self.graphs(program)):
            analysis = self.analysis(name)
            return solve_program(program, analysis, settings, self.calls, self.call_depth, only)

    @contextmanager
    def located(self, solved: Program) -> Iterator[None]:
        """Points to the place in the program at which a solver gave up."""
        try:
            yield
        except NotConverged as error:
            remedy = (
                "leave out --no-widening" if self.no_widening else "give the lattice a widening"
            )
            cfg = solved.functions[str(error.function)]
            position = cfg.position(error.point) if isinstance(error.point, int) else None
            raise cfg.source.error(f"{error}; {remedy}, or raise --max-rounds", position) from error


def integer(text: str, option: str) -> int:
    try:
        return int(text.replace("−", "-"))
    except ValueError:
        raise UsageError(f"{option} takes whole numbers, and '{text[:40]}' is not one") from None
