"""`optimize` against brute force over every small design."""

from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import latepower
from support import refused, run

DESIGN = {"effect": 0.3, "compliance": 0.5, "icc": 0.05, "uptake_icc": 0.2}
COSTS = {"subject_cost": 10, "cluster_cost": 500, "treated_cluster_cost": 2000}

designs = st.fixed_dictionaries(
    {
        "effect": st.floats(0.5, 0.9),
        "compliance": st.floats(0.7, 1),
        "icc": st.floats(0.002, 0.1),
        "uptake_icc": st.floats(0.02, 0.3),
    },
    optional={
        "attrition": st.just(0.2),
        "cluster_size_cv": st.just(0.6),
        "test": st.just("anderson-rubin"),
        "variance_ratio": st.just(2),
        "treatment_arms": st.just(2),
        "cluster_size": st.integers(5, 40),
    },
)
costs = st.fixed_dictionaries(
    {
        "subject_cost": st.floats(1, 6),
        "treated_subject_cost": st.floats(1, 24),
        "cluster_cost": st.floats(30, 3000),
        "treated_cluster_cost": st.floats(30, 9000),
    }
)


class EveryDesign(NamedTuple):
    clusters: np.ndarray
    cost: np.ndarray
    power: np.ndarray


def flags(keywords):
    return " ".join(f"--{name.replace('_', '-')} {x}" for name, x in keywords.items())


def every_design(design, prices):
    sizes = design.get("cluster_size", range(2, 120))
    treated, control, size = map(np.ravel, np.meshgrid(range(2, 11), range(2, 15), sizes))
    all_treated = design.get("treatment_arms", 1) * treated
    clusters = all_treated + control
    layout = {"n": clusters * size, "p_z": treated / (treated + control), "cluster_size": size}
    cost = all_treated * (prices["treated_subject_cost"] * size + prices["treated_cluster_cost"])
    cost += control * (prices["subject_cost"] * size + prices["cluster_cost"])
    return EveryDesign(clusters, cost, latepower.power(**(design | layout), bound="sharp"))


@settings(max_examples=settings().max_examples // 5)
@given(designs, costs, st.none() | st.integers(6, 16), st.none() | st.floats(0.02, 0.5))
def test_no_whole_design_is_better_than_the_one_found(design, prices, limit, affordable_share):
    every = every_design(design, prices)
    request, allowed = design | prices, every.clusters <= (limit or np.inf)
    if limit:
        request["max_clusters"] = limit
    if affordable_share:
        request["budget"] = np.quantile(every.cost, affordable_share) + 1e-6
        allowed &= every.cost <= request["budget"]
    else:
        allowed &= every.power >= 0.8
    assume(allowed.any())

    best = run(f"optimize {flags(request)} --json").json
    assert round(best["n"] / best["cluster_size"]) <= (limit or np.inf)
    if affordable_share:
        assert best["cost"] <= request["budget"]
        assert best["power"] >= every.power[allowed].max() - 1e-9
    else:
        assert best["power"] >= 0.8
        assert best["cost"] <= every.cost[allowed].min() * (1 + 1e-12)


def test_a_limit_that_does_not_bind_changes_nothing():
    free = latepower.optimal_design(**DESIGN, **COSTS)
    assert latepower.optimal_design(**DESIGN, **COSTS, max_clusters=500) == free


@pytest.mark.parametrize("aim", [{}, {"budget": 250_000}])
def test_a_limit_that_binds_is_met_exactly_with_larger_clusters(aim):
    free = latepower.optimal_design(**DESIGN, **COSTS, **aim)
    held = latepower.optimal_design(**DESIGN, **COSTS, **aim, max_clusters=130)
    assert held.n / held.cluster_size == pytest.approx(130)
    assert held.cluster_size > free.cluster_size
    if aim:
        assert (held.cost, held.power < free.power) == (pytest.approx(250_000), True)
    else:
        assert (held.power, held.cost > free.cost) == (pytest.approx(free.power), True)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--icc 0.05 --max-clusters 10", "no design with at most --max-clusters clusters reaches"),
        ("--icc 0.05 --cluster-size 20 --max-clusters 10", "no design with at most"),
        ("--icc 0.05 --max-clusters 3", "a whole number, at least 4"),
        ("--icc 0.05 --max-clusters 40.5", "a whole number, at least 4"),
        ("--icc 0.05 --treatment-arms 3 --max-clusters 7", "at least 8"),
        ("--icc 0.05 --max-clusters nan", "--max-clusters must be"),
        ("--max-clusters 100", "--max-clusters needs"),
    ],
)
def test_a_limit_that_cannot_be_met_is_named(more, message):
    assert message in refused(f"optimize --effect 0.3 --compliance 0.5 {more}")
