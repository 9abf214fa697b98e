"""The least favourable population for a design, which attains the sharp bound."""

import math

from latepower._generated import populations
from latepower._generated.design import Design, Noncompliance, Test
from latepower._numerics.operations import FLOATS, as_floats
from latepower._planning import bounds
from latepower._planning.features.anderson_rubin import with_a_positive_null
from latepower._planning.features.binary import as_a_rise
from latepower._planning.inputs import checked
from latepower._planning.noncentrality import require_possible
from latepower._planning.study import Study, study_of
from latepower._populations.population import Population


def worst_case(
    *,
    effect: float,
    compliance: float,
    outcome_sd: float = 1.0,
    p_z: float = 0.5,
    ordered_means: bool = False,
    noncompliance: Noncompliance = "two-sided",
    variance_ratio: float = 1.0,
    always_takers: float | None = None,
    control_rate: float | None = None,
    test: Test = "wald",
    null: float = 0.0,
) -> Population:
    """Build the least favourable population that is consistent with a design.

    Of all populations with this effect, compliance and outcome standard deviation, the result gives
    the test the largest asymptotic variance. Its asymptotic power therefore equals :func:`power`
    with ``bound="sharp"``. Pass it to :func:`simulate` to see how a planned trial behaves in a
    finite sample. Each argument is a single value, and covariates and clusters are not supported.

    Parameters
    ----------
    effect : float
        The local average treatment effect (LATE), with its sign, in the units of `outcome_sd`. With
        `control_rate`, it is a difference of event rates among compliers.
    compliance : float
        The share of compliers, in (0, 1].
    outcome_sd : float, default 1
        The standard deviation of the outcome within arms.
    p_z : float, default 0.5
        The share of subjects assigned to treatment.
    ordered_means : bool, default False
        If True, consider only populations whose mean outcomes are ordered in the direction of the
        effect, from never-takers through compliers to always-takers.
    noncompliance : {"two-sided", "no-always-takers", "no-never-takers"}, default "two-sided"
        Whether the trial is known to have no always-takers, or no never-takers.
    variance_ratio : float, default 1
        The largest ratio, in either direction, between the outcome variances of treated and
        untreated compliers. Use ``math.inf`` to allow any ratio.
    always_takers : float, optional
        The share of always-takers, which is the uptake in the control arm. By default the least
        favourable share is used.
    control_rate : float, optional
        The event rate in the control arm. If it is given, the outcome is binary.
    test : {"wald", "anderson-rubin"}, default "wald"
        The test for which the population is least favourable.
    null : float, default 0
        The LATE under the null hypothesis. It affects the result only for the Anderson-Rubin test.

    Returns
    -------
    Population
        The least favourable population. Its ``late`` is `effect`.

    Raises
    ------
    ValueError
        If an argument is out of range, or no population has this design. For example, noncompliance
        limits how large the effect can be in standard deviations.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import latepower
    >>> population = latepower.worst_case(effect=0.5, compliance=0.5)
    >>> round(population.never_taker_mean, 2), round(population.always_taker_mean, 2)
    (1.4, -1.4)

    The population's asymptotic power equals the sharp bound.

    >>> round(population.power(n=687), 3)
    0.8
    >>> round(latepower.power(effect=0.5, compliance=0.5, n=687, bound="sharp"), 3)
    0.8
    """
    design = Design(
        effect,
        compliance,
        outcome_sd=outcome_sd,
        p_z=p_z,
        ordered_means=ordered_means,
        noncompliance=noncompliance,
        variance_ratio=variance_ratio,
        always_takers=always_takers,
        control_rate=control_rate,
        test=test,
        null=null,
    )
    return attaining_population(design)


def attaining_population(design: Design) -> Population:
    """Return the population of independent subjects that attains the design's sharp bound."""
    design = checked("n", design._replace(bound="sharp"))
    study, compliance = study_of(design), design.compliance
    require_possible(study, effect=design.effect, compliance=compliance)
    if study.variant.binary:
        return _binary_at_null(study) if study.variant.anderson_rubin else _binary(study)
    scale = design.outcome_sd
    strata = (compliance, study.p_z, *bounds.always_taker_range(study, compliance))
    arguments = (*strata, 1 / design.variance_ratio)
    if study.variant.anderson_rubin:
        signed_scale, standardised_effects = scale, (design.effect / scale, design.null / scale)
        solution = as_floats(
            populations.worst_case_at_null(FLOATS, *standardised_effects, *arguments)
        )
        if not all(map(math.isfinite, solution.values())):
            # The formula is undefined where uptake shifts no stratum's mean of Y - null D. The
            # strata then get equal means.
            solution = as_floats(
                populations.level_case_at_null(FLOATS, *standardised_effects, *arguments)
            )
    else:
        # At full compliance there is only one stratum, so its means are trivially ordered.
        has_level_means = design.ordered_means or compliance == 1
        attaining = populations.worst_case_ordered if has_level_means else populations.worst_case
        signed_scale = math.copysign(scale, design.effect)
        solution = as_floats(attaining(FLOATS, abs(design.effect) / scale, *arguments))
    larger_sd, smaller_sd = (
        scale * float(FLOATS.sqrt(solution[f"{x}_variance"])) for x in ("noisy", "quiet")
    )
    return Population(
        compliance=compliance,
        always_takers=solution["always_takers"],
        late=design.effect,
        complier_mean=signed_scale * solution["complier_mean"] + 0.0,
        complier_sd=(smaller_sd, larger_sd) if study.p_z <= 0.5 else (larger_sd, smaller_sd),
        never_taker_mean=signed_scale * solution["never_taker_mean"] + 0.0,
        never_taker_sd=0.0,
        always_taker_mean=signed_scale * solution["always_taker_mean"] + 0.0,
        always_taker_sd=0.0,
    )


def _binary(study: Study) -> Population:
    """Return the least favourable population for the Wald test with a binary outcome."""
    design = study.design
    arguments = (FLOATS, *as_a_rise(study, design.effect), design.compliance, study.p_z)
    # The formulas assume that treatment raises the rate. For a fall, non-events count as events.
    swapped = arguments[1] != design.control_rate or design.effect < 0

    def with_always_takers(share: float) -> Population:
        rates = as_floats(populations.binary_rates(*arguments, share))
        return Population.binary(
            compliance=design.compliance,
            always_takers=share,
            late=design.effect,
            **{name: min(max(1 - rate if swapped else rate, 0), 1) for name, rate in rates.items()},
        )

    shares = as_floats(
        populations.binary_shares(*arguments, *bounds.always_taker_range(study, design.compliance))
    )
    return max(
        map(with_always_takers, shares.values()),
        key=lambda candidate: candidate.variance(1, float(study.p_z)),
    )


def _binary_at_null(study: Study) -> Population:
    """Return the least favourable population for the Anderson-Rubin test with a binary outcome.

    For a positive null, the control arm's events go to never-takers first, then to compliers, and
    then to always-takers. For a negative null, its non-events do.
    """
    design, compliance, p_z = study.design, study.design.compliance, float(study.p_z)
    rate, change, margin = map(float, with_a_positive_null(study, design.effect))
    fall = max(-change, 0.0)

    def with_always_takers(share: float) -> Population:
        events = rate - compliance * fall
        rates = {}
        for name, size, room in (
            ("never_taker_mean", 1 - compliance - share, 1.0),
            ("complier_mean", compliance, 1 - abs(change)),
            ("always_taker_mean", share, 1.0),
        ):
            rates[name] = min(max(events / size, 0.0), room) if size > 0 else 0.0
            events -= size * rates[name]
        rates["complier_mean"] += fall
        if design.null < 0:
            rates = {name: 1 - value for name, value in rates.items()}
        return Population.binary(
            compliance=compliance, always_takers=share, late=design.effect, **rates
        )

    always_taker_range = bounds.always_taker_range(study, compliance)
    shares = populations.binary_shares_at_null(
        FLOATS, rate, change, fall, margin, compliance, p_z, *always_taker_range
    )
    candidates = map(with_always_takers, as_floats(shares).values())
    return max(
        candidates,
        key=lambda candidate: candidate.anderson_rubin_variance(1, p_z, null=design.null),
    )


def with_unfavourable_sign(design: Design) -> Design:
    """Replace an effect of zero by a negligible one whose sign is unfavourable to the Wald test.

    At an effect of zero, a population and its mirror image have the same variance. The sign selects
    the one in which the standard error grows as the estimate moves away from the null.
    """
    if design.effect or not design.null or design.test == "anderson-rubin":
        return design
    return design._replace(effect=math.copysign(1e-300, design.null))
