"""Whole subjects and whole clusters that reach the target power."""

import math
from itertools import count
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.noncentrality import noncentrality
from latepower._planning.significance import power_at
from latepower._planning.study import study_of
from latepower._text import figure
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM, SPLIT_TOLERANCE

# Beyond this, floats no longer count exactly.
LARGEST_COUNT = 1e15


class Arms(NamedTuple):
    treated: int
    control: int

    @property
    def total(self) -> int:
        return self.treated + self.control

    @property
    def treated_share(self) -> float:
        return self.treated / self.total


class WholeNumbers(NamedTuple):
    subjects: Arms
    # This is None unless clusters are assigned.
    clusters: Arms | None = None


def nearest_split(total: float, p_z: float) -> Arms:
    """Round the total up and split it as near to the share as leaves neither arm empty."""
    total = max(math.ceil(total), 2)
    treated = min(max(round(total * p_z), 1), total - 1)
    return Arms(treated, total - treated)


def whole_numbers(design: Design, n: float) -> WholeNumbers:
    """Round a sample size up so that the design still reaches its target."""
    if design.cluster_size == 1:
        return WholeNumbers(_split_subjects(design, n))
    cluster_count = n / design.cluster_size
    clusters = Arms(
        treated=max(_round_up(cluster_count * design.p_z), FEWEST_CLUSTERS_IN_AN_ARM),
        control=max(_round_up(cluster_count * (1 - design.p_z)), FEWEST_CLUSTERS_IN_AN_ARM),
    )
    return in_clusters(clusters, design.cluster_size)


def in_clusters(clusters: Arms, size: float) -> WholeNumbers:
    subjects = Arms(_round_up(clusters.treated * size), _round_up(clusters.control * size))
    return WholeNumbers(subjects, clusters)


def _split_subjects(design: Design, n: float) -> Arms:
    """Take the nearest split, unless rounding a small arm down costs power that would show."""
    for total in count(max(math.ceil(n), 2)):
        nearest = nearest_split(total, design.p_z)
        step = 1 if nearest.treated < total * design.p_z else -1
        for arms in (nearest, Arms(nearest.treated + step, nearest.control - step)):
            if total >= LARGEST_COUNT or (min(arms) > 0 and _reaches_target(design, arms)):
                return arms
    raise AssertionError("the count is endless")


def _reaches_target(design: Design, arms: Arms) -> bool:
    """The planned formula is kept, since an odd subject does not make equal arms unequal."""
    study = study_of(design._replace(n=float(arms.total)))._replace(p_z=arms.treated_share)
    try:
        return bool(power_at(study, noncentrality(study)) >= design.power - SPLIT_TOLERANCE)
    except InputError:  # the smaller arm is too small for a t test
        return False


def _round_up(number: float) -> int:
    """A product that should be whole may lie a rounding above it."""
    return math.ceil(number * (1 - 1e-14))


def format_n(n: float | None) -> str:
    if n is not None and n < LARGEST_COUNT:
        return str(max(math.ceil(n), 2))
    return figure(n)
