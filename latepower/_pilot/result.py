"""What a pilot's analysis hands back."""

from dataclasses import dataclass, field

from latepower._pilot.strata import Cell, Strata


@dataclass(frozen=True)
class CountedAs:
    """The values that were counted as 1, in quotes. A column of amounts has none."""

    treated: str | None
    uptake: str | None
    event: str | None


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
    `counted_as` says which values were taken as `treated`, as `uptake` and as the `event`.

    With blocks or covariates, report `late_adjusted` with `se_corrected`, which allows for clusters
    and for the degrees of freedom that the adjustment uses; `df_corrected` of them remain for a t
    interval. `se_adjusted` has no such correction, and is too small with matched pairs. `r2_dw` and
    `r2_yw` describe the pilot's own fit. Plan with `r2_dw_planned` and `r2_yw_planned`, which leave
    out what is fitted by chance.

    With clusters, `se_cluster` and `se_cluster_adjusted` are cluster-robust, with no correction.
    `cluster_size` is the mean size. `cluster_assigned` says whether the clusters were assigned
    whole, and `mixed_clusters` counts those that hold both arms all the same. `icc` and
    `uptake_icc` are the mean product over pairs of subjects in one cluster, over the variance, both
    within arms; each has a jackknife `_se`. `cluster_regressors` are constant within clusters.

    `anderson_rubin_set` is the 95% confidence set for the LATE that stays valid with a weak first
    stage: one or two pairs of ends, which may be infinite. It is adjusted for any blocks and
    covariates and is robust to any clusters, with the normal critical value and no correction.
    With an adjustment, `anderson_rubin_set_corrected` has the correction of `se_corrected`.

    `confounders` names the blocks or factors between which the treated share differs. If there are
    any, `late` is confounded: use `late_adjusted` and `compliance_adjusted`. `control_rate` is
    given for a binary outcome.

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
    clusters: int | None = None
    cluster_size: float | None = None
    cluster_size_cv: float | None = None
    cluster_assigned: bool | None = None
    cluster_regressors: int = 0
    icc: float | None = None
    icc_se: float | None = None
    uptake_icc: float | None = None
    uptake_icc_se: float | None = None
    se_cluster: float | None = None
    se_cluster_adjusted: float | None = None
    compliance_adjusted: float | None = None
    confounders: tuple[str, ...] = ()
    control_rate: float | None = None
    se_corrected: float | None = None
    df_corrected: int | None = None
    r2_dw_planned: float | None = None
    r2_yw_planned: float | None = None
    mixed_clusters: int | None = None
    anderson_rubin_set: tuple[tuple[float, float], ...] | None = None
    anderson_rubin_set_corrected: tuple[tuple[float, float], ...] | None = None
    counted_as: CountedAs | None = field(default=None, compare=False)
    # The SD with divisor n, as in `se`: the one with which the sample's own moments obey the bounds
    _plug_in_sd: float | None = field(default=None, repr=False)
