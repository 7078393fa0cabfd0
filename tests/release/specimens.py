"""Objects got through public calls, since a class alone does not show its instances' attributes."""

from functools import cache

import networkx

import dataflow

GAP = "if c then (x := 2; y := 3) else (x := 3; y := 2); z := x + y"
CHECKED = "i := 0; while i < 3 do i := i + 1; assert i == 3; assert x != 7"


@cache
def specimens():
    """By the name of an exported class, or in lower case by what the docs call the thing."""
    return _programs() | _results() | _reports() | _foreign() | _lattices() | _errors()


def _programs():
    program = dataflow.parse(GAP)
    return {
        "Program": program,
        "CFG": program.main,
        "Edge": program.main.edges[0],
        "Action": dataflow.Skip(),
        "Expr": dataflow.Num(1),
        "position": program.main.position(1),
    }


def _results():
    cfg = dataflow.parse(GAP).main
    result = dataflow.solve(cfg, "reaching-definitions", trace=True)
    comparison = dataflow.compare(cfg, "constant-propagation")
    inequation = dataflow.Inequation("x", [], frozenset)
    return {
        "Result": result,
        "Solution": dataflow.solve_system(dataflow.Powerset(), [inequation]),
        "Inequation": inequation,
        "Comparison": comparison,
        "NumericAnalysis": dataflow.solve(
            cfg, dataflow.NumericAnalysis(dataflow.Octagons())
        ).analysis,
        "stats": result.stats,
        "trace": result.trace,
        "step": result.trace.steps[0],
        "definition": min(result[cfg.exit], key=str),
        "row": comparison[cfg.exit],
        "gap": comparison.gaps[0],
    }


def _reports():
    report = dataflow.check(dataflow.parse(CHECKED), timeout=600, explain=True)
    proved, violated = report.checks
    optimization = dataflow.optimize(dataflow.parse("x := 2; output(x)"))
    laws = dataflow.check_laws(dataflow.Flat(), samples=[1, 2], cases=2)
    return {
        "Report": report,
        "one check": proved,
        "proof": proved.proof,
        "invariant": proved.proof.invariants[0],
        "counterexample": violated.counterexample,
        "warning": report.warnings[0],
        "Optimization": optimization,
        "change": optimization.changes[0],
        "size": optimization.before,
        "LawReport": laws,
        "outcome": laws["reflexive"],
    }


def _foreign():
    seen = {}

    class Watcher(dataflow.Analysis):
        lattice = dataflow.Powerset()

        def effect(self, part, value):
            seen["GraphNode" if isinstance(part, dataflow.GraphNode) else "GraphEdge"] = part
            return value

    graph = networkx.DiGraph([("a", "b")])
    analysis = dataflow.solve(graph, Watcher(), entry="a").analysis
    on_nodes = dataflow.solve(graph, Watcher(), entry="a", effects="nodes")
    return seen | {"Analysis": analysis, "NodeResult": on_nodes, "foreign graph": analysis.graph}


def _lattices():
    flat, maps = dataflow.Flat(), dataflow.Map(dataflow.Flat())
    finite = dataflow.FiniteLattice.powerset([1, 2])
    made = [
        *(flat, maps, maps.bottom, finite, dataflow.Powerset()),
        *(dataflow.Dual(flat), dataflow.Lift(flat), dataflow.Product(flat, flat)),
        dataflow.GaloisConnection.from_closure(finite, lambda value: value),
        *(dataflow.Interval.of(1), dataflow.Sign.of(1)),
        *(dataflow.Congruence.of(1), dataflow.Constant.of(1)),
        dataflow.Environments(dataflow.Interval.domain),
        *(dataflow.Octagons(), dataflow.LinearEqualities()),
    ]
    return {"Lattice": flat, "NumericDomain": dataflow.Octagons()} | {
        name: each
        for each in made
        for name in dir(dataflow)
        if type(each) is getattr(dataflow, name)
    }


def _errors():
    loop = dataflow.parse("i := 0; while ? do i := i + 1").main
    return {
        "SourceError": _raised(dataflow.SourceError, dataflow.parse, "x := ("),
        "NotConverged": _raised(
            dataflow.NotConverged, dataflow.solve, loop, "intervals", widening=False, max_rounds=3
        ),
    }


def _raised(kind, function, *arguments, **options):
    try:
        function(*arguments, **options)
    except kind as error:
        return error
    raise AssertionError(f"no {kind.__name__} was raised")
