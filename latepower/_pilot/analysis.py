"""Computes a trial's estimates from its columns."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._pilot import coding, data_checks, estimates
from latepower._pilot.adjusted import Covariate, with_adjustment
from latepower._pilot.clusters import notes_on_assignment, with_clusters
from latepower._pilot.identifiers import read_ids
from latepower._pilot.labels import Levels
from latepower._pilot.nesting import find_clusters
from latepower._pilot.result import CountedAs, Pilot
from latepower._pilot.trial import Coding, Trial, note_on_blank_uptake, two_arms
from latepower._tables.cells import Integers
from latepower._tables.columns import CellError, Column
from latepower._text import quoted

MOST_LEVELS = 200
# A function from row numbers to the file's unused columns. Reading those columns is slow, so it is
# called only if cluster ids may be nested in one of them.
UnusedColumns = Callable[[Integers], Iterable[Column]]


def analyse(
    trial: Trial, user_coding: Coding, unused_columns: UnusedColumns = lambda rows: ()
) -> Pilot:
    """Drop the incomplete rows, and return the estimates with notes on the data."""
    trial = replace(
        trial,
        outcome=trial.outcome.as_plain_text(),
        uptake=trial.uptake.as_plain_text(),
        assignment=trial.assignment.as_plain_text(),
    )
    unused_codes = data_checks.on_unused_codes(trial, user_coding)
    trial, left_out = two_arms(trial, user_coding)
    if not (complete := trial.complete).any():
        most_incomplete, _ = max(
            zip(trial, trial.gaps, strict=True), key=lambda pair: pair[1].sum()
        )
        raise InputError(
            f"no row is complete; column {quoted(most_incomplete.name)} has the most missing values"
        )
    dropped_notes = [] if complete.all() else [data_checks.on_dropped_rows(trial)]
    kept = trial.select(complete)
    try:
        pilot = _analyse_complete_rows(kept, user_coding, unused_columns)
    except CellError:
        raise
    except InputError as error:
        # The error is not about one cell, so dropped rows or missing-value codes may explain it.
        raise InputError(
            ". ".join([str(error), *dropped_notes, *data_checks.on_codes(kept)])
        ) from None
    notes = [*left_out, *note_on_blank_uptake(trial), *dropped_notes, *unused_codes]
    notes += [*data_checks.on_data(kept, pilot), *pilot.notes]
    return replace(pilot, dropped=int((~complete).sum()), notes=tuple(dict.fromkeys(notes)))


def _analyse_complete_rows(
    trial: Trial, user_coding: Coding, unused_columns: UnusedColumns
) -> Pilot:
    outcome = coding.outcome_variable(trial.outcome, user_coding)
    assignment = coding.assignment_variable(trial.assignment, user_coding)
    y, z = outcome.values, assignment.values
    estimates.require_arms(int((z == 0).sum()), int(z.sum()))
    uptake = coding.uptake_variable(trial.uptake, user_coding)
    if y.min() == y.max():
        raise InputError(f"the outcome {quoted(trial.outcome.name)} is constant")
    pilot, d = _unadjusted(y, uptake.values, z)
    notes = [*assignment.notes, *uptake.notes, *outcome.notes]

    blocks, clusters, covariates = None, None, []
    if trial.blocks:
        blocks, block_notes = read_ids(trial.blocks)
        notes += block_notes
    for column in trial.covariates:
        covariate, covariate_notes = _covariate(column)
        covariates.append(covariate)
        notes += covariate_notes
    if trial.cluster:
        clusters, cluster_notes = find_clusters(
            trial.cluster,
            y=y,
            z=z,
            assignment=trial.assignment.name,
            blocks=blocks,
            factors=[x for x in covariates if isinstance(x, Levels)],
            other_columns=lambda: unused_columns(trial.outcome.lines),
        )
        pilot = with_clusters(pilot, y, d, z, clusters)
        notes += cluster_notes + notes_on_assignment(clusters, z, trial.assignment)
    if blocks or covariates:
        pilot = with_adjustment(pilot, (y, d, z), blocks, covariates, clusters)
    counted_as = CountedAs(treated=assignment.yes, uptake=uptake.yes, event=outcome.yes)
    return replace(pilot, counted_as=counted_as, notes=tuple(notes))


def _unadjusted(y: Array, d: Array, z: Array) -> tuple[Pilot, Array]:
    """Return the unadjusted estimates, and uptake with any doses rescaled to [0, 1]."""
    if np.isin(d, (0, 1)).all():
        pilot = estimates.from_binary_uptake(y, d, z)
    else:
        lowest, highest = float(d.min()), float(d.max())
        d = (d - lowest) / (highest - lowest)
        pilot = estimates.from_doses(y, d, z, (lowest, highest))
    if np.isin(y, (0, 1)).all():
        pilot = replace(pilot, control_rate=float(y[z == 0].mean()))
    return pilot, d


def _covariate(column: Column) -> tuple[Covariate, list[str]]:
    if not coding.is_categorical(column):
        return coding.measurement(column), []
    levels, notes = read_ids(column)
    if len(levels.names) > MOST_LEVELS:
        raise InputError(
            f"covariate {quoted(column.name)} is text with {len(levels.names):,} different values, "
            f"such as {quoted(levels.names[0])}; the limit is {MOST_LEVELS}"
        )
    return levels, notes
