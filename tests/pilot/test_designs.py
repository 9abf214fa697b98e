"""Pilots with clusters and blocks."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS

import latepower
from support import TABLE_B1, refused, run

ROLES = "pilot --outcome outcome --uptake uptake --assignment assignment"
POPULATION = replace(TABLE_B1, compliance=0.6, always_takers=0.1)


@pytest.fixture
def villages():
    x = latepower.ClusteredPopulation.of(POPULATION, cluster_size=20, icc=0.1, uptake_icc=0.2)
    return pd.DataFrame(x.sample(1200, seed=1)._asdict())


@pytest.fixture
def pilot(tmp_path):
    def analysed(frame, flags="", command=run):
        frame.to_csv(tmp_path / "a.csv", index=False)
        return command(f"{ROLES} {flags}", tmp_path / "a.csv")

    return analysed


def check_commands(plans):
    """Check that each plan's command reproduces its sample size, and return the plans by name."""
    for plan in plans:
        (row,) = run(plan["command"].removeprefix("latepower") + " --json").json["results"]
        assert (row["value"], row["n_total"]) == (plan["n"], plan["n_total"])
    return {plan["name"]: plan for plan in plans}


@pytest.mark.parametrize("name", ["kansas-city", "worms", "rsby", "opt-periodontal"])
def test_real_trials_match(shared, name):
    folder = shared / "data" / "designs"
    described = json.loads((folder / "expected.json").read_text())[name]
    flags = {"cluster": "--cluster cluster", "block": "--blocks block"}
    group_flags = " ".join(flags[x] for x in flags if x in described["original_columns"])
    report = run(f"{ROLES} {group_flags} --json", folder / f"{name}.csv").json
    assert {x: report[x] for x in described["expected"]} == pytest.approx(
        described["expected"], rel=1e-8
    )
    assert bool(report["confounders"]) == (name == "rsby")
    check_commands(report["follow_up"])


def test_kansas_city_has_the_figures_in_the_manual(shared):
    path = shared / "data" / "designs" / "kansas-city.csv"
    report = run(f"{ROLES} --cluster cluster --p-z 0.5 --json", path).json
    assert [round(report[x], 3) for x in ("icc", "uptake_icc", "cluster_size_cv")] == [
        0.014,
        0.038,
        0.428,
    ]
    assert 'within a value of "cluster"' in run(ROLES, path).said


def test_many_blocks_agree_with_linearmodels(pilot, villages):
    frame = villages.assign(block=np.arange(1200) % 250, base=np.arange(1200) % 7)
    report = pilot(frame, "--blocks block --covariates base --cluster cluster --json").json
    others = pd.get_dummies(frame.block, dtype=float).assign(base=frame.base).rename(columns=str)
    model = IV2SLS(frame.outcome, others, frame.uptake, frame.assignment)
    fit = model.fit(cov_type="clustered", clusters=frame.cluster)
    expected = (fit.params.uptake, fit.std_errors.uptake)
    assert (report["late_adjusted"], report["se_cluster_adjusted"]) == pytest.approx(
        expected, rel=1e-9
    )


def test_a_clustered_follow_up_has_its_command(pilot, villages):
    plans = check_commands(pilot(villages, "--cluster cluster --json").json["follow_up"])
    assert all("--cluster-size 20 --icc" in plan["command"] for plan in plans.values())
    assert plans["paper_upper_icc"]["clusters"] > plans["paper"]["clusters"]


def test_clusters_with_both_arms_give_errors_and_no_clustered_plan(pilot, villages):
    report = pilot(villages.assign(cluster=np.arange(1200) % 30), "--cluster cluster --json").json
    assert (report["se_cluster"] > 0, report["follow_up"][0]["clusters"]) == (True, None)
    assert "not cluster-randomised" in " ".join(report["findings"])


@pytest.mark.parametrize("flag", ["--blocks", "--factors"])
@pytest.mark.parametrize("shares", [(0.2, 0.8), (0.5, 0.5)])
def test_uneven_shares_are_called_confounded(pilot, flag, shares):
    parts = (POPULATION.sample(1000, p_z=x, seed=seed)._asdict() for seed, x in enumerate(shares))
    frame = pd.concat(pd.DataFrame(x).assign(site=place) for place, x in enumerate(parts))
    report = pilot(
        frame.assign(outcome=frame.outcome - 20 * frame.site), f"{flag} site --json"
    ).json
    uneven = shares[0] != shares[1]
    planned = report["late_adjusted" if uneven else "late"]
    assert report["confounders"] == (["site"] if uneven else [])
    assert f"--effect {planned:.5g} " in report["follow_up"][0]["command"]


@pytest.mark.parametrize("copies", [1, 12])
def test_a_column_that_looks_like_clusters_is_named(pilot, villages, copies):
    frame = (
        pd.concat([villages] * copies).sort_values("assignment").rename(columns={"cluster": "town"})
    )
    rows = np.arange(len(frame))
    output = pilot(frame.assign(id=rows, arm=frame.assignment + 1, age=rows % 40)).said
    assert 'within a value of "town". If' in output
    assert "assumed independent" in output


def test_a_binary_outcome_gets_the_binary_bound(pilot, villages):
    frame = villages.assign(outcome=(villages.outcome > 0) * 1)
    plans = check_commands(pilot(frame, "--json").json["follow_up"])
    assert "--control-rate" in plans["sharp_binary"]["command"]
    assert plans["sharp_binary"]["n"] <= plans["sharp"]["n"] * 1.01


def test_an_arm_of_one_cluster_is_refused(pilot, villages):
    assert "within one cluster" in pilot(
        villages.assign(cluster=villages.assignment), "--cluster cluster", refused
    )
