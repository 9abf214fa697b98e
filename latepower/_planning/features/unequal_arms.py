"""Unequal arms. Their bounds need an assumption about how the arms' variances compare."""

import math

from latepower._planning.features import Variation
from latepower._planning.features.covariates import without_covariates
from latepower._planning.study import Study


def assumptions(study: Study) -> list[str]:
    variant, ratio = study.variant, study.design.variance_ratio
    if variant.equal:
        return ["equal arms"]
    if ratio == math.inf:
        return []
    alike = f"variances within a factor of {ratio:g}" if variant.ratio else "the same variance"
    assumed = []
    if variant.covariates:
        assumed.append("the same variance of the adjusted residual in both arms")
    elif not variant.is_sharp_binary:
        assumed.append(f"{alike} for treated and untreated compliers")
    if variant.clustered:
        assumed.append(f"{alike} between clusters in the two arms")
    return assumed


def _assumes_one_variance(study: Study) -> bool:
    variant = study.variant
    if variant.equal or variant.ratio or variant.bound == "optimistic":
        return False
    # The sharp bound for a binary outcome holds for any variances, unless there are clusters.
    return variant.clustered or not variant.binary


def variations(study: Study) -> list[Variation]:
    if not _assumes_one_variance(study):
        return []
    return [
        Variation(
            "sharp_ratio_2",
            "ratio 2",
            "if one arm's variance may be twice the other's",
            {"bound": "sharp", "variance_ratio": 2.0, **without_covariates(study)},
        ),
        Variation(
            "sharp_any_ratio",
            "any ratio",
            "if the arms' variances may differ by any amount",
            {"bound": "sharp", "variance_ratio": math.inf, **without_covariates(study)},
        ),
    ]


def notes(study: Study) -> list[str]:
    if not _assumes_one_variance(study):
        return []
    variance = "the variance of the compliers' outcomes"
    if study.variant.clustered:
        variance += ", or the variance between clusters"
    note = (
        f"With unequal arms, this assumes that treatment does not change {variance}. That is "
        'unsafe if the smaller arm has the larger variance. The answer "ratio 2" lets one variance '
        'be twice the other, and "any ratio" lets them differ freely (`bound="sharp"` '
        "`variance_ratio`)."
    )
    if study.variant.covariates:
        note += (
            " Those two leave out the covariates, which help only if they predict equally well in "
            "both arms."
        )
    return [note]
