"""The noise of a whole design: its bound for independent units, with its outcome and clusters.

Effects are signed here, and in the outcome's own units.
"""

import math

from latepower._errors import InputError
from latepower._generated import designs
from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS, Real
from latepower._planning.bounds import FEASIBLE_SLACK, SharpBound, UnitBound
from latepower._planning.inputs import first_where

# The binary formulas divide by the effect, and have a limit as it vanishes.
_LEAST_RISE = 1e-300


def outcome_sd(bound: UnitBound, effect: Real, compliance: Real) -> Real:
    if not bound.kind.binary:
        return bound.design.outcome_sd
    ops = bound.ops
    return ops.sqrt(designs.binary_variance(ops, *as_a_rise(bound, effect), compliance, bound.p_z))


def as_a_rise(bound: UnitBound, effect: Real) -> tuple[Real, Real]:
    """The control rate and the effect, once a fall's events and non-events change places."""
    ops, rate = bound.ops, bound.design.control_rate
    assert rate is not None
    falls = (effect < 0) | ((effect == 0) & (rate > 0.5))
    return ops.where(falls, 1 - rate, rate), ops.maximum(abs(effect), _LEAST_RISE)


def signal(bound: UnitBound, effect: Real, compliance: Real) -> tuple[Real, Real]:
    """The effect's distance from the null in standard deviations, and the noise f."""
    ops, kind, sd = bound.ops, bound.kind, outcome_sd(bound, effect, compliance)
    size = ops.divide(abs(effect), sd)
    if kind.binary and isinstance(bound, SharpBound):
        given = (*as_a_rise(bound, effect), compliance, bound.p_z)
        factor = designs.binary_factor(ops, *given, *bound.always_takers(compliance))
        noise = ops.divide(ops.sqrt(factor), sd)
    else:
        noise = bound.noise(size, compliance)
    if kind.clustered:
        noise = _with_pairs(bound, noise, size, compliance, bound.design.icc)
    return ops.divide(abs(effect - bound.design.null), sd) if "null" in kind.uses else size, noise


def floor(bound: UnitBound, compliance: Real) -> Real:
    """The limit of f / kappa."""
    least = bound.floor(compliance)
    return _with_pairs(bound, least, 1, compliance, 0) if bound.kind.clustered else least


def cluster_mates(design: Design) -> float:
    """How many of them a typical subject has, among those who remain."""
    sizes = (design.cluster_size, design.cluster_size_cv, design.attrition)
    return float(designs.mates(FLOATS, *sizes))


def _with_pairs(bound: UnitBound, noise: Real, size: Real, compliance: Real, icc: Real) -> Real:
    x = bound.design
    correlations = (bound.ceiling(compliance), icc, x.uptake_icc, x.r2_between)
    sizes = (x.cluster_size, x.cluster_size_cv, x.attrition, bound.p_z, 1 / x.variance_ratio)
    return designs.noise_clustered(bound.ops, noise, size, *correlations, *sizes)


def largest_effect(bound: UnitBound, sign: Real, compliance: Real) -> Real:
    """The largest size that an effect with this sign can have."""
    ops, x = bound.ops, bound.design
    if bound.kind.binary:
        return ops.minimum(ops.divide(1 - as_a_rise(bound, sign)[0], compliance), 1.0)
    if isinstance(bound, SharpBound):
        return bound.largest_effect(compliance) * x.outcome_sd
    return math.inf


def require_possible(
    bound: UnitBound, effect: Real, compliance: Real, name: str = "effect"
) -> None:
    ops, x = bound.ops, bound.design
    if not bound.kind.binary:
        if ops.any((size := abs(effect) / x.outcome_sd) == math.inf):
            raise InputError(f"`{name}` over `outcome_sd` must be finite; it overflows")
        bound.require_possible(size, compliance)
        return
    if isinstance(bound, SharpBound):
        bound.require_always_takers(compliance)
    largest = largest_effect(bound, effect, compliance)
    if ops.any(beyond := abs(effect) > largest * FEASIBLE_SLACK):
        given = {"rate": x.control_rate, "effect": effect, "compliance": compliance}
        at = first_where(ops, beyond, given | {"largest": largest})
        raise InputError(
            f"at `control_rate` {at['rate']} and compliance {at['compliance']}, `{name}` "
            f"{at['effect']} takes a rate out of [0, 1]; its largest size is {at['largest']}"
        )


def require_rates(bound: UnitBound, compliance: Real) -> None:
    """That a binary outcome varies, and that its null is a difference of rates."""
    ops, x = bound.ops, bound.design
    if ops.any(beyond := abs(x.null) > 1):
        null = first_where(ops, beyond, {"null": x.null})["null"]
        raise InputError(f"with `control_rate`, `null` is a difference of rates; got {null}")
    if ops.any(outcome_sd(bound, x.effect, compliance) < 1e-100):
        raise InputError("at this `control_rate` and `effect`, the outcome has no variance")
