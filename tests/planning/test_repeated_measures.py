"""Baseline and follow-up measurements."""

import math

import numpy as np
import pytest

import latepower
from latepower import precise
from latepower.testing import assert_conforms
from support import FUNCTIONS, refused, run, without

DESIGN = {"effect": 0.3, "compliance": 0.6}
REFERENCE = [
    ((1, 1, 0.5), 942.1040, 726.7481),
    ((3, 0, 0.5), 849.8359, 645.9983),
    ((3, 1, 0.5), 567.8190, 403.7490),
    ((2, 2, 0.25), 691.1825, 508.7237),
]


def design_of(measurements):
    return DESIGN | dict(
        zip(("follow_ups", "baselines", "autocorrelation"), measurements, strict=True)
    )


@pytest.mark.parametrize(("measurements", "wald", "anderson_rubin"), REFERENCE)
def test_each_question_gives_the_reference_value(measurements, wald, anderson_rubin):
    for test, n in (("wald", wald), ("anderson-rubin", anderson_rubin)):
        design = design_of(measurements) | {"test": test}
        assert latepower.sample_size(**design) == pytest.approx(n, abs=5e-5)
        assert float(precise.sample_size(**design, digits=12)) == pytest.approx(n, abs=5e-5)
        assert latepower.power(**design, n=[n]) == pytest.approx(0.8, abs=1e-5)
        assert latepower.mdes(**without(design, "effect"), n=n) == pytest.approx(0.3)
        assert latepower.min_compliance(**without(design, "compliance"), n=n) == pytest.approx(0.6)


def panel_power(measurements, n, test, reps=2500):
    """Simulate panels in which never-takers differ from compliers, and analyse them by 2SLS."""
    follow_ups, baselines, correlation = measurements
    rng, z = np.random.default_rng(0), np.arange(n) % 2
    complies = rng.random((reps, n)) < 0.6
    d = z * complies
    # Never-takers' outcomes are higher by as much as hides the effect's spread within arms.
    level = -0.15 * complies
    own_variance = correlation - (0.15**2 * 0.6 * 0.4)
    subject = level + math.sqrt(own_variance) * rng.standard_normal((reps, n))

    def mean_of(count):
        return subject + math.sqrt((1 - correlation) / count) * rng.standard_normal((reps, n))

    y = mean_of(follow_ups) + 0.3 * d
    y, d, z = (x - x.mean(axis=-1, keepdims=True) for x in (y, d, z + np.zeros((reps, 1))))
    if baselines:
        before = mean_of(baselines)
        before -= before.mean(axis=1, keepdims=True)
        y, d, z = (x - before * slope(x, before, before) for x in (y, d, z))
    late = slope(y, d, z)
    residual = y - late * d if test == "wald" else y - slope(y, z, z) * z
    statistic = (z * y).sum(axis=1) / np.linalg.norm(z * residual, axis=1)
    return np.mean(abs(statistic) > 1.959964)


def slope(outcome, regressor, instrument):
    return ((instrument * outcome).sum(axis=1) / (instrument * regressor).sum(axis=1))[:, None]


@pytest.mark.parametrize("measurements", [row[0] for row in REFERENCE])
def test_simulated_panels_with_noncompliance_have_the_promised_power(measurements):
    design, margin = design_of(measurements), 3 * math.sqrt(0.8 * 0.2 / 2500)
    n = latepower.plan("n", **design, test="anderson-rubin").n_total
    assert panel_power(measurements, n, "anderson-rubin") == pytest.approx(0.8, abs=margin)
    n = latepower.plan("n", **design, bound="sharp").n_total
    assert panel_power(measurements, n, "wald") > 0.8


def test_a_grid_may_include_a_single_measurement():
    sizes = latepower.sample_size(**DESIGN, follow_ups=[1, 3], autocorrelation=0.5)
    assert sizes == pytest.approx([latepower.sample_size(**DESIGN), 849.8359])
    flags = "n --effect 0.3 --compliance 0.6 --follow-ups 1,3 --autocorrelation 0.5 --json"
    assert [x["value"] for x in run(flags).json["results"]] == pytest.approx(sizes)


def test_the_alternatives_for_unequal_arms_leave_the_baselines_out():
    plan = latepower.plan("n", **design_of((1, 1, 0.5)), p_z=0.3)
    plain = latepower.sample_size(**DESIGN, p_z=0.3, bound="sharp", variance_ratio=2)
    assert plan.alternative("sharp_ratio_2").value == plain


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--baselines 1 --autocorrelation 0.5 --r2-yw 0.2", "describe the same adjustment"),
        ("--follow-ups 2", "need the correlation of two measurements"),
        ("--autocorrelation 0.5", "needs a --follow-ups above 1 or a --baselines above 0"),
        ("--follow-ups 2.5 --autocorrelation 0.5", "--follow-ups must be a whole number"),
        ("--follow-ups 2 --autocorrelation 0.5 --control-rate 0.2", "is not binary"),
        ("--follow-ups 2 --autocorrelation 0.5 --cluster-size 9 --icc 0.1", "the mean's ICC"),
        ("--baselines 1 --autocorrelation 0.5 --control-rate 0.2 --bound sharp", "--baselines"),
    ],
)
def test_what_is_not_derived_is_refused_by_name(flags, message):
    assert message in refused(f"n --effect 0.3 --compliance 0.6 {flags}")


@pytest.mark.parametrize("suite", ["repeated-measures", "several-arms"])
def test_the_library_conforms_to_the_suite(suite):
    functions = {function.__name__: function for function in FUNCTIONS.values()}
    assert assert_conforms(**functions, suite=suite, search=40).skipped == 0
