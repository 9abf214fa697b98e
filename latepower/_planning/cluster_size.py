"""With the number of clusters fixed, how large they must be."""

import math

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._numerics.roots import first_crossing_of_floats
from latepower._planning.answer import evaluate
from latepower._planning.features.several_arms import in_one_comparison
from latepower._planning.rounding import nearest_split

_SIZES = [2.0 * 8**power for power in range(12)]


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

    def spare_clusters(size: float) -> float:
        return clusters * (1 + 1e-13) - min(clusters_needed(design, size), 1e300)

    return first_crossing_of_floats(spare_clusters, _SIZES)
