"""Programs of several files or functions, in the commands that have to tell them apart."""

import json
import re

import pytest

from tests.cli.test_combinations import validator
from tests.support.command import dataflow, dataflow_json

MAIN = "int get(int *p);\nint main(void) {\n  int x = 0;\n  int y = get(&x);\n  return y;\n}\n"
OTHER = (
    "// Its line 3 is not that of main.c.\nint get(int *p) {\n  int w = 8 / *p;\n  return w;\n}\n"
)


@pytest.fixture
def linked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.c").write_text(MAIN)
    (tmp_path / "other.c").write_text(OTHER)
    return lambda line: dataflow(*line.split(), "main.c", "other.c", "--link").stdout


@pytest.mark.parametrize(
    "line", ["exec", "slice --variable y", "explain intervals --at 4 --fact w"]
)
def test_json_names_the_other_file(linked, line):
    text = linked(f"{line} -f json")
    validator(line.split()[0]).validate(json.loads(text))
    assert '"path": "other.c"' in text


def test_listings_show_the_other_file(linked):
    assert re.search(r"// in other.c\n.*: {x}\n  int w", linked("run liveness -f source"), re.S)
    assert "other.c:\n    3    int w = 8 / *p;" in linked("slice --variable y")


def test_the_page_ties_a_statement_to_its_own_line(linked):
    page = linked("cfg --calls separate -f html")
    data = json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', page)[1])
    texts = [data["lines"][place["line"]][1].strip() for place in data["panels"][0]["places"]]
    assert texts[-2:] == ["int w = 8 / *p;", "return w;"]


def test_bril_has_its_entry_first_where_calls_are_followed():
    text = "@f { ret; } @main { call @f; }"
    run = dataflow_json("run", "liveness", "-", "--language=bril", "--calls=strings", text=text)
    assert [function["name"] for function in run["functions"]] == ["main", "f"]


@pytest.mark.parametrize("command", ["run", "graph"])
def test_points_to_says_that_it_cannot_follow_bril(command):
    text = "@main { n: int = const 1; p: ptr<int> = alloc n; store p n; }"
    result = dataflow(command, "points-to", "-", "--language=bril", text=text)
    assert "does not follow Bril's alloc" in result.stderr


def test_several_files_are_one_program_only_if_linked():
    assert "add --link" in dataflow("slice", "a.c", "b.c").stderr


def test_a_command_without_calls_says_why():
    assert "follows calls in its own way" in dataflow("check", "a.c", "--calls=inline").stderr
