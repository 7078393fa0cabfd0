"""Exercises without a program, against the Dragon book's table and a search of all paths."""

import json
import random

import jsonschema
import pytest

from dataflow.solvers.engine import SOLVERS
from tests.frontend.test_imp_errors import unmarked
from tests.support.command import ROOT, SAMPLES, dataflow, dataflow_json
from tests.support.programs import scaled

DRAGON = SAMPLES / "exercises" / "reaching.csv"


def solved(text, *options):
    blocks = dataflow_json("gen-kill", "-", *options, text=text)["blocks"]
    return {block["id"]: (block["in"], block["out"]) for block in blocks}


def bits(facts):
    return "".join(str(int(f"d{number}" in facts)) for number in range(1, 8))


def test_the_rounds_are_those_of_the_dragon_book():
    found = dataflow_json("gen-kill", DRAGON, "--trace", "--equations")
    jsonschema.validate(found, json.loads((ROOT / "docs/schemas/gen-kill.json").read_text()))
    assert [" ".join(map(bits, values)) for values in found["rounds"][1:]] == [
        "0000000 1110000 1110000 0011100 0011100 0001110 0011110 0010111 0010111 0010111",
        "0000000 1110000 1110111 0011110 0011110 0001110 0011110 0010111 0010111 0010111",
    ]
    assert "In[B2] = Out[B1] ∪ Out[B4]" in found["equations"]


@pytest.mark.parametrize(
    "text",
    [
        'Block,Succ,GEN,KILL\nB1,B2,"d1, d2",d3\nB2,"B2,EXIT",d3,d1',
        "Sheet 3;;;\n;;;\nnode;successors;gen[B];kill[B]\nB1;B2;d1,d2;d3\nB2;B2, EXIT;d3;d1\n;;;",
        "block, next, gen, kill\nB1, B2, {d1, d2}, {d3}\nB2, {B2, EXIT}, {d3}, {d1}",
        "\tsucc\tkill\tgen\tin\tout\nB1\tB2\td3\td1 d2\nB2\tB2 EXIT\td1\td3\t\t",
        "| block | succ | gen | kill |\n|---|---|---|---|\n| B1 | B2 | d1, d2 | d3 |\n"
        "| B2 | B2, EXIT | d3 | d1 |",
        "block  succ     gen    kill\nB1     B2       d1 d2  d3\nB2     B2 EXIT  d3     d1",
        "block succ gen kill\nB1 B2 {d1, d2} d3\nB2 B2, EXIT d3 d1",
        "block,pred,gen,kill\nB1,-,d1 d2,d3\nB2,B1 B2,d3,d1\nEXIT,B2,∅,{}",
        '```csv\nblock,succ,gen,kill\nB1,B2,"d1\nd2",d3\nB2,"B2,\nEXIT",d3,d1\n```',
        "block,succ,gen,kill\nB1,B2,110,001\nB2,B2 EXIT,001,100",
        "block,gen,kill\nB1,d1 d2,d3\nB2,d3,d1\nB1 -> B2\nB2 -> B2, EXIT",
        "B1 -> B2 gen={d1,d2} kill={d3}  # first\nB2 → B2, EXIT; gen: d3; kill: d1",
        "B1:\n  succ: B2\n  gen: d1 d2\n  kill: d3\nblock B2\n  succ = B2 EXIT\n  gen {d3} kill {d1}",
        "B1 -> B2 -> EXIT\nB2 -> B2\ngen[B1] = {d1, d2}, kill[B1] = {d3}\nGEN(B2)={d3}\nKILL(B2)={d1}",
    ],
)
def test_each_way_to_write_an_exercise(text):
    assert solved(text) == {
        "B1": ([], ["d1", "d2"]),
        "B2": (["d1", "d2", "d3"], ["d2", "d3"]),
        "EXIT": (["d2", "d3"], ["d2", "d3"]),
    }


@pytest.mark.parametrize(
    ("heading", "options", "problem"),
    [
        ("block,succ,use,def", (), ("backward", "may")),
        ("analysis: Available Expressions\nblock,succ,gen,kill", (), ("forward", "must")),
        ("direction: backward,,,\nmeet = ∩\nblock,succ,gen,kill", (), ("backward", "must")),
        ("analysis: liveness\nblock,succ,gen,kill", ("--forward", "--must"), ("forward", "must")),
    ],
)
def test_the_file_or_the_options_say_the_problem(heading, options, problem):
    found = dataflow_json("gen-kill", "-", *options, text=f"{heading}\n1,,a + b (x; 1),")
    assert (found["direction"], found["kind"]) == problem
    assert found["blocks"][0]["gen"] == ["(x; 1)", "a+b"]


def along_all_paths(sets, edges, start, boundary, meet):
    """What reaches each block along some path is finite, so all of it can be listed."""
    seen, pending = set(), [(start, boundary)]
    while pending:
        if (state := pending.pop()) not in seen:
            seen.add(state)
            block, facts = state
            after = facts - sets[block][1] | sets[block][0]
            pending += [(head, after) for tail, head in edges if tail == block]
    return [sorted(meet(*(facts for at, facts in seen if at == b))) for b in range(len(sets))]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", ["may", "must"])
@pytest.mark.parametrize("backward", [False, True])
def test_the_solution_is_the_meet_over_all_paths(seed, kind, backward):
    rng = random.Random(seed)
    sets = [[frozenset(rng.sample("abcd", rng.randint(0, 2))) for _ in "gk"] for _ in range(6)]
    edges = [(n, n + 1) for n in range(5)] + [(rng.randrange(5), rng.randrange(6)) for _ in "123"]
    lines = [f"{n} gen={{{' '.join(g)}}} kill={{{' '.join(k)}}}" for n, (g, k) in enumerate(sets)]
    text = "\n".join(lines + [f"{tail} -> {head}" for tail, head in edges])
    options = [f"--{kind}", *["--backward"] * backward, "--solver", list(SOLVERS)[seed % 4]]
    found = solved(text, *options, "--boundary", "a,e")
    flow = [edge[::-1] for edge in edges] if backward else edges
    meet = frozenset.union if kind == "may" else frozenset.intersection
    expected = along_all_paths(sets, flow, 5 * backward, frozenset("ae"), meet)
    assert [found[str(n)][backward] for n in range(6)] == expected


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("block,succ,gen,kill\nB1,‸b2,x,y\nB2,,x,y", "there is no block 'b2'; did you mean 'B2'?"),
        ("block,succ,gen,kill\n‸B1,B1,d1,d2,d3", "this row has 5 cells"),
        ("block  succ  gen  kill\n‸B1     B1         d3", "this row has 3 cells"),
        ("block,succ,gen,kill\nB1,,x,y\nB1,,‸z,", "gen of B1 is already given on line 2"),
        ("block,succ,gen,kill\nB1,,1100,‸11", "a spreadsheet drops leading zeros"),
        ("B1 gen = ‸{a, b", "do not match"),
        ("facts: a b\nB1 gen = ‸{c}", "'c' is not among the facts"),
        ("direction: ‸up\nB1 gen = {}", "expected one of forward, backward"),
        ("‸x := 1; y := 2", "expected a block"),
    ],
)
def test_a_mistake_is_a_located_error(marked, message):
    text, line, column = unmarked(marked)
    error = dataflow_json("gen-kill", "-", text=text)["error"]
    assert message in error["message"]
    assert (error["line"], error["column"]) == (line, column)


def test_what_looks_like_a_slip_is_warned_of():
    assert "leads to C" in dataflow("gen-kill", "-", text="A -> B gen={x}\nB\nC -> B").stderr
    assert (
        "holds nowhere"
        in dataflow("gen-kill", "-", "--backward", "--must", text="A -> A gen={x}").stderr
    )


def test_run_points_to_the_command():
    assert "dataflow gen-kill" in dataflow("run", "liveness", DRAGON).stderr


def test_any_text_gives_a_solution_or_an_error():
    rng = random.Random(0)
    texts = [path.read_text() for path in sorted(DRAGON.parent.iterdir())]
    for _ in range(scaled(150)):
        text = rng.choice(texts)
        for _ in range(rng.randint(1, 3)):
            at, piece = rng.randrange(len(text)), rng.choice([*',;|{}"\n\t :=', "->", "gen", ""])
            text = text[:at] + piece + text[at + rng.choice([0, 1, 5]) :]
        assert dataflow("gen-kill", "-", text=text).exit_code in (0, 2)
