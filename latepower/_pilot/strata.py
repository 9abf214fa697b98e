"""Estimates the principal strata from the four cells of assignment by uptake."""

from collections.abc import Sequence
from dataclasses import dataclass

from latepower._populations.population import Population


@dataclass(frozen=True)
class Cell:
    """The subjects with one combination of assignment and uptake.

    `mean` and `variance` describe their outcomes, and are None for an empty cell. The variance has
    the divisor `count`.
    """

    assigned: int
    took_up: int
    count: int
    mean: float | None
    variance: float | None


@dataclass(frozen=True)
class Strata:
    """Estimates for never-takers, compliers and always-takers.

    The Notes in the docstring of `Pilot` describe each field. `covariance_condition` is the
    condition in Lemma 6 of Bansak (2020). `variance_ratio` is None unless both of the compliers'
    variances are known and positive.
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
    """Return the strata's shares and outcome moments.

    Random assignment gives each stratum the same share in both arms. Never-takers and always-takers
    are each observed alone in one cell, so they can be subtracted from the cells that they share
    with the compliers.
    """
    untreated, always, never, treated = cells
    control_arm, treated_arm = untreated.count + always.count, never.count + treated.count
    always_takers, never_takers = always.count / control_arm, never.count / treated_arm
    compliance, p_z = 1 - always_takers - never_takers, treated_arm / (control_arm + treated_arm)
    control, treatment = (
        _complier_moments(mixed, known, compliance, share)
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


def _complier_moments(
    mixed: Cell, known: Cell, compliance: float, share: float
) -> tuple[float, float | None]:
    """Return the compliers' mean and variance in the cell `mixed`.

    The compliers share that cell with one other stratum, which makes up `share` of the population
    and is observed alone in the cell `known`.
    """
    assert mixed.mean is not None
    if known.mean is None:
        return mixed.mean, mixed.variance
    odds, gap = share / compliance, mixed.mean - known.mean
    mean = mixed.mean + odds * gap
    if mixed.variance is None or known.variance is None:
        return mean, None
    return mean, mixed.variance + odds * (mixed.variance - known.variance - (1 + odds) * gap * gap)
