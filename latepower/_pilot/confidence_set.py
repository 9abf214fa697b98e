"""The Anderson-Rubin confidence set: the values of the LATE that the test does not reject.

The test of a value t compares the arms' means of Y - t D. The squared difference and its variance
are both quadratic in t, so the set is an interval, two rays, or the whole line.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from latepower._generated.selection import TESTS
from latepower._numerics.operations import FLOATS
from latepower._pilot.least_squares import Residuals
from latepower._pilot.strata import Cell
from latepower._planning.significance import critical_value
from latepower._tables.cells import Integers

ConfidenceSet = tuple[tuple[float, float], ...]
_ALPHA = 0.05
NORMAL_CRITICAL = critical_value(_ALPHA, "two-sided")


def t_critical_value(degrees_of_freedom: int) -> float:
    return float(TESTS["two-sided",].t_critical(FLOATS, _ALPHA, degrees_of_freedom))


class ReducedForm(NamedTuple):
    """The effects of assignment on the outcome and on uptake, with their robust covariance."""

    itt: float
    first_stage: float
    itt_variance: float
    covariance: float
    first_stage_variance: float

    @classmethod
    def of_residuals(cls, residuals: Residuals, units: Integers) -> "ReducedForm":
        """Return the reduced form, with a covariance that is robust to clustering in `units`."""
        y, d, z = residuals
        weights = z / (z @ z)
        itt, first_stage = float(weights @ y), float(weights @ d)
        outcome = np.bincount(units, weights * (y - itt * z))
        uptake = np.bincount(units, weights * (d - first_stage * z))
        products = (outcome @ outcome, outcome @ uptake, uptake @ uptake)
        return cls(itt, first_stage, *map(float, products))

    @classmethod
    def of_cells(cls, cells: Sequence[Cell]) -> "ReducedForm":
        """Return the reduced form from the four cells. Each non-empty cell needs its variance."""
        effects, covariances = np.zeros(2), np.zeros((2, 2))
        for arm, sign in ((0, -1), (1, 1)):
            present = [cell for cell in cells if cell.assigned == arm and cell.count]
            counts = np.array([cell.count for cell in present], float)
            means = np.array([(cell.mean, cell.took_up) for cell in present], float)
            arm_means = counts @ means / counts.sum()
            scatter = (means - arm_means).T * counts @ (means - arm_means)
            scatter[0, 0] += counts @ np.array([cell.variance for cell in present], float)
            effects += sign * arm_means
            covariances += scatter / counts.sum() ** 2
        return cls(*map(float, (*effects, covariances[0, 0], covariances[0, 1], covariances[1, 1])))

    def confidence_set(self, critical: float = NORMAL_CRITICAL) -> ConfidenceSet:
        """Return the values t that are not rejected, which satisfy a t² - 2 b t + c <= 0."""
        a = self.first_stage**2 - critical**2 * self.first_stage_variance
        b = self.itt * self.first_stage - critical**2 * self.covariance
        c = self.itt**2 - critical**2 * self.itt_variance
        discriminant = b * b - a * c
        if a <= 0 and discriminant <= 0:
            return ((-math.inf, math.inf),)
        # The estimate itself is never rejected, so only rounding can make this negative.
        root = math.sqrt(max(discriminant, 0.0))
        # This form of the quadratic formula avoids cancellation when a is nearly zero.
        larger = b + math.copysign(root, b)
        if not larger:
            return ((0.0, 0.0),)
        low, high = sorted((c / larger, larger / a if a else math.copysign(math.inf, larger)))
        return ((low, high),) if a >= 0 else ((-math.inf, low), (high, math.inf))
