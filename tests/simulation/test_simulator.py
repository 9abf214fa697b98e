import math
import os
import pty
import subprocess
import sys
from dataclasses import astuple, replace

import numpy as np
import pytest
from linearmodels.iv import IV2SLS
from scipy.stats import ks_2samp

from latepower import Population, simulate
from latepower._estimation.estimator import Statistics, estimate, estimate_from_units
from latepower._simulation import draws
from support import TABLE_B1, refused, run

RARE = Population.binary(compliance=0.4, late=0.3, complier_mean=0.1, never_taker_mean=0.5)
STRATA = (
    "--compliance 0.2 --always-takers 0.4 --late 5 --complier-sd 8,8 --never-taker-mean -3 "
    "--never-taker-sd 12 --always-taker-mean 3 --always-taker-sd 4"
)


@pytest.mark.parametrize("population", [TABLE_B1, RARE])
@pytest.mark.parametrize("seed", range(3))
def test_both_estimators_equal_linearmodels(population, seed):
    y, d, z = population.sample(500, p_z=0.3, seed=seed)
    ones = np.ones(len(y))
    iv = IV2SLS(y, ones, d, z).fit(cov_type="robust")
    itt = IV2SLS(y, np.column_stack([ones, z]), None, None).fit(cov_type="robust")
    expected = [fit_part.iloc[-1] for fit in (iv, itt) for fit_part in (fit.params, fit.std_errors)]
    groups = [y[(z == arm) & (d == dose)] for arm in (0, 1) for dose in (0, 1)]
    cells = [(len(x), x.mean(), x.var() * len(x)) if len(x) else (0, 0, 0) for x in groups]
    statistics = Statistics(
        *np.array(cells, float).T.reshape(3, 2, 2, 1), np.array([[[0], [1]]] * 2)
    )
    for result in (estimate_from_units(y, d, z), estimate(statistics)):
        assert np.ravel(result[:4]) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("population", [TABLE_B1, RARE])
@pytest.mark.parametrize("n", [12, 300])
def test_cells_and_units_agree_in_distribution(population, n):
    cells, units = (
        draw(population, draws.Setting(n, 0.3, 0, np.random.default_rng(5)), reps)
        for draw, reps in ((draws.by_cells, 50_000), (draws.by_units, 6000))
    )
    for name in ("late", "late_se", "itt", "itt_se"):
        kept = (
            getattr(x, name)[~(x.empty_arm | x.no_first_stage)].round(9) for x in (cells, units)
        )
        assert ks_2samp(*kept).pvalue > 1e-4
    for name in ("empty_arm", "no_first_stage"):
        rate = getattr(cells, name).mean()
        assert getattr(units, name).mean() == pytest.approx(
            rate, abs=5 * math.sqrt(rate / 6000) + 1e-3
        )


def test_reference_powers_and_summaries():
    result = simulate(TABLE_B1, n=1000, reps=200_000, seed=1)
    assert (result.power, result.itt_power) == pytest.approx((0.438, 0.402), abs=0.006)
    assert result.power_se == pytest.approx(math.sqrt(result.power * (1 - result.power) / 200_000))
    large = simulate(replace(TABLE_B1, complier_mean=3), n=10**9, p_z=0.3, reps=100_000, seed=1)
    error = math.sqrt(replace(TABLE_B1, complier_mean=3).variance(10**9, 0.3))
    assert (large.spread / error, large.median_se / error) == pytest.approx((1, 1), abs=0.02)
    assert (large.bias / error, large.coverage) == pytest.approx((0, 0.95), abs=0.015)


@pytest.mark.parametrize("late", [0.02, -0.02])
def test_a_one_sided_test_looks_where_the_effect_is(late):
    population = replace(TABLE_B1, late=late)
    result = simulate(population, n=10**8, reps=50_000, alternative="one-sided", seed=1)
    assert result.power == pytest.approx(population.power(10**8, alternative="one-sided"), abs=0.01)


@pytest.mark.parametrize("method", ["cells", "units"])
def test_samples_without_an_estimate_are_counted(method):
    result = simulate(TABLE_B1, n=3, reps=4000, seed=1, method=method)
    assert result.empty_arm == pytest.approx(1000, abs=130)
    assert result.zero_first_stage > 500
    assert result.power <= 1 - (result.empty_arm + result.zero_first_stage) / 4000
    assert np.isfinite(astuple(result)).all()
    lone = simulate(TABLE_B1, n=1, reps=10, method=method)
    assert (lone.empty_arm, lone.power, lone.bias) == (10, 0, None)


def test_the_seed_fixes_the_result():
    first, again, other = (simulate(TABLE_B1, n=500, reps=9000, seed=seed) for seed in (7, 7, 8))
    assert first == again != other


@pytest.mark.parametrize(
    "wrong",
    [
        {"n": 0},
        {"n": 10.5},
        {"reps": 0},
        {"p_z": 1},
        {"alpha": 5},
        {"seed": -1},
        {"method": "fast"},
    ],
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises(ValueError, match=f"`{next(iter(wrong))}`"):
        simulate(TABLE_B1, **{"n": 100} | wrong)


def test_a_long_run_shows_progress_on_a_terminal_only():
    line = [
        sys.executable,
        "-m",
        "latepower",
        "simulate",
        *STRATA.split(),
        "--n",
        "100",
        "--reps",
        "9e5",
        "--json",
    ]
    assert subprocess.run(line, capture_output=True).stderr.count(b"Simulating") == 0
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        line, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ):
        output = b""
        while b"Simulating" not in output and len(output) < 2000:
            output += os.read(screen, 100)
    os.close(screen), os.close(terminal)
    assert b"Simulating" in output


def test_the_command_sets_simulation_beside_every_formula():
    result = run(f"simulate {STRATA} --n 1000 --json").json
    assert (result["power"], result["itt_power"]) == pytest.approx(
        (0.438, 0.402), abs=4 * result["power_se"]
    )
    powers = {name: line["power"] for name, line in result["formulas"].items()}
    assert (
        powers["paper"]
        < powers["sharp"]
        < powers["paper_ordered"]
        < powers["asymptotic"]
        < powers["optimistic"]
    )
    assert {"ate", "itt", "scaled_ate", "freeman", "brion", "anderson_rubin"} < powers.keys()
    assert (
        "does not apply: complier variances differ"
        in run(f"simulate {STRATA} --n 1000 --complier-sd 4,8 --p-z 0.3").out
    )


def test_the_worst_case_checks_a_recommended_n():
    design = "--effect 0.1 --compliance 0.63 --p-z 0.67 --variance-ratio 2"
    n = run(f"n {design} --bound sharp --json").json["results"][0]["n_total"]
    result = run(f"simulate --worst-case {design} --n {n} --json").json
    assert result["formulas"]["asymptotic"]["power"] == pytest.approx(0.8, abs=1e-4)
    assert result["power"] == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize(
    "flags",
    [
        "--binary --take-up 0.6,0 --late 0.1 --complier-mean 0.2 --never-taker-mean 0.2 --n 4",
        "--compliance 1 --late 0 --complier-sd 0 --n 50",
        "--compliance 1 --late 1 --complier-sd 0 --n 50",
        "--compliance 1 --late 1 --n 1",
    ],
)
def test_degenerate_trials_are_reported(flags):
    assert "nan" not in run(f"simulate {flags} --reps 200").out
    assert run(f"simulate {flags} --reps 200 --json").json["reps"] == 200


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--compliance 0.5 --late 1", "--never-taker-mean is needed"),
        ("--compliance 0.5 --effect 1", "--effect goes with --worst-case"),
        ("--compliance 0.5 --worst-case --late 1", "leave out --late"),
        (
            "--compliance 1 --late 0.1 --complier-mean 0.2 --binary --complier-sd 1",
            "leave out --complier-sd",
        ),
    ],
)
def test_the_command_names_a_flag_that_is_missing_or_out_of_place(flags, message):
    assert message in refused(f"simulate --n 100 {flags}")
