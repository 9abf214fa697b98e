"""The simulated variance lies within each bound that applies.

The Wald estimator has no finite variance, so two other measures stand in for it, at an N so large
that the estimator is normal: the robust variance, and the share of estimates within so many
standard errors of the truth. Each is allowed SIGMAS Monte Carlo errors, which is a false alarm in
about 1e-11 of comparisons, or 1e-5 over a thorough run.
"""

import math

import numpy as np
from hypothesis import given, target
from hypothesis import strategies as st
from scipy.stats import binom

import latepower
from latepower._generated.design import Design
from latepower._planning.answer import evaluate
from latepower.strategies import finite_populations, populations
from support.bounds import HALF, design_of, noncompliance_of, variance_ratio_of
from support.two_stage import estimates

N, REPS, SIGMAS, FALSE_ALARM = 10**13, 1000, 6.8, 1e-11
MULTIPLIER = 2.801585218112968


def variance_limit(late, **design):
    """The variance at N that a bound's sample size stands for."""
    return evaluate("n", Design(**design)) * (late / MULTIPLIER) ** 2 / N


def check(x, adjusted, seed, bounds):
    late, variances = estimates(x, N, REPS, seed, adjusted)
    # The robust variance has a bias of order 1 / N too. That and rounding are far under 1e-7.
    error = SIGMAS * variances.std() / math.sqrt(REPS) + 1e-7 * variances.mean()
    for choice in bounds:
        limit = variance_limit(float(x.late), **design_of(x, adjusted), **choice)
        assert variances.mean() <= limit + error
        inside = np.sum(np.abs(late - float(x.late)) <= math.sqrt(limit))
        assert inside >= binom.ppf(FALSE_ALARM, REPS, math.erf(math.sqrt(0.5)))
    target(variances.mean() / limit)


SEEDS = st.integers(0, 2**32)


@given(st.data(), st.booleans(), st.booleans(), SEEDS)
def test_the_wald_variance(data, ordered, equal, seed):
    x = data.draw(
        finite_populations(
            p_z=HALF if equal else None, ordered_means=ordered, homoskedastic=not equal
        )
    )
    sharp = {
        "bound": "sharp",
        "noncompliance": noncompliance_of(x),
        "variance_ratio": variance_ratio_of(x),
    }
    check(x, False, seed, [{}, {"ordered_means": ordered}, sharp | {"ordered_means": ordered}])


@given(st.data(), st.booleans(), st.booleans(), SEEDS)
def test_the_two_stage_variance(data, ordered, equal, seed):
    shapes = ("normal", "skewed", "heavy-tailed", *["binary"] * equal)
    options = {"p_z": HALF} if equal else {"homoskedastic": True}
    x = data.draw(
        finite_populations(covariate=True, ordered_means=ordered, outcomes=shapes, **options)
    )
    adjusted = max(x.r2_dw, x.r2_yw) < 0.9999
    check(x, adjusted, seed, [{}, {"bound": "sharp", "ordered_means": ordered}])


@given(
    finite_populations(p_z=HALF, doses=True) | finite_populations(doses=True, homoskedastic=True),
    SEEDS,
)
def test_the_variance_with_doses(x, seed):
    check(x, False, seed, [{}])


@given(
    populations(homoskedastic=True) | populations(), st.sampled_from([0.5, 0.1, 0.3, 0.8]), SEEDS
)
def test_normal_and_binary_strata_in_the_fast_simulator(x, p_z, seed):
    run = latepower.simulate(x, n=N, p_z=p_z, reps=REPS, seed=seed)
    exact = x.variance(N, p_z)
    # The median of the robust standard errors moves by far less than this at so large an N.
    assert math.isclose(run.median_se**2, exact, rel_tol=1e-4)
    low, high = binom.interval(1 - FALSE_ALARM, REPS, 0.95)
    assert low <= run.coverage * REPS <= high
    if p_z == 0.5 or x.is_homoskedastic():
        design = {"effect": x.effect_size(p_z), "compliance": x.compliance, "p_z": p_z}
        limit = variance_limit(x.late, **design, ordered_means=x.has_ordered_means(p_z))
        assert run.median_se**2 <= limit * (1 + 1e-4)
        if abs(design["effect"]) < 2:
            assert run.median_se**2 >= variance_limit(x.late, **design, bound="optimistic") * (
                1 - 1e-4
            )
        target(run.median_se**2 / limit)
