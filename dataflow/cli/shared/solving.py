"""The options that say how an analysis is solved."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from dataflow import api
from dataflow.cli.shared.arguments import integer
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
from dataflow_frontend.ir.program import Program

# For `compare`: every way to treat calls.
ALL_CALLS = "all"

_LOOPS = "How to make loops end"
_PRECISION = "How precise a numeric analysis is"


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
