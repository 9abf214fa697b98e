"""The Anderson-Rubin test, which compares the arms' means of Y - null D."""

from latepower._generated import anderson_rubin as formulas
from latepower._generated.design import Keywords
from latepower._numerics.operations import Real
from latepower._planning import bounds
from latepower._planning.features import Variation, clusters
from latepower._planning.features.covariates import without_covariates
from latepower._planning.study import Study
from latepower_spec.variant import Variant

# The binary formula divides by the null, and has a limit as it vanishes.
_LEAST_MARGIN = 1e-300


def se_factor(study: Study, *, effect: Real, compliance: Real, sd: Real) -> Real:
    """Return the standard-error factor for independent subjects."""
    ops, design = study.ops, study.design
    null_size = ops.divide(design.null, sd)
    if study.variant.covariates:
        return formulas.se_factor_with_covariates(
            ops,
            null_size=null_size,
            uptake_ceiling=bounds.uptake_ceiling(study, compliance),
            r2_dw=design.r2_dw,
            r2_yw=design.r2_yw,
        )

    fewest, most = bounds.always_taker_range(study, compliance)
    if study.variant.binary:
        rate, change, margin = with_a_positive_null(study, effect)
        scaled_variance = formulas.binary_factor(
            ops,
            control_rate=rate,
            change=change,
            null_margin=margin,
            compliance=compliance,
            p_z=study.p_z,
            fewest_always_takers=fewest,
            most_always_takers=most,
        )
        return ops.divide(ops.sqrt(scaled_variance), sd)

    squared = formulas.factor(
        ops,
        effect_size=effect / sd,
        null_size=null_size,
        compliance=compliance,
        p_z=study.p_z,
        fewest_always_takers=fewest,
        most_always_takers=most,
        variance_ratio_inverse=1 / design.variance_ratio,
    )
    return ops.sqrt(squared)


def with_a_positive_null(study: Study, effect: Real) -> tuple[Real, Real, Real]:
    """Return the control rate, the effect and the null. For a negative null, count non-events."""
    ops, null, rate = study.ops, study.design.null, study.design.control_rate
    assert rate is not None
    return (
        ops.if_negative(null, 1 - rate, rate),
        ops.if_negative(null, -effect, effect),
        ops.maximum(abs(null), _LEAST_MARGIN),
    )


def variations(study: Study) -> list[Variation]:
    """Offer this test beside a Wald test, without the assumptions for which it has no bound."""
    variant = study.variant
    if variant.anderson_rubin:
        return []
    changes: Keywords = {"test": "anderson-rubin"}
    if variant.bound == "optimistic":
        changes["bound"] = "sharp"
    if variant.ordered:
        changes["ordered_means"] = False
    if variant.binary and not variant.equal:
        changes |= without_covariates(study)
    if variant.null:
        meaning = (
            "with the Anderson-Rubin test, which must be chosen in advance; with a nonzero null, "
            "this is the more reliable figure"
        )
    else:
        meaning = (
            "with the Anderson-Rubin test, which here is the intention-to-treat test and must be "
            "chosen in advance"
        )
    return [Variation("anderson_rubin", "Anderson-Rubin", meaning, changes)]


def claim(variant: Variant) -> str:
    if variant.covariates:
        return "anderson-rubin-covariates"
    return "anderson-rubin-binary" if variant.binary else "anderson-rubin"


def piece_keys(variant: Variant) -> list[str]:
    """Return the keys in `PIECES` of the lines that define the standard-error factor."""
    if variant.covariates or variant.binary:
        form = "covariates" if variant.covariates else "binary"
    else:
        form = "equal" if variant.equal else "unequal"
    keys = []
    if variant.clustered:
        keys.append(f"anderson-rubin pairs {clusters.piece_flags(variant)} {variant.null}")
    keys.append(f"anderson-rubin {form} {variant.null}")
    if variant.null and form in ("equal", "unequal"):
        keys.append(f"range {variant.noncompliance}")
    if variant.null and (variant.clustered or variant.covariates):
        keys.append(f"ceiling sharp {variant.equal} {variant.noncompliance}")
    if variant.binary:
        keys.append("anderson-rubin rates")
    return keys


def symbols_explained(study: Study) -> list[str]:
    variant = study.variant
    if not variant.binary:
        return []
    if not variant.null:
        return ["d is the effect"]
    explained = [
        "d is the effect and d_0 is the null",
        "for a negative null, both change sign and the formula takes the rate of non-events",
    ]
    if variant.is_sharp_binary:
        explained.append("b is the share of always-takers that makes W largest")
    return explained
