"""Liveness beside mypyc's compiled `analyze_live_regs`, on the same uses and definitions."""

import gc
import sys
import time
from collections.abc import Callable
from typing import Any

from mypyc.analysis.dataflow import analyze_live_regs, get_cfg
from mypyc.ir import ops
from mypyc.ir.rtypes import RArray, bool_rprimitive, int_rprimitive

import dataflow
from benchmarks.measuring import in_turns
from dataflow_frontend.ir.blocks import basic_blocks


def translate(cfg: dataflow.CFG) -> tuple[dict[int, ops.BasicBlock], dict[str, ops.Register]]:
    """A mypyc block for each basic block, by its leader, with one operation for each statement."""
    registers = {name: ops.Register(int_rprimitive, name) for name in cfg.variables}
    own = basic_blocks(cfg)[1:]
    blocks = {block.points[0]: ops.BasicBlock(block.points[0]) for block in own}
    for block in own[:-1]:
        body = blocks[block.points[0]].ops
        for point in block.points:
            edge = cfg.edges_from(point)[0]
            uses = [registers[name] for name in edge.uses] or [ops.Integer(0)]
            if not edge.defines:
                body.append(ops.KeepAlive(uses))
                continue
            # Only this operation has both any number of uses and a register to define.
            assignment = ops.AssignMulti(ops.Register(RArray(int_rprimitive, len(uses))), uses)
            assignment.dest = registers[edge.defines[0]]
            body.append(assignment)
        targets = [blocks[edge.target] for edge in cfg.edges_from(block.points[-1])]
        if len(targets) == 1:
            body.append(ops.Goto(targets[0]))
        else:
            body.append(ops.Branch(ops.Integer(1, bool_rprimitive), *targets, ops.Branch.BOOL))
    blocks[cfg.exit].ops.append(ops.Unreachable())
    return blocks, registers


def seconds(work: Callable[[], Any]) -> float:
    gc.collect()
    start = time.perf_counter()
    _result = work()  # freed once the clock has been read
    return time.perf_counter() - start


def main(path: str) -> None:
    """Prints our time and mypyc's with the garbage collector paused, then both with it running."""
    cfg = dataflow.load(path).main
    by_leader, registers = translate(cfg)
    blocks = list(by_leader.values())
    graph = get_cfg(blocks)
    ours, theirs = dataflow.solve(cfg, "liveness"), analyze_live_regs(blocks, graph)
    for leader in list(by_leader)[:: max(1, len(blocks) // 200)]:
        assert {registers[name] for name in ours[leader]} == set(
            theirs.before[by_leader[leader], 0]
        )
    del ours, theirs
    both = (lambda: dataflow.solve(cfg, "liveness"), lambda: analyze_live_regs(blocks, graph))
    as_they_come = in_turns(seconds, both, 5)
    gc.disable()
    print(*in_turns(seconds, both, 5), *as_they_come)


if __name__ == "__main__":
    main(sys.argv[1])
