"""Data dependences, read off SSA form, and control dependences, read off post-dominators."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, reduce
from operator import or_

from dataflow.interprocedural.side_effects import INPUTS
from dataflow.pointers.accesses import variable_masks
from dataflow.pointers.aliases import program_of
from dataflow.pointers.effects import effects_of
from dataflow.structure.accesses import accesses_of
from dataflow.structure.dominance import DominatorTree, reverse, successors_of
from dataflow.structure.ssa import SSA, START, Access, Version
from dataflow_frontend.ir.cfg import CFG, MEMORY
from dataflow_frontend.ir.program import Program

_MOST_OBJECTS_NAMED = 3


def def_use_chains(ssa: SSA) -> Iterator[tuple[int, int, str]]:
    """Each `(definition, use, variable)`. A start value is defined at `START`."""

    @cache
    def definitions(version: Version) -> list[int]:
        """Those whose values may get there through a φ or a χ."""
        found, pending = {version}, [version]
        while pending:
            sources = set(pending.pop().sources) - found
            found |= sources
            pending += sources
        return sorted({v.point for v in found if v.kind != "phi"})

    for use, read in sorted(ssa.reads.items()):
        for variable, version in read.items():
            yield from ((point, use, variable) for point in definitions(version))


def data_dependences(cfg: CFG) -> Iterator[tuple[int, int, str]]:
    """The chains of variables, and from a store to each load that it may alias, those of objects.

    A call counts for what its callees may read and write.
    """
    program = program_of(cfg)
    effects = accesses_of(program)

    def access(point: int) -> Access:
        if point == cfg.exit:
            return Access(cfg.live_out)
        edge = cfg.edges_from(point)[0]
        (uses, _, writes), defines = effects.access(cfg, edge), effects.overwrites(edge.action)
        return Access([name for name in uses if name != INPUTS], defines, writes)

    variables = reduce(or_, variable_masks(cfg).values()) if cfg.addressed else 0
    for definition, use, variable in def_use_chains(SSA(cfg, access)):
        if definition == START:
            continue
        if variable != MEMORY:
            yield definition, use, variable
            continue
        common = cfg.edges_from(definition)[0].stored & cfg.edges_from(use)[0].loaded & ~variables
        if common:
            yield definition, use, _objects_text(program, common)


def _objects_text(program: Program, mask: int) -> str:
    """Such as "[a]". A negative mask stands for all of memory."""
    names = sorted(effects_of(program).objects_in(mask)) if mask > 0 else ()
    return f"[{', '.join(names)}]" if 0 < len(names) <= _MOST_OBJECTS_NAMED else MEMORY


def control_branches(cfg: CFG) -> Iterator[tuple[int, int, bool]]:
    """Each `(test, point, outcome)` such that this outcome surely leads to the point, and the other
    need not. These are the points from the branch up to the test's immediate post-dominator."""
    tree = post_dominators(successors_of(cfg), cfg.exit)
    for test in cfg.points:
        if len(branches := cfg.edges_from(test)) == 2:
            for edge, outcome in zip(branches, (True, False), strict=True):
                point = edge.target
                while point != tree.immediate[test] and point != cfg.exit:
                    yield test, point, outcome
                    point = tree.immediate[point]


def post_dominators(successors: Mapping[int, Sequence[int]], exit_point: int) -> DominatorTree[int]:
    """A tree of all points: a loop that cannot be left is given a way out from its last jump."""
    predecessors = reverse(successors)
    reaches_exit: set[int] = set()
    jumps_back = [p for p, targets in successors.items() if any(t <= p for t in targets)]
    for end in (exit_point, *reversed(jumps_back)):
        if end != exit_point and end not in reaches_exit:
            predecessors[exit_point].append(end)
        pending = [end]
        while pending:
            if (point := pending.pop()) not in reaches_exit:
                reaches_exit.add(point)
                pending += predecessors[point]
    return DominatorTree(predecessors, exit_point)
