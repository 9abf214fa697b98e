"""Checks Python implementations of the bounds, from your own test suite."""

import inspect
import math
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, Literal

from latepower._errors import InputError, UnsafeBoundWarning
from latepower._oracle.cases import Case
from latepower._oracle.diagnosis import Diagnosis
from latepower._oracle.grading import Reply, Rounding
from latepower._oracle.interview import interview
from latepower._oracle.report import Failure, Report
from latepower._planning.inputs import DEFAULT_POWER, DEFAULTS
from latepower._text import quoted

__all__ = ["Diagnosis", "Failure", "Report", "assert_conforms"]

_Function = Callable[..., Any]


def assert_conforms(
    *,
    power: _Function | None = None,
    mdes: _Function | None = None,
    sample_size: _Function | None = None,
    min_compliance: _Function | None = None,
    suite: Literal["all", "paper", "sharp"] = "all",
    valid_only: bool = False,
    digits: int | None = None,
    decimals: int | None = None,
    whole_n: bool = False,
    search: int = 300,
    seed: int = 0,
) -> Report:
    """Raise AssertionError, with a diagnosis, unless these functions give latepower's answers.

    Each is called with those keywords of its namesake that it accepts. A case that needs another
    is skipped, as is one for which it raises NotImplementedError. It refuses input by raising
    ValueError. Any other exception is a crash.

    :param suite: the paper's cases, the sharp ones, or all.
    :param valid_only: leave out the input that must be refused.
    :param digits: results are rounded to this many significant digits.
    :param decimals: results are rounded to this many decimal places.
    :param whole_n: N is rounded up to a whole number.
    :param search: how many more cases Hypothesis tries after the vectors.
    """
    __tracebackhide__ = True
    functions = {"power": power, "mdes": mdes, "n": sample_size, "compliance": min_compliance}
    if not any(functions.values()) or not all(x is None or callable(x) for x in functions.values()):
        raise InputError("give a function for `power`, `mdes`, `sample_size` or `min_compliance`")
    keywords = cache(lambda question: _keywords(functions[question]))

    def ask(case: Case) -> Reply:
        function = functions[case.question]
        return _call(function, case, keywords(case.question)) if function else Reply("skipped")

    rounding = Rounding(digits, decimals, whole_n)
    with warnings.catch_warnings(action="ignore", category=UnsafeBoundWarning):
        report = interview(ask, rounding, suite, valid_only, search, seed, math.inf)
    if not report.ok:
        raise AssertionError(str(report))
    return report


def _keywords(function: Any) -> set[str] | None:
    """None if it takes any."""
    parameters = inspect.signature(function).parameters.values()
    return (
        None if any(x.kind is x.VAR_KEYWORD for x in parameters) else {x.name for x in parameters}
    )


def _call(function: _Function, case: Case, accepted: set[str] | None) -> Reply:
    usual = DEFAULTS | {"power": DEFAULT_POWER}
    given = {name: x for name, x in case.inputs.items() if accepted is None or name in accepted}
    if any(value != usual.get(name) for name, value in case.inputs.items() if name not in given):
        return Reply("skipped")
    try:
        try:
            result = function(**given)
        except ValueError as error:
            return Reply("declined", detail=quoted(error))
        return Reply("answered", math.nan if isinstance(result, complex) else float(result))
    except NotImplementedError:
        return Reply("skipped")
    except Exception as error:  # someone else's code may raise anything
        return Reply("crashed", detail=f"{type(error).__name__}: {quoted(error, 200)}")
