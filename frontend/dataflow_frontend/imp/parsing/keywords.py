"""Telling names from keywords."""

from __future__ import annotations

from collections.abc import Container

from dataflow_frontend.imp.building.scopes import Scopes
from dataflow_frontend.imp.lexing.lexer import Tokens
from dataflow_frontend.imp.lexing.vocabulary import ASSIGNMENTS, INFIXES, RESERVED
from dataflow_frontend.imp.parsing.automaton import END

# As operands these are more likely a mistake than a variable that is never assigned.
_WHOLE_STATEMENTS = ("skip", "break", "continue", "halt")


def is_name(index: int, tokens: Tokens, row: Container[str], scopes: Scopes) -> bool:
    """Whether the keyword at `index` is a variable or a label. `row` has what may come next."""
    if tokens.texts[index] in RESERVED:
        return False
    if "?" in row:
        return _is_operand(index, tokens, row, scopes)
    kinds = tokens.kinds
    kind, following = kinds[index], kinds[index + 1]
    if "NAME" in row and "skip" not in row:
        return kind not in row or (
            following in (",", ")", ":") and (tokens.texts[index], following) != ("void", ")")
        )
    if kind == "int" and kinds[index - 1] == ":" and "skip" not in row:
        return False
    if following == "[" and tokens.touches_previous(index + 1):
        following = kinds[tokens.after_operand(index)]
    if following in ("++", "--"):
        return not tokens.begins_line(index + 1) and not tokens.begins_operand(index + 2)
    return (
        following in ASSIGNMENTS
        or following == ":"
        or (following == "," and "skip" in row and scopes.is_variable(tokens.name(index)))
    )


def _is_operand(index: int, tokens: Tokens, row: Container[str], scopes: Scopes) -> bool:
    kind = tokens.kinds[index]
    if scopes.is_variable(tokens.name(index)) and kind != "not":
        return True
    if tokens.kinds[index + 1] == "[" and tokens.touches_previous(index + 1):
        return True
    if kind in ("not", "alloc", "MINUS"):
        following = tokens.kinds[index + 1]
        if kind == "alloc" and tokens.kinds[index + 1 : index + 4 : 2] == ["{", ":"]:
            return False
        if kind == "not" and tokens.name(index) not in scopes.bound:
            return following in INFIXES - {"-", "*"} or following in (")", END)
        return kind == "not" or following in INFIXES - {"&"} or not tokens.begins_operand(index + 1)
    if (kind in row and kind != "call") or kind in _WHOLE_STATEMENTS:
        return False
    return not tokens.begins_line(index) or kind == "input" or tokens.kinds[index + 1] in INFIXES
