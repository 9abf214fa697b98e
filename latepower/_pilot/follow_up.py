"""Sample sizes for a study that follows the pilot, each with the command that gives it."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from latepower._errors import InputError
from latepower._pilot.analysis import Pilot
from latepower._pilot.reading import noncompliance
from latepower._planning.bounds import EQUAL_WITHIN
from latepower._planning.inputs import DEFAULT_POWER, DEFAULTS
from latepower._planning.solve import evaluate


class Plan(NamedTuple):
    name: str
    title: str
    n: float
    command: str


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
            plans.append(
                Plan(name, title, evaluate("n", **base, **choice), _command(base | choice))
            )
        except (
            InputError
        ):  # no population has this effect or this R²_DW, so there is no sharp bound
            continue
    return plans


def _choices(pilot: Pilot, base: dict[str, float]) -> Iterator[tuple[str, str, dict[str, Any]]]:
    yield "paper", "the paper's bound", {}
    fits = {
        x: min(_rounded(value), 0.99999) for x in ("r2_dw", "r2_yw") if (value := getattr(pilot, x))
    }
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
    if abs(base["p_z"] - 0.5) <= EQUAL_WITHIN:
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


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def _command(design: dict[str, Any]) -> str:
    words = ["latepower n"]
    for name, value in design.items():
        if value != (DEFAULTS | {"power": DEFAULT_POWER}).get(name):
            shown = value if isinstance(value, str) else repr(float(value)).removesuffix(".0")
            words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f" {shown}"))
    return " ".join(words)
