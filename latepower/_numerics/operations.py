"""The arithmetic that generated code asks for, on floats and on NumPy arrays.

Two conventions hold for every number type. Division by zero gives infinity. The root of a
negative number is zero: each radicand is proved not to be negative wherever its result is used,
so only rounding can make it so.
"""

import math
from collections.abc import Callable, Mapping
from functools import cache
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, Union

from latepower._numerics import float_student

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# A float or an array of floats, to match the operations. An mpmath number stands in for a float.
# The arrays' types are quoted so that planning starts without NumPy.
Real: TypeAlias = Union[float, "NDArray[np.float64]"]
Condition: TypeAlias = Union[bool, "NDArray[np.bool_]"]
_Unary: TypeAlias = Callable[[Real], Real]
_Binary: TypeAlias = Callable[[Real, Real], Real]
_Ternary: TypeAlias = Callable[[Real, Real, Real], Real]

_FIXED_NUMERATOR = 1e4
# A limit that is met exactly must not be missed for the rounding of its two sides.
ROUNDING_SLACK = 1 + 1e-12


class Operations(NamedTuple):
    sqrt: _Unary
    square: _Unary
    hypot: _Binary
    absolute: _Unary
    divide: _Binary
    minimum: _Binary
    maximum: _Binary
    capped_ratio: _Ternary
    normal_cdf: _Unary
    normal_quantile: _Unary
    # t_tail(critical, df, noncentrality): the chance that a noncentral t is above the value
    t_tail: _Ternary
    # t_critical(tail, df): the value that a central t is above with that chance
    t_critical: _Binary
    finite_if: Callable[[Condition, Real], Real]
    where: Callable[[Condition, Real, Real], Real]
    any: Callable[[Condition], bool]
    # The relative error of a few roundings
    epsilon: float
    on_arrays: bool = False

    def if_negative(self, value: Real, yes: Real, no: Real) -> Real:
        return self.where(value < 0, yes, no)

    def is_below(self, smaller: Real, larger: Real) -> Condition:
        """Return True where the first number is below the second by more than rounding."""
        return smaller * ROUNDING_SLACK < larger

    def f_test_power(self, noncentrality: Real, df: Real, alpha: Real) -> float:
        from scipy import stats

        if noncentrality == 0:
            return float(alpha)
        # SciPy's series fails at a huge noncentrality, where power is 1 to every digit.
        capped = min(float(noncentrality), 1e9)
        return float(stats.ncf.sf(stats.f.isf(alpha, 1, df), 1, df, capped))


def _divide(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.inf


def _t_tail_on_arrays(critical: Real, df: Real, noncentrality: Real) -> Real:
    import numpy as np
    from scipy import special

    # SciPy's series fails at a huge noncentrality. There, the numerator's noise is negligible.
    clipped = np.clip(noncentrality, -_FIXED_NUMERATOR, _FIXED_NUMERATOR)
    series = special.nctdtr(df, -clipped, -critical)
    # `nctdtr` is NaN far out in a tail. `scipy.stats.nct` is not, but takes a second to import.
    series = np.where(np.isnan(series), clipped > critical, series)
    near = np.abs(noncentrality) <= _FIXED_NUMERATOR
    if np.all(near):
        return np.asarray(series, dtype=float)
    with np.errstate(all="ignore"):
        ratio = np.maximum(noncentrality, 0) / np.maximum(critical, 1e-300)
        return np.where(near, series, special.chdtr(df, df * ratio * ratio))


def _t_critical_on_arrays(tail: Real, df: Real) -> Real:
    import numpy as np
    from scipy import special

    return -np.asarray(special.stdtrit(df, tail), dtype=float)


def _on_floats(function: Callable[..., float]) -> Callable[..., Real]:
    """Tell the type checker that this function may be one of `FLOATS`, which get no arrays."""
    return function


FLOATS = Operations(
    sqrt=_on_floats(lambda x: 0.0 if x < 0 else math.sqrt(x)),
    square=lambda x: x * x,
    hypot=math.hypot,
    absolute=_on_floats(abs),
    divide=_on_floats(_divide),
    minimum=lambda x, y: x if x < y else y,
    maximum=lambda x, y: x if x > y else y,
    capped_ratio=lambda top, bottom, cap: top / bottom if bottom and top < cap * bottom else cap,
    normal_cdf=lambda x: math.erfc(-x * math.sqrt(0.5)) / 2,
    normal_quantile=_on_floats(NormalDist().inv_cdf),
    t_tail=_on_floats(float_student.tail),
    t_critical=_on_floats(float_student.critical),
    finite_if=lambda condition, value: value if condition else math.inf,
    where=lambda condition, yes, no: yes if condition else no,
    any=bool,
    epsilon=2.0**-51,
)


def as_floats(results: Mapping[str, Real]) -> dict[str, float]:
    """Return the named results of a formula that was given floats."""
    return {name: float(value) for name, value in results.items()}


@cache
def arrays() -> Operations:
    """Return the operations on NumPy arrays.

    Use them under `numpy.errstate(all="ignore")`, since a branch that is discarded may be NaN.
    """
    import numpy as np
    from scipy import special

    return FLOATS._replace(
        sqrt=lambda x: np.sqrt(x if np.min(x, initial=0.0) >= 0 else np.maximum(x, 0.0)),
        hypot=np.hypot,
        divide=np.true_divide,
        minimum=np.minimum,
        maximum=np.maximum,
        capped_ratio=lambda top, bottom, cap: np.fmin(cap, np.true_divide(top, bottom)),
        normal_cdf=lambda x: np.asarray(special.ndtr(x), dtype=float),
        normal_quantile=lambda x: np.asarray(special.ndtri(x), dtype=float),
        t_tail=_t_tail_on_arrays,
        t_critical=_t_critical_on_arrays,
        finite_if=lambda condition, value: np.where(condition, value, np.inf),
        where=np.where,
        any=lambda condition: bool(np.any(condition)),
        on_arrays=True,
    )
