"""The Anderson-Rubin confidence set of a pilot."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import latepower
from support import run

ROLES = "pilot --outcome y --uptake d --assignment z"


@pytest.mark.parametrize(
    ("name", "ends"), [("jtpa", [816.775081, 2880.171629]), ("flu", [-0.31750604, 0.04914891])]
)
def test_public_trials_have_the_reference_sets(shared, name, ends):
    folder = shared / "data" / "trials"
    described = json.loads((folder / "expected.json").read_text())[name]
    roles = [f"--{role}={described[role]}" for role in ("outcome", "uptake", "assignment")]
    report = run("pilot --json", folder / f"{name}.csv", *roles).json
    assert report["anderson_rubin_set"] == [pytest.approx(ends, rel=2e-7)]


def test_a_clustered_public_trial_has_the_reference_set(shared):
    flags = (
        "pilot --outcome outcome --uptake uptake --assignment assignment --cluster cluster --json"
    )
    report = run(flags, shared / "data" / "designs" / "kansas-city.csv").json
    assert report["anderson_rubin_set"] == [pytest.approx([-0.00718384, 0.14523816], abs=1e-8)]


def trial(compliance, seed=0, doses=False):
    rng = np.random.default_rng(seed)
    village = np.arange(600) // 10
    z, age, keen = village % 2, rng.normal(size=600), rng.random(600)
    d = (keen < 0.3 + compliance * z) * (rng.integers(1, 4, 600) / 3 if doses else 1)
    y = d + age - 3 * keen + rng.normal(size=600) + rng.normal(size=60)[village] / 3
    return pd.DataFrame({"y": y, "d": d, "z": z, "age": age, "village": village})


def piloted(frame, tmp_path, flags=""):
    frame.to_csv(tmp_path / "a.csv", index=False)
    return (run(f"{ROLES} {flags} {more}", tmp_path / "a.csv") for more in ("--json", ""))


@pytest.mark.parametrize("doses", [False, True])
@pytest.mark.parametrize("adjusted", [False, True])
@pytest.mark.parametrize("clustered", [False, True])
def test_at_each_end_a_regression_just_rejects(tmp_path, clustered, adjusted, doses):
    frame = trial(0.5, doses=doses)
    flags = f"{'--cluster village' if clustered else ''} {'--covariates age' if adjusted else ''}"
    as_json, as_text = piloted(frame, tmp_path, flags)
    regressors = sm.add_constant(frame[["z", "age"] if adjusted else ["z"]])
    errors = {"cov_type": "HC0"}
    if clustered:
        errors = {"cov_type": "cluster"}
        errors["cov_kwds"] = {"groups": frame.village, "use_correction": False}
    ((low, high),) = as_json.json["anderson_rubin_set"]
    statistics = [sm.OLS(frame.y - t * frame.d, regressors).fit(**errors) for t in (low, high)]
    assert [fit.tvalues["z"] for fit in statistics] == pytest.approx([1.959964, -1.959964])
    assert "Anderson-Rubin confidence set" in as_text.said


def test_an_unbounded_set_is_explained(tmp_path):
    shapes = set()
    for seed in range(12):
        frame = trial(0.04, seed)
        frame["y"] += 0.3 * frame.z * (seed % 2)
        if frame.d[frame.z == 1].mean() <= frame.d[frame.z == 0].mean():
            continue
        as_json, as_text = piloted(frame, tmp_path)
        parts = as_json.json["anderson_rubin_set"]
        assert (parts[0][0] is None) == (as_json.json["first_stage_f"] < 1.959964**2)
        if parts[0][0] is None:
            assert parts[-1][1] is None
            assert "cannot rule out that assignment has no effect on uptake" in as_text.said
            assert ("the whole number line" in as_text.said) == (len(parts) == 1)
            shapes.add(len(parts))
    assert shapes == {1, 2}


def test_with_matched_pairs_the_corrected_set_covers():
    rng, z, pairs = np.random.default_rng(0), np.arange(60) % 2, np.arange(60) // 2
    covered = []
    for _ in range(400):
        d = z * (rng.random(60) < 0.6)
        y = d + rng.normal(size=30)[pairs] + rng.normal(size=60)
        result = latepower.pilot(outcome=y, uptake=d, assignment=z, blocks=pairs)
        sets = (result.anderson_rubin_set, result.anderson_rubin_set_corrected)
        covered.append([any(low <= 1 <= high for low, high in parts) for parts in sets])
    plain, corrected = np.mean(covered, axis=0)
    assert plain < 0.9 < 0.92 < corrected


def test_the_follow_up_has_a_plan_for_the_test(tmp_path):
    as_json, _ = piloted(trial(0.5), tmp_path, "--effect 0.5")
    plans = {plan["name"]: plan for plan in as_json.json["follow_up"]}
    assert plans["anderson_rubin"]["n"] < plans["sharp"]["n"] < math.inf
    command = plans["anderson_rubin"]["command"].removeprefix("latepower ")
    assert run(f"{command} --json").json["results"][0]["value"] == plans["anderson_rubin"]["n"]
