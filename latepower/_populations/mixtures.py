"""The exact moments of a population with several kinds of cluster, from their definitions."""

from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array

# The uptake of never-takers, compliers and always-takers, under control and under treatment
UPTAKE = np.array([[[0.0, 0.0, 1.0]], [[0.0, 1.0, 1.0]]])


class Spread(NamedTuple):
    """A variable's variance in each arm, and its covariance between two subjects of a cluster."""

    variances: Array
    covariances: Array

    def pooled(self, p_z: float) -> tuple[float, float]:
        """Return the variance and the covariance, each averaged over the arms."""
        arms = np.array([1 - p_z, p_z])
        return float(arms @ self.variances), float(arms @ self.covariances)

    def correlation(self, p_z: float) -> float:
        variance, covariance = self.pooled(p_z)
        return min(covariance / variance, 1.0) if variance > 1e-300 else 0.0


class Mixture(NamedTuple):
    """Several kinds of cluster, each with its own strata and outcomes.

    `shares` has one entry for each kind. `strata` holds the strata's shares, with the axes kind and
    stratum. `means` and `sds` describe the outcome, with the axes arm, kind and stratum.
    """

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
        """The variance and covariance of the IV residual, Y - LATE D."""
        return self._spread(self.means - self.late * UPTAKE, self.sds)

    def scaled_variance(self, p_z: float, other_members: float) -> float:
        """Return the Wald estimator's variance, multiplied by N p_z (1 - p_z) compliance².

        `other_members` is the mean number of other subjects in a subject's cluster.
        """
        # Each arm gets the other arm's share as its weight, since the smaller arm matters more.
        variance, covariance = self.error.pooled(1 - p_z)
        return variance + other_members * covariance

    def _spread(self, values: Array, sds: Array) -> Spread:
        kind_means = (self.strata * values).sum(axis=2)
        centre = (kind_means @ self.shares)[:, None]
        squares = (self.strata * ((values - centre[..., None]) ** 2 + sds**2)).sum(axis=2)
        return Spread(squares @ self.shares, (kind_means - centre) ** 2 @ self.shares)


def cluster_kinds(strata: Array, uptake_icc: float) -> tuple[Array, Array]:
    """Split the subjects into kinds of cluster, so that uptake has this intraclass correlation.

    There is one kind for each stratum that is present, and that stratum is over-represented in it.
    Return the share of each kind, and the shares of the strata within each kind.
    """
    # The weight stays below 1, because a Population must have some compliers.
    weight, present = min(uptake_icc**0.5, 1 - 1e-9), strata > 0
    return strata[present], weight * np.eye(3)[present] + (1 - weight) * strata
