"""From a trial's columns to its estimates."""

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
# Returns the file's unused columns on these rows. It is called only if the ids may restart.
UnusedColumns = Callable[[Integers], Iterable[Column]]


def analyse(trial: Trial, said: Coding, unused_columns: UnusedColumns = lambda rows: ()) -> Pilot:
    trial = replace(
        trial,
        outcome=trial.outcome.as_plain_text(),
        uptake=trial.uptake.as_plain_text(),
        assignment=trial.assignment.as_plain_text(),
    )
    unused_codes = data_checks.on_unused_codes(trial, said)
    trial, left_out = two_arms(trial, said)
    if not (complete := trial.complete).any():
        worst, _ = max(zip(trial, trial.gaps, strict=True), key=lambda pair: pair[1].sum())
        raise InputError(f"no row is complete; column {quoted(worst.name)} lacks the most values")
    dropped = [] if complete.all() else [data_checks.on_dropped_rows(trial)]
    kept = trial.select(complete)
    try:
        pilot = _of_complete_rows(kept, said, unused_columns)
    except CellError:
        raise
    except InputError as error:
        # No one cell is at fault, so the rows that were dropped may be the cause.
        raise InputError(". ".join([str(error), *dropped, *data_checks.on_codes(kept)])) from None
    notes = [*left_out, *note_on_blank_uptake(trial), *dropped, *unused_codes]
    notes += [*data_checks.on_data(kept, pilot), *pilot.notes]
    return replace(pilot, dropped=int((~complete).sum()), notes=tuple(dict.fromkeys(notes)))


def _of_complete_rows(trial: Trial, said: Coding, unused_columns: UnusedColumns) -> Pilot:
    outcome = coding.outcome_variable(trial.outcome, said)
    assignment = coding.assignment_variable(trial.assignment, said)
    y, z = outcome.values, assignment.values
    estimates.require_arms(int((z == 0).sum()), int(z.sum()))
    uptake = coding.uptake_variable(trial.uptake, said)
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
    """Return the plain estimates, and uptake with any doses rescaled to [0, 1]."""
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
