"""What a pilot says of its clusters."""

import math
from dataclasses import replace

import numpy as np

from latepower._errors import InputError
from latepower._pilot.labels import Levels
from latepower._pilot.result import Pilot
from latepower._simulation.estimator import Array
from latepower._tables.cells import Integers
from latepower._text import quoted


def with_clusters(pilot: Pilot, y: Array, d: Array, z: Array, clusters: Levels) -> Pilot:
    codes, sizes = clusters.codes, np.bincount(clusters.codes)
    treated = np.bincount(codes, z)
    if min((treated > 0).sum(), (treated < sizes).sum()) < 2:
        raise InputError(
            f"an arm lies within one cluster of {quoted(clusters.column)}, which gives no variance"
        )
    outcome, uptake = (_correlation(x, z, codes) for x in (y, d))
    return replace(
        pilot,
        clusters=len(sizes),
        cluster_size=float(sizes.mean()),
        cluster_size_cv=float(sizes.std() / sizes.mean()),
        cluster_assigned=is_assigned_whole(z, codes),
        se_cluster=robust_error(y - y.mean(), d - d.mean(), z - z.mean(), codes),
        icc=outcome and outcome[0],
        icc_se=outcome and outcome[1],
        uptake_icc=uptake and uptake[0],
        uptake_icc_se=uptake and uptake[1],
    )


def is_assigned_whole(z: Array, codes: Integers) -> bool:
    treated = np.bincount(codes, z)
    return bool(((treated == 0) | (treated == np.bincount(codes))).all())


def robust_error(y: Array, d: Array, z: Array, codes: Integers) -> float:
    """From residuals on the covariates, with no small-sample correction."""
    scores = np.bincount(codes, z * (y - z @ y / (z @ d) * d))
    return float(np.linalg.norm(scores) / abs(z @ d))


def _correlation(values: Array, z: Array, codes: Integers) -> tuple[float, float] | None:
    """The mean product over pairs of cluster mates, over the variance; and its jackknife SE."""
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


def between_only(values: Array | Integers, codes: Integers) -> bool:
    """Whether no cluster has two of the values."""
    one_each = np.zeros(codes.max() + 1, values.dtype)
    one_each[codes] = values
    return bool((one_each[codes] == values).all())
