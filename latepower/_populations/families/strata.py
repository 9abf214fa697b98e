"""The shares of the strata, which every family of populations uses to determine uptake."""

import math
from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._planning import bounds
from latepower._planning.study import Study
from latepower._populations.cells import CellPopulation
from latepower._populations.mixtures import cluster_kinds

# There are six cells: never-takers, compliers and always-takers, and then the same three for
# subjects whose stratum the covariates predict perfectly.
IS_COMPLIER = np.array([0.0, 1.0, 0.0] * 2)
NEGLIGIBLE = 1e-12


def weighted_sum(weights: Array, values: Array) -> float:
    """Return `weights @ values`, rounded in the same way on every processor.

    The last digit of a share can decide a multinomial draw, and so change a seeded simulation.
    """
    return math.fsum(weights * values)


class Member(NamedTuple):
    """One population of a family, with the words that describe it in a report."""

    description: str
    population: CellPopulation


class Strata(NamedTuple):
    """The shares of never-takers, compliers and always-takers, and the moments of uptake."""

    shares: Array
    p_z: float
    # The share of subjects whose stratum the covariates predict perfectly
    revealed: float = 0.0

    @property
    def mean_uptakes(self) -> Array:
        """Each cell's adjusted uptake, averaged over both arms and centred on the overall mean."""
        uptakes = np.array([0.0, self.p_z, 1.0])
        return np.concatenate([uptakes - weighted_sum(self.shares, uptakes), np.zeros(3)])

    @property
    def between(self) -> float:
        """The variance of uptake between the strata, before any adjustment."""
        return weighted_sum(self.shares, self.mean_uptakes[:3] ** 2)

    @property
    def within(self) -> float:
        """The part of uptake's variance within arms that `between` does not account for."""
        return self.complier_variance * self.p_z * (1 - self.p_z)

    @property
    def complier_variance(self) -> float:
        """The variance of the indicator of being a complier."""
        return float(self.shares[1] * (1 - self.shares[1]))

    @property
    def assigned_uptake(self) -> Array:
        """What assignment adds to each cell's mean uptake, with the axes arm, kind and cell."""
        return np.outer([-self.p_z, 1 - self.p_z], IS_COMPLIER)[:, None]

    @property
    def uptake(self) -> Array:
        return self.mean_uptakes + self.assigned_uptake

    def in_clusters(self, uptake_icc: float) -> tuple[Array, Array]:
        """Return the shares of the kinds of cluster, and each kind's shares of the cells."""
        kinds, strata = np.ones(1), self.shares[None]
        if uptake_icc > NEGLIGIBLE:
            kinds, strata = cluster_kinds(self.shares, uptake_icc)
        return kinds, np.hstack([(1 - self.revealed) * strata, self.revealed * strata])

    @property
    def description(self) -> str:
        never, _, always = self.shares
        if never and always:
            return "noncompliance in both arms"
        if never or always:
            return f"noncompliance only in the {'treated' if never else 'control'} arm"
        return "full compliance"


def possible_strata(study: Study) -> list[Strata]:
    """Return the strata to simulate, leaving out any that cannot have the design's `r2_dw`.

    The first has the share of always-takers at which uptake varies most. The others have the fewest
    and the most always-takers that the design allows.
    """
    design, p_z = study.design, float(study.p_z)
    fewest, most = map(float, bounds.always_taker_range(study, design.compliance))
    most_variable = min(max(0.5 - design.compliance * p_z, fewest), most)
    candidates = []
    for always_takers in dict.fromkeys(round(share, 12) for share in (most_variable, fewest, most)):
        shares = np.array([1 - design.compliance - always_takers, design.compliance, always_takers])
        strata = Strata(np.where(shares > NEGLIGIBLE, shares, 0.0), p_z)
        explained = design.r2_dw * (strata.between + strata.within)
        if explained <= strata.between * (1 + NEGLIGIBLE):
            revealed = min(explained / strata.between, 1.0) if explained else 0.0
            candidates.append(strata._replace(revealed=revealed))
    return candidates


def allowed_between_clusters(study: Study) -> float:
    """Return the share of the outcome's variance that lies between clusters after adjustment."""
    design = study.design
    return min((design.icc or 0.0) * (1 - design.r2_between), 1 - design.r2_yw)


def meets_variance_ratio(study: Study, variances: Array) -> bool:
    """Return True if the smaller arm's variance is at most `variance_ratio` times the other's."""
    smaller_arm = int(study.p_z < 0.5)
    allowed = variances[1 - smaller_arm] + NEGLIGIBLE
    return bool(variances[smaller_arm] / study.design.variance_ratio <= allowed)
