"""Approximates how far a real trial's level and power can be from their large-sample values.

Nothing here is proved. The terms are the leading ones of an Edgeworth expansion of the test
statistic, in the families of populations that docs/warnings.md lists. A simulation search tests the
warnings that use them.

The result is a "strain": the predicted error in the level or in power, as a multiple of the error
that is allowed without a warning. The causes of error are added one at a time, so that a warning
can name the cause that takes the strain above 1.
"""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from sympy import Expr, Rational, sqrt

from latepower_spec import thresholds as limit
from latepower_spec.model import symbols as s
from latepower_spec.model.binary import control_rate
from latepower_spec.model.clusters import REMAINING, other_members
from latepower_spec.model.language import Greatest, IfNegative, Least, Phi, PhiInverse, Scalar
from latepower_spec.model.quantities import f, floor
from latepower_spec.model.significance import units

# Each named quantity with its definition, which uses only the quantities before it
DEFINITIONS: dict[Scalar, Expr] = {}

variance_ratio, tails = Scalar("variance_ratio"), Scalar("tails")
# Each of these is 1 if that field of the design's `Variant` is true, and 0 if not.
FLAGS = {
    field: Scalar(f"is_{field}")
    for field in ("anderson_rubin", "binary", "clustered", "ordered", "student")
}
# This keeps a denominator above zero where a stratum or an outcome is absent.
_TINY = Rational(1, 10**30)
# The largest skewness allowed for in a continuous outcome. It is that of an exponential variable.
_SKEWNESS = 2


def _named(name: str, value: Expr) -> Scalar:
    """Record a definition in DEFINITIONS, and return the symbol that stands for it."""
    DEFINITIONS[Scalar(name)] = value
    return Scalar(name)


def _abs(value: Expr) -> Expr:
    # With sqrt(value**2), SymPy would spend seconds of every import trying to simplify.
    return Greatest(value, -value)


def _greatest(values: Iterable[Expr]) -> Expr:
    return reduce(Greatest, values)


def _if(field: str, then: Expr, otherwise: Expr) -> Expr:
    return IfNegative(-FLAGS[field], then, otherwise)


# The test

_c = _named("critical", Greatest(-PhiInverse(s.alpha / tails), 0))
_nearly_sure = 1 - Rational(1, 10**6)
_z = _named("power_quantile", PhiInverse(Greatest(Least(s.power, _nearly_sure), 1 - _nearly_sure)))
_mean = _named("mean_statistic", Greatest(_c + _z, 0))


# The arms

_smaller = _named("smaller_share", Least(s.p, 1 - s.p))
_larger = _named("larger_share", 1 - _smaller)
smaller_arm = _named("units_in_smaller_arm", units * _smaller)
# The smaller arm's share of the estimate's variance, if that arm has the larger outcome variance
_weight = _named("smaller_weight", _larger / (_larger + _smaller / variance_ratio))
_inverse_df = _named(
    "inverse_welch_df", (_weight**2 / _smaller + (1 - _weight) ** 2 / _larger) / units
)


def _skew_of_a_difference(weight: Expr) -> Expr:
    """Return the estimate's skewness if each unit's outcome has a skewness of 1.

    `weight` is the smaller arm's share of the estimate's variance.
    """
    smaller, larger = sqrt(weight / _smaller), sqrt((1 - weight) / _larger)
    return _abs(weight * smaller - (1 - weight) * larger) / sqrt(units)


# Clusters

_icc = _named("adjusted_icc", Least(s.icc * (1 - s.r2_between) / (1 - s.r2_yw), 1))
_design_effect = _named("design_effect", 1 + other_members * _icc)
# The share of the estimate's variance that comes from differences between clusters
between_share = _named("between_share", Least((1 + other_members) * _icc / _design_effect, 1))
# The mean squared cluster size divided by the squared mean size. Sizes are taken to be lognormal,
# and attrition makes them vary further.
_from_attrition = FLAGS["clustered"] * s.attrition / ((1 - s.attrition) * s.cluster_size)
_spread = _named("size_spread", 1 + s.size_cv**2 + _from_attrition)
# A cluster's sum is less skewed than its subjects, and more skewed if sizes vary.
_in_clusters = _named(
    "skew_in_clusters",
    between_share * _spread * sqrt(between_share * _spread)
    + (1 - between_share) * sqrt((1 - between_share) * units / REMAINING),
)
# Explaining variance between clusters takes at least one covariate, even if the planner counts
# none.
_slopes = _named("slopes", Greatest(s.covariate_count, IfNegative(-s.r2_between, 1, 0)))
# What clusters add to the covariance of the outcome with uptake
_shared = _named("shared_covariance", other_members * sqrt(_icc * s.uptake_icc))


# The estimate's skewness if all strata have the same mean, under the null and under the effect


def _skew_of_rates(label: str, effect: Expr) -> Expr:
    treated = _named(f"treated_rate_{label}", Greatest(Least(control_rate + s.pi * effect, 1), 0))
    arms: list[tuple[Expr, Expr]] = [(treated, s.p), (control_rate, 1 - s.p)]
    variance = sum(rate * (1 - rate) / share for rate, share in arms)

    def third_moment(arm: str, rate: Expr, share: Expr) -> Expr:
        return _named(f"third_moment_{arm}_{label}", rate * (1 - rate) * (1 - 2 * rate) / share**2)

    first, second = third_moment("treated", *arms[0]), third_moment("control", *arms[1])
    # The further the null is from zero, the less the arms' third moments of Y - null D cancel.
    uncancelled = Least(_abs(s.null) / (s.outcome_sd * (1 - s.r2_yw)), 1) * (1 - s.pi**2)
    third = _abs(first - second) + 2 * uncancelled * (_abs(first) + _abs(second))
    sd = _named(f"rates_sd_{label}", sqrt(variance + _TINY))
    # The clusters' own event rates are skewed too. The factor 5/2 assumes that cluster effects are
    # normal on the probit scale.
    clustering = (1 + Rational(5, 2) * other_members * _icc * _spread) / sqrt(_design_effect)
    return third * clustering / (sd**3 * sqrt(REMAINING * (1 - s.r2_yw)))


_of_outcomes = _named("skew_of_outcomes", _SKEWNESS * _skew_of_a_difference(_weight) * _in_clusters)
_skew_at_null, _skew_at_effect = (
    _named(f"skew_{label}", _if("binary", _skew_of_rates(label, effect), _of_outcomes))
    for label, effect in (("at_null", s.null), ("at_effect", s.tau))
)


# Populations in which a subject's stratum determines the outcome

# A rare binary outcome has a limited covariance with uptake.
_rarer = _named("rarer_rate", Least(control_rate, 1 - control_rate))
_binary_cap = _named("binary_cap", sqrt(_rarer / (1 - _rarer)) + _abs(s.null) / s.outcome_sd / 4)


def _capped(covariance: Expr) -> Expr:
    return _if("binary", Least(covariance, _binary_cap), covariance)


class _Strata(NamedTuple):
    # The skewness of one unit's outcome
    skew: Expr
    # The standard deviation of uptake between the strata
    sd: Expr
    # The relative change in the Wald test's standard error when the estimate moves by one standard
    # error. It is at most 1 / √F, where F is the first-stage F.
    drift: Expr


def _sd_and_skew(label: str, always: Expr, complier: Expr, always_taker: Expr) -> tuple[Expr, Expr]:
    """Return the SD and skewness of an outcome that is constant within each stratum.

    The outcome is 0 for never-takers, and `complier` and `always_taker` in the other two strata.
    `always` is the share of always-takers.
    """
    mean = _named(f"strata_mean_{label}", s.pi * complier + always * always_taker)
    never = Greatest(1 - s.pi - always, 0)
    strata: list[tuple[Expr, Expr]] = [(never, 0), (s.pi, complier), (always, always_taker)]

    def moment(order: int) -> Expr:
        return sum(share * (value - mean) ** order for share, value in strata)

    sd = _named(f"strata_sd_{label}", sqrt(moment(2) + _TINY))
    return sd, _named(f"strata_skew_{label}", _abs(moment(3)) * _in_clusters / sd**3)


def _strata(label: str, always: Expr) -> _Strata:
    """Describe an outcome that equals each stratum's mean uptake, which is p for compliers."""
    sd, skew = _sd_and_skew(label, always, s.p, 1)
    between_arms = (1 - 2 * s.p) * s.pi * (s.p - always - s.pi * s.p)
    covariance = _named(f"strata_covariance_{label}", _abs(sd**2 + between_arms) / sd)
    first_stage = s.pi * sqrt(_design_effect * REMAINING * s.p * (1 - s.p))
    drift = _if("anderson_rubin", 0, _capped(covariance) * (1 + _shared) / first_stage)
    return _Strata(skew, sd, _named(f"drift_{label}", drift))


_most_variable_share = _named(
    "noisiest_share",
    Least(Greatest(Rational(1, 2) - s.pi * s.p, s.fewest_always_takers), s.most_always_takers),
)
_EVERY_STRATA = {
    label: _strata(label, always_takers)
    for label, always_takers in (
        ("at_fewest", s.fewest_always_takers),
        ("at_most", s.most_always_takers),
        ("at_noisiest", _most_variable_share),
    )
}
# The population that attains the Anderson-Rubin bound has differently spaced stratum means.
_complier_shift = ((s.tau - s.null) * (1 - 2 * s.p) - s.null * s.p) / s.outcome_sd
_, _attaining_skew = _sd_and_skew(
    "attaining", _most_variable_share, _complier_shift, _complier_shift + s.null / s.outcome_sd
)
_usual = _EVERY_STRATA["at_noisiest"]
_EVERY_STRATA["at_noisiest"] = _usual._replace(
    skew=_named(
        "skew_at_noisiest", Greatest(_usual.skew, _if("anderson_rubin", _attaining_skew, 0))
    )
)
_per_strata_skew = _named("per_strata_skew", _skew_of_a_difference(_larger))


# The level. A variable or biased standard error has the effect of shifting the critical value.

_per_inverse_df = _c * (_c**2 + 1) / 4
_per_bias = _c / (2 * smaller_arm)
_is_uncorrected = (1 - FLAGS["clustered"]) * (1 - FLAGS["student"])
_from_few_units = _named(
    "shift_from_few_units",
    _per_inverse_df * (_inverse_df - FLAGS["student"] / units) + _is_uncorrected * _per_bias,
)
# Large clusters have high leverage, and reduce the effective degrees of freedom.
_leverage = 1 + 2 * _spread * between_share + _slopes
_from_sizes = _named(
    "shift_from_sizes",
    _from_few_units + (_spread - 1) * (_leverage * _per_bias + _per_inverse_df * _inverse_df),
)


def _level(shift: Expr, skew: Expr = 0, drift: Expr = 0) -> Expr:
    """Return the real level. Skewness and drift make one tail heavier and the other lighter."""
    tilt = skew * (2 * _c**2 + 1) / 6
    shrinkage = Greatest(1 - _c * drift, _TINY) if drift else 1
    heavier = Phi(shift + tilt - _c / (1 + _c * drift))
    lighter = Phi(shift - tilt - _c / shrinkage)
    return heavier + (tails - 1) * lighter


_null_skews = [
    _named(f"null_skew_{label}", _if("binary", _skew_at_null, strata.skew * _per_strata_skew))
    for label, strata in _EVERY_STRATA.items()
]
_greatest_null_skew = _named("greatest_null_skew", _greatest([_skew_at_null, *_null_skews]))
_level_few = _named("level_with_few_units", _level(_from_few_units))
_level_sizes = _named("level_with_sizes", _level(_from_sizes))
_level_skew = _named("level_with_skew", _level(_from_sizes, _greatest_null_skew))
_levels = [
    _named(f"level_{label}", _level(_from_sizes, skew, strata.drift))
    for (label, strata), skew in zip(_EVERY_STRATA.items(), _null_skews, strict=True)
]
_level_drift = _named("level_with_drift", _greatest([_level_skew, *_levels]))


# Power. Each loss below is a reduction in the mean of the test statistic.

# The bound allows for outcomes that fall as uptake rises, so other populations have power to spare.
_slope = _if("anderson_rubin", _abs(s.null), _abs(s.tau)) / s.outcome_sd
_per_covariance = _named(
    "spare_per_covariance", _mean * _slope * (sqrt(1 - s.r2_yw) + _shared) / Greatest(f**2, _TINY)
)
_allowed = _named("allowed_covariance", (1 - FLAGS["ordered"]) * _capped(floor))
_spare_power = _named("spare_with_one_mean", _if("binary", 0, _per_covariance * _allowed))

# The standard error varies more if the outcome has heavy tails. A normal outcome has kurtosis 3.
_per_kurtosis = _named("loss_per_kurtosis", _abs(_z) * _c**2 * _inverse_df / 8)
_from_normal_kurtosis = 2 * _per_kurtosis
# Estimating k slopes raises the variance by about k over the degrees of freedom.
_from_slopes = _named(
    "loss_from_slopes",
    _mean * _slopes / (2 * Greatest(units - _slopes - 3, 1)),
)
_per_skew = _named("loss_per_skew", _c * _abs(_z) / 2 + _abs(1 - _z**2) / 6)
_with_one_mean = _named(
    "loss_with_one_mean",
    _from_normal_kurtosis + _from_slopes + _per_skew * _skew_at_effect - _spare_power,
)
# The effect widens the gap between the strata in one arm, and narrows it in the other.
_gap = _abs(s.tau - s.null) / s.outcome_sd
_widening = Rational(3, 2) * _gap * sqrt(s.pi * (1 - s.pi) / (units * (1 - s.r2_yw)))
# The Wald test evaluates its standard error at the estimate, which lies only part of the way from
# the effect to the null.
_fraction_of_the_gap = _if("anderson_rubin", 1, _abs(_z) / Greatest(_mean, 1))
_from_the_gap = _named(
    "skew_from_the_gap",
    _fraction_of_the_gap * _widening * Greatest((1 + _shared) / _design_effect, 1),
)
# In the population that attains the bound, drift raises power if power is high and the effect lies
# beyond the null.
_per_drift = _named(
    "help_per_drift", IfNegative(s.tau * (s.tau - s.null), -1, 1) * _z * (_mean + _c)
)


def _loss_in(label: str, strata: _Strata) -> Expr:
    """Return the larger of the losses if outcomes fall with uptake and if they rise with it."""
    # If only compliers' outcomes vary, and are normal, the kurtosis over all subjects is 3 / π.
    kurtosis = Greatest(strata.skew**2, 2 + 3 * (1 / s.pi - 1) * _in_clusters**2)
    skew = strata.skew * _per_strata_skew + Greatest(strata.skew, _in_clusters) * _from_the_gap
    of_strata = _per_skew * skew + _per_kurtosis * kurtosis
    of_shape = _if("binary", _from_normal_kurtosis + _per_skew * _skew_at_effect, of_strata)
    covariance = _capped(strata.sd)
    if_falling = _per_drift * strata.drift + _if(
        "binary", 0, _per_covariance * Greatest(_allowed - covariance, 0)
    )
    if_rising = _per_covariance * (_allowed + covariance) - _per_drift * strata.drift
    return _named(f"loss_{label}", _from_slopes + of_shape - Least(if_falling, if_rising))


_with_strata = _greatest([_loss_in(label, strata) for label, strata in _EVERY_STRATA.items()])


def _shortfall(loss: Expr) -> Expr:
    return Phi(_z) - Phi(_z - loss)


shortfall = _named("shortfall", _shortfall(Greatest(_with_one_mean, _with_strata)))


# The strain from each cause, together with the causes before it


def _strain(cause: str, level: Expr, lost_power: Expr) -> Scalar:
    """Return the larger of the errors in level and power, each as a multiple of its limit."""
    of_level = (level / s.alpha - 1) / Rational(str(limit.MOST_PREDICTED_EXCESS_LEVEL))
    of_power = lost_power / Rational(str(limit.MOST_PREDICTED_SHORTFALL))
    return _named(f"strain_with_{cause}", Greatest(of_level, of_power))


# For the Wald test, the loss due to the strata comes mostly from drift, so it is not blamed on
# skew.
_from_skew = _named(
    "shortfall_from_skew", _if("anderson_rubin", shortfall, _shortfall(_with_one_mean))
)
_from_covariates = _shortfall(_from_normal_kurtosis + _from_slopes - _spare_power)
with_few_units = _strain("few_units", _level_few, _shortfall(_from_normal_kurtosis - _spare_power))
with_covariates = _strain("covariates", _level_few, _from_covariates)
with_sizes = _strain("sizes", _level_sizes, _from_covariates)
with_skew = _strain("skew", _level_skew, _from_skew)
with_first_stage = _strain(
    "first_stage", _level_drift, IfNegative(-(s.null**2), _from_skew, shortfall)
)
with_null = _strain("null", _level_drift, shortfall)
