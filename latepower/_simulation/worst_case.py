"""The population that attains the sharp bound."""

import math

from latepower._generated import populations
from latepower._generated.design import Design, Noncompliance
from latepower._operations import FLOATS
from latepower._planning.bounds import SharpBound
from latepower._planning.inputs import checked
from latepower._planning.solve import effect_size
from latepower._simulation.population import Population


def worst_case(
    *,
    effect: float,
    compliance: float,
    outcome_sd: float = 1.0,
    p_z: float = 0.5,
    ordered_means: bool = False,
    noncompliance: Noncompliance = "two-sided",
    variance_ratio: float = 1.0,
) -> Population:
    """The population with this design whose Wald estimator has the largest asymptotic variance.

    The arguments are those of :func:`power` with ``bound="sharp"``, one number each, and no
    covariates. The population's LATE is `effect`, sign included.
    """
    given = Design(
        effect,
        compliance,
        outcome_sd=outcome_sd,
        p_z=p_z,
        ordered_means=ordered_means,
        noncompliance=noncompliance,
        variance_ratio=variance_ratio,
    )
    return attaining_population(given)


def attaining_population(design: Design) -> Population:
    design = checked("n", design._replace(bound="sharp"))
    bound, size = SharpBound(FLOATS, design), effect_size(FLOATS, design)
    bound.require_possible(size, compliance := design.compliance)
    # At full compliance there is one stratum, so there are no means to tilt.
    level = design.ordered_means or compliance == 1
    attaining = populations.worst_case_ordered if level else populations.worst_case
    shares = bound.always_takers(compliance)
    found = attaining(FLOATS, size, compliance, bound.p_z, *shares, 1 / design.variance_ratio)
    scale = design.outcome_sd
    signed = math.copysign(scale, design.effect)
    noisy, quiet = (scale * FLOATS.sqrt(found[f"{x}_variance"]) for x in ("noisy", "quiet"))
    return Population(
        compliance=compliance,
        always_takers=found["always_takers"],
        late=design.effect,
        complier_mean=signed * found["complier_mean"] + 0.0,
        complier_sd=(quiet, noisy) if bound.p_z <= 0.5 else (noisy, quiet),
        never_taker_mean=signed * found["never_taker_mean"] + 0.0,
        never_taker_sd=0.0,
        always_taker_mean=signed * found["always_taker_mean"] + 0.0,
        always_taker_sd=0.0,
    )
