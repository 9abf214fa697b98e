"""The public functions, which analyse subject-level data or a published table of four cells."""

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
    """Estimate the inputs of a power calculation from a pilot's subject-level data.

    The estimates include the compliance rate, the local average treatment effect (LATE), the
    outcome's standard deviation, and the shares and mean outcomes of never-takers, compliers and
    always-takers. Each column may be a list, an array or a column of a data frame. Columns are
    matched by position, not by index. Rows with a missing value are dropped and counted.

    Parameters
    ----------
    outcome : array_like
        Outcome of each subject: numbers, or two labels for a binary outcome.
    uptake : array_like
        Whether each subject took the treatment, coded as 0/1, true/false, yes/no or
        treatment/control. A column with three or more numeric values is read as doses.
    assignment : array_like
        Whether each subject was assigned to treatment, coded as 0/1, true/false, yes/no or
        treatment/control.
    covariates : mapping or array_like, optional
        Baseline covariates to adjust for by two-stage least squares: a data frame, a mapping from
        names to columns, or an array with one row for each subject. Text columns and categorical
        columns are converted to indicator variables.
    treated_assignment : object, optional
        Value of `assignment` that marks the treated arm. It is needed only if the labels do not
        make that clear.
    treated_uptake : object, optional
        Value of `uptake` that means that the subject took the treatment. It is needed only if the
        labels do not make that clear.
    control_assignment : object, optional
        Value of `assignment` that marks the control arm. If `treated_assignment` is also given,
        the rows of any other arm are left out.
    missing : iterable or float or str, optional
        Codes that mark a missing value in any column, such as ``[-99, "UNK"]``. ``None``, NaN,
        blanks and common codes such as ``"NA"`` are recognised without being listed.
    blank_is_untreated : bool, default False
        If True, a blank in `uptake` means that the subject did not take the treatment, and the row
        is kept. Use this if uptake was not recorded in the control arm.
    cluster : mapping or array_like, optional
        Cluster id of each subject. It adds cluster-robust standard errors and intraclass
        correlations to the result. If several columns together identify a cluster, pass them in
        any form that `covariates` accepts.
    blocks : array_like, optional
        Randomisation block of each subject. The adjusted estimates include a fixed effect for
        each block, and there may be any number of blocks.
    event : object, optional
        Value of a binary `outcome` that counts as the event. It is needed only if the labels do
        not make that clear.

    Returns
    -------
    Pilot
        The estimates. Read its ``notes``, which report possible problems in the data.

    Raises
    ------
    ValueError
        If the columns differ in length, their coding is ambiguous, an arm has fewer than two
        subjects, the outcome is constant, the covariates are collinear, or uptake is not higher
        in the treated arm than in the control arm.

    See Also
    --------
    pilot_from_cells : Estimate the same inputs from a published table of counts and means.
    sample_size : Compute the sample size of a trial from these inputs.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import latepower
    >>> population = latepower.Population(
    ...     compliance=0.6, late=4, complier_mean=50, complier_sd=(10, 11),
    ...     never_taker_mean=47, never_taker_sd=10,
    ...     always_takers=0.05, always_taker_mean=55, always_taker_sd=9,
    ... )
    >>> outcome, uptake, assignment = population.sample(400, seed=12)
    >>> result = latepower.pilot(outcome=outcome, uptake=uptake, assignment=assignment)
    >>> round(result.compliance, 2), round(result.late, 2), round(result.se, 2)
    (0.57, 5.47, 1.86)

    Use the estimates to size a trial that can detect an effect of 3 points.

    >>> n = latepower.sample_size(
    ...     effect=3, outcome_sd=result.outcome_sd, compliance=result.compliance
    ... )
    >>> round(n)
    1597
    """
    is_list = isinstance(missing, Iterable) and not isinstance(missing, str)
    codes = [str(code) for code in (missing if is_list else [missing])]  # type: ignore[union-attr]
    outcome_cells, notes = without_currency("outcome", Cells.of_array("outcome", outcome))
    trial = Trial(
        outcome=_column_from_cells("outcome", outcome_cells, codes),
        uptake=_column_from_array("uptake", uptake, codes),
        assignment=_column_from_array("assignment", assignment, codes),
        covariates=[
            _column_from_array(*named, codes) for named in _named_columns("covariate", covariates)
        ],
        blocks=None if blocks is None else _column_from_array("blocks", blocks, codes),
        cluster=[_column_from_array(*named, codes) for named in _cluster_columns(cluster)],
        blank_is_untreated=blank_is_untreated,
    )
    if len({len(column.numbers) for column in trial}) > 1:
        lengths = ", ".join(f"{quoted(column.name)} {len(column.numbers)}" for column in trial)
        raise InputError(f"the columns differ in length: {lengths}")
    coding = Coding(treated_assignment, control_assignment, treated_uptake, codes, event)
    result = analyse(trial, coding)
    return replace(result, notes=(*notes, *result.notes))


def pilot_from_cells(
    *,
    counts: Sequence[int],
    means: Sequence[float | None],
    outcome_sd: float | None = None,
    binary: bool = False,
) -> Pilot:
    """Estimate the inputs of a power calculation from a table of assignment by uptake.

    Use this when a trial's report gives counts and mean outcomes, but no subject-level data. The
    four cells of the table are, in order, the control arm without and with uptake, then the
    treated arm without and with uptake.

    Parameters
    ----------
    counts : sequence of int
        Number of subjects in each of the four cells.
    means : sequence of float or None
        Mean outcome in each of the four cells. The mean of an empty cell is ignored, and may be
        ``None``.
    outcome_sd : float, optional
        Standard deviation of the outcome within arms. Unless the outcome is binary, it is needed
        for the standardised effect size.
    binary : bool, default False
        If True, the outcome is 0 or 1, and `means` are event rates. The rates determine the
        variances, so `outcome_sd` must be left out.

    Returns
    -------
    Pilot
        The estimates. The standard error, the confidence set and the compliers' variances are
        ``None`` unless `binary` is True.

    Raises
    ------
    ValueError
        If there are not four counts and four means, an arm has fewer than two subjects, uptake is
        not higher in the treated arm than in the control arm, or `outcome_sd` is smaller than the
        differences between the cell means allow.

    See Also
    --------
    pilot : Estimate the same inputs from subject-level data.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import latepower

    These are the earnings in the National JTPA Study, from Table C1 of Bansak (2020).

    >>> result = latepower.pilot_from_cells(
    ...     counts=[3663, 54, 2683, 4804],
    ...     means=[15062.99, 13515.26, 13979.93, 17439.8],
    ...     outcome_sd=16759,
    ... )
    >>> round(result.compliance, 2), round(result.late), round(result.effect_size, 2)
    (0.63, 1849, 0.11)
    """
    if len(counts) != 4 or len(means) != 4:
        raise InputError(
            "`counts` and `means` need four values each: the control arm without and with uptake, "
            "then the treated arm without and with uptake"
        )
    if binary and outcome_sd is not None:
        raise InputError(
            "with `binary`, the means determine the outcome's SD; leave out `outcome_sd`"
        )
    cells = []
    for assignment_and_uptake, count, cell_mean in zip(CELLS, counts, means, strict=True):
        size = whole_number("counts", count, 0, 10**15)
        mean = number("means", cell_mean, _RATE if binary else _MEAN) if size else None
        cells.append(
            Cell(
                *assignment_and_uptake,
                size,
                mean,
                mean * (1 - mean) if binary and mean is not None else None,
            )
        )
    result = from_cells(cells, None if outcome_sd is None else number("outcome_sd", outcome_sd))
    events = sum(cell.count * (cell.mean or 0) for cell in cells[:2])
    return (
        replace(result, control_rate=events / (cells[0].count + cells[1].count))
        if binary
        else result
    )


def _column_from_array(name: str, values: ArrayLike, missing: list[str]) -> Column:
    return _column_from_cells(name, Cells.of_array(name, values), missing)


def _column_from_cells(name: str, cells: Cells, missing: list[str]) -> Column:
    return Column.read(name, cells, np.arange(1, len(cells.numbers) + 1), codes=missing)


def _cluster_columns(cluster: Columns | None) -> list[tuple[str, ArrayLike]]:
    if cluster is None:
        return []
    is_one_column = not isinstance(cluster, Mapping) and getattr(cluster, "ndim", 1) == 1
    return (
        [("cluster", cast("ArrayLike", cluster))]
        if is_one_column
        else _named_columns("cluster", cluster)
    )


def _named_columns(role: str, columns: Columns | None) -> list[tuple[str, ArrayLike]]:
    """Return (name, values) pairs. Columns without names are numbered, as in "covariate 1"."""
    if columns is None:
        return []
    if hasattr(columns, "items") and getattr(columns, "ndim", 2) == 2:
        return [(str(name), values) for name, values in columns.items()]
    matrix = np.asanyarray(columns)
    arrays = matrix.T if matrix.ndim == 2 else [matrix]
    return [(f"{role} {position}", column) for position, column in enumerate(arrays, start=1)]
