"""Check a Python implementation of the power bounds from your own test suite."""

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
    """Assert that your functions give the same answers as latepower.

    The functions are run on the test vectors, which are fixed cases with known answers, and then on
    random cases. Pass at least one function.

    Each function takes the keywords of the latepower function of the same name, and is called with
    those that it accepts. A case is skipped if it needs a keyword that the function lacks, or if
    the function raises ``NotImplementedError``. To refuse invalid input, the function must raise
    ``ValueError``. Any other exception counts as a crash.

    Parameters
    ----------
    power : callable, optional
        Your version of :func:`latepower.power`.
    mdes : callable, optional
        Your version of :func:`latepower.mdes`.
    sample_size : callable, optional
        Your version of :func:`latepower.sample_size`.
    min_compliance : callable, optional
        Your version of :func:`latepower.min_compliance`.
    suite : str, default "all"
        The cases to run. "paper" covers the bounds of Bansak (2020), "sharp" covers the sharp
        bounds, and "all" covers these two only. "designs" covers clusters, binary outcomes,
        attrition and a nonzero null. "anderson-rubin", "repeated-measures" and "several-arms" each
        cover that feature.
    valid_only : bool, default False
        If True, leave out the cases with invalid input, which a function must refuse.
    digits : int, optional
        The number of significant digits to which your results are rounded.
    decimals : int, optional
        The number of decimal places to which your results are rounded.
    whole_n : bool, default False
        True if your sample sizes are rounded up to whole numbers.
    search : int, default 300
        The number of random cases that Hypothesis tries after the test vectors.
    seed : int, default 0
        The seed for the random cases.

    Returns
    -------
    Report
        The numbers of cases that passed and were skipped, with the reasons for skipping.

    Raises
    ------
    AssertionError
        If any case fails or crashes, or if none passes. The message lists the first failures, and
        names the mistake behind them if it is a known one.
    ValueError
        If no function is given, a function requires an argument that latepower does not have, or an
        option is invalid.

    Notes
    -----
    An answer passes if its relative error is at most 1e-9, after allowing for the rounding that you
    declare. The tolerance is wider for answers that are very sensitive to their inputs.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import latepower
    >>> from latepower.testing import assert_conforms
    >>> def my_power(**design):
    ...     return latepower.power(**design)
    >>> assert_conforms(power=my_power, suite="repeated-measures", search=0).ok
    True

    This function mistakes the total sample size for the size of one arm.

    >>> def wrong_power(n, **design):
    ...     return latepower.power(n=2 * n, **design)
    >>> try:
    ...     assert_conforms(power=wrong_power, suite="repeated-measures", search=0)
    ... except AssertionError as error:
    ...     print(str(error).splitlines()[3])
    Diagnosis: N per arm is confused with total N (explains 18 failures)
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
    keywords = {question: _accepted_keywords(x, question) for question, x in functions.items() if x}

    def ask(case: Case) -> Reply:
        function = functions[case.question]
        if function is None:
            return Reply("skipped", detail="because no function was given")
        return _call(function, case, keywords[case.question])

    rounding = Rounding(digits, decimals, whole_n)
    with warnings.catch_warnings(action="ignore", category=UnsafeBoundWarning):
        report = interview(ask, rounding, suite, valid_only, search, seed, math.inf)
    if not report.ok:
        raise AssertionError(str(report))
    return report


def _accepted_keywords(function: _Function, question: Question) -> set[str] | None:
    """Return the names of the function's parameters, or None if it accepts any keyword."""
    parameters = inspect.signature(function).parameters.values()
    known = [x.name for x in taken_by(question)]
    for parameter in parameters:
        named = parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        if named and parameter.default is parameter.empty and parameter.name not in known:
            raise InputError(
                f"the function for {question} needs an argument {quoted(parameter.name)}, which "
                "latepower does not have; wrap it in a function whose arguments are among "
                f"{', '.join(known)}"
            )
    return (
        None if any(x.kind is x.VAR_KEYWORD for x in parameters) else {x.name for x in parameters}
    )


def _call(function: _Function, case: Case, accepted: set[str] | None) -> Reply:
    # Pass every keyword that the function names, even at its default, since it may be required.
    all_arguments = written(case.question, case.design, every=True)
    arguments = (
        case.inputs
        if accepted is None
        else {name: all_arguments[name] for name in all_arguments if name in accepted}
    )
    for name, value in case.inputs.items():
        if name not in arguments and value != KEYWORDS[name].default:
            return Reply("skipped", detail=f"because the function lacks the keyword {name}")
    try:
        result = function(**arguments)
    except ValueError as error:
        return Reply("declined", detail=quoted(error))
    except NotImplementedError:
        return Reply("skipped", detail="because of NotImplementedError")
    except Exception as error:  # someone else's code may raise anything
        return Reply("crashed", detail=f"{type(error).__name__}: {quoted(error, 200)}")
    try:
        return Reply("answered", math.nan if isinstance(result, complex) else float(result))
    except (TypeError, ValueError, OverflowError):
        return Reply("crashed", detail=f"returned {quoted(result)}, which is not a number")
