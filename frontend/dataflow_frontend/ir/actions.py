"""What an edge of the imp-CFG does."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Literal

from dataflow_frontend.ir.expressions import Expr, Var, surely_evaluated
from dataflow_frontend.ir.places import Address, Load, Place


def fields_repr(self: Any) -> str:
    """As a dataclass has it. To generate one for each class would slow the start of every run."""
    names = getattr(self, "__dataclass_fields__", None) and [each.name for each in fields(self)]
    shown = (f"{name}={getattr(self, name)!r}" for name in names or ())
    return f"{type(self).__qualname__}({', '.join(shown)})"


class Action:
    """Any action. `kind` is its name in JSON, and `str` gives the text on its edge."""

    __slots__ = ()
    __repr__ = fields_repr
    kind: ClassVar[str]

    @property
    def expressions(self) -> tuple[Expr, ...]:
        """What it evaluates, in order."""
        return ()

    @property
    def defines(self) -> tuple[str, ...]:
        """The variables that it surely overwrites."""
        return ()

    def surely_evaluated(self) -> list[Expr]:
        """The subexpressions that every run along this edge computes."""
        return [part for whole in self.expressions for part in surely_evaluated(whole)]

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        """The same action on changed expressions."""
        return self


@dataclass(frozen=True, slots=True, repr=False)
class Skip(Action):
    """Nothing: `skip`, and the edge of a jump."""

    kind = "skip"

    def __str__(self) -> str:
        return ";"


@dataclass(frozen=True, slots=True, repr=False)
class Mention(Skip):
    """C's `(void)x`: it does nothing, but counts as a use of the variables.

    `discarded` is arithmetic such as `x + 1;`, which matters only in that it may overflow.
    """

    mentioned: tuple[Var, ...]
    discarded: tuple[Expr, ...] = ()

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return self.mentioned

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        mentioned = tuple(Var(name) for v in self.mentioned for name in change(v).variables)
        return Mention(mentioned, tuple(map(change, self.discarded)))


@dataclass(frozen=True, slots=True, repr=False)
class StorageLive(Skip):
    """The start of a local's lifetime: from here it exists, with indeterminate contents.

    Every local exists from the entry of its function; this and `StorageDead` stand only where
    memory can tell the difference. One that exists keeps its address; one that was dead is a new
    object. An array of variable length is always new. Its type has the length 0, `length` counts
    its elements, and several dimensions are laid out as one.
    """

    name: str
    length: Expr | None = None

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return () if self.length is None else (self.length,)

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        return self if self.length is None else StorageLive(self.name, change(self.length))

    def __str__(self) -> str:
        return f"live({self.name}{'' if self.length is None else f'[{self.length}]'})"


@dataclass(frozen=True, slots=True, repr=False)
class StorageDead(Skip):
    """The end of these locals' lifetimes, if they have not ended yet: pointers to them dangle."""

    names: tuple[str, ...]

    def __str__(self) -> str:
        return f"dead({', '.join(self.names)})"


@dataclass(frozen=True, slots=True, repr=False)
class Assign(Action):
    """`variable ← value`."""

    kind = "assign"
    variable: str
    value: Expr

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return (self.value,)

    @property
    def defines(self) -> tuple[str, ...]:
        return (self.variable,)

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        return Assign(self.variable, change(self.value))

    def __str__(self) -> str:
        return f"{self.variable} ← {self.value}"


@dataclass(frozen=True, slots=True, repr=False)
class Input(Action):
    """`input(variable)`."""

    kind = "input"
    variable: str

    @property
    def defines(self) -> tuple[str, ...]:
        return (self.variable,)

    def __str__(self) -> str:
        return f"input({self.variable})"


class Indeterminate(Input):
    """Where a local without an initialiser gets any value anew. A run need not read it."""

    __slots__ = ()


@dataclass(frozen=True, slots=True, repr=False)
class Guard(Action):
    """An edge that only those runs pass in which the truth of `condition` is `outcome`."""

    outcome: ClassVar[bool] = True
    condition: Expr

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return (self.condition,)

    def surely_evaluated(self) -> list[Expr]:
        return surely_evaluated(self.condition, self.outcome)

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        return type(self)(change(self.condition))

    def __str__(self) -> str:
        return f"{type(self).__name__}({self.condition})"


class NonZero(Guard):
    """The true branch of a test. Without a `Zero` edge beside it, an `assume`."""

    __slots__ = ()
    kind = "nonzero"


class Zero(Guard):
    """The false branch of a test."""

    __slots__ = ()
    kind = "zero"
    outcome = False


class Assert(Guard):
    """A guard whose failure is an error."""

    __slots__ = ()
    kind = "assert"

    def __str__(self) -> str:
        return f"assert({self.condition})"


@dataclass(frozen=True, slots=True, repr=False)
class Output(Action):
    """`output(values)`, each an expression or a literal string."""

    kind = "output"
    values: tuple[Expr | str, ...]

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return tuple(value for value in self.values if isinstance(value, Expr))

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        return Output(tuple(v if isinstance(v, str) else change(v) for v in self.values))

    @property
    def arguments(self) -> str:
        return ", ".join(
            json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)
            for value in self.values
        )

    def __str__(self) -> str:
        return f"output({self.arguments})"


@dataclass(frozen=True, slots=True, repr=False)
class Store(Action):
    """`place ← value`, where `array` and `address` are as in a `Load`.

    A whole array or struct is stored at once: the value is 0 to fill it with zeros, a `Load` of
    the same type to copy it, an `Initializer`, or else unknown.
    """

    kind = "store"
    array: str | None
    address: Expr
    value: Expr

    @staticmethod
    def to(place: Place, value: Expr) -> Store:
        return Store(place.name, Load.of(place).address, value)

    @property
    def place(self) -> Place:
        return self.cell.place

    @property
    def cell(self) -> Load:
        return Load(self.array, self.address)

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return (self.address, self.value)

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        return Store(self.array, change(self.address), change(self.value))

    def __str__(self) -> str:
        return f"{self.cell} ← {self.value}"


@dataclass(frozen=True, slots=True, repr=False)
class Call(Action):
    """Any call. By itself, one of a function that the program does not define: its result is an
    input, and it may read and write memory."""

    kind = "call"
    variable: str | None
    function: str
    arguments: tuple[Expr, ...]

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return self.arguments

    @property
    def defines(self) -> tuple[str, ...]:
        return () if self.variable is None else (self.variable,)

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        return replace(self, arguments=tuple(map(change, self.arguments)))

    def __str__(self) -> str:
        call = f"{self.function}({', '.join(map(str, self.arguments))})"
        return f"{', '.join(self.defines)} ← {call}" if self.defines else call


@dataclass(frozen=True, slots=True, repr=False)
class DirectCall(Call):
    """A call of a function of the program. Its results go to `variable`, then `more_variables`."""

    more_variables: tuple[str, ...] = ()

    @property
    def defines(self) -> tuple[str, ...]:
        return () if self.variable is None else (self.variable, *self.more_variables)


@dataclass(frozen=True, slots=True, repr=False)
class IndirectCall(Call):
    """A call of the function that `pointer` holds, which is one of `callees` or else undefined.

    `function` is only the pointer's text.
    """

    pointer: Expr
    callees: tuple[str, ...] = ()

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return (self.pointer, *self.arguments)

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        pointer, *arguments = map(change, self.expressions)
        return IndirectCall(self.variable, str(pointer), tuple(arguments), pointer, self.callees)


class PureCall(Call):
    """A call of an undefined function that changes nothing but its `variable`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True, repr=False)
class UnknownEffect(Call):
    """What is not modelled, for the reason `function`. It may read and write memory and the
    globals, and the interpreter stops at it. One that is `lasting`, such as the start of a thread,
    may go on doing so at any later time."""

    lasting: bool = False


@dataclass(frozen=True, slots=True, repr=False)
class LibraryCall(Call):
    """A call of a function of C's standard library, by its real name and with all its arguments.

    Its result is no input: a run stops at one that the interpreter does not model. `memory` says
    what it may do to the program's memory. One that calls back, as `qsort` does, has `callees`.
    """

    memory: Literal["none", "reads", "writes"] = "writes"
    callees: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, repr=False)
class Print(Output):
    """`printf`, `puts` or their kin, with the result unused. `call` gives the text.

    `values` are the integers among its arguments, at the places `shown`. Without any it is no
    output, and if it has only literals it is drawn as a `skip`.
    """

    call: LibraryCall
    shown: tuple[int, ...]

    @staticmethod
    def of(call: LibraryCall, shown: tuple[int, ...]) -> Print:
        return Print(tuple(call.arguments[index] for index in shown), call, shown)

    @property
    def kind(self) -> str:  # type: ignore[override]
        return "skip" if str(self) == str(Skip()) else "output"

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return self.call.arguments

    def map(self, change: Callable[[Expr], Expr]) -> Action:
        return Print.of(
            replace(self.call, arguments=tuple(map(change, self.expressions))), self.shown
        )

    def __str__(self) -> str:
        others = [e for index, e in enumerate(self.expressions) if index not in self.shown]
        if any(e.variables or e.takes_address or isinstance(e, Address | Load) for e in others):
            return str(self.call)
        return f"output({self.arguments})" if self.values else str(Skip())


def callees_of(action: Action) -> tuple[str, ...]:
    """The functions of the program that `action` may call."""
    if isinstance(action, DirectCall):
        return (action.function,)
    return action.callees if isinstance(action, IndirectCall | LibraryCall) else ()


def nodes_in(action: Action) -> Iterator[Expr]:
    """Each part of each of its expressions, operands first."""
    return (node for whole in action.expressions for node in whole.postorder())
