"""From a design to the least mean of its test statistic. The features are applied here, in order.

Effects are signed, and in the outcome's own units.
"""

import math

from latepower._errors import InputError
from latepower._generated import targets
from latepower._numerics.operations import Real
from latepower._planning import bounds
from latepower._planning.features import (
    anderson_rubin,
    attrition,
    binary,
    clusters,
    covariates,
    null,
)
from latepower._planning.study import Study


def noncentrality(study: Study) -> Real:
    """Return the least mean of the test statistic. The design is taken to be possible."""
    design = study.design
    distance, se_factor = signal(study, effect=design.effect, compliance=design.compliance)
    return targets.noncentrality(
        study.ops,
        effect_size=distance,
        se_factor=se_factor,
        compliance=design.compliance,
        p_z=study.p_z,
        n=attrition.remaining(study, design.n),
    )


def signal(study: Study, *, effect: Real, compliance: Real) -> tuple[Real, Real]:
    """Return the effect's distance from the null in standard deviations, and the factor f."""
    variant = study.variant
    sd = outcome_sd(study, effect=effect, compliance=compliance)
    effect_size = study.ops.divide(study.ops.absolute(effect), sd)

    # The variance of uptake is scaled by the effect in the Wald test, and by the null otherwise.
    slope_size = effect_size
    if variant.anderson_rubin:
        se_factor = anderson_rubin.se_factor(study, effect=effect, compliance=compliance, sd=sd)
        slope_size = study.ops.divide(abs(study.design.null), sd)
    elif variant.binary and variant.bound == "sharp":
        se_factor = binary.sharp_se_factor(study, effect=effect, compliance=compliance, sd=sd)
    else:
        # Covariates and unequal arms enter here.
        se_factor = bounds.se_factor(study, effect_size=effect_size, compliance=compliance)

    if variant.clustered:
        se_factor = clusters.se_factor(
            study,
            unit_se_factor=se_factor,
            effect_size=slope_size,
            compliance=compliance,
            icc=clusters.outcome_icc(study),
        )

    if variant.null:
        return null.distance(study, effect=effect, sd=sd), se_factor
    return effect_size, se_factor


def has_closed_forms(study: Study) -> bool:
    """Return True if the factor comes from `bounds` alone, so that it can be inverted exactly."""
    variant = study.variant
    return not (variant.clustered or variant.binary or variant.null or variant.anderson_rubin)


def outcome_sd(study: Study, *, effect: Real, compliance: Real) -> Real:
    if study.variant.binary:
        return binary.outcome_sd(study, effect=effect, compliance=compliance)
    return study.design.outcome_sd


def least_relative_factor(study: Study) -> Real:
    """Return the limit of f / kappa as the effect grows."""
    compliance = study.design.compliance
    least = bounds.least_relative_factor(study, compliance)
    if not study.variant.clustered:
        return least
    # Beside a very large effect, the outcome's own correlation counts for nothing.
    return clusters.se_factor(
        study, unit_se_factor=least, effect_size=1, compliance=compliance, icc=0
    )


def largest_effect(study: Study, sign: Real) -> Real:
    """Return the largest size that an effect with this sign can have."""
    design = study.design
    if study.variant.binary:
        return binary.largest_effect(study, sign=sign, compliance=design.compliance)
    if study.variant.bound == "sharp":
        return bounds.largest_effect_size(study, design.compliance) * design.outcome_sd
    return math.inf


def require_possible_design(study: Study) -> None:
    """Refuse a design that no population has, or whose effect the test does not look for."""
    design = study.design
    null.require_the_right_side(study)
    require_possible(study, effect=design.effect, compliance=design.compliance)
    if study.variant.binary:
        binary.require_a_testable_outcome(study, design.compliance)
        require_possible(study, effect=design.null, compliance=design.compliance, keyword="null")


def require_possible(
    study: Study, *, effect: Real, compliance: Real, keyword: str = "effect"
) -> None:
    """Refuse an effect that no population has at this compliance."""
    variant = study.variant
    if variant.binary:
        bounds.require_possible_always_takers(study, compliance)
        binary.require_possible_rates(study, effect=effect, compliance=compliance, keyword=keyword)
        return
    effect_size = study.ops.absolute(effect) / study.design.outcome_sd
    if study.ops.any(effect_size == math.inf):
        raise InputError(f"`{keyword}` over `outcome_sd` must be finite; it overflows")
    # The paper's formulas are defined for any design, even one that no population has.
    if variant.bound == "sharp":
        bounds.require_possible_always_takers(study, compliance)
        bounds.require_possible_effect(study, effect_size=effect_size, compliance=compliance)
        if variant.covariates:
            covariates.require_possible_fit(study, compliance)
