"""The graphs that are derived from a program, by kind, as networkx graphs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import networkx

from dataflow.core.errors import UsageError, unknown_name
from dataflow.interprocedural.side_effects import SideEffects
from dataflow.interprocedural.solving import resolve_pointers
from dataflow.solvers.engine import collector_paused
from dataflow.structure.dependences import control_branches, data_dependences, def_use_chains
from dataflow.structure.dominance import DominatorTree, reverse, successors_of
from dataflow.structure.loops import Loops
from dataflow.structure.points_to import points_to_graph
from dataflow.structure.registers import Interference
from dataflow.structure.ssa import SSA, START
from dataflow_frontend.ir.blocks import basic_blocks
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program
from dataflow_frontend.reading import as_written

Derived: TypeAlias = "networkx.Graph[Any]"


@dataclass(frozen=True)
class Kind:
    """`build` takes a CFG, or a `Program` if the graph is of the `whole_program`, and `options`.

    The attributes of the graph, its nodes and its edges are what its JSON shows.
    """

    title: str
    build: Callable[..., Derived]
    options: tuple[str, ...] = ()
    whole_program: bool = False


def graph(cfg_or_program: CFG | Program, kind: str, **options: Any) -> Derived:
    """The graph of that kind, such as "dominators" or "calls". Where it is a graph of one
    function, a program stands for its `main`."""
    subject, found = cfg_or_program, find_kind(kind, *options)
    if not isinstance(subject, CFG | Program):
        raise UsageError(f"graph takes a program or a CFG, not {type(subject).__name__}")
    if found.whole_program and isinstance(subject, CFG):
        raise UsageError(f"'{kind}' is a graph of a whole program; pass that, not one of its CFGs")
    if isinstance(subject, Program):
        subject = as_written(subject) if found.whole_program else subject.main
    with collector_paused():
        derived = found.build(resolve_pointers(subject), **options)
    derived.graph.update(kind=kind, subject=subject)
    return derived


def find_kind(name: str, *options: str) -> Kind:
    """The kind of that name, which has to take all these options."""
    if name not in KINDS:
        raise unknown_name("kind of graph", name, KINDS)
    for option in options:
        if option not in KINDS[name].options:
            takers = [other for other, kind in KINDS.items() if option in kind.options]
            if not takers:
                raise unknown_name("option", option, [o for k in KINDS.values() for o in k.options])
            raise UsageError(f"'{option}' is for {' and '.join(takers)}, not for {name}")
    return KINDS[name]


def _dominators(cfg: CFG, blocks: bool = False, *, post: bool = False) -> Derived:
    successors: dict[Any, Any] = (
        {block.id: block.successors for block in basic_blocks(cfg)}
        if blocks
        else successors_of(cfg)
    )
    first, last = next(iter(successors)), next(reversed(successors))
    tree = DominatorTree(reverse(successors), last) if post else DominatorTree(successors, first)
    derived: Derived = networkx.DiGraph(root=tree.root)
    in_order = partial(sorted, key={node: n for n, node in enumerate(successors)}.__getitem__)
    derived.add_nodes_from(
        (node, {"frontier": in_order(tree.frontiers[node])}) for node in successors
    )
    derived.add_edges_from((tree.immediate[n], n) for n in successors if n in tree.immediate)
    if not post:
        loops = Loops(tree)
        by_header = {loop.header: loop for loop in loops.loops}
        ordered = [by_header[header] for header in in_order(by_header)]
        derived.graph.update(
            reducible=loops.reducible,
            back_edges=[(latch, loop.header) for loop in ordered for latch in loop.latches],
            loops=[
                {"header": loop.header, "nodes": in_order(loop.nodes()), "depth": loop.depth}
                for loop in ordered
            ],
        )
    return derived


def _def_use(cfg: CFG) -> Derived:
    derived: Derived = networkx.MultiDiGraph()
    derived.add_nodes_from((point, {"start_values": []}) for point in cfg.points)
    for definition, use, variable in def_use_chains(SSA(cfg)):
        if definition == START:
            derived.nodes[use]["start_values"].append(variable)
        else:
            derived.add_edge(definition, use, variable=variable)
    return derived


def _dependence(cfg: CFG) -> Derived:
    derived: Derived = networkx.MultiDiGraph()
    derived.add_nodes_from(cfg.points)
    for definition, use, variable in data_dependences(cfg):
        derived.add_edge(definition, use, kind="data", variable=variable)
    for test, point, branch in control_branches(cfg):
        derived.add_edge(test, point, kind="control", branch=branch)
    return derived


def _interference(cfg: CFG, registers: int | None = None) -> Derived:
    if registers is not None and (type(registers) is not int or registers < 1):
        raise UsageError(f"the number of registers has to be 1 or more, not {registers!r}")
    found = Interference(cfg)
    colours, costs = found.colour(registers), found.spill_costs()
    derived: Derived = networkx.Graph(
        registers=len(set(colours.values()) - {None}),
        spills=[variable for variable, register in colours.items() if register is None],
        in_memory=[variable for variable in cfg.variables if variable not in colours],
    )
    derived.add_nodes_from((v, {"register": r, "cost": costs[v]}) for v, r in colours.items())
    for variable, others in found.neighbours.items():
        derived.add_edges_from((variable, other) for other in sorted(others) if other > variable)
    return derived


def _calls(program: Program) -> Derived:
    derived: networkx.DiGraph[str] = networkx.DiGraph()
    derived.add_nodes_from(program.functions, recursive=False)
    for caller, sites in SideEffects(program.functions).calls.items():
        derived.add_edges_from((caller, callee, {"points": at}) for callee, at in sites.items())
    for component in networkx.strongly_connected_components(derived):
        for name in component:
            derived.nodes[name]["recursive"] = len(component) > 1 or derived.has_edge(name, name)
    return derived


KINDS = {
    "dominators": Kind("dominator tree", _dominators, ("blocks",)),
    "post-dominators": Kind("post-dominator tree", partial(_dominators, post=True), ("blocks",)),
    "def-use": Kind("def-use chains", _def_use),
    "dependence": Kind("dependence graph", _dependence),
    "interference": Kind("interference graph", _interference, ("registers",)),
    "calls": Kind("call graph", _calls, whole_program=True),
    "points-to": Kind("points-to graph", points_to_graph, ("method",), whole_program=True),
}
