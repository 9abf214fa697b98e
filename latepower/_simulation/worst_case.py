"""The population that attains the sharp bound."""

import math

from latepower._generated import populations
from latepower._operations import FLOATS
from latepower._planning.bounds import SharpBound
from latepower._planning.functions import Noncompliance
from latepower._planning.inputs import DEFAULTS, DOMAINS, check_choice, number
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
    values = DEFAULTS | locals()
    for name in values:
        if name in DOMAINS:
            values[name] = number(name, values[name])
        else:
            check_choice(name, values[name])
    bound, size = SharpBound(FLOATS, values), effect_size(FLOATS, values)
    compliance = values["compliance"]
    bound.noise(size, compliance)  # refuses an effect that no population has
    # At full compliance there is one stratum, so there are no means to tilt.
    level = ordered_means or compliance == 1
    attaining = populations.worst_case_ordered if level else populations.worst_case
    shares = bound.range(FLOATS, compliance)
    found = attaining(FLOATS, size, compliance, bound.p_z, *shares, bound.likeness)
    scale = values["outcome_sd"]
    signed = math.copysign(scale, values["effect"])
    noisy, quiet = (scale * FLOATS.sqrt(found[f"{x}_variance"]) for x in ("noisy", "quiet"))
    return Population(
        compliance=compliance,
        always_takers=found["always_takers"],
        late=values["effect"],
        complier_mean=signed * found["complier_mean"] + 0.0,
        complier_sd=(quiet, noisy) if bound.p_z <= 0.5 else (noisy, quiet),
        never_taker_mean=signed * found["never_taker_mean"] + 0.0,
        never_taker_sd=0.0,
        always_taker_mean=signed * found["always_taker_mean"] + 0.0,
        always_taker_sd=0.0,
    )
