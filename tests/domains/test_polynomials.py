"""Polynomial invariants: those of the textbooks, and against sympy's algebra and the interpreter."""

import random
from itertools import combinations_with_replacement
from math import prod

import pytest
import sympy

import dataflow
from dataflow.domains.polynomial.equalities import PolynomialEqualities
from dataflow.domains.polynomial.inequalities import _compared_products
from tests.domains.common import at_exit, check_runs, holds, needs_ppl, proves
from tests.support.command import values

SQUARES = "i := 0; s := 0; while ? do (i := i + 1; s := s + i * i)"

# A program, the degree, and what holds at its exit.
EQUALITIES = {
    "cubes": ("i := 0; s := 0; while ? do (i := i + 1; s := s + i * i * i)", 4, "s == (i * (i + 1) / 2) * (i * (i + 1) / 2)"),
    "fifth powers by a temporary": ("i := 0; s := 0; while ? do (t := i * i * i * i * i; s := s + t; i := i + 1; t := 0)", 6, "12 * s == i * i * (i - 1) * (i - 1) * (2 * i * i - 2 * i - 1)"),
    "geometric series": ("s := 0; p := 1; while ? do (s := s + p; p := p * z)", 2, "s * (z - 1) == p - 1"),
    "Cassini": ("a := 0; b := 1; while ? do (t := a + b; a := b; b := t)", 4, "(b * b - a * b - a * a) * (b * b - a * b - a * a) == 1"),
    "Pell": ("x := 1; y := 0; while ? do (t := 3 * x + 4 * y; y := 2 * x + 3 * y; x := t)", 2, "x * x - 2 * y * y == 1"),
    "an equality guard": ("i := 0; s := 0; while i != n do (i := i + 1; s := s + i)", 2, "s == n * (n + 1) / 2"),
    "halving": ("assume b >= 0; x := a; y := b; z := 0; while y != 0 do (if y % 2 == 1 then (z := z + x; y := y - 1); x := 2 * x; y := y / 2)", 2, "z == a * b"),
    "halving a power": ("d := b; p := 1; while ? do (d := 2 * d; p := 2 * p); while p != 1 do (d := d / 2; p := p / 2)", 2, "d == b"),
    "quotient and remainder": ("q := a / b; r := a % b", 2, "a == q * b + r"),
    "Euclid": ("a := x; b := y; p := 1; q := 0; r := 0; s := 1; while b != 0 do (k := a / b; t := a % b; a := b; b := t; t := p - k * q; p := q; q := t; t := r - k * s; r := s; s := t)", 2, "a == p * x + r * y"),
    "a factor that is not 0": ("if ? then x := 0 else y := 1; assume x != 0", 2, "y == 1"),
}  # fmt: skip


@pytest.mark.parametrize("name", EQUALITIES)
def test_finds(name):
    text, degree, equality = EQUALITIES[name]
    cfg = dataflow.parse(text).main
    result = dataflow.solve(cfg, "polynomials", degree=degree)
    assert proves(result[cfg.exit], equality)
    check_runs(cfg, result)


def test_halving_an_odd_number_keeps_nothing():
    text = EQUALITIES["halving"][0].removeprefix("assume b >= 0;")
    assert not proves(at_exit("polynomials", text), "z == a * b")


def test_the_basis_is_short():
    assert str(at_exit("polynomials", SQUARES)) == "6 * s == 2 * i * i * i + 3 * i * i + i"
    cubes = "n := 0; x := 0; y := 1; z := 6; while ? do (n := n + 1; x := x + y; y := y + z; z := z + 6)"
    shown = "z == 6 * n + 6, y == 3 * n * n + 3 * n + 1, x == n * n * n"
    assert str(at_exit("polynomials", cubes, degree=3)) == shown


def test_the_degree_bounds_what_is_found():
    assert str(at_exit("polynomials", SQUARES, degree=2)) == "⊤"
    assert str(at_exit("polynomials+signs", SQUARES, degree=2)["polynomials"]) == "⊤"


@pytest.mark.parametrize(
    ("name", "degree"), [("polynomials", 0), ("polynomials", 99), ("intervals", 2)]
)
def test_a_degree_that_means_nothing_is_refused(name, degree):
    with pytest.raises(dataflow.UsageError, match="degree"):
        at_exit(name, SQUARES, degree=degree)


@pytest.mark.parametrize("seed", range(6))
def test_a_join_of_points_has_all_that_vanishes_on_them(seed):
    rng, domain = random.Random(seed), PolynomialEqualities(2)
    points = [
        dict(zip("xyz", rng.choices(range(-2, 3), k=3), strict=True)) for _ in range(3 + seed)
    ]
    states = (domain.top.assume(" && ".join(f"{v} == {n}" for v, n in p.items())) for p in points)
    state = domain.join_all(states)
    monomials = [m for size in range(3) for m in combinations_with_replacement("xyz", size)]
    values = sympy.Matrix([[prod(p[v] for v in m) for m in monomials] for p in points])
    for vector in values.nullspace():
        whole = vector * sympy.lcm([number.q for number in vector])
        terms = (" * ".join([f"({n})", *m]) for n, m in zip(whole, monomials, strict=True))
        assert proves(state, f"{' + '.join(terms)} == 0")
    assert all(map(holds(state), points))


ROOTS = {
    "by odd numbers": "r := 0; s := 1; t := 1; while s <= n do (r := r + 1; t := t + 2; s := s + t)",
    "by squaring": "r := 0; while (r + 1) * (r + 1) <= n do r := r + 1",
    "by bisection": "r := 0; h := n + 1; while r + 1 < h do (m := (r + h) / 2; if m * m <= n then r := m else h := m)",
}  # fmt: skip


@needs_ppl
@pytest.mark.parametrize(
    ("name", "method"),
    [("polynomials+polyhedra", "by odd numbers"), *(("polynomial-inequalities", m) for m in ROOTS)],
)
def test_integer_square_roots(name, method):
    wanted = "r * r <= n && n < (r + 1) * (r + 1)"
    cfg = dataflow.parse(f"assume n >= 0; {ROOTS[method]}; if !({wanted}) then output r").main
    result = dataflow.solve(cfg, name, widening_delay=2)
    assert result[cfg.exit - 1] is None
    assert result[cfg.exit] is not None
    check_runs(cfg, result)


def test_thirty_variables():
    start = "".join(f"i{k} := {k}; s{k} := 0; " for k in range(15))
    steps = "".join(f"s{k} := s{k} + i{k}; i{k} := i{k} + 1; " for k in range(15))
    state = at_exit("polynomials", f"{start} while ? do ({steps} skip)")
    assert proves(state, "2 * s14 == i14 * (i14 - 1) - 14 * 13")


def test_from_the_command_line():
    assert values("polynomials", SQUARES, "--degree", "3")[-1] == [
        "6 * s == 2 * i * i * i + 3 * i * i + i"
    ]


def test_products_whose_factors_change_often_are_not_all_tracked():
    test = "if a * b <= c * d + e * f then output a"
    changes = "a := a + 1; c := c + 1; e := e + 1; "
    assert len(_compared_products(dataflow.parse(changes + test).main)) == 3
    assert len(_compared_products(dataflow.parse(changes * 20 + test).main)) == 2
    assert len(_compared_products(dataflow.parse(changes * 60 + test).main)) == 1
