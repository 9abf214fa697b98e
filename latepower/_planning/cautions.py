"""Where an asymptotic answer should not be trusted.

The thresholds come from the simulated maps in `latepower audit finite-sample few-clusters`, which
fail if a design that passes them all falls short. A test does the same for a null, and the
threshold on events is the usual rule of thumb.
"""

import math

from latepower._generated import targets
from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS
from latepower._planning.bounds import SharpBound, select_bound
from latepower._planning.noise import cluster_mates, outcome_sd

LEAST_POWER = 0.5
LEAST_FIRST_STAGE_F = 40
LEAST_ARM = 30
LEAST_NONCOMPLIERS = 40
LEAST_CLUSTERS_IN_AN_ARM = 10
LEAST_CLUSTERS_FOR_NORMAL = 100
LEAST_EVENTS = 10
# Of `skew`. About 0.4 times it is the power that can be lost.
MOST_SKEW = 0.05
THRESHOLDS = {
    "low-power": f"power under {LEAST_POWER}",
    "weak-first-stage": f"an expected first-stage F under {LEAST_FIRST_STAGE_F}",
    "few-noncompliers": f"under {LEAST_NONCOMPLIERS} noncompliers in an arm (sharp bound)",
    "tiny-n": f"under {LEAST_ARM} subjects in an arm",
    "few-clusters": f"under {LEAST_CLUSTERS_IN_AN_ARM} clusters in an arm",
    "normal-test": f"a normal test with under {LEAST_CLUSTERS_FOR_NORMAL} clusters",
    "far-null": "a null at which the estimator's skew can cost 2 points of power",
    "few-events": f"under {LEAST_EVENTS} events, or non-events, in an arm",
}


def first_stage_f(compliance: float, n: float, p_z: float) -> float:
    """The squared noncentrality of the first stage, where uptake varies most."""
    bound = SharpBound(FLOATS, Design(p_z=p_z))
    spread = FLOATS.sqrt(sum(bound.parts(compliance)))
    return float(FLOATS.square(targets.noncentrality(FLOATS, 1, spread, compliance, p_z, n)))


def skew(design: Design) -> float:
    """The noise that uptake adds between the effect and the null, less what the bound has spare.

    The standard error moves with the estimate. Against a null of zero, that helps wherever the
    variance is near its bound. Against another it need not.
    """
    if not design.null:
        return 0.0
    away = design.effect - design.null
    spare = 4 * max(math.copysign(1, away) * design.effect, 0)
    bound = select_bound(FLOATS, design)
    sd = outcome_sd(bound, design.effect, design.compliance)
    # In clusters, both noises grow with a subject's mates.
    mates = cluster_mates(design)
    clustering = math.sqrt((1 + mates * design.uptake_icc) / (1 + mates * (design.icc or 0)))
    return float((abs(away) - spare) / sd * bound.floor(design.compliance) * clustering)


def cautions(design: Design) -> dict[str, str]:
    """The design has its answer filled in."""
    compliance, n, p_z = design.compliance, design.n * (1 - design.attrition), design.p_z
    smaller_arm = n * min(p_z, 1 - p_z)
    found: dict[str, str] = {}
    if design.cluster_size > 1:
        found |= _on_clusters(design)
    elif smaller_arm < LEAST_ARM:
        found["tiny-n"] = (
            f"An arm has under {LEAST_ARM} subjects. The bounds are asymptotic, and in so small a "
            "sample the test does not keep its level."
        )
    mates = cluster_mates(design)
    if first_stage_f(compliance, n / (1 + mates * design.uptake_icc), p_z) < LEAST_FIRST_STAGE_F:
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
    if (skewed := skew(design)) > MOST_SKEW:
        found["far-null"] = (
            "With this null, the estimator's skew can put real power about "
            f"{100 * 0.4 * min(skewed, 0.5):.0f} points under the bound. Plan for that much more, "
            "and check it by simulation."
        )
    if (rate := design.control_rate) is not None:
        arms = ((1 - p_z, rate), (p_z, rate + compliance * design.effect))
        if min(n * share * min(x, 1 - x) for share, x in arms) < LEAST_EVENTS:
            found["few-events"] = (
                f"An arm expects under {LEAST_EVENTS} events, or non-events. The normal "
                "approximation is poor there; check it by simulation."
            )
    return found


def _on_clusters(design: Design) -> dict[str, str]:
    clusters, found = design.n / design.cluster_size, {}
    if clusters * min(design.p_z, 1 - design.p_z) < LEAST_CLUSTERS_IN_AN_ARM:
        found["few-clusters"] = (
            f"An arm has under {LEAST_CLUSTERS_IN_AN_ARM} clusters. Real power can be below the "
            "bound, and the test may not keep its level; check it by simulation."
        )
    if design.distribution == "normal" and clusters < LEAST_CLUSTERS_FOR_NORMAL:
        found["normal-test"] = (
            f"With under {LEAST_CLUSTERS_FOR_NORMAL} clusters, a normal test promises too much. "
            "Leave out `distribution`."
        )
    return found
