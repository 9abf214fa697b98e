"""What the four cells of assignment by uptake imply about the strata."""

from collections.abc import Sequence
from dataclasses import dataclass

from latepower._populations.population import Population


@dataclass(frozen=True)
class Cell:
    """`variance` has the divisor `count`. An empty cell has no mean."""

    assigned: int
    took_up: int
    count: int
    mean: float | None
    variance: float | None


@dataclass(frozen=True)
class Strata:
    """Estimates for the principal strata. A stratum that is absent has no mean.

    `complier_means` and `complier_variances` are (control, treated), and `complier_mean` is their
    realised mean. `ordered_means` is whether the means are ordered in the direction of the effect.
    `covariance_condition` is Lemma 6's weaker demand: that `covariance`, between the strata's mean
    uptake and mean outcome, does not oppose the effect. `variance_ratio` is the larger complier
    variance over the smaller, and None where the data cannot give it.
    """

    never_takers: float
    always_takers: float
    never_taker_mean: float | None
    complier_mean: float
    always_taker_mean: float | None
    complier_means: tuple[float, float]
    ordered_means: bool
    covariance: float
    covariance_condition: bool
    complier_variances: tuple[float, float] | None
    variance_ratio: float | None


def implied_strata(cells: Sequence[Cell]) -> Strata:
    """Random assignment gives each stratum one share in both arms, so a cell can be unmixed."""
    untreated, always, never, treated = cells
    control_arm, treated_arm = untreated.count + always.count, never.count + treated.count
    always_takers, never_takers = always.count / control_arm, never.count / treated_arm
    compliance, p_z = 1 - always_takers - never_takers, treated_arm / (control_arm + treated_arm)
    control, treatment = (
        _unmixed(mixed, known, compliance, share)
        for mixed, known, share in (
            (untreated, never, never_takers),
            (treated, always, always_takers),
        )
    )
    population = Population(
        compliance=compliance,
        always_takers=always_takers,
        late=treatment[0] - control[0],
        complier_mean=control[0],
        never_taker_mean=never.mean,
        never_taker_sd=0,
        always_taker_mean=always.mean,
        always_taker_sd=0,
    )
    moments = population._moments(p_z)
    variances = None if control[1] is None or treatment[1] is None else (control[1], treatment[1])
    return Strata(
        never_takers,
        always_takers,
        never.mean,
        moments["complier_realised_mean"],
        always.mean,
        (control[0], treatment[0]),
        population.has_ordered_means(p_z),
        moments["between_strata"],
        moments["between_strata"] * population.late >= 0,
        variances,
        max(variances) / min(variances) if variances and min(variances) > 0 else None,
    )


def _unmixed(
    mixed: Cell, known: Cell, compliance: float, share: float
) -> tuple[float, float | None]:
    """The compliers' mean and variance in a cell that they share with one known stratum."""
    assert mixed.mean is not None
    if known.mean is None:
        return mixed.mean, mixed.variance
    odds, gap = share / compliance, mixed.mean - known.mean
    mean = mixed.mean + odds * gap
    if mixed.variance is None or known.variance is None:
        return mean, None
    return mean, mixed.variance + odds * (mixed.variance - known.variance - (1 + odds) * gap * gap)
