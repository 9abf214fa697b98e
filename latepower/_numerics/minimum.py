"""The least value of a function of a few numbers, each within a range.

This is the method of Nelder and Mead, started from the best point of a grid. SciPy's version cannot
serve, because the calculator page runs where there is no SciPy.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from latepower._numerics.roots import even_grid

Point = list[float]
_GRID_STEPS, _MOST_STEPS = 14, 2000
_FIRST_WIDTH = 0.5
_POINT_TOLERANCE, _LOSS_TOLERANCE = 1e-7, 1e-13


class _Vertex(NamedTuple):
    point: Point
    loss: float


def minimum(loss: Callable[[Point], float], ranges: Sequence[tuple[float, float]]) -> Point:
    """Return the point with the least loss. The loss may be infinite in places."""

    def vertex_at(point: Sequence[float]) -> _Vertex:
        inside = [min(max(x, low), high) for x, (low, high) in zip(point, ranges, strict=True)]
        return _Vertex(inside, min(loss(inside), 1e300))

    axes = (map(float, even_grid(low, high, _GRID_STEPS)) for low, high in ranges)
    start = min(map(vertex_at, product(*axes)), key=_loss_of)
    simplex = [start]
    for axis, (low, high) in enumerate(ranges):
        # The first simplex points inwards, since the grid's best point may lie on an edge.
        point = start.point.copy()
        point[axis] -= math.copysign(_FIRST_WIDTH, point[axis] - (low + high) / 2)
        simplex.append(vertex_at(point))

    for _ in range(_MOST_STEPS):
        simplex.sort(key=_loss_of)
        if _has_converged(simplex):
            break
        simplex = _improved(simplex, vertex_at)
    return min(simplex, key=_loss_of).point


def _loss_of(vertex: _Vertex) -> float:
    return vertex.loss


def _has_converged(simplex: list[_Vertex]) -> bool:
    best = simplex[0]
    width = max(math.dist(vertex.point, best.point) for vertex in simplex)
    return width <= _POINT_TOLERANCE and simplex[-1].loss - best.loss <= _LOSS_TOLERANCE


def _improved(simplex: list[_Vertex], vertex_at: Callable[[Point], _Vertex]) -> list[_Vertex]:
    """Move the worst vertex along its line through the others' centre, or else shrink."""
    *kept, worst = simplex
    best = kept[0]
    centre = [sum(axis) / len(kept) for axis in zip(*(x.point for x in kept), strict=True)]

    reflected = vertex_at(_between(centre, worst.point, -1))
    if reflected.loss < best.loss:
        expanded = vertex_at(_between(centre, worst.point, -2))
        return [*kept, min(reflected, expanded, key=_loss_of)]
    if reflected.loss < kept[-1].loss:
        return [*kept, reflected]

    side = -0.5 if reflected.loss < worst.loss else 0.5
    contracted = vertex_at(_between(centre, worst.point, side))
    if contracted.loss < worst.loss and contracted.loss <= reflected.loss:
        return [*kept, contracted]
    return [best, *(vertex_at(_between(best.point, x.point, 0.5)) for x in simplex[1:])]


def _between(start: Point, end: Point, share: float) -> Point:
    return [(1 - share) * x + share * y for x, y in zip(start, end, strict=True)]
