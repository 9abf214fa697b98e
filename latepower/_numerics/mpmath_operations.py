"""The arithmetic that generated code asks for, on mpmath numbers of a given precision."""

from collections.abc import Callable
from functools import lru_cache
from typing import cast

import mpmath

from latepower._numerics import mpmath_student
from latepower._numerics.operations import FLOATS, Operations, Real

# Beyond this many standard deviations, mpmath's erfc overflows its own work space.
_FARTHEST = 10**100
# A t distribution differs from the normal by about c⁴ / df at c, and c is under 40.
_NORMAL_MARGIN = 40**4


@lru_cache(maxsize=64)
def operations(digits: int) -> tuple[mpmath.MPContext, Operations]:
    """Return a private mpmath context and its operations, leaving the global precision alone."""
    context = mpmath.MPContext()
    context.dps = digits

    def cdf(x: mpmath.mpf) -> mpmath.mpf:
        return context.ncdf(x) if abs(x) < _FARTHEST else context.mpf(x > 0)

    @lru_cache(maxsize=256)
    def quantile(share: mpmath.mpf) -> mpmath.mpf:
        if share >= 0.5:
            return -quantile(1 - share) if share > 0.5 else context.zero
        # erfinv(2 x - 1) would lose a tiny x. Newton's method on log Phi, which is concave, cannot.
        x = context.mpf(FLOATS.normal_quantile(max(float(share), 1e-300)))
        for _ in range(100):
            below = context.ncdf(x)
            step = context.log(below / share) * below / context.npdf(x)
            x -= step
            if step**2 <= context.eps:
                return x
        raise ArithmeticError(f"no normal quantile was found for {share}")

    def is_as_good_as_normal(df: mpmath.mpf) -> bool:
        return bool(df * context.eps > _NORMAL_MARGIN)

    def t_tail(critical: mpmath.mpf, df: mpmath.mpf, noncentrality: mpmath.mpf) -> mpmath.mpf:
        if is_as_good_as_normal(df):
            return cdf(noncentrality - critical)
        return mpmath_student.tail(context, critical, df, noncentrality)

    def t_critical(tail: mpmath.mpf, df: mpmath.mpf) -> mpmath.mpf:
        if is_as_good_as_normal(df):
            return -quantile(tail)
        return mpmath_student.critical(context, tail, df)

    return context, FLOATS._replace(
        sqrt=lambda x: context.sqrt(max(x, 0)),
        hypot=context.hypot,
        divide=lambda top, bottom: context.mpf(top) / bottom if bottom else context.inf,
        normal_cdf=cdf,
        normal_quantile=cast("Callable[[Real], Real]", quantile),
        t_tail=t_tail,
        t_critical=t_critical,
        epsilon=2 * context.eps,
    )
