"""With the number of clusters fixed, how large they must be."""

import math

from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS
from latepower._numerics.roots import first_crossing
from latepower._planning.answer import evaluate
from latepower._planning.rounding import whole_subjects

_SIZES = [2.0 * 8**power for power in range(12)]


def clusters_needed(design: Design, size: float = _SIZES[-1]) -> float:
    """By default, however large they are."""
    return evaluate("n", design, cluster_size=size) / size


def subjects_in(clusters: float, design: Design) -> float:
    """With the least whole size that will do, and at least 2; inf if none will."""

    # Where they do not divide in the planned shares, the shorter arm decides.
    _, treated, control = whole_subjects(clusters, design.p_z)
    usable = min(treated / design.p_z, control / (1 - design.p_z))

    def spare(size: float) -> float:
        return usable * (1 + 1e-13) - min(clusters_needed(design, size), 1e300)

    size = first_crossing(FLOATS, spare, _SIZES)
    return clusters * math.ceil(size) if size < math.inf else math.inf
