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

# How many replicates to draw at a time, or how many clusters. These fit in a processor's cache.
_BATCHES, _CLUSTERS_AT_ONCE = {"cells": 4096, "units": 64}, 20_000
_BATCHES_BEFORE_PROGRESS = 200
# Quantiles need the estimates themselves, so they come from this many replicates at most.
_KEPT = 4_000_000


@dataclass(frozen=True)
class Simulation:
    """What :func:`simulate` found. Each `_se` is a Monte Carlo standard error.

    A sample with an empty arm or a zero first stage has no Wald estimate. It is counted in
    `empty_arm` or `zero_first_stage`, and as a test that did not reject and an interval that did
    not cover. The Wald estimator has no finite moments, so `bias` is the median error and `spread`
    the interquartile range over that of a standard normal. They and `median_se`, the median robust
    standard error, are None if no sample had an estimate, and come from the first four million.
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
    """Run `reps` trials of n subjects, and test each with robust standard errors.

    The cost does not depend on n. `method="units"` draws every subject instead, as a check.
    A one-sided test looks in the direction of the effect; coverage is always two-sided. The
    chosen `test` is against `null`, and the ITT test against zero. The result's `power` and
    `coverage` are those of the chosen test and its confidence set.

    With clusters there are n / `cluster_size` of them, of which a share `p_z` is treated. The cost
    does not depend on their size. The test is a t test with 2 degrees of freedom fewer than there
    are clusters. Its errors are cluster-robust, with each arm's variance raised by J / (J - 1).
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
        way = draws.clusters_by_cells if method == "cells" else draws.clusters_by_units
        draw, clusters = partial(way, population, setting), len(population._arms(n, setting.p_z))
        batch, df = min(batch, _CLUSTERS_AT_ONCE // clusters + 1), clusters - 2
    counts: Counter[str] = Counter()
    kept, filled = np.empty((2, min(reps, _KEPT))), 0
    for start in _with_progress(range(0, reps, batch)):
        found = draw(min(batch, reps - start))
        valid = ~(found.empty_arm | found.no_first_stage)
        counts.update(_tally(found, valid, population.late, analysis, df))
        if (room := kept.shape[1] - filled) > 0:
            new = np.array([found.late[valid][:room], found.late_se[valid][:room]])
            kept[:, filled : filled + new.shape[1]] = new
            filled += new.shape[1]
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


def _tally(found: Estimates, valid: Flags, late: float, test: Design, df: float) -> dict[str, int]:
    """`df` is inf for a normal test."""

    def critical(tails: int) -> float:
        if df < math.inf:
            return float(FLOATS.t_critical(test.alpha / tails, df))
        return float(critical_value(test.alpha, "two-sided" if tails == 2 else "one-sided"))

    def rejects(value: Array, error: Array, truth: float) -> Flags:
        if test.alternative == "two-sided":
            return np.abs(value) > critical(2) * error
        return math.copysign(1, truth) * value > critical(1) * error

    width = critical(2) * found.late_se
    events = {
        "rejected": valid & rejects(found.late - test.null, found.late_se, late - test.null),
        "itt": ~found.empty_arm & rejects(found.itt, found.itt_se, late),
        "covered": valid & (np.abs(found.late - late) <= width),
        "empty_arm": found.empty_arm,
        "no_first_stage": found.no_first_stage,
    }
    if test.test == "anderson-rubin":
        # This test needs no first stage.
        error_at_null, error_at_truth = found.errors_at.T
        at_null, at_truth = (found.itt - t * found.first_stage for t in (test.null, late))
        events["rejected"] = ~found.empty_arm & rejects(at_null, error_at_null, late - test.null)
        events["covered"] = ~found.empty_arm & (np.abs(at_truth) <= critical(2) * error_at_truth)
    return {name: int(np.count_nonzero(happened)) for name, happened in events.items()}


def _quantiles(kept: Array, late: float) -> tuple[float | None, float | None, float | None]:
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
