"""A population of clusters, for trials that assign whole clusters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._numerics.roots import first_crossing_of_floats
from latepower._planning.inputs import number
from latepower._populations.mixtures import UPTAKE, Mixture, cluster_kinds
from latepower._populations.population import Population, Seed, generator, whole_number
from latepower_spec.keywords import POSITIVE

Counts = NDArray[np.int64]
MOST_CLUSTERS = 10**6


class ClusteredSample(NamedTuple):
    """The data of one simulated cluster trial. Each array has one entry for each subject."""

    outcome: Array
    uptake: Counts
    assignment: Counts
    cluster: Counts


@dataclass(frozen=True, kw_only=True)
class ClusteredPopulation:
    """A population of clusters, for simulating trials that assign whole clusters.

    Each cluster is of one of several kinds, and its subjects are drawn independently from the
    :class:`Population` of that kind. The differences between the kinds create the correlation
    within clusters. To start from intraclass correlations instead, use
    :meth:`ClusteredPopulation.of`.

    Parameters
    ----------
    kinds : sequence of Population
        One population for each kind of cluster. Their strata, means and effects may all differ, but
        either all or none must have a binary outcome.
    shares : sequence of float, optional
        The share of clusters of each kind, adding up to 1. By default the shares are equal.
    cluster_size : float
        The mean number of subjects in a cluster. A size that is not whole is rounded up or down at
        random, which keeps the mean.
    cluster_size_cv : float, default 0
        The coefficient of variation of the cluster sizes, before rounding. If it is positive, each
        size is 1 plus a gamma variable, independent of the cluster's kind.

    Raises
    ------
    ValueError
        If `shares` does not match `kinds`, or a value is out of range.

    See Also
    --------
    simulate : Simulate trials in a population.

    Examples
    --------
    Half of these clusters have high compliance, and the other half have low compliance and lower
    outcomes.

    >>> from latepower import ClusteredPopulation, Population
    >>> high = Population(compliance=0.9, late=0.4, never_taker_mean=0, never_taker_sd=1)
    >>> low = Population(
    ...     compliance=0.5, late=0.4, complier_mean=-0.3, never_taker_mean=-0.3, never_taker_sd=1
    ... )
    >>> clusters = ClusteredPopulation(kinds=[high, low], cluster_size=20)
    >>> round(clusters.compliance, 3), round(clusters.icc(), 3), round(clusters.uptake_icc(), 3)
    (0.7, 0.036, 0.19)
    """

    kinds: Sequence[Population]
    shares: Sequence[float] | None = None
    cluster_size: float
    cluster_size_cv: float = 0.0

    def __post_init__(self) -> None:
        kinds = tuple(self.kinds) if isinstance(self.kinds, Sequence) else ()
        if not kinds or not all(isinstance(x, Population) for x in kinds):
            raise InputError("`kinds` must be a sequence of at least one Population")
        if len({x.outcome for x in kinds}) > 1:
            raise InputError("either all `kinds` have a binary outcome or none has")
        raw_shares = [1 / len(kinds)] * len(kinds) if self.shares is None else self.shares
        shares = tuple(number("shares", x, POSITIVE) for x in raw_shares)
        if len(shares) != len(kinds) or not math.isclose(sum(shares), 1):
            raise InputError("`shares` needs one share for each kind, and they must add up to 1")
        sizes = {x: number(x, getattr(self, x)) for x in ("cluster_size", "cluster_size_cv")}
        if self.cluster_size > 1e9 or (self.cluster_size == 1 and self.cluster_size_cv):
            raise InputError("`cluster_size` must be at most 1e9, and above 1 if sizes vary")
        for name, value in (("kinds", kinds), ("shares", shares), *sizes.items()):
            object.__setattr__(self, name, value)

    @classmethod
    def of(
        cls,
        population: Population,
        *,
        cluster_size: float,
        icc: float,
        uptake_icc: float = 1.0,
        cluster_size_cv: float = 0.0,
        p_z: float = 0.5,
    ) -> Self:
        """Group a population's subjects into clusters with the given intraclass correlations.

        The shares, means and variances of the strata stay as they are in `population`.

        Parameters
        ----------
        population : Population
            The subjects of all clusters together.
        cluster_size : float
            The mean number of subjects in a cluster.
        icc : float
            The intraclass correlation of the outcome within arms.
        uptake_icc : float, default 1
            The intraclass correlation of treatment uptake within arms. At 1, all subjects of a
            cluster belong to the same stratum.
        cluster_size_cv : float, default 0
            The coefficient of variation of the cluster sizes.
        p_z : float, default 0.5
            The share of clusters assigned to treatment, at which `icc` is to hold.

        Returns
        -------
        ClusteredPopulation
            A population with these intraclass correlations.

        Raises
        ------
        ValueError
            If `icc` cannot be reached. When uptake is clustered and the strata have different mean
            outcomes, the outcome is clustered too. The message gives the possible range.

        Examples
        --------
        >>> from latepower import ClusteredPopulation, Population
        >>> subjects = Population(compliance=0.6, late=0.3, never_taker_mean=0, never_taker_sd=1)
        >>> clusters = ClusteredPopulation.of(subjects, cluster_size=30, icc=0.05, uptake_icc=0.2)
        >>> round(clusters.icc(), 3), round(clusters.uptake_icc(), 3)
        (0.05, 0.2)
        """
        icc, p_z = number("icc", icc), number("p_z", p_z)
        unclustered = _mixture([population], [1.0])
        shares, strata = cluster_kinds(unclustered.strata[0], number("uptake_icc", uptake_icc))
        binary = population.outcome == "binary"
        # Part of the variance within strata becomes a cluster effect. That effect takes five values
        # that approximate a normal distribution, or two values if the outcome is binary.
        nodes, weights = np.polynomial.hermite_e.hermegauss(2 if binary else 5)
        largest_shifts = (
            np.minimum(unclustered.means, 1 - unclustered.means) if binary else unclustered.sds
        )
        shifts = np.tile(nodes, len(shares))[:, None] * largest_shifts
        shares, strata = (
            np.outer(shares, weights / weights.sum()),
            strata.repeat(len(nodes), axis=0),
        )

        def mixture_with(moved_share: float) -> Mixture:
            means = unclustered.means + math.sqrt(moved_share) * shifts
            means = means.clip(0, 1) if binary else means
            sds = (
                np.sqrt(means * (1 - means))
                if binary
                else unclustered.sds * math.sqrt(1 - moved_share)
            )
            return Mixture(shares.ravel(), strata, means, sds + 0 * means)

        least, most = (mixture_with(moved_share).outcome.correlation(p_z) for moved_share in (0, 1))
        if not least - 1e-9 <= icc <= most + 1e-9:
            raise InputError(
                f"with these strata and this `uptake_icc`, `icc` must be in [{least:.4g}, "
                f"{most:.4g}], because clusters that differ in uptake also differ in their mean "
                "outcomes"
            )
        moved_share = first_crossing_of_floats(
            lambda x: mixture_with(x).outcome.correlation(p_z) - icc, (0.0, 1.0)
        )
        return cls._of_mixture(
            mixture_with(min(moved_share, 1)), binary, cluster_size, cluster_size_cv
        )

    @classmethod
    def _of_mixture(cls, mixture: Mixture, binary: bool, size: float, cv: float) -> Self:
        kinds = [
            Population(
                compliance=min(strata[1], 1),
                always_takers=strata[2],
                late=means[1, 1] - means[0, 1],
                complier_mean=means[0, 1],
                complier_sd=(sds[0, 1], sds[1, 1]),
                never_taker_mean=means[0, 0],
                never_taker_sd=sds[0, 0],
                always_taker_mean=means[1, 2],
                always_taker_sd=sds[1, 2],
                outcome="binary" if binary else "normal",
            )
            for strata, means, sds in zip(
                mixture.strata,
                mixture.means.swapaxes(0, 1),
                mixture.sds.swapaxes(0, 1),
                strict=True,
            )
        ]
        return cls(kinds=kinds, shares=list(mixture.shares), cluster_size=size, cluster_size_cv=cv)

    @cached_property
    def _cells(self) -> Mixture:
        return _mixture(self.kinds, self.shares or ())

    @property
    def compliance(self) -> float:
        """The share of compliers among all subjects."""
        return self._cells.compliance

    @property
    def late(self) -> float:
        """The mean effect of treatment on the compliers of all clusters together."""
        return self._cells.late

    def outcome_sd(self, p_z: float = 0.5) -> float:
        """Return the standard deviation of a subject's outcome within arms.

        Parameters
        ----------
        p_z : float, default 0.5
            The share of clusters assigned to treatment.

        Returns
        -------
        float
            The square root of the mean of the two arms' variances, weighted by the arms' sizes. It
            includes the variation between clusters.
        """
        return math.sqrt(self._cells.outcome.pooled(number("p_z", p_z))[0])

    def icc(self, p_z: float = 0.5) -> float:
        """Return the intraclass correlation of the outcome within arms.

        Parameters
        ----------
        p_z : float, default 0.5
            The share of clusters assigned to treatment.

        Returns
        -------
        float
            The covariance of two subjects of one cluster divided by the variance, each pooled over
            the arms.
        """
        return self._cells.outcome.correlation(number("p_z", p_z))

    def uptake_icc(self, p_z: float = 0.5) -> float:
        """Return the intraclass correlation of treatment uptake within arms.

        Parameters
        ----------
        p_z : float, default 0.5
            The share of clusters assigned to treatment.

        Returns
        -------
        float
            The correlation, pooled over the arms. It is 0 under full compliance, when uptake does
            not vary within an arm.
        """
        return self._cells.uptake.correlation(number("p_z", p_z))

    def variance(self, n: float, p_z: float = 0.5, attrition: float = 0.0) -> float:
        """Return the asymptotic variance of the Wald estimator of the LATE.

        Parameters
        ----------
        n : float
            The number of subjects recruited, in both arms together.
        p_z : float, default 0.5
            The share of clusters assigned to treatment.
        attrition : float, default 0
            The share of subjects who are lost to follow-up, independently and at random.

        Returns
        -------
        float
            The variance, in the outcome's units squared.
        """
        n, p_z, kept = number("n", n), number("p_z", p_z), 1 - number("attrition", attrition)
        other_members = (self.cluster_size * (1 + self.cluster_size_cv**2) - 1) * kept
        scale = n * kept * p_z * (1 - p_z) * self.compliance**2
        return self._cells.scaled_variance(p_z, other_members) / scale

    def sample(self, n: int, p_z: float = 0.5, seed: Seed = None) -> ClusteredSample:
        """Draw the data of one trial that assigns whole clusters.

        Parameters
        ----------
        n : int
            The planned number of subjects. The trial has ``round(n / cluster_size)`` clusters, so
            the actual number may differ.
        p_z : float, default 0.5
            The share of clusters assigned to treatment.
        seed : int or numpy.random.Generator, optional
            The seed of the random numbers. By default every call gives a different result.

        Returns
        -------
        outcome : numpy.ndarray
            Each subject's outcome. The four arrays come as a named tuple.
        uptake : numpy.ndarray
            Each subject's uptake: 1 if the subject took the treatment, and otherwise 0.
        assignment : numpy.ndarray
            Each subject's arm: 1 for treatment and 0 for control.
        cluster : numpy.ndarray
            The index of each subject's cluster, starting at 0.

        Raises
        ------
        ValueError
            If an arm would have fewer than 2 clusters, or the trial more than a million.
        """
        rng, cells = generator(seed), self._cells
        arms = self._arms(whole_number("n", n, 1, 10**9), number("p_z", p_z))
        kinds, sizes = self._draw_clusters(arms.shape, rng)
        cluster = np.repeat(np.arange(len(arms)), sizes)
        arm, kind = arms[cluster], kinds[cluster]
        stratum = (rng.random((len(cluster), 1)) > cells.strata.cumsum(axis=1)[kind, :2]).sum(
            axis=1
        )
        mean, sd = cells.means[arm, kind, stratum], cells.sds[arm, kind, stratum]
        binary = self.kinds[0].outcome == "binary"
        outcome = (rng.random(len(mean)) < mean) * 1.0 if binary else rng.normal(mean, sd)
        return ClusteredSample(outcome, UPTAKE[arm, 0, stratum].astype(np.int64), arm, cluster)

    def _arms(self, n: float, p_z: float) -> Counts:
        """Return the arm of each cluster, with the control clusters first."""
        count = round(n / self.cluster_size)
        treated = round(count * p_z)
        if min(treated, count - treated) < 2 or count > MOST_CLUSTERS:
            raise InputError(
                f"each arm needs 2 clusters or more, and the trial can have at most "
                f"{MOST_CLUSTERS:,}; this one has {treated:,} treated and {count - treated:,} "
                "control clusters"
            )
        return np.repeat([0, 1], [count - treated, treated])

    def _draw_clusters(
        self, shape: tuple[int, ...], rng: np.random.Generator
    ) -> tuple[Counts, Counts]:
        """Draw the kind and the size of each cluster."""
        kinds = np.searchsorted(self._cells.shares.cumsum()[:-1], rng.random(shape))
        sizes, extra = np.full(shape, self.cluster_size), self.cluster_size - 1
        if variance := (self.cluster_size * self.cluster_size_cv) ** 2:
            sizes = 1 + rng.gamma(extra**2 / variance, variance / extra, shape)
        if variance or extra % 1:
            sizes += rng.random(shape)
        return kinds, sizes.astype(np.int64)


def _mixture(kinds: Sequence[Population], shares: Sequence[float]) -> Mixture:
    def by_arm(*pairs: tuple[float | None, float | None]) -> Array:
        return np.array([[value or 0.0 for value in pair] for pair in pairs]).T

    strata = np.array([(kind.never_takers, kind.compliance, kind.always_takers) for kind in kinds])
    means, sds = [], []
    for kind in kinds:
        compliers = (kind.complier_mean, kind.complier_mean + kind.late)
        means.append(by_arm((kind.never_taker_mean,) * 2, compliers, (kind.always_taker_mean,) * 2))
        sds.append(
            by_arm((kind.never_taker_sd,) * 2, kind.complier_sd, (kind.always_taker_sd,) * 2)
        )
    strata /= strata.sum(axis=1, keepdims=True)
    return Mixture(np.array(shares) / sum(shares), strata, np.stack(means, 1), np.stack(sds, 1))
