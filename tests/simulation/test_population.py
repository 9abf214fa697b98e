import math
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
from statsmodels.stats.power import NormalIndPower

from latepower import Population, worst_case
from latepower._simulation.methods import from_moments, other_methods
from support import TABLE_B1

BINARY = Population.binary(
    compliance=0.5,
    always_takers=0.2,
    late=0.2,
    complier_mean=0.3,
    never_taker_mean=0.1,
    always_taker_mean=0.9,
)


@pytest.mark.parametrize("population", [TABLE_B1, BINARY])
def test_a_large_sample_has_the_populations_moments(population):
    y, d, z = population.sample(1_000_000, p_z=0.3, seed=1)
    assert (z.mean(), d[z == 0].mean()) == pytest.approx((0.3, population.always_takers), abs=3e-3)
    assert d[z == 1].mean() == pytest.approx(1 - population.never_takers, abs=3e-3)
    within = 0.7 * y[z == 0].var() + 0.3 * y[z == 1].var()
    assert population.effect_size(0.3) == pytest.approx(
        population.late / math.sqrt(within), rel=5e-3
    )
    assert (set(y) == {0, 1}) == (population.outcome == "binary")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"always_takers": 0.9}, "add up to 1.1"),
        ({"compliance": 0}, "`compliance`"),
        ({"always_takers": -0.1}, "`always_takers`"),
        ({"complier_sd": (8, -1)}, "`complier_sd`"),
        ({"complier_sd": (1, 2, 3)}, "one number or two"),
        ({"never_taker_sd": -1}, "`never_taker_sd`"),
        ({"always_taker_mean": None}, "`always_taker_mean` is needed"),
        ({"late": math.nan}, "`late`"),
        ({"outcome": "binary"}, "Population.binary"),
        ({"outcome": "count"}, "`outcome`"),
    ],
)
def test_an_impossible_population_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        replace(TABLE_B1, **change)


def test_a_binary_mean_is_a_chance():
    with pytest.raises(ValueError, match=r"plus `late` must be in \[0, 1\]"):
        Population.binary(compliance=1, late=0.5, complier_mean=0.6)


def test_an_absent_stratum_needs_no_parameters_and_its_own_do_not_matter():
    bare = Population(
        compliance=0.7, always_takers=0.3, late=1, always_taker_mean=2, always_taker_sd=1
    )
    wild = replace(bare, never_taker_mean=1e12, never_taker_sd=1e12)
    assert (bare.never_takers, bare.variance(100)) == (0, wild.variance(100))
    assert wild.has_ordered_means()
    assert Population(compliance=1, late=1, complier_sd=2).variance(100) == pytest.approx(0.16)
    with pytest.raises(FrozenInstanceError):
        bare.late = 2


def test_the_assumptions_are_judged_in_the_direction_of_the_effect():
    assert TABLE_B1.has_ordered_means()
    assert not TABLE_B1.has_ordered_means(p_z=0.7)
    assert not replace(TABLE_B1, late=-5).has_ordered_means()
    assert replace(TABLE_B1, late=-5, never_taker_mean=3, always_taker_mean=-3).has_ordered_means()
    assert (TABLE_B1.is_homoskedastic(), BINARY.is_homoskedastic()) == (True, False)


@pytest.mark.parametrize("population", [TABLE_B1, BINARY])
@pytest.mark.parametrize("kappa", [0, 1e-9, 0.4, -0.4, 1.2])
def test_a_population_is_rescaled_by_its_effect_alone(population, kappa):
    scaled = population.with_effect_size(kappa, p_z=0.3)
    assert scaled.effect_size(0.3) == pytest.approx(kappa, rel=1e-13)
    assert (scaled.never_taker_mean, scaled.outcome) == (
        population.never_taker_mean,
        population.outcome,
    )
    with pytest.raises(ValueError, match="no LATE"):
        population.with_effect_size(50)


def test_the_worst_case_refuses_what_no_population_has():
    with pytest.raises(ValueError, match="largest possible is 4"):
        worst_case(effect=5, compliance=0.5)
    with pytest.raises(ValueError, match="`effect` must be a number"):
        worst_case(effect=[0.5], compliance=0.5)


@pytest.mark.parametrize(
    ("correlation", "freeman", "brion"),
    [(-1, 0.7123937833, 0.7096923432), (0, 0.7788874001, 0.7786848009)],
)
def test_the_other_methods_reference_values(correlation, freeman, brion):
    late, s = 0.2, math.sqrt(0.1875)
    moments = {
        "n": 3000,
        "p_z": 0.5,
        "alpha": 0.05,
        "compliance": 0.5,
        "late": late,
        "uptake_variance": 0.25,
    }
    moments["error_variance"] = 1 + late**2 * s**2 - 2 * late * s * correlation
    moments["error_uptake_covariance"] = s * correlation - late * s**2
    moments |= {
        f"{name}_variance": 1
        for name in ("within", "control", "treated", "control_arm", "treated_arm")
    }
    powers = from_moments(moments, "two-sided")
    assert (powers["freeman"], powers["brion"]) == pytest.approx((freeman, brion), abs=1e-10)
    assert powers["anderson_rubin"] == pytest.approx(0.78164943, abs=1e-8)


def test_the_ate_and_itt_methods():
    powers = other_methods(TABLE_B1, 2500, 0.5, 0.05)
    assert powers["scaled_ate"] == pytest.approx(NormalIndPower().power(5 / 8, 50, 0.05), rel=1e-12)
    assert other_methods(TABLE_B1, 100, 0.5, 0.05)["ate"] == pytest.approx(powers["scaled_ate"])
    assert other_methods(TABLE_B1, 1000, 0.5, 0.05)["itt"] == pytest.approx(0.40, abs=0.005)
    assert other_methods(TABLE_B1, 1000, 0.5, 0.05, "one-sided")["anderson_rubin"] is None


def test_the_moments_that_other_methods_need_are_a_samples():
    y, d, _ = TABLE_B1.sample(2_000_000, p_z=0.3, seed=2)
    moments, matrix = TABLE_B1._moments(0.3), np.cov(y - TABLE_B1.late * d, d)
    expected = [
        moments[x] for x in ("error_variance", "error_uptake_covariance", "uptake_variance")
    ]
    assert [matrix[0, 0], matrix[0, 1], matrix[1, 1]] == pytest.approx(expected, rel=0.05)
