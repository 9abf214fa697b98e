"""Matched pairs and triples: the corrected standard error, and the R² used for planning."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import latepower
from support import run

LATE = 0.5


def blocked_trial(rng, arms, blocks, size, block_sd=1.0, uneven=False):
    """Return a trial in which each block has one unit for each entry of `arms`.

    The treated arm has the larger variance, and the effect varies between blocks.
    """
    units = blocks * len(arms)
    sizes = rng.integers(size // 3, 2 * size, units) if uneven else np.full(units, size)
    unit = np.repeat(np.arange(units), sizes)
    block, z = unit // len(arms), np.tile(arms, blocks)[unit]
    d = z * (rng.random(len(z)) < 0.8)
    noise = (rng.normal(size=units)[unit] + rng.normal(size=len(z))) * (1 + z)
    y = rng.normal(0, block_sd, blocks)[block] + d * rng.normal(LATE, 0.5, blocks)[block] + noise
    columns = {"outcome": y, "uptake": d, "assignment": z, "blocks": block}
    return columns | ({"cluster": unit} if size > 1 else {})


def coverage(arms, size, reps, blocks=40):
    """Return the coverage of the normal interval with the corrected and the uncorrected SE."""
    rng, covered = np.random.default_rng(18), []
    for _ in range(reps):
        result = latepower.pilot(**blocked_trial(rng, arms, blocks, size, uneven=size > 1))
        errors = np.array([result.se_corrected, result.se_cluster_adjusted or result.se_adjusted])
        covered.append(abs(result.late_adjusted - LATE) < 1.96 * errors)
    return np.mean(covered, axis=0)


@pytest.mark.parametrize("size", [1, 6], ids=["subjects", "clusters"])
@pytest.mark.parametrize("arms", [(0, 1), (0, 0, 1), (0, 1, 1)], ids=str)
def test_a_95_percent_interval_covers_with_small_blocks(arms, size):
    corrected, uncorrected = coverage(arms, size, reps=1500)
    assert 0.93 <= corrected <= 0.97
    assert uncorrected < 0.93


def test_with_pairs_it_is_the_error_of_the_pair_differences():
    trial = blocked_trial(np.random.default_rng(1), (0, 1), 30, 1)
    result = latepower.pilot(**trial)
    y, d = (np.diff(trial[x].reshape(30, 2)).ravel() for x in ("outcome", "uptake"))
    expected = np.std(y - result.late_adjusted * d, ddof=1) / np.sqrt(30) / d.mean()
    assert (result.se_corrected, result.df_corrected) == (pytest.approx(expected, rel=1e-12), 29)


def test_with_large_blocks_it_is_hc2():
    trial = blocked_trial(np.random.default_rng(2), (0, 0, 0, 1, 1), 12, 1)
    result = latepower.pilot(**trial | {"uptake": trial["assignment"]})
    design = np.column_stack([trial["assignment"], np.eye(12)[trial["blocks"]]])
    expected = sm.OLS(trial["outcome"], design).fit(cov_type="HC2").bse[0]
    assert result.se_corrected == pytest.approx(expected, rel=1e-10)


def test_pairs_given_as_a_factor_are_corrected_too():
    trial = blocked_trial(np.random.default_rng(3), (0, 1), 30, 1)
    factor = {"blocks": None, "covariates": {"pair": pd.Categorical(trial["blocks"])}}
    assert latepower.pilot(**trial | factor).se_corrected == latepower.pilot(**trial).se_corrected


@pytest.mark.parametrize("size", [1, 4], ids=["subjects", "clusters"])
def test_a_plan_counts_the_pairs_real_fit_and_not_their_chance_fit(size):
    rng = np.random.default_rng(4)

    def mean_r2(block_sd):
        pilots = [
            latepower.pilot(**blocked_trial(rng, (0, 1), 40, size, block_sd)) for _ in range(200)
        ]
        return np.mean([(x.r2_yw, x.r2_yw_planned, x.r2_yw_planned > 0) for x in pilots], axis=0)

    fitted, planned, share_credited = mean_r2(0)
    assert fitted > 0.3
    assert planned < 0.03
    assert share_credited < 0.12
    # The blocks' variance is 9, and that of the noise is 2 in control and 8 under treatment.
    assert mean_r2(3)[1] == pytest.approx(9 / (9 + 5), abs=0.03)


def test_the_command_shows_the_corrected_error_first_and_plans_without_chance_fit(tmp_path):
    pd.DataFrame(blocked_trial(np.random.default_rng(6), (0, 1), 40, 4, 0)).to_csv(tmp_path / "a")
    flags = " ".join(f"--{x} {x}" for x in ("outcome", "uptake", "assignment", "blocks", "cluster"))
    out = run(f"pilot {flags}", tmp_path / "a").out
    assert out.index("its corrected SE") < out.index("its robust SE")
    assert ("degrees of" in out, "--r2-yw" in out) == (True, False)
