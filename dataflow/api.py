"""The functions that a library user calls."""

from __future__ import annotations

import inspect
import os
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import (
    TYPE_CHECKING,
    Any,
    Literal,
    Protocol,
    TypeAlias,
    TypedDict,
    Unpack,
    cast,
    overload,
)

from dataflow.core.analysis import Analysis
from dataflow.core.errors import UsageError, unknown_name
from dataflow.core.graph import Graph
from dataflow.core.lattice import Lattice
from dataflow.core.result import Result, Solution
from dataflow.interprocedural.result import ProgramResult
from dataflow.interprocedural.solving import resolve_pointers, solve_program
from dataflow.plugins.registry import find_analysis
from dataflow.solvers.engine import collector_paused
from dataflow.solvers.mfp import solve_graph
from dataflow.solvers.system import DEFAULT_BUDGET, Settings
from dataflow_frontend.ir.program import Program
from dataflow_frontend.languages import LANGUAGES
from dataflow_frontend.reading import read_program
from dataflow_frontend.settings import ReadSettings
from dataflow_frontend.source import Linked, Source, from_text, read_source

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    from dataflow.solvers.comparison import Comparison
    from dataflow.solvers.inequations import Inequation
    from dataflow.solvers.node_effects import NodeResult

    # An analysis that is given by name has values of any type.
    V = TypeVar("V", default=Any)
else:
    from typing import TypeVar

    V = TypeVar("V")


class _LikeNetworkx(Protocol):
    """Stands for networkx's graphs, so that checking types needs no stubs for them."""

    def is_multigraph(self) -> bool: ...


Calls: TypeAlias = Literal["separate", "strings", "summaries", "inline"]
_Path: TypeAlias = str | os.PathLike[str]
AnyGraph: TypeAlias = Graph | _LikeNetworkx


class ParseOptions(TypedDict, total=False):
    """The keyword arguments of `parse`."""

    assume: str | None
    initial: Literal["any", "zero"]
    live_out: Iterable[str] | str
    include_dirs: Iterable[_Path]
    defines: Iterable[str]
    original_lines: bool


class ReadOptions(ParseOptions, total=False):
    """The keyword arguments of `load`."""

    language: str | None
    compile_commands: _Path | None


class SolverOptions(TypedDict, total=False):
    """The keyword arguments of `solve_system`."""

    solver: str | None
    widening: bool
    widening_delay: int
    narrowing: int | None
    max_rounds: int | None
    trace: bool


class SolveOptions(SolverOptions, total=False):
    """The keyword arguments of `solve` and `compare`. `inputs` is for `collecting`, and the others
    here are for numeric analyses."""

    guards: bool
    thresholds: Iterable[int] | Literal["auto"]
    unroll: int
    partition: int
    split: bool
    degree: int
    inputs: tuple[int, int]


def load(path: _Path, *, link: Iterable[_Path] = (), **options: Unpack[ReadOptions]) -> Program:
    """Read a program from a file, in the language that its ending tells.

    For C, `link` has the program's further files, and `include_dirs`, `defines` and
    `compile_commands` are a compiler's -I, -D and compile_commands.json.
    """
    source, *others = (read_source(os.fspath(each)) for each in (path, *_one_or_many(link)))
    whole = Linked(source.text, source.path, tuple(others)) if others else source
    return read(whole, read_settings(**options))


def parse(text: str, language: str = "imp", **options: Unpack[ParseOptions]) -> Program:
    """Read a program from a string, with the options of `load`."""
    if not isinstance(text, str):
        raise UsageError(f"parse takes a str, not {type(text).__name__}; load reads a file")
    return read(from_text(text), read_settings(language=language, **options))


def read(source: Source, settings: ReadSettings) -> Program:
    with collector_paused():
        return resolve_pointers(read_program(source, settings))


def read_settings(
    *,
    language: str | None = None,
    assume: str | None = None,
    initial: str = "any",
    live_out: Iterable[str] | str = (),
    entry: str | None = None,
    include_dirs: Iterable[_Path] = (),
    defines: Iterable[str] = (),
    compile_commands: _Path | None = None,
    original_lines: bool = False,
) -> ReadSettings:
    if language is not None and language not in LANGUAGES:
        raise unknown_name("language", language, LANGUAGES)
    if initial not in ("any", "zero"):
        raise unknown_name("initial value", initial, ("any", "zero"))
    if isinstance(live_out, str):
        live_out = [name.strip() for name in live_out.split(",") if name.strip()]
    return ReadSettings(
        language,
        assume,
        initial == "zero",
        tuple(live_out),
        entry,
        include_dirs=tuple(map(os.fspath, _one_or_many(include_dirs))),
        defines=tuple(_one_or_many(defines)),
        compile_commands=None if compile_commands is None else os.fspath(compile_commands),
        original_lines=original_lines,
    )


def _one_or_many(given: Any) -> Iterable[Any]:
    return [given] if isinstance(given, str | os.PathLike) else given


@overload
def solve(
    graph: Program,
    analysis: Analysis[V] | str,
    *,
    calls: Calls | None = None,
    call_depth: int | None = None,
    **options: Unpack[SolveOptions],
) -> ProgramResult[V]: ...
@overload
def solve(
    graph: AnyGraph,
    analysis: Analysis[V] | str,
    *,
    entry: Hashable = None,
    exits: Iterable[Hashable] | None = None,
    effects: Literal["edges"] = "edges",
    **options: Unpack[SolveOptions],
) -> Result[V]: ...
@overload
def solve(
    graph: AnyGraph,
    analysis: Analysis[V] | str,
    *,
    entry: Hashable = None,
    exits: Iterable[Hashable] | None = None,
    effects: Literal["nodes"],
    **options: Unpack[SolveOptions],
) -> NodeResult[V]: ...
def solve(
    graph: AnyGraph | Program,
    analysis: Analysis[V] | str,
    *,
    entry: Hashable = None,
    exits: Iterable[Hashable] | None = None,
    effects: Literal["edges", "nodes"] = "edges",
    calls: Calls | None = None,
    call_depth: int | None = None,
    **options: Unpack[SolveOptions],
) -> Result[V] | ProgramResult[V]:
    """The least fixpoint (MFP) of `analysis`, a name or an `Analysis`, at each point of `graph`.

    A whole program gives a result for each function, with its `calls` treated as asked.
    `entry`, `exits` and `effects` are for a networkx graph. Its exits are by default the nodes
    without successors. With `effects="nodes"` the analysis is given nodes in place of edges.
    """
    if effects not in ("edges", "nodes"):
        raise UsageError(f"effects must be 'edges' or 'nodes', not {effects!r}")
    tuning = {k: v for k, v in options.items() if k not in SolverOptions.__annotations__}
    settings: dict[str, Any] = {k: v for k, v in options.items() if k not in tuning}
    if (calls is not None or call_depth is not None) and not isinstance(graph, Program):
        raise UsageError("calls and call_depth are for a whole program, as load and parse give it")
    networkx = sys.modules.get("networkx")
    if networkx is not None and isinstance(graph, networkx.Graph):
        from dataflow.core.networkx_graph import NetworkxGraph
        from dataflow.solvers.node_effects import solve_on_nodes

        adapted = NetworkxGraph(graph, entry, exits)
        solver = solve_on_nodes if effects == "nodes" else solve_graph
        if isinstance(analysis, str):
            adapted.require_lists("uses", "defines", "writes")
        return solver(adapted, prepare(analysis, **tuning), Settings(**settings))
    parts = ("points", "edges", "entry", "exits")
    if not (isinstance(graph, Program) or all(hasattr(graph, part) for part in parts)):
        wanted = "a program, a CFG, such as load(path).main, or a networkx DiGraph"
        raise UsageError(f"the graph must be {wanted}, not {type(graph).__name__}")
    if entry is not None or exits is not None or effects != "edges":
        raise UsageError("entry, exits and effects are for networkx graphs; a CFG has its own")
    prepared = prepare(analysis, **tuning)
    if isinstance(graph, Program):
        return solve_program(graph, prepared, Settings(**settings), calls, call_depth)
    return solve_graph(cast(Graph, resolve_pointers(graph)), prepared, Settings(**settings))


@overload
def compare(
    graph: Program,
    analysis: Analysis[V] | str,
    *,
    calls: Calls | None = None,
    call_depth: int | None = None,
    budget: int = DEFAULT_BUDGET,
    **options: Unpack[SolveOptions],
) -> Mapping[str, Comparison[V]]: ...
@overload
def compare(
    graph: AnyGraph,
    analysis: Analysis[V] | str,
    *,
    entry: Hashable = None,
    exits: Iterable[Hashable] | None = None,
    effects: Literal["edges", "nodes"] = "edges",
    budget: int = DEFAULT_BUDGET,
    **options: Unpack[SolveOptions],
) -> Comparison[V]: ...
def compare(
    graph: AnyGraph | Program,
    analysis: Analysis[V] | str,
    *,
    entry: Hashable = None,
    exits: Iterable[Hashable] | None = None,
    effects: Literal["edges", "nodes"] = "edges",
    budget: int = DEFAULT_BUDGET,
    calls: Calls | None = None,
    call_depth: int | None = None,
    **options: Unpack[SolveOptions],
) -> Comparison[V] | Mapping[str, Comparison[V]]:
    """The merge over all paths (MOP) beside the MFP. `budget` bounds the values it keeps.

    A whole program gives a comparison for each function, over the paths whose returns match their
    calls.
    """
    from dataflow.solvers.comparison import compare_with_paths
    from dataflow.solvers.node_effects import NodeResult, compare_on_nodes

    where: dict[str, Any] = {"entry": entry, "exits": exits, "effects": effects}
    where |= {"calls": calls, "call_depth": call_depth}
    result: Any = solve(graph, analysis, **where, **options)
    if isinstance(result, ProgramResult):
        from dataflow.interprocedural.comparison import compare_program

        return compare_program(result, budget)
    if isinstance(result, NodeResult):
        return compare_on_nodes(result, budget)
    return compare_with_paths(result, budget)


def solve_system(
    lattice: Lattice[V], inequations: Iterable[Inequation[V]], **options: Unpack[SolverOptions]
) -> Solution[V]:
    """The least solution of a system of inequations over `lattice`."""
    from dataflow.solvers.inequations import solve_inequations

    for name in options.keys() - SolverOptions.__annotations__.keys():
        raise unknown_name("option", name, SolverOptions.__annotations__)
    return solve_inequations(lattice, inequations, Settings(**options))


def prepare(analysis: Analysis[V] | str, **tuning: Any) -> Analysis[V]:
    """The analysis of that name, with the options that are its own and not the solver's."""
    if unknown := [name for name in tuning if name not in SolveOptions.__annotations__]:
        raise unknown_name("option", unknown[0], SolveOptions.__annotations__)
    found = find_analysis(analysis) if isinstance(analysis, str) else _checked(analysis)
    if not tuning:
        return found
    tuned: Any = getattr(found, "tuned", None)
    for name in tuning:
        if tuned is None or not _accepts(tuned, name):
            meant = "the analysis collecting" if name == "inputs" else "numeric analyses"
            raise UsageError(f"'{name}' is for {meant}, and {found.name} does not take it")
    return cast(Analysis[V], tuned(**tuning))


def _accepts(function: Callable[..., Any], keyword: str) -> bool:
    try:
        inspect.signature(function).bind_partial(**{keyword: None})
    except TypeError:
        return False
    return True


def _checked(analysis: object) -> Analysis[Any]:
    if isinstance(analysis, Analysis):
        if type(analysis).__module__.startswith("dataflow."):
            return analysis
        from dataflow.plugins.validation import checked_analysis

        return checked_analysis(analysis)
    if isinstance(analysis, type):
        raise UsageError(f"pass an instance, {analysis.__name__}(), not the class")
    name = type(analysis).__name__
    if hasattr(analysis, "bounds"):
        raise UsageError(f"{name} is a domain; pass NumericAnalysis({name}())")
    raise UsageError(f"the analysis must be a name or an Analysis, not {name}")
