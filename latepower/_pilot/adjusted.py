"""Adds the estimates that are adjusted for blocks and covariates to a pilot's result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from latepower._estimation.estimator import Array
from latepower._pilot.coding import Measurement
from latepower._pilot.confidence_set import ReducedForm, t_critical_value
from latepower._pilot.corrected_error import corrected_error
from latepower._pilot.design import shares_differ
from latepower._pilot.explained import (
    SMALL_BLOCKS,
    SumsOfSquares,
    adjusted_r2,
    blocks_are_significant,
)
from latepower._pilot.grouping import is_constant_within
from latepower._pilot.labels import Levels
from latepower._pilot.least_squares import Residuals, adjust, largest_factor
from latepower._pilot.result import Pilot
from latepower._tables.cells import Integers

Covariate = Measurement | Levels


def with_adjustment(
    pilot: Pilot,
    variables: tuple[Array, Array, Array],
    blocks: Levels | None,
    covariates: Sequence[Covariate],
    clusters: Levels | None,
) -> Pilot:
    """Return the pilot with its adjusted estimates.

    `variables` are the outcome, uptake and assignment, in that order.
    """
    z = variables[2]
    # A single block is only the intercept.
    regressors = [blocks, *covariates] if blocks and len(blocks.names) > 1 else list(covariates)
    fit = adjust(*variables, regressors)
    residuals = fit.residuals
    subjects = np.arange(len(z))
    units = clusters.codes if clusters else subjects
    absorbed = largest_factor(regressors)
    others = [x for x in regressors if x is not absorbed]
    corrected = corrected_error(
        residuals,
        z,
        blocks=absorbed.codes if absorbed else np.zeros_like(subjects),
        units=units,
        other_regressors=_count_unit_level(others, units),
    )
    if clusters:
        pilot = replace(
            pilot,
            se_cluster_adjusted=residuals.robust_error(units),
            cluster_regressors=_count_unit_level(regressors, units),
        )
    reduced_form = ReducedForm.of_residuals(residuals, units)
    pilot = replace(pilot, anderson_rubin_set=reduced_form.confidence_set())
    if corrected and (uncorrected := residuals.robust_error(units)):
        critical = t_critical_value(corrected.degrees_of_freedom) * corrected.se / uncorrected
        pilot = replace(pilot, anderson_rubin_set_corrected=reduced_form.confidence_set(critical))
    assigned_units = units if pilot.cluster_assigned else subjects
    r2_yw, r2_dw = _r2_for_planning(variables, residuals, regressors, assigned_units)
    confounders = [
        x.column
        for x in regressors
        if isinstance(x, Levels) and shares_differ(z, x, assigned_units, is_block=x is blocks)
    ]
    return replace(
        pilot,
        regressors=fit.regressors,
        r2_dw=fit.r2_dw,
        r2_yw=fit.r2_yw,
        r2_dw_planned=r2_dw if fit.r2_dw else 0.0,
        r2_yw_planned=r2_yw if fit.r2_yw else 0.0,
        late_adjusted=residuals.late,
        se_adjusted=residuals.robust_error(subjects),
        se_corrected=corrected and corrected.se,
        df_corrected=corrected and corrected.degrees_of_freedom,
        compliance_adjusted=float(residuals.z @ residuals.d / (residuals.z @ residuals.z)),
        confounders=tuple(confounders),
    )


def _r2_for_planning(
    variables: tuple[Array, Array, Array],
    residuals: Residuals,
    regressors: Sequence[Covariate],
    units: Integers,
) -> tuple[float, float]:
    """Return the R² of the outcome and of uptake, corrected for what is fitted by chance."""

    def sums_of_squares(fit_residuals: Residuals, used: Sequence[Covariate]) -> list[SumsOfSquares]:
        between = _count_unit_level(used, units)
        within = sum(map(_column_count, used)) - between
        return [
            SumsOfSquares.of(x, fit_residuals.z, units, between, within)
            for x in (fit_residuals.y, fit_residuals.d)
        ]

    baselines = sums_of_squares(Residuals.about_means(*variables), [])
    fits = sums_of_squares(residuals, regressors)
    absorbed = largest_factor(regressors)
    if absorbed and _count_unit_level([absorbed], units) > SMALL_BLOCKS * (units.max() + 1):
        # With many small blocks even the adjusted R² is imprecise, so they must pass an F test.
        others = [x for x in regressors if x is not absorbed]
        without_blocks = sums_of_squares(adjust(*variables, others).residuals, others)
        fits = [
            x if blocks_are_significant(x, y) else y
            for x, y in zip(fits, without_blocks, strict=True)
        ]
    outcome, uptake = map(adjusted_r2, fits, baselines)
    return outcome, uptake


def _column_count(covariate: Covariate) -> int:
    return len(covariate.names) - 1 if isinstance(covariate, Levels) else 1


def _count_unit_level(regressors: Sequence[Covariate], units: Integers) -> int:
    """Return the number of the regressors' columns that are constant within each unit."""
    return sum(
        _column_count(x)
        for x in regressors
        if is_constant_within(x.codes if isinstance(x, Levels) else x.values, units)
    )
