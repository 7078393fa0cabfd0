"""The structured statements that every language parses into.

Statements compare by identity, so they can key the tables that tie them to program points.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from dataflow_frontend.ir.actions import Action, Assert, fields_repr
from dataflow_frontend.ir.expressions import FALSE, Expr, Num, negation
from dataflow_frontend.ir.types import Type
from dataflow_frontend.source import Position, Source


class Origin(NamedTuple):
    """How a statement stands in the source, where that is more than its position tells.

    `calls` are the inlined calls that it lies in, outermost first: each callee, and where it is
    called. `role` tells what a declaration gives its variable from an assignment: the value of
    its initialiser, or any value. `undefined_call` names an undefined function that it calls for
    its effect, even where the action is a skip.
    """

    text: str | None = None
    end: Position | None = None
    calls: tuple[tuple[str, Position], ...] = ()
    role: Literal["initialiser", "declaration"] | None = None
    in_macro: bool = False
    undefined_call: str | None = None


@dataclass(slots=True, eq=False, repr=False)
class Statement:
    position: Position
    origin: Origin = field(default=Origin(), kw_only=True)

    __repr__ = fields_repr


Block: TypeAlias = Sequence[Statement]


@dataclass(slots=True, eq=False, repr=False)
class Simple(Statement):
    """A statement that is one edge to the next. `assume e` is the action `NonZero(e)`."""

    action: Action


@dataclass(slots=True, eq=False, repr=False)
class CallSite(Simple):
    """A `DirectCall`, with what a reader knows of it that makes for a leaner inlined graph.

    `declared` counts the function's `locals` that came before it, and `busy` are the temporaries
    that outlive it. The statement after one that `converts` only brings the result to the type of
    another variable. The callee must not rely on the variables that are `unsure`, and one
    statement before the call forgets each of them. The `statement` that consists of calls alone
    keeps a point even if the callee is empty.
    """

    declared: int = 0
    busy: tuple[str, ...] = ()
    repeats: bool = True
    is_assertion: bool = False
    converts: bool = False
    statement: Position | None = None
    unsure: tuple[str, ...] = ()


class Failure(Simple):
    """Where an assertion that the program defines for itself fails. It belongs to the call."""

    __slots__ = ()


@dataclass(slots=True, eq=False, repr=False)
class Declaration(Statement):
    """Gets no point. Each time that a call comes here, the local `name` has no value yet."""

    name: str


@dataclass(slots=True, eq=False, repr=False)
class If(Statement):
    condition: Expr
    then: Block
    otherwise: Block = ()


@dataclass(slots=True, eq=False, repr=False)
class While(Statement):
    """`step` is the third part of a `for`: it runs after the body, also on `continue`."""

    condition: Expr
    body: Block
    step: Block = ()


@dataclass(slots=True, eq=False, repr=False)
class DoWhile(Statement):
    """A loop tested at its end; `position` is the test's. With `until`, a true test ends it."""

    condition: Expr
    body: Block
    until: bool = False


@dataclass(slots=True, eq=False, repr=False)
class Label(Statement):
    """Names the next point and gets none of its own. A hidden one is made by a front end."""

    name: str
    hidden: bool = False


@dataclass(slots=True, eq=False, repr=False)
class Goto(Statement):
    label: str


@dataclass(slots=True, eq=False, repr=False)
class Branch(Statement):
    """`if condition goto label`; a false test goes to `otherwise`, or on if that is None."""

    condition: Expr
    label: str
    otherwise: str | None = None


@dataclass(slots=True, eq=False, repr=False)
class Break(Statement):
    pass


@dataclass(slots=True, eq=False, repr=False)
class Continue(Statement):
    pass


@dataclass(slots=True, eq=False, repr=False)
class Return(Statement):
    """Leaves the function. Where no caller can take `value`, it is an output."""

    value: Expr | None = None


@dataclass(slots=True, eq=False, repr=False)
class Halt(Statement):
    """Ends the run, in whichever function, with `value` as an output."""

    value: Expr | None = None


class Local(NamedTuple):
    """How the source spells a name. A `result` is assigned only on the way out of its function.

    An `unconverted` one has the result of a call that `converts`, until the next statement.
    """

    spelling: str
    kind: Literal["variable", "static", "temporary", "result", "unconverted"] = "variable"


@dataclass(frozen=True)
class Function:
    """One function. `ranges` bounds the variables that have a machine type.

    The final values of `returns` go to the caller, and `return e` assigns the first. `results` are
    live at the exit as well. `types` has those of its variables and other objects in memory.
    `declared` lists variables that need not occur in the body.
    `shared` ones can be reached by stores and calls although the body never takes their address.
    `hidden` ones were made up by the front end, so no warning should speak of them.
    `cleared` are the arrays whose cells start at 0. `lines` are its own, if others were inlined.
    `locals` has the names that it declares, in order, if the reader tells. `copy_of` names the
    function that it is another reading of. One that is `included` has no lines in the file.
    `unevaluated` are the calls under `sizeof`, by their numbers among all its calls.
    """

    name: str
    body: Block
    parameters: tuple[str, ...] = ()
    results: tuple[str, ...] = ()
    declared: tuple[str, ...] = ()
    shared: tuple[str, ...] = ()
    ranges: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    hidden: frozenset[str] = frozenset()
    cleared: frozenset[str] = frozenset()
    lines: range | None = None
    returns: tuple[str, ...] = ()
    types: Mapping[str, Type] = field(default_factory=dict)
    locals: Mapping[str, Local] | None = None
    copy_of: str | None = None
    included: bool = False
    unevaluated: Mapping[int, CallSite] = field(default_factory=dict)

    def __getstate__(self) -> tuple[list[Statement], dict[str, Any]]:
        """Inner statements go first, so that pickling never has to descend into a block."""
        return list(walk(self.body))[::-1], vars(self)

    def __setstate__(self, state: tuple[list[Statement], dict[str, Any]]) -> None:
        vars(self).update(state[1])


@dataclass(frozen=True)
class Module:
    """What a reader returns. `caveats` are what a verdict on the program has to mention.

    `globals` are the variables and other objects that all functions share, with their types if they
    have any. No function has a name of its own that is also theirs. Runs start at the `entries`; if
    none is named, any function may be the first.
    """

    functions: Sequence[Function]
    warnings: Sequence[tuple[Position, str]] = ()
    caveats: Sequence[str] = ()
    globals: Mapping[str, Type | None] = field(default_factory=dict)
    entries: tuple[str, ...] = ()
    # The source with the files that it included, as they were when it was read.
    bundle: Source | None = field(default=None, repr=False, compare=False)
    # The globals that code outside the program cannot name, and those that nothing may change.
    private: frozenset[str] = frozenset()
    constants: frozenset[str] = frozenset()
    # For inlining: a function as it reads if its result goes to a variable of another type, or to
    # none.
    variants: Mapping[tuple[str, Type | None], Function] = field(default_factory=dict, repr=False)


def blocks_of(statement: Statement) -> tuple[Block, ...]:
    match statement:
        case If():
            return (statement.then, statement.otherwise)
        case While():
            return (statement.body, statement.step)
        case DoWhile():
            return (statement.body,)
    return ()


def expressions_of(statement: Statement) -> tuple[Expr, ...]:
    """What a statement evaluates itself, apart from the statements inside it."""
    match statement:
        case Simple():
            return statement.action.expressions
        case If() | While() | DoWhile() | Branch():
            return (statement.condition,)
        case Return(value=Expr() as value) | Halt(value=Expr() as value):
            return (value,)
    return ()


def walk(block: Block) -> Iterator[Statement]:
    """Every statement in `block`, each before those inside it."""
    stack = list(reversed(block))
    while stack:
        statement = stack.pop()
        yield statement
        for inner in reversed(blocks_of(statement)):
            stack += reversed(inner)


def jumps_out(block: Block, *jumps: type[Statement]) -> bool:
    """Whether `block` has one of these jumps outside the body of any loop in it."""
    pending = list(block)
    while pending and not isinstance(pending[-1], jumps):
        match pending.pop():
            case If(then=then, otherwise=otherwise):
                pending += (*then, *otherwise)
            case While(step=step):
                pending += step
    return bool(pending)


def needs_its_step(body: Block, step: Block) -> bool:
    """Whether a loop would change its meaning if `step` were put at the end of `body`."""
    return jumps_out(body, Continue) or jumps_out(step, Break, Continue)


def completes(body: Block) -> bool:
    """Whether control may run off the end of `body`, as far as its last statements show."""
    blocks = [body]
    while blocks:
        match blocks.pop()[-1:]:
            case [If(_, _, then, otherwise)]:
                blocks += (then, otherwise)
            case [While(_, Num(value), inside)] if value:
                if any(isinstance(statement, Break) for statement in walk(inside)):
                    return True
            case [Goto() | Return() | Halt() | Break() | Continue() | Simple(_, Assert(Num(0)))]:
                pass
            case _:
                return True
    return False


def if_or_assertion(statement: If) -> Statement:
    """An `if` that a macro made around a failure alone is an assertion."""
    match [*statement.then, *statement.otherwise]:
        case [Simple(position, Assert(failed)) as failure] if failed is FALSE:
            if position == statement.position:
                passes = negation(statement.condition) if statement.then else statement.condition
                return Simple(position, Assert(passes), origin=failure.origin)
    return statement
