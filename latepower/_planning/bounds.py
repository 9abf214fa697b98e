"""The bounds for independent subjects: the paper's, and the sharp ones.

Each bound has the form  tau / sqrt(V) >= kappa pi sqrt(p_z (1 - p_z) N) / f.  Here tau is the LATE,
V is its estimator's variance, kappa is the effect in standard deviations, pi is compliance, and f
is the standard-error factor. We call the ratio f / kappa the relative factor.
"""

from latepower._errors import InputError
from latepower._generated import designs, paper, selection, sharp
from latepower._numerics.operations import ROUNDING_SLACK, Condition, Real
from latepower._planning.inputs import first_where
from latepower._planning.study import Study


def se_factor(study: Study, *, effect_size: Real, compliance: Real) -> Real:
    """Return the standard-error factor f."""
    ops, design = study.ops, study.design
    if study.variant.bound != "sharp":
        return study.formulas.se_factor(
            ops,
            effect_size=effect_size,
            uptake_ceiling=study.paper_ceiling(ops, compliance),
            r2_dw=design.r2_dw,
            r2_yw=design.r2_yw,
        )
    between, within = uptake_variances(study, compliance)
    return study.formulas.se_factor(
        ops,
        effect_size=effect_size,
        between=between,
        within=within,
        p_z=study.p_z,
        variance_ratio_inverse=1 / design.variance_ratio,
        r2_dw=design.r2_dw,
        r2_yw=design.r2_yw,
    )


def least_effect_size(study: Study, largest_relative_factor: Real) -> Real:
    """Return the least effect size whose relative factor is within the limit, or infinity."""
    ops, design = study.ops, study.design
    if study.variant.bound != "sharp":
        return study.formulas.mdes(
            ops,
            largest_relative_factor=largest_relative_factor,
            uptake_ceiling=study.paper_ceiling(ops, design.compliance),
            r2_dw=design.r2_dw,
            r2_yw=design.r2_yw,
        )
    between, within = uptake_variances(study, design.compliance)
    return study.formulas.mdes(
        ops,
        largest_relative_factor=largest_relative_factor,
        between=between,
        within=within,
        p_z=study.p_z,
        variance_ratio_inverse=1 / design.variance_ratio,
        r2_dw=design.r2_dw,
        r2_yw=design.r2_yw,
    )


def least_relative_factor(study: Study, compliance: Real) -> Real:
    """Return the limit of f / kappa as the effect grows."""
    ops, r2_dw = study.ops, study.design.r2_dw
    if study.variant.bound != "sharp":
        ceiling = study.paper_ceiling(ops, compliance)
        return paper.least_relative_factor(ops, uptake_ceiling=ceiling, r2_dw=r2_dw)
    between, within = uptake_variances(study, compliance)
    return sharp.least_relative_factor(ops, between=between, within=within, r2_dw=r2_dw)


def uptake_ceiling(study: Study, compliance: Real) -> Real:
    """Return the bound's ceiling on the standard deviation of uptake within arms."""
    if study.variant.bound != "sharp":
        return study.paper_ceiling(study.ops, compliance)
    between, within = uptake_variances(study, compliance)
    return designs.ceiling_sharp(study.ops, between=between, within=within)


# What only the sharp bounds use


def always_taker_range(study: Study, compliance: Real) -> tuple[Real, Real]:
    """Return the least and the greatest share of always-takers that the design allows."""
    known = study.design.always_takers
    if known is not None:
        return known, known
    return selection.RANGES[study.design.noncompliance,].always_takers(study.ops, compliance)


def uptake_variances(study: Study, compliance: Real) -> tuple[Real, Real]:
    """Return the largest variance of uptake between the strata, and the rest of its variance."""
    fewest, most = always_taker_range(study, compliance)
    between = sharp.between(
        study.ops,
        compliance=compliance,
        p_z=study.p_z,
        fewest_always_takers=fewest,
        most_always_takers=most,
    )
    return between, sharp.within(study.ops, compliance=compliance, p_z=study.p_z)


def largest_effect_size(study: Study, compliance: Real) -> Real:
    """Return the largest effect, in standard deviations, that any population can have."""
    within = sharp.within(study.ops, compliance=compliance, p_z=study.p_z)
    return sharp.largest_effect(study.ops, within=within, r2_yw=study.design.r2_yw)


def require_possible_effect(study: Study, *, effect_size: Real, compliance: Real) -> None:
    largest = largest_effect_size(study, compliance)
    too_large = effect_size > largest * ROUNDING_SLACK
    if study.ops.any(too_large):
        sd = study.design.outcome_sd
        raise impossible(study, "effect", too_large, compliance, effect_size * sd, largest * sd)


def require_possible_always_takers(study: Study, compliance: Real) -> None:
    known = study.design.always_takers
    if known is None:
        return
    allowed = selection.RANGES[study.design.noncompliance,]
    fewest, most = allowed.always_takers(study.ops, compliance)
    slack = ROUNDING_SLACK - 1
    outside = (known < fewest - slack) | (known > most + slack)
    if study.ops.any(outside):
        at = first_where(study.ops, outside, known=known, pi=compliance, low=fewest, high=most)
        raise InputError(
            f"`always_takers` must be in [{at['low']}, {at['high']}] at `compliance` "
            f"{at['pi']} with this `noncompliance`; got {at['known']}"
        )


def impossible(
    study: Study, keyword: str, where: Condition, compliance: Real, value: Real, largest: Real
) -> InputError:
    """Return the error for a value that no population can have."""
    at = first_where(study.ops, where, value=value, largest=largest, pi=compliance, p_z=study.p_z)
    return InputError(
        f"no population has an `{keyword}` of {at['value']} at compliance {at['pi']} and "
        f"p_z {at['p_z']}: the largest possible is {at['largest']}"
    )
