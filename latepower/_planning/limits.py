"""Why a target is out of reach. Both limits come from the floor of f / kappa."""

from latepower._generated import targets
from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS
from latepower._planning.bounds import select_bound
from latepower._planning.noise import floor
from latepower._planning.significance import power_at, remaining, subjects


def least_n(design: Design) -> float:
    """The pole: at this N or below, no effect is guaranteed the target."""
    bound = select_bound(FLOATS, design)
    return float(subjects(bound, 1.0, floor(bound, design.compliance)))


def highest_power(design: Design) -> float:
    """What the guaranteed power approaches as the effect grows."""
    bound = select_bound(FLOATS, design)
    given = (1.0, floor(bound, design.compliance), design.compliance, bound.p_z)
    noncentrality = targets.noncentrality(FLOATS, *given, remaining(bound, design.n))
    return float(power_at(bound, noncentrality))
