"""From a trial's columns to its estimates."""

from dataclasses import replace

import numpy as np

from latepower._errors import InputError
from latepower._pilot import coding, data_checks, estimates
from latepower._pilot.clusters import between_only, robust_error, with_clusters
from latepower._pilot.design import shares_differ
from latepower._pilot.labels import Levels
from latepower._pilot.least_squares import adjust
from latepower._pilot.result import Pilot
from latepower._pilot.trial import Coding, Trial, blanks_untreated, two_arms
from latepower._simulation.estimator import Array
from latepower._tables.columns import CellError
from latepower._text import quoted


def analyse(trial: Trial, said: Coding) -> Pilot:
    unused = data_checks.on_unused_codes(trial, said)
    trial, left_out = two_arms(trial, said)
    trial, filled = blanks_untreated(trial, said)
    if not (complete := trial.complete).any():
        worst = max(trial, key=lambda column: column.missing.sum())
        raise InputError(f"no row is complete; column {quoted(worst.name)} lacks the most values")
    dropped = [] if complete.all() else [data_checks.on_dropped_rows(trial)]
    kept = trial.select(complete)
    try:
        pilot = _of_complete_rows(kept, said)
    except InputError as error:
        # Unless one cell is at fault, the rows that were dropped may be the cause.
        if isinstance(error, CellError):
            raise
        raise InputError(". ".join([str(error), *dropped, *data_checks.on_codes(kept)])) from None
    notes = (*left_out, *filled, *dropped, *unused, *data_checks.on_data(kept, pilot))
    return replace(pilot, dropped=int((~complete).sum()), notes=notes)


def _of_complete_rows(trial: Trial, said: Coding) -> Pilot:
    y = coding.outcome_values(trial.outcome)
    z = coding.assignment_values(trial.assignment, said)
    estimates.require_arms(int((z == 0).sum()), int(z.sum()))
    d = coding.uptake_values(trial.uptake, said)
    if y.min() == y.max():
        raise InputError(f"the outcome {quoted(trial.outcome.name)} is constant")
    if np.isin(d, (0, 1)).all():
        pilot = estimates.from_binary_uptake(y, d, z)
    else:
        dose_range = float(d.min()), float(d.max())
        d = (d - dose_range[0]) / (dose_range[1] - dose_range[0])
        pilot = estimates.from_doses(y, d, z, dose_range)
    if np.isin(y, (0, 1)).all():
        pilot = replace(pilot, control_rate=float(y[z == 0].mean()))
    clusters = Levels.of(trial.cluster) if trial.cluster else None
    if clusters:
        pilot = with_clusters(pilot, y, d, z, clusters)
    return (
        _adjusted(pilot, (y, d, z), trial, clusters) if trial.covariates or trial.blocks else pilot
    )


def _adjusted(
    pilot: Pilot, variables: tuple[Array, Array, Array], trial: Trial, clusters: Levels | None
) -> Pilot:
    blocks = [Levels.of(trial.blocks)] if trial.blocks else []
    # One block adjusts for nothing.
    covariates = [x for x in blocks if len(x.names) > 1]
    regressors = [*covariates, *map(coding.covariate_values, trial.covariates)]
    found = adjust(*variables, regressors)
    _, d, z = found.residuals
    confounders = tuple(
        x.column
        for place, x in enumerate(regressors)
        if isinstance(x, Levels)
        and shares_differ(variables[2], x, clusters, place < len(covariates))
    )
    if clusters:
        pilot = replace(
            pilot,
            se_cluster_adjusted=robust_error(*found.residuals, clusters.codes),
            cluster_regressors=sum(_degrees_lost(x, clusters) for x in regressors),
        )
    return replace(
        pilot,
        regressors=found.regressors,
        r2_dw=found.r2_dw,
        r2_yw=found.r2_yw,
        late_adjusted=found.late,
        se_adjusted=found.se,
        compliance_adjusted=float(z @ d / (z @ z)),
        confounders=confounders,
    )


def _degrees_lost(covariate: coding.Measurement | Levels, clusters: Levels) -> int:
    if isinstance(covariate, Levels):
        return (len(covariate.names) - 1) * between_only(covariate.codes, clusters.codes)
    return int(between_only(covariate.values, clusters.codes))
