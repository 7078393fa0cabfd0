"""The words and the extent of one finding of the checker."""

from __future__ import annotations

import re

from dataflow.checker.report import BY_CONSTANTS, Check
from dataflow.render.document import Tone, Toned
from dataflow.render.views.execution import calls_text
from dataflow_frontend.ir.opaque.literals import StringAddress
from dataflow_frontend.ir.statements import Origin
from dataflow_frontend.source import Position, Source

# What a check is about, and what it does if it is proved, violated or unknown.
_PHRASES = {
    "assertion": ("assertion {}", "holds", "can fail", "was neither proved nor refuted"),
    "division": ("the divisor in {}", "is never zero", "can be zero", "may be zero"),
    "overflow": ("{}", "never overflows", "can overflow", "may overflow"),
    "bounds": ("{}", "is within bounds", "", "may be out of bounds"),
    "pointer": ("{}", "uses valid pointers", "", "may use a null, freed or dangling pointer"),
}
_TONES: dict[str, Tone] = {"violated": "bad", "unsafe": "bad"}
_TONES |= dict.fromkeys(("proved", "unreachable", "safe"), "good")
_ASSERTED = re.compile(r"\w*assert\s*\((?P<condition>.+)\);?")
_ACCESS = re.compile(r"\*?\w+((\.|->)\w+|\[[^][]*\])*(?=\s*[^\w\s.[(]|$)(?!->)")
_TOKEN = re.compile(r"(\w|\.|->|\[[^]]*\])+")
_REST_OF_STATEMENT = re.compile(r"((?!//|/\*)[^;{}])*")
_LONGEST_TEXT = 70


def toned(text: str, status: str) -> Toned:
    """`text` in the tone of a check's status, or of a verdict."""
    return Toned(text, _TONES.get(status, "marked"))


def end_of(source: Source, start: Position, is_statement: bool) -> Position:
    """Where the reader did not say: the end of the statement's part of the line, or of a token."""
    rest = (source.line_at(start) or "")[start.column - 1 :]
    found = (_REST_OF_STATEMENT if is_statement else _TOKEN).match(rest)
    return Position(start.line, start.column + max(1, len(found[0].rstrip()) if found else 0))


def details_of(check: Check, path: str) -> list[str]:
    """The calls in which a run fails and its text, or what the proof of an unknown check lacks."""
    if (example := check.counterexample) is not None:
        calls = [(c.function, Position(c.line, c.column)) for c in example.calls]
        lines = [line.strip() for line in calls_text(calls, check.line, path).splitlines()[1:]]
        if example.arguments:
            lines.append(f"with the arguments {' '.join(map(_quoted, example.arguments))}")
        return lines + [f"after reading {_quoted(example.text)}"] * bool(example.text)
    if check.wanted is None:
        return [] if check.reason is None else [f"because {check.reason}"]
    reached = "nothing about these values" if check.reached == "true" else check.reached
    return [f"wanted: {check.wanted}", f"known here: {reached}"]


def _quoted(text: bytes) -> str:
    more = f"… ({len(text)} characters)" * (len(text) > _LONGEST_TEXT)
    return str(StringAddress(text[:_LONGEST_TEXT] + b"\0")) + more


def message_of(check: Check, origin: Origin, source: Source) -> str:
    """An assertion or an access is quoted from the source, where the reader kept its text."""
    written = check.kind == "assertion" and _ASSERTED.fullmatch(origin.text or "")
    text = written["condition"] if written else check.text
    if check.kind in ("bounds", "pointer"):
        rest = (source.line_at(Position(check.line, check.column)) or "")[check.column - 1 :]
        # Its indexes may have been hoisted, as that of `q[tail++]` is.
        if (access := _ACCESS.match(rest)) and _shape(access[0]) == _shape(text):
            text = access[0]
    text = text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
    subject, holds, fails, may_fail = _PHRASES[check.kind]
    subject = subject.format(text)
    if check.proof is not None:
        ending = holds if check.status == "proved" else "is never reached"
        return f"{subject} {ending}, by {check.proof.domain}"
    if check.counterexample is None:
        return f"{subject} {may_fail}"
    # What the run itself has to say is in the source's terms, and has the values.
    return (
        f"{subject} {fails}"
        if fails and text
        else check.counterexample.message.replace(check.text, text, 1)
    )


def _shape(access: str) -> str:
    return re.sub(r"\[[^][]*\]", "[]", access)


def is_plain(check: Check) -> bool:
    """Whether it is too plain to be listed for people, as a division by 2 is."""
    return check.proof == BY_CONSTANTS
