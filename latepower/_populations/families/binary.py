"""Populations with a binary outcome, whose events are spread evenly or fall in one stratum."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from latepower._estimation.estimator import Array
from latepower._numerics.roots import first_crossing_of_floats
from latepower._planning.study import Study
from latepower._populations.cells import CellPopulation
from latepower._populations.families.strata import (
    NEGLIGIBLE,
    Member,
    Strata,
    allowed_between_clusters,
    meets_variance_ratio,
    possible_strata,
    weighted_sum,
)

# A cluster's effect on the probit scale is normal. This grid integrates it to about six digits.
_GRID = np.linspace(-5, 5, 41)
_GRID_SHARES = np.exp(-(_GRID**2) / 2) / np.exp(-(_GRID**2) / 2).sum()
_LARGEST_PROBIT_SD = 3.0
# The probit SD and the factor that lowers uptake's ICC are rounded to this many digits. Their later
# digits differ between processors, and would change the result of a seeded simulation.
_DIGITS = 6
_ONE_RATE = "the same control rate in all strata"


def members(study: Study, effect: float) -> Iterator[Member]:
    for strata in possible_strata(study):
        for text, baseline in _baseline_rates(study, strata, effect).items():
            rates = np.array([baseline, baseline + np.array([0, effect, 0])])
            population = _population(study, strata, rates)
            if population is None or not _keeps_the_order(study, strata, rates):
                continue
            if text == _ONE_RATE or _has_the_assumed_variances(study, population, effect):
                yield Member(f"{text}, and {strata.description}", population)


def _baseline_rates(study: Study, strata: Strata, effect: float) -> dict[str, Array]:
    """Return each stratum's rate under control, for each way of placing that arm's events."""
    rate = study.design.control_rate
    assert rate is not None
    rates = {_ONE_RATE: np.full(3, rate)}
    if study.design.compliance < 1:
        for text, order in (("fall", (0, 1, 2)), ("rise", (2, 1, 0))):
            filled = _filled_in_order(strata.shares, rate, effect, order)
            if filled is not None:
                rates[f"rates that {text} with the tendency to take treatment"] = filled
    return rates


def _filled_in_order(
    shares: Array, rate: float, effect: float, order: tuple[int, ...]
) -> Array | None:
    """Return the rates that result from filling each stratum with events before the next.

    The compliers' rate stays in [0, 1] when the effect is added. Return None if the control arm's
    rate cannot be reached.
    """
    rates, room = np.array([0, max(-effect, 0.0), 0]), (1, 1 - abs(effect), 1)
    for stratum in order:
        unplaced = rate - weighted_sum(shares, rates)
        if shares[stratum] and unplaced > NEGLIGIBLE * rate:
            rates[stratum] += min(unplaced / shares[stratum], room[stratum])
    return rates if abs(weighted_sum(shares, rates) - rate) < NEGLIGIBLE else None


def _keeps_the_order(study: Study, strata: Strata, rates: Array) -> bool:
    if not study.design.ordered_means:
        return True
    means = ([1 - strata.p_z, strata.p_z] @ rates)[strata.shares > 0]
    return bool((np.diff(means) * study.design.effect >= -NEGLIGIBLE).all())


def _has_the_assumed_variances(study: Study, population: CellPopulation, effect: float) -> bool:
    """Return True unless the population violates the bound's assumption for unequal arms.

    With clusters, that bound limits the ratio of the arms' residual variances between clusters.
    """
    if study.variant.equal or not study.variant.clustered:
        return True
    slope = study.design.null if study.variant.anderson_rubin else effect
    return meets_variance_ratio(study, population.spread(slope).covariances)


def _population(study: Study, strata: Strata, rates: Array) -> CellPopulation | None:
    """Return a population with these rates, by arm and stratum, or None if there is none.

    The covariate marks a group that is never at risk of the rarer outcome. That group is just large
    enough to explain the share `r2_yw` of the variance.
    """
    rates = np.where(strata.shares > 0, rates, 0.0)
    arms = np.array([1 - strata.p_z, strata.p_z])
    arm_rates = np.array([weighted_sum(strata.shares, in_arm) for in_arm in rates])
    variances, mean = arm_rates * (1 - arm_rates), weighted_sum(arms, arm_rates)
    sign = 1.0
    if mean > 0.5:
        sign, rates, mean = -1.0, np.where(strata.shares > 0, 1 - rates, 0.0), 1 - mean
    if mean <= 0:
        return None
    at_risk = mean**2 / (mean**2 + study.design.r2_yw * weighted_sum(arms, variances))
    risks = np.tile(rates / at_risk, 2)[:, None]
    if risks.min() < -NEGLIGIBLE or risks.max() > 1 + NEGLIGIBLE:
        return None
    risks = risks.clip(0, 1)
    values = sign * np.array([1 - mean / at_risk, -mean / at_risk, 0.0])

    def population_with(kinds: Array, shares: Array, risks: Array) -> CellPopulation:
        """Split each cell into those with the outcome, the others at risk, and the rest."""
        chances = (at_risk * risks, at_risk * (1 - risks), np.full_like(risks, 1 - at_risk))
        split = np.concatenate([shares * chance for chance in chances], axis=2)
        means = values.repeat(shares.shape[-1])
        return CellPopulation.of(kinds, split, np.tile(strata.uptake, 3), means, 0.0, 0.0)

    if not study.variant.clustered:
        return population_with(*strata.in_clusters(0.0), risks)

    # Clusters that differ in their strata also differ in their rates. Lower uptake's ICC until that
    # variation fits within the outcome's ICC.
    allowed, uptake_icc = allowed_between_clusters(study) * variances, study.design.uptake_icc
    from_strata = population_with(*strata.in_clusters(uptake_icc), risks).spread().covariances
    share_that_fits = min(1.0, *(allowed + NEGLIGIBLE**2) / (from_strata + NEGLIGIBLE**2))
    uptake_icc *= float(f"{share_that_fits:.{_DIGITS}g}")
    kinds, shares = strata.in_clusters(uptake_icc)

    def with_cluster_effects(probit_sds: Array) -> CellPopulation:
        sds = probit_sds[:, None, None]
        shifts = np.tile(_GRID, len(kinds))[:, None] * sds
        varied = ndtr(ndtri(risks) * np.sqrt(1 + sds**2) + shifts)
        return population_with(
            np.outer(kinds, _GRID_SHARES).ravel(), shares.repeat(len(_GRID), 0), varied
        )

    def probit_sd(arm: int) -> float:
        def surplus(sd: float) -> float:
            covariances = with_cluster_effects(np.full(2, sd)).spread().covariances
            return float(covariances[arm] - allowed[arm])

        sd = first_crossing_of_floats(surplus, (0.0, _LARGEST_PROBIT_SD))
        return round(min(sd, _LARGEST_PROBIT_SD), _DIGITS)

    return with_cluster_effects(np.array([probit_sd(0), probit_sd(1)]))
