"""Why a target is out of reach. Both limits come from the floor of f / kappa."""

from latepower._generated import targets
from latepower._generated.design import Design
from latepower._operations import FLOATS
from latepower._planning.bounds import select_bound
from latepower._planning.significance import normal_multiplier, normal_power


def least_n(design: Design) -> float:
    """The pole: at this N or below, no effect is guaranteed the target."""
    multiplier = normal_multiplier(FLOATS, design)
    return float(targets.sample_size(FLOATS, *_at_the_floor(design), multiplier))


def highest_power(design: Design) -> float:
    """What the guaranteed power approaches as the effect grows."""
    noncentrality = targets.noncentrality(FLOATS, *_at_the_floor(design), design.n)
    return float(normal_power(FLOATS, noncentrality, design.alpha, design.alternative))


def _at_the_floor(design: Design) -> tuple[float, float, float, float]:
    bound = select_bound(FLOATS, design)
    return 1.0, bound.floor(design.compliance), design.compliance, bound.p_z
