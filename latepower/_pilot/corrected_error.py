"""The adjusted estimate's standard error, corrected for what the blocks and covariates absorb.

A block's own mean takes up part of each residual: half of its variance, in a pair. So the usual
robust error is too small, by a factor of √2 with pairs. Two corrections are made here, and the
larger error is reported:

- Each unit's squared score is divided by one minus its leverage (Bell and McCaffrey's CR2).
- A block that has a single unit in one arm cannot show that arm's variance, so it is taken as one
  unit. With pairs, this gives the standard error of the pair differences.

The units are the clusters, or else the subjects.
"""

import math
from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._pilot.grouping import between_only, crossed, group_arms, of_each
from latepower._pilot.least_squares import Residuals
from latepower._tables.cells import Integers, Mask


class Corrected(NamedTuple):
    se: float
    degrees_of_freedom: int


def corrected_error(
    residuals: Residuals, z: Array, blocks: Integers, units: Integers, other_regressors: int
) -> Corrected | None:
    """Return the error, or None if the regressors leave no degree of freedom to estimate it.

    `other_regressors` counts those that cost the units a degree of freedom, apart from the blocks.
    """
    unit_count = int(units.max()) + 1
    units_lie_in_blocks = between_only(blocks, units)
    absorbed = int(blocks.max()) + 1 if units_lie_in_blocks else 1
    spare = unit_count - absorbed - 1
    if spare - other_regressors < 1:
        return None
    variance = _leveraged_variance(residuals, blocks, units)
    if units_lie_in_blocks and (is_small := _has_a_lone_unit(z, blocks, units)).sum() > 1:
        pooled = crossed(blocks, np.where(is_small[blocks], 0, units + 1))
        variance = max(variance, _leveraged_variance(residuals, blocks, pooled))
        degrees_of_freedom = min(spare - other_regressors, int(pooled.max()))
    else:
        degrees_of_freedom = spare - other_regressors
    return Corrected(math.sqrt(variance * spare / (spare - other_regressors)), degrees_of_freedom)


def _has_a_lone_unit(z: Array, blocks: Integers, units: Integers) -> Mask:
    """Return for each block whether one of its arms is a single unit."""
    unit_blocks, unit_arms = (
        of_each(units, blocks),
        of_each(units, group_arms(z, units).astype(int)),
    )
    treated = np.bincount(unit_blocks, unit_arms)
    return np.asarray(np.minimum(treated, np.bincount(unit_blocks) - treated) == 1)


def _leveraged_variance(residuals: Residuals, blocks: Integers, units: Integers) -> float:
    """Return the sum of the squared scores, each over the share of its variance that it keeps."""
    z = residuals.z
    cells = units if between_only(blocks, units) else crossed(units, blocks)
    block_sizes = np.bincount(blocks)[of_each(cells, blocks)]
    taken_by_blocks = np.bincount(of_each(cells, units), np.bincount(cells, z) ** 2 / block_sizes)
    weights = np.bincount(units, z**2)
    # A unit in a block with one arm has no weight in the estimate.
    counts = weights > 1e-12 * weights.max()
    leverages = taken_by_blocks[counts] / weights[counts] + weights[counts] / weights.sum()
    return float(np.sum(residuals.scores(units)[counts] ** 2 / np.maximum(1 - leverages, 1e-12)))
