"""Confirms each counterexample by simulating it from the JSON that the audit prints."""

import math

import numpy as np
import pytest

from latepower.strategies import FinitePopulation
from support import run
from support.two_stage import estimates

REPS = 40_000


def simulated_power(claim, n=None):
    population = FinitePopulation.from_json(claim["counterexample"])
    adjusted = "w" in claim["counterexample"]["units"][0]
    late, variance = estimates(
        population, n or claim["figures"]["n"], REPS, seed=1, adjusted=adjusted
    )
    exact = (population.adjusted if adjusted else population.wald).variance
    return np.mean(np.abs(late) > 1.959963984540054 * np.sqrt(variance)), variance, exact


@pytest.mark.parametrize(
    ("id", "side"),
    [
        ("negative-effect", -1),
        ("covariates-ordered-means", -1),
        ("covariates-unequal-assignment", -1),
        ("equal-variances", -1),
        ("approximate-upper-bound", 1),
        ("undetectable-effect", 1),
    ],
)
def test_real_trials_break_the_promise(id, side):
    (claim,) = run(f"audit {id} --json").json["claims"]
    power, _, _ = simulated_power(claim)
    assert side * (power - claim["figures"]["promised_power"]) > 6 * math.sqrt(0.25 / REPS)
    _, variance, exact = simulated_power(claim, n=10**10)
    assert variance.mean() * 10**10 == pytest.approx(float(exact), rel=1e-4)
