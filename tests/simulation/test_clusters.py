from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS

import latepower
from latepower import ClusteredPopulation, Population
from latepower._estimation.estimator import estimate_from_clusters
from latepower._generated.populations import encourage_power
from latepower._numerics.operations import FLOATS
from support import TABLE_B1, refused, run

CLUSTERING = {"cluster_size": 30, "cluster_size_cv": 0.4, "icc": 0.1, "uptake_icc": 0.3}
NORMAL = ClusteredPopulation.of(replace(TABLE_B1, compliance=0.6, always_takers=0.1), **CLUSTERING)
RATES = Population.binary(compliance=0.7, late=0.15, complier_mean=0.4, never_taker_mean=0.3)
BINARY = ClusteredPopulation.of(RATES, **CLUSTERING)


@pytest.mark.parametrize("population", [NORMAL, BINARY])
def test_a_sample_has_the_populations_figures(population):
    assert (population.icc(), population.uptake_icc()) == pytest.approx((0.1, 0.3))
    result = latepower.pilot(**population.sample(300_000, seed=1)._asdict())
    assert abs(result.icc - 0.1) < 4 * result.icc_se < 0.01
    assert abs(result.uptake_icc - 0.3) < 4 * result.uptake_icc_se < 0.03
    assert (result.cluster_size, result.cluster_size_cv) == pytest.approx((30, 0.4), 0.03)
    assert result.se_cluster**2 == pytest.approx(population.variance(300_000), 0.06)


def test_the_estimator_agrees_with_linearmodels():
    y, d, z, cluster = NORMAL.sample(1500, seed=2)
    sums = (np.bincount(cluster, x)[:, None] for x in (np.ones(len(y)), y, d))
    estimates = estimate_from_clusters(*sums, control=25)
    fit = IV2SLS(y, np.ones(len(y)), d, z).fit(cov_type="clustered", clusters=cluster)
    right = (fit.params.iloc[1], fit.std_errors.iloc[1] * (25 / 24) ** 0.5)
    assert (estimates.late[0], estimates.late_se[0]) == pytest.approx(right, rel=1e-10)


@pytest.mark.parametrize("population", [NORMAL, BINARY])
def test_cells_and_units_agree(population):
    trial = {"n": 2400, "p_z": 0.4, "attrition": 0.3, "reps": 2000, "seed": 3}
    cells, units = (
        latepower.simulate(population, **trial, method=way) for way in ("cells", "units")
    )
    assert cells.power == pytest.approx(units.power, abs=6 * cells.power_se)
    assert cells.median_se == pytest.approx(units.median_se, 0.03)


def test_with_full_compliance_the_t_test_has_its_exact_power():
    population = ClusteredPopulation.of(
        Population(compliance=1, late=0.5), cluster_size=20, icc=0.05
    )
    result = latepower.simulate(population, n=160, reps=100_000, seed=4)
    exact = latepower.power(effect=0.5, compliance=1, n=160, cluster_size=20, icc=0.05)
    assert (result.power, result.coverage) == pytest.approx((exact, 0.95), abs=4 * result.power_se)


def test_the_command_prints_the_other_formulas():
    flags = "--effect 0.4 --compliance 0.4 --noncompliance no-always-takers --clusters 800"
    flags += " --cluster-size 100 --icc 0.02 --uptake-icc 0.4 --alpha 1e-17 --reps 200"
    result = run(f"simulate --worst-case {flags} --json").json
    powers = {name: x["power"] for name, x in result["formulas"].items()}
    assert (
        powers["sharp"] < powers["asymptotic"] < powers["encourage_power"] < powers["design_effect"]
    )
    assert (result["effect_size"], result["icc"]) == pytest.approx((0.4, 0.02), abs=1e-5)
    assert "in 800 clusters" in run(f"simulate --worst-case {flags}").said


def test_the_encourage_power_formula_matches_that_programs_output(shared):
    rows = pd.read_csv(shared / "data" / "peers" / "encourage-power.csv")
    rows = rows[(rows.equation == 13) & (rows.r2yx == 0) & (rows.rct_design < 3)].dropna(
        subset=["mde", "out_var_term"]
    )
    assert len(rows) > 1
    for _, row in rows.iterrows():
        sd = max(d * (1 - d) for d in (row.mu0, row.mu1)) ** 0.5
        z = encourage_power(
            FLOATS, row.mde, row.mde, sd, row.mu1 - row.mu0, row.pt, np.nan_to_num(row.nclus, nan=1)
        )
        assert row.out_deff / z**2 == pytest.approx(row.out_var_term)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--clusters 3 --cluster-size 10 --icc 0.7", "each arm needs 2 clusters"),
        ("--n 300 --cluster-size 10", "--icc"),
        ("--n 300 --icc 0.1", "needs a --cluster-size"),
        ("--n 300 --cluster-size 10 --icc 0.001", "--icc must be in ["),
    ],
)
def test_impossible_clusters_are_refused(flags, message):
    strata = "--late 1 --compliance 0.5 --never-taker-mean 3 --never-taker-sd 1"
    assert message in refused(f"simulate {strata} {flags}")
