"""Sample sizes for a follow-up trial, each with the command that reproduces it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design, Keywords
from latepower._pilot.findings import noncompliance
from latepower._pilot.result import Pilot
from latepower._planning.answer import evaluate
from latepower._planning.flags import as_options, settings_of
from latepower._planning.plan import plan_for
from latepower._planning.study import has_equal_arms

_LARGEST_R2 = 0.99999


class FollowUp(NamedTuple):
    name: str
    title: str
    n: float
    design: Design
    notes: list[str]
    # The sizes after rounding up, as the command prints them
    n_total: int | None
    clusters: int | None

    @property
    def command(self) -> str:
        return f"latepower n {as_options(settings_of('n', self.design))}"

    def to_dict(self) -> dict[str, object]:
        """Return one entry of "follow_up" in the command's JSON."""
        keys = ("name", "title", "n", "command", "notes", "n_total", "clusters")
        return {key: getattr(self, key) for key in keys}


def follow_up(pilot: Pilot, effect: float | None, targets: Design) -> list[FollowUp]:
    """Return a plan for each bound on power that applies to the pilot.

    `targets` holds the follow-up's power, alpha and p_z. If `effect` is None, the pilot's estimate
    is used. With doses, `effect` is the effect of one unit.
    """
    if pilot.outcome_sd is None:
        return []
    # The estimates are rounded first, so that the printed command gives exactly the printed N.
    late, compliance = planned_on(pilot)
    if compliance <= 0:
        raise InputError("the first stage is negative after adjustment for the blocks or factors")
    base = targets._replace(
        effect=_rounded(late) if effect is None else effect * dose_span(pilot),
        outcome_sd=_rounded(pilot.outcome_sd),
        compliance=min(_rounded(compliance), 1.0),
    )
    if is_clustered(pilot):
        base = base._replace(
            cluster_size=_rounded(pilot.cluster_size or 1),
            cluster_size_cv=_rounded(pilot.cluster_size_cv or 0),
        )._replace(**_raised_iccs(pilot, 0))
    evaluate("n", base)
    choices = list(_candidate_designs(pilot, base))
    if not pilot.dose_range:
        # The Anderson-Rubin bound is proved only for binary uptake.
        choices.append(_anderson_rubin_design(pilot, base))
    plans = []
    for name, title, design in choices:
        try:
            plan = plan_for("n", design, alternatives_shown="sharp")
        except InputError:
            # No population has this effect or this R²_DW, so there is no sharp bound.
            continue
        clusters = None if plan.clusters is None else int(plan.clusters)
        notes = list(plan.notes)
        plans.append(FollowUp(name, title, plan.value, design, notes, plan.n_total, clusters))
    return plans


def planned_on(pilot: Pilot) -> tuple[float, float]:
    """Return the effect and compliance to plan with, which are adjusted if there is confounding."""
    if pilot.confounders and pilot.late_adjusted is not None and pilot.compliance_adjusted:
        return pilot.late_adjusted, pilot.compliance_adjusted
    return pilot.late, pilot.compliance


def dose_span(pilot: Pilot) -> float:
    """Return the number of units from the lowest dose to the highest, or 1 without doses."""
    return pilot.dose_range[1] - pilot.dose_range[0] if pilot.dose_range else 1.0


def is_clustered(pilot: Pilot) -> bool:
    return bool(pilot.cluster_assigned) and _rounded(pilot.cluster_size or 1) > 1


def _raised_iccs(pilot: Pilot, standard_errors: float) -> Keywords:
    """Return both ICCs, raised by this many standard errors and clipped to [0, 1]."""

    def raised(value: float | None, error: float | None) -> float:
        margin = standard_errors and standard_errors * (error or 0)
        return 1.0 if value is None else min(max(_rounded(value + margin), 0.0), 1.0)

    uptake = raised(pilot.uptake_icc, pilot.uptake_icc_se)
    return {"icc": raised(pilot.icc, pilot.icc_se), "uptake_icc": uptake}


def _candidate_designs(pilot: Pilot, base: Design) -> Iterator[tuple[str, str, Design]]:
    """Yield the name, title and design of each plan for the Wald test."""
    yield "paper", "the paper's bound", base
    covariate_inputs: Keywords = {
        "r2_dw": min(_rounded(pilot.r2_dw_planned or 0), _LARGEST_R2),
        "r2_yw": min(_rounded(pilot.r2_yw_planned or 0), _LARGEST_R2),
    }
    if is_clustered(pilot):
        upper = base._replace(**_raised_iccs(pilot, 2))
        title = "the paper's bound, with both ICCs raised by two standard errors"
        yield "paper_upper_icc", title, upper
        covariate_count = pilot.cluster_regressors if any(covariate_inputs.values()) else 0
        covariate_inputs["covariate_count"] = float(covariate_count)
    if any(covariate_inputs.values()):
        adjusted = base._replace(**covariate_inputs)
        yield "paper_covariates", "the paper's bound, with the covariates", adjusted
    if not (strata := pilot.strata):
        return
    ordered = strata.covariance_condition and not pilot.confounders
    if ordered and base.effect * pilot.late > 0 and pilot.compliance < 1:
        title = "the paper's bound, with ordered means"
        yield "paper_ordered", title, base._replace(ordered_means=True)
    sharp = base._replace(bound="sharp", noncompliance=noncompliance(pilot))
    # With clusters, no population is known to attain this bound, so it is not called sharp.
    title = "the tighter bound" if is_clustered(pilot) else "the sharp bound"
    if sharp.noncompliance != "two-sided":
        title += f", {sharp.noncompliance.replace('-', ' ', 1)}"
    if has_equal_arms(base.p_z):
        yield "sharp", title, sharp
    else:
        # The compliers' variance ratio does not apply to cluster means, and confounding biases it.
        observed_ratio = None if is_clustered(pilot) or pilot.confounders else strata.variance_ratio
        at_ratio = sharp._replace(variance_ratio=_rounded(observed_ratio or math.inf))
        which_ratio = "the observed" if observed_ratio else "any"
        yield "sharp", f"{title}, at {which_ratio} variance ratio", at_ratio
    if any(covariate_inputs.values()):
        adjusted = sharp._replace(**covariate_inputs)
        yield "sharp_covariates", f"{title}, with the covariates", adjusted
    if pilot.control_rate is not None:
        rates = sharp._replace(outcome_sd=1.0, control_rate=_rounded(pilot.control_rate))
        if is_clustered(pilot) and not has_equal_arms(base.p_z):
            rates = rates._replace(variance_ratio=math.inf)
        yield "sharp_binary", f"{title}, for a binary outcome", rates


def _anderson_rubin_design(pilot: Pilot, base: Design) -> tuple[str, str, Design]:
    design = base._replace(test="anderson-rubin")
    title = "the Anderson-Rubin test, a different test that must be chosen in advance"
    if has_equal_arms(base.p_z):
        return "anderson_rubin", title, design
    if pilot.control_rate is not None and pilot.strata and not is_clustered(pilot):
        # The event rates determine both arms' variances.
        rates = design._replace(outcome_sd=1.0, control_rate=_rounded(pilot.control_rate))
        return "anderson_rubin", title, rates
    return (
        "anderson_rubin",
        f"{title}, at any variance ratio",
        design._replace(variance_ratio=math.inf),
    )


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")
