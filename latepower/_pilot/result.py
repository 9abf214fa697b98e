"""The result of a pilot's analysis."""

from dataclasses import dataclass, field

from latepower._pilot.strata import Cell, Strata


@dataclass(frozen=True)
class CountedAs:
    """The values that were coded as 1, as quoted text. A column that is not binary has None."""

    treated: str | None
    uptake: str | None
    event: str | None


@dataclass(frozen=True, kw_only=True)
class Pilot:
    """Hold the estimates from a pilot or an earlier trial.

    ``pilot`` and ``pilot_from_cells`` return this class. An attribute is ``None`` if it does not
    apply to the trial, or if the data cannot estimate it. LATE stands for the local average
    treatment effect, and "adjusted" means adjusted for the blocks and covariates.

    Attributes
    ----------
    n : int
        Number of subjects analysed.
    dropped : int
        Number of rows that were dropped because they had a missing value.
    p_z : float
        Proportion of subjects assigned to treatment.
    compliance : float
        Compliance rate, or first stage: mean uptake in the treated arm minus that in the control
        arm. Doses are first rescaled to [0, 1].
    itt : float
        Intention-to-treat effect: the difference between the arms' mean outcomes.
    late : float
        Wald estimate of the LATE, ``itt / compliance``. With doses, it is the average causal
        response to a change from the lowest dose to the highest.
    se : float or None
        Heteroskedasticity-robust standard error of `late`, with no small-sample correction.
    first_stage_f : float
        First-stage F statistic: ``compliance`` over its robust standard error, squared.
    outcome_sd : float or None
        Standard deviation of the outcome within arms. It is the square root of the mean of the
        arms' variances, weighted by the arms' sizes.
    effect_size : float or None
        Standardised effect size, ``late / outcome_sd``.
    cells : tuple
        The four cells of assignment by uptake: the control arm without and with uptake, then the
        treated arm without and with uptake. Each has the attributes ``assigned``, ``took_up``,
        ``count``, ``mean`` and ``variance``. The tuple is empty with doses.
    strata : object or None
        Estimates for never-takers, compliers and always-takers, which are listed under Notes. It
        is ``None`` with doses.
    regressors : int
        Number of regressors in the adjustment, counting each indicator of a block or a factor.
    r2_dw : float or None
        Proportion of the within-arm variance of uptake that the blocks and covariates explain in
        the pilot. Plan with `r2_dw_planned` instead.
    r2_yw : float or None
        Proportion of the within-arm variance of the outcome that the blocks and covariates
        explain in the pilot. Plan with `r2_yw_planned` instead.
    late_adjusted : float or None
        Adjusted estimate of the LATE, by two-stage least squares. Report it with `se_corrected`.
    se_adjusted : float or None
        Robust standard error of `late_adjusted`, with no small-sample correction. It is too small
        with matched pairs.
    dose_range : tuple of float or None
        Lowest and highest dose, if uptake is a dose.
    late_per_unit : float or None
        Average causal response to one unit of dose.
    se_per_unit : float or None
        Robust standard error of `late_per_unit`.
    notes : tuple of str
        Warnings about the data, and about how they were read.
    clusters : int or None
        Number of clusters.
    cluster_size : float or None
        Mean number of subjects in a cluster.
    cluster_size_cv : float or None
        Coefficient of variation of the cluster sizes.
    cluster_assigned : bool or None
        Whether whole clusters were assigned to the arms. It is True if the intraclass correlation
        of assignment is at least 0.5.
    cluster_regressors : int
        Number of regressors that are constant within every cluster.
    icc : float or None
        Intraclass correlation of the outcome, after each arm's mean is subtracted. It is the mean
        product over all pairs of subjects who share a cluster, divided by the variance.
    icc_se : float or None
        Jackknife standard error of `icc`.
    uptake_icc : float or None
        Intraclass correlation of uptake, estimated in the same way as `icc`.
    uptake_icc_se : float or None
        Jackknife standard error of `uptake_icc`.
    se_cluster : float or None
        Cluster-robust standard error of `late`, with no small-sample correction.
    se_cluster_adjusted : float or None
        Cluster-robust standard error of `late_adjusted`, with no small-sample correction.
    compliance_adjusted : float or None
        Adjusted estimate of the compliance rate.
    confounders : tuple of str
        Names of the block and factor columns across whose levels the proportion assigned to
        treatment differs. If there are any, `late` is confounded, so use `late_adjusted` and
        `compliance_adjusted`.
    control_rate : float or None
        Event rate in the control arm, if the outcome is binary.
    se_corrected : float or None
        Standard error to report with `late_adjusted`. It is robust to any clusters, and is
        corrected for the degrees of freedom that the blocks and covariates use.
    df_corrected : int or None
        Degrees of freedom for a t interval with `se_corrected`.
    r2_dw_planned : float or None
        Value of `r2_dw` to plan with, corrected for what the regressors fit by chance.
    r2_yw_planned : float or None
        Value of `r2_yw` to plan with, corrected for what the regressors fit by chance.
    mixed_clusters : int or None
        Number of clusters that have subjects in both arms.
    anderson_rubin_set : tuple of tuple of float or None
        95% Anderson-Rubin confidence set for the LATE, which stays valid with a weak first stage.
        It is one or two ``(lower, upper)`` pairs, whose limits may be infinite. It is adjusted for
        any blocks and covariates and is robust to any clusters. It uses the normal critical value
        and no small-sample correction.
    anderson_rubin_set_corrected : tuple of tuple of float or None
        Anderson-Rubin confidence set with the small-sample correction of `se_corrected`. It is
        given only with blocks or covariates.
    counted_as : object or None
        Values in the data that were coded as 1. Its attributes ``treated``, ``uptake`` and
        ``event`` each hold the value as quoted text, or ``None`` if the column is not binary.

    Notes
    -----
    `strata` has the following attributes.

    - ``never_takers`` and ``always_takers`` are the proportions of those strata.
    - ``never_taker_mean``, ``complier_mean`` and ``always_taker_mean`` are the mean outcomes. The
      compliers' mean is over both arms, and the mean of an absent stratum is ``None``.
    - ``complier_means`` and ``complier_variances`` are each a pair, ``(control, treated)``.
    - ``variance_ratio`` is the larger of the compliers' two variances divided by the smaller.
    - ``ordered_means`` is True if the mean outcome moves in the direction of the effect from
      never-takers through compliers to always-takers.
    - ``covariance`` is the covariance, across the strata, between mean uptake and mean outcome.
    - ``covariance_condition`` is True unless ``covariance`` and the effect have opposite signs.
      This is weaker than ordered means, and is enough for the ordered-means bound on power.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import latepower
    >>> result = latepower.pilot_from_cells(
    ...     counts=[900, 0, 500, 400], means=[0.4, None, 0.38, 0.55], binary=True
    ... )
    >>> round(result.late, 3), round(result.se, 3)
    (0.125, 0.052)
    >>> round(result.strata.never_takers, 2), result.strata.ordered_means
    (0.56, True)
    >>> [(round(lower, 2), round(upper, 2)) for lower, upper in result.anderson_rubin_set]
    [(0.02, 0.23)]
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
    # The outcome SD with divisor n, to match `se`. The bounds hold exactly for the sample's own
    # moments only with this divisor.
    _plug_in_sd: float | None = field(default=None, repr=False)
