"""The two public functions: from unit-level data, or from the four cells that a paper prints."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from latepower._errors import InputError
from latepower._pilot.analysis import analyse
from latepower._pilot.estimates import CELLS, from_cells
from latepower._pilot.result import Pilot
from latepower._pilot.strata import Cell
from latepower._pilot.trial import Coding, Trial
from latepower._planning.inputs import number
from latepower._populations.population import whole_number
from latepower._tables.cells import Cells
from latepower._tables.columns import Column
from latepower._tables.money import without_currency
from latepower._text import quoted
from latepower_spec.keywords import Domain

Columns = Mapping[str, ArrayLike] | ArrayLike
_MEAN = Domain(-1e100, 1e100, "a finite number for every cell that is not empty")
_RATE = Domain(0, 1, "in [0, 1] for a binary outcome", has_low=True, has_high=True)


def pilot(
    *,
    outcome: ArrayLike,
    uptake: ArrayLike,
    assignment: ArrayLike,
    covariates: Mapping[str, ArrayLike] | ArrayLike | None = None,
    treated_assignment: object = None,
    treated_uptake: object = None,
    control_assignment: object = None,
    missing: Iterable[object] | float | str = (),
    blank_is_untreated: bool = False,
    cluster: Mapping[str, ArrayLike] | ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    event: object = None,
) -> Pilot:
    """Planning inputs from unit-level data. Rows with a missing value are dropped and counted.

    :param outcome: a list, an array or a data frame's column, of numbers or of two words. Columns
        are matched by position.
    :param uptake: 0/1, true/false, yes/no or treatment/control; or three or more numeric doses.
    :param assignment: the same pairs of labels.
    :param covariates: a data frame, a mapping from names to columns, or an array with one row for
        each unit. Text, and a data frame's categories, become indicators.
    :param treated_assignment: the label that means treated, for any other pair.
    :param treated_uptake: the same for uptake.
    :param control_assignment: the control arm's label. With `treated_assignment`, the rows of any
        other arm are left out.
    :param missing: further values that mean missing in every column, such as ``[-99, "UNK"]``.
    :param blank_is_untreated: read a blank uptake as not taking the treatment.
    :param cluster: each subject's cluster, for cluster-robust errors and intraclass correlations.
        If it takes several columns to identify a cluster, give them as for `covariates`.
    :param blocks: each subject's block. There may be any number, and the estimate adjusts for them.
    :param event: the value of a binary outcome that counts as the event, if that is not obvious.
    """
    listed = isinstance(missing, Iterable) and not isinstance(missing, str)
    codes = [str(code) for code in (missing if listed else [missing])]  # type: ignore[union-attr]
    outcome_cells, notes = without_currency("outcome", Cells.of_array("outcome", outcome))
    trial = Trial(
        outcome=_read("outcome", outcome_cells, codes),
        uptake=_column("uptake", uptake, codes),
        assignment=_column("assignment", assignment, codes),
        covariates=[_column(*named, codes) for named in _named("covariate", covariates)],
        blocks=None if blocks is None else _column("blocks", blocks, codes),
        cluster=[_column(*named, codes) for named in _cluster_columns(cluster)],
        blank_is_untreated=blank_is_untreated,
    )
    if len({len(column.numbers) for column in trial}) > 1:
        lengths = ", ".join(f"{quoted(column.name)} {len(column.numbers)}" for column in trial)
        raise InputError(f"the columns differ in length: {lengths}")
    said = Coding(treated_assignment, control_assignment, treated_uptake, codes, event)
    result = analyse(trial, said)
    return replace(result, notes=(*notes, *result.notes))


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
    for place, count, given in zip(CELLS, counts, means, strict=True):
        size = whole_number("counts", count, 0, 10**15)
        mean = number("means", given, _RATE if binary else _MEAN) if size else None
        cells.append(
            Cell(*place, size, mean, mean * (1 - mean) if binary and mean is not None else None)
        )
    found = from_cells(cells, None if outcome_sd is None else number("outcome_sd", outcome_sd))
    events = sum(cell.count * (cell.mean or 0) for cell in cells[:2])
    return (
        replace(found, control_rate=events / (cells[0].count + cells[1].count)) if binary else found
    )


def _column(name: str, values: ArrayLike, missing: list[str]) -> Column:
    return _read(name, Cells.of_array(name, values), missing)


def _read(name: str, cells: Cells, missing: list[str]) -> Column:
    return Column.read(name, cells, np.arange(1, len(cells.numbers) + 1), codes=missing)


def _cluster_columns(cluster: Columns | None) -> list[tuple[str, ArrayLike]]:
    if cluster is None:
        return []
    is_one_column = not isinstance(cluster, Mapping) and getattr(cluster, "ndim", 1) == 1
    return (
        [("cluster", cast("ArrayLike", cluster))] if is_one_column else _named("cluster", cluster)
    )


def _named(role: str, columns: Columns | None) -> list[tuple[str, ArrayLike]]:
    if columns is None:
        return []
    if hasattr(columns, "items") and getattr(columns, "ndim", 2) == 2:
        return [(str(name), values) for name, values in columns.items()]
    matrix = np.asanyarray(columns)
    each = matrix.T if matrix.ndim == 2 else [matrix]
    return [(f"{role} {place}", column) for place, column in enumerate(each, start=1)]
