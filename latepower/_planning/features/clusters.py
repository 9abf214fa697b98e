"""Trials that assign whole clusters."""

from latepower._generated import designs
from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS, Operations, Real
from latepower._planning import bounds
from latepower._planning.features import Variation
from latepower._planning.study import Study
from latepower_spec.variant import Variant

TYPICAL_UPTAKE_ICC = 0.2
_TYPICAL = Variation(
    "typical_uptake_icc",
    f"uptake ICC {TYPICAL_UPTAKE_ICC}",
    f"if the intraclass correlation of uptake is at most {TYPICAL_UPTAKE_ICC}",
    {"uptake_icc": TYPICAL_UPTAKE_ICC},
)


def se_factor(
    study: Study, *, unit_se_factor: Real, effect_size: Real, compliance: Real, icc: Real
) -> Real:
    """Add the covariance between members of a cluster to the factor for independent subjects."""
    design = study.design
    return designs.se_factor_clustered(
        study.ops,
        unit_se_factor=unit_se_factor,
        effect_size=effect_size,
        uptake_ceiling=bounds.uptake_ceiling(study, compliance),
        icc=icc,
        uptake_icc=design.uptake_icc,
        r2_between=design.r2_between,
        cluster_size=design.cluster_size,
        cluster_size_cv=design.cluster_size_cv,
        attrition=design.attrition,
        p_z=study.p_z,
        variance_ratio_inverse=1 / design.variance_ratio,
    )


def count(study: Study, n: Real) -> Real:
    return designs.cluster_count(study.ops, n=n, cluster_size=study.design.cluster_size)


def outcome_icc(study: Study) -> Real:
    """Return the outcome's intraclass correlation, which is 0 without clusters."""
    return 0.0 if study.design.icc is None else study.design.icc


def other_members(design: Design, ops: Operations = FLOATS) -> Real:
    """Return how many other members of a typical subject's cluster remain in the trial."""
    return designs.other_members(
        ops,
        cluster_size=design.cluster_size,
        cluster_size_cv=design.cluster_size_cv,
        attrition=design.attrition,
    )


def piece_flags(variant: Variant) -> str:
    """Return the part of a key in `PIECES` that says which terms the formula for clusters has."""
    return f"{variant.ratio} {variant.covariates} {variant.attrition} {variant.unequal_sizes}"


def warning_measures(study: Study) -> dict[str, Real]:
    return {"other_members": other_members(study.design, study.ops), "icc": outcome_icc(study)}


def assumptions(study: Study) -> list[str]:
    assumed = []
    if study.variant.clustered and not study.design.cluster_size_cv:
        assumed.append("clusters that are all the same size")
    if study.variant.clustered and study.variant.attrition:
        assumed.append("no loss of whole clusters")
    return assumed


def _assumes_the_worst_uptake(study: Study) -> bool:
    design = study.design
    slope = design.null if study.variant.anderson_rubin else design.effect
    uptake_matters = design.compliance != 1 and slope != 0
    return study.variant.clustered and design.uptake_icc == 1 and uptake_matters


def variations(study: Study) -> list[Variation]:
    return [_TYPICAL] if _assumes_the_worst_uptake(study) else []


def notes(study: Study) -> list[str]:
    if not _assumes_the_worst_uptake(study):
        return []
    return [
        "This assumes the worst case, in which whole clusters take up or refuse together. "
        f'"{_TYPICAL.heading}" is the answer at a more typical value. If a pilot or the design '
        "gives you one, set `uptake_icc`."
    ]
