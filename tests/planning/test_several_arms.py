"""Treatment arms that share one control arm."""

import math

import numpy as np
import pytest

import latepower
from latepower import precise
from support import refused, run, without

DESIGN = {"effect": 0.3, "compliance": 0.6}
THREE = DESIGN | {"treatment_arms": 3}
FOUR = DESIGN | {"treatment_arms": 4, "p_z": 1 / 3}
SHARP, OTHER_TEST = {"bound": "sharp"}, {"test": "anderson-rubin"}


@pytest.mark.parametrize(
    ("design", "n"),
    [
        (THREE, 3242.5819),
        (THREE | SHARP, 3083.4092),
        (THREE | OTHER_TEST, 2584.9664),
        (FOUR, 4096.4815),
        (FOUR | SHARP, 3748.4636),
        (FOUR | OTHER_TEST, 3407.7280),
    ],
)
def test_each_question_gives_the_reference_value(design, n):
    assert latepower.sample_size(**design) == pytest.approx(n, abs=5e-5)
    assert float(precise.sample_size(**design, digits=12)) == pytest.approx(n, abs=5e-5)
    assert latepower.power(**design, n=[n]) == pytest.approx(0.8, abs=1e-5)
    assert latepower.mdes(**without(design, "effect"), n=n) == pytest.approx(0.3)
    assert latepower.min_compliance(**without(design, "compliance"), n=n) == pytest.approx(0.6)


def test_without_a_correction_each_comparison_is_a_trial_of_two_arms():
    sizes = latepower.sample_size(**DESIGN, treatment_arms=[1, 2, 5], correction="none")
    assert sizes == pytest.approx(latepower.sample_size(**DESIGN) * np.array([1, 1.5, 3]))


def test_each_arm_has_whole_subjects_or_whole_clusters():
    plan = latepower.plan("n", **THREE)
    assert (plan.n_total, plan.n_treated, plan.n_control) == (3244, 811, 811)
    assert "assign 811 to each of the 3 treatments and 811 to control" in plan.paragraph()
    assert "no one taking another arm's treatment" in plan.assumptions
    assert "power for each comparison" in plan.paragraph()

    clustered = latepower.plan("n", **FOUR, cluster_size=20, icc=0.05)
    assert clustered.clusters == 4 * clustered.clusters_treated + clustered.clusters_control
    assert 0 <= clustered.clusters - clustered.value / 20 < 5


def test_a_given_number_of_clusters_is_shared_among_all_arms():
    design = THREE | {"icc": 0.05, "uptake_icc": 0.1}
    plan = latepower.plan("n", **design, clusters=402)
    assert (plan.clusters_treated, plan.clusters_control) == (100, 102)
    size = plan.cluster_size
    powers = [latepower.power(**design, n=400 * x, cluster_size=x) for x in (size - 1, size)]
    assert powers[0] < 0.8 <= powers[1]
    assert "leave an arm empty" in refused(
        "n --effect 1 --pi 1 --icc 0 --treatment-arms 3 --clusters 3"
    )


def test_warnings_are_about_one_comparison():
    plan = latepower.plan("power", effect=1, compliance=1, n=100, treatment_arms=4)
    assert "tiny-n" in [warning.id for warning in plan.warnings]


@pytest.mark.parametrize("arms", [2, 4, 9])
def test_the_best_control_arm_is_the_root_of_the_arms_times_as_large(arms):
    best = latepower.optimal_design(effect=0.3, compliance=1, treatment_arms=arms)
    assert best.p_z == pytest.approx(1 / (1 + math.sqrt(arms)), rel=1e-5)
    whole = run(f"optimize --effect 0.3 --compliance 1 --treatment-arms {arms} --json").json
    assert whole["cost"] == whole["n"] == arms * whole["n_treated"] + whole["n_control"]


@pytest.mark.parametrize("arms", [0, 2.5, [2, 2.5, 3]])
def test_the_arms_must_be_a_whole_number(arms):
    with pytest.raises(ValueError, match="`treatment_arms` must be a whole number, 1 or more"):
        latepower.sample_size(**DESIGN, treatment_arms=arms)


def test_simulated_arms_have_the_power_and_share_the_level():
    plan, reps = latepower.plan("n", **THREE, **OTHER_TEST), 4000
    rng, shape = np.random.default_rng(0), (reps, plan.n_treated)
    spread = math.sqrt(1 - 0.3**2 * 0.6 * 0.4 / 2)

    def rejections(effect):
        control = spread * rng.standard_normal(shape)
        for _ in range(3):
            treated = spread * rng.standard_normal(shape) + effect * (rng.random(shape) < 0.6)
            error = np.sqrt((treated.var(axis=1) + control.var(axis=1)) / plan.n_treated)
            yield abs(treated.mean(axis=1) - control.mean(axis=1)) > 2.39398 * error

    assert np.mean(list(rejections(0.3)), axis=1) == pytest.approx([0.8] * 3, abs=0.02)
    assert 0.03 < np.any(list(rejections(0)), axis=0).mean() < 0.055
