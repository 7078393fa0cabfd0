"""`goto 7` in a function that has no numbered label, which goes to line 7 of the file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from dataflow_frontend.imp.building.layout import Layout
from dataflow_frontend.imp.linking.blocks import replaced
from dataflow_frontend.ir import statements as s


def with_line_labels(body: s.Block, layout: Layout) -> s.Block:
    statements = list(s.walk(body))
    if any(isinstance(label, s.Label) and label.name.isdecimal() for label in statements):
        return body
    jumps = {int(label): jump for jump in statements for label in _numbers_jumped_to(jump)}
    if not jumps:
        return body
    first_on: dict[int, s.Statement] = {}
    for statement in sorted(statements, key=lambda statement: statement.position):
        first_on.setdefault(statement.position.line, statement)
    ranks = {line: rank for rank, line in enumerate(first_on, 1)}
    for line, jump in jumps.items():
        if ranks.get(line, line) != line:
            message = f"this goes to line {line} of the file, counting comments and empty lines"
            layout.warn_at(f"{message}; to be clear, write a label there", jump.position)
    labels = {first_on[n]: s.Label(first_on[n].position, str(n)) for n in jumps if n in first_on}

    def labelled(statement: s.Statement) -> list[s.Statement]:
        if statement not in labels:
            return [statement]
        if isinstance(statement, s.DoWhile):
            return [replace(statement, body=[*statement.body, labels[statement]])]
        return [labels[statement], statement]

    end = layout.tokens.position(len(layout.tokens.kinds) - 1).line + 1
    last = [s.Label(jumps[end].position, str(end))] if end in jumps else []
    return [*replaced(body, labelled), *last]


def _numbers_jumped_to(statement: s.Statement) -> Iterator[str]:
    if isinstance(statement, s.Goto | s.Branch):
        labels = (statement.label, getattr(statement, "otherwise", None) or "")
        yield from (label for label in labels if label.isdecimal() and len(label) < 10)
