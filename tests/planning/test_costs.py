import re

import pandas as pd
import pytest

import latepower
from support import refused, run

DESIGN = {"effect": 0.3, "compliance": 0.5, "icc": 0.05, "uptake_icc": 0.2}
COSTS = {"subject_cost": 10, "cluster_cost": 500, "treated_cluster_cost": 2000}
FLAGS = " ".join(f"--{name.replace('_', '-')} {x}" for name, x in (DESIGN | COSTS).items())


def test_the_reference_design():
    best = latepower.optimal_design(**DESIGN, **COSTS, distribution="normal")
    assert (round(best.p_z, 4), round(best.cluster_size, 2)) == (0.3875, 39.41)
    bought = latepower.optimal_design(**DESIGN, **COSTS, distribution="normal", budget=best.cost)
    assert (bought.p_z, bought.n, bought.power) == pytest.approx(
        (best.p_z, best.n, best.power), 1e-5
    )


@pytest.mark.parametrize("budget", [None, 300, 1e9])
def test_without_noncompliance_the_split_follows_the_root_of_the_costs(budget):
    best = latepower.optimal_design(effect=0.3, compliance=1, treated_subject_cost=9, budget=budget)
    assert (best.p_z, best.cluster_size) == pytest.approx((0.25, 1), 1e-5)


@pytest.mark.parametrize("held", [{"p_z": 0.5}, {"cluster_size": 20}, {}])
def test_no_neighbour_is_cheaper_under_the_t_test(held):
    best = latepower.optimal_design(**DESIGN, **COSTS, **held)
    point = {"p_z": best.p_z, "cluster_size": best.cluster_size}
    assert held.items() <= point.items()
    for name in point.keys() - held.keys():
        for step in (0.99, 1.01):
            moved = point | {name: point[name] * step}
            assert latepower.optimal_design(**DESIGN, **COSTS, **moved).cost > best.cost


def test_odr_agrees_at_full_compliance(shared):
    plain = {"effect": 0.05, "compliance": 1, "distribution": "normal"}
    for _, x in pd.read_csv(shared / "data" / "peers" / "odr-od1.csv").iterrows():
        costs = {"subject_cost": x.c1, "treated_subject_cost": x.c1t}
        assert latepower.optimal_design(**plain, **costs, r2_yw=x.r12).p_z == pytest.approx(
            x.out_p, 1e-3
        )
    for _, x in pd.read_csv(shared / "data" / "peers" / "odr-od2.csv").iterrows():
        given = {"icc": x.icc, "r2_between": x.r22, "r2_yw": x.icc * x.r22 + (1 - x.icc) * x.r12}
        given |= {"subject_cost": x.c1, "treated_subject_cost": x.c1t}
        given |= {"cluster_cost": x.c2, "treated_cluster_cost": x.c2t}
        given |= {name: y for name, y in (("p_z", x.p), ("cluster_size", x.n)) if pd.notna(y)}
        best = latepower.optimal_design(**plain, **given)
        assert (best.p_z, best.cluster_size) == pytest.approx((x.out_p, x.out_n), 1e-3)


@pytest.mark.parametrize(
    "more", ["", "--budget 90000", "--p-z 0.3", "--budget 90000 --cluster-size 25"]
)
def test_the_whole_numbers_meet_the_target_or_the_budget(more):
    found = run(f"optimize {FLAGS} {more} --json").json
    treated, control, size = (
        found[x] for x in ("clusters_treated", "clusters_control", "cluster_size")
    )
    assert found["cost"] == treated * 2000 + control * 500 + 10 * (treated + control) * size
    design = {"n": found["n"], "p_z": treated / (treated + control), "cluster_size": size}
    assert found["power"] == latepower.power(**DESIGN, **design, bound="sharp")
    assert found["cost"] <= 90000 if "budget" in more else found["power"] >= 0.8
    assert found["cost"] == pytest.approx(found["unrounded"]["cost"], 0.03)
    assert "the same variance between clusters in the two arms" in found["assumptions"]


def test_the_command_shows_the_saving_and_draws_the_optimum(tmp_path):
    result = run(
        "optimize --effect 0.3 --compliance 1 --treated-subject-cost 9 --plot", tmp_path / "a.svg"
    )
    assert "(20.2%) over equal arms" in result.said
    assert (tmp_path / "a.svg").read_text().startswith("<?xml")
    assert run("optimize --effect 0.3 --compliance 0.5 --json").json["saving"] == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (f"{FLAGS} --budget 900", "buys too few"),
        (f"{FLAGS} --budget 1e5 --power 0.9", "not both"),
        (f"{FLAGS} --treated-subject-cost 0", "must be between 1e-100 and 1e100"),
        ("--effect 0.3 --compliance 0.5 --cluster-cost 5", "--icc"),
        ("--effect 0 --compliance 0.5", "equals the null"),
        ("--effect 0.3 --compliance 0.5 --r2-yw 0.3 --variance-ratio 2", "no bound is derived"),
    ],
)
def test_what_cannot_be_optimised_is_named(flags, message):
    assert message in refused(f"optimize {flags}")


def test_each_arm_keeps_two_clusters():
    costs = {"cluster_cost": 10, "treated_cluster_cost": 10_000}
    best = latepower.optimal_design(effect=1, compliance=1, icc=0.01, **costs)
    assert best.n / best.cluster_size * best.p_z == pytest.approx(2)


def test_the_search_does_not_lean_on_rates_having_one_variance():
    design = {"control_rate": 0.02, "effect": 0.03, "compliance": 1, "icc": 0.05}
    best = latepower.optimal_design(**design, cluster_cost=100, treated_cluster_cost=1000)
    # The textbook variance of a difference of two clustered rates
    each = (0.05 * 0.95 / best.p_z + 0.02 * 0.98 / (1 - best.p_z)) / best.n
    assert 0.03 / (each * (1 + (best.cluster_size - 1) * 0.05)) ** 0.5 > 2.8016


def test_a_budget_leaves_no_room_for_a_target():
    with pytest.raises(ValueError, match="not both"):
        latepower.optimal_design(effect=0.3, compliance=0.5, budget=1000, power=0.8)


@pytest.mark.parametrize(
    ("flags", "most"),
    [
        (
            "--effect 0.41 --compliance 0.87 --icc 0.0034 --uptake-icc 0.05 --cluster-size-cv 0.6 "
            "--subject-cost 5.4 --cluster-cost 4400 --treated-cluster-cost 8800",
            47668,
        ),
        (
            "--effect 0.84 --compliance 0.71 --icc 0.0036 --uptake-icc 0.2 --attrition 0.2 "
            "--subject-cost 2.6 --cluster-cost 220",
            3188,
        ),
    ],
)
def test_a_few_costly_clusters_are_made_no_larger_than_they_need_be(flags, most):
    best = run(f"optimize {flags} --json").json
    assert (best["cost"] <= most, best["power"] >= 0.8, best["saving"] >= 0) == (True, True, True)


@pytest.mark.parametrize("cost", ["5e-324", "1e308"])
def test_a_cost_beyond_all_use_is_named(cost):
    error = refused(f"optimize --effect 0.3 --compliance 0.5 --subject-cost {cost}")
    assert "--subject-cost must be between" in error


@pytest.mark.parametrize(
    ("more", "line"),
    [
        ("", r"Saving:  none; equal arms cost \d+ less"),
        ("--budget 900", r"Gain:    none; .* 0\.\d+ more"),
    ],
)
def test_a_held_split_that_is_worse_than_equal_arms_says_so(more, line):
    assert re.search(line, run(f"optimize --effect 0.3 --compliance 0.5 --p-z 0.2 {more}").out)
