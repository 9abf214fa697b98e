"""Tests whether the treated share differs between blocks, which confounds the Wald estimate."""

import numpy as np

from latepower._estimation.estimator import Array
from latepower._pilot.grouping import cross_classify, group_arms, group_values
from latepower._pilot.labels import Levels
from latepower._tables.cells import Integers

# Differences that are significant at this level are attributed to the design.
_SIGNIFICANCE_LEVEL = 1e-3
# Blocks also differ if they explain this share of assignment's variance, as 45% and 55% would.
_BETWEEN_BLOCKS = 0.01


def shares_differ(z: Array, factor: Levels, units: Integers, is_block: bool) -> bool:
    """Return True if the proportion assigned to treatment differs between the factor's levels.

    `units` holds each row's unit of assignment, so that an assigned cluster counts once in a level.
    """
    from scipy.special import chdtrc

    codes = factor.codes
    if units.max() + 1 < len(z):
        cells, arms = cross_classify(units, codes), group_arms(z, units).astype(np.int64)
        z, codes = group_values(cells, arms).astype(float), group_values(cells, codes)
    sizes = np.bincount(codes)
    share_explained = ((np.bincount(codes, z - z.mean()) ** 2) / sizes).sum() / (len(z) * z.var())
    is_significant = (
        len(sizes) > 1 and chdtrc(len(sizes) - 1, len(z) * share_explained) < _SIGNIFICANCE_LEVEL
    )
    return bool(is_significant or (is_block and share_explained > _BETWEEN_BLOCKS))
