"""Estimates from unit-level data, or from the four cells that a paper prints."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from latepower._errors import InputError
from latepower._generated import populations
from latepower._operations import FLOATS
from latepower._pilot import coding, remarks
from latepower._pilot.adjustment import adjust
from latepower._pilot.strata import Cell, Strata, implied_strata
from latepower._planning.inputs import Domain, number
from latepower._simulation.estimator import Array, Statistics, estimate, estimate_from_units
from latepower._simulation.population import whole_number
from latepower._tables.columns import Column
from latepower._text import quoted

_CELLS = ((0, 0), (0, 1), (1, 0), (1, 1))
_MEAN = Domain(-1e100, 1e100, "a finite number for every cell that is not empty")
_RATE = Domain(0, 1, "in [0, 1] for a binary outcome", has_low=True, has_high=True)


@dataclass(frozen=True, kw_only=True)
class Pilot:
    """What a trial says about the inputs of a plan. None marks what its data cannot give.

    `se` is heteroskedasticity-robust, with no small-sample correction. `outcome_sd` is the root of
    the arms' variances weighted by `p_z`, and `effect_size` is `late` over it. `dropped` counts the
    rows that had a missing value. `cells` runs through control without and with uptake, then
    treatment without and with; each has `assigned`, `took_up`, `count`, `mean` and `variance`.

    `strata` has the shares `never_takers` and `always_takers`; the means `never_taker_mean`,
    `complier_mean` and `always_taker_mean`; `complier_means` and `complier_variances`, each as
    (control, treated); their `variance_ratio`; `ordered_means`; and Lemma 6's `covariance` between
    the strata, with whether the `covariance_condition` holds.

    `regressors` counts the covariates, each indicator as one. `notes` are cautions about the data.

    A multi-valued treatment is rescaled from `dose_range` to [0, 1]. `late` is then the average
    causal response to the whole range, `late_per_unit` that to one unit, and there are no strata.
    """

    n: int
    dropped: int = 0
    p_z: float
    compliance: float
    itt: float
    late: float
    se: float | None
    first_stage_f: float
    outcome_sd: float | None
    effect_size: float | None
    cells: tuple[Cell, ...] = ()
    strata: Strata | None = None
    regressors: int = 0
    r2_dw: float | None = None
    r2_yw: float | None = None
    late_adjusted: float | None = None
    se_adjusted: float | None = None
    dose_range: tuple[float, float] | None = None
    late_per_unit: float | None = None
    se_per_unit: float | None = None
    notes: tuple[str, ...] = ()
    # The SD with divisor n, as in `se`: the one with which the sample's own moments obey the bounds
    _plug_in_sd: float | None = field(default=None, repr=False)


def pilot(
    *,
    outcome: Any,
    uptake: Any,
    assignment: Any,
    covariates: Any = None,
    treated_assignment: object = None,
    treated_uptake: object = None,
) -> Pilot:
    """Planning inputs from unit-level data. Rows with a missing value are dropped and counted.

    :param outcome: a list, an array or a data frame's column. Columns are matched by position.
    :param uptake: 0/1, true/false, yes/no or treatment/control; or three or more numeric doses.
    :param assignment: the same pairs of labels.
    :param covariates: a data frame, a mapping from names to columns, or an array with one row for
        each unit. Text, and a data frame's categories, become indicators.
    :param treated_assignment: the label that means treated, for any other pair.
    :param treated_uptake: the same for uptake.
    """
    given = {"outcome": outcome, "uptake": uptake, "assignment": assignment}
    columns = [Column.from_values(name, values) for name, values in given.items()]
    columns += [Column.from_values(str(name), values) for name, values in _named(covariates)]
    if len({len(column.numbers) for column in columns}) > 1:
        lengths = ", ".join(f"{quoted(column.name)} {len(column.numbers)}" for column in columns)
        raise InputError(f"the columns differ in length: {lengths}")
    return from_columns(columns, treated_assignment, treated_uptake)


def pilot_from_cells(
    *,
    counts: Sequence[int],
    means: Sequence[float | None],
    outcome_sd: float | None = None,
    binary: bool = False,
) -> Pilot:
    """Planning inputs from a table of assignment by uptake.

    :param counts: four counts: control without and with uptake, then treatment without and with.
    :param means: the four mean outcomes. That of an empty cell is ignored, and may be None.
    :param outcome_sd: the outcome's standard deviation within arms, which gives the effect size.
    :param binary: the outcome is 0 or 1, so that the means give every variance.
    """
    if len(counts) != 4 or len(means) != 4:
        raise InputError(
            "`counts` and `means` need four values each: Z=0 D=0, Z=0 D=1, Z=1 D=0, Z=1 D=1"
        )
    if binary and outcome_sd is not None:
        raise InputError("`binary` fixes the outcome's standard deviation; leave out `outcome_sd`")
    cells = []
    for place, count, given in zip(_CELLS, counts, means, strict=True):
        size = whole_number("counts", count, 0, 10**15)
        mean = number("means", given, _RATE if binary else _MEAN) if size else None
        cells.append(
            Cell(*place, size, mean, mean * (1 - mean) if binary and mean is not None else None)
        )
    return Pilot(
        **_from_cells(cells, None if outcome_sd is None else number("outcome_sd", outcome_sd))
    )


def from_columns(
    columns: list[Column], treated_assignment: object, treated_uptake: object
) -> Pilot:
    """The columns are the outcome, uptake and assignment, and then any covariates."""
    complete = ~np.any([column.missing for column in columns], axis=0)
    if not complete.any():
        worst = max(columns, key=lambda column: column.missing.sum())
        raise InputError(f"no row is complete; column {quoted(worst.name)} lacks the most values")
    kept = [column.select(complete) for column in columns]
    try:
        found = _from_complete_rows(kept, treated_assignment, treated_uptake)
    except InputError as error:
        if complete.all() or str(error).startswith("row "):
            raise
        raise InputError(f"{error}. {remarks.on_dropped_rows(columns, complete)}") from None
    notes = remarks.on_data(columns, complete, found)
    return Pilot(dropped=int((~complete).sum()), notes=tuple(notes), **found)


def _from_complete_rows(
    columns: list[Column], treated_assignment: object, treated_uptake: object
) -> dict[str, Any]:
    y = coding.outcome_values(columns[0])
    z = coding.assignment_values(columns[2], treated_assignment)
    d = coding.uptake_values(columns[1], treated_uptake)
    _require_arms(int((z == 0).sum()), int(z.sum()))
    if y.min() == y.max():
        raise InputError(f"the outcome {quoted(columns[0].name)} is constant")
    if np.isin(d, (0, 1)).all():
        found = _from_cells(
            [_cell(*place, y[(z == place[0]) & (d == place[1])]) for place in _CELLS]
        )
    else:
        dose_range = float(d.min()), float(d.max())
        d = (d - dose_range[0]) / (dose_range[1] - dose_range[0])
        found = _from_doses(y, d, z, dose_range)
    if covariates := coding.covariate_values(columns[3:]):
        found |= adjust(y, d, z, covariates) | {"regressors": len(covariates)}
    return found


def _named(covariates: Any) -> list[tuple[Any, Any]]:
    if covariates is None:
        return []
    if isinstance(covariates, Mapping) or hasattr(covariates, "columns"):
        return list(covariates.items())
    matrix = np.asarray(covariates)
    columns = matrix.T if matrix.ndim == 2 else [matrix]
    return [(f"covariate {place}", column) for place, column in enumerate(columns, start=1)]


def _cell(assigned: int, took_up: int, outcomes: Array) -> Cell:
    if not len(outcomes):
        return Cell(assigned, took_up, 0, None, None)
    return Cell(assigned, took_up, len(outcomes), float(outcomes.mean()), float(outcomes.var()))


def _from_cells(cells: list[Cell], outcome_sd: float | None = None) -> dict[str, Any]:
    figures = np.array([[x.count, x.mean or 0, x.variance or 0, x.took_up] for x in cells], float)
    counts, means, variances, uptake = figures.T.reshape(4, 2, 2, 1)
    sizes = counts.sum(axis=(1, 2))
    _require_arms(*map(int, sizes))
    found = estimate(Statistics(counts, means, counts * variances, uptake))
    first = estimate(Statistics(counts, uptake, 0 * counts, uptake))
    _require_first_stage(first.itt[0])
    has_variances = all(cell.variance is not None for cell in cells if cell.count)
    spreads = {"outcome_sd": outcome_sd}
    arm_means = (counts * means).sum(axis=(1, 2)) / sizes
    squares = (counts * (variances + (means - arm_means[:, None, None]) ** 2)).sum(axis=(1, 2))
    if has_variances:
        spreads = _within_sds(squares, sizes)
    elif outcome_sd is not None and outcome_sd < (least := math.sqrt(squares.sum() / sizes.sum())):
        raise InputError(
            f"`outcome_sd` cannot be under {least:.4g}, the spread of the cells' means"
        )
    return {
        **_estimates(found, first, sizes, spreads),
        "se": float(found.late_se[0]) if has_variances else None,
        "cells": tuple(cells),
        "strata": implied_strata(cells),
    }


def _from_doses(y: Array, d: Array, z: Array, dose_range: tuple[float, float]) -> dict[str, Any]:
    found, first = estimate_from_units(y, d, z), estimate_from_units(d, d, z)
    # Rescaling rounds, so equal mean doses need not subtract to exactly zero.
    _require_first_stage(first.itt[0] * (abs(first.itt[0]) > 1e-13))
    sizes = np.array([(z == arm).sum() for arm in (0, 1)], dtype=float)
    squares = sizes * [y[z == arm].var() for arm in (0, 1)]
    span = dose_range[1] - dose_range[0]
    return {
        **_estimates(found, first, sizes, _within_sds(squares, sizes)),
        "se": float(found.late_se[0]),
        "dose_range": dose_range,
        "late_per_unit": float(found.late[0]) / span,
        "se_per_unit": float(found.late_se[0]) / span,
    }


def _estimates(found: Any, first: Any, sizes: Array, spreads: dict[str, Any]) -> dict[str, Any]:
    outcome_sd = spreads["outcome_sd"]
    late, compliance = float(found.late[0]), float(found.first_stage[0])
    return {
        "n": int(sizes.sum()),
        "p_z": float(sizes[1] / sizes.sum()),
        "compliance": compliance,
        "itt": float(found.itt[0]),
        "late": late,
        "first_stage_f": FLOATS.divide(compliance, float(first.itt_se[0])) ** 2,
        **spreads,
        "effect_size": None
        if outcome_sd is None
        else populations.effect_size(FLOATS, late, outcome_sd),
    }


def _within_sds(squares: Array, sizes: Array) -> dict[str, Any]:
    sd = math.sqrt(float((squares / (sizes - 1)) @ sizes / sizes.sum()))
    if not sd:
        raise InputError("the outcome is constant within each arm, so there is no effect size")
    return {"outcome_sd": sd, "_plug_in_sd": math.sqrt(squares.sum() / sizes.sum())}


def _require_arms(control: int, treated: int) -> None:
    if not control or not treated:
        raise InputError("there is one arm only: every row has the same assignment")
    if min(control, treated) < 2:
        raise InputError("one arm has a single subject, which gives no variance")


def _require_first_stage(first_stage: float) -> None:
    if first_stage == 0:
        raise InputError("there is no first stage: uptake is the same in both arms")
    if first_stage < 0:
        raise InputError(
            f"the first stage is negative ({first_stage:.3g}): the control arm took up more than "
            "the treated arm. Is assignment or uptake coded the other way round?"
        )
