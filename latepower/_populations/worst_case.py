"""The population that attains the sharp bound."""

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
    """The population with this design whose test statistic has the largest asymptotic variance.

    The arguments are those of :func:`power` with ``bound="sharp"``, one number each, and no
    covariates. The population's LATE is `effect`, sign included. With a `control_rate` its outcome
    is binary. The `null` matters only to the Anderson-Rubin test.
    """
    given = Design(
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
    return attaining_population(given)


def attaining_population(design: Design) -> Population:
    design = checked("n", design._replace(bound="sharp"))
    study, compliance = study_of(design), design.compliance
    require_possible(study, effect=design.effect, compliance=compliance)
    if study.variant.binary:
        return _binary_at_null(study) if study.variant.anderson_rubin else _binary(study)
    scale = design.outcome_sd
    strata = (compliance, study.p_z, *bounds.always_taker_range(study, compliance))
    given = (*strata, 1 / design.variance_ratio)
    if study.variant.anderson_rubin:
        signed, sizes = scale, (design.effect / scale, design.null / scale)
        found = as_floats(populations.worst_case_at_null(FLOATS, *sizes, *given))
        if not all(map(math.isfinite, found.values())):
            # Uptake shifts no stratum's mean, so the means have nothing to line up with.
            found = as_floats(populations.level_case_at_null(FLOATS, *sizes, *given))
    else:
        # At full compliance there is one stratum, so there are no means to tilt.
        level = design.ordered_means or compliance == 1
        attaining = populations.worst_case_ordered if level else populations.worst_case
        signed = math.copysign(scale, design.effect)
        found = as_floats(attaining(FLOATS, abs(design.effect) / scale, *given))
    noisy, quiet = (scale * float(FLOATS.sqrt(found[f"{x}_variance"])) for x in ("noisy", "quiet"))
    return Population(
        compliance=compliance,
        always_takers=found["always_takers"],
        late=design.effect,
        complier_mean=signed * found["complier_mean"] + 0.0,
        complier_sd=(quiet, noisy) if study.p_z <= 0.5 else (noisy, quiet),
        never_taker_mean=signed * found["never_taker_mean"] + 0.0,
        never_taker_sd=0.0,
        always_taker_mean=signed * found["always_taker_mean"] + 0.0,
        always_taker_sd=0.0,
    )


def _binary(study: Study) -> Population:
    x = study.design
    given = (FLOATS, *as_a_rise(study, x.effect), x.compliance, study.p_z)
    swapped = given[1] != x.control_rate or x.effect < 0

    def at(share: float) -> Population:
        rates = as_floats(populations.binary_rates(*given, share))
        return Population.binary(
            compliance=x.compliance,
            always_takers=share,
            late=x.effect,
            **{name: min(max(1 - y if swapped else y, 0), 1) for name, y in rates.items()},
        )

    shares = as_floats(
        populations.binary_shares(*given, *bounds.always_taker_range(study, x.compliance))
    )
    return max(map(at, shares.values()), key=lambda found: found.variance(1, float(study.p_z)))


def _binary_at_null(study: Study) -> Population:
    """Place control's events among never-takers first, then compliers, and then always-takers."""
    design, compliance, p_z = study.design, study.design.compliance, float(study.p_z)
    rate, change, margin = map(float, with_a_positive_null(study, design.effect))
    fall = max(-change, 0.0)

    def at(share: float) -> Population:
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

    ends = bounds.always_taker_range(study, compliance)
    shares = populations.binary_shares_at_null(
        FLOATS, rate, change, fall, margin, compliance, p_z, *ends
    )
    candidates = map(at, as_floats(shares).values())
    return max(
        candidates, key=lambda found: found.anderson_rubin_variance(1, p_z, null=design.null)
    )


def against_the_test(design: Design) -> Design:
    """At no effect, a population and its mirror image have one variance. This picks the one in
    which the standard error grows as the estimate leaves the null."""
    if design.effect or not design.null or design.test == "anderson-rubin":
        return design
    return design._replace(effect=math.copysign(1e-300, design.null))
