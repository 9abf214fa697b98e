"""Simulated power of the Wald or the Anderson-Rubin test, and of the ITT test."""

import math
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from latepower._errors import InputError
from latepower._estimation.estimator import Array, Estimates, Flags
from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS
from latepower._planning.inputs import check_choice, number
from latepower._planning.significance import critical_value
from latepower._populations.clustered import ClusteredPopulation
from latepower._populations.population import Population, Seed, generator, whole_number
from latepower._simulation import draws

# The numbers of trials and of clusters that are drawn at a time, to fit in a processor's cache
_BATCHES, _CLUSTERS_AT_ONCE = {"cells": 4096, "units": 64}, 20_000
_BATCHES_BEFORE_PROGRESS = 200
# Quantiles need every estimate in memory, so they come from at most this many trials.
_KEPT = 4_000_000


@dataclass(frozen=True)
class Simulation:
    """The result of :func:`simulate`.

    A trial with an empty arm, or with the same uptake in both arms, has no Wald estimate. Its Wald
    test counts as not rejecting, and its interval as not covering the LATE. The ITT and
    Anderson-Rubin tests need only that neither arm is empty.

    The Wald estimator has no finite mean or variance, so `bias`, `spread` and `median_se` are based
    on quantiles. They use the first four million estimates, and are None if no trial had one.

    Attributes
    ----------
    reps : int
        The number of simulated trials.
    power : float
        The share of trials in which the chosen test rejected the null hypothesis.
    power_se : float
        The Monte Carlo standard error of `power`.
    itt_power : float
        The share of trials in which the intention-to-treat (ITT) test rejected an effect of zero.
    itt_power_se : float
        The Monte Carlo standard error of `itt_power`.
    coverage : float
        The share of trials in which the chosen test's two-sided confidence set, at the level ``1 -
        alpha``, contained the true LATE.
    bias : float or None
        The median of the Wald estimates minus the true LATE.
    spread : float or None
        The interquartile range of the Wald estimates divided by 1.349. For a normal distribution
        this equals the standard deviation.
    median_se : float or None
        The median of the Wald estimates' robust standard errors.
    empty_arm : int
        The number of trials in which an arm had no subjects.
    zero_first_stage : int
        The number of trials in which both arms had subjects and the same rate of uptake.

    Examples
    --------
    >>> import latepower
    >>> population = latepower.worst_case(effect=0.5, compliance=0.5)
    >>> result = latepower.simulate(population, n=687, seed=1)
    >>> round(result.power, 2), round(result.power_se, 3), round(result.coverage, 2)
    (0.87, 0.005, 0.95)
    """

    reps: int
    power: float
    power_se: float
    itt_power: float
    itt_power_se: float
    coverage: float
    bias: float | None
    spread: float | None
    median_se: float | None
    empty_arm: int
    zero_first_stage: int


def simulate(
    population: Population | ClusteredPopulation,
    *,
    n: int,
    p_z: float = 0.5,
    reps: int = 5000,
    alpha: float = 0.05,
    alternative: Literal["two-sided", "one-sided"] = "two-sided",
    seed: Seed = None,
    method: Literal["cells", "units"] = "cells",
    attrition: float = 0.0,
    null: float = 0.0,
    test: Literal["wald", "anderson-rubin"] = "wald",
) -> Simulation:
    """Estimate the power of a trial by simulating it many times in a given population.

    Each trial is analysed with robust standard errors and no covariates.

    Parameters
    ----------
    population : Population or ClusteredPopulation
        The population from which subjects or clusters are drawn.
    n : int
        The number of subjects recruited, in both arms together. With clusters, each trial has
        ``round(n / cluster_size)`` of them.
    p_z : float, default 0.5
        The probability that a subject is assigned to treatment. With clusters, this fixed share of
        the clusters is assigned to treatment.
    reps : int, default 5000
        The number of trials to simulate.
    alpha : float, default 0.05
        The significance level.
    alternative : {"two-sided", "one-sided"}, default "two-sided"
        A one-sided test is taken in the direction of the true effect. Coverage is always that of a
        two-sided confidence set.
    seed : int or numpy.random.Generator, optional
        The seed of the random numbers. By default every call gives a different result.
    method : {"cells", "units"}, default "cells"
        How the data are drawn. "cells" draws the sufficient statistics of each stratum in each arm
        or cluster, so its cost does not grow with the number of subjects in them. "units" draws
        every subject. It gives the same distribution of results, and serves as a check.
    attrition : float, default 0
        The share of subjects who are lost to follow-up, independently and at random.
    null : float, default 0
        The local average treatment effect (LATE) under the null hypothesis. The intention-to-treat
        test is always against zero.
    test : {"wald", "anderson-rubin"}, default "wald"
        The test whose power and coverage are reported.

    Returns
    -------
    Simulation
        The power of the chosen test and of the intention-to-treat test, the coverage, and a summary
        of the Wald estimates.

    Raises
    ------
    ValueError
        If an argument is out of range, or an arm would have fewer than 2 clusters.

    See Also
    --------
    simulate_plan : Simulate a plan without describing a population yourself.

    Notes
    -----
    With independent subjects, the critical value comes from the normal distribution. With clusters,
    it comes from a t distribution whose degrees of freedom are the number of clusters minus 2. The
    standard errors are then cluster-robust, and the variance of an arm with ``J`` clusters is
    multiplied by ``J / (J - 1)``.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import latepower
    >>> population = latepower.Population(
    ...     compliance=0.6, late=0.3, never_taker_mean=0.5, never_taker_sd=1
    ... )
    >>> result = latepower.simulate(population, n=1000, seed=1)
    >>> round(result.power, 2)
    0.8

    The asymptotic power is close to the simulated one.

    >>> round(population.power(n=1000), 2)
    0.79
    """
    if not isinstance(population, Population | ClusteredPopulation):
        raise InputError(f"`population` must be a Population; got {type(population).__name__}")
    if method not in _BATCHES:
        raise InputError(f"`method` must be 'cells' or 'units'; got {method!r}")
    check_choice("alternative", alternative)
    n, reps = whole_number("n", n, 1, 10**15), whole_number("reps", reps, 1, 10**10)
    check_choice("test", test)
    analysis = Design(
        alpha=number("alpha", alpha), alternative=alternative, null=number("null", null), test=test
    )
    slopes = (analysis.null, population.late) if test == "anderson-rubin" else ()
    shares = (number("p_z", p_z), number("attrition", attrition))
    setting = draws.Setting(n, *shares, generator(seed), slopes)
    batch, df = _BATCHES[method], math.inf
    if isinstance(population, Population):
        draw = partial(draws.by_cells if method == "cells" else draws.by_units, population, setting)
    else:
        draw_clusters = draws.clusters_by_cells if method == "cells" else draws.clusters_by_units
        draw = partial(draw_clusters, population, setting)
        clusters = len(population._arms(n, setting.p_z))
        batch, df = min(batch, _CLUSTERS_AT_ONCE // clusters + 1), clusters - 2
    counts: Counter[str] = Counter()
    kept, filled = np.empty((2, min(reps, _KEPT))), 0
    for start in _with_progress(range(0, reps, batch)):
        estimates = draw(min(batch, reps - start))
        valid = ~(estimates.empty_arm | estimates.no_first_stage)
        counts.update(_tally(estimates, valid, population.late, analysis, df))
        if (room := kept.shape[1] - filled) > 0:
            new_rows = np.array([estimates.late[valid][:room], estimates.late_se[valid][:room]])
            kept[:, filled : filled + new_rows.shape[1]] = new_rows
            filled += new_rows.shape[1]
    power, itt_power = counts["rejected"] / reps, counts["itt"] / reps
    quantiles = _quantiles(kept[:, :filled], population.late)
    return Simulation(
        reps,
        power,
        math.sqrt(power * (1 - power) / reps),
        itt_power,
        math.sqrt(itt_power * (1 - itt_power) / reps),
        counts["covered"] / reps,
        *quantiles,
        counts["empty_arm"],
        counts["no_first_stage"],
    )


def _tally(
    estimates: Estimates, valid: Flags, late: float, analysis: Design, df: float
) -> dict[str, int]:
    """Count the rejections, covering intervals and undefined estimates in a batch of trials.

    `df` is the degrees of freedom of the t test, or inf for a normal test.
    """

    def critical(tails: int) -> float:
        if df < math.inf:
            return float(FLOATS.t_critical(analysis.alpha / tails, df))
        return float(critical_value(analysis.alpha, "two-sided" if tails == 2 else "one-sided"))

    def rejects(value: Array, error: Array, truth: float) -> Flags:
        if analysis.alternative == "two-sided":
            return np.abs(value) > critical(2) * error
        return math.copysign(1, truth) * value > critical(1) * error

    width = critical(2) * estimates.late_se
    events = {
        "rejected": valid
        & rejects(estimates.late - analysis.null, estimates.late_se, late - analysis.null),
        "itt": ~estimates.empty_arm & rejects(estimates.itt, estimates.itt_se, late),
        "covered": valid & (np.abs(estimates.late - late) <= width),
        "empty_arm": estimates.empty_arm,
        "no_first_stage": estimates.no_first_stage,
    }
    if analysis.test == "anderson-rubin":
        # This test is defined even where the first stage is zero.
        error_at_null, error_at_truth = estimates.errors_at.T
        at_null, at_truth = (
            estimates.itt - t * estimates.first_stage for t in (analysis.null, late)
        )
        has_both_arms = ~estimates.empty_arm
        events["rejected"] = has_both_arms & rejects(at_null, error_at_null, late - analysis.null)
        events["covered"] = has_both_arms & (np.abs(at_truth) <= critical(2) * error_at_truth)
    return {name: int(np.count_nonzero(happened)) for name, happened in events.items()}


def _quantiles(kept: Array, late: float) -> tuple[float | None, float | None, float | None]:
    """Return the median bias, the spread and the median standard error of the estimates."""
    if not kept.size:
        return None, None, None
    low, middle, high = np.quantile(kept[0], [0.25, 0.5, 0.75], overwrite_input=True)
    spread = (high - low) / (2 * FLOATS.normal_quantile(0.75))
    return float(middle - late), float(spread), float(np.median(kept[1], overwrite_input=True))


def _with_progress(batches: range) -> Iterable[int]:
    if len(batches) < _BATCHES_BEFORE_PROGRESS or not (sys.stderr and sys.stderr.isatty()):
        return batches
    from rich.console import Console
    from rich.progress import track

    return track(batches, "Simulating", console=Console(stderr=True), transient=True)
