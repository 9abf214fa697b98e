"""The exact moments of a mixture of kinds of cluster, straight from their definitions."""

from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array

# By arm, for never-takers, compliers and always-takers
UPTAKE = np.array([[[0.0, 0.0, 1.0]], [[0.0, 1.0, 1.0]]])


class Spread(NamedTuple):
    """In each arm: a variable's variance, and its covariance between two cluster mates."""

    own: Array
    pairs: Array

    def pooled(self, p_z: float) -> tuple[float, float]:
        arms = np.array([1 - p_z, p_z])
        return float(arms @ self.own), float(arms @ self.pairs)

    def correlation(self, p_z: float) -> float:
        own, pairs = self.pooled(p_z)
        return min(pairs / own, 1.0) if own > 1e-300 else 0.0


class Mixture(NamedTuple):
    """`strata` has the axes kind and stratum. `means` and `sds` have the arm before those."""

    shares: Array
    strata: Array
    means: Array
    sds: Array

    @property
    def compliance(self) -> float:
        return float(self.shares @ self.strata[:, 1])

    @property
    def late(self) -> float:
        effects = self.means[1, :, 1] - self.means[0, :, 1]
        return float(self.shares @ (self.strata[:, 1] * effects)) / self.compliance

    @property
    def outcome(self) -> Spread:
        return self._spread(self.means, self.sds)

    @property
    def uptake(self) -> Spread:
        return self._spread(UPTAKE, 0 * UPTAKE)

    @property
    def error(self) -> Spread:
        return self._spread(self.means - self.late * UPTAKE, self.sds)

    def factor(self, p_z: float, mates: float) -> float:
        """N p q π² V, for subjects with this many cluster mates."""
        own, pairs = self.error.pooled(1 - p_z)
        return own + mates * pairs

    def _spread(self, values: Array, sds: Array) -> Spread:
        of_kinds = (self.strata * values).sum(axis=2)
        centre = (of_kinds @ self.shares)[:, None]
        squares = (self.strata * ((values - centre[..., None]) ** 2 + sds**2)).sum(axis=2)
        return Spread(squares @ self.shares, (of_kinds - centre) ** 2 @ self.shares)


def leaning(strata: Array, uptake_icc: float) -> tuple[Array, Array]:
    """The shares of kinds, and their strata. Each kind leans to one stratum that is present."""
    # Every kind keeps some compliers.
    pull, present = min(uptake_icc**0.5, 1 - 1e-9), strata > 0
    return strata[present], pull * np.eye(3)[present] + (1 - pull) * strata
