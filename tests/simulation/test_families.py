"""The populations that test the warnings match their design, and are simulated correctly."""

import random
from functools import cache
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS

import latepower
from latepower._estimation.adjusted import adjusted_contrasts
from latepower._planning.diagnostics import UNSAFE_IDS
from latepower._planning.features.clusters import other_members
from latepower._planning.noncentrality import outcome_sd, signal
from latepower._planning.study import study_of
from latepower._populations.cells import CellPopulation
from latepower._populations.families import members_for
from latepower._simulation.planned_trial import Analysis, Trials
from latepower._simulation.search_designs import random_ladder
from latepower_spec.keywords import KEYWORDS


@cache
def random_plans():
    plans = []
    for seed in range(240):
        ladder = random_ladder(random.Random(seed), clustered=seed % 2 == 1)
        plans += islice(ladder._replace(largest_gap=ladder.largest_gap / 6).plans(), 1)
    return plans


def variance_over_bound(study, population):
    design = study.design
    distance, factor = signal(study, effect=design.effect, compliance=design.compliance)
    slope = design.null if study.variant.anderson_rubin else design.effect
    own_variance, covariance = population.spread(slope).pooled(1 - study.p_z)
    bound = (factor * (design.effect - design.null) / distance) ** 2
    return (own_variance + other_members(design) * covariance) / bound


def test_the_search_draws_every_keyword():
    varied = {
        name
        for plan in random_plans()
        for name, keyword in KEYWORDS.items()
        if keyword.is_set_by(getattr(plan.design, name))
    }
    assert varied == set(KEYWORDS)


def test_each_population_has_the_designs_inputs_and_keeps_the_bound():
    checked = 0
    for plan in random_plans():
        study = study_of(plan.design)
        design = study.design
        variance = outcome_sd(study, effect=design.effect, compliance=design.compliance) ** 2
        ratios = []
        for _, population in members_for(study, design.effect):
            assert population.compliance == pytest.approx(design.compliance)
            assert population.late == pytest.approx(design.effect, abs=1e-5)
            own_variance, covariance = population.spread().pooled(study.p_z)
            assert own_variance == pytest.approx((1 - design.r2_yw) * variance, rel=1e-3)
            if study.variant.clustered:
                assert covariance <= design.icc * (1 - design.r2_between) * variance * 1.001 + 1e-9
            ratios.append(variance_over_bound(study, population))
        if ratios and UNSAFE_IDS.isdisjoint(warning.id for warning in plan.warnings):
            assert max(ratios) <= 1.001, plan.design
            checked += 1
            variant = study.variant
            if variant.bound == "sharp" and not (
                variant.clustered or variant.covariates or variant.binary
            ):
                assert max(ratios) == pytest.approx(1), plan.design
    assert checked > 120


def test_no_population_holds_rounding_error_in_place_of_zero():
    """That error differs between processors, and would change a seeded simulation's draws."""
    for plan in random_plans():
        study = study_of(plan.design)
        for late in (study.design.effect, study.design.null):
            for _, population in members_for(study, late):
                sds = np.concatenate([population.own_sds, population.shared_sds])
                assert not sds[sds < 1e-7].any(), plan.design
                cell_shares = population.kind_shares @ population.shares
                assert not cell_shares[cell_shares < 1e-14].any(), plan.design


@pytest.mark.parametrize("sign", [1, -1])
def test_a_skewed_population_has_a_skewness_of_two(sign):
    population = CellPopulation.of_strata(latepower.Population(compliance=1, late=0)).skewed(sign)
    means, sds = population.means, population.own_sds
    moments = [
        population.arm_means(x) for x in (means, means**2 + sds**2, means**3 + 3 * means * sds**2)
    ]
    assert np.ravel(moments) == pytest.approx([0, 0, 1, 1, 2 * sign, 2 * sign], abs=0.005)


def rate(plan, late, reps=40_000):
    """Return the test's rejection rate in the population with normal outcomes."""
    study = study_of(plan.design)
    population = members_for(study, late)[0].population
    trials = Trials(study, population, "gamma", np.random.default_rng(1), 2**18)
    return trials.rejection_rate(Analysis(study, plan.arms), reps)


@pytest.mark.parametrize("test", ["wald", "anderson-rubin"])
@pytest.mark.parametrize(
    "design",
    [
        {"n": 24, "distribution": "t", "effect": 1.0},
        {"n": 24, "distribution": "t", "effect": -1.0, "alternative": "one-sided"},
        {"clusters": 12, "cluster_size": 20, "icc": 0.1, "effect": 0.7, "null": 0.1},
    ],
)
def test_where_the_t_test_is_exact_the_trials_have_its_power_and_level(design, test):
    plan = latepower.plan("power", compliance=1, test=test, **design)
    assert rate(plan, plan.design.effect) == pytest.approx(plan.value, abs=0.008)
    assert rate(plan, plan.design.null) == pytest.approx(0.05, abs=0.004)


def test_the_trials_agree_with_the_general_simulator_under_attrition():
    plan = latepower.plan("power", effect=0.5, compliance=0.6, n=500, attrition=0.3, p_z=0.4)
    same = latepower.Population(
        compliance=0.6,
        always_takers=0.26,
        late=0.5,
        complier_mean=-0.2,
        complier_sd=(sd := (1 - 0.25 * 0.24 * 0.24) ** 0.5),
        never_taker_mean=0,
        never_taker_sd=sd,
        always_taker_mean=0,
        always_taker_sd=sd,
    )
    run = latepower.simulate(same, n=500, p_z=0.4, attrition=0.3, reps=40_000, seed=2)
    assert rate(plan, 0.5) == pytest.approx(run.power, abs=0.01)


@pytest.mark.parametrize("anderson_rubin", [False, True])
def test_the_adjusted_tests_are_those_of_linearmodels(anderson_rubin):
    rng = np.random.default_rng(3)
    sizes, assignment = rng.integers(1, 9, 30), np.repeat([0.0, 1.0], [18, 12])
    covariates, cluster = rng.normal(size=(30, 2)), np.repeat(np.arange(30), sizes)
    rows = pd.DataFrame(covariates[cluster], columns=["a", "b"]).assign(
        one=1.0, z=assignment[cluster]
    )
    rows["d"] = 1.0 * (rng.random(len(rows)) < 0.2 + 0.6 * rows.z)
    rows["y"] = rows.d + rows.a + rng.normal(size=len(rows))

    exogenous, shifted = rows[["one", "a", "b"]], rows.y - 0.3 * rows.d
    if anderson_rubin:
        model, name = IV2SLS(shifted, exogenous.assign(z=rows.z), None, None), "z"
    else:
        model, name = IV2SLS(shifted, exogenous, rows.d, rows.z), "d"
    fit = model.fit(cov_type="clustered", clusters=cluster, debiased=False)

    sums = np.column_stack([sizes, *(np.bincount(cluster, rows[x]) for x in "yd")])
    contrasts = adjusted_contrasts(
        sums[None],
        covariates[None],
        assignment,
        null=0.3,
        anderson_rubin=anderson_rubin,
        corrections=np.ones(30),
    )
    assert np.ravel(contrasts) == pytest.approx([fit.params[name], fit.std_errors[name]], rel=1e-7)
