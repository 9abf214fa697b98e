"""Two ways of drawing replicates of a trial, which agree in distribution."""

import numpy as np

from latepower._simulation.estimator import Estimates, Statistics, estimate, estimate_from_units
from latepower._simulation.population import Population


def by_cells(
    population: Population, n: int, p_z: float, reps: int, rng: np.random.Generator
) -> Estimates:
    """Draw each cell's count, mean and sum of squares. That is exact, and free of n."""
    cells = population._cells()
    chances = np.outer([1 - p_z, p_z], cells.shares)
    counts = np.ascontiguousarray(rng.multinomial(n, chances.ravel(), size=reps).T)
    counts = counts.reshape(*chances.shape, reps)
    sizes = counts.astype(np.float64)
    occupied = np.maximum(sizes, 1)
    if population.outcome == "binary":
        ones = rng.binomial(counts, cells.means.clip(0, 1)[..., None])
        means = ones / occupied
        squares = ones * (1 - means)
    else:
        sds = cells.sds[..., None]
        # The estimates do not depend on the outcome's origin, and rounding does.
        centres = (cells.means - population.complier_mean)[..., None]
        means = centres + sds * rng.standard_normal(sizes.shape) / np.sqrt(occupied)
        squares = 2 * sds**2 * rng.standard_gamma((occupied - 1) / 2)
    return estimate(Statistics(sizes, means, squares, cells.uptake[..., None]))


def by_units(
    population: Population, n: int, p_z: float, reps: int, rng: np.random.Generator
) -> Estimates:
    """Draw every subject."""
    replicates = [estimate_from_units(*population.sample(n, p_z, rng)) for _ in range(reps)]
    return Estimates(*map(np.concatenate, zip(*replicates, strict=True)))
