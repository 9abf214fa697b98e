"""Draw simulated trials, by sufficient statistics or subject by subject.

The two methods give the same distribution of estimates.
"""

from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import (
    Estimates,
    Statistics,
    estimate,
    estimate_from_clusters,
    estimate_from_units,
)
from latepower._populations.clustered import ClusteredPopulation
from latepower._populations.population import Population


class Setting(NamedTuple):
    n: int
    p_z: float
    attrition: float
    rng: np.random.Generator
    # The values t at which the Anderson-Rubin test needs the standard error of the arms' difference
    # in Y - t D
    slopes: tuple[float, ...] = ()


def by_cells(population: Population, setting: Setting, reps: int) -> Estimates:
    """Draw the count, mean and sum of squares of each stratum in each arm.

    These statistics have their exact distributions, and the cost does not depend on n.
    """
    cells, (n, p_z, attrition, rng, slopes) = population._cells(), setting
    staying = rng.binomial(n, 1 - attrition, reps) if attrition else n
    chances = np.outer([1 - p_z, p_z], cells.shares)
    counts = np.ascontiguousarray(rng.multinomial(staying, chances.ravel(), size=reps).T)
    counts = counts.reshape(*chances.shape, reps)
    sizes = counts.astype(np.float64)
    occupied = np.maximum(sizes, 1)
    if population.outcome == "binary":
        ones = rng.binomial(counts, cells.means.clip(0, 1)[..., None])
        means = ones / occupied
        squares = ones * (1 - means)
    else:
        sds = cells.sds[..., None]
        # Centring leaves the estimates unchanged and reduces rounding error.
        centres = (cells.means - population.complier_mean)[..., None]
        means = centres + sds * rng.standard_normal(sizes.shape) / np.sqrt(occupied)
        squares = 2 * sds**2 * rng.standard_gamma((occupied - 1) / 2)
    return estimate(Statistics(sizes, means, squares, cells.uptake[..., None]), slopes)


def by_units(population: Population, setting: Setting, reps: int) -> Estimates:
    """Draw every subject."""
    n, p_z, attrition, rng, slopes = setting
    sizes = (max(rng.binomial(n, 1 - attrition), 1) if attrition else n for _ in range(reps))
    replicates = [estimate_from_units(*population.sample(size, p_z, rng), slopes) for size in sizes]
    return Estimates(*map(np.concatenate, zip(*replicates, strict=True)))


def clusters_by_cells(population: ClusteredPopulation, setting: Setting, reps: int) -> Estimates:
    """Draw the count of each stratum and the total outcome in each cluster.

    These statistics have their exact distributions, and the cost does not depend on cluster size.
    """
    cells, (n, p_z, attrition, rng, slopes) = population._cells, setting
    arms = population._arms(n, p_z)[:, None]
    kinds, sizes = population._draw_clusters((len(arms), reps), rng)
    sizes = rng.binomial(sizes, 1 - attrition) if attrition else sizes
    counts = rng.multinomial(sizes, cells.strata[kinds])
    if population.kinds[0].outcome == "binary":
        sums = rng.binomial(counts, cells.means.clip(0, 1)[arms, kinds]).sum(axis=2) * 1.0
    else:
        # Centring leaves the estimates unchanged and reduces rounding error.
        parts = (cells.means - population.kinds[0].complier_mean, cells.sds**2)
        mean, variance = (np.einsum("crs,crs->cr", counts, x[arms, kinds]) for x in parts)
        sums = mean + np.sqrt(variance) * rng.standard_normal(mean.shape)
    uptakes = counts[..., 2] + arms * counts[..., 1]
    return estimate_from_clusters(
        sizes.astype(float), sums, uptakes * 1.0, int((arms == 0).sum()), slopes
    )


def clusters_by_units(population: ClusteredPopulation, setting: Setting, reps: int) -> Estimates:
    """Draw every subject."""
    n, p_z, attrition, rng, slopes = setting
    arms, sums = population._arms(n, p_z), []
    for _ in range(reps):
        y, d, _, cluster = population.sample(n, p_z, rng)
        stays = rng.random(len(y)) >= attrition
        sums.append([np.bincount(cluster, stays * x, len(arms)) for x in (1.0, y, d)])
    sizes, outcomes, uptakes = np.transpose(sums, (1, 2, 0))
    return estimate_from_clusters(sizes, outcomes, uptakes, int((arms == 0).sum()), slopes)
