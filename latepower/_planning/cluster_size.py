"""Finds how large the clusters must be when their number is fixed."""

import math

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._numerics.roots import first_crossing_of_floats
from latepower._planning.answer import evaluate
from latepower._planning.features.several_arms import in_one_comparison
from latepower._planning.noncentrality import noncentrality
from latepower._planning.rounding import nearest_split
from latepower._planning.significance import needed_noncentrality
from latepower._planning.study import Study, study_of

_SIZES: list[float] = [2.0 * 8**power for power in range(12)]
# Clusters that are exactly enough must not fall short by a rounding.
_SLACK = 1 + 1e-13


def clusters_needed(design: Design, size: float = _SIZES[-1]) -> float:
    """Return the number of clusters needed, by default in the limit of very large clusters."""
    return evaluate("n", design, cluster_size=size) / size


def least_cluster_size(design: Design, clusters: float) -> float:
    """Return the least whole size, at least 2, that reaches the target, or infinity."""
    arms = nearest_split(clusters, design)
    # Where the clusters do not divide in the planned shares, the arm that falls short decides.
    compared = min(arms.treated / design.p_z, arms.control / (1 - design.p_z))
    usable = compared / float(in_one_comparison(design, 1))
    if arms.total != clusters:
        raise InputError(f"{clusters:g} `clusters` leave an arm empty")

    size = least_real_size(design, usable)
    return float(math.ceil(size)) if size < math.inf else math.inf


def least_real_size(design: Design, clusters: float) -> float:
    """Return the size, at least 2, from which these clusters reach the target, or infinity."""
    # This also refuses a design that is impossible.
    if clusters_needed(design, _SIZES[0]) <= clusters * _SLACK:
        return _SIZES[0]

    def study_at(size: float) -> Study:
        return study_of(design._replace(cluster_size=size, n=clusters * _SLACK * size))

    try:
        # The number of clusters fixes the degrees of freedom, so this is the same at every size.
        needed = needed_noncentrality(study_at(_SIZES[0]))
    except InputError:  # The clusters are too few for any test.
        return math.inf
    return first_crossing_of_floats(
        lambda size: float(noncentrality(study_at(size)) - needed), _SIZES
    )
