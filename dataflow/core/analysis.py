"""The one interface between an analysis and the solvers."""

from __future__ import annotations

import copy
import inspect
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, Generic, Literal, Self, TypeAlias, TypeVar

from dataflow.core.errors import UsageError
from dataflow.core.graph import Direction, Graph
from dataflow.core.lattice import Lattice, show

V = TypeVar("V")

Kind: TypeAlias = Literal["may", "must"]


def in_set(value: Any, fact: Any) -> bool:
    if not isinstance(value, Set):
        raise UsageError("holds is for analyses whose values are sets")
    return fact in value or (isinstance(fact, str) and fact in map(show, value))


@dataclass(frozen=True, eq=False, repr=False)
class Compiled(Generic[V]):
    """An analysis in the form that is fastest to solve, on values in an encoding of its own.

    `transfer(ks)` is the effect of the graph's edges with the indexes `ks`, one after another.
    """

    lattice: Lattice[Any]
    boundary: Any
    transfer: Callable[[Sequence[int]], Callable[[Any], Any]]
    decode: Callable[[Any], V]
    holds: Callable[[Any, Any], bool] = in_set


@dataclass(frozen=True, eq=False, repr=False)
class Transfer:
    """Gives the `effect` of those of `edges` that have the given indexes, one after another."""

    effect: Callable[[Any, Any], Any]
    edges: Sequence[Any]

    def __call__(self, indexes: Sequence[int]) -> Callable[[Any], Any]:
        effect, edges = self.effect, self.edges

        def apply(value: Any) -> Any:
            for index in indexes:
                if value is None:
                    break
                value = effect(edges[index], value)
            return value

        return apply


class Analysis(ABC, Generic[V]):
    """A lattice, a direction, a boundary value and an edge effect.

    The first line of a subclass's docstring is its meaning in `dataflow list`. `kind` tells a
    reader whether a fact holds on some path or on every path; solvers do not look at it.
    `letter` names the unknowns when the inequations are written out. One that is
    `intraprocedural` speaks of one function, and is never solved across calls.
    """

    direction: Direction = "forward"
    kind: Kind = "may"
    lattice: Lattice[V]
    graph: Any
    name: str
    summary: str
    letter = ""
    intraprocedural = False
    # Whether it is set up for each function of a program, and not once for all of them.
    _by_function = False
    # What tables call a fact, where that is not its own text.
    _fact_names: Mapping[Any, str] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__).lower()
        if "summary" not in vars(cls):
            cls.summary = (cls.__doc__ or "").strip().partition("\n")[0]

    def setup(self) -> None:
        """Prepare for `self.graph`: the place to make a lattice that depends on the program."""

    def boundary(self) -> V:
        """What holds at the entry or, going backward, at the exits. It is joined in there."""
        return self.lattice.bottom

    @abstractmethod
    def effect(self, edge: Any, value: V, /) -> V:
        """The value on the far side of `edge`. Monotone in `value`, which is never None."""

    def enter(self, call: Any, value: V, /) -> V:
        """The value at the callee's entry, from that before `call`. Going backward: at the callee's
        exit, from that after it. By default the effect of assigning the parameters, or the result.
        """
        forward = self.direction == "forward"
        entered: V = self._along(call._passing if forward else call._passing_back, value)
        is_stale = call._needs_boundary if forward else call._overlaps
        return self.lattice.join(entered, self.boundary()) if is_stale else entered

    def combine(self, call: Any, before: V, after: V, /) -> V:
        """The value on the far side of `call`, from that on its near side and that at the far end
        of the callee. By default `after`, past the assignments that `enter` has left.

        Where the callee may have overwritten the caller's locals, the call also counts as unknown.
        """
        forward = self.direction == "forward"
        left: V = self._along(call._passing_back if forward else call._passing, after)
        return self.lattice.join(left, self.effect(call.edge, before)) if call._overlaps else left

    def formula(self, edge: Any, value: str, /) -> str | None:
        """`effect` as one writes it on a blackboard, applied to `value`, a text such as "A[1]"."""
        return None

    def on(self, graph: Graph) -> Self:
        """A copy that is set up for `graph`, so that one analysis can serve many graphs."""
        bound = copy.copy(self)
        bound.graph = graph
        bound.setup()
        return bound

    def show(self, value: V | None) -> str:
        return "unreachable" if value is None else self.lattice.show(value)

    def to_json(self, value: V | None) -> Any:
        return None if value is None else self.lattice.to_json(value)

    def details(self, value: V | None) -> dict[str, Any]:
        """More fields for a point's JSON object, beside `value`."""
        return {}

    def _compile(self) -> Compiled[V]:
        transfer = Transfer(self.effect, self.graph.edges)
        return Compiled(self.lattice, self.boundary(), transfer, lambda value: value)

    def _along(self, edges: Sequence[Any], value: V) -> Any:
        """The effect of `edges`, which are in program order, in the analysis's direction."""
        order = range(len(edges))[:: 1 if self.direction == "forward" else -1]
        return Transfer(self.effect, edges)(order)(value)

    def _hook(self, name: str) -> Callable[..., Any]:
        """`enter` or `combine`. A method that only happens to have the name is passed over."""
        methods = (vars(cls).get(name) for cls in type(self).__mro__)
        return next(m for m in methods if is_hook(m, name)).__get__(self)  # type: ignore[no-any-return, union-attr]

    def _defines(self, name: str) -> bool:
        return getattr(self._hook(name), "__func__", None) is not vars(Analysis)[name]

    def _within_frame(self, value: V) -> V:
        """`value` without what `enter` has put in for `combine` alone."""
        return value

    def _lattice_across_calls(self) -> Lattice[V]:
        """The lattice, with a widening that ends wherever it is applied."""
        return self.lattice


def is_hook(method: Any, name: str) -> bool:
    """Whether `method` takes the arguments of the `Analysis` method of that name."""
    try:
        inspect.signature(method).bind(*inspect.signature(vars(Analysis)[name]).parameters)
    except (TypeError, ValueError):
        return False
    return inspect.isfunction(method)
