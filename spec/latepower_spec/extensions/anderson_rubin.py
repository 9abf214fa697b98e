"""Bounds on the variance in the Anderson-Rubin test, for any signs of the effect and the null."""

from functools import cache

from sympy import Expr, S, sqrt

from latepower_spec.extensions import binary, sharp
from latepower_spec.extensions.bounds import COVARIATES
from latepower_spec.model import anderson_rubin as model
from latepower_spec.model import assumptions as a
from latepower_spec.model import symbols
from latepower_spec.model.anderson_rubin import (
    V_null,
    V_null_adjusted,
    change,
    complier_shift,
    fall,
    margin,
    null_size,
    shift_sd,
    worst_share,
)
from latepower_spec.model.binary import BINARY, IN_CONTROL, control_rate
from latepower_spec.model.definitions import iv_variance
from latepower_spec.model.language import CappedRatio, Greatest, Relation, Scalar
from latepower_spec.model.quantities import F, G, H, R, binary_factor, candidate, excess, s, y
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import N, kappa, null, p, pi, r2_dw, r2_yw, tau, within_variance

_FEWEST, _MOST = symbols.fewest_always_takers, symbols.most_always_takers
_q, _never = 1 - p, 1 - pi - worst_share
_SCALE = N * pi**2 * p * _q
_ANY_EFFECT = (*a.STRATA, a.FIRST_STAGE, a.DESIGN, a.VARYING_OUTCOME)
_IN_RANGE = (a.POSSIBLE_RANGE, a.ALWAYS_TAKER_RANGE)
_NULL_SIZE = {null_size: null / sqrt(within_variance)}

# The variance of the strata's shifts is a parabola in the share of always-takers, which peaks at a
# share of _PEAK / κ_0².
_PEAK = null_size**2 / 2 + pi * complier_shift * null_size
FACTOR = {
    H: sharp.UPTAKE[H],
    **sharp.IMBALANCE,
    R: sqrt(1 - kappa**2 * H),
    complier_shift: (kappa - null_size) * (_q - p) - null_size * p,
    worst_share: Greatest(CappedRatio(Greatest(_PEAK, 0), null_size**2, _MOST), _FEWEST),
    shift_sd: sqrt(
        _never * pi * complier_shift**2
        + _never * worst_share * null_size**2
        + pi * worst_share * (complier_shift + null_size) ** 2
    ),
    y: CappedRatio(shift_sd, excess, R),
    F: (1 + excess) * (R**2 - y**2) + (y + shift_sd) ** 2 + (kappa - null_size) ** 2 * H,
}
VALID = Statement(
    "anderson-rubin",
    (*_ANY_EFFECT, *_IN_RANGE, a.LIKENESS_RANGE, a.VARIANCE_RATIO),
    (Relation(V_null, "<=", within_variance * F / _SCALE),),
    where={V_null: iv_variance(model.residual()), **_NULL_SIZE, **FACTOR},
    title="the bound holds",
)
ATTAINED = Statement(
    "attained-anderson-rubin",
    (a.DESIGN, model.SOME_COMPLIERS, a.POSSIBLE_RANGE, a.LIKENESS_RANGE, *sharp.possible(False)),
    (
        Relation(within_variance, "=", 1),
        Relation(tau, "=", kappa),
        *a.ALWAYS_TAKER_RANGE.relations,
        *a.VARIANCE_RATIO.relations,
        Relation(V_null, ">=", F / _SCALE),
    ),
    "some trial",
    {V_null: iv_variance(model.residual(null_size)), **FACTOR},
    title="the bound is attained",
)

ADJUSTED_FACTOR = {
    **sharp.UPTAKE,
    s: sqrt(G + H),
    F: (sqrt(1 - r2_yw) + sqrt(null_size**2) * s * sqrt(1 - r2_dw)) ** 2,
}


@cache
def with_covariates(equal: bool) -> Statement:
    """State the bound with covariates, for equal arms or a homoskedastic adjusted residual."""
    balance = a.EQUAL_ASSIGNMENT if equal else model.HOMOSKEDASTIC_AT_NULL
    variance = {V_null_adjusted: iv_variance(model.ADJUSTED_RESIDUAL)}
    return Statement(
        f"anderson-rubin-adjusted-{'equal' if equal else 'unequal'}",
        (*_ANY_EFFECT, *_IN_RANGE, *COVARIATES, balance),
        (Relation(V_null_adjusted, "<=", within_variance * F / _SCALE),),
        where=variance | _NULL_SIZE | ADJUSTED_FACTOR,
        title="the bound for equal arms" if equal else "the bound for any arms",
    )


# A binary outcome

# In the worst case, the control arm's events fall on never-takers first, then on compliers, and
# last on always-takers. _KINKS holds the shares of always-takers at which the first two strata can
# take no more events.
_FULL = 1 - pi - control_rate + pi * fall
_KINKS = (_FULL, _FULL + pi * (1 - change - 2 * fall))


def binary_factor_at(always: Expr) -> Expr:
    """Return the maximum of N p (1 - p) π² V_0 for this share of always-takers."""

    def of_arm(rate: Expr, uptake: Expr, treated_events: Expr) -> Expr:
        covariance = treated_events - rate * uptake
        return rate * (1 - rate) + margin**2 * uptake * (1 - uptake) - 2 * margin * covariance

    past_never_takers, past_compliers = (Greatest(always - kink, 0) for kink in _KINKS)
    control = of_arm(control_rate, always, past_compliers)
    treated_events = past_never_takers + pi * (change + fall)
    return p * control + _q * of_arm(control_rate + pi * change, always + pi, treated_events)


def _binary_at_its_share(above: bool) -> Statement:
    if above:
        sign = a.condition("null-not-negative", "the null is not negative", null, ">=", 0)
        where = {control_rate: IN_CONTROL, change: tau, margin: null}
    else:
        sign = a.condition("negative-null", "the null is negative", null, "<", 0)
        where = {control_rate: 1 - IN_CONTROL, change: -tau, margin: -null}
    return Statement(
        f"anderson-rubin-binary-{'above' if above else 'below'}",
        (*a.STRATA, a.FIRST_STAGE, a.DESIGN, BINARY, sign),
        (Relation(_SCALE * V_null, "<=", binary_factor_at(symbols.always_takers)),),
        where={V_null: iv_variance(model.residual()), **where, fall: Greatest(-change, 0)},
        title="a null that is not negative" if above else "a negative null, by counting non-events",
    )


def _peak(slope: Expr) -> Expr:
    return S.Half - _q * pi + (control_rate + _q * pi * change - slope) / margin


BINARY_ABOVE, BINARY_BELOW = _binary_at_its_share(True), _binary_at_its_share(False)
BINARY_WORST: dict[Scalar, Expr] = binary.worst_of_three(binary_factor_at, _KINKS, _peak)
BINARY_WORST_SHARE = Statement(
    "anderson-rubin-binary-worst",
    (a.DESIGN, model.RATES_AT_NULL, a.ALWAYS_TAKER_RANGE),
    (
        *(Relation(candidate(x), ">=", _FEWEST) for x in (1, 2, 3)),
        *(Relation(candidate(x), "<=", _MOST) for x in (1, 2, 3)),
        Relation(binary_factor_at(symbols.always_takers), "<=", binary_factor),
    ),
    "all numbers",
    BINARY_WORST,
    title="the worst share of always-takers",
)
