"""Rounds a sample size up to whole subjects and whole clusters that reach the target power."""

import math
from itertools import count
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.features.several_arms import in_one_comparison
from latepower._planning.noncentrality import noncentrality
from latepower._planning.significance import power_at
from latepower._planning.study import study_of
from latepower._text import figure
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM, SPLIT_TOLERANCE

# Beyond this, floats no longer count exactly.
LARGEST_COUNT = 1e15


class Arms(NamedTuple):
    # This counts one of the treatment arms.
    treated: int
    control: int
    treatment_arms: int = 1

    @property
    def total(self) -> int:
        return self.treatment_arms * self.treated + self.control

    @property
    def treated_share(self) -> float:
        """The treated share within one comparison."""
        return self.treated / (self.treated + self.control)


class WholeNumbers(NamedTuple):
    subjects: Arms
    # This is None unless clusters are assigned.
    clusters: Arms | None = None


def nearest_split(total: float, design: Design) -> Arms:
    """Round the total up and split it as near to the design's shares as leaves no arm empty."""
    arms = int(design.treatment_arms)
    total = max(math.ceil(total), arms + 1)
    nearest = round(float(in_one_comparison(design, total)) * design.p_z)
    treated = min(max(nearest, 1), (total - 1) // arms)
    return Arms(treated, total - arms * treated, arms)


def whole_numbers(design: Design, n: float) -> WholeNumbers:
    """Round a sample size up so that the design still reaches its target."""
    is_clustered = design.cluster_size > 1
    if not is_clustered and design.treatment_arms == 1:
        return WholeNumbers(_split_subjects(design, n))
    # Each arm is rounded up by itself.
    compared = float(in_one_comparison(design, n / design.cluster_size))
    fewest = FEWEST_CLUSTERS_IN_AN_ARM if is_clustered else 1
    units = Arms(
        treated=max(_round_up(compared * design.p_z), fewest),
        control=max(_round_up(compared * (1 - design.p_z)), fewest),
        treatment_arms=int(design.treatment_arms),
    )
    return in_clusters(units, design.cluster_size) if is_clustered else WholeNumbers(units)


def in_clusters(clusters: Arms, size: float) -> WholeNumbers:
    treated, control = _round_up(clusters.treated * size), _round_up(clusters.control * size)
    return WholeNumbers(clusters._replace(treated=treated, control=control), clusters)


def _split_subjects(design: Design, n: float) -> Arms:
    """Return the nearest split, or the next one if rounding a small arm down costs power."""
    for total in count(max(math.ceil(n), 2)):
        nearest = nearest_split(total, design)
        step = 1 if nearest.treated < total * design.p_z else -1
        for arms in (nearest, Arms(nearest.treated + step, nearest.control - step)):
            if total >= LARGEST_COUNT or (min(arms) > 0 and _reaches_target(design, arms)):
                return arms
    raise AssertionError("the count is endless")


def _reaches_target(design: Design, arms: Arms) -> bool:
    """Return True if these arms have the target power.

    The planned formula is kept, since one odd subject does not make equal arms unequal.
    """
    study = study_of(design._replace(n=float(arms.total)))._replace(p_z=arms.treated_share)
    try:
        return bool(power_at(study, noncentrality(study)) >= design.power - SPLIT_TOLERANCE)
    except InputError:  # the smaller arm is too small for a t test
        return False


def _round_up(number: float) -> int:
    """Round up, but not for the tiny excess that a product of floats can have."""
    return math.ceil(number * (1 - 1e-14))


def format_n(n: float | None) -> str:
    if n is not None and n < LARGEST_COUNT:
        return str(max(math.ceil(n), 2))
    return figure(n)
