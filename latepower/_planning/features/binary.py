"""A binary outcome. Its variance follows from the rates, and it has a sharp bound of its own."""

from latepower._errors import InputError
from latepower._generated import designs, selection
from latepower._numerics.operations import ROUNDING_SLACK, Real
from latepower._planning import bounds
from latepower._planning.inputs import first_where
from latepower._planning.study import Study

# The formulas divide by the effect, and have a limit as it vanishes.
_LEAST_RISE = 1e-300
_LEAST_SD = 1e-100


def as_a_rise(study: Study, effect: Real) -> tuple[Real, Real]:
    """Return the control rate and the effect. For a fall, count non-events instead."""
    ops, rate = study.ops, study.design.control_rate
    assert rate is not None
    # An effect of zero may count as either, so it goes the way in which the rate has room.
    is_a_fall = (effect < 0) | ((effect == 0) & (rate > 0.5))
    return ops.where(is_a_fall, 1 - rate, rate), ops.maximum(ops.absolute(effect), _LEAST_RISE)


def outcome_sd(study: Study, *, effect: Real, compliance: Real) -> Real:
    rate, rise = as_a_rise(study, effect)
    variance = designs.binary_variance(
        study.ops, control_rate=rate, rise=rise, compliance=compliance, p_z=study.p_z
    )
    return study.ops.sqrt(variance)


def sharp_se_factor(study: Study, *, effect: Real, compliance: Real, sd: Real) -> Real:
    """Return the factor of the worst binary population. `sd` is the outcome's within arms."""
    rate, rise = as_a_rise(study, effect)
    fewest, most = bounds.always_taker_range(study, compliance)
    scaled_variance = designs.binary_factor(
        study.ops,
        control_rate=rate,
        rise=rise,
        compliance=compliance,
        p_z=study.p_z,
        fewest_always_takers=fewest,
        most_always_takers=most,
    )
    return study.ops.divide(study.ops.sqrt(scaled_variance), sd)


def largest_effect(study: Study, *, sign: Real, compliance: Real) -> Real:
    """Return the largest size of an effect with this sign that keeps every rate in [0, 1]."""
    rate, _ = as_a_rise(study, sign)
    return study.ops.minimum(study.ops.divide(1 - rate, compliance), 1.0)


def largest_compliance(study: Study) -> Real:
    """Return the compliance at which the treated arm's rate would reach 0 or 1."""
    rate, rise = as_a_rise(study, study.design.effect)
    return study.ops.divide(1 - rate, rise)


def arm_variance_ratio(study: Study) -> Real:
    """Return the larger of the arms' variances over the smaller."""
    ops, design = study.ops, study.design
    assert design.control_rate is not None
    control, treated = designs.arm_variances(
        ops, control_rate=design.control_rate, late=design.effect, compliance=design.compliance
    )
    return ops.divide(ops.maximum(control, treated), ops.minimum(control, treated))


def require_possible_rates(study: Study, *, effect: Real, compliance: Real, keyword: str) -> None:
    largest = largest_effect(study, sign=effect, compliance=compliance)
    too_large = study.ops.absolute(effect) > largest * ROUNDING_SLACK
    if study.ops.any(too_large):
        rate = study.design.control_rate
        assert rate is not None
        at = first_where(
            study.ops, too_large, rate=rate, effect=effect, pi=compliance, most=largest
        )
        raise InputError(
            f"at `control_rate` {at['rate']} and compliance {at['pi']}, `{keyword}` "
            f"{at['effect']} takes a rate out of [0, 1]. It is a difference of rates, and in this "
            f"direction it can be at most {at['most']}"
        )


def require_a_testable_outcome(study: Study, compliance: Real) -> None:
    """Raise an error unless the outcome varies and the null is a difference of rates."""
    ops, design = study.ops, study.design
    is_no_difference = abs(design.null) > 1
    if ops.any(is_no_difference):
        null = first_where(ops, is_no_difference, null=design.null)["null"]
        raise InputError(f"with `control_rate`, `null` is a difference of rates; got {null}")
    if ops.any(outcome_sd(study, effect=design.effect, compliance=compliance) < _LEAST_SD):
        raise InputError("at this `control_rate` and `effect`, the outcome has no variance")


def warning_measures(study: Study) -> dict[str, Real]:
    if not study.variant.binary:
        return {}
    effect, compliance = study.design.effect, study.design.compliance
    sd = outcome_sd(study, effect=effect, compliance=compliance)
    if study.variant.bound == "sharp":
        return {"outcome_sd": sd}
    paper_factor = selection.FORMULAS["paper", study.variant.ordered, False].se_factor(
        study.ops,
        effect_size=study.ops.divide(study.ops.absolute(effect), sd),
        uptake_ceiling=bounds.uptake_ceiling(study, compliance),
        r2_dw=0.0,
        r2_yw=0.0,
    )
    sharp_factor = sharp_se_factor(study, effect=effect, compliance=compliance, sd=sd)
    return {"outcome_sd": sd, "paper_factor": paper_factor, "sharp_factor": sharp_factor}


def symbols_explained(study: Study) -> list[str]:
    if not study.variant.binary:
        return []
    explained = [
        "d is the absolute effect",
        "if treatment lowers the rate, the formula counts non-events, so its control rate is one "
        "minus the rate stated above",
    ]
    if study.variant.is_sharp_binary:
        explained.append("b is the share of always-takers that makes W largest")
    return explained
