"""A population of clusters."""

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
from latepower._populations.mixtures import UPTAKE, Mixture, leaning
from latepower._populations.population import Population, Seed, generator, whole_number
from latepower_spec.keywords import POSITIVE

Counts = NDArray[np.int64]
MOST_CLUSTERS = 10**6


class ClusteredSample(NamedTuple):
    outcome: Array
    uptake: Counts
    assignment: Counts
    cluster: Counts


@dataclass(frozen=True, kw_only=True)
class ClusteredPopulation:
    """Clusters that are assigned whole. Each is of one kind, whose subjects it draws independently.

    :param kinds: a population for each kind of cluster. Strata, means and effects may all differ.
    :param shares: how common each kind is; by default they are equally so.
    :param cluster_size: the mean. Sizes are gamma above 1, rounded at random, whatever the kind.
    :param cluster_size_cv: their standard deviation over their mean, before rounding.
    """

    kinds: Sequence[Population]
    shares: Sequence[float] | None = None
    cluster_size: float
    cluster_size_cv: float = 0.0

    def __post_init__(self) -> None:
        kinds = tuple(self.kinds) if isinstance(self.kinds, Sequence) else ()
        if not kinds or not all(isinstance(x, Population) for x in kinds):
            raise InputError("`kinds` must be one Population or more")
        if len({x.outcome for x in kinds}) > 1:
            raise InputError("either all `kinds` have a binary outcome or none has")
        given = [1 / len(kinds)] * len(kinds) if self.shares is None else self.shares
        shares = tuple(number("shares", x, POSITIVE) for x in given)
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
        """Clusters of this population's subjects, with these intraclass correlations at `p_z`."""
        icc, p_z, own = number("icc", icc), number("p_z", p_z), _mixture([population], [1.0])
        shares, strata = leaning(own.strata[0], number("uptake_icc", uptake_icc))
        binary = population.outcome == "binary"
        # A part of each subject's spread becomes its cluster's: two points, or five like a normal.
        nodes, weights = np.polynomial.hermite_e.hermegauss(2 if binary else 5)
        room = np.minimum(own.means, 1 - own.means) if binary else own.sds
        shifts = np.tile(nodes, len(shares))[:, None] * room
        shares, strata = (
            np.outer(shares, weights / weights.sum()),
            strata.repeat(len(nodes), axis=0),
        )

        def at(part: float) -> Mixture:
            means = own.means + math.sqrt(part) * shifts
            means = means.clip(0, 1) if binary else means
            sds = np.sqrt(means * (1 - means)) if binary else own.sds * math.sqrt(1 - part)
            return Mixture(shares.ravel(), strata, means, sds + 0 * means)

        least, most = (at(part).outcome.correlation(p_z) for part in (0, 1))
        if not least - 1e-9 <= icc <= most + 1e-9:
            raise InputError(
                f"with these strata and this `uptake_icc`, `icc` must be in [{least:.4g}, "
                f"{most:.4g}]: strata that cluster bring their mean outcomes with them"
            )
        part = first_crossing_of_floats(lambda x: at(x).outcome.correlation(p_z) - icc, (0.0, 1.0))
        return cls._of_mixture(at(min(part, 1)), binary, cluster_size, cluster_size_cv)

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
        """The share of compliers."""
        return self._cells.compliance

    @property
    def late(self) -> float:
        """Their mean effect."""
        return self._cells.late

    def outcome_sd(self, p_z: float = 0.5) -> float:
        """The root of E[Var(Y | Z)]."""
        return math.sqrt(self._cells.outcome.pooled(number("p_z", p_z))[0])

    def icc(self, p_z: float = 0.5) -> float:
        """The outcome's intraclass correlation within arms."""
        return self._cells.outcome.correlation(number("p_z", p_z))

    def uptake_icc(self, p_z: float = 0.5) -> float:
        """The same for uptake; 0 where assignment fixes it."""
        return self._cells.uptake.correlation(number("p_z", p_z))

    def variance(self, n: float, p_z: float = 0.5, attrition: float = 0.0) -> float:
        """The asymptotic variance of the Wald estimator."""
        n, p_z, kept = number("n", n), number("p_z", p_z), 1 - number("attrition", attrition)
        mates = (self.cluster_size * (1 + self.cluster_size_cv**2) - 1) * kept
        return self._cells.factor(p_z, mates) / (n * kept * p_z * (1 - p_z) * self.compliance**2)

    def sample(self, n: int, p_z: float = 0.5, seed: Seed = None) -> ClusteredSample:
        """The subjects of n / `cluster_size` clusters, of which a share `p_z` is treated."""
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
        count = round(n / self.cluster_size)
        treated = round(count * p_z)
        if min(treated, count - treated) < 2 or count > MOST_CLUSTERS:
            raise InputError(
                f"each arm needs 2 clusters, and both can have {MOST_CLUSTERS:,} at most; these "
                f"have {treated:,} and {count - treated:,}"
            )
        return np.repeat([0, 1], [count - treated, treated])

    def _draw_clusters(
        self, shape: tuple[int, ...], rng: np.random.Generator
    ) -> tuple[Counts, Counts]:
        """Their kinds and their sizes."""
        kinds = np.searchsorted(self._cells.shares.cumsum()[:-1], rng.random(shape))
        sizes, extra = np.full(shape, self.cluster_size), self.cluster_size - 1
        if variance := (self.cluster_size * self.cluster_size_cv) ** 2:
            sizes = 1 + rng.gamma(extra**2 / variance, variance / extra, shape)
        if variance or extra % 1:
            sizes += rng.random(shape)
        return kinds, sizes.astype(np.int64)


def _mixture(kinds: Sequence[Population], shares: Sequence[float]) -> Mixture:
    def by_arm(*pairs: tuple[float | None, float | None]) -> Array:
        return np.array([[x or 0.0 for x in pair] for pair in pairs]).T

    strata = np.array([(x.never_takers, x.compliance, x.always_takers) for x in kinds])
    means, sds = [], []
    for x in kinds:
        compliers = (x.complier_mean, x.complier_mean + x.late)
        means.append(by_arm((x.never_taker_mean,) * 2, compliers, (x.always_taker_mean,) * 2))
        sds.append(by_arm((x.never_taker_sd,) * 2, x.complier_sd, (x.always_taker_sd,) * 2))
    strata /= strata.sum(axis=1, keepdims=True)
    return Mixture(np.array(shares) / sum(shares), strata, np.stack(means, 1), np.stack(sds, 1))
