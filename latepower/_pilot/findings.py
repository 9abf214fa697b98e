"""What a pilot's estimates mean for a plan, in plain words."""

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
    """The trial's own |LATE| / SE, and what each bound promises for it at the trial's design."""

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
    size = float(populations.effect_size(FLOATS, abs(pilot.late), pilot._plug_in_sd))
    design = Design(size, pilot.compliance, pilot.n, p_z=pilot.p_z, ordered_means=ordered)

    def promised(**choice: Unpack[Keywords]) -> float:
        study = study_of(design._replace(**choice))
        require_possible_design(study)
        return float(noncentrality(study))

    sharp = None
    if pilot.strata:
        ratio = pilot.strata.variance_ratio or math.inf
        try:
            sharp = promised(
                bound="sharp", noncompliance=noncompliance(pilot), variance_ratio=ratio
            )
        except InputError:  # sampling error can give an effect size that no population has
            sharp = None
    return BoundCheck(
        abs(pilot.late) / pilot.se, variant_for(design).proposition, promised(), sharp
    )


def findings(pilot: Pilot) -> list[str]:
    """One paragraph on each thing that a plan may assume."""
    found = [_doses(pilot)] if pilot.dose_range else [_ordering(pilot), _variances(pilot)]
    if pilot.confounders:
        found = [_confounded(pilot)]
    if correction := _correction(pilot):
        found.insert(0, correction)
    if pilot.clusters:
        found.append(_clusters(pilot))
    elif not pilot.confounders and (check := check_bounds(pilot)):
        found.append(_bounds(pilot, check))
    if pilot.first_stage_f < LEAST_FIRST_STAGE_F:
        found.append(
            f"The first stage is weak (F under {LEAST_FIRST_STAGE_F}), so compliance and all that "
            "is divided by it are poorly estimated."
        )
    if pilot.anderson_rubin_set:
        found.append(_confidence_set(pilot))
    return found


def _confidence_set(pilot: Pilot) -> str:
    parts, kind = pilot.anderson_rubin_set or (), "cluster-robust" if pilot.clusters else "robust"
    if pilot.late_adjusted is not None:
        kind = f"adjusted and {kind}"
    if pilot.anderson_rubin_set_corrected and _correction(pilot):
        parts, kind = pilot.anderson_rubin_set_corrected, "adjusted and corrected"
    name = f"The 95% Anderson-Rubin confidence set, {kind},"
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


def _correction(pilot: Pilot) -> str | None:
    uncorrected = pilot.se_cluster_adjusted or pilot.se_adjusted
    if not uncorrected or not pilot.se_corrected or not pilot.df_corrected:
        return None
    if pilot.se_corrected < _NOTABLE_CORRECTION * uncorrected:
        return None
    return (
        f"Report the adjusted estimate with its corrected standard error, "
        f"{figure(pilot.se_corrected, 3)}, and a t interval on {pilot.df_corrected:,} degrees of "
        f"freedom. The uncorrected one, {figure(uncorrected, 3)}, is too small, because the blocks "
        "and covariates absorb part of the noise."
    )


def _confounded(pilot: Pilot) -> str:
    names = " and ".join(map(quoted, pilot.confounders))
    return (
        f"The treated share differs between the values of {names}, so the plain estimate of "
        f"{figure(pilot.late)} is confounded, and so are the strata's means. "
        f"The plans use the adjusted one, {figure(pilot.late_adjusted)}."
    )


def _clusters(pilot: Pilot) -> str:
    if not pilot.cluster_assigned:
        return (
            "Many clusters hold both arms, so the design is not cluster-assigned. The errors allow "
            "for the clusters; the plans assign subjects one by one."
        )
    text = (
        f"Whole clusters were assigned, so the LATE's standard error is "
        f"{figure(pilot.se_cluster, 3)} and not {figure(pilot.se, 3)}."
    )
    if (pilot.clusters or 0) < 2 * LEAST_CLUSTERS_IN_AN_ARM:
        text += " With so few clusters, that error and both ICCs tend to be too small."
    if max(pilot.icc or 0, pilot.uptake_icc or 0) > 1.05:
        text += (
            " An ICC is above 1, since the larger clusters are the more extreme. The plans take it "
            "as 1, so they hold only if the sizes will be more even."
        )
    return text


def _doses(pilot: Pilot) -> str:
    assert pilot.dose_range
    low, high = pilot.dose_range
    return (
        f"Uptake takes more than two values, so it is rescaled from [{low:g}, {high:g}] to [0, "
        "1], and κ with it. The estimate is an average causal response: "
        f"{figure(pilot.late_per_unit, 3)} for one unit (SE {figure(pilot.se_per_unit, 2)}), and "
        f"{figure(pilot.late)} for the whole range. Ordered means and the sharp bound need a "
        "binary treatment."
    )


def _ordering(pilot: Pilot) -> str:
    strata = pilot.strata
    assert strata
    if pilot.compliance == 1:
        return "Everyone complied, so there are no other strata to order."
    direction = "rising" if pilot.late >= 0 else "falling"
    if strata.ordered_means:
        return (
            f"The strata's means are ordered in the direction of the effect ({direction}), so "
            "Lemma 6's weaker covariance condition holds too."
        )
    sign = math.copysign(1, pilot.late)
    culprits = [
        f"the {counted(cell.count, name)} seen"
        for name, cell, side in (
            ("never-taker", pilot.cells[2], -1),
            ("always-taker", pilot.cells[1], 1),
        )
        if cell.mean is not None and sign * side * (cell.mean - strata.complier_mean) < 0
    ]
    text = (
        f"The strata's means are not ordered in the direction of the effect ({direction}): "
        f"{' and '.join(culprits)} break the order. "
    )
    if strata.covariance_condition:
        return text + (
            "Lemma 6's weaker condition still holds: over all strata, mean uptake and mean outcome "
            "move together as the effect does. That is all that the ordered-means bound needs."
        )
    return text + "Lemma 6's weaker covariance condition fails too. Do not assume ordered means."


def _variances(pilot: Pilot) -> str:
    assert pilot.strata
    variances, ratio = pilot.strata.complier_variances, pilot.strata.variance_ratio
    if variances is None:
        return "Counts and means alone cannot give the compliers' variance ratio."
    stated = f"{figure(variances[0])} under control and {figure(variances[1])} under treatment"
    if ratio is None:
        kind = (
            "negative, which is sampling error or a broken assumption"
            if min(variances) < 0
            else "zero"
        )
        return (
            "The data cannot give the compliers' variance ratio: their implied variances are "
            f"{stated}, and one is {kind}. With equal arms the ratio does not matter."
        )
    text = f"The compliers' variance is {stated}: a ratio of {ratio:.3g}. "
    if has_equal_arms(pilot.p_z) or ratio == 1:
        return text + "At the pilot's p_z it does not matter."
    if (variances[1] > variances[0]) == (pilot.p_z < 0.5):
        return text + "The smaller arm is the noisier, which works against the paper's bounds."
    return text + "The larger arm is the noisier, which does not undercut the bounds."


def _bounds(pilot: Pilot, check: BoundCheck) -> str:
    text = (
        f"The trial's |LATE| / SE is {check.observed:.3f}, "
        f"{'below' if check.undercut else 'above'} Proposition {check.proposition}'s bound of "
        f"{check.paper:.3f}."
    )
    if check.sharp is None:
        return text
    ratio = "the observed" if pilot.strata and pilot.strata.variance_ratio else "any"
    covers = ", which covers it" * (check.undercut and check.sharp <= check.observed)
    return f"{text} The sharp bound with {ratio} variance ratio is {check.sharp:.3f}{covers}."
