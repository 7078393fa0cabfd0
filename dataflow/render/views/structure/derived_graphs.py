"""Dominator trees, dependences, interference and the other graphs of `dataflow graph`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from dataflow.render.document import Block, Heading, Paragraph, Table, Toned, counted
from dataflow.render.drawing import Arrow, Drawing, Node
from dataflow.render.views.parts.graph_json import with_path
from dataflow.render.views.parts.graphs import point_table, statement_text, subject
from dataflow.render.views.structure.points_to import points_to_tables
from dataflow.render.views.view import View
from dataflow.structure.graphs import KINDS, Derived
from dataflow_frontend.ir.blocks import BasicBlock, basic_blocks
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program
from dataflow_frontend.source import line_name


@dataclass
class DerivedGraphView(View):
    """`graphs` are of one kind, as `structure.graphs.graph` makes them."""

    what = "a derived graph"
    program: Program | None
    graphs: Sequence[Derived]

    def document(self) -> Iterator[Block]:
        for graph in self.graphs:
            yield Heading(self._title(graph))
            yield from _TABLES[graph.graph["kind"]](graph)

    def json(self) -> dict[str, Any]:
        first = self.graphs[0].graph
        return {
            "path": first["subject"].source.path,
            "kind": first["kind"],
            "functions": map(_json, self.graphs),
        }

    def drawings(self) -> list[Drawing]:
        return [_drawing(graph, self._title(graph), f"f{n}") for n, graph in enumerate(self.graphs)]

    def _title(self, graph: Derived) -> str:
        of = graph.graph["subject"]
        name = subject(self.program, of) if isinstance(of, CFG) else of.source.path
        return f"{KINDS[graph.graph['kind']].title} of {name}"


def _json(graph: Derived) -> dict[str, Any]:
    of = graph.graph["subject"]
    whole = {name: value for name, value in graph.graph.items() if name not in ("kind", "subject")}
    if "constraints" in whole:
        whole["constraints"] = map(with_path, whole["constraints"])
    return {
        "name": (of if isinstance(of, CFG) else of.main).name,
        "nodes": ({"id": node, **fields} for node, fields in graph.nodes(data=True)),
        "edges": ({"from": a, "to": b, **fields} for a, b, fields in graph.edges(data=True)),
    } | whole


def _listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def _blocks(graph: Derived) -> list[BasicBlock]:
    """Those that are its nodes, if any."""
    return basic_blocks(graph.graph["subject"]) if isinstance(graph.graph.get("root"), str) else []


def _named(names: Mapping[Any, str], nodes: Iterable[Any]) -> list[Any]:
    return [names.get(node, node) for node in nodes]


def _tree(graph: Any) -> Iterator[Block]:
    cfg, root = graph.graph["subject"], graph.graph["root"]
    is_post = graph.graph["kind"] == "post-dominators"
    columns = [f"immediate {'post-' * is_post}dominator", "frontier"]

    named = partial(_named, {block.id: block.name for block in _blocks(graph)})

    def cells(node: Any) -> list[str]:
        if not graph.pred[node] and node != root:
            return [Toned("never exits" if is_post else "unreachable", "quiet"), ""]
        return [_listed(named(graph.pred[node])), _listed(named(graph.nodes[node]["frontier"]))]

    if isinstance(root, int):
        yield point_table(cfg, columns, cells)
    else:
        rows = ([b.name, _ranges(b.points), *cells(b.id)] for b in _blocks(graph))
        yield Table(["block", "points", *columns], rows)
    if not is_post:
        yield from _loops(graph, named)


def _loops(graph: Derived, named: Callable[[Iterable[Any]], list[Any]]) -> Iterator[Block]:
    back_edges: dict[Any, list[str]] = {}
    for latch, header in map(named, graph.graph["back_edges"]):
        back_edges.setdefault(header, []).append(f"{latch} → {header}")
    if back_edges:
        rows = (
            [str(header), _listed(edges), str(loop["depth"]), _ranges(named(loop["nodes"]))]
            for loop, (header, edges) in zip(graph.graph["loops"], back_edges.items(), strict=True)
        )
        yield Table(["header", "back edges", "depth", "natural loop"], rows, aside=True)
    if graph.graph["reducible"]:
        yield Paragraph(f"{counted(len(back_edges), 'natural loop')}. The graph is reducible.")
    else:
        yield Paragraph("The graph is irreducible: a cycle can be entered at more than one place.")


def _ranges(nodes: Sequence[Any]) -> str:
    """Such as "2–5, 8"."""
    runs: list[list[Any]] = []
    for node in nodes:
        if runs and isinstance(node, int) and node == runs[-1][-1] + 1:
            runs[-1][1:] = [node]
        else:
            runs.append([node])
    return _listed("–".join(map(str, run)) for run in runs)


def _by_variable(ends: Iterable[tuple[object, str]]) -> str:
    """Such as "x: 1, 4; y: 2"."""
    points: dict[str, list[object]] = {}
    for point, variable in ends:
        points.setdefault(variable, []).append(point)
    return "; ".join(f"{variable}: {_listed(points[variable])}" for variable in sorted(points))


def _chains(graph: Any) -> Iterator[Block]:
    def cells(point: int) -> list[str]:
        start = [("?", variable) for variable in graph.nodes[point]["start_values"]]
        definitions = sorted((a, v) for a, _, v in graph.in_edges(point, "variable"))
        uses = ((b, v) for _, b, v in graph.out_edges(point, "variable"))
        return [_by_variable([*start, *definitions]), _by_variable(uses)]

    yield point_table(graph.graph["subject"], ["reads the definitions at", "is used at"], cells)


def _dependences(graph: Any) -> Iterator[Block]:
    def cells(point: int) -> list[str]:
        edges = sorted(graph.in_edges(point, data=True), key=lambda edge: edge[0])
        data = ((a, e["variable"]) for a, _, e in edges if e["kind"] == "data")
        control = (f"{a} {_label(e)}" for a, _, e in edges if e["kind"] == "control")
        return [_by_variable(data), _listed(control)]

    yield point_table(graph.graph["subject"], ["data from", "controlled by"], cells)


def _register(graph: Derived, variable: str) -> str:
    register = graph.nodes[variable]["register"]
    return Toned("spilled", "bad") if register is None else f"r{register}"


def _registers(graph: Any) -> Iterator[Block]:
    rows = (
        [variable, _register(graph, variable), str(cost), _listed(sorted(graph[variable]))]
        for variable, cost in graph.nodes(data="cost")
    )
    yield Table(["variable", "register", "spill cost", "interferes with"], rows)
    facts = graph.graph
    text = f"{counted(facts['registers'], 'register')} for {counted(len(graph), 'variable')}."
    if facts["spills"]:
        text += f" Spilled: {_listed(facts['spills'])}."
    if facts["in_memory"]:
        text += f" In memory, as globals or for their address: {_listed(facts['in_memory'])}."
    yield Paragraph(text)


def _calls(graph: Any) -> Iterator[Block]:
    rows = (
        [name, _listed(graph.succ[name]), _listed(graph.pred[name]), "yes" * recursive]
        for name, recursive in graph.nodes(data="recursive")
    )
    yield Table(["function", "calls", "called by", "recursive"], rows)


_TABLES: dict[str, Callable[[Derived], Iterable[Block]]] = {
    "dominators": _tree,
    "post-dominators": _tree,
    "def-use": _chains,
    "dependence": _dependences,
    "interference": _registers,
    "calls": _calls,
    "points-to": points_to_tables,
}


def _label(edge: dict[str, Any]) -> str:
    return str(edge["branch"]).lower() if "branch" in edge else str(edge.get("variable", ""))


def _drawing(graph: Derived, title: str, prefix: str) -> Drawing:
    of = graph.graph["subject"]
    blocks = _blocks(graph)
    names = {block.id: block.name for block in blocks}
    points = {block.id: block.points for block in blocks}
    nodes = {}
    for number, (name, fields) in enumerate(graph.nodes(data=True)):
        node = Node(f"{prefix}n{number}", names.get(name, str(name)))
        if isinstance(name, int):
            note = line_name(at.line) if (at := of.position(name)) else ""
            node = replace(node, note=note, lines=[statement_text(of, name)])
        elif points.get(name) and of.exit not in points[name]:
            lines = [f"{point}  {statement_text(of, point)}" for point in points[name]]
            node = replace(node, lines=lines, listing=True)
        if frontier := _listed(_named(names, fields.get("frontier", ()))):
            node = replace(node, lines=[*node.lines, Toned(f"frontier: {frontier}", "marked")])
        nodes[name] = _marked(graph, name, fields, node)
    arrows = [
        Arrow(nodes[a].id, nodes[b].id, _label(fields), fields.get("branch"))
        for a, b, fields in graph.edges(data=True)
    ]
    return Drawing(title, list(nodes.values()), arrows, undirected=not graph.is_directed())


def _marked(graph: Derived, name: Any, fields: dict[str, Any], node: Node) -> Node:
    if name == graph.graph.get("root"):
        return replace(node, role="entry" if graph.graph["kind"] == "dominators" else "exit")
    if "root" in graph.graph and not graph.degree[name]:
        return replace(node, state="unreachable")
    if "register" in fields:
        state: Any = "cut-off" if fields["register"] is None else "plain"
        return replace(node, note=_register(graph, name), state=state, colour=fields["register"])
    if fields.get("kind", "variable") != "variable":
        return replace(node, colour=int(fields["kind"] == "allocation"))
    return replace(node, note="recursive") if fields.get("recursive") else node
