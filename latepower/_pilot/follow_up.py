"""Sample sizes for a study that follows the pilot, each with the command that gives it."""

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
    # The whole numbers that the command prints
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
    """`targets` has power, alpha and p_z. With doses, `effect` is for one unit."""
    if pilot.outcome_sd is None:
        return []
    # The estimates are rounded first, so that the printed command gives exactly the printed N.
    late, compliance = planned_on(pilot)
    if compliance <= 0:
        raise InputError("the first stage is negative once the blocks are held fixed")
    base = targets._replace(
        effect=_rounded(late) if effect is None else effect * dose_span(pilot),
        outcome_sd=_rounded(pilot.outcome_sd),
        compliance=min(_rounded(compliance), 1.0),
    )
    if is_clustered(pilot):
        base = base._replace(
            cluster_size=_rounded(pilot.cluster_size or 1),
            cluster_size_cv=_rounded(pilot.cluster_size_cv or 0),
        )._replace(**_correlations(pilot, 0))
    evaluate("n", base)
    choices = list(_choices(pilot, base))
    if not pilot.dose_range:
        # The Anderson-Rubin bound is proved for uptake that is all or nothing.
        choices.append(_with_the_other_test(pilot, base))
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
    """The effect and the compliance, adjusted if the plain ones are confounded."""
    if pilot.confounders and pilot.late_adjusted is not None and pilot.compliance_adjusted:
        return pilot.late_adjusted, pilot.compliance_adjusted
    return pilot.late, pilot.compliance


def dose_span(pilot: Pilot) -> float:
    """Return the number of units from the lowest dose to the highest, or 1 without doses."""
    return pilot.dose_range[1] - pilot.dose_range[0] if pilot.dose_range else 1.0


def is_clustered(pilot: Pilot) -> bool:
    return bool(pilot.cluster_assigned) and _rounded(pilot.cluster_size or 1) > 1


def _correlations(pilot: Pilot, errors: float) -> Keywords:
    """This many standard errors above their estimates, and kept within [0, 1]."""

    def raised(value: float | None, error: float | None) -> float:
        margin = errors and errors * (error or 0)
        return 1.0 if value is None else min(max(_rounded(value + margin), 0.0), 1.0)

    uptake = raised(pilot.uptake_icc, pilot.uptake_icc_se)
    return {"icc": raised(pilot.icc, pilot.icc_se), "uptake_icc": uptake}


def _choices(pilot: Pilot, base: Design) -> Iterator[tuple[str, str, Design]]:
    yield "paper", "the paper's bound", base
    fits: Keywords = {
        "r2_dw": min(_rounded(pilot.r2_dw_planned or 0), _LARGEST_R2),
        "r2_yw": min(_rounded(pilot.r2_yw_planned or 0), _LARGEST_R2),
    }
    if is_clustered(pilot):
        upper = base._replace(**_correlations(pilot, 2))
        yield "paper_upper_icc", "the paper's, with both ICCs raised by two standard errors", upper
        fits["covariate_count"] = float(pilot.cluster_regressors * any(fits.values()))
    if any(fits.values()):
        yield "paper_covariates", "the paper's, with the covariates", base._replace(**fits)
    if not (strata := pilot.strata):
        return
    ordered = strata.covariance_condition and not pilot.confounders
    if ordered and base.effect * pilot.late > 0 and pilot.compliance < 1:
        yield "paper_ordered", "the paper's, with ordered means", base._replace(ordered_means=True)
    sharp = base._replace(bound="sharp", noncompliance=noncompliance(pilot))
    # With clusters, no population is known to attain that bound.
    title = "the tighter bound" if is_clustered(pilot) else "the sharp bound"
    if sharp.noncompliance != "two-sided":
        title += f", {sharp.noncompliance.replace('-', ' ', 1)}"
    if has_equal_arms(base.p_z):
        yield "sharp", title, sharp
    else:
        # The compliers' ratio says nothing of that between clusters.
        seen = None if is_clustered(pilot) or pilot.confounders else strata.variance_ratio
        ratio, said = _rounded(seen or math.inf), "the observed" if seen else "any"
        yield "sharp", f"{title}, {said} variance ratio", sharp._replace(variance_ratio=ratio)
    if any(fits.values()):
        yield "sharp_covariates", f"{title}, with the covariates", sharp._replace(**fits)
    if pilot.control_rate is not None:
        rates = sharp._replace(outcome_sd=1.0, control_rate=_rounded(pilot.control_rate))
        if is_clustered(pilot) and not has_equal_arms(base.p_z):
            rates = rates._replace(variance_ratio=math.inf)
        yield "sharp_binary", f"{title}, for a binary outcome", rates


def _with_the_other_test(pilot: Pilot, base: Design) -> tuple[str, str, Design]:
    design = base._replace(test="anderson-rubin")
    title = "the Anderson-Rubin test, a different test that must be chosen in advance"
    if has_equal_arms(base.p_z):
        return "anderson_rubin", title, design
    if pilot.control_rate is not None and pilot.strata and not is_clustered(pilot):
        # The rates give both arms' variances.
        rates = design._replace(outcome_sd=1.0, control_rate=_rounded(pilot.control_rate))
        return "anderson_rubin", title, rates
    return (
        "anderson_rubin",
        f"{title}, at any variance ratio",
        design._replace(variance_ratio=math.inf),
    )


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")
