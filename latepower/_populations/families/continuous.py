"""Populations with a continuous outcome: normal, skewed, or decided by the subject's stratum."""

import math
from collections.abc import Iterator

import numpy as np

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._planning.study import Study
from latepower._populations.cells import CellPopulation
from latepower._populations.families.strata import (
    IS_COMPLIER,
    NEGLIGIBLE,
    Member,
    Strata,
    allowed_between_clusters,
    meets_variance_ratio,
    possible_strata,
)
from latepower._populations.worst_case import attaining_population


def members(study: Study, effect: float) -> Iterator[Member]:
    every_strata = possible_strata(study)
    for strata in every_strata[:1]:
        normal = _population(study, strata, effect, tilt=0)
        if normal is not None:
            yield Member("normal outcomes", normal)
            yield Member("outcomes skewed to the right", normal.skewed(1))
            yield Member("outcomes skewed to the left", normal.skewed(-1))
    for strata in every_strata:
        for tilt in _possible_tilts(study):
            tilted = _population(study, strata, effect, tilt)
            if tilted is not None and _has_the_assumed_variances(study, tilted):
                order = "rise" if tilt > 0 else "fall"
                text = f"outcomes that {order} with the tendency to take treatment"
                yield Member(f"{text}, and {strata.description}", tilted)
    yield from _least_favourable(study, effect)


def _possible_tilts(study: Study) -> tuple[float, ...]:
    """Return the allowed trends of the means from never-takers to always-takers: 1 up, -1 down."""
    design = study.design
    if design.compliance == 1:
        return ()
    if design.ordered_means and design.effect:
        return (math.copysign(1, design.effect),)
    return (1, -1)


def _least_favourable(study: Study, effect: float) -> Iterator[Member]:
    """Yield the population that attains the sharp bound, if its effect varies among compliers.

    Otherwise one of the populations with rising or falling means already attains the bound.
    """
    variant = study.variant
    needs_varied_effects = variant.ratio or (variant.anderson_rubin and variant.null)
    if variant.clustered or variant.covariates or not needs_varied_effects:
        return
    # The study's design already allows for repeated measurements, so do not apply them twice.
    design = study.design._replace(effect=effect, follow_ups=1.0, autocorrelation=None)
    try:
        worst = attaining_population(design._replace(direction="auto", alternative="two-sided"))
    except InputError:  # no population has this effect
        return
    yield Member("the outcomes that attain the sharp bound", CellPopulation.of_strata(worst))


def _population(study: Study, strata: Strata, effect: float, tilt: float) -> CellPopulation | None:
    """Return a population with a constant effect, or None if the design has no such population.

    With a `tilt` of 0, the outcome is normal within strata. With 1 or -1, the means rise or fall
    from never-takers to always-takers, and account for as much of the variance as they can.
    """
    design = study.design
    offset = 0.0 if tilt else _balancing_offset(study, strata, effect)
    effect_variance = effect**2 * strata.within + offset**2 * strata.complier_variance
    remaining_variance = (1 - design.r2_yw) * design.outcome_sd**2 - effect_variance
    if remaining_variance < 0:
        return None

    # Where uptake clusters, the effect itself uses up some of the outcome's ICC.
    between = allowed_between_clusters(study) * design.outcome_sd**2
    uptake_icc = design.uptake_icc if study.variant.clustered else 0.0
    if effect_variance:
        most_harmful_part = strata.between / (strata.between + strata.within)
        uptake_icc = min(uptake_icc, most_harmful_part * between / effect_variance)
    shared_variance = min(between - uptake_icc * effect_variance, remaining_variance)
    own_variance = _variance_left(remaining_variance, shared_variance)

    kinds, shares = strata.in_clusters(uptake_icc)
    means = effect * strata.assigned_uptake + offset * IS_COMPLIER
    if tilt:
        kind_uptakes = (shares @ strata.mean_uptakes)[:, None]
        slope = math.sqrt(own_variance / strata.between)
        shifts_within_kinds = (strata.mean_uptakes - kind_uptakes) * slope
        means = means + tilt * shifts_within_kinds
        variance_of_shifts = kinds @ (shares * shifts_within_kinds**2).sum(axis=1)
        own_variance = _variance_left(own_variance, variance_of_shifts)
        variance_of_kinds = float(kinds @ kind_uptakes[:, 0] ** 2)
        if variance_of_kinds > NEGLIGIBLE:
            means = means + tilt * kind_uptakes * math.sqrt(shared_variance / variance_of_kinds)
            shared_variance = 0.0

    scale = _relative_sds(study)
    own_sds, shared_sds = (scale * math.sqrt(x) for x in (own_variance, shared_variance))
    return CellPopulation.of(kinds, shares, strata.uptake, means, own_sds, shared_sds)


def _variance_left(total: float, used: float) -> float:
    """Return the variance that is not used, or 0 if it is only rounding error.

    That error differs between processors. The simulator draws normal noise only if a variance is
    above 0, so the error would change the result of a seeded simulation.
    """
    left = total - used
    return left if left > NEGLIGIBLE * total else 0.0


def _limits_residual_variances(study: Study) -> bool:
    """Return True if the bound limits the ratio of the arms' variances of Y - null D.

    The Wald test's bounds limit that ratio for Y - LATE D instead, which needs no check: with a
    constant effect, that residual does not depend on the arm.
    """
    variant = study.variant
    return (
        variant.anderson_rubin and not variant.equal and (variant.clustered or variant.covariates)
    )


def _balancing_offset(study: Study, strata: Strata, effect: float) -> float:
    """Return the shift in the compliers' mean that equalises the arms' variances of Y - null D."""
    null = study.design.null
    if not _limits_residual_variances(study) or effect == null or not strata.complier_variance:
        return 0.0
    covariance = strata.shares[1] * (1 - strata.revealed) * strata.mean_uptakes[1]
    return float(
        (effect - null) * (strata.p_z - 0.5) + null * covariance / strata.complier_variance
    )


def _has_the_assumed_variances(study: Study, population: CellPopulation) -> bool:
    if not _limits_residual_variances(study):
        return True
    spread = population.spread(study.design.null)
    if study.variant.covariates and not meets_variance_ratio(study, spread.variances):
        return False
    return meets_variance_ratio(study, spread.covariances) or not study.variant.clustered


def _relative_sds(study: Study) -> Array:
    """Return a factor for the SDs, with the axes arm, kind and cell.

    It gives the compliers of the smaller arm `variance_ratio` times the variance of those in the
    larger arm.
    """
    p_z, ratio = float(study.p_z), study.design.variance_ratio
    variances = np.array([1 / ratio, 1.0] if p_z <= 0.5 else [1.0, 1 / ratio])
    variances /= variances @ [1 - p_z, p_z]
    return np.where(IS_COMPLIER, np.sqrt(variances)[:, None, None], 1.0)
