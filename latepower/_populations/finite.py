"""Finite populations in exact rationals.

Every moment here is a sum over units, taken from its definition. This module shares nothing with
the derivations, so it is an independent witness to them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from latepower._errors import InputError

_STRATA: dict[str, tuple[Fraction | int, Fraction | int]] = {
    "never-taker": (0, 0),
    "complier": (0, 1),
    "always-taker": (1, 1),
}
# One value for each unit in each arm
Column = Sequence[Fraction]


class Unit(NamedTuple):
    """A share of the population. `uptake` and `outcome` are for control, then for treatment."""

    share: Fraction
    uptake: tuple[Fraction, Fraction]
    outcome: tuple[Fraction, Fraction]
    covariate: Fraction = Fraction(0)


class Moments(NamedTuple):
    """E[zeta²], E[nu²], E[zeta nu], each arm's E[epsilon²], and N times the IV variance."""

    outcome: Fraction
    uptake: Fraction
    cross: Fraction
    error_by_arm: tuple[Fraction, Fraction]
    variance: Fraction


@dataclass(frozen=True)
class FinitePopulation:
    """Units whose shares add up to 1, each assigned to treatment with chance `p_z`."""

    p_z: Fraction
    units: tuple[Unit, ...]

    def __post_init__(self) -> None:
        shares = [unit.share for unit in self.units]
        if not 0 < self.p_z < 1 or sum(shares) != 1 or min(shares) <= 0:
            raise InputError("`p_z` must be in (0, 1), and the shares positive with a sum of 1")
        for _, (low, high), (control, treated), _ in self.units:
            if low > high or (low == high and control != treated):
                raise InputError("a unit breaks monotonicity or the exclusion restriction")
        if not self.compliance:
            raise InputError("assignment moves no unit's uptake")

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "FinitePopulation":
        """Read a counterexample of ``latepower audit --json``."""
        units = []
        for unit in stored["units"]:
            low, high = _STRATA[unit["stratum"]]
            outcomes = (Fraction(unit[f"y{low}"]), Fraction(unit[f"y{high}"]))
            doses = (Fraction(low), Fraction(high))
            units.append(Unit(Fraction(unit["share"]), doses, outcomes, Fraction(unit.get("w", 0))))
        return cls(Fraction(stored["p_z"]), tuple(units))

    @cached_property
    def compliance(self) -> Fraction:
        """The first stage."""
        return sum((x.share * (x.uptake[1] - x.uptake[0]) for x in self.units), Fraction(0))

    @cached_property
    def itt(self) -> Fraction:
        """The effect of assignment on the outcome."""
        return sum((x.share * (x.outcome[1] - x.outcome[0]) for x in self.units), Fraction(0))

    @property
    def late(self) -> Fraction:
        """The LATE; with several doses, the average causal response."""
        return self.itt / self.compliance

    @cached_property
    def outcome_variance(self) -> Fraction:
        """E[Var(Y | Z)]."""
        total = Fraction(0)
        for arm, chance in enumerate((1 - self.p_z, self.p_z)):
            mean = sum(x.share * x.outcome[arm] for x in self.units)
            total += chance * sum(x.share * (x.outcome[arm] - mean) ** 2 for x in self.units)
        return total

    @cached_property
    def stratum_means(self) -> dict[str, Fraction]:
        """The mean realised outcome of each stratum that is present, never-takers first."""
        means = {}
        for name, doses in _STRATA.items():
            inside = [Fraction(x.uptake == doses) for x in self.units for _ in (0, 1)]
            if any(inside):
                means[name] = self._mean(inside, self._columns["y"]) / self._mean(inside)
        return means

    @cached_property
    def wald(self) -> Moments:
        """The moments of the unadjusted residuals."""
        y, d = self._centred(self._columns["y"]), self._centred(self._columns["d"])
        error = [outcome - self.late * uptake for outcome, uptake in zip(y, d, strict=True)]
        return self._moments(self._residual(y, "z"), self._residual(d, "z"), error)

    @cached_property
    def adjusted(self) -> Moments:
        """The moments of the residuals of 2SLS, which also regresses on the covariate."""
        # Assignment and the covariate are independent, so they can be removed in turn.
        y, d = (self._residual(self._residual(self._columns[x], "z"), "w") for x in "yd")
        error = [outcome - self.late * uptake for outcome, uptake in zip(y, d, strict=True)]
        return self._moments(y, d, error)

    @property
    def r2_dw(self) -> Fraction:
        """Definition 2; 0 where assignment fixes uptake."""
        return 1 - self.adjusted.uptake / self.wald.uptake if self.wald.uptake else Fraction(0)

    @property
    def r2_yw(self) -> Fraction:
        """Definition 2; 0 where assignment fixes the outcome."""
        return 1 - self.adjusted.outcome / self.wald.outcome if self.wald.outcome else Fraction(0)

    @cached_property
    def _columns(self) -> dict[str, Column]:
        rows = [
            (
                x.share * (self.p_z if arm else 1 - self.p_z),
                Fraction(arm),
                x.uptake[arm],
                x.outcome[arm],
                x.covariate,
            )
            for x in self.units
            for arm in (0, 1)
        ]
        return dict(zip(("weight", "z", "d", "y", "w"), zip(*rows, strict=True), strict=True))

    def _mean(self, *factors: Column) -> Fraction:
        total = Fraction(0)
        for weight, *values in zip(self._columns["weight"], *factors, strict=True):
            for value in values:
                weight *= value
            total += weight
        return total

    def _centred(self, column: Column) -> Column:
        mean = self._mean(column)
        return [value - mean for value in column]

    def _residual(self, column: Column, regressor: str) -> Column:
        x, y = self._centred(self._columns[regressor]), self._centred(column)
        slope = self._mean(x, y) / self._mean(x, x) if any(x) else 0
        return [value - slope * each for value, each in zip(y, x, strict=True)]

    def _moments(self, outcome: Column, uptake: Column, error: Column) -> Moments:
        assigned, z = self._columns["z"], self._centred(self._columns["z"])
        squares = [value * value for value in error]
        treated = self._mean(assigned, squares)
        return Moments(
            self._mean(outcome, outcome),
            self._mean(uptake, uptake),
            self._mean(outcome, uptake),
            ((self._mean(squares) - treated) / (1 - self.p_z), treated / self.p_z),
            self._mean(squares, z, z) / self._mean(self._columns["d"], z) ** 2,
        )


def least_squares_fits(population: FinitePopulation) -> tuple[tuple[Fraction, Fraction], ...]:
    """The slope and the intercept of the fit of nu on the covariate, then of zeta."""
    columns, mean = population._columns, population._mean
    centred = population._centred(columns["w"])
    spread = mean(centred, centred)
    slopes = (mean(centred, columns[x]) / spread if spread else Fraction(0) for x in "dy")
    return tuple((slope, -slope * mean(columns["w"])) for slope in slopes)
