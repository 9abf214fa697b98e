"""Every lemma and proposition, on finite populations, with no tolerance."""

from fractions import Fraction

from hypothesis import given, target
from hypothesis import strategies as st

from latepower.strategies import finite_populations
from support.bounds import (
    HALF,
    at_least_root_difference,
    at_most_root_sum,
    ceiling,
    factor,
    kappa_squared,
)


def pooled(**options):
    """Assumption 6 or Assumption 8."""
    return finite_populations(p_z=HALF, **options) | finite_populations(
        homoskedastic=True, **options
    )


def towards(value, bound):
    target(float(value / bound) if bound else 0.0)


@given(finite_populations(p_z=HALF))
def test_lemmas_1_2_3_and_5(x):
    moments, scale = x.wald, x.compliance**2 / 4
    assert moments.variance == sum(moments.error_by_arm) / 2 / scale
    assert (
        moments.variance
        == (moments.outcome + x.late**2 * moments.uptake - 2 * x.late * moments.cross) / scale
    )
    assert at_most_root_sum(moments.variance * scale, moments.outcome, x.late**2 * moments.uptake)
    assert at_least_root_difference(
        moments.variance * scale, moments.outcome, x.late**2 * moments.uptake
    )
    assert moments.uptake <= ceiling(x)
    towards(moments.uptake, ceiling(x))


@given(finite_populations(ordered_means=True))
def test_lemmas_4_and_6_for_any_assignment(x):
    means = list(x.stratum_means.values())
    assert means == sorted(means)
    assert x.late**2 == kappa_squared(x) * x.wald.outcome
    assert x.wald.cross >= 0
    target(-float(x.wald.cross / x.wald.outcome))


@given(pooled())
def test_propositions_1_2_and_4_and_the_optimistic_bound(x):
    assert x.p_z == HALF or len(set(x.wald.error_by_arm)) == 1
    uptake, most = kappa_squared(x) * x.wald.uptake, kappa_squared(x) * ceiling(x)
    assert at_most_root_sum(factor(x), 1, uptake)
    assert at_least_root_difference(factor(x), 1, uptake)
    assert at_most_root_sum(factor(x), 1, most)
    assert most > 1 or at_least_root_difference(factor(x), 1, most)
    towards(factor(x), (1 + float(most) ** 0.5) ** 2)


@given(pooled(ordered_means=True))
def test_propositions_3_and_5(x):
    bound = 1 + kappa_squared(x) * ceiling(x)
    assert factor(x) <= bound
    towards(factor(x), bound)


@given(
    finite_populations(p_z=HALF, covariate=True)
    | finite_populations(
        homoskedastic=True, covariate=True, outcomes=("normal", "skewed", "heavy-tailed")
    )
)
def test_the_covariate_bounds(x):
    assert x.p_z == HALF or len(set(x.adjusted.error_by_arm)) == 1
    outcome, uptake, true = 1 - x.r2_yw, kappa_squared(x) * (1 - x.r2_dw), factor(x, adjusted=True)
    assert at_most_root_sum(true, outcome, uptake * x.wald.uptake)
    assert at_least_root_difference(true, outcome, uptake * x.wald.uptake)
    assert at_most_root_sum(true, outcome, uptake * ceiling(x))
    towards(true, (float(outcome) ** 0.5 + float(uptake * ceiling(x)) ** 0.5) ** 2)


@given(pooled(doses=True))
def test_variable_treatments(x):
    assert all(0 <= dose <= 1 for unit in x.units for dose in unit.uptake)
    assert x.wald.uptake <= ceiling(x) <= Fraction(1, 4)
    assert at_most_root_sum(factor(x), 1, kappa_squared(x) * ceiling(x))
    towards(factor(x), (1 + float(kappa_squared(x) * ceiling(x)) ** 0.5) ** 2)


@given(
    st.sampled_from([("no-always-takers", "always-taker"), ("no-never-takers", "never-taker")]),
    st.data(),
)
def test_one_sided_populations_lack_a_stratum(kind, data):
    x = data.draw(finite_populations(noncompliance=kind[0], outcomes=["binary"]))
    assert kind[1] not in x.stratum_means
    assert {value for unit in x.units for value in unit.outcome} <= {0, 1}
    assert x.late > 0 < x.outcome_variance
