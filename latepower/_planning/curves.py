"""Power against the number of subjects, for a plan and for its alternatives."""

import math
from typing import NamedTuple

from latepower._generated.design import Design
from latepower._planning.answer import attempt
from latepower._planning.result import Alternative, Plan
from latepower._planning.rounding import LARGEST_COUNT

# The plan's own size lies this many steps from zero, and the curve goes as far again.
_STEPS_TO_THE_PLAN = 15


class Curves(NamedTuple):
    sizes: list[float]
    # The place of the plan's own size among them
    chosen: int
    # The plan's powers, and then each alternative's. A power is None where there is no test.
    powers: list[list[float | None]]


def power_curves(plan: Plan, alternatives: list[Alternative]) -> Curves | None:
    """Return the curves with the plan's answer filled in, or None if it has no answer to draw."""
    own_size = (plan.n_total or math.inf) if plan.solve_for == "n" else plan.design.n
    if plan.value == math.inf or own_size >= LARGEST_COUNT:
        return None
    sizes = _sizes_around(own_size, _whole_unit(plan))
    design = plan.complete_design
    designs = [design, *(design._replace(**other.changes) for other in alternatives)]
    powers = [[_power_at(each, n, plan.fixed_clusters) for n in sizes] for each in designs]
    return Curves(sizes, sizes.index(own_size), powers)


def _whole_unit(plan: Plan) -> float:
    """Return the number of subjects by which the trial can grow."""
    return plan.fixed_clusters or plan.design.cluster_size


def _sizes_around(own_size: float, unit: float) -> list[float]:
    spacing = own_size / unit / _STEPS_TO_THE_PLAN
    steps = (step for step in range(1, 2 * _STEPS_TO_THE_PLAN + 1) if step != _STEPS_TO_THE_PLAN)
    sizes = {max(round(step * spacing), 1) * unit for step in steps}
    return sorted(sizes | {own_size})


def _power_at(design: Design, n: float, fixed_clusters: float | None) -> float | None:
    if fixed_clusters:
        design = design._replace(cluster_size=n / fixed_clusters)
    return attempt("power", design._replace(n=float(n)))
