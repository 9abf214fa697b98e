"""The bound for the Anderson-Rubin test, on random populations."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational

import latepower
from latepower._populations.finite import FinitePopulation, least_squares_fits
from latepower.strategies import finite_populations, populations

TEST = {"test": "anderson-rubin"}
NULLS = st.integers(-30, 30).map(lambda tenths: Fraction(tenths, 10))
REPS, SIGMAS = 4000, 5


def with_effect(population, late):
    """The same strata, with every treated outcome moved so that the LATE is this."""
    step = late - population.late
    units = tuple(
        x._replace(outcome=tuple(y + step * d for y, d in zip(x.outcome, x.uptake, strict=True)))
        for x in population.units
    )
    return FinitePopulation(population.p_z, units)


def exact_variance(population, null, adjusted=False):
    """N times the variance of the arms' difference in Y - null D, over the squared compliance."""
    (uptake_slope, _), (outcome_slope, _) = least_squares_fits(population)
    slope = outcome_slope - null * uptake_slope if adjusted else 0
    total = 0
    for arm, chance in enumerate((1 - population.p_z, population.p_z)):
        values = [
            (x.share, x.outcome[arm] - null * x.uptake[arm] - slope * x.covariate)
            for x in population.units
        ]
        mean = sum(share * value for share, value in values)
        total += sum(share * (value - mean) ** 2 for share, value in values) / chance
    return total / population.compliance**2


def promised_variance(population, null, **design):
    """The same by the bound, in exact numbers."""
    design |= {"compliance": population.compliance, "p_z": population.p_z, "null": null}
    if "control_rate" not in design:
        design["outcome_sd"] = Rational(population.outcome_variance) ** Rational(1, 2)
    z = latepower.symbolic.noncentrality(effect=population.late, n=1, **design, **TEST)
    return (Rational(population.late - null) / z) ** 2


def is_at_most(variance, promised):
    """They are often exactly equal, which SymPy cannot always see through nested roots."""
    return promised.evalf(60) - Rational(variance) > -1e-45


@given(finite_populations(), NULLS, NULLS)
def test_no_population_breaks_the_bound(population, late, null):
    x = with_effect(population, late)
    assume(late != null and x.outcome_variance)
    promised = promised_variance(x, null, variance_ratio=math.inf)
    assert is_at_most(exact_variance(x, null), promised)


@given(finite_populations(p_z=Fraction(1, 2), covariate=True), NULLS, NULLS)
def test_no_population_breaks_the_bound_with_covariates(population, late, null):
    x = with_effect(population, late)
    assume(late != null and x.outcome_variance and 0 < x.r2_yw < 1 and x.r2_dw < 1)
    promised = promised_variance(x, null, r2_dw=x.r2_dw, r2_yw=x.r2_yw)
    assert is_at_most(exact_variance(x, null, adjusted=True), promised)


@given(finite_populations(outcomes=("binary",)), st.integers(-9, 9))
def test_no_binary_population_breaks_its_bound(x, tenths):
    null, rate = Fraction(tenths, 10), sum(unit.share * unit.outcome[0] for unit in x.units)
    assume(x.late != null)
    assert is_at_most(exact_variance(x, null), promised_variance(x, null, control_rate=rate))


@given(
    st.floats(-1.5, 1.5),
    st.sampled_from([0, -0.4, 0.7]),
    st.sampled_from([0.1, 0.5, 0.9, 1]),
    st.sampled_from([0.2, 0.5, 0.7]),
    st.sampled_from([1, 3, math.inf]),
)
def test_at_its_n_the_worst_population_has_the_target_power_and_the_test_its_level(
    effect, null, compliance, p_z, ratio
):
    assume(abs(effect - null) > 0.01)
    design = {"effect": effect, "null": null, "compliance": compliance, "p_z": p_z}
    design |= {"variance_ratio": ratio} | TEST
    n = math.ceil(latepower.sample_size(**design))
    assume(n * min(p_z, 1 - p_z) * min(compliance, 1 - compliance or 1) > 150)
    worst = latepower.worst_case(**design)
    run = latepower.simulate(worst, n=n, p_z=p_z, null=null, reps=REPS, seed=0, **TEST)
    assert run.power == pytest.approx(0.8, abs=SIGMAS * run.power_se)
    assert run.coverage == pytest.approx(0.95, abs=SIGMAS * math.sqrt(0.05 * 0.95 / REPS))


@given(populations(), st.sampled_from([0.002, 0.02]))
def test_it_keeps_its_level_however_weak_the_first_stage(population, compliance):
    assume(population.outcome == "normal" and population.never_takers > 0.1)
    # If a handful of compliers held all of the variance, no large-sample test would keep its level.
    spread = max(population.never_taker_sd, *population.complier_sd)
    assume(spread > 0)
    weak = replace(
        population, compliance=min(compliance, population.compliance), never_taker_sd=spread
    )
    run = latepower.simulate(weak, n=5000, null=weak.late, reps=REPS, seed=0, **TEST)
    assert run.power < 0.05 + SIGMAS * math.sqrt(0.05 * 0.95 / REPS)


@pytest.mark.parametrize("null", [0, -0.2])
@pytest.mark.parametrize("method", ["cells", "units"])
def test_with_clusters_it_has_its_power_and_its_level(null, method):
    strata = latepower.Population(compliance=0.5, late=0.5, never_taker_mean=0.3, never_taker_sd=1)
    clustering = {"cluster_size": 10, "icc": 0.1, "uptake_icc": 0.3}
    x = latepower.ClusteredPopulation.of(strata, **clustering)
    design = {"effect": 0.5, "compliance": 0.5, "outcome_sd": x.outcome_sd(), "null": null}
    n = latepower.plan("n", **design, **clustering, **TEST).n_total
    run = latepower.simulate(x, n=n, null=null, reps=1500, seed=1, method=method, **TEST)
    assert run.power > 0.8 - 3 * run.power_se
    # At a null of zero, the bound is the usual design effect, which is exact.
    assert null or run.power < 0.82 + 3 * run.power_se
    assert run.coverage == pytest.approx(0.95, abs=0.02)
