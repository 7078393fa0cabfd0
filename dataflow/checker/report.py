"""What the checker has to say about a program."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from dataflow.core.display import Displayed

Kind: TypeAlias = Literal["assertion", "division", "bounds", "pointer", "overflow"]
Status: TypeAlias = Literal["proved", "unreachable", "violated", "unknown"]

KINDS: tuple[Kind, ...] = ("assertion", "division", "bounds", "pointer", "overflow")


@dataclass(frozen=True)
class ActiveCall:
    """A call of `function`, on `line`, that has not yet returned."""

    function: str
    line: int
    column: int


@dataclass(frozen=True)
class Counterexample:
    """Start values and inputs with which the interpreter fails the check, running `function`.

    It fails after `steps`, inside `calls`, the outermost first, and `message` says how.
    `arguments` and `text` spell out the values that are its command line and the text it reads.
    """

    function: str
    initial: Mapping[str, int]
    inputs: Sequence[int]
    calls: Sequence[ActiveCall] = ()
    message: str = ""
    steps: int = 0
    arguments: Sequence[bytes] = ()
    text: bytes = b""


@dataclass(frozen=True)
class Invariant:
    """What holds at the head of the loop on `line`."""

    line: int
    column: int
    condition: str


@dataclass(frozen=True)
class Proof:
    """`dataflow run` with `domain` and `options` does the same kind of analysis."""

    domain: str
    options: str
    invariants: tuple[Invariant, ...] = ()


BY_CONSTANTS = Proof("constant-propagation", "")


@dataclass(frozen=True)
class Check:
    """One place in the source at which a run might fail. `text` is the condition or operation.

    If it is unknown, `wanted` is what a proof has to show, and `reached` what was found there.
    Or else `reason` says why no proof would count.
    """

    kind: Kind
    line: int
    column: int
    text: str
    status: Status
    proof: Proof | None = None
    counterexample: Counterexample | None = None
    wanted: str | None = None
    reached: str | None = None
    reason: str | None = None


@dataclass(frozen=True, order=True)
class ProgramWarning:
    """A warning, which does not change the verdict."""

    line: int
    column: int
    kind: Literal["uninitialized", "dead-store", "unreachable", "constant-condition", "overflow"]
    message: str


@dataclass(frozen=True)
class Report(Displayed):
    """`notes` tell what the verdict leaves out, and why something stayed unknown."""

    checks: Sequence[Check]
    warnings: Sequence[ProgramWarning]
    notes: Sequence[str]
    # Of accesses to memory, which count only if they are violated.
    _unlisted: int = field(default=0, repr=False)

    @property
    def verdict(self) -> Literal["safe", "unsafe", "unknown"]:
        statuses = {check.status for check in self.checks}
        return (
            "unsafe" if "violated" in statuses else "unknown" if "unknown" in statuses else "safe"
        )
