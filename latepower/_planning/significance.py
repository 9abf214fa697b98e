"""The test: its power at a noncentrality, and the noncentrality that a target needs."""

from latepower._errors import InputError
from latepower._generated import targets
from latepower._generated.design import Design
from latepower._generated.selection import TESTS
from latepower._operations import Operations, Real
from latepower._planning.inputs import first_where


def critical_value(xp: Operations, alpha: Real, alternative: str) -> Real:
    return TESTS[alternative,].critical(xp, alpha)


def normal_power(xp: Operations, noncentrality: Real, alpha: Real, alternative: str) -> Real:
    test = TESTS[alternative,]
    return test.power(xp, noncentrality, test.critical(xp, alpha))


def normal_multiplier(xp: Operations, design: Design) -> Real:
    power, alpha = design.power, design.alpha
    if xp.any(low := power <= alpha):
        at = first_where(xp, low, {"power": power, "alpha": alpha})
        raise InputError(f"`power` must be above `alpha`, {at['alpha']}; got {at['power']}")
    # Rounding must not turn a target just above alpha into a negative multiplier.
    critical = critical_value(xp, alpha, design.alternative)
    return xp.maximum(targets.multiplier(xp, critical, power), 0.0)
