"""The four planning functions, computed with mpmath to any number of digits.

They leave mpmath's global precision alone, so print a result with ``mpmath.nstr(result, digits)``.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import TypeAlias

import mpmath

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._numerics.mpmath_operations import operations
from latepower._planning.answer import warn_of
from latepower._planning.diagnostics import unsafe_warnings
from latepower._planning.inputs import changed, check_choice, domain_of, refuse, written
from latepower._planning.solve import solve
from latepower._planning.study import study_of
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR, Question

__all__ = ["mdes", "min_compliance", "power", "sample_size"]

_GUARD_DIGITS = 15
_DOUBLINGS = 9
_ZERO_DIGITS = 1500
_MOST_DIGITS = 10_000
_Number: TypeAlias = int | float | str | Fraction | Decimal | mpmath.mpf | None


def power(
    *, effect: _Number, compliance: _Number, n: _Number, digits: int = 50, **design: _Number
) -> mpmath.mpf:
    """Compute the lower bound on power to any number of digits.

    A number may be an int, a float, a string, a Fraction, a Decimal or an mpf. A float means its
    exact binary value, so write "0.1" for a tenth.

    Parameters
    ----------
    effect : number or str
        The effect on compliers, in standard deviations unless `outcome_sd` or `control_rate` is
        given.
    compliance : number or str
        The share of compliers: uptake in the treated arm less uptake in the control arm.
    n : number or str
        The number of subjects recruited, in all arms together.
    digits : int, default 50
        The number of significant digits that must be correct, up to 10,000.
    **design
        Any other keyword of :func:`latepower.power`, with one value each.

    Returns
    -------
    mpmath.mpf
        The least chance of a significant result.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import mpmath
    >>> from latepower import precise
    >>> mpmath.nstr(precise.power(effect="0.3", compliance="0.6", n=1200), 25)
    '0.7949429322074514424772681'
    """
    return _answer("power", digits, design, effect=effect, compliance=compliance, n=n)


def mdes(
    *, compliance: _Number, n: _Number, power: _Number = "0.8", digits: int = 50, **design: _Number
) -> mpmath.mpf:
    """Compute the minimum detectable effect to any number of digits.

    A number may be an int, a float, a string, a Fraction, a Decimal or an mpf. A float means its
    exact binary value, so write "0.1" for a tenth.

    Parameters
    ----------
    compliance : number or str
        The share of compliers: uptake in the treated arm less uptake in the control arm.
    n : number or str
        The number of subjects recruited, in all arms together.
    power : number or str, default "0.8"
        The target power.
    digits : int, default 50
        The number of significant digits that must be correct, up to 10,000.
    **design
        Any other keyword of :func:`latepower.mdes`, with one value each.

    Returns
    -------
    mpmath.mpf
        The smallest effect that is detected with the target power, or infinity if there is none.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import mpmath
    >>> from latepower import precise
    >>> mpmath.nstr(precise.mdes(compliance="0.6", n=1200), 25)
    '0.3021661673700882987779705'
    """
    return _answer("mdes", digits, design, compliance=compliance, n=n, power=power)


def sample_size(
    *,
    effect: _Number,
    compliance: _Number,
    power: _Number = "0.8",
    digits: int = 50,
    **design: _Number,
) -> mpmath.mpf:
    """Compute the sample size to any number of digits.

    A number may be an int, a float, a string, a Fraction, a Decimal or an mpf. A float means its
    exact binary value, so write "0.1" for a tenth.

    Parameters
    ----------
    effect : number or str
        The effect on compliers, in standard deviations unless `outcome_sd` or `control_rate` is
        given.
    compliance : number or str
        The share of compliers: uptake in the treated arm less uptake in the control arm.
    power : number or str, default "0.8"
        The target power.
    digits : int, default 50
        The number of significant digits that must be correct, up to 10,000.
    **design
        Any other keyword of :func:`latepower.sample_size`, with one value each.

    Returns
    -------
    mpmath.mpf
        The unrounded number of subjects to recruit, in all arms together.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import mpmath
    >>> from latepower import precise
    >>> mpmath.nstr(precise.sample_size(effect="0.3", compliance="0.6"), 25)
    '1215.510461576234219794847'
    """
    return _answer("n", digits, design, effect=effect, compliance=compliance, power=power)


def min_compliance(
    *, effect: _Number, n: _Number, power: _Number = "0.8", digits: int = 50, **design: _Number
) -> mpmath.mpf:
    """Compute the least compliance that keeps the power, to any number of digits.

    A number may be an int, a float, a string, a Fraction, a Decimal or an mpf. A float means its
    exact binary value, so write "0.1" for a tenth.

    Parameters
    ----------
    effect : number or str
        The effect on compliers, in standard deviations unless `outcome_sd` or `control_rate` is
        given.
    n : number or str
        The number of subjects recruited, in all arms together.
    power : number or str, default "0.8"
        The target power.
    digits : int, default 50
        The number of significant digits that must be correct, up to 10,000.
    **design
        Any other keyword of :func:`latepower.min_compliance`, with one value each.

    Returns
    -------
    mpmath.mpf
        The least share of compliers, or infinity if none is enough.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import mpmath
    >>> from latepower import precise
    >>> mpmath.nstr(precise.min_compliance(effect="0.3", n=2000), 25)
    '0.4728356560582022404773888'
    """
    return _answer("compliance", digits, design, effect=effect, n=n, power=power)


_BY_QUESTION: dict[Question, Callable[..., mpmath.mpf]] = {
    "power": power,
    "mdes": mdes,
    "n": sample_size,
    "compliance": min_compliance,
}


def _answer(
    question: Question, digits: int, design: dict[str, _Number], **given: _Number
) -> mpmath.mpf:
    if unknown := design.keys() - (KEYWORDS.keys() - SOLVES_FOR.values()):
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if type(digits) is not int or not 1 <= digits <= _MOST_DIGITS:
        raise InputError(
            f"`digits` must be a whole number from 1 to {_MOST_DIGITS}; got {digits!r}"
        )
    arguments = written(question, Design(), every=True) | {"alpha": "0.05"} | design | given
    # An input such as 0.999...9 uses up digits, so the precision grows with the longest input.
    working = (
        digits
        + _GUARD_DIGITS
        + max(len(x) for x in ("", *arguments.values()) if isinstance(x, str))
    )
    # Digits cancel where the MDES is nearly infinite, so raise the precision until answers agree.
    previous = None
    for _ in range(_DOUBLINGS):
        context, ops = operations(working)
        values = changed(Design(), {name: _read(context, name, x) for name, x in arguments.items()})
        # A power of 0.05 as a float is just above an alpha of "0.05", but is meant to equal it.
        if isinstance(given.get("power"), float) and given["power"] == float(values.alpha):
            values = values._replace(power=values.alpha)
        result = context.mpf(solve(question, study_of(values, ops)))
        # Two zeros may both be cancellation, so a zero is believed only at a great precision.
        believable = previous is not None and (result or working > _ZERO_DIGITS)
        if believable and _agree(context, result, context.mpf(previous), digits):
            break
        previous, working = result, 2 * working
    else:
        raise ArithmeticError(f"the answer did not settle at {working // 2} digits")
    warn_of(unsafe_warnings(question, study_of(values, ops), result))
    return mpmath.mpf(result, dps=digits + 2)


def _agree(context: mpmath.MPContext, first: mpmath.mpf, second: mpmath.mpf, digits: int) -> bool:
    if first == second or math.inf in (first, second):
        return bool(first == second)
    return bool(abs(first - second) <= abs(first) * context.mpf(10) ** -(digits + 2))


def _read(context: mpmath.MPContext, name: str, value: _Number) -> _Number:
    if value is None is KEYWORDS[name].default:
        return None
    if not KEYWORDS[name].is_number:
        check_choice(name, value)
        return value
    domain = domain_of(name)
    try:
        if isinstance(value, bool) or not isinstance(value, Real | Decimal | str):
            raise TypeError
        if isinstance(value, Rational):
            number = context.mpf(int(value.numerator)) / int(value.denominator)
        elif isinstance(value, str | Decimal):
            number = context.mpf(str(value).replace("Infinity", "inf"))
        else:
            number = context.mpf(value if hasattr(value, "_mpf_") else float(value))
    except (TypeError, ValueError, ZeroDivisionError):
        raise InputError(f"`{name}` must be one number, {domain.text}; got {value!r}") from None
    if not domain.holds(number):
        raise refuse(name, number, domain)
    return number
