"""What the words of branches, loops and jumps mean where they stand."""

from __future__ import annotations

from collections.abc import Iterator

from dataflow_frontend.imp.lexing.headings import Headings
from dataflow_frontend.imp.lexing.vocabulary import ASSIGNMENTS, CLOSERS, folded
from dataflow_frontend.imp.parsing.automaton import END, Automaton, Reading
from dataflow_frontend.imp.parsing.omissions import Omissions

# Words that mean something only in the head of a counting loop.
_IN_LOOP_HEAD = {"upto": "to", "in": ":=", "from": ":="}


class ControlRules:
    def __init__(self, headings: Headings, automaton: Automaton, omissions: Omissions) -> None:
        self.headings, self.automaton, self.omissions = headings, automaton, omissions
        self.tokens, self.kinds = headings.tokens, headings.tokens.kinds
        self.convention = omissions.convention
        self._has_do_while = False

    def name(self, index: int) -> Reading | None:
        """`times`, `upto`, `in` and `from`, which are names anywhere else."""
        word, accepts = folded(self.tokens.texts[index]), self.automaton.accepts
        if word == "times" and self._is_alone(index) and accepts("do"):
            width = 1 + (self.kinds[index + 1] == "do")
            return self.omissions.opener("do", index + width, width)
        if word in _IN_LOOP_HEAD and self.tokens.shares_line(index):
            in_head = word == "upto" or self.kinds[index - 2] == "for"
            if in_head and accepts(_IN_LOOP_HEAD[word]):
                return _IN_LOOP_HEAD[word], 1
        return None

    def repeat(self, index: int) -> Reading:
        return "COUNTED_LOOP" if self._counts(index) else "repeat", 1

    def do(self, index: int) -> Reading:
        if self.automaton.accepts("do"):
            return self.omissions.opener("do", index + 1, 1)
        if self._counts(index):
            return "COUNTED_LOOP", 1
        self._has_do_while = True
        return "FIRST_DO", 1

    def while_(self, index: int) -> Reading:
        """It ends a `do` loop if one is open and no body follows its test."""
        tokens, kinds = self.tokens, self.kinds
        if self._has_do_while:
            after = tokens.after_expression(index + 1)
            while kinds[after] in ("^", "NUMBER", "SUPERSCRIPT") and tokens.shares_line(after):
                after += 1
            begins = kinds[after] != ";" and kinds[after] in self.omissions.begins_statement
            has_body = begins and tokens.shares_line(after)
            if not has_body and self.automaton.accepts("LAST_WHILE"):
                return "LAST_WHILE", 1
        return "while", 1

    def else_(self, index: int) -> Reading:
        joins = self.convention.joins and self.kinds[index + 1] == "if"
        if joins and self.tokens.shares_line(index + 1) and self.continues_closed_if(index):
            return "elif", 2
        return "else", 1

    def continues_closed_if(self, index: int) -> bool:
        braced = self.kinds[index - 1] == "}" and "{" in self.convention.exempt
        return self.convention.closed and not braced and self.automaton.accepts("elif")

    def goto(self, index: int) -> Reading:
        """Where bodies have closers, `if b goto L` leaves an `else` to the `if` around it."""
        if (
            self.convention.closed
            and self.tokens.shares_line(index)
            and self.automaton.accepts("LONE_GOTO")
        ):
            after = index + (4 if self.kinds[index + 1] == "(" else 2)
            if self.kinds[after : after + 2] != ["else", "goto"] or self.tokens.begins_line(after):
                return "LONE_GOTO", 1
        return "goto", 1

    def end(self, index: int) -> Reading:
        """`end if`, `end while` and `end for` are one closer, unless a test follows."""
        closer = {"if": "fi", "while": "od", "for": "od"}.get(self.kinds[index + 1])
        if closer and self.tokens.shares_line(index + 1):
            is_last = self.kinds[index + 2] in (*CLOSERS, ";", ".", "else", ")", "}", END)
            if is_last or self.tokens.begins_line(index + 2):
                return closer, 2
        return "end", 1

    def program(self, index: int) -> Reading:
        named = self.kinds[index + 1] == "NAME" and self.tokens.shares_line(index + 1)
        if named and self.kinds[index + 2] not in (*ASSIGNMENTS, "[", ":", "++", "--"):
            return "NAMED_PROGRAM", 2
        return "NAMED_PROGRAM" if self.kinds[index + 1] == "{" else "program", 1

    def _counts(self, index: int) -> bool:
        """Whether this is the first word of `repeat n times`."""
        after = self.tokens.after_expression(index + 1)
        return folded(self.tokens.texts[after]) == "times" and self._is_alone(after)

    def _is_alone(self, word: int) -> bool:
        is_written = self.kinds[word + 1] in (*ASSIGNMENTS, "++", "--", ":")
        return self.tokens.shares_line(word) and not is_written

    def _is_jump(self, index: int) -> bool:
        """`if b then L1 else L2` jumps."""
        kinds = self.kinds
        if kinds[index + 1] not in ("else", ";", END) and self.tokens.shares_line(index + 1):
            return False
        is_label = kinds[index] == "NAME" and self.tokens.texts[index] in self.headings.labels
        alone = kinds[index + 1] not in (*ASSIGNMENTS, ":", "++", "--", "[", ".")
        return (is_label or kinds[index] == "NUMBER") and alone and self.tokens.shares_line(index)

    def bare_labels(self) -> Iterator[int]:
        bodies = (index + 1 for word in ("then", "else") for index in self.tokens.find(word))
        return (i for i in bodies if self.kinds[i] in ("NAME", "NUMBER") and self._is_jump(i))
