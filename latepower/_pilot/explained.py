"""Estimates the share of variance that blocks and covariates will explain in a follow-up.

A pilot's R² includes what its regressors fit by chance. With matched pairs, that is half of the
variance.
"""

from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._tables.cells import Integers

# Blocks count as small if they use more than this share of the assigned units' degrees of freedom.
SMALL_BLOCKS = 0.1
# Small blocks contribute to the planned R² only if their F test is significant at this level.
_LEVEL = 0.05
_ROUNDING = 1e-12


class SumsOfSquares(NamedTuple):
    """A regression's residual sums of squares, with their degrees of freedom.

    The sums are split into parts between and within the units of assignment, because a regressor
    that is constant within clusters costs a degree of freedom among the clusters, not among the
    subjects.
    """

    between: float
    between_df: int
    within: float
    within_df: int

    @classmethod
    def of(
        cls, values: Array, z: Array, units: Integers, unit_level: int, subject_level: int
    ) -> "SumsOfSquares":
        """Return the sums of squares of `values` after regressing them on `z`.

        Both are already residuals from a fit with `unit_level` regressors that are constant within
        units and `subject_level` regressors that are not.
        """
        residuals = values - z * (z @ values / (z @ z))
        sizes = np.bincount(units)
        between = float(np.sum(np.bincount(units, residuals) ** 2 / sizes))
        within = max(float(residuals @ residuals) - between, 0.0)
        within_df = len(values) - len(sizes) - subject_level
        return cls(between, len(sizes) - 2 - unit_level, within, within_df)


def adjusted_r2(fit: SumsOfSquares, no_fit: SumsOfSquares) -> float:
    """Return the R² after each sum of squares is divided by its degrees of freedom."""
    total = no_fit.between + no_fit.within
    if fit.between_df < 1 or not total:
        return 0.0
    unexplained = fit.between * no_fit.between_df / fit.between_df
    if no_fit.within_df:
        unexplained += fit.within * no_fit.within_df / max(fit.within_df, 1)
    share = 1 - unexplained / total
    return share if share > _ROUNDING else 0.0


def blocks_are_significant(with_blocks: SumsOfSquares, without: SumsOfSquares) -> bool:
    """Return True if an F test finds that the blocks explain more than chance would."""
    from scipy.special import fdtrc

    blocks_df = without.between_df - with_blocks.between_df
    if with_blocks.between_df < 1 or not with_blocks.between:
        return False
    blocks_mean_square = max(without.between - with_blocks.between, 0) / blocks_df
    f_ratio = blocks_mean_square / (with_blocks.between / with_blocks.between_df)
    return bool(fdtrc(blocks_df, with_blocks.between_df, f_ratio) < _LEVEL)
