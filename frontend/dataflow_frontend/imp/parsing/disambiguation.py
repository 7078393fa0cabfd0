"""What a token means where it stands.

Each rule asks the automaton what may come next, so none of them repeats the grammar.
"""

from __future__ import annotations

from collections.abc import Callable

from dataflow_frontend.imp.building.layout import Layout
from dataflow_frontend.imp.building.scopes import FileScopes
from dataflow_frontend.imp.lexing.lexer import Tokens
from dataflow_frontend.imp.lexing.vocabulary import ASSIGNMENTS, INFIXES, RESERVED
from dataflow_frontend.imp.parsing import errors
from dataflow_frontend.imp.parsing.automaton import END, Automaton, Reading
from dataflow_frontend.imp.parsing.closers import Convention
from dataflow_frontend.imp.parsing.control import ControlRules
from dataflow_frontend.imp.parsing.keywords import is_name
from dataflow_frontend.imp.parsing.omissions import Omissions
from dataflow_frontend.imp.parsing.procedures import ProcedureRules

_UNSETTLED = ""


class Disambiguator:
    def __init__(
        self,
        tokens: Tokens,
        automaton: Automaton,
        convention: Convention,
        file: FileScopes,
        layout: Layout,
    ) -> None:
        self.tokens, self.kinds, self.automaton = tokens, tokens.kinds, automaton
        self.convention, self.file, self.layout = convention, file, layout
        self.omissions = Omissions(tokens, automaton, convention, layout)
        self.procedures = ProcedureRules(file.headings, automaton, self.omissions)
        self.control = control = ControlRules(file.headings, automaton, self.omissions)
        self._numbered = set(self.procedures.numbered_words() if file.functions else ())
        self._bare_calls = set(self.procedures.bare_calls() if file.functions else ())
        self._settled = self._settled_by_context()
        self._second_half: str | None = None
        self._rules: dict[str, Callable[[int], Reading]] = {
            "then": lambda index: self.omissions.opener("then", index + 1, 1),
            "do": control.do,
            "while": control.while_,
            "else": control.else_,
            "elif": self._elif,
            "end": lambda index: self.procedures.end(index) or control.end(index),
            "goto": control.goto,
            "program": control.program,
            "repeat": control.repeat,
            "call": lambda index: self.procedures.call(index) or ("NAME", 1),
            ",": self.procedures.comma,
            ";": self.procedures.semicolon,
            "ARROW": lambda index: self.procedures.selection(index) or ("ARROW", 1),
            "MINUS": lambda _: ("-" if "?" in automaton.row else "NAME", 1),
            "NAME": self._name,
            "NUMBER": self._number,
            "(": self._bracket,
            "[": self._bracket,
            "*": self._star,
            "<-": self._arrow,
            "++": self._doubled,
            "--": self._doubled,
            ".": self._full_stop,
        }

    def _settled_by_context(self) -> dict[int, Reading]:
        """The readings that the tokens around tell, whatever the automaton expects."""
        tokens, headings = self.tokens, self.file.headings
        settled = dict.fromkeys(headings.bare, ("HEADING", 1))
        settled |= dict.fromkeys(
            self.procedures.closers() if self.file.functions else (), ("end", 1)
        )
        settled |= dict.fromkeys(self.procedures.body_colons() if headings.count else (), ("is", 1))
        settled |= dict.fromkeys(tokens.line_numbers, ("LINE_NUMBER", 1))
        for start in headings.prototypes:
            settled[start] = ("PROTOTYPE", tokens.partners[start + 2] + 1 - start)
        settled |= dict.fromkeys(self.control.bare_labels(), ("BARE_LABEL", 1))
        return settled

    def terminals(self) -> list[str]:
        """The terminal of each token, or none where `read` has to decide."""
        tokens, rules = self.tokens, self._rules
        plain = {"NAME", "NUMBER", "if", ";", ","}
        plain |= set() if self.convention.closed else {"then", "else"}
        unsettled = {text for text in tokens.words if text not in RESERVED}
        by_text = {
            text: kind
            if kind == "NAME" or (text not in unsettled and (kind in plain or kind not in rules))
            else _UNSETTLED
            for text, kind in dict(zip(tokens.texts, tokens.kinds, strict=True)).items()
        }
        terminals = list(map(by_text.__getitem__, tokens.texts))
        special = (
            *self._settled,
            *self._numbered,
            *self._bare_calls,
            *self.procedures.label_commas(),
        )
        for index in (*tokens.trailing_comments, *special):
            terminals[index] = _UNSETTLED
        return terminals

    def read(self, index: int) -> Reading:
        if self._second_half is not None:
            terminal, self._second_half = self._second_half, None
            return terminal, 1
        tokens, row, kind = self.tokens, self.automaton.row, self.kinds[index]
        if index in tokens.trailing_comments and "/" in row:
            self.layout.check_comment(index)
        if index in self._settled:
            reading = self._settled[index]
        elif index in self._numbered and (word := self.procedures.numbered(index)):
            return self._split(word, "ATTACHED_NUMBER")
        elif "is" in row and (opening := self.procedures.after_signature(index)):
            reading = opening
        elif index in self._bare_calls and "?" not in row and ("skip" in row or "NAME" not in row):
            reading = ("BARE_CALL", 1)
        elif kind == "call" and (call := self.procedures.call(index)):
            reading = call
        elif kind != "NAME" and tokens.is_word(index) and self._is_name(index):
            reading = ("NAME", 1)
        elif kind == "return" and kind in row and tokens.begins_line(index + 1):
            reading = ("halt", 1)
        else:
            reading = self._rules[kind](index) if kind in self._rules else (kind, 1)
        if reading[0] in row or (reading[0] == END and self.automaton.accepts(END)):
            return reading
        supplied = self.omissions.supply(index, "NAME" if reading[0] == "NAME" else kind)
        if supplied is None:
            raise errors.Mismatch(index, reading[0], tokens, self.automaton, self.convention)
        return supplied

    def _is_name(self, index: int) -> bool:
        tokens = self.tokens
        if self.kinds[index + 1] == "(" and tokens.name(index) in self.file.functions:
            # After an operand, `mod (x)` is the operator whatever functions there are.
            return (
                self.kinds[index] != "/"
                or "/" not in self.automaton.row
                or tokens.begins_line(index)
            )
        return is_name(index, tokens, self.automaton.row, self.file.current)

    def _elif(self, index: int) -> Reading:
        if self.control.continues_closed_if(index) or not self.automaton.accepts("else"):
            return "elif", 1
        return self._split("else", "if")

    def _full_stop(self, index: int) -> Reading:
        if self.kinds[index + 1] == "." and self.automaton.accepts("to"):
            return "to", 2
        ends = self.kinds[index - 1 : index + 2] == ["end", ".", END]
        return self.procedures.selection(index) or (";" if ends else ".", 1)

    def _name(self, index: int) -> Reading:
        """`x b= e` assigns a truth value."""
        tokens = self.tokens
        is_spelled = tokens.texts[index : index + 2] == ["b", "="]
        assigns = is_spelled and tokens.touches_previous(index + 1)
        if assigns and tokens.shares_line(index) and self.automaton.accepts("+="):
            return ":=", 2
        return self.control.name(index) or self.procedures.name(index) or ("NAME", 1)

    def _number(self, index: int) -> Reading:
        if "LINE_NUMBER" in self.automaton.row:
            if self.kinds[index + 1] in (".", ":", ")"):
                return "LINE_NUMBER", 2
            follows = self.tokens.is_word(index + 1) and not self.tokens.touches_previous(index + 1)
            if follows and self.tokens.begins_line(index) and self.tokens.shares_line(index + 1):
                return "LINE_NUMBER", 1
        return "NUMBER", 1

    def _bracket(self, index: int) -> Reading:
        """At the start of a line it begins a statement: it calls or indexes nothing above."""
        row = self.automaton.row
        if "LINE_NUMBER" in row and self.kinds[index : index + 3] == ["(", "NUMBER", ")"]:
            return "LINE_NUMBER", 4 if self.kinds[index + 3] == ":" else 3
        kind = self.kinds[index]
        if kind == "(" and (reading := self.procedures.bracket(index)):
            return reading
        separate = ";" in row and "?" not in row and self.tokens.begins_line(index)
        return (separate and self.omissions.supply(index, kind)) or (kind, 1)

    def _star(self, index: int) -> Reading:
        tokens, row = self.tokens, self.automaton.row
        if "?" in row:
            points = tokens.touches_previous(index + 1) and tokens.is_word(index + 1)
            return "*" if points or tokens.begins_operand(index + 1) else "?", 1
        if "/" not in row:
            return "*", 1
        if self._begins_store(index) and (supplied := self.omissions.supply(index, "*")):
            return supplied
        if self.kinds[index + 1] == "*" and tokens.touches_previous(index + 1):
            return "^", 1
        return "*", 1

    def _begins_store(self, index: int) -> bool:
        """Whether a `*` after an operand begins `*p := e` and is no multiplication."""
        tokens = self.tokens
        after_test = self.kinds[index - 1] == ")" and self.omissions.follows_bracketed_test(index)
        if not after_test and self.tokens.shares_line(index):
            return False
        sign = tokens.after_operand(index)
        if self.kinds[sign] not in ("=", "<-"):
            return self.kinds[sign] in ASSIGNMENTS
        if after_test:
            after = tokens.after_expression(index)
            body = self.kinds[after] in ("{", "goto") and self.tokens.shares_line(after)
            return not body and self.kinds[after] not in ("then", "do")
        if not tokens.touches_previous(index + 1) and self.automaton.accepts(";"):
            message = "this '*' could multiply or begin a store: end the line above with ';' or '*'"
            raise tokens.error(message, index)
        return True

    def _arrow(self, index: int) -> Reading:
        if self.automaton.accepts(":=") or not self.automaton.accepts("<"):
            return ":=", 1
        return self._split("<", "-")

    def _doubled(self, index: int) -> Reading:
        """`++` or `--`: a statement of its own, or two minus signs."""
        tokens, row = self.tokens, self.automaton.row
        if self.automaton.accepts("++"):
            return "++", 1
        attached = self.kinds[index + 1] == "NAME" and tokens.touches_previous(index + 1)
        if (
            "/" in row
            and attached
            and (self.omissions.follows_bracketed_test(index) or self.tokens.begins_line(index))
        ):
            ends = self.kinds[tokens.after_operand(index + 1)] not in (*INFIXES, "then", "do")
            if ends:
                return "++", 1
        if self.kinds[index] == "--" and tokens.begins_operand(index + 1):
            subtracts = "/" in row and (tokens.touches_previous(index) or not attached)
            if subtracts or ("?" in row and self.kinds[index + 1] == "NUMBER"):
                return self._split("-", "-")
        raise tokens.error(errors.counting_inside(tokens.texts[index]), index)

    def _split(self, first: str, second: str) -> Reading:
        self._second_half = second
        return first, 0
