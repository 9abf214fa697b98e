"""What a pilot says of its clusters."""

import math
from dataclasses import replace

import numpy as np

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._pilot.confidence_set import ReducedForm
from latepower._pilot.grouping import group_arms, is_cluster_assigned, odd_rows
from latepower._pilot.labels import Levels
from latepower._pilot.least_squares import Residuals
from latepower._pilot.result import Pilot
from latepower._tables.cells import Integers
from latepower._tables.columns import Column
from latepower._text import counted, quoted

_MOST_NAMED = 10
# With more clusters a subject than this, the mean size rounds to 1.
_NEARLY_ALL = 1 / 1.00005


def with_clusters(pilot: Pilot, y: Array, d: Array, z: Array, clusters: Levels) -> Pilot:
    codes, sizes = clusters.codes, np.bincount(clusters.codes)
    cluster_assigned = is_cluster_assigned(z, codes)
    # A slip in assignment must not pass for a second cluster of an arm.
    treated = np.bincount(codes, group_arms(z, codes) if cluster_assigned else z)
    if min((treated > 0).sum(), (treated < sizes).sum()) < 2:
        raise InputError(
            f"an arm lies within one cluster of {quoted(clusters.column)}, which gives no variance"
        )
    outcome, uptake = (_correlation(x, z, codes) for x in (y, d))
    residuals = Residuals.about_means(y, d, z)
    return replace(
        pilot,
        clusters=len(sizes),
        cluster_size=float(sizes.mean()),
        cluster_size_cv=float(sizes.std() / sizes.mean()),
        cluster_assigned=cluster_assigned,
        mixed_clusters=len(np.unique(codes[odd_rows(z, codes)])),
        se_cluster=residuals.robust_error(codes),
        anderson_rubin_set=ReducedForm.of_residuals(residuals, codes).confidence_set(),
        icc=outcome and outcome[0],
        icc_se=outcome and outcome[1],
        uptake_icc=uptake and uptake[0],
        uptake_icc_se=uptake and uptake[1],
    )


def notes_on_assignment(clusters: Levels, z: Array, assignment: Column) -> list[str]:
    """Name the clusters that hold both arms, and say if the plans are not for clusters."""
    name, count = quoted(clusters.column), len(clusters.names)
    if count > _NEARLY_ALL * len(z):
        return [
            f"Hardly any two subjects share a value of {name}, so the plans assign "
            "subjects one by one. If groups were assigned, name the groups' column in `cluster`."
        ]
    is_odd = odd_rows(z, clusters.codes)
    mixed = np.unique(clusters.codes[is_odd])
    if not is_cluster_assigned(z, clusters.codes):
        return [
            f"Both arms occur in {len(mixed):,} of the {count:,} clusters of {name}, so the plans "
            "assign subjects one by one, and are far too small for a trial that assigns clusters. "
            f"If the ids restart in each arm, name {quoted(assignment.name)} in `cluster` too; if "
            "in each district or site, name that column."
        ]
    if not len(mixed):
        return []
    listed = [
        f"{quoted(clusters.names[x])} ({_rows(assignment.lines[is_odd & (clusters.codes == x)])})"
        for x in mixed[:_MOST_NAMED]
    ]
    if len(mixed) > _MOST_NAMED:
        listed.append(f"and {len(mixed) - _MOST_NAMED:,} more")
    return [
        f"Both arms occur in {counted(len(mixed), 'cluster')} of {name}, with the odd rows in "
        f"brackets: {', '.join(listed)}. Check their assignment. They were analysed as recorded, "
        "and the plans still assign whole clusters."
    ]


def _rows(lines: Integers) -> str:
    listed = ", ".join(map(str, lines[:_MOST_NAMED]))
    if len(lines) > _MOST_NAMED:
        listed += f" and {len(lines) - _MOST_NAMED:,} more"
    return f"row {listed}" if len(lines) == 1 else f"rows {listed}"


def _correlation(values: Array, z: Array, codes: Integers) -> tuple[float, float] | None:
    """The mean product over pairs within a cluster, over the variance; and its jackknife SE."""
    arms = z.astype(np.int64)
    residuals = values - (np.bincount(arms, values) / np.bincount(arms))[arms]
    sizes, squares = np.bincount(codes), np.bincount(codes, residuals**2)
    parts = np.array(
        [np.bincount(codes, residuals) ** 2 - squares, sizes * (sizes - 1), squares, sizes]
    )

    def ratio(sums: Array) -> Array:
        return np.asarray(sums[0] / sums[1] / (sums[2] / sums[3]))

    with np.errstate(all="ignore"):
        whole = parts.sum(axis=1)
        found, without_each = float(ratio(whole)), ratio(whole[:, None] - parts)
        error = float(np.sqrt((len(sizes) - 1) * without_each.var()))
    return (found, error if math.isfinite(error) else math.inf) if math.isfinite(found) else None
