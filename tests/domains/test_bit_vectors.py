"""Deciding conditions on their bits, against trying all values."""

import random
from functools import partial
from itertools import product

import pytest

import dataflow
from dataflow.domains.bit_vectors.deciding import contradict
from dataflow.domains.bit_vectors.witnesses import has_witness
from dataflow.interpreter import Interpreter, State, Stop, World
from dataflow_frontend.ir.expressions import Binary, Num
from tests.domains.test_numeric_soundness import random_expression

BOXES = dataflow.Environments(dataflow.Interval.domain)
BOX = BOXES.assume(BOXES.top, "-3 <= x && x <= 4 && 0 <= y && y <= 5 && -2 <= z && z <= -1")
POINTS = [dict(zip("xyz", p, strict=True)) for p in product(range(-3, 5), range(6), (-2, -1))]


@pytest.mark.parametrize("seed", range(3))
def test_it_refutes_no_value_that_occurs_and_most_that_do_not(seed):
    rng, cfg = random.Random(seed), dataflow.parse("skip").main
    state, impossible, refuted = State(cfg, World(), {}), 0, 0
    values, possible, witnessed = partial(BOXES.evaluate, BOX), 0, 0
    for _ in range(40):
        expression, found = random_expression(rng, 3), set()
        evaluate = Interpreter(cfg).compile(expression)
        for point in POINTS:
            state.update(point)
            try:
                found.add(evaluate(state))
            except Stop:
                continue
        for number in (-3, -2, -1, 3, 2, 1, 0):
            test = Binary("==", expression, Num(number))
            is_refuted = contradict([test], {}, values)
            assert not (is_refuted and number in found), test
            impossible, refuted = impossible + (number not in found), refuted + is_refuted
        # The last test, `== 0`, is the one that is passed most often.
        is_witnessed = has_witness([test], {}, values)
        assert number in found or not is_witnessed, test
        possible, witnessed = possible + (number in found), witnessed + is_witnessed
    assert refuted >= 0.7 * impossible
    assert witnessed >= 0.5 * possible > 0
