"""The best design in whole clusters and subjects. Each is checked as it stands."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.answer import attempt
from latepower._planning.costs import TOO_POOR, Problem
from latepower._planning.rounding import FEWEST_IN_AN_ARM

_NEARBY = 3


class WholeDesign(NamedTuple):
    """`treated` and `control` count clusters, or else subjects."""

    design: Design
    treated: int
    control: int
    cost: float
    power: float


def in_whole_numbers(problem: Problem, best: Design) -> WholeDesign:
    sizes = [best.cluster_size]
    if problem.free_size:
        near = round(best.cluster_size)
        sizes = [float(x) for x in range(max(near - _NEARBY, 2), max(near, 2) + _NEARBY + 1)]
    found = [x for size in sizes for x in _candidates(problem, best._replace(cluster_size=size))]
    if problem.budget is None:
        return min(found, key=lambda x: (x.cost, -x.power))
    if not (affordable := [x for x in found if x.cost <= problem.budget and x.power]):
        raise InputError(TOO_POOR)
    return max(affordable, key=lambda x: (x.power, -x.cost))


def _candidates(problem: Problem, design: Design) -> Iterator[WholeDesign]:
    size, fewest = design.cluster_size, FEWEST_IN_AN_ARM
    if problem.loss(design) == math.inf:
        return
    prices, units = problem.costs.of_units(size), problem.sized(design).n / size
    if units > 1e15:
        raise InputError("the design is too large to count")

    def of(treated: int, control: int) -> WholeDesign:
        treated, control = max(treated, fewest), max(control, fewest)
        whole = design._replace(n=(treated + control) * size, p_z=treated / (treated + control))
        cost = treated * prices[0] + control * prices[1]
        return WholeDesign(whole, treated, control, cost, attempt("power", whole) or 0.0)

    def power_of(treated: int, control: int) -> float:
        return of(treated, control).power

    def at_the_split(count: int) -> WholeDesign:
        rounding = math.ceil if problem.budget is None else math.floor
        return of(rounding(count * design.p_z), rounding(count * (1 - design.p_z)))

    counts = range(int(4 * units) + 20)
    if problem.budget is None:
        yield at_the_split(bisect_left(counts, design.power, key=lambda x: at_the_split(x).power))
    else:
        yield from map(at_the_split, (math.floor(units), math.ceil(units)))
    middle = round(units * design.p_z)
    nearby = range(max(middle - _NEARBY, fewest), middle + _NEARBY + 1)
    # Equal arms stay equal: they assume less.
    for treated in nearby if problem.free_split and design.p_z != 0.5 else ():
        if problem.budget is not None:
            yield of(treated, math.floor((problem.budget - treated * prices[0]) / prices[1]))
            continue
        found = of(treated, bisect_left(counts, design.power, key=partial(power_of, treated)))
        if found.power >= design.power:
            yield found
