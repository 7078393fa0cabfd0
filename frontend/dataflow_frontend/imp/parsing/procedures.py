"""What the tokens of a definition, a call or a record mean where they stand.

Each rule gives None if it does not apply. None of these words is reserved.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from dataflow_frontend.imp.lexing.headings import Headings
from dataflow_frontend.imp.lexing.vocabulary import ASSIGNMENTS, CLOSERS, INFIXES, RESERVED, folded
from dataflow_frontend.imp.parsing.automaton import END, Automaton, Reading
from dataflow_frontend.imp.parsing.omissions import Omissions

_SUBSCRIPT = re.compile(r"_\w*|[₀-₉]+")
_NUMBERED = re.compile("(is|end)([0-9]+)")
_ENDS = ("endproc", "endprocedure", "endfunc", "endfunction", "enddef")
_BEFORE_BODY = ("{", "(", "begin", "var", ";", ":", "ARROW")
_BEFORE_STATEMENT = (";", "begin", "{", "then", "else", "do", "repeat")
_AFTER_STATEMENT = (";", "}", "else", "until", END, *CLOSERS)


class ProcedureRules:
    def __init__(self, headings: Headings, automaton: Automaton, omissions: Omissions) -> None:
        self.headings, self.automaton, self.omissions = headings, automaton, omissions
        self.tokens, self.kinds = headings.tokens, headings.tokens.kinds

    def after_signature(self, index: int) -> Reading | None:
        """A body that no bracket opens runs to an `end`, whether or not `is` is written."""
        word, kind = folded(self.tokens.texts[index]), self.kinds[index]
        if word == "returns" and self.automaton.accepts("returns"):
            return "returns", 1
        if kind in _BEFORE_BODY or not self.automaton.accepts("is"):
            return None
        if word in ("is", "as", "do") and self.tokens.shares_line(index):
            return "is", 1
        return ("is", int(word == "is")) if self.tokens.begins_line(index) else None

    def body_colons(self) -> Iterator[int]:
        """The colon that ends the line `func f(a):`, if there is a word to close the body."""
        tokens, kinds = self.tokens, self.kinds
        if "end" in kinds or self.closers():
            for word in tokens.find("def"):
                colon = tokens.partners.get(word + 2, word) + 1
                follows = kinds[colon - 1 : colon + 1] == [")", ":"]
                if follows and tokens.begins_line(colon + 1) and kinds[colon + 1] != "int":
                    yield colon

    def bare_calls(self) -> Iterator[int]:
        """As in Pascal, a procedure's name alone is a statement that calls it."""
        tokens, kinds = self.tokens, self.kinds
        for index, text in enumerate(tokens.texts):
            if text in self.headings.names and kinds[index] == "NAME":
                before, after = kinds[index - 1] if index else ";", kinds[index + 1]
                begins = before in _BEFORE_STATEMENT or tokens.begins_line(index)
                is_last = tokens.begins_line(index + 1) and tokens.is_word(index + 1)
                if begins and (after in _AFTER_STATEMENT or is_last):
                    yield index

    def name(self, index: int) -> Reading | None:
        tokens, row = self.tokens, self.automaton.row
        text = tokens.texts[index]
        if "RETURN_LABEL" in row and tokens.touches_previous(index) and _SUBSCRIPT.fullmatch(text):
            braced = text == "_" and self.kinds[index + 1 : index + 4 : 2] == ["{", "}"]
            return "RETURN_LABEL", 4 if braced else 1
        return None

    def comma(self, index: int) -> Reading:
        """In `[call p(x)]^4,5` it leads to the label of the return."""
        if self.kinds[index + 1] in ("NUMBER", "NAME") and self.automaton.accepts("RETURN_LABEL"):
            return "RETURN_LABEL", 2
        return ",", 1

    def label_commas(self) -> Iterator[int]:
        calls = (index - 1 for index in self.tokens.find("call") if self.kinds[index - 1] == "[")
        for closing in filter(None, map(self.tokens.partners.get, calls)):
            yield from (i for i in (closing + 2, closing + 3) if self.kinds[i] == ",")

    def numbered(self, index: int) -> str | None:
        """The word of `is1` or `end8`, as a label comes out of a PDF."""
        match = _NUMBERED.fullmatch(self.tokens.texts[index])
        is_assigned = (
            self.kinds[index + 1] in (*ASSIGNMENTS, ":", "[", "(") and match and match[1] == "end"
        )
        return match[1] if match and not is_assigned and self.automaton.accepts(match[1]) else None

    def numbered_words(self) -> list[int]:
        words = {word for word in self.tokens.words if _NUMBERED.fullmatch(word)}
        if not any(word.startswith("is") for word in words):
            return []
        return [index for index, text in enumerate(self.tokens.texts) if text in words]

    def closers(self) -> list[int]:
        """The words such as `endproc`."""
        if not any(folded(word) in _ENDS for word in self.tokens.words):
            return []
        return [i for i, text in enumerate(self.tokens.texts) if folded(text) in _ENDS]

    def end(self, index: int) -> Reading | None:
        """`end f` and `end proc` close a procedure."""
        after, tokens = index + 1, self.tokens
        named = tokens.texts[after] in self.headings.names or self.kinds[after] == "def"
        alone = self.kinds[after + 1] == ";" or tokens.begins_line(after + 1)
        alone |= not tokens.texts[after + 1]
        return ("end", 2) if named and alone and self.tokens.shares_line(after) else None

    def call(self, index: int) -> Reading | None:
        tokens, kinds = self.tokens, self.kinds
        name = tokens.texts[index + 1]
        is_function = kinds[index + 1] == "NAME" or name in self.headings.names
        if not is_function or name in RESERVED or self.tokens.begins_line(index + 1):
            return None
        if kinds[index + 2] in ASSIGNMENTS:
            return None
        if kinds[index + 2] == "(" and self.tokens.shares_line(index + 2):
            return "call", 1
        return "COUNTED_CALL", 4 if kinds[index + 2 : index + 4] == [",", "NUMBER"] else 2

    def bracket(self, index: int) -> Reading | None:
        row, kinds = self.automaton.row, self.kinds
        if "APPLY" in row and kinds[index - 1] == ")" and self._applies(index):
            return "APPLY", 1
        if "RESULT_LIST" not in row or (closing := self.tokens.partners.get(index)) is None:
            return None
        after = closing + 1
        if kinds[after] in (":=", "=", "<-"):
            return "RESULT_LIST", 1
        selects = kinds[after] in (".", "ARROW") and self.tokens.is_word(after + 1)
        calls = (
            kinds[after] == "(" and kinds[closing - 1] == "NAME" and self.tokens.shares_line(after)
        )
        calls = calls and closing - index < 5 and set(kinds[index + 1 : closing - 1]) <= {"*"}
        return ("OPERAND_BRACKET", 1) if selects or calls else None

    def _applies(self, index: int) -> bool:
        """In `if (b) (S)` the second bracket is the body, but not in `if (f)(x) > 0`."""
        if self.tokens.begins_line(index) or not self.automaton.accepts("APPLY"):
            return False
        if not self.omissions.follows_bracketed_test(index):
            return True
        after = self.tokens.partners.get(index, index) + 1
        goes_on = self.kinds[after] in (*INFIXES - {"*"}, "then", "do")
        return goes_on and self.tokens.shares_line(after)

    def selection(self, index: int) -> Reading | None:
        """The `.` or `->` before the name of a field."""
        selects = self.tokens.texts[index] in (".", "->") and self.kinds[index - 1] != "NUMBER"
        named = self.tokens.is_word(index + 1) and self.tokens.shares_line(index + 1)
        return ("FIELD", 1) if selects and named and "FIELD" in self.automaton.row else None

    def semicolon(self, _: int) -> Reading:
        return "RESULTS" if self.automaton.accepts("RESULTS") else ";", 1
