"""A longer program takes no more rounds, and nothing recurses on its length."""

import pickle
from collections import Counter

import pytest

import dataflow
from benchmarks.optimizer import SHAPES
from dataflow.optimizer import surroundings
from tests.optimizer.behaviour import check_optimizer, flat, optimized


def overwritten_chain(size):
    links = "x := a;" + "".join(f"x := x * {n + 2};" for n in range(size // 2)) + "output(x);"
    return links * 2


@pytest.mark.parametrize(
    "shape", [*SHAPES.values(), overwritten_chain], ids=[*SHAPES, "overwritten"]
)
def test_rounds_do_not_grow_with_a_chain(shape, monkeypatch):
    versions, lower = [], surroundings.lower_module
    monkeypatch.setattr(
        surroundings,
        "lower_module",
        lambda module, source: versions.append(module.functions[0].name) or lower(module, source),
    )
    optimized(shape(36))
    for_short = max(Counter(versions).values())
    versions.clear()
    optimized(shape(72))
    assert max(Counter(versions).values()) == for_short
    check_optimizer(shape(36))


def test_a_long_else_if_chain_stays_flat():
    arms = [f"if x * y == {n} then {{ output(x + {n} + (x + {n})) }}" for n in range(1100)]
    result = optimized(" else ".join(arms), ["branches", "dead-assignments"])
    assert result.text.count("} else if") == 1099
    assert check_optimizer(" else ".join(arms[:3])).text.count("} else if") == 2


def test_a_long_sum():
    total = " + ".join(["a"] * 1500)
    assert flat(optimized(f"a := 2; output({total})").text) == "output(3000);"
    assert optimized(f"output({total}); output({total})").after.operations == 1499


def test_rounds_do_not_grow_with_the_depth_of_a_nest():
    def nest(depth):
        return "do { output(1); " * depth + "output(a * b)" + " } while ?" * depth

    assert len(optimized(nest(9), "loop-invariants").changes) == len(
        optimized(nest(6), "loop-invariants").changes
    )


def test_results_pickle_whatever_the_depth():
    arms = " else ".join(f"if x == {n} then {{ y := y }}" for n in range(300))
    result = dataflow.optimize(dataflow.parse(f"{arms}; output(y)"), "copies")
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.text, copy.changes) == (result.text, result.changes)

    chain = dataflow.parse("if ? then { y := y + 1 }; " * 300 + "output(y)")
    form, part = dataflow.ssa(chain), dataflow.slice(chain, "exit", "y")
    form_copy, part_copy = pickle.loads(pickle.dumps((form, part)))
    assert list(map(str, form_copy.versions())) == list(map(str, form.versions()))
    assert part_copy.points == part.points
