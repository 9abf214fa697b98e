"""From a trial's columns to its estimates."""

from dataclasses import replace

import numpy as np

from latepower._errors import InputError
from latepower._pilot import coding, estimates, remarks
from latepower._pilot.adjustment import adjust
from latepower._pilot.result import Pilot
from latepower._pilot.trial import Coding, Trial, blanks_untreated, two_arms
from latepower._tables.columns import CellError
from latepower._text import quoted


def analyse(trial: Trial, said: Coding) -> Pilot:
    unused = remarks.on_unused_codes(trial, said)
    trial, left_out = two_arms(trial, said)
    trial, filled = blanks_untreated(trial, said)
    if not (complete := trial.complete).any():
        worst = max(trial, key=lambda column: column.missing.sum())
        raise InputError(f"no row is complete; column {quoted(worst.name)} lacks the most values")
    dropped = [] if complete.all() else [remarks.on_dropped_rows(trial)]
    kept = trial.select(complete)
    try:
        pilot = _of_complete_rows(kept, said)
    except InputError as error:
        # Unless one cell is at fault, the rows that were dropped may be the cause.
        if isinstance(error, CellError):
            raise
        raise InputError(". ".join([str(error), *dropped, *remarks.on_codes(kept)])) from None
    notes = (*left_out, *filled, *dropped, *unused, *remarks.on_data(kept, pilot))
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
    if not trial.covariates:
        return pilot
    found = adjust(y, d, z, [coding.covariate_values(column) for column in trial.covariates])
    return replace(
        pilot,
        regressors=found.regressors,
        r2_dw=found.r2_dw,
        r2_yw=found.r2_yw,
        late_adjusted=found.late,
        se_adjusted=found.se,
    )
