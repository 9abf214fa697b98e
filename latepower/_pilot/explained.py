"""The share of variance that a follow-up may count on its blocks and covariates to explain.

A pilot's R² includes what its regressors fit by chance. With pairs, that is half of the variance.
"""

from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._tables.cells import Integers

# Blocks are small if they use this share of the assigned units' degrees of freedom.
SMALL_BLOCKS = 0.1
# Small blocks are credited only if their F test is significant at this level.
_LEVEL = 0.05
_ROUNDING = 1e-12


class Scatter(NamedTuple):
    """A fit's residual sums of squares, and their degrees of freedom.

    They are split into a part between the units that were assigned and a part within them. A
    regressor that is constant in a cluster fits a whole cluster's noise, not one subject's.
    """

    between: float
    between_df: int
    within: float
    within_df: int

    @classmethod
    def of(
        cls, values: Array, z: Array, units: Integers, unit_level: int, subject_level: int
    ) -> "Scatter":
        """`values` and `z` are residuals on this many regressors of each level."""
        residuals = values - z * (z @ values / (z @ z))
        sizes = np.bincount(units)
        between = float(np.sum(np.bincount(units, residuals) ** 2 / sizes))
        within = max(float(residuals @ residuals) - between, 0.0)
        within_df = len(values) - len(sizes) - subject_level
        return cls(between, len(sizes) - 2 - unit_level, within, within_df)


def adjusted_r2(fit: Scatter, no_fit: Scatter) -> float:
    """Return the R² after each sum of squares is divided by its degrees of freedom."""
    total = no_fit.between + no_fit.within
    if fit.between_df < 1 or not total:
        return 0.0
    unexplained = fit.between * no_fit.between_df / fit.between_df
    if no_fit.within_df:
        unexplained += fit.within * no_fit.within_df / max(fit.within_df, 1)
    share = 1 - unexplained / total
    return share if share > _ROUNDING else 0.0


def blocks_explain(with_blocks: Scatter, without: Scatter) -> bool:
    """Return True if the blocks fit better than chance would."""
    from scipy.special import fdtrc

    used = without.between_df - with_blocks.between_df
    if with_blocks.between_df < 1 or not with_blocks.between:
        return False
    gain = max(without.between - with_blocks.between, 0) / used
    f_ratio = gain / (with_blocks.between / with_blocks.between_df)
    return bool(fdtrc(used, with_blocks.between_df, f_ratio) < _LEVEL)
