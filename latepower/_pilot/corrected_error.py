"""The small-sample correction to the standard error of the adjusted estimate.

Subtracting a block's mean removes part of each residual's variance: half of it, in a matched pair.
The usual robust standard error is therefore too small, by a factor of √2 with pairs. Two corrected
standard errors are computed, and the larger is reported:

- Each unit's squared score is divided by one minus its leverage (Bell and McCaffrey's CR2).
- A block with a single unit in one arm gives no estimate of that arm's variance, so the whole block
  is treated as one unit. With pairs, this gives the standard error of the pair differences.

The units are the clusters if there are any, and otherwise the subjects.
"""

import math
from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._pilot.grouping import cross_classify, group_arms, group_values, is_constant_within
from latepower._pilot.least_squares import Residuals
from latepower._tables.cells import Integers, Mask


class Corrected(NamedTuple):
    se: float
    degrees_of_freedom: int


def corrected_error(
    residuals: Residuals, z: Array, blocks: Integers, units: Integers, other_regressors: int
) -> Corrected | None:
    """Return the corrected standard error, or None if no degrees of freedom are left for it.

    `other_regressors` counts the regressors, apart from the blocks, that are constant within units.
    """
    unit_count = int(units.max()) + 1
    units_lie_in_blocks = is_constant_within(blocks, units)
    absorbed = int(blocks.max()) + 1 if units_lie_in_blocks else 1
    residual_df = unit_count - absorbed - 1
    if residual_df - other_regressors < 1:
        return None
    variance = _leverage_corrected_variance(residuals, blocks, units)
    if units_lie_in_blocks and (is_small := _has_single_unit_arm(z, blocks, units)).sum() > 1:
        pooled = cross_classify(blocks, np.where(is_small[blocks], 0, units + 1))
        variance = max(variance, _leverage_corrected_variance(residuals, blocks, pooled))
        degrees_of_freedom = min(residual_df - other_regressors, int(pooled.max()))
    else:
        degrees_of_freedom = residual_df - other_regressors
    return Corrected(
        math.sqrt(variance * residual_df / (residual_df - other_regressors)), degrees_of_freedom
    )


def _has_single_unit_arm(z: Array, blocks: Integers, units: Integers) -> Mask:
    """Return for each block whether one of its arms is a single unit."""
    unit_blocks, unit_arms = (
        group_values(units, blocks),
        group_values(units, group_arms(z, units).astype(int)),
    )
    treated = np.bincount(unit_blocks, unit_arms)
    return np.asarray(np.minimum(treated, np.bincount(unit_blocks) - treated) == 1)


def _leverage_corrected_variance(residuals: Residuals, blocks: Integers, units: Integers) -> float:
    """Return the sum of the units' squared scores, each divided by one minus its leverage."""
    z = residuals.z
    cells = units if is_constant_within(blocks, units) else cross_classify(units, blocks)
    block_sizes = np.bincount(blocks)[group_values(cells, blocks)]
    absorbed_by_blocks = np.bincount(
        group_values(cells, units), np.bincount(cells, z) ** 2 / block_sizes
    )
    weights = np.bincount(units, z**2)
    # A unit in a block with one arm has no weight in the estimate.
    has_weight = weights > 1e-12 * weights.max()
    leverages = (
        absorbed_by_blocks[has_weight] / weights[has_weight] + weights[has_weight] / weights.sum()
    )
    return float(
        np.sum(residuals.scores(units)[has_weight] ** 2 / np.maximum(1 - leverages, 1e-12))
    )
