"""Answers as they are shown: subjects and clusters are whole."""

import math
from typing import NamedTuple

from latepower._generated.design import Design
from latepower._text import figure

# One cluster has no variance to estimate.
FEWEST_IN_AN_ARM = 2


def whole_subjects(n: float, p_z: float) -> tuple[int, int, int]:
    """N rounded up, and its split into the treated arm and control."""
    total = max(math.ceil(n), 2)
    treated = min(max(round(total * p_z), 1), total - 1)
    return total, treated, total - treated


class Whole(NamedTuple):
    """Each pair is for the treated arm, and then control."""

    subjects: tuple[int, int]
    clusters: tuple[int, int]

    @property
    def n(self) -> int:
        return sum(self.subjects)


def whole(design: Design, n: float, clusters: float | None = None) -> Whole:
    """Each arm's clusters are rounded up, unless their number is given."""
    if (size := design.cluster_size) == 1:
        arms = whole_subjects(n, design.p_z)[1:]
        return Whole(arms, arms)
    shares = (design.p_z, 1 - design.p_z)
    treated, control = (max(_ceiling(n / size * x), FEWEST_IN_AN_ARM) for x in shares)
    if clusters:
        treated, control = whole_subjects(clusters, design.p_z)[1:]
        size = n / clusters
    return Whole((_ceiling(treated * size), _ceiling(control * size)), (treated, control))


def _ceiling(count: float) -> int:
    """A product that should be whole may be a rounding above it."""
    return math.ceil(count * (1 - 1e-14))


def rounded(question: str, value: float | None) -> str:
    if question == "n" and value is not None and value < 1e15:
        return str(max(math.ceil(value), 2))
    return figure(value)
