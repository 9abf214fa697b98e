"""Baseline covariates. Their R² values enter the formulas of `bounds` directly."""

from latepower._generated import sharp
from latepower._generated.design import Keywords
from latepower._numerics.operations import ROUNDING_SLACK, Real
from latepower._planning import bounds
from latepower._planning.study import Study


def without_covariates(study: Study) -> Keywords:
    """Return the changes that take every adjustment out of the design."""
    changes: Keywords = {"r2_dw": 0.0, "r2_yw": 0.0, "r2_between": 0.0, "baselines": 0.0}
    if study.design.follow_ups == 1:
        changes["autocorrelation"] = None
    return changes


def require_possible_fit(study: Study, compliance: Real) -> None:
    """Baseline covariates cannot explain the part of uptake that assignment decides."""
    between, within = bounds.uptake_variances(study, compliance)
    largest = sharp.largest_r2_dw(study.ops, between=between, within=within)
    too_large = study.design.r2_dw > largest * ROUNDING_SLACK
    if study.ops.any(too_large):
        raise bounds.impossible(study, "r2_dw", too_large, compliance, study.design.r2_dw, largest)


def assumptions(study: Study) -> list[str]:
    if not study.variant.covariates:
        return []
    assumed = ["covariates that are fixed before assignment"]
    if study.variant.clustered:
        assumed.append("covariates that add no variance between clusters")
    return assumed
