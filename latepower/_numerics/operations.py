"""The arithmetic that generated code asks for, on floats and on NumPy arrays.

Two conventions hold for every number type. Division by zero gives infinity. The root of a
negative number is zero: each radicand is proved not to be negative wherever its result is used,
so only rounding can make it so.
"""

import math
from collections.abc import Callable
from functools import cache
from statistics import NormalDist
from typing import Any, NamedTuple, TypeAlias

# A float, an array of floats or an mpmath number, to match the operations
Real: TypeAlias = Any
_Operation: TypeAlias = Callable[..., Real]
_FIXED_NUMERATOR = 1e4


class Operations(NamedTuple):
    sqrt: _Operation
    square: _Operation
    hypot: _Operation
    absolute: _Operation
    divide: _Operation
    minimum: _Operation
    maximum: _Operation
    capped_ratio: _Operation
    normal_cdf: _Operation
    normal_quantile: _Operation
    # t_tail(critical, df, noncentrality): the chance that a noncentral t is above the value
    t_tail: _Operation
    # t_critical(tail, df): the value that a central t is above with that chance
    t_critical: _Operation
    finite_if: _Operation
    where: _Operation
    any: _Operation
    all: _Operation
    # A few roundings, as a share of the number rounded
    epsilon: Real

    def f_test_power(self, noncentrality: float, df: float, alpha: float) -> float:
        from scipy import stats

        if noncentrality == 0:
            return alpha
        # Power is 1 to every digit long before SciPy's series gives out.
        return float(stats.ncf.sf(stats.f.isf(alpha, 1, df), 1, df, min(noncentrality, 1e9)))


def _divide(top: Real, bottom: Real) -> Real:
    return top / bottom if bottom else math.inf


def _t_tail(critical: Real, df: Real, noncentrality: Real) -> Real:
    import numpy as np
    from scipy import special

    # SciPy's series gives out at so large a noncentrality that the statistic's numerator is as
    # good as fixed.
    clipped = np.clip(noncentrality, -_FIXED_NUMERATOR, _FIXED_NUMERATOR)
    series = special.nctdtr(df, -clipped, -critical)
    # `nctdtr` is NaN far out in a tail. `scipy.stats.nct` is not, but takes a second to import.
    series = np.where(np.isnan(series), clipped > critical, series)
    if np.all(near := np.abs(noncentrality) <= _FIXED_NUMERATOR):
        return series
    with np.errstate(all="ignore"):
        ratio = np.maximum(noncentrality, 0) / np.maximum(critical, 1e-300)
        return np.where(near, series, special.chdtr(df, df * ratio * ratio))


def _t_critical(tail: Real, df: Real) -> Real:
    from scipy import special

    return -special.stdtrit(df, tail)


FLOATS = Operations(
    sqrt=lambda x: 0.0 if x < 0 else math.sqrt(x),
    square=lambda x: x * x,
    hypot=math.hypot,
    absolute=abs,
    divide=_divide,
    minimum=lambda x, y: x if x < y else y,
    maximum=lambda x, y: x if x > y else y,
    capped_ratio=lambda top, bottom, cap: top / bottom if bottom and top < cap * bottom else cap,
    normal_cdf=lambda x: math.erfc(-x * math.sqrt(0.5)) / 2,
    normal_quantile=NormalDist().inv_cdf,
    t_tail=lambda *given: float(_t_tail(*given)),
    t_critical=lambda *given: float(_t_critical(*given)),
    finite_if=lambda condition, value: value if condition else math.inf,
    where=lambda condition, yes, no: yes if condition else no,
    any=bool,
    all=bool,
    epsilon=2.0**-51,
)


@cache
def arrays() -> Operations:
    """Call these under `numpy.errstate(all="ignore")`: a branch that is discarded may be NaN."""
    import numpy as np
    from scipy import special

    return FLOATS._replace(
        sqrt=lambda x: np.sqrt(x if np.min(x, initial=0.0) >= 0 else np.maximum(x, 0.0)),
        hypot=np.hypot,
        divide=np.true_divide,
        minimum=np.minimum,
        maximum=np.maximum,
        capped_ratio=lambda top, bottom, cap: np.fmin(cap, np.true_divide(top, bottom)),
        normal_cdf=special.ndtr,
        normal_quantile=special.ndtri,
        t_tail=_t_tail,
        t_critical=_t_critical,
        finite_if=lambda condition, value: np.where(condition, value, np.inf),
        where=np.where,
        any=np.any,
        all=np.all,
    )
