"""Clusters, a t test, a binary outcome, attrition, a null and known take-up."""

import subprocess
import sys
import warnings
from itertools import product

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import latepower
from latepower import precise
from support import refused, run, without

CLUSTERS = {"effect": 0.3, "compliance": 0.5, "cluster_size": 30, "icc": 0.05}
TYPICAL = CLUSTERS | {"uptake_icc": 0.2}
MARGIN = {"effect": 0, "null": -0.2, "compliance": 0.7, "alternative": "one-sided", "alpha": 0.025}
RATES = {"control_rate": 0.1, "effect": -0.05, "compliance": 0.6, "bound": "sharp"}
RARE = RATES | {"control_rate": 0.02, "effect": 0.02, "compliance": 0.3}
RARE |= {"noncompliance": "no-always-takers"}
IN_CLUSTERS = "--effect 0.3 --compliance 0.5 --icc 0.05"


@pytest.mark.parametrize(
    ("design", "n"),
    [
        (CLUSTERS, 6896.467535),
        (TYPICAL, 5050.857517),
        (TYPICAL | {"distribution": "normal"}, 4992.584802),
        (TYPICAL | {"bound": "sharp", "noncompliance": "no-always-takers"}, 4635.115197),
        (TYPICAL | {"cluster_size_cv": 0.65}, 6454.212318),
        (TYPICAL | {"attrition": 0.2}, 5496.161168),
        (CLUSTERS | {"compliance": 1}, 916.013915),
        ({"effect": 0.5, "compliance": 1, "distribution": "t"}, 127.531527),
        ({"effect": 0.3, "compliance": 0.5, "attrition": 0.2}, 2226.784078),
        (MARGIN, 1601.812191),
        (MARGIN | {"effect": 0.1}, 763.665232),
        ({"effect": 0.5, "compliance": 0.5, "always_takers": 0.05, "bound": "sharp"}, 650.457843),
        (RATES | {"direction": "fall"}, 2867.902166),
        (RATES | {"effect": 0.05}, 3759.613393),
        (RARE | {"p_z": 0.9}, 48905.303727),
        (RARE | {"p_z": 0.1}, 60300.714305),
    ],
)
def test_each_question_gives_the_reference_value_in_every_number_type(design, n):
    assert latepower.sample_size(**design) == pytest.approx(n, abs=1e-6)
    design = design | {"n": latepower.sample_size(**design) * (1 + 1e-14)}
    unknowns = {"sample_size": "n", "mdes": "effect", "min_compliance": "compliance", "power": ""}
    for name, unknown in unknowns.items():
        given, function = without(design, unknown), getattr(latepower, name)
        found = function(**given)
        assert found == pytest.approx(
            design.get(unknown, 0.8), rel=1e-10 if unknown else 1e-5, abs=1e-12
        )
        pair = function(**given | {"alpha": [given.get("alpha", 0.05)] * 2}).tolist()
        exact = float(getattr(precise, name)(**given, digits=15))
        assert [*pair, exact] == pytest.approx([found] * 3, rel=1e-11, abs=1e-12)


@pytest.mark.parametrize(
    ("n", "effect", "alpha"), [(3, 30, 0.05), (4.5, 900, 1e-9), (1e8, 5e-4, 0.05), (40, 1, 0.7)]
)
def test_the_t_test_agrees_with_mpmath_at_its_corners(n, effect, alpha):
    design = {"effect": effect, "compliance": 1, "n": n, "alpha": alpha, "distribution": "t"}
    for sides in ("two-sided", "one-sided"):
        exact = precise.power(**design, alternative=sides, digits=15)
        assert latepower.power(**design, alternative=sides) == pytest.approx(float(exact), rel=1e-9)


def test_the_precise_t_test_is_the_integral_that_defines_it():
    with mpmath.workdps(40):
        # With one degree of freedom, the denominator is a folded normal and the null is Cauchy.
        z, critical = 5 * mpmath.sqrt(3) / 2, mpmath.cot(mpmath.pi / 20)
        right = mpmath.quad(
            lambda s: 2 * mpmath.npdf(s) * mpmath.ncdf(z - critical * s), [0, 1, 3, 20]
        )
        design = {"effect": 5, "compliance": 1, "n": 3, "alternative": "one-sided"}
        assert abs(precise.power(**design, distribution="t", digits=35) - right) < 1e-33


@pytest.mark.parametrize("name", ["cra2", "ira"])
def test_every_row_of_powerupr_agrees(shared, name):
    for _, x in pd.read_csv(shared / "data" / "peers" / f"powerupr-{name}.csv").iterrows():
        design = {"n": x.n, "r2_yw": x.r21, "covariate_count": x.get("g1", x.get("g2"))}
        if name == "cra2":
            design |= {"n": x.n * x.J, "r2_yw": x.rho2 * x.r22 + (1 - x.rho2) * x.r21}
            design |= {"cluster_size": x.n, "icc": x.rho2, "r2_between": x.r22} if x.n > 1 else {}
        sides = "two-sided" if x["two.tailed"] else "one-sided"
        design |= {"alpha": x.alpha, "alternative": sides, "p_z": x.p, "distribution": "t"}
        found = latepower.power(effect=x.es, compliance=1, bound="sharp", **design)
        assert found == pytest.approx(x.out_power, abs=1e-9)


def test_an_array_may_mix_clusters_with_none():
    found = latepower.sample_size(
        **CLUSTERS | {"cluster_size": [[1], [30]], "uptake_icc": [1, 0.2]}
    )
    plain = latepower.sample_size(effect=0.3, compliance=0.5)
    assert found.ravel().tolist() == pytest.approx([plain, plain, 6896.467535, 5050.857517])
    rows = run(f"n {IN_CLUSTERS} --cluster-size 1,30 --json").json["results"]
    assert [x["value"] for x in rows] == pytest.approx(found[:, 0])


@pytest.mark.parametrize("seed", range(20))
def test_the_binary_bound_is_what_linear_programming_finds(seed):
    rate, compliance, p, size = np.random.default_rng(seed).uniform(0.03, 0.97, 4)
    effect, q = size * min((1 - rate) / compliance, 1), 1 - p

    def factor(a):
        room = [(0, 1 - compliance - a), (0, compliance * (1 - effect)), (0, a)]
        least = linprog([0, q, 1], A_eq=[[1, 1, 1]], b_eq=[rate], bounds=room).fun
        arms = ((p, rate, a), (q, rate + compliance * effect, a + compliance))
        total = sum(
            w * (y * (1 - y) + effect**2 * d * (1 - d) + 2 * effect * y * d) for w, y, d in arms
        )
        return total - 2 * effect * (least + q * compliance * effect)

    design = {"effect": effect, "compliance": compliance, "control_rate": rate, "p_z": p}
    worst = latepower.worst_case(**design)
    ours = latepower.sample_size(**design, bound="sharp") * (effect / 2.801585218112968) ** 2
    assert worst.variance(1, p) == pytest.approx(ours)
    best = factor(worst.always_takers)
    assert best == pytest.approx(ours * p * q * compliance**2)
    assert all(factor(a) <= best + 1e-9 for a in np.linspace(0, 1 - compliance, 15))


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (without(CLUSTERS, "icc"), "needs the outcome's intraclass correlation"),
        (without(CLUSTERS, "cluster_size"), "`icc` needs a `cluster_size`"),
        (CLUSTERS | {"bound": "optimistic"}, "cannot be used with `cluster_size`"),
        (CLUSTERS | {"n": 60}, "2 clusters are too few for any test"),
        (CLUSTERS | {"n": 300, "covariate_count": 8}, "it needs at least 11"),
        (CLUSTERS | {"covariate_count": 1.5}, "whole number"),
        (MARGIN | {"covariate_count": 2}, "only to a t test"),
        (MARGIN | {"effect": -0.3}, "wrong side of `null`"),
        (MARGIN | {"effect": 0.3, "null": 0.2}, 'give `direction="rise"`'),
        (RATES | {"effect": -0.2}, "out of \\[0, 1\\]"),
        (RATES | {"null": -5}, "a difference of rates"),
        (RATES | {"null": -0.5}, "`null` -0.5 takes a rate out"),
        (RATES | {"control_rate": 0, "effect": 1, "compliance": 1}, "no variance"),
        (CLUSTERS | {"n": 300, "p_z": 0.05}, "it needs at least 20"),
        (RATES | {"outcome_sd": 2}, "fixes `outcome_sd`"),
        (RATES | {"r2_yw": 0.2}, "`control_rate` with `r2_yw`"),
        (RATES | {"variance_ratio": 2}, "holds for any variances"),
        (RATES | {"always_takers": 0.5}, "`always_takers` must be in \\[0, 0.4\\]"),
        (RARE | {"always_takers": 0.1}, "with this `noncompliance`"),
    ],
)
def test_what_is_not_proved_or_possible_is_refused_by_name(design, message):
    with pytest.raises(ValueError, match=message):
        latepower.power(**{"n": 3000} | design)


@pytest.mark.parametrize("p_z", [0.5, 0.3])
def test_whole_clusters_meet_the_target(p_z):
    (row,) = run(f"n {IN_CLUSTERS} --cluster-size 30 --p-z {p_z} --json").json["results"]
    count = row["clusters_treated"] + row["clusters_control"]
    assert (row["clusters"], row["n_total"]) == (count, 30 * count)
    assert row["value"] <= row["n_total"] < row["value"] + 60
    assert row["typical_uptake_icc"] == latepower.sample_size(**TYPICAL, p_z=p_z)
    split = row["clusters_treated"] / count
    line = f"power {IN_CLUSTERS} --cluster-size 30 --clusters {count} --p-z {split} --json"
    assert run(line).json["results"][0]["value"] >= 0.8


def test_a_fixed_number_of_clusters_gives_their_size_or_the_number_that_would_do():
    result = run(f"n {IN_CLUSTERS} --uptake-icc 0.2 --clusters 20,200,112,114 --json")
    few, enough, short, least = result.json["results"]
    sizes = np.array([-1, 0]) + enough["cluster_size"]
    powers = latepower.power(**TYPICAL | {"cluster_size": sizes}, n=200 * sizes)
    assert powers[0] < 0.8 <= powers[1]
    assert (few["value"], short["value"], least["value"] > 0) == (None, None, True)
    assert "It takes at least 114" in few["notes"][0]
    assert "leave one out" in refused(f"n {IN_CLUSTERS} --clusters 20 --cluster-size 5")
    assert "needs a --cluster-size" in refused(f"power {IN_CLUSTERS} --clusters 20")


def test_known_take_up_is_a_further_answer():
    (row,) = run("n --effect 0.5 --take-up 0.55,0.05 --json").json["results"]
    assert row["sharp"] == latepower.sample_size(effect=0.5, compliance=0.5, bound="sharp")
    assert row["sharp_take_up"] == pytest.approx(650.457843)
    chosen = "n --effect 0.5 --take-up 0.55,0.05 --bound sharp --always-takers"
    assert run(f"{chosen} 0.05 --json").json["results"][0]["value"] == row["sharp_take_up"]
    assert "fixes --always-takers at 0.05" in refused(f"{chosen} 0.1")


def test_a_binary_mdes_is_given_both_ways():
    rows = run("mdes --control-rate 0.1 --compliance 0.6 --n 3000 --json").json["results"]
    assert [(x["direction"], x["value"] > 0) for x in rows] == [("rise", True), ("fall", False)]


@pytest.mark.parametrize(
    ("flags", "words", "said"),
    [
        ("--effect 0.5 --compliance 1 --p-z 0.49", "jumps", True),
        ("--effect 0.5 --compliance 1", "Note", False),
        ("--effect 0 --compliance 1 --null 0.2 --alternative one-sided", "is below 0.2", True),
        ("--effect 0 --compliance 1 --null -0.2 --alternative one-sided", "is above -0.2", True),
        (
            "--effect 0.3 --compliance 1 --cluster-size 9 --icc 0.1",
            "clusters that are all the same size",
            True,
        ),
        ("--control-rate 0.02 --effect 0.02 --compliance 0.3 --p-z 0.1", "Unsafe", True),
        ("--control-rate 0.02 --effect 0.02 --compliance 0.3 --p-z 0.9", "Unsafe", False),
        ("--effect 0.3 --compliance 0.5 --attrition 0.2", "lost at random", True),
        ("--effect 0.3 --compliance 0.5 --attrition 0.2", "2227 1782", True),
        (
            "--effect 0.9 --compliance 1 --cluster-size 30 --icc 0.05",
            "An arm has only 3 clusters",
            True,
        ),
    ],
)
def test_what_a_planner_is_told(flags, words, said):
    assert (words in run(f"n {flags}").said) is said


@pytest.mark.parametrize(
    "question",
    [
        "n --effect 0.3 --compliance 0.5",
        "mdes --compliance 0.5 --n 9000",
        "compliance --effect 0.3 --n 9000",
    ],
)
def test_a_normal_test_starts_without_numpy(question):
    words = f"{question} --cluster-size 30 --icc 0.05 --distribution normal".split()
    command = [sys.executable, "-X", "importtime", "-m", "latepower", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "numpy" not in done.stderr


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (without(RARE, "bound", "noncompliance") | {"p_z": 0.1}, "paper's bound promises"),
        (without(RARE, "bound", "noncompliance") | {"p_z": [0.9, 0.1], "r2_yw": 0.01}, "paper's"),
        (RARE | {"p_z": 0.2, "cluster_size": 100, "icc": 0.05}, 'variance_ratio="1.3"'),
        (RARE | {"p_z": 0.2, "cluster_size": 100, "icc": 0.05, "variance_ratio": 1.3}, None),
        (RARE | {"p_z": 0.8, "cluster_size": 100, "icc": 0.05}, None),
        (without(RARE, "bound", "noncompliance") | {"p_z": 0.9}, None),
    ],
)
def test_python_warns_where_the_rates_break_an_assumption(design, words):
    with warnings.catch_warnings(record=True, action="always") as caught:
        latepower.sample_size(**design)
    assert [words in str(x.message) for x in caught] == [True] * bool(words)


def test_with_a_null_a_note_marks_every_shortfall():
    short = []
    for effect, null, compliance in product(
        (0, 0.03, 0.2), (-0.5, -0.1, 0.1, 0.5), (0.3, 0.6, 0.95)
    ):
        flags = f"--effect {effect} --null {null} --compliance {compliance}"
        (row,) = run(f"n {flags} --bound sharp --json").json["results"]
        power = run(f"simulate --worst-case {flags} --n {row['n_total']} --json").json["power"]
        short += [(effect, null, bool(row["notes"]))] * (power < 0.8 - 0.02 - 3 * 0.003)
    assert all(noted for *_, noted in short)
    assert {(0, -0.5, True), (0, 0.5, True)} <= set(short)


def test_an_odd_number_of_clusters_still_meets_the_target():
    (row,) = run("n --effect 0.25 --compliance 1 --clusters 21 --icc 0.03 --json").json["results"]
    design = {"cluster_size": row["cluster_size"], "icc": 0.03, "p_z": 10 / 21, "bound": "sharp"}
    assert latepower.power(effect=0.25, compliance=1, n=row["n_total"], **design) >= 0.8
    assert "do not divide" in run(f"power {IN_CLUSTERS} --clusters 21 --cluster-size 9").said
