"""The one root finder, for floats, arrays and mpmath numbers.

SciPy's finders cannot serve: planning starts without NumPy, and `precise` needs any precision.
"""

import math
from collections.abc import Callable, Iterable

from latepower._numerics.operations import Operations, Real

Function = Callable[[Real], Real]
_MOST_STEPS = 10_000


def first_crossing(ops: Operations, function: Function, points: Iterable[Real]) -> Real:
    """Where the function first stops being negative, as far as these rising points can tell.

    It is the first point if the function is not negative there, and inf if it is at all of them.
    """
    low = high = next(points := iter(points))
    below = above = function(low)
    for point in points:
        if not ops.any(short := above < 0):
            break
        low, below = ops.where(short, high, low), ops.where(short, above, below)
        high, above = ops.where(short, point, high), ops.where(short, function(point), above)
    found = above >= 0
    return ops.finite_if(
        found, _root(ops, function, ops.where(found, low, high), high, below, above)
    )


def _root(ops: Operations, function: Function, a: Real, b: Real, at_a: Real, at_b: Real) -> Real:
    """False position with Anderson and Björck's weights, and bisection wherever that stalls.

    No point is negative, so a step cancels no digits however small the root is.
    """
    where, earlier = ops.where, math.inf
    for step in range(_MOST_STEPS):
        least, middle = ops.epsilon * b, a / 2 + b / 2
        searching = (abs(b - a) > 2 * least) & (at_b != 0) & (middle != a) & (middle != b)
        if not ops.any(searching):
            return where(at_b >= 0, b, a)
        x = a * ops.divide(at_b, at_b - at_a) + b * ops.divide(at_a, at_a - at_b)
        usable = x < math.inf
        if step % 4 == 3:
            usable, earlier = usable & (abs(at_b) < earlier / 2), abs(at_b)
        x = where(usable, x, middle)
        # A step too small to cross the root would never close the bracket.
        x = where(searching, where(abs(x - b) < least, where(a < b, b - least, b + least), x), b)
        at_x = function(x)
        crossed, weight = (at_x < 0) != (at_b < 0), 1 - ops.divide(at_x, at_b)
        a, at_a = where(crossed, b, a), where(crossed, at_b, at_a * where(weight > 0, weight, 0.5))
        b, at_b = x, at_x
    raise ArithmeticError("a root search did not end")
