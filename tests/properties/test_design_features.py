"""The bounds for clusters, a binary outcome, attrition and a null, on random populations."""

import math
from dataclasses import replace
from fractions import Fraction
from statistics import NormalDist

import pytest
from hypothesis import assume, example, find, given, settings
from hypothesis import strategies as st

import latepower
from latepower._populations.finite_clusters import Cluster, FiniteClusters
from latepower.strategies import designs, finite_populations, populations
from support import without

HALF = Fraction(1, 2)
# As in test_simulated.py: so large a sample that the variance is the asymptotic one
REPS, SIGMAS = 1000, 6.8
pytestmark = pytest.mark.filterwarnings("ignore::latepower.UnsafeBoundWarning")


@st.composite
def finite_clusters(draw, p_z):
    """Two or three kinds, which differ in size, strata, means, effects and covariates."""
    kinds = []
    for _ in range(count := draw(st.integers(2, 3))):
        units = draw(finite_populations(p_z=p_z, covariate=True, outcomes=("normal",))).units
        shift = Fraction(draw(st.integers(-20, 20)), 10)
        moved = tuple(x._replace(outcome=tuple(y + shift for y in x.outcome)) for x in units)
        kinds.append(Cluster(Fraction(1, count), draw(st.integers(2, 60)), moved))
    return FiniteClusters(p_z, tuple(kinds))


def promised(late, **design):
    """N times the variance that the bound stands for. So small an alpha leaves no N too small."""
    quantile = -NormalDist().inv_cdf(1e-300)
    sizes = {"alpha": 1e-300, "alternative": "one-sided", "power": 0.5, "distribution": "normal"}
    n = latepower.sample_size(effect=late, **design, **sizes)
    assume(n > 2 * design.get("cluster_size", 0))
    return n * ((late - design.get("null", 0)) / quantile) ** 2


def design_of(x, adjusted=False):
    subjects, (icc, uptake_icc), left = x.subjects, x.correlations(), x.correlations(adjusted)
    # Where the larger clusters are the more extreme, a correlation can pass 1.
    assume(max(icc, uptake_icc) <= 1 and left[1] <= uptake_icc and 0 < left[0] <= icc)
    design = {"compliance": subjects.compliance, "p_z": x.p_z, "cluster_size": x.size}
    design |= {"outcome_sd": math.sqrt(subjects.outcome_variance), "icc": icc}
    design |= {"cluster_size_cv": math.sqrt(x.squared_cv), "uptake_icc": uptake_icc}
    if adjusted:
        assume(max(subjects.r2_dw, subjects.r2_yw) < 0.999)
        design |= {
            "r2_dw": subjects.r2_dw,
            "r2_yw": subjects.r2_yw,
            "r2_between": 1 - left[0] / icc,
        }
    return design


@given(finite_clusters(HALF), st.sampled_from(["paper", "sharp"]), st.booleans(), st.integers(0, 9))
def test_no_clusters_break_the_bound_with_equal_arms(x, bound, adjusted, tenths):
    design = design_of(x, adjusted) | {"bound": bound, "attrition": tenths / 10}
    true = x.variance(adjusted, 1 - Fraction(tenths, 10))
    assert true <= promised(x.subjects.late, **design) * (1 + 1e-9)


@given(st.integers(1, 19).flatmap(lambda share: finite_clusters(Fraction(share, 20))))
def test_no_clusters_break_the_bound_at_any_split(x):
    design = design_of(x) | {"bound": "sharp", "variance_ratio": math.inf}
    assert x.variance() <= promised(x.subjects.late, **design) * (1 + 1e-9)


def test_the_search_finds_a_violation_when_uptakes_correlation_is_understated():
    def breaks(x):
        design = design_of(x)
        design["uptake_icc"] /= 10
        return x.variance() > 1.01 * promised(x.subjects.late, **design, bound="sharp")

    patient = settings(max_examples=3000, phases=["generate"])
    assert len(find(finite_clusters(HALF), breaks, settings=patient).kinds) > 1


def simulated_variance(population, n, **trial):
    return n * latepower.simulate(population, n=n, reps=REPS, seed=0, **trial).spread ** 2


# The interquartile range estimates a variance with this relative error.
ROOM = math.exp(SIGMAS * 2.33 / math.sqrt(REPS))


@given(
    st.lists(populations(binary=False), min_size=2, max_size=3),
    st.integers(2, 500),
    st.integers(0, 10),
)
def test_simulated_clusters_are_within_the_bound(kinds, size, tenths):
    x = latepower.ClusteredPopulation(kinds=kinds, cluster_size=size, cluster_size_cv=tenths / 20)
    design = {"compliance": min(x.compliance, 1), "outcome_sd": x.outcome_sd(), "bound": "sharp"}
    design |= {"cluster_size": size, "cluster_size_cv": tenths / 20, "attrition": 0.2}
    limit = promised(x.late, **design, icc=x.icc(), uptake_icc=x.uptake_icc())
    assert x.variance(1, attrition=0.2) <= limit * (1 + 1e-9)
    assume(x.compliance > 0.2)
    assert simulated_variance(x, 200 * size, attrition=0.2) <= limit * ROOM


@given(populations(binary=True), st.integers(1, 19), st.booleans(), st.booleans())
def test_no_binary_population_breaks_its_bound_and_one_attains_it(x, share, falls, known):
    rate = x.never_takers * x.never_taker_mean + x.compliance * x.complier_mean
    rate = min(rate + x.always_takers * x.always_taker_mean, 1)
    late, p_z = -x.late if falls else x.late, share / 20
    design = {"compliance": x.compliance, "p_z": p_z, "control_rate": 1 - rate if falls else rate}
    design |= {"always_takers": x.always_takers} if known else {}
    limit, worst = (
        promised(late, **design, bound="sharp"),
        latepower.worst_case(effect=late, **design),
    )
    assert x.variance(1, p_z) <= limit * (1 + 1e-9)
    assert worst.variance(1, p_z) == pytest.approx(limit, rel=1e-9)
    assert 1 / ROOM <= simulated_variance(worst, 10**13, p_z=p_z) / limit <= ROOM


@given(populations(binary=False), st.integers(-1, 1), st.integers(1, 19), st.integers(0, 9))
def test_a_null_and_attrition_keep_their_promise(x, sign, share, tenths):
    x, trial = replace(x, late=sign * x.late), {"p_z": share / 20, "attrition": tenths / 10}
    trial |= {"null": x.late - 1e-4 * x.outcome_sd(share / 20), "alternative": "one-sided"}
    design = {"effect": x.late, "compliance": x.compliance, "outcome_sd": x.outcome_sd(share / 20)}
    design |= {"bound": "sharp", "variance_ratio": math.inf, "always_takers": x.always_takers}
    n = math.ceil(latepower.sample_size(**design, **trial, direction="rise"))
    power = latepower.simulate(x, n=n, reps=REPS, seed=0, **trial).power
    assert power >= 0.8 - SIGMAS * math.sqrt(0.16 / REPS)


@given(designs(further=True))
@example({"effect": 0.0, "compliance": 0.5, "n": 1000.0, "power": 0.8, "control_rate": 0.3})
def test_the_answers_reach_their_target(design):
    design, target = without(design, "power"), design["power"]
    n = latepower.sample_size(**without(design, "n"), power=target)
    if design["effect"] == design.get("null", 0):
        assert n == math.inf
    else:
        assert latepower.power(**design | {"n": n}) >= target - 1e-9
    effect = latepower.mdes(**without(design, "effect"), power=target)
    if effect < math.inf:
        assert latepower.power(**design | {"effect": effect}) >= target - 1e-7
