"""The unadjusted estimates, for binary uptake and for doses."""

import math
from dataclasses import replace

import numpy as np

from latepower._errors import InputError
from latepower._estimation.estimator import (
    Array,
    Estimates,
    Statistics,
    estimate,
    estimate_from_units,
)
from latepower._generated import populations
from latepower._numerics.operations import FLOATS
from latepower._pilot.confidence_set import ReducedForm
from latepower._pilot.least_squares import Residuals
from latepower._pilot.result import Pilot
from latepower._pilot.strata import Cell, implied_strata

CELLS = ((0, 0), (0, 1), (1, 0), (1, 1))


def from_binary_uptake(y: Array, d: Array, z: Array) -> Pilot:
    return from_cells([_cell(*cell, y[(z == cell[0]) & (d == cell[1])]) for cell in CELLS])


def from_cells(cells: list[Cell], outcome_sd: float | None = None) -> Pilot:
    """Return the estimates from the four cells of assignment by uptake, in the order of CELLS."""
    summaries = np.array([[x.count, x.mean or 0, x.variance or 0, x.took_up] for x in cells], float)
    counts, means, variances, uptake = summaries.T.reshape(4, 2, 2, 1)
    sizes = counts.sum(axis=(1, 2))
    require_arms(*map(int, sizes))
    wald = estimate(Statistics(counts, means, counts * variances, uptake))
    uptake_fit = estimate(Statistics(counts, uptake, 0 * counts, uptake))
    _require_first_stage(uptake_fit.itt[0])
    arm_means = (counts * means).sum(axis=(1, 2)) / sizes
    squares = (counts * (variances + (means - arm_means[:, None, None]) ** 2)).sum(axis=(1, 2))
    if all(cell.variance is not None for cell in cells if cell.count):
        pilot = replace(
            _pilot_with_se(wald, uptake_fit, sizes, squares),
            anderson_rubin_set=ReducedForm.of_cells(cells).confidence_set(),
        )
    elif outcome_sd is not None and outcome_sd < (
        smallest_sd := math.sqrt(squares.sum() / sizes.sum())
    ):
        raise InputError(
            f"`outcome_sd` cannot be under {smallest_sd:.4g}: the differences between the cell "
            "means alone give that standard deviation"
        )
    else:
        pilot = _pilot_without_se(wald, uptake_fit, sizes, outcome_sd)
    return replace(pilot, cells=tuple(cells), strata=implied_strata(cells))


def from_doses(y: Array, d: Array, z: Array, dose_range: tuple[float, float]) -> Pilot:
    """Return the estimates for doses `d`, already rescaled from `dose_range` to [0, 1]."""
    wald, uptake_fit = estimate_from_units(y, d, z), estimate_from_units(d, d, z)
    # Rescaling rounds, so equal mean doses need not subtract to exactly zero.
    _require_first_stage(uptake_fit.itt[0] * (abs(uptake_fit.itt[0]) > 1e-13))
    sizes = np.array([(z == arm).sum() for arm in (0, 1)], dtype=float)
    squares = sizes * [y[z == arm].var() for arm in (0, 1)]
    reduced_form = ReducedForm.of_residuals(Residuals.about_means(y, d, z), np.arange(len(z)))
    span = dose_range[1] - dose_range[0]
    return replace(
        _pilot_with_se(wald, uptake_fit, sizes, squares),
        anderson_rubin_set=reduced_form.confidence_set(),
        dose_range=dose_range,
        late_per_unit=float(wald.late[0]) / span,
        se_per_unit=float(wald.late_se[0]) / span,
    )


def _pilot_with_se(wald: Estimates, uptake_fit: Estimates, sizes: Array, squares: Array) -> Pilot:
    """Return the estimates with a standard error, from each arm's sum of squared deviations."""
    sd = math.sqrt(float((squares / (sizes - 1)) @ sizes / sizes.sum()))
    if not sd:
        raise InputError("the outcome is constant within each arm, so there is no effect size")
    plug_in = math.sqrt(squares.sum() / sizes.sum())
    return replace(
        _pilot_without_se(wald, uptake_fit, sizes, sd),
        se=float(wald.late_se[0]),
        _plug_in_sd=plug_in,
    )


def _pilot_without_se(
    wald: Estimates, uptake_fit: Estimates, sizes: Array, outcome_sd: float | None
) -> Pilot:
    late, compliance = float(wald.late[0]), float(wald.first_stage[0])
    return Pilot(
        n=int(sizes.sum()),
        p_z=float(sizes[1] / sizes.sum()),
        compliance=compliance,
        itt=float(wald.itt[0]),
        late=late,
        se=None,
        first_stage_f=float(FLOATS.divide(compliance, float(uptake_fit.itt_se[0]))) ** 2,
        outcome_sd=outcome_sd,
        effect_size=outcome_sd and float(populations.effect_size(FLOATS, late, outcome_sd)),
    )


def _cell(assigned: int, took_up: int, outcomes: Array) -> Cell:
    if not len(outcomes):
        return Cell(assigned, took_up, 0, None, None)
    return Cell(assigned, took_up, len(outcomes), float(outcomes.mean()), float(outcomes.var()))


def require_arms(control: int, treated: int) -> None:
    if not control or not treated:
        raise InputError("there is one arm only: every row has the same assignment")
    if min(control, treated) < 2:
        raise InputError("one arm has a single subject, so its variance cannot be estimated")


def _require_first_stage(first_stage: float) -> None:
    if first_stage == 0:
        raise InputError("there is no first stage: uptake is the same in both arms")
    if first_stage < 0:
        raise InputError(
            f"the first stage is negative ({first_stage:.3g}): uptake is higher in the control "
            "arm than in the treated arm. Is assignment or uptake coded the other way round?"
        )
