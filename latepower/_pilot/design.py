"""Whether the treated share differs between blocks, which confounds the plain estimate."""

import numpy as np

from latepower._estimation.estimator import Array
from latepower._pilot.grouping import crossed, group_arms, of_each
from latepower._pilot.labels import Levels
from latepower._tables.cells import Integers

# What chance alone would give less often than this is taken for design.
_CHANCE = 1e-3
# Blocks differ if they hold this share of the variance of assignment: about 45% against 55%.
_BETWEEN_BLOCKS = 0.01


def shares_differ(z: Array, factor: Levels, units: Integers, is_block: bool) -> bool:
    """Whether the treated share differs between its levels, among the units that were assigned."""
    from scipy.special import chdtrc

    codes = factor.codes
    if units.max() + 1 < len(z):
        cells, arms = crossed(units, codes), group_arms(z, units).astype(np.int64)
        z, codes = of_each(cells, arms).astype(float), of_each(cells, codes)
    sizes = np.bincount(codes)
    between = ((np.bincount(codes, z - z.mean()) ** 2) / sizes).sum() / (len(z) * z.var())
    beyond_chance = len(sizes) > 1 and chdtrc(len(sizes) - 1, len(z) * between) < _CHANCE
    return bool(beyond_chance or (is_block and between > _BETWEEN_BLOCKS))
