"""Describes what `import dataflow` offers, without regard to modules or annotations."""

import ast
import dataclasses
import enum
import inspect
from collections import abc

import dataflow
from tests.release.specimens import specimens

STANDARD_BASES = (abc.Mapping, abc.Hashable, tuple, enum.Enum, ValueError, Exception)
PROTOCOLS = {"__getitem__", "__iter__", "__len__", "__contains__", "__bool__", "__call__", "__class_getitem__"}  # fmt: skip
# What a subclass of `NumericDomain` defines is public in spite of its underscore.
HOOKS = {"_join", "_meet", "_leq", "_assign", "_forget", "_compare", "_constraints", "_widen", "_narrow", "_bounds"}  # fmt: skip


def describe_library():
    exported = {
        name: describe(getattr(dataflow, name), specimens().get(name)) for name in dir(dataflow)
    }
    reached = {
        name: describe(type(each), each) for name, each in specimens().items() if name.islower()
    }
    assert not exported.keys() & reached.keys(), "a specimen hides an exported name"
    return exported | reached


def describe(thing, specimen=None):
    if not inspect.isclass(thing):
        return {"parameters": parameters(thing)} if callable(thing) else {"value": literal(thing)}
    return {
        "bases": _bases(thing),
        "constructor": _constructor(thing),
        "match_args": list(getattr(thing, "__match_args__", ())),
        "abstract": sorted(getattr(thing, "__abstractmethods__", ())),
        "members": {name: _member(thing, name) for name in sorted(member_names(thing, specimen))},
    }


def member_names(cls, specimen=None):
    names = set(dir(cls)) if specimen is None else {*dir(cls), *dir(specimen)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    special = PROTOCOLS | HOOKS if cls is dataflow.NumericDomain else PROTOCOLS
    # What Python's own classes bring differs between its versions; `bases` stands for it.
    inherited = {name for base in STANDARD_BASES if issubclass(cls, base) for name in dir(base)}
    return {name for name in names - inherited if name in special or not name.startswith("_")}


def _bases(cls):
    exported = {name: getattr(dataflow, name) for name in dir(dataflow)}
    known = exported | {base.__name__: base for base in STANDARD_BASES}
    return [
        name
        for name, base in known.items()
        if inspect.isclass(base) and base is not cls and issubclass(cls, base)
    ]


def _constructor(cls):
    """None where Python's own code takes the arguments."""
    own = [each for each in (cls.__init__, cls.__new__) if inspect.isfunction(each)]
    if issubclass(cls, enum.Enum) or (issubclass(cls, Exception) and not own):
        return None
    return parameters(own[0])[1:] if own else []


def _member(cls, name):
    """A method's parameters, or None for a field, a property or any other attribute."""
    found = getattr(cls, name, None)
    if name in PROTOCOLS or not (inspect.isfunction(found) or inspect.ismethod(found)):
        return None
    takes_self = inspect.isfunction(inspect.getattr_static(cls, name))
    return parameters(found)[takes_self:]


def parameters(function):
    """Each as `name` or `name=default`, after a mark if it is not of the plain kind."""
    return [
        _MARKS[each.kind]
        + each.name
        + ("" if each.default is each.empty else f"={literal(each.default)}")
        for each in inspect.signature(function).parameters.values()
    ]


_MARKS = {
    inspect.Parameter.POSITIONAL_ONLY: "positional ",
    inspect.Parameter.POSITIONAL_OR_KEYWORD: "",
    inspect.Parameter.VAR_POSITIONAL: "* ",
    inspect.Parameter.KEYWORD_ONLY: "keyword ",
    inspect.Parameter.VAR_KEYWORD: "** ",
}


def literal(value):
    """The `repr` of any other value may hold an address or the name of a module."""
    try:
        ast.literal_eval(repr(value))
    except (ValueError, SyntaxError):
        return "…"
    return repr(value)
