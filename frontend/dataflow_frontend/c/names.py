"""The names that mean something without a definition: the verifiers' and the standard library's."""

import re

from dataflow_frontend.ir.actions import Assert, Guard, NonZero

ERROR_LABEL = "ERROR"
NONDET = "__VERIFIER_nondet_"
# Called in place of a `goto ERROR` in the macro of an assertion, if there is no such label.
NO_ERROR_LABEL = "__error_"
# These are the error even where the file defines them.
ERRORS = (
    "reach_error",
    "__VERIFIER_error",
    "__assert_fail",
    "__assert_rtn",
    "__assert_func",
    NO_ERROR_LABEL,
)
EXITS = ("exit", "_exit", "_Exit", "quick_exit", "abort", "__builtin_abort", "__builtin_trap")
ASSERTIONS = ("assert", "__VERIFIER_assert", "sassert", "__CPROVER_assert")
GUARDS: dict[str, type[Guard]] = {
    **dict.fromkeys(ASSERTIONS, Assert),
    **dict.fromkeys(("assume", "__VERIFIER_assume", "assume_abort_if_not"), NonZero),
    **dict.fromkeys(("__CPROVER_assume", "__builtin_assume", "klee_assume"), NonZero),
}
# The calls that ACSL's clauses become.
ACSL_ASSERT, ACSL_ASSUME, ACSL_REQUIRES = ACSL = (
    "__acsl_assert",
    "__acsl_assume",
    "__acsl_requires",
)
# With a number and `_`, the prefix of a name that clang would refuse to see declared again.
RENAMED = "__again"
# glibc, too, renames `scanf` and others, by the standard that they follow.
_PREFIX = re.compile(rf"\b(__isoc|{RENAMED})\d+_")
# The library changes these whenever it likes.
LIBRARY_VARIABLES = re.compile(
    "errno|signgam|opt(arg|ind|err|opt)|environ|timezone|daylight|tzname"
)
_ASSERTION = re.compile(r"(?i)(^|_)[sw]?assert($|_)")


def as_written(text: str) -> str:
    """With the names in it as the program has them."""
    return _PREFIX.sub("", text) if "__" in text else text


def sounds_like_assertion(name: str | None) -> bool:
    """Such as `ASSERT`, `my_assert` or `assert_equal`."""
    return name is not None and _ASSERTION.search(name) is not None
