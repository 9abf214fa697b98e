"""Checks Python implementations of the bounds, from your own test suite."""

import inspect
import math
import warnings
from collections.abc import Callable
from typing import SupportsFloat

from latepower._errors import InputError, UnsafeBoundWarning
from latepower._oracle.cases import Case
from latepower._oracle.diagnosis import Diagnosis
from latepower._oracle.grading import Reply, Rounding
from latepower._oracle.interview import interview
from latepower._oracle.report import Failure, Report
from latepower._oracle.suites import Suite
from latepower._planning.inputs import written
from latepower._text import quoted
from latepower_spec.keywords import KEYWORDS, Question, taken_by

__all__ = ["Diagnosis", "Failure", "Report", "assert_conforms"]

_Function = Callable[..., SupportsFloat | complex]


def assert_conforms(
    *,
    power: _Function | None = None,
    mdes: _Function | None = None,
    sample_size: _Function | None = None,
    min_compliance: _Function | None = None,
    suite: Suite = "all",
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

    :param suite: the paper's cases, the sharp ones, or all of those; "designs", the cases with
        clusters, a binary outcome, attrition and a null; or the suite of a later feature, such as
        "anderson-rubin".
    :param valid_only: leave out the input that must be refused.
    :param digits: results are rounded to this many significant digits.
    :param decimals: results are rounded to this many decimal places.
    :param whole_n: N is rounded up to a whole number.
    :param search: how many more cases Hypothesis tries after the vectors.
    """
    __tracebackhide__ = True
    functions: dict[Question, _Function | None] = {
        "power": power,
        "mdes": mdes,
        "n": sample_size,
        "compliance": min_compliance,
    }
    if not any(functions.values()) or not all(x is None or callable(x) for x in functions.values()):
        raise InputError("give a function for `power`, `mdes`, `sample_size` or `min_compliance`")
    keywords = {question: _keywords(x, question) for question, x in functions.items() if x}

    def ask(case: Case) -> Reply:
        function = functions[case.question]
        if function is None:
            return Reply("skipped", detail="with no function")
        return _call(function, case, keywords[case.question])

    rounding = Rounding(digits, decimals, whole_n)
    with warnings.catch_warnings(action="ignore", category=UnsafeBoundWarning):
        report = interview(ask, rounding, suite, valid_only, search, seed, math.inf)
    if not report.ok:
        raise AssertionError(str(report))
    return report


def _keywords(function: _Function, question: Question) -> set[str] | None:
    """None if it takes any."""
    parameters = inspect.signature(function).parameters.values()
    known = [x.name for x in taken_by(question)]
    for each in parameters:
        named = each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        if named and each.default is each.empty and each.name not in known:
            raise InputError(
                f"the function for {question} needs an argument {quoted(each.name)}; wrap it to "
                f"take any of {', '.join(known)}"
            )
    return (
        None if any(x.kind is x.VAR_KEYWORD for x in parameters) else {x.name for x in parameters}
    )


def _call(function: _Function, case: Case, accepted: set[str] | None) -> Reply:
    # A function that names a keyword may have no default for it.
    every = written(case.question, case.design, every=True)
    given = case.inputs if accepted is None else {x: every[x] for x in every if x in accepted}
    for name, value in case.inputs.items():
        if name not in given and value != KEYWORDS[name].default:
            return Reply("skipped", detail=f"for want of the keyword {name}")
    try:
        result = function(**given)
    except ValueError as error:
        return Reply("declined", detail=quoted(error))
    except NotImplementedError:
        return Reply("skipped", detail="not implemented")
    except Exception as error:  # someone else's code may raise anything
        return Reply("crashed", detail=f"{type(error).__name__}: {quoted(error, 200)}")
    try:
        return Reply("answered", math.nan if isinstance(result, complex) else float(result))
    except (TypeError, ValueError, OverflowError):
        return Reply("crashed", detail=f"returned {quoted(result)}, which is not a number")
