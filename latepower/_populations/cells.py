"""A population as a table of cells, which can hold skewed, binary or covariate-adjusted values."""

from typing import NamedTuple, Self

import numpy as np

from latepower._estimation.estimator import Array
from latepower._populations.mixtures import Spread
from latepower._populations.population import Population

# A mixture of two normal distributions with mean 0, variance 1 and skewness 2
_SKEWED_SHARES = np.array([0.85, 0.15])
_SKEWED_MEANS = np.array([-0.3, 1.7])
_SKEWED_SDS = np.sqrt([0.238, 1.918])


class CellPopulation(NamedTuple):
    """Each cluster is of one kind, and each of its subjects falls in one cell.

    Every array but `kind_shares` has the axes arm, kind and cell. A subject's outcome is the
    cell's mean, plus a normal term of the subject's own, plus one that the whole cluster shares.
    Independent subjects have a single kind and no shared term.
    """

    kind_shares: Array
    shares: Array
    uptake: Array
    means: Array
    own_sds: Array
    shared_sds: Array

    @classmethod
    def of(cls, kind_shares: Array, *tables: Array | float) -> Self:
        """Build a population from tables in the order of the fields, without its empty cells."""
        shares, *others = np.broadcast_arrays(*tables)
        is_occupied = shares.any(axis=(0, 1))
        return cls(kind_shares, *(table[..., is_occupied] for table in (shares, *others)))

    @classmethod
    def of_strata(cls, population: Population) -> Self:
        """Return independent subjects with the strata of a population with normal outcomes."""
        cells = population._cells()
        tables = (table[:, None] for table in (cells.uptake, cells.means, cells.sds))
        return cls.of(np.ones(1), cells.shares, *tables, 0.0)

    def arm_means(self, values: Array) -> Array:
        """Return each arm's mean of a variable that has one value in each cell."""
        return np.asarray((self.shares * values).sum(axis=2) @ self.kind_shares)

    @property
    def compliance(self) -> float:
        control, treated = self.arm_means(self.uptake)
        return float(treated - control)

    @property
    def late(self) -> float:
        control, treated = self.arm_means(self.means)
        return float(treated - control) / self.compliance

    def spread(self, slope: float = 0.0) -> Spread:
        """Return each arm's variance of Y - slope D, and its covariance within a cluster."""
        values = self.means - slope * self.uptake
        deviations = values - self.arm_means(values)[:, None, None]
        variances = self.arm_means(deviations**2 + self.own_sds**2 + self.shared_sds**2)
        kind_means, shared_sds = (
            (self.shares * x).sum(axis=2) for x in (deviations, self.shared_sds)
        )
        return Spread(variances, (kind_means**2 + shared_sds**2) @ self.kind_shares)

    def skewed(self, sign: float) -> Self:
        """Return a copy whose normal terms have a skewness of 2 * `sign`, and the same variance."""
        components = list(zip(_SKEWED_SHARES, sign * _SKEWED_MEANS, _SKEWED_SDS, strict=True))
        by_cell = [
            self._replace(
                shares=share * self.shares,
                means=self.means + mean * self.own_sds,
                own_sds=sd * self.own_sds,
            )
            for share, mean, sd in components
        ]
        whole = self._joined(self.kind_shares, by_cell, axis=2)
        if not whole.shared_sds.any():
            return whole
        by_kind = [
            whole._replace(
                means=whole.means + mean * whole.shared_sds, shared_sds=sd * whole.shared_sds
            )
            for _, mean, sd in components
        ]
        return self._joined(np.outer(_SKEWED_SHARES, self.kind_shares).ravel(), by_kind, axis=1)

    @classmethod
    def _joined(cls, kind_shares: Array, parts: list[Self], axis: int) -> Self:
        tables = zip(*(part[1:] for part in parts), strict=True)
        return cls(kind_shares, *(np.concatenate(table, axis=axis) for table in tables))
