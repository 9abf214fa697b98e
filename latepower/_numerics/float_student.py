"""The noncentral t distribution on floats, from the standard library alone.

The statistic is T = (Z + noncentrality) / S, where Z is standard normal and df S² is chi-squared.
Its tail is an integral over S or over Z. Both integrands are smooth and fall away fast, so the
trapezoid rule gives nearly every digit from a few dozen points.
"""

import math
from functools import lru_cache
from itertools import count
from statistics import NormalDist

_ROOT_HALF = math.sqrt(0.5)
# With more degrees of freedom than this, T is normal to every digit of a float.
_AS_GOOD_AS_NORMAL = 1e22
# A normal variable lies this many standard deviations out with a chance below 1e-18.
_FAR = 9
# A normal tail is too small for a float beyond this many.
_UNDERFLOW = 39
_NEGLIGIBLE = 1e-18


def tail(critical: float, df: float, noncentrality: float) -> float:
    """Return the chance that a noncentral t statistic is above the critical value."""
    if critical < 0:
        return 1 - tail(-critical, df, -noncentrality)
    if df > _AS_GOOD_AS_NORMAL:
        return math.erfc((critical - noncentrality) * _ROOT_HALF) / 2
    if noncentrality < -_UNDERFLOW:
        return 0.0
    if noncentrality > critical * (1 + _FAR / math.sqrt(df)) + _FAR:
        return 1.0
    # Integrate over whichever of Z and S adds less noise to T. The other then varies smoothly.
    if noncentrality > 4 * math.sqrt(df) + 12:
        return _over_the_numerator(critical, df, noncentrality)
    return _over_the_denominator(critical, df, noncentrality)[0]


@lru_cache(maxsize=256)
def critical(chance: float, df: float) -> float:
    """Return the value that a central t statistic is above with this chance.

    The logarithm of the tail is concave in the logarithm of the value, so Newton's method on that
    scale converges from any start.
    """
    if chance >= 0.5:
        return -critical(1 - chance, df) if chance > 0.5 else 0.0
    z = -NormalDist().inv_cdf(chance)
    if df > _AS_GOOD_AS_NORMAL:
        return z
    # The start solves z² = df log(1 + value² / df), with a small correction for finite df.
    exponent = z * z / df * (1 + 1 / (2 * df + z * z))
    value = math.exp(exponent / 2) * math.sqrt(-df * math.expm1(-exponent))
    for _ in range(100):
        above, slope = _over_the_denominator(value, df, 0.0)
        miss = math.log(above / chance)
        step = miss * above / slope
        value *= math.exp(step)
        if abs(step) < 1e-8 or abs(miss) < 1e-14:
            return value
    raise ArithmeticError(f"no t quantile was found for {chance}")


def _over_the_denominator(critical: float, df: float, noncentrality: float) -> tuple[float, float]:
    """Return E[Φ(noncentrality - critical S)], and minus its slope in log(critical).

    The grid is even in log S. Dividing by the sum of the weights normalises the density.
    """
    spacing = 0.5 / math.hypot(math.sqrt(2 * df), abs(noncentrality) + 4.5)
    total_weight = above = slope = 0.0
    for grid in (count(0, -1), count(1)):
        for index in grid:
            log_s = index * spacing
            weight = math.exp(df * (log_s - math.expm1(2 * log_s) / 2))
            if not weight > _NEGLIGIBLE * above:
                break
            threshold = critical * math.exp(log_s)
            distance = (threshold - noncentrality) * _ROOT_HALF
            total_weight += weight
            above += weight * math.erfc(distance) / 2
            if distance < _UNDERFLOW:
                slope += weight * threshold * math.exp(-distance * distance)
    return above / total_weight, slope / total_weight / math.sqrt(2 * math.pi)


def _over_the_numerator(critical: float, df: float, noncentrality: float) -> float:
    """Return E[P(S < (Z + noncentrality) / critical)], for a numerator that is surely positive."""
    # Where the chance is tiny it rises steeply with Z, which moves the integrand's peak this far.
    peak = df / noncentrality
    total_weight = above = 0.0
    for index in range(-2 * _FAR, math.ceil(2 * (peak + _FAR)) + 1):
        z = index / 2
        weight = math.exp(-z * z / 2)
        total_weight += weight
        above += weight * _denominator_cdf((z + noncentrality) / critical, df)
    return above / total_weight


def _denominator_cdf(s: float, df: float) -> float:
    """Return P(S < s), from the power series of the incomplete gamma function."""
    if s > 1 + _FAR / math.sqrt(df):
        return 1.0
    shape = df / 2
    x = shape * s * s
    log_x = math.log(shape) + 2 * math.log(s)
    term = total = 1.0
    for index in count(1):
        term *= x / (shape + index)
        total += term
        if not term > _NEGLIGIBLE * total:
            break
    return min(total * math.exp(shape * log_x - x - math.lgamma(shape + 1)), 1.0)
