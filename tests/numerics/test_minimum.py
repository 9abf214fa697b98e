import math

import pytest

from latepower._numerics.minimum import minimum


def test_it_follows_a_curved_valley():
    def rosenbrock(point):
        x, y = point
        return (1.3 - x) ** 2 + 100 * (y - x * x) ** 2

    assert minimum(rosenbrock, [(-7, 7), (-14, 14)]) == pytest.approx([1.3, 1.69], abs=1e-6)


def test_it_stays_within_the_ranges():
    found = minimum(lambda point: point[0] + (point[1] - 0.4) ** 2, [(-7, 7), (-14, 14)])
    assert found == pytest.approx([-7, 0.4], abs=1e-6)


def test_it_finds_the_edge_of_an_impossible_region():
    found = minimum(lambda point: point[0] if point[0] > 2.25 else math.inf, [(-7, 7)])
    assert found == pytest.approx([2.25], abs=1e-6)
