"""What a pilot's analysis hands back."""

from dataclasses import dataclass, field

from latepower._pilot.strata import Cell, Strata


@dataclass(frozen=True, kw_only=True)
class Pilot:
    """What a trial says about the inputs of a plan. None marks what its data cannot give.

    `se` is heteroskedasticity-robust, with no small-sample correction. `outcome_sd` is the root of
    the arms' variances weighted by `p_z`, and `effect_size` is `late` over it. `dropped` counts the
    rows that had a missing value. `cells` runs through control without and with uptake, then
    treatment without and with; each has `assigned`, `took_up`, `count`, `mean` and `variance`.

    `strata` has the shares `never_takers` and `always_takers`; the means `never_taker_mean`,
    `complier_mean` and `always_taker_mean`; `complier_means` and `complier_variances`, each as
    (control, treated); their `variance_ratio`; `ordered_means`; and Lemma 6's `covariance` between
    the strata, with whether the `covariance_condition` holds.

    `regressors` counts the covariates, each indicator as one. `notes` are cautions about the data.

    A multi-valued treatment is rescaled from `dose_range` to [0, 1]. `late` is then the average
    causal response to the whole range, `late_per_unit` that to one unit, and there are no strata.
    """

    n: int
    dropped: int = 0
    p_z: float
    compliance: float
    itt: float
    late: float
    se: float | None
    first_stage_f: float
    outcome_sd: float | None
    effect_size: float | None
    cells: tuple[Cell, ...] = ()
    strata: Strata | None = None
    regressors: int = 0
    r2_dw: float | None = None
    r2_yw: float | None = None
    late_adjusted: float | None = None
    se_adjusted: float | None = None
    dose_range: tuple[float, float] | None = None
    late_per_unit: float | None = None
    se_per_unit: float | None = None
    notes: tuple[str, ...] = ()
    # The SD with divisor n, as in `se`: the one with which the sample's own moments obey the bounds
    _plug_in_sd: float | None = field(default=None, repr=False)
