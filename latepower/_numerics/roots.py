"""A root finder for floats, arrays and mpmath numbers.

SciPy's finders cannot be used, because planning must run without SciPy, and at any precision.
"""

import math
from collections.abc import Callable, Iterable, Iterator

from latepower._numerics.operations import FLOATS, Operations, Real

Function = Callable[[Real], Real]
_MOST_STEPS = 10_000


def even_grid(low: Real, high: Real, steps: int) -> Iterator[Real]:
    for step in range(steps):
        yield low + (high - low) * step / steps
    yield high


def first_crossing(ops: Operations, function: Function, points: Iterable[Real]) -> Real:
    """Return the first place where the function reaches zero, looking between these rising points.

    The result is the first point if the function is not negative there. It is infinity if the
    function is negative at every point.
    """
    points = iter(points)
    low = high = next(points)
    at_low = at_high = function(low)
    for point in points:
        is_short = at_high < 0
        if not ops.any(is_short):
            break
        low, at_low = ops.where(is_short, high, low), ops.where(is_short, at_high, at_low)
        high = ops.where(is_short, point, high)
        at_high = ops.where(is_short, function(point), at_high)
    is_found = at_high >= 0
    low = ops.where(is_found, low, high)
    return ops.finite_if(is_found, _root(ops, function, low, high, at_low, at_high))


def first_crossing_of_floats(function: Callable[[float], float], points: Iterable[float]) -> float:
    return float(first_crossing(FLOATS, lambda x: function(float(x)), points))


def _root(ops: Operations, function: Function, a: Real, b: Real, at_a: Real, at_b: Real) -> Real:
    """Use false position with Anderson and Björck's weights, and bisect wherever that stalls.

    The root stays between `a` and `b`, the latest point. No point is negative, so a step cancels
    no digits however small the root is.
    """
    where = ops.where
    earlier_miss: Real = math.inf
    for step in range(_MOST_STEPS):
        least_step, middle = ops.epsilon * b, a / 2 + b / 2
        searching = (
            (ops.absolute(b - a) > 2 * least_step) & (at_b != 0) & (middle != a) & (middle != b)
        )
        if not ops.any(searching):
            return where(at_b >= 0, b, a)

        x = a * ops.divide(at_b, at_b - at_a) + b * ops.divide(at_a, at_a - at_b)
        is_usable = x < math.inf
        if step % 4 == 3:
            is_usable = is_usable & (ops.absolute(at_b) < earlier_miss / 2)
            earlier_miss = ops.absolute(at_b)
        x = where(is_usable, x, middle)
        # A step too small to cross the root would never close the bracket.
        nudged = where(a < b, b - least_step, b + least_step)
        x = where(searching, where(ops.absolute(x - b) < least_step, nudged, x), b)

        at_x = function(x)
        has_crossed = (at_x < 0) != (at_b < 0)
        weight = 1 - ops.divide(at_x, at_b)
        a = where(has_crossed, b, a)
        at_a = where(has_crossed, at_b, at_a * where(weight > 0, weight, 0.5))
        b, at_b = x, at_x
    raise ArithmeticError("a root search did not end")
