"""From a text to a program of graphs, with what holds at its two ends."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache, partial

from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.lowering import lower_module
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.statements import Module
from dataflow_frontend.languages import LANGUAGES, Language, language_of
from dataflow_frontend.settings import ReadSettings
from dataflow_frontend.source import Linked, Position, Source, SourceError, from_text


@cache
def warm_up(language: Language) -> None:
    """Get a parser ready, so that processes forked from this one need not each do so."""
    with suppress(SourceError):
        language.parse(Source(";"), ReadSettings())


def read_program(source: Source, settings: ReadSettings) -> Program:
    language = language_of(source.path, settings.language)
    if not source.text.strip():
        raise source.error("the file is empty")
    module = language.parse(source, settings)
    if isinstance(source, Linked) and module.bundle is None:
        raise source.error(f"only C can be linked, and this is read as {language.title}")
    if not module.functions:
        raise source.error("the file defines no function")
    forms = _Forms(module, source, language, settings)
    return forms.program(inline=(settings.calls or language.calls) == "inline")


def inlined(program: Program) -> Program:
    """`program` with the callee's statements in place of each call, as far as that can be."""
    return _Forms.of(program).program(inline=True)


def as_written(program: Program) -> Program:
    """`program` with one function for each in its text."""
    return _Forms.of(program).program(inline=False)


@dataclass(eq=False, repr=False)
class _Forms:
    """The two forms of one program, each built when it is first asked for."""

    module: Module
    source: Source
    language: Language
    settings: ReadSettings
    built: dict[bool, Program] = field(default_factory=dict)
    is_from_text: bool = True

    @staticmethod
    def of(program: Program) -> _Forms:
        """Of a program that was made by hand, what is given counts as written."""
        if "_forms" not in vars(program):
            language, main = LANGUAGES[program.language], program.main
            assume = None if main.precondition is None else str(main.precondition)
            settings = ReadSettings(language.name, assume, bool(main.zeroed))
            functions = [cfg.function for cfg in program.functions.values()]
            module = replace(program.module, functions=functions, variants={})
            return _Forms(module, program.source, language, settings, {False: program}, False)
        forms: _Forms = vars(program)["_forms"]
        return forms

    def program(self, inline: bool) -> Program:
        if inline not in self.built:
            module = self._inlined() if inline else self.module
            is_same = inline and module is self.module
            self.built[inline] = self.program(False) if is_same else self._lowered(module, inline)
        return self.built[inline]

    def _inlined(self) -> Module:
        from dataflow_frontend.ir.inlining.program import inline_calls

        module, settings = self.module, self.settings
        if module.bundle and settings.calls not in (None, "inline"):
            # It was read without what only inlining needs.
            module = self.language.parse(module.bundle, replace(settings, calls="inline"))
        inlined = inline_calls(module, self.source, settings.initial_zero)
        return self.module if inlined is module else inlined

    def _lowered(self, module: Module, inline: bool) -> Program:
        source, settings = self.source, self.settings
        precondition = None if settings.assume is None else _precondition(settings.assume)
        functions = lower_module(module, source)
        for name, cfg in functions.items():
            if name in module.entries or not module.entries:
                functions[name] = _as_entry(cfg, precondition, settings)
            elif settings.initial_zero:
                functions[name] = replace(cfg, zeroed=_without_value(cfg, cfg.locals))
        asked = (*(precondition.variables if precondition else ()), *settings.live_out)
        warnings = [*module.warnings, *_unknown_names(asked, functions.values())]
        program = Program(functions, source, self.language.name, warnings, module.caveats, module)
        if self.is_from_text:
            vars(program)["_forms"] = self
            again = replace(settings, calls="inline" if inline else "separate")
            program.read_by(partial(read_program, module.bundle or source, again))
        return program


def _unknown_names(
    names: tuple[str, ...], functions: Iterable[CFG]
) -> Iterator[tuple[Position | None, str]]:
    known = sorted({name for cfg in functions for name in cfg.variables}) if names else []
    for name in names:
        if name not in known and name != "all":
            hint = "".join(f"; did you mean '{n}'?" for n in get_close_matches(name, known, 1))
            yield None, f"there is no variable '{name}'{hint}"


def _precondition(text: str) -> Expr:
    from dataflow_frontend.imp.parser import parse_expression

    source = from_text(text, "<assume>")
    condition = parse_expression(source)
    if not condition.repeatable or condition.loads or condition.takes_address:
        raise source.error("a precondition may speak only of variables and numbers")
    return condition


def _as_entry(cfg: CFG, precondition: Expr | None, settings: ReadSettings) -> CFG:
    live_out = cfg.variables if settings.live_out == ("all",) else settings.live_out
    return replace(
        cfg,
        precondition=precondition,
        zeroed=_without_value(cfg, cfg.variables) if settings.initial_zero else (),
        live_out=tuple(dict.fromkeys(cfg.live_out + live_out)),
    )


def _without_value(cfg: CFG, variables: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(variable for variable in variables if variable not in cfg.parameters)
