"""The Wald and ITT estimates with robust standard errors, from cells, subjects or clusters."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Statistics(NamedTuple):
    """A sample's sufficient statistics. The axes are arm, cell within the arm, and replicate."""

    counts: Array
    means: Array
    # The sum of squares about the cell's mean
    squares: Array
    uptake: Array


class Estimates(NamedTuple):
    """The estimates for each replicate of a trial.

    Where `empty_arm` is True, no estimate is meaningful. Where `no_first_stage` is True, `late` and
    `late_se` are not.
    """

    late: Array
    late_se: Array
    itt: Array
    itt_se: Array
    first_stage: Array
    empty_arm: NDArray[np.bool_]
    no_first_stage: NDArray[np.bool_]
    # The standard error of the difference between the arms in Y - t D, by replicate and slope t
    errors_at: Array


def estimate(cells: Statistics, slopes: Sequence[float] = (), corrected: bool = False) -> Estimates:
    """Return the estimates, with robust standard errors, from each cell's sufficient statistics.

    If `corrected` is True, each arm's variance has the divisor n - 1 instead of n.
    """
    sizes = cells.counts.sum(axis=1)
    empty_arm = (sizes == 0).any(axis=0)
    sizes = np.maximum(sizes, 1)
    outcome = _weighted_sum(cells.counts, cells.means) / sizes
    uptake = (cells.counts * cells.uptake).sum(axis=1) / sizes
    itt, first_stage = outcome[1] - outcome[0], uptake[1] - uptake[0]
    no_first_stage = (first_stage == 0) & ~empty_arm
    divisor = np.where(first_stage == 0, 1, first_stage)
    late = itt / divisor
    within_cells = cells.squares.sum(axis=1)
    divisors = sizes * (np.maximum(sizes - 1, 1) if corrected else sizes)

    def standard_error(deviations: Array) -> Array:
        variances = (within_cells + _weighted_sum(cells.counts, deviations * deviations)) / divisors
        return np.asarray(np.sqrt(variances[0] + variances[1]))

    deviations = cells.means - outcome[:, None]
    itt_se = standard_error(deviations)
    uptake_deviations = cells.uptake - uptake[:, None]
    errors_at = _by_slope(lambda t: standard_error(deviations - t * uptake_deviations), slopes, itt)
    deviations -= late * uptake_deviations
    late_se = standard_error(deviations) / np.abs(divisor)
    return Estimates(late, late_se, itt, itt_se, first_stage, empty_arm, no_first_stage, errors_at)


def _by_slope(error: Callable[[float], Array], slopes: Sequence[float], like: Array) -> Array:
    return np.array([error(slope) for slope in slopes]).reshape(len(slopes), len(like)).T


def estimate_from_units(
    outcome: Array,
    uptake: Array | NDArray[np.int64],
    assignment: Array | NDArray[np.int64],
    slopes: Sequence[float] = (),
) -> Estimates:
    """Return the estimates for one sample of subjects, directly from the definitions.

    Uptake may be binary or a dose.
    """
    z, d, y = (x - x.mean() for x in (assignment, uptake, outcome))
    if not z.any():
        return Estimates(
            *np.zeros((5, 1)), np.array([True]), np.array([False]), np.zeros((1, len(slopes)))
        )  # type: ignore[call-arg]
    itt = z @ y / (z @ z)
    first_stage = uptake[assignment == 1].mean() - uptake[assignment == 0].mean()
    slope = (z @ d) if first_stage else 1.0
    late = z @ y / slope
    late_se = np.linalg.norm(z * (y - late * d)) / abs(slope)
    itt_se = np.linalg.norm(z * (y - itt * z)) / (z @ z)
    residuals = (y - itt * z - t * (d - first_stage * z) for t in slopes)
    errors_at = [np.linalg.norm(z * residual) / (z @ z) for residual in residuals]
    values = (late, late_se, itt, itt_se, first_stage, False, first_stage == 0, errors_at)
    return Estimates(*(np.array([value]) for value in values))


def _weighted_sum(counts: Array, values: Array) -> Array:
    return np.asarray(np.einsum("acr,acr->ar", counts, values))


def estimate_from_clusters(
    sizes: Array, outcomes: Array, uptakes: Array, control: int, slopes: Sequence[float] = ()
) -> Estimates:
    """Return the estimates, with cluster-robust standard errors, from each cluster's totals.

    The arrays have the shape (clusters, replicates), and the first `control` clusters form the
    control arm. The variance of an arm with J clusters is multiplied by J / (J - 1).
    """
    arms = (slice(control), slice(control, None))
    counts = np.array([sizes[arm].sum(axis=0) for arm in arms])
    empty_arm, counts = (counts == 0).any(axis=0), np.maximum(counts, 1)
    y, d = (np.array([x[arm].sum(axis=0) for arm in arms]) / counts for x in (outcomes, uptakes))
    itt, first_stage = y[1] - y[0], d[1] - d[0]
    divisor = np.where(first_stage == 0, 1, first_stage)

    def standard_error(slope: Array | float) -> Array:
        total = np.zeros_like(itt)
        for arm, level, count in zip(arms, y - slope * d, counts, strict=True):
            sums = outcomes[arm] - slope * uptakes[arm] - level * sizes[arm]
            total += np.einsum("cr,cr->r", sums, sums) / count**2 * len(sums) / (len(sums) - 1)
        return np.asarray(np.sqrt(total))

    errors = standard_error(itt / divisor) / np.abs(divisor), standard_error(0 * itt)
    failures = empty_arm, (first_stage == 0) & ~empty_arm
    errors_at = _by_slope(standard_error, slopes, itt)
    return Estimates(itt / divisor, errors[0], itt, errors[1], first_stage, *failures, errors_at)
