"""The population that attains the sharp bound."""

import math

from latepower._generated import populations
from latepower._generated.design import Design, Noncompliance
from latepower._numerics.operations import FLOATS, as_floats
from latepower._planning import bounds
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
) -> Population:
    """The population with this design whose Wald estimator has the largest asymptotic variance.

    The arguments are those of :func:`power` with ``bound="sharp"``, one number each, and no
    covariates. The population's LATE is `effect`, sign included. With a `control_rate` its outcome
    is binary.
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
    )
    return attaining_population(given)


def attaining_population(design: Design) -> Population:
    design = checked("n", design._replace(bound="sharp"))
    study, compliance = study_of(design), design.compliance
    size = abs(design.effect) / design.outcome_sd
    require_possible(study, effect=design.effect, compliance=compliance)
    if study.variant.binary:
        return _binary(study)
    # At full compliance there is one stratum, so there are no means to tilt.
    level = design.ordered_means or compliance == 1
    attaining = populations.worst_case_ordered if level else populations.worst_case
    shares = bounds.always_taker_range(study, compliance)
    found = as_floats(
        attaining(FLOATS, size, compliance, study.p_z, *shares, 1 / design.variance_ratio)
    )
    scale = design.outcome_sd
    signed = math.copysign(scale, design.effect)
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


def against_the_test(design: Design) -> Design:
    """At no effect, a population and its mirror image have one variance. This picks the one in
    which the standard error grows as the estimate leaves the null."""
    if design.effect or not design.null:
        return design
    return design._replace(effect=math.copysign(1e-300, design.null))
