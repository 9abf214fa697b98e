"""Sample sizes for a study that follows the pilot, each with the command that gives it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design, Keywords
from latepower._pilot.reading import noncompliance
from latepower._pilot.result import Pilot
from latepower._planning.answer import evaluate
from latepower._planning.explain import explain
from latepower._planning.inputs import written
from latepower._planning.kinds import has_equal_arms
from latepower_spec.keywords import KEYWORDS


class Plan(NamedTuple):
    name: str
    title: str
    n: float
    command: str
    notes: list[str]


def follow_up(pilot: Pilot, effect: float | None, targets: Design) -> list[Plan]:
    """`targets` has power, alpha and p_z. With doses, `effect` is for one unit."""
    if pilot.outcome_sd is None:
        return []
    span = pilot.dose_range[1] - pilot.dose_range[0] if pilot.dose_range else 1
    # The estimates are rounded first, so that the printed command gives exactly the printed N.
    base = targets._replace(
        effect=_rounded(pilot.late) if effect is None else effect * span,
        outcome_sd=_rounded(pilot.outcome_sd),
        compliance=_rounded(pilot.compliance),
    )
    evaluate("n", base)
    plans = []
    for name, title, design in _choices(pilot, base):
        try:
            found = explain("n", design, ratios=False)
        except InputError:
            # No population has this effect or this R²_DW, so there is no sharp bound.
            continue
        plans.append(Plan(name, title, found.value, _command(design), found.notes))
    return plans


def _choices(pilot: Pilot, base: Design) -> Iterator[tuple[str, str, Design]]:
    yield "paper", "the paper's bound", base
    fits: Keywords = {
        "r2_dw": _adjusted(pilot.r2_dw, pilot),
        "r2_yw": _adjusted(pilot.r2_yw, pilot),
    }
    if any(fits.values()):
        yield "paper_covariates", "the paper's, with the covariates", base._replace(**fits)
    if not (strata := pilot.strata):
        return
    if strata.covariance_condition and base.effect * pilot.late > 0 and pilot.compliance < 1:
        yield "paper_ordered", "the paper's, with ordered means", base._replace(ordered_means=True)
    sharp = base._replace(bound="sharp", noncompliance=noncompliance(pilot))
    title = "the sharp bound"
    title += f", {sharp.noncompliance.replace('-', ' ', 1)}" * (sharp.noncompliance != "two-sided")
    if has_equal_arms(base.p_z):
        yield "sharp", title, sharp
    else:
        ratio = _rounded(strata.variance_ratio or math.inf)
        said = "the observed" if strata.variance_ratio else "any"
        yield "sharp", f"{title}, {said} variance ratio", sharp._replace(variance_ratio=ratio)
    if any(fits.values()):
        yield "sharp_covariates", f"{title}, with the covariates", sharp._replace(**fits)


def _adjusted(share: float | None, pilot: Pilot) -> float:
    """The adjusted R². The plain one credits even pure noise, and so would ask for too few."""
    if not share:
        return 0.0
    freedom = pilot.n - 2 - pilot.regressors
    return min(max(_rounded(1 - (1 - share) * (pilot.n - 2) / freedom), 0.0), 0.99999)


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def _command(design: Design) -> str:
    words = ["latepower n"]
    for name, value in written("n", design).items():
        if value != KEYWORDS[name].default:
            shown = str(value).removesuffix(".0")
            words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f" {shown}"))
    return " ".join(words)
