"""A map of simulated power in hard clusters, at the MDES of the sharp bound."""

from itertools import product
from typing import NamedTuple

from latepower._generated.design import Design
from latepower._planning.answer import evaluate
from latepower._planning.diagnostics import warnings_about
from latepower._planning.study import study_of
from latepower._populations.hard_clusters import hard_clusters
from latepower._simulation.run import Simulation, simulate

SIZE, REPS = 30, 4000
# The number of clusters, and the share of them that is treated
ARMS = (*((count, 0.5) for count in (6, 10, 20, 40, 100)), (12, 0.25), (40, 0.25))
# Compliance, and uptake's intraclass correlation
UPTAKES = ((0.4, 0.05), (0.4, 0.4), (0.8, 0.05), (0.8, 0.5), (1.0, 1.0))
# Larger effects than this are not planned for, and leave few populations.
_LARGEST_EFFECT = 1.5


class Point(NamedTuple):
    clusters: int
    design: Design
    run: Simulation
    cautions: frozenset[str]

    @property
    def shortfall(self) -> float:
        return self.design.power - self.run.power


def few_clusters_map() -> list[Point]:
    points = []
    for seed, ((count, p_z), (compliance, uptake_icc)) in enumerate(product(ARMS, UPTAKES)):
        design = Design(compliance=compliance, n=count * SIZE, bound="sharp", cluster_size=SIZE)
        design = design._replace(p_z=p_z, icc=0.05, uptake_icc=uptake_icc)
        design = design._replace(effect=evaluate("mdes", design))
        if design.effect < _LARGEST_EFFECT:
            run = simulate(hard_clusters(design), n=count * SIZE, p_z=p_z, reps=REPS, seed=seed)
            points.append(
                Point(count, design, run, frozenset(x.id for x in warnings_about(study_of(design))))
            )
    return points
