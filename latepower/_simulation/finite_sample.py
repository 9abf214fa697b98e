"""Simulated power in the least favourable population, at the N that a bound recommends."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from latepower._generated.design import Bound, Design
from latepower._planning.answer import evaluate
from latepower._planning.diagnostics import warnings_about
from latepower._planning.study import study_of
from latepower._populations.worst_case import worst_case
from latepower._simulation.run import Simulation, simulate

TARGETS = (0.3, 0.5, 0.8, 0.95)
COMPLIANCES = (0.1, 0.3, 0.6, 0.9, 1.0)
EFFECTS = (0.1, 0.25, 0.5, 1.0, 1.5)
REPS = 10_000


class Point(NamedTuple):
    """One design of the grid, with its simulation and the ids of its warnings (`cautions`)."""

    bound: str
    p_z: float
    target: float
    compliance: float
    effect: float
    n: int
    run: Simulation
    cautions: frozenset[str]

    @property
    def shortfall(self) -> float:
        return self.target - self.run.power


def finite_sample_map(bounds: Sequence[Bound], shares: Sequence[float]) -> list[Point]:
    """Simulate a grid of designs for each of these bounds and shares assigned to treatment."""
    points = []
    for seed, inputs in enumerate(product(bounds, shares, TARGETS, COMPLIANCES, EFFECTS)):
        bound, p_z, target, compliance, effect = inputs
        design = Design(effect, compliance, p_z=p_z, power=target, bound=bound)
        n = math.ceil(evaluate("n", design))
        population = worst_case(effect=effect, compliance=compliance, p_z=p_z)
        run = simulate(population, n=n, p_z=p_z, reps=REPS, seed=seed)
        warnings = warnings_about(study_of(design._replace(n=n)))
        points.append(Point(*inputs, n, run, frozenset(x.id for x in warnings)))
    return points
