"""Where an asymptotic answer should not be trusted.

The thresholds come from the simulated map in `latepower audit finite-sample`, which fails if a
design that passes them all falls short.
"""

from latepower._generated import targets
from latepower._generated.design import Design
from latepower._operations import FLOATS
from latepower._planning.bounds import SharpBound

LEAST_POWER = 0.5
LEAST_FIRST_STAGE_F = 40
LEAST_ARM = 30
LEAST_NONCOMPLIERS = 40
THRESHOLDS = {
    "low-power": f"power under {LEAST_POWER}",
    "weak-first-stage": f"an expected first-stage F under {LEAST_FIRST_STAGE_F}",
    "few-noncompliers": f"under {LEAST_NONCOMPLIERS} noncompliers in an arm (sharp bound)",
    "tiny-n": f"under {LEAST_ARM} subjects in an arm",
}


def first_stage_f(compliance: float, n: float, p_z: float) -> float:
    """The squared noncentrality of the first stage, where uptake varies most."""
    bound = SharpBound(FLOATS, Design(p_z=p_z))
    spread = FLOATS.sqrt(sum(bound.parts(compliance)))
    return float(FLOATS.square(targets.noncentrality(FLOATS, 1, spread, compliance, p_z, n)))


def cautions(design: Design) -> dict[str, str]:
    """The design has its answer filled in."""
    compliance, n, p_z = design.compliance, design.n, design.p_z
    smaller_arm, found = n * min(p_z, 1 - p_z), {}
    if smaller_arm < LEAST_ARM:
        found["tiny-n"] = (
            f"An arm has under {LEAST_ARM} subjects. The bounds are asymptotic, and in so small a "
            "sample the test does not keep its level."
        )
    if first_stage_f(compliance, n, p_z) < LEAST_FIRST_STAGE_F:
        found["weak-first-stage"] = (
            f"The first stage is weak: its expected F can be under {LEAST_FIRST_STAGE_F}. "
            "Real power can be well below the bound; check it by simulation."
        )
    if design.power < LEAST_POWER:
        found["low-power"] = (
            f"Power is under {LEAST_POWER}. There the estimator's skew counts against the test, "
            "and real power can be far below the bound."
        )
    if design.bound == "sharp" and 0 < smaller_arm * (1 - compliance) < LEAST_NONCOMPLIERS:
        found["few-noncompliers"] = (
            f"An arm expects under {LEAST_NONCOMPLIERS} noncompliers. If they are outliers, real "
            "power can be several points below the sharp bound; check it by simulation."
        )
    return found
