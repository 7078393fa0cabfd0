"""docs/api.md and the exported names agree. `tests/release` holds what has been released."""

import ast
import builtins
import re
from pathlib import Path

import pytest

import dataflow
from tests.release.library import member_names
from tests.release.promises import documented_members
from tests.release.specimens import specimens
from tests.support.command import ROOT

REFERENCE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
DOCUMENTED = documented_members(REFERENCE)


def later_specimen(name):
    """Objects of the classes that no release has yet."""
    program = dataflow.parse("def f() { skip } f()")
    makers = {
        "SSA": lambda: dataflow.ssa(program.main),
        "ProgramResult": lambda: dataflow.solve(program, "liveness"),
    }
    return makers[name]() if name in makers else None


def test_every_export_is_in_the_reference():
    assert [name for name in dir(dataflow) if not re.search(rf"`{name}[`(]", REFERENCE)] == []


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_reference_names_only_members_that_exist(name):
    existing = member_names(getattr(dataflow, name), specimens().get(name) or later_specimen(name))
    assert set(DOCUMENTED[name]) - existing == set()


def test_a_star_import_hides_no_builtin():
    assert set(dataflow.__all__).isdisjoint(dir(builtins))


def test_type_checkers_see_the_same_names():
    tree = ast.parse(Path(dataflow.__file__).read_text())
    (branch,) = (node for node in tree.body if isinstance(node, ast.If))
    seen = {alias.asname: node.module for node in branch.body for alias in node.names}
    assert seen == dataflow._HOMES
