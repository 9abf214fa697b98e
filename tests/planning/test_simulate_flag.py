import pytest

import latepower
from support import refused, run

RARE = "--control-rate 0.02 --effect -0.01 --compliance 0.9 --p-z 0.1 --bound sharp"
SIMPLE = "n --effect 0.5 --compliance 0.5"


def simulation(line):
    return run(f"{line} --simulate --json").json["results"][0]["simulation"]


def test_a_plan_that_falls_short_gets_an_n_that_does_not():
    result = simulation(f"n {RARE}")
    # A simulation with other code gave a power of 0.768 and a level of 0.056.
    assert result["power"] == pytest.approx(0.768, abs=0.01)
    assert result["level"] == pytest.approx(0.056, abs=0.006)
    assert result["falls_short"]

    population = latepower.Population.binary(
        compliance=0.9, late=-0.01, complier_mean=0.02, never_taker_mean=0.02
    )
    power = latepower.simulate(
        population, n=result["n_needed"], p_z=0.1, reps=100_000, seed=5
    ).power
    assert 0.795 < power < 0.82


def test_a_plan_that_holds_says_so_after_its_summary():
    output = run(f"{SIMPLE} --simulate --format summary").out
    assert output.startswith(run(f"{SIMPLE} --format summary").out)
    assert "The plan reaches its target power" in output
    assert "too often" not in output
    assert simulation(SIMPLE)["n_needed"] is None


def test_a_test_that_rejects_too_often_is_named():
    line = "n --effect 0.6 --compliance 0.8 --cluster-size 100 --cluster-size-cv 1.5 --icc 0.05"
    assert "rejects a true null hypothesis too often" in run(f"{line} --simulate").said


def test_clusters_that_fall_short_get_a_number_of_clusters():
    design = {"effect": 0.5, "compliance": 1, "cluster_size": 20, "icc": 0.1, "covariate_count": 8}
    plan = latepower.plan("n", **design)
    result = latepower.simulate_plan(plan)
    assert result.power < 0.75
    # Eight covariates raise the variance by 8 / (J - 11), which 28 clusters do not quite make up.
    assert (plan.clusters, result.clusters_needed) == (22, 30)
    assert result.n_needed == 20 * result.clusters_needed


def test_the_safe_plan_is_simulated_in_place_of_an_unsafe_one():
    line = "n --control-rate 0.05 --effect 0.1 --compliance 0.9 --p-z 0.2"
    assert simulation(line)["changes"] == {"bound": "sharp"}
    assert "Simulation, with --bound sharp:" in run(f"{line} --simulate").out


@pytest.mark.parametrize(
    "line",
    [
        "power --effect 0.2 --compliance 1 --n 800.5",
        "mdes --compliance 1 --n 1200 --treatment-arms 2 --test anderson-rubin",
        "compliance --effect 0.3 --n 2000 --test anderson-rubin",
        "mdes --compliance 1 --n 900 --follow-ups 2 --baselines 1 --autocorrelation 0.5",
    ],
)
def test_where_the_bound_is_exact_each_question_has_its_planned_power(line):
    result = simulation(line)
    assert result["power"] == pytest.approx(result["planned_power"], abs=0.012)
    assert result["level"] == pytest.approx(result["alpha"], rel=0.2)


def test_optimize_simulates_its_design():
    line = "optimize --effect 0.3 --compliance 0.5 --treated-subject-cost 9 --simulate"
    assert run(f"{line} --json").json["simulation"]["power"] > 0.79
    assert "The simulated type I error rate is" in run(line).out


@pytest.mark.parametrize("flag", ["--format csv", "--paragraph", "--latex"])
def test_a_document_holds_nothing_of_the_simulation(flag):
    result = run(f"{SIMPLE} {flag} --simulate")
    assert result.out == run(f"{SIMPLE} {flag}").out
    assert "The simulated power is" in result.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mdes --compliance 0.1 --n 20", "it has no answer"),
        ("n --effect 0.1:0.5:0.01 --compliance 0.5", "at most 10 designs"),
        ("n --effect 1e-9 --compliance 0.5", "too many subjects"),
        ("n --effect 0.01 --compliance 0.5 --cluster-size 2 --icc 0.1", "too many clusters"),
        ("power --effect 5 --compliance 0.5 --n 900", "no population"),
        ("power --effect 1 --compliance 1 --n 3", "an arm of one"),
    ],
)
def test_what_cannot_be_simulated_is_refused(line, message):
    assert message in refused(f"{line} --simulate")
