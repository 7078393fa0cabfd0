"""A monotone data-flow framework. What this module exports is the public API.

Each name is imported on first use, so that a command pays only for what it needs.
"""

import typing as _typing
from importlib import import_module as _import_module

from dataflow.core.display import Displayed as _Displayed
from dataflow.version import __version__ as __version__
from dataflow_frontend.ir.display import Displayed as _DisplayedGraph


def _display(thing: object, form: str) -> str | None:
    from dataflow.render.notebook import display

    return display(thing, form)


# The layers below the renderers cannot import them, and are handed this instead.
_Displayed._renderer = _DisplayedGraph._renderer = _display

_EXPORTS = {
    "dataflow.numeric.analysis": "NumericAnalysis",
    "dataflow.api": "compare load parse solve solve_system",
    "dataflow.checker.checking": "check",
    "dataflow.checker.report": "Report",
    "dataflow.core.analysis": "Analysis",
    "dataflow.core.combinators": "Dual Extreme Flat Lift Powerset",
    "dataflow.core.errors": "NotConverged UsageError",
    "dataflow.core.networkx_graph": "GraphEdge GraphNode",
    "dataflow.core.genkill": "GenKill",
    "dataflow.core.lattice": "Lattice",
    "dataflow.core.pointwise": "FrozenMap Map Product",
    "dataflow.core.result": "Result Solution",
    "dataflow.domains.values.congruences": "Congruence",
    "dataflow.domains.values.rational_congruences": "RationalCongruence",
    "dataflow.domains.values.constants": "Constant",
    "dataflow.domains.environments": "Environments",
    "dataflow.domains.values.intervals": "Interval",
    "dataflow.domains.relational.linear_equalities": "LinearEqualities",
    "dataflow.domains.numeric": "NumericDomain",
    "dataflow.domains.relational.octagons": "Octagons",
    "dataflow.domains.relational.polyhedra": "Polyhedra",
    "dataflow.domains.product": "ReducedProduct",
    "dataflow.domains.values.signs": "Sign",
    "dataflow.domains.values.domain": "ValueDomain",
    "dataflow.explanation.explaining": "explain Explanation",
    "dataflow.interprocedural.call_sites": "CallSite",
    "dataflow.interprocedural.result": "ProgramResult",
    "dataflow.optimizer.driver": "optimize",
    "dataflow.optimizer.report": "Optimization",
    "dataflow.render.export": "export save",
    "dataflow.render.notebook": "show",
    "dataflow.solvers.comparison": "Comparison",
    "dataflow.solvers.inequations": "Inequation",
    "dataflow.solvers.node_effects": "NodeResult",
    "dataflow.structure.graphs": "graph",
    "dataflow.structure.slicing.slices": "slice Slice",
    "dataflow.structure.ssa": "ssa SSA",
    "dataflow.lattices.finite": "FiniteLattice",
    "dataflow.lattices.galois": "GaloisConnection",
    "dataflow.lattices.operator_tables": "operator_table",
    "dataflow.laws.checking": "check_laws",
    "dataflow.laws.report": "LawReport",
    "dataflow_frontend.ir.actions": (
        "Action Assert Assign Call Guard Input NonZero Output Skip Store Zero"
    ),
    "dataflow_frontend.ir.cfg": "CFG Edge MEMORY",
    "dataflow_frontend.ir.places": "AddressOf Load",
    "dataflow_frontend.ir.program": "Program",
    "dataflow_frontend.ir.expressions": "Binary Choice Expr Num Opaque Unary Var Wrap",
    "dataflow_frontend.source": "SourceError",
}

if _typing.TYPE_CHECKING:
    from dataflow.api import (
        compare as compare,
        load as load,
        parse as parse,
        solve as solve,
        solve_system as solve_system,
    )
    from dataflow.checker.checking import check as check
    from dataflow.checker.report import Report as Report
    from dataflow.core.analysis import Analysis as Analysis
    from dataflow.core.combinators import (
        Dual as Dual,
        Extreme as Extreme,
        Flat as Flat,
        Lift as Lift,
        Powerset as Powerset,
    )
    from dataflow.core.errors import NotConverged as NotConverged, UsageError as UsageError
    from dataflow.core.genkill import GenKill as GenKill
    from dataflow.core.lattice import Lattice as Lattice
    from dataflow.core.networkx_graph import GraphEdge as GraphEdge, GraphNode as GraphNode
    from dataflow.core.pointwise import FrozenMap as FrozenMap, Map as Map, Product as Product
    from dataflow.core.result import Result as Result, Solution as Solution
    from dataflow.domains.environments import Environments as Environments
    from dataflow.domains.numeric import NumericDomain as NumericDomain
    from dataflow.domains.product import ReducedProduct as ReducedProduct
    from dataflow.domains.relational.linear_equalities import LinearEqualities as LinearEqualities
    from dataflow.domains.relational.octagons import Octagons as Octagons
    from dataflow.domains.relational.polyhedra import Polyhedra as Polyhedra
    from dataflow.domains.values.congruences import Congruence as Congruence
    from dataflow.domains.values.constants import Constant as Constant
    from dataflow.domains.values.domain import ValueDomain as ValueDomain
    from dataflow.domains.values.intervals import Interval as Interval
    from dataflow.domains.values.rational_congruences import (
        RationalCongruence as RationalCongruence,
    )
    from dataflow.domains.values.signs import Sign as Sign
    from dataflow.explanation.explaining import Explanation as Explanation, explain as explain
    from dataflow.interprocedural.call_sites import CallSite as CallSite
    from dataflow.interprocedural.result import ProgramResult as ProgramResult
    from dataflow.lattices.finite import FiniteLattice as FiniteLattice
    from dataflow.lattices.galois import GaloisConnection as GaloisConnection
    from dataflow.lattices.operator_tables import operator_table as operator_table
    from dataflow.laws.checking import check_laws as check_laws
    from dataflow.laws.report import LawReport as LawReport
    from dataflow.numeric.analysis import NumericAnalysis as NumericAnalysis
    from dataflow.optimizer.driver import optimize as optimize
    from dataflow.optimizer.report import Optimization as Optimization
    from dataflow.render.export import export as export, save as save
    from dataflow.render.notebook import show as show
    from dataflow.solvers.comparison import Comparison as Comparison
    from dataflow.solvers.inequations import Inequation as Inequation
    from dataflow.solvers.node_effects import NodeResult as NodeResult
    from dataflow.structure.graphs import graph as graph
    from dataflow.structure.slicing.slices import Slice as Slice, slice as slice
    from dataflow.structure.ssa import SSA as SSA, ssa as ssa
    from dataflow_frontend.ir.actions import (
        Action as Action,
        Assert as Assert,
        Assign as Assign,
        Call as Call,
        Guard as Guard,
        Input as Input,
        NonZero as NonZero,
        Output as Output,
        Skip as Skip,
        Store as Store,
        Zero as Zero,
    )
    from dataflow_frontend.ir.cfg import CFG as CFG, MEMORY as MEMORY, Edge as Edge
    from dataflow_frontend.ir.expressions import (
        Binary as Binary,
        Choice as Choice,
        Expr as Expr,
        Num as Num,
        Opaque as Opaque,
        Unary as Unary,
        Var as Var,
        Wrap as Wrap,
    )
    from dataflow_frontend.ir.places import AddressOf as AddressOf, Load as Load
    from dataflow_frontend.ir.program import Program as Program
    from dataflow_frontend.source import SourceError as SourceError
else:
    _HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
    # `from dataflow import *` must not hide Python's own `slice`.
    __all__ = sorted(_HOMES.keys() - {"slice"})

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'dataflow' has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(_HOMES[name]), name)
        return value

    def __dir__() -> list[str]:
        return sorted(_HOMES)
