"""Answers the four planning questions, for any number type."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

from latepower._errors import InputError, UnsafeBoundWarning
from latepower._generated import targets
from latepower._operations import FLOATS, Operations, Real, arrays
from latepower._planning.bounds import (
    PaperBound,
    SharpBound,
    critical_value,
    normal_power,
    select_bound,
)
from latepower._planning.inputs import (
    ALL_DEFAULTS,
    DEFAULTS,
    DOMAINS,
    QUESTIONS,
    first_where,
    read_arrays,
    read_floats,
)

UNSAFE_COMBINATION = (
    "with covariates, the published ordered-means formula can promise more power than a study "
    'has (claim covariates-ordered-means); the safe alternative is `bound="sharp"`'
)


def solve(xp: Operations, question: str, values: Mapping[str, Any]) -> Real:
    """`values` holds every argument, each already checked against its own domain."""
    return solve_with(select_bound(xp, values), question, values)


def solve_with(bound: PaperBound | SharpBound, question: str, values: Mapping[str, Any]) -> Real:
    xp = bound.xp
    if question == "mdes":
        compliance = values["compliance"]
        allowance = targets.allowance(
            xp, compliance, bound.p_z, values["n"], multiplier(xp, values)
        )
        return values["outcome_sd"] * bound.mdes(allowance, compliance)
    size = effect_size(xp, values)
    if question == "compliance":
        reach = targets.allowance(xp, 1, bound.p_z, values["n"], multiplier(xp, values))
        return xp.finite_if(size > 0, bound.compliance(size, reach))
    design = (size, bound.noise(size, values["compliance"]), values["compliance"], bound.p_z)
    if question == "n":
        return targets.sample_size(xp, *design, multiplier(xp, values))
    noncentrality = targets.noncentrality(xp, *design, values["n"])
    return normal_power(xp, noncentrality, values["alpha"], values["alternative"])


def effect_size(xp: Operations, values: Mapping[str, Any]) -> Real:
    size = abs(values["effect"]) / values["outcome_sd"]
    if xp.any(size == math.inf):
        raise InputError("`effect` over `outcome_sd` must be finite; it overflows")
    return size


def multiplier(xp: Operations, values: Mapping[str, Any]) -> Real:
    power, alpha = values["power"], values["alpha"]
    if xp.any(low := power <= alpha):
        at = first_where(xp, low, {"power": power, "alpha": alpha})
        raise InputError(f"`power` must be above `alpha`, {at['alpha']}; got {at['power']}")
    # Rounding must not turn a target just above alpha into a negative multiplier.
    critical = critical_value(xp, alpha, values["alternative"])
    return xp.maximum(targets.multiplier(xp, critical, power), 0.0)


def is_unsafe(xp: Operations, values: Mapping[str, Any]) -> bool:
    published = values["ordered_means"] and values["bound"] == "paper"
    return bool(published and xp.any((values["r2_dw"] > 0) | (values["r2_yw"] > 0)))


def warn_if_unsafe(xp: Operations, values: Mapping[str, Any]) -> None:
    if is_unsafe(xp, values):
        warnings.warn(UNSAFE_COMBINATION, UnsafeBoundWarning, stacklevel=4)


def evaluate(question: str, **given: Any) -> float:
    """One answer for the commands and the audit, which give their own warnings.

    The argument that the question solves for may be given too, and is ignored.
    """
    given = {
        name: x for name, x in given.items() if name in DEFAULTS or name in QUESTIONS[question]
    }
    values = ALL_DEFAULTS | given
    if not read_floats(values):
        raise InputError("each argument must be one number")
    return float(solve(FLOATS, question, values))


def answer(question: str, values: dict[str, Any]) -> Real:
    """A float for scalars, and an array for anything that holds an array."""
    if read_floats(values):
        result = solve(FLOATS, question, values)
        warn_if_unsafe(FLOATS, values)
        return result
    import numpy as np

    shape = read_arrays(values)
    with np.errstate(all="ignore"):
        if question == "compliance" and values["bound"] == "sharp":
            result = _one_by_one(question, values, shape)
        else:
            result = solve(arrays(), question, values)
    warn_if_unsafe(arrays(), values)
    if not shape:
        return float(result)
    return result if np.shape(result) == shape else np.broadcast_to(result, shape).copy()


def _one_by_one(question: str, values: dict[str, Any], shape: tuple[int, ...]) -> Real:
    import numpy as np

    columns = {
        x: np.broadcast_to(values[x], shape).ravel().tolist() for x in values if x in DOMAINS
    }
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return np.array([solve(FLOATS, question, values | row) for row in rows]).reshape(shape)
