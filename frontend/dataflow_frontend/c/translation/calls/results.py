"""Where the result of a call goes."""

from __future__ import annotations

from dataflow_frontend.c.syntax import Node
from dataflow_frontend.c.translation import places
from dataflow_frontend.c.translation.state import Translation
from dataflow_frontend.c.translation.values import DELIVERED, NOTHING, Value
from dataflow_frontend.c.types import (
    Record,
    Type,
    Void,
    layout_of,
)
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir.actions import Call, IndirectCall
from dataflow_frontend.ir.statements import Origin, Simple
from dataflow_frontend.ir.types import Integer


class Result:
    """It goes `into` the variable that asks for it if that can hold it, and otherwise into a
    temporary. If it `converts`, the next statement takes it from there."""

    def __init__(
        self,
        t: Translation,
        node: Node,
        name: str,
        type_: Type,
        wanted: bool,
        into: Variable | None,
        may_convert: bool = False,
    ) -> None:
        self.t, self.node = t, node
        self.variable: Variable | None = None
        self.is_direct = self.converts = False
        if into and _holds(into.type, type_):
            self.variable, self.is_direct = into, True
        elif into and may_convert and isinstance(into.type, Integer) and isinstance(type_, Integer):
            self.variable, self.converts = t.unconverted(type_, f"{name}_result"), True
        elif isinstance(type_, Record) or (wanted and not isinstance(type_, Void)):
            self.variable = t.temporary(type_, f"{name}_result")

    @property
    def name(self) -> str | None:
        return self.variable.name if self.variable and not self.variable.is_object else None

    @property
    def origin(self) -> Origin:
        if self.is_direct:
            return self.t.origin
        return self.t.files.origin(self.node, f"{self.name} = {{}}" if self.name else "{}")

    def emit(self, action: Call) -> Value:
        """The call of a function that is not the program's, which gives a struct as unknown."""
        self.t.statements.append(Simple(self.t.position, action, origin=self.origin))
        if self.variable and self.variable.is_object and not isinstance(action, IndirectCall):
            places.forget(self.t, places.place_of(self.variable), action.function)
        return self.value

    @property
    def value(self) -> Value:
        if self.variable is None:
            return NOTHING
        return DELIVERED if self.is_direct else places.read(self.t, places.place_of(self.variable))


def _holds(target: Type, source: Type) -> bool:
    if isinstance(target, Integer) and isinstance(source, Integer):
        return target.holds(*source.range)
    return layout_of(target) == layout_of(source)
