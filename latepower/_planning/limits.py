"""Why a target is out of reach. Both limits come from the floor of f / kappa."""

from collections.abc import Mapping
from typing import Any

from latepower._generated import targets
from latepower._operations import FLOATS
from latepower._planning.bounds import normal_power, select_bound
from latepower._planning.solve import multiplier


def least_n(values: Mapping[str, Any]) -> float:
    """The pole: at this N or below, no effect is guaranteed the target."""
    return float(targets.sample_size(FLOATS, *_at_the_floor(values), multiplier(FLOATS, values)))


def highest_power(values: Mapping[str, Any]) -> float:
    """What the guaranteed power approaches as the effect grows."""
    noncentrality = targets.noncentrality(FLOATS, *_at_the_floor(values), values["n"])
    return float(normal_power(FLOATS, noncentrality, values["alpha"], values["alternative"]))


def _at_the_floor(values: Mapping[str, Any]) -> tuple[float, float, float, float]:
    bound = select_bound(FLOATS, values)
    return 1.0, bound.floor(values["compliance"]), values["compliance"], bound.p_z
