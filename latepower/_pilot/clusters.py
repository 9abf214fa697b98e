"""Estimates a pilot's cluster sizes, intraclass correlations and cluster-robust standard error."""

import math
from dataclasses import replace

import numpy as np

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._pilot.confidence_set import ReducedForm
from latepower._pilot.grouping import group_arms, is_cluster_assigned, minority_rows
from latepower._pilot.labels import Levels
from latepower._pilot.least_squares import Residuals
from latepower._pilot.result import Pilot
from latepower._tables.cells import Integers
from latepower._tables.columns import Column
from latepower._text import counted, quoted

_MOST_NAMED = 10
# With more clusters per subject than this, the mean cluster size rounds to 1 in the plans.
_NEARLY_ALL = 1 / 1.00005


def with_clusters(pilot: Pilot, y: Array, d: Array, z: Array, clusters: Levels) -> Pilot:
    codes, sizes = clusters.codes, np.bincount(clusters.codes)
    cluster_assigned = is_cluster_assigned(z, codes)
    # A row recorded in the wrong arm must not count as a second cluster of that arm.
    treated = np.bincount(codes, group_arms(z, codes) if cluster_assigned else z)
    if min((treated > 0).sum(), (treated < sizes).sum()) < 2:
        raise InputError(
            f"a whole arm lies within one cluster of {quoted(clusters.column)}, so its variance "
            "cannot be estimated"
        )
    outcome, uptake = (_icc_and_se(x, z, codes) for x in (y, d))
    residuals = Residuals.about_means(y, d, z)
    return replace(
        pilot,
        clusters=len(sizes),
        cluster_size=float(sizes.mean()),
        cluster_size_cv=float(sizes.std() / sizes.mean()),
        cluster_assigned=cluster_assigned,
        mixed_clusters=len(np.unique(codes[minority_rows(z, codes)])),
        se_cluster=residuals.robust_error(codes),
        anderson_rubin_set=ReducedForm.of_residuals(residuals, codes).confidence_set(),
        icc=outcome and outcome[0],
        icc_se=outcome and outcome[1],
        uptake_icc=uptake and uptake[0],
        uptake_icc_se=uptake and uptake[1],
    )


def notes_on_assignment(clusters: Levels, z: Array, assignment: Column) -> list[str]:
    """Return a note if any cluster contains both arms, or if the plans ignore the clusters."""
    name, count = quoted(clusters.column), len(clusters.names)
    if count > _NEARLY_ALL * len(z):
        return [
            f"Hardly any two subjects share a value of {name}, so the plans assign "
            "subjects individually. If whole groups were assigned, name their column in `cluster`."
        ]
    is_minority = minority_rows(z, clusters.codes)
    mixed = np.unique(clusters.codes[is_minority])
    if not is_cluster_assigned(z, clusters.codes):
        return [
            f"Both arms occur in {len(mixed):,} of the {count:,} clusters of {name}, so the plans "
            "assign subjects individually, and are far too small for a cluster-randomised trial. "
            f"If the numbering of clusters restarts in each arm, add {quoted(assignment.name)} to "
            "`cluster`. If it restarts in each district or site, add that column."
        ]
    if not len(mixed):
        return []
    listed = []
    for cluster in mixed[:_MOST_NAMED]:
        lines = assignment.lines[is_minority & (clusters.codes == cluster)]
        listed.append(f"{quoted(clusters.names[cluster])} ({_list_rows(lines)})")
    if len(mixed) > _MOST_NAMED:
        listed.append(f"and {len(mixed) - _MOST_NAMED:,} more")
    return [
        f"Both arms occur in {counted(len(mixed), 'cluster')} of {name}: {', '.join(listed)}. The "
        "rows in brackets are in a different arm from most of their cluster, so check their "
        "assignment. They were analysed as recorded, and the plans still assign whole clusters."
    ]


def _list_rows(lines: Integers) -> str:
    listed = ", ".join(map(str, lines[:_MOST_NAMED]))
    if len(lines) > _MOST_NAMED:
        listed += f" and {len(lines) - _MOST_NAMED:,} more"
    return f"row {listed}" if len(lines) == 1 else f"rows {listed}"


def _icc_and_se(values: Array, z: Array, codes: Integers) -> tuple[float, float] | None:
    """Return the intraclass correlation and its jackknife SE, or None if it is undefined.

    After each arm's mean is subtracted, the correlation is the mean product over all pairs of
    subjects who share a cluster, divided by the variance.
    """
    arms = z.astype(np.int64)
    residuals = values - (np.bincount(arms, values) / np.bincount(arms))[arms]
    sizes, squares = np.bincount(codes), np.bincount(codes, residuals**2)
    cluster_sums = np.array(
        [np.bincount(codes, residuals) ** 2 - squares, sizes * (sizes - 1), squares, sizes]
    )

    def ratio(sums: Array) -> Array:
        return np.asarray(sums[0] / sums[1] / (sums[2] / sums[3]))

    with np.errstate(all="ignore"):
        totals = cluster_sums.sum(axis=1)
        icc, leave_one_out = float(ratio(totals)), ratio(totals[:, None] - cluster_sums)
        error = float(np.sqrt((len(sizes) - 1) * leave_one_out.var()))
    return (icc, error if math.isfinite(error) else math.inf) if math.isfinite(icc) else None
