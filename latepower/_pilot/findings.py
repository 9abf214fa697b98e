"""Explains in words what a pilot's estimates mean for planning a trial."""

import math
from typing import NamedTuple, Unpack

from latepower._errors import InputError
from latepower._generated import populations
from latepower._generated.design import Design, Keywords, Noncompliance
from latepower._numerics.operations import FLOATS
from latepower._pilot.result import Pilot
from latepower._planning.noncentrality import noncentrality, require_possible_design
from latepower._planning.study import has_equal_arms, study_of, variant_for
from latepower._text import counted, figure, quoted
from latepower_spec.thresholds import LEAST_CLUSTERS_IN_AN_ARM, LEAST_FIRST_STAGE_F

_NOTABLE_CORRECTION = 1.05


class BoundCheck(NamedTuple):
    """The trial's observed |LATE| / SE, and two lower bounds on it at the trial's own design.

    `paper` is the bound in the numbered `proposition` of Bansak (2020), and `sharp` is the sharp
    bound.
    """

    observed: float
    proposition: int
    paper: float
    sharp: float | None

    @property
    def undercut(self) -> bool:
        return self.observed < self.paper


def noncompliance(pilot: Pilot) -> Noncompliance:
    if pilot.strata and not pilot.strata.always_takers:
        return "no-always-takers"
    return "no-never-takers" if pilot.strata and not pilot.strata.never_takers else "two-sided"


def check_bounds(pilot: Pilot) -> BoundCheck | None:
    if not pilot.se or not pilot._plug_in_sd:
        return None
    ordered = bool(pilot.strata and pilot.strata.ordered_means)
    effect_size = float(populations.effect_size(FLOATS, abs(pilot.late), pilot._plug_in_sd))
    design = Design(effect_size, pilot.compliance, pilot.n, p_z=pilot.p_z, ordered_means=ordered)

    def lower_bound(**choice: Unpack[Keywords]) -> float:
        study = study_of(design._replace(**choice))
        require_possible_design(study)
        return float(noncentrality(study))

    sharp = None
    if pilot.strata:
        ratio = pilot.strata.variance_ratio or math.inf
        try:
            sharp = lower_bound(
                bound="sharp", noncompliance=noncompliance(pilot), variance_ratio=ratio
            )
        except InputError:  # Sampling error can give an effect size that no population has.
            sharp = None
    return BoundCheck(
        abs(pilot.late) / pilot.se, variant_for(design).proposition, lower_bound(), sharp
    )


def findings(pilot: Pilot) -> list[str]:
    """Return the report's paragraphs, one for each assumption or caveat that affects a plan."""
    paragraphs = (
        [_describe_doses(pilot)]
        if pilot.dose_range
        else [_describe_ordering(pilot), _describe_variances(pilot)]
    )
    if pilot.confounders:
        paragraphs = [_describe_confounding(pilot)]
    if correction := _describe_correction(pilot):
        paragraphs.insert(0, correction)
    if pilot.clusters:
        paragraphs.append(_describe_clusters(pilot))
    elif not pilot.confounders and (check := check_bounds(pilot)):
        paragraphs.append(_describe_bounds(pilot, check))
    if pilot.first_stage_f < LEAST_FIRST_STAGE_F:
        paragraphs.append(
            f"The first stage is weak (F under {LEAST_FIRST_STAGE_F}), so compliance, the LATE "
            "and the effect size are poorly estimated."
        )
    if pilot.anderson_rubin_set:
        paragraphs.append(_describe_confidence_set(pilot))
    return paragraphs


def _describe_confidence_set(pilot: Pilot) -> str:
    parts, kind = pilot.anderson_rubin_set or (), "cluster-robust" if pilot.clusters else "robust"
    if pilot.late_adjusted is not None:
        kind = f"adjusted and {kind}"
    if pilot.anderson_rubin_set_corrected and _describe_correction(pilot):
        parts, kind = pilot.anderson_rubin_set_corrected, "adjusted and corrected"
    name = f"The 95% Anderson-Rubin confidence set ({kind})"
    (low, high), *others = parts
    if math.isfinite(low) and math.isfinite(high):
        ends = f"{figure(low)} to {figure(high)}"
        return f"{name} runs from {ends}. It is valid however weak the first stage is."
    if others:
        extent = f"is everything below {figure(high)} and everything above {figure(others[0][0])}"
    elif math.isfinite(low):
        extent = f"is everything above {figure(low)}"
    elif math.isfinite(high):
        extent = f"is everything below {figure(high)}"
    else:
        extent = "is the whole number line"
    return (
        f"{name} {extent}. It is unbounded because the data cannot rule out that assignment has no "
        "effect on uptake, and then an effect of any size would fit them."
    )


def _describe_correction(pilot: Pilot) -> str | None:
    uncorrected = pilot.se_cluster_adjusted or pilot.se_adjusted
    if not uncorrected or not pilot.se_corrected or not pilot.df_corrected:
        return None
    if pilot.se_corrected < _NOTABLE_CORRECTION * uncorrected:
        return None
    return (
        f"Report the adjusted estimate with its corrected standard error, "
        f"{figure(pilot.se_corrected, 3)}, and a t interval on {pilot.df_corrected:,} degrees of "
        f"freedom. The uncorrected one, {figure(uncorrected, 3)}, is too small, because the blocks "
        "and covariates absorb part of the residual variance."
    )


def _describe_confounding(pilot: Pilot) -> str:
    names = " and ".join(map(quoted, pilot.confounders))
    return (
        f"The proportion assigned to treatment differs between the values of {names}, so the "
        f"unadjusted estimate of {figure(pilot.late)} is confounded, and so are the strata's "
        f"means. The plans use the adjusted estimate, {figure(pilot.late_adjusted)}."
    )


def _describe_clusters(pilot: Pilot) -> str:
    if not pilot.cluster_assigned:
        return (
            "Many clusters contain both arms, so the trial was not cluster-randomised. The "
            "cluster-robust standard errors allow for the clusters, but the plans assign subjects "
            "individually."
        )
    text = (
        f"Whole clusters were assigned, so the LATE's standard error is "
        f"{figure(pilot.se_cluster, 3)} and not {figure(pilot.se, 3)}."
    )
    if (pilot.clusters or 0) < 2 * LEAST_CLUSTERS_IN_AN_ARM:
        text += " With so few clusters, that standard error and both ICCs tend to be too small."
    if max(pilot.icc or 0, pilot.uptake_icc or 0) > 1.05:
        text += (
            " An estimated ICC is above 1, because the larger clusters have the more extreme "
            "means. The plans use an ICC of 1, so they hold only if the follow-up's clusters are "
            "more equal in size."
        )
    return text


def _describe_doses(pilot: Pilot) -> str:
    assert pilot.dose_range
    low, high = pilot.dose_range
    return (
        "Uptake takes more than two values, so it is read as a dose and rescaled from "
        f"[{low:g}, {high:g}] to [0, 1]. The effect size κ refers to that whole range. The "
        "estimate is an average causal response: "
        f"{figure(pilot.late_per_unit, 3)} for one unit (SE {figure(pilot.se_per_unit, 2)}), and "
        f"{figure(pilot.late)} for the whole range. The ordered-means bound and the sharp bound "
        "do not apply, because they need binary uptake."
    )


def _describe_ordering(pilot: Pilot) -> str:
    strata = pilot.strata
    assert strata
    if pilot.compliance == 1:
        return "Everyone complied, so there are no never-takers or always-takers."
    direction = "rise" if pilot.late >= 0 else "fall"
    order = f"{direction} from never-takers through compliers to always-takers"
    if strata.ordered_means:
        return (
            f"Mean outcomes {order}, in the direction of the effect. The pilot is therefore "
            "consistent with the assumption of ordered means."
        )
    sign = math.copysign(1, pilot.late)
    out_of_order = [
        f"the {counted(cell.count, name)} observed"
        for name, cell, side in (
            ("never-taker", pilot.cells[2], -1),
            ("always-taker", pilot.cells[1], 1),
        )
        if cell.mean is not None and sign * side * (cell.mean - strata.complier_mean) < 0
    ]
    text = (
        f"Ordered means would require mean outcomes to {order}, but the order is broken by "
        f"{' and '.join(out_of_order)}. "
    )
    if strata.covariance_condition:
        return text + (
            "A weaker condition still holds: across the strata, the covariance between mean uptake "
            "and mean outcome has the sign of the effect. That is enough for the ordered-means "
            "bound."
        )
    return text + (
        "Across the strata, the covariance between mean uptake and mean outcome also has the "
        "opposite sign to the effect. Do not assume ordered means."
    )


def _describe_variances(pilot: Pilot) -> str:
    assert pilot.strata
    variances, ratio = pilot.strata.complier_variances, pilot.strata.variance_ratio
    if variances is None:
        return "Counts and means alone cannot give the compliers' variance ratio."
    stated = f"{figure(variances[0])} under control and {figure(variances[1])} under treatment"
    if ratio is None:
        kind = (
            "negative, which points to sampling error or a violated assumption"
            if min(variances) < 0
            else "zero"
        )
        return (
            "The data cannot give the compliers' variance ratio: their implied variances are "
            f"{stated}, and one is {kind}. With equal arms the ratio does not matter."
        )
    text = f"The compliers' outcome variance is {stated}: a ratio of {ratio:.3g}. "
    if has_equal_arms(pilot.p_z) or ratio == 1:
        return text + "With arms like the pilot's, this ratio does not affect the sample size."
    if (variances[1] > variances[0]) == (pilot.p_z < 0.5):
        return text + (
            "The smaller arm has the larger variance, so the paper's bounds (Bansak 2020), which "
            "assume equal variances, can overstate power."
        )
    return text + (
        "The larger arm has the larger variance, so the paper's bounds (Bansak 2020) remain "
        "conservative."
    )


def _describe_bounds(pilot: Pilot, check: BoundCheck) -> str:
    text = (
        f"The trial's |LATE| / SE is {check.observed:.3f}, "
        f"{'below' if check.undercut else 'above'} the lower bound of {check.paper:.3f} in the "
        f"paper (Bansak 2020, Proposition {check.proposition})."
    )
    if not check.undercut:
        text += " The pilot was therefore at least as precise as that bound promises."
    if check.sharp is None:
        return text
    ratio = "the observed" if pilot.strata and pilot.strata.variance_ratio else "any"
    text += f" The sharp lower bound with {ratio} variance ratio is {check.sharp:.3f}"
    if check.undercut and check.sharp <= check.observed:
        text += ", which the trial does reach"
    return f"{text}."
