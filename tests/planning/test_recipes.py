"""The manual's recipes, checked by simulating what they describe."""

import math

import numpy as np
import pytest
from scipy import stats

import latepower

REPS = 3000
MARGIN = 3 * math.sqrt(0.8 * 0.2 / REPS)


def powers(outcomes, design):
    """Return the power of the Anderson-Rubin test and of the Wald test, each at its own N.

    `outcomes` draws them for an array of uptake. Compliance is 0.6, with no always-takers.
    """
    rng = np.random.default_rng(0)
    for test in ("anderson-rubin", "wald"):
        shape = (REPS, latepower.plan("n", compliance=0.6, test=test, **design).n_treated)
        uptake = rng.random(shape) < 0.6
        treated, control = outcomes(rng, uptake), outcomes(rng, np.zeros(shape))
        itt = treated.mean(axis=1) - control.mean(axis=1)
        late = itt / uptake.mean(axis=1) if test == "wald" else 0 * itt
        variance = (treated - late[:, None] * uptake).var(axis=1) + control.var(axis=1)
        yield np.mean(abs(itt) > 1.959964 * np.sqrt(variance / shape[1]))


def test_a_lift_of_a_tenth():
    def spending(rng, uptake):
        # The mean is 50 and the standard deviation 25, and both rise by a tenth.
        return rng.gamma(4, 12.5, uptake.shape) * (1 + 0.1 * uptake)

    exact, conservative = powers(spending, {"effect": 5, "outcome_sd": 25 * 1.05})
    assert 0.8 - MARGIN < exact < 0.85
    assert conservative > 0.8


def test_a_count():
    def visits(rng, uptake):
        mean = 2 - 0.4 * uptake
        return rng.negative_binomial(mean / 0.5, 1 / 1.5)

    sd = math.sqrt(1.5 * (2 + 1.76) / 2)
    exact, conservative = powers(visits, {"effect": -0.4, "outcome_sd": round(sd, 2)})
    assert exact == pytest.approx(0.8, abs=MARGIN)
    assert conservative > 0.8


def test_three_levels_with_assignment_at_the_top():
    classes, pupils, between_schools, between_classes = 3, 20, 0.05, 0.1
    icc = between_schools + between_classes * (pupils - 1) / (classes * pupils - 1)
    assert round(icc, 3) == 0.082
    design = {"effect": 0.3, "compliance": 0.6, "cluster_size": classes * pupils, "icc": 0.082}
    schools = latepower.plan("n", **design, test="anderson-rubin").clusters_treated
    rng, shape = np.random.default_rng(0), (2, REPS, schools)
    means = math.sqrt(between_schools) * rng.standard_normal(shape)
    means += math.sqrt(between_classes) * rng.standard_normal((*shape, classes)).mean(axis=-1)
    within = 1 - between_schools - between_classes - 0.3**2 * 0.6 * 0.4 / 2
    means += math.sqrt(within / (classes * pupils)) * rng.standard_normal(shape)
    means[1] += 0.3 * rng.binomial(classes * pupils, 0.6, shape[1:]) / (classes * pupils)
    power = np.mean(stats.ttest_ind(*means, axis=1).pvalue < 0.05)
    assert power == pytest.approx(0.8, abs=MARGIN)
