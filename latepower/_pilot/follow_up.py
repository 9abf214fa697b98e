"""Sample sizes for a study that follows the pilot, each with the command that gives it."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from latepower._errors import InputError
from latepower._pilot.reading import noncompliance
from latepower._pilot.result import Pilot
from latepower._planning.bounds import has_equal_arms
from latepower._planning.explain import explain
from latepower._planning.inputs import ALL_DEFAULTS, DEFAULTS
from latepower._planning.solve import evaluate


class Plan(NamedTuple):
    name: str
    title: str
    n: float
    command: str
    notes: list[str]


def follow_up(pilot: Pilot, effect: float | None, design: dict[str, float]) -> list[Plan]:
    """`design` holds power, alpha and p_z. With doses, `effect` is for one unit."""
    if pilot.outcome_sd is None:
        return []
    span = pilot.dose_range[1] - pilot.dose_range[0] if pilot.dose_range else 1
    # The estimates are rounded first, so that the printed command gives exactly the printed N.
    base = {
        "effect": _rounded(pilot.late) if effect is None else effect * span,
        "outcome_sd": _rounded(pilot.outcome_sd),
        "compliance": _rounded(pilot.compliance),
        **design,
    }
    evaluate("n", **base)
    plans = []
    for name, title, choice in _choices(pilot, base):
        try:
            answer = explain("n", DEFAULTS | base | choice, ratios=False)
        except InputError:
            # No population has this effect or this R²_DW, so there is no sharp bound.
            continue
        plans.append(Plan(name, title, answer.value, _command(base | choice), answer.notes))
    return plans


def _choices(pilot: Pilot, base: dict[str, float]) -> Iterator[tuple[str, str, dict[str, Any]]]:
    yield "paper", "the paper's bound", {}
    fits = {x: share for x in ("r2_dw", "r2_yw") if (share := _adjusted(getattr(pilot, x), pilot))}
    if fits:
        yield "paper_covariates", "the paper's, with the covariates", fits
    if not (strata := pilot.strata):
        return
    if strata.covariance_condition and base["effect"] * pilot.late > 0 and pilot.compliance < 1:
        yield "paper_ordered", "the paper's, with ordered means", {"ordered_means": True}
    sharp: dict[str, Any] = {"bound": "sharp", "noncompliance": noncompliance(pilot)}
    absent = f", {sharp['noncompliance'].replace('-', ' ', 1)}" * (
        sharp["noncompliance"] != "two-sided"
    )
    if has_equal_arms(base["p_z"]):
        yield "sharp", f"the sharp bound{absent}", sharp
    else:
        ratio = _rounded(strata.variance_ratio or math.inf)
        said = "the observed" if strata.variance_ratio else "any"
        yield (
            "sharp",
            f"the sharp bound{absent}, {said} variance ratio",
            sharp | {"variance_ratio": ratio},
        )
    if fits:
        yield "sharp_covariates", f"the sharp bound{absent}, with the covariates", sharp | fits


def _adjusted(share: float | None, pilot: Pilot) -> float:
    """The adjusted R². The plain one credits even pure noise, and so would ask for too few."""
    if not share:
        return 0.0
    freedom = pilot.n - 2 - pilot.regressors
    return min(max(_rounded(1 - (1 - share) * (pilot.n - 2) / freedom), 0.0), 0.99999)


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def _command(design: dict[str, Any]) -> str:
    words = ["latepower n"]
    for name, value in design.items():
        if value != ALL_DEFAULTS.get(name):
            shown = value if isinstance(value, str) else repr(float(value)).removesuffix(".0")
            words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f" {shown}"))
    return " ".join(words)
