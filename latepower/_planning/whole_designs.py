"""Finds the best design in whole clusters and subjects, computing each candidate's own power."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product, starmap
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.answer import attempt
from latepower._planning.costs import TOO_FEW, TOO_LARGE, TOO_POOR, Problem
from latepower._planning.features.several_arms import in_one_comparison
from latepower._planning.plan import plan_for
from latepower._planning.result import Plan
from latepower._planning.rounding import LARGEST_COUNT, Arms
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM as FEWEST

# The search tries counts and cluster sizes that are within this much of the best so far.
_NEARBY = 3
_MOST_ROUNDS = 20


class WholeDesign(NamedTuple):
    design: Design
    # These count clusters, or else subjects, in one treatment arm and in control.
    treated: int
    control: int
    cost: float
    power: float


class Optimum(NamedTuple):
    best: WholeDesign
    # This is None if equal arms are impossible.
    equal_arms: WholeDesign | None
    unrounded: Design
    # The plan for the best design's power, which holds its warnings
    plan: Plan


def find_optimum(problem: Problem) -> Optimum:
    unrounded = problem.best()
    with_equal_arms = problem._replace(design=problem.design._replace(p_z=0.5), free_split=False)
    equal_arms = None
    with suppress(InputError):
        equal_arms = _search(with_equal_arms, with_equal_arms.best())

    if problem.free_split and equal_arms and unrounded.p_z == 0.5 and unrounded.cluster_size == 1:
        # To save one subject is no reason to give up equal arms, which assume less.
        best = equal_arms
    else:
        best = _search(problem, unrounded, rival=equal_arms if problem.free_split else None)
    return Optimum(best, equal_arms, unrounded, plan_for("power", best.design))


def _search(problem: Problem, unrounded: Design, rival: WholeDesign | None = None) -> WholeDesign:
    """Start from the optimum in real numbers, and move to the best neighbour until none is better.

    Rounding up a few costly clusters can leave so much to spare that they should be far smaller.
    So each number of the design is solved for in turn, with the others held near where they are.
    """
    units = float(in_one_comparison(unrounded, unrounded.n / unrounded.cluster_size))
    if units > LARGEST_COUNT:
        raise InputError(TOO_LARGE)
    size = max(round(unrounded.cluster_size), 2) if problem.free_size else unrounded.cluster_size
    centre = (round(units * unrounded.p_z), round(units * (1 - unrounded.p_z)), size)

    def merit(whole: WholeDesign) -> tuple[float, float]:
        if problem.budget is None:
            return -whole.cost, whole.power
        return whole.power, -whole.cost

    candidates = [rival] if rival else []
    for _ in range(_MOST_ROUNDS):
        candidates += [x for x in _neighbours(problem, *centre) if _is_admissible(problem, x)]
        if not candidates:
            raise InputError(_why_none(problem))
        best = max(candidates, key=merit)
        if centre == (best.treated, best.control, best.design.cluster_size):
            break
        centre = (best.treated, best.control, best.design.cluster_size)
    return best


def _why_none(problem: Problem) -> str:
    if problem.budget is not None:
        return TOO_POOR
    return TOO_LARGE if problem.max_clusters == math.inf else TOO_FEW


def _is_admissible(problem: Problem, whole: WholeDesign) -> bool:
    if problem.has_too_many_clusters(whole.design):
        return False
    if problem.budget is None:
        return whole.power >= problem.design.power
    return whole.cost <= problem.budget and whole.power > 0


def _neighbours(problem: Problem, treated: int, control: int, size: float) -> Iterator[WholeDesign]:
    share, total = problem.design.p_z, treated + control
    sizes = _near(round(size), least=2) if problem.free_size else [size]

    def solve_control(treated: int, size: float) -> WholeDesign:
        return _solved(problem, control, lambda count: (treated, count, size))

    def solve_treated(control: int, size: float) -> WholeDesign:
        return _solved(problem, treated, lambda count: (count, control, size))

    def solve_total(size: float) -> WholeDesign:
        return _solved(problem, total, lambda count: (*_split(count, share), size))

    def solve_size(treated: int, control: int) -> WholeDesign:
        return _solved(problem, round(size), lambda count: (treated, control, count))

    if problem.free_split:
        yield from starmap(solve_control, product(_near(treated, FEWEST), sizes))
        yield from starmap(solve_treated, product(_near(control, FEWEST), sizes))
        splits = list(product(_near(treated, FEWEST), _near(control, FEWEST)))
    else:
        yield from map(solve_total, sizes)
        splits = [_split(count, share) for count in _near(total, FEWEST)]
    if problem.free_size:
        yield from starmap(solve_size, splits)


def _near(middle: int, least: int) -> range:
    return range(max(middle - _NEARBY, least), max(middle, least) + _NEARBY + 1)


def _split(total: int, share: float) -> tuple[int, int]:
    return math.ceil(total * share), math.ceil(total * (1 - share))


def _solved(
    problem: Problem, guess: int, layout: Callable[[int], tuple[int, int, float]]
) -> WholeDesign:
    """Return the least count that reaches the target, or the greatest that the budget buys.

    `layout` turns the count into the units of each arm and their size.
    """
    counts = range(2, 4 * guess + 20)
    if problem.budget is None:
        target = problem.design.power
        place = bisect_left(counts, True, key=lambda x: _whole(problem, *layout(x)).power >= target)
    else:
        place = bisect_left(counts, True, key=lambda x: _is_out_of_reach(problem, *layout(x))) - 1
    return _whole(problem, *layout(counts.start + max(place, 0)))


def _is_out_of_reach(problem: Problem, treated: int, control: int, size: float) -> bool:
    assert problem.budget is not None
    has_too_many = problem.design.treatment_arms * treated + control > problem.max_clusters
    return has_too_many or _cost(problem, treated, control, size) > problem.budget


def _cost(problem: Problem, treated: int, control: int, size: float) -> float:
    treated, control = max(treated, FEWEST), max(control, FEWEST)
    return problem.costs.of_units(
        treated=problem.design.treatment_arms * treated, control=control, size=size
    )


def _whole(problem: Problem, treated: int, control: int, size: float) -> WholeDesign:
    treated, control = max(treated, FEWEST), max(control, FEWEST)
    arms = Arms(treated, control, int(problem.design.treatment_arms))
    design = problem.design._replace(
        n=arms.total * size, p_z=arms.treated_share, cluster_size=float(size)
    )
    cost = _cost(problem, treated, control, size)
    return WholeDesign(design, treated, control, cost, attempt("power", design) or 0.0)
