"""Finite populations whose moments are exact fractions.

Every moment is a sum over units, written from its definition. This module shares no code with the
derivations, so it can be used to check them.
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
    """One type of subject in a :class:`FinitePopulation`, with its potential outcomes.

    Parameters
    ----------
    share : fractions.Fraction
        The share of the population that is of this type.
    uptake : tuple of fractions.Fraction
        The treatment taken if assigned to control, and if assigned to treatment. A complier has
        ``(0, 1)``. Other values than 0 and 1 are doses.
    outcome : tuple of fractions.Fraction
        The outcome if assigned to control, and if assigned to treatment.
    covariate : fractions.Fraction, default 0
        The value of a baseline covariate.

    Examples
    --------
    Half of the population are compliers whose outcome rises from 1 to 3 when they are treated.

    >>> from fractions import Fraction
    >>> from latepower.strategies import Unit
    >>> complier = Unit(share=Fraction(1, 2), uptake=(0, 1), outcome=(1, 3))
    >>> complier.outcome[1] - complier.outcome[0]
    2
    """

    share: Fraction
    uptake: tuple[Fraction, Fraction]
    outcome: tuple[Fraction, Fraction]
    covariate: Fraction = Fraction(0)


class Moments(NamedTuple):
    """The exact second moments of a :class:`FinitePopulation` that determine the IV variance.

    The outcome and uptake are measured from their arm's mean. In ``FinitePopulation.adjusted`` they
    are also adjusted for the covariate. Bansak (2020) calls these two residuals zeta and nu. The IV
    residual, epsilon, is the first minus the LATE times the second.

    Attributes
    ----------
    outcome : fractions.Fraction
        The variance of the outcome's residual.
    uptake : fractions.Fraction
        The variance of uptake's residual.
    cross : fractions.Fraction
        The covariance of the two residuals.
    error_by_arm : tuple of fractions.Fraction
        The variance of the IV residual in the control arm and in the treated arm.
    variance : fractions.Fraction
        The asymptotic variance of the IV estimator, multiplied by the number of subjects.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> from fractions import Fraction
    >>> from latepower.strategies import FinitePopulation, Unit
    >>> half = Fraction(1, 2)
    >>> complier = Unit(share=half, uptake=(0, 1), outcome=(1, 3))
    >>> never_taker = Unit(share=half, uptake=(0, 0), outcome=(0, 0))
    >>> population = FinitePopulation(p_z=half, units=(complier, never_taker))
    >>> moments = population.wald
    >>> print(moments.outcome, moments.uptake, moments.cross, moments.variance)
    5/4 1/8 3/8 4
    """

    outcome: Fraction
    uptake: Fraction
    cross: Fraction
    error_by_arm: tuple[Fraction, Fraction]
    variance: Fraction


@dataclass(frozen=True)
class FinitePopulation:
    """A population of a few types of subject, whose moments are exact fractions.

    Use it to test a formula without rounding or simulation error. :func:`finite_populations`
    generates such populations at random.

    Parameters
    ----------
    p_z : fractions.Fraction
        The probability that a subject is assigned to treatment, in (0, 1).
    units : tuple of Unit
        The types of subject. Their shares must be positive and add up to 1.

    Raises
    ------
    ValueError
        If `p_z` or the shares are invalid, if a unit is a defier, if assignment changes a unit's
        outcome without changing its uptake, or if there are no compliers.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> from fractions import Fraction
    >>> from latepower.strategies import FinitePopulation, Unit
    >>> half = Fraction(1, 2)
    >>> complier = Unit(share=half, uptake=(0, 1), outcome=(1, 3))
    >>> never_taker = Unit(share=half, uptake=(0, 0), outcome=(0, 0))
    >>> population = FinitePopulation(p_z=half, units=(complier, never_taker))
    >>> print(population.compliance, population.itt, population.late)
    1/2 1 2
    """

    p_z: Fraction
    units: tuple[Unit, ...]

    def __post_init__(self) -> None:
        shares = [unit.share for unit in self.units]
        if not 0 < self.p_z < 1 or sum(shares) != 1 or min(shares) <= 0:
            raise InputError("`p_z` must be in (0, 1), and the shares positive with a sum of 1")
        for _, (low, high), (control, treated), _ in self.units:
            if low > high or (low == high and control != treated):
                raise InputError("a unit violates monotonicity or the exclusion restriction")
        if not self.compliance:
            raise InputError("there are no compliers: assignment changes no unit's uptake")

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "FinitePopulation":
        """Read a counterexample from the output of ``latepower audit --json``.

        Parameters
        ----------
        stored : mapping
            The parsed counterexample, with the keys ``p_z`` and ``units``. Each unit has a
            ``stratum`` ("never-taker", "complier" or "always-taker"), a ``share``, its untreated
            and treated outcomes ``y0`` and ``y1``, and optionally a covariate ``w``. Numbers may be
            strings such as "1/3".

        Returns
        -------
        FinitePopulation
            The population that the counterexample describes.
        """
        units = []
        for unit in stored["units"]:
            low, high = _STRATA[unit["stratum"]]
            outcomes = (Fraction(unit[f"y{low}"]), Fraction(unit[f"y{high}"]))
            doses = (Fraction(low), Fraction(high))
            units.append(Unit(Fraction(unit["share"]), doses, outcomes, Fraction(unit.get("w", 0))))
        return cls(Fraction(stored["p_z"]), tuple(units))

    @cached_property
    def compliance(self) -> Fraction:
        """The mean effect of assignment on uptake, which is the first stage."""
        return sum(
            (unit.share * (unit.uptake[1] - unit.uptake[0]) for unit in self.units), Fraction(0)
        )

    @cached_property
    def itt(self) -> Fraction:
        """The intention-to-treat effect: the mean effect of assignment on the outcome."""
        return sum(
            (unit.share * (unit.outcome[1] - unit.outcome[0]) for unit in self.units), Fraction(0)
        )

    @property
    def late(self) -> Fraction:
        """The local average treatment effect, or the average causal response if there are doses."""
        return self.itt / self.compliance

    @cached_property
    def outcome_variance(self) -> Fraction:
        """The variance of the outcome within arms, averaged over the arms by their sizes."""
        total = Fraction(0)
        for arm, chance in enumerate((1 - self.p_z, self.p_z)):
            mean = sum(unit.share * unit.outcome[arm] for unit in self.units)
            total += chance * sum(
                unit.share * (unit.outcome[arm] - mean) ** 2 for unit in self.units
            )
        return total

    @cached_property
    def stratum_means(self) -> dict[str, Fraction]:
        """The mean observed outcome of each stratum that is present, over both arms.

        The keys are "never-taker", "complier" and "always-taker", in that order.
        """
        means = {}
        for name, doses in _STRATA.items():
            inside = [Fraction(unit.uptake == doses) for unit in self.units for _ in (0, 1)]
            if any(inside):
                means[name] = self._mean(inside, self._columns["y"]) / self._mean(inside)
        return means

    @cached_property
    def wald(self) -> Moments:
        """The :class:`Moments` of the Wald estimator, which ignores the covariate."""
        y, d = self._centred(self._columns["y"]), self._centred(self._columns["d"])
        error = [outcome - self.late * uptake for outcome, uptake in zip(y, d, strict=True)]
        return self._moments(self._residual(y, "z"), self._residual(d, "z"), error)

    @cached_property
    def adjusted(self) -> Moments:
        """The :class:`Moments` of two-stage least squares, which adjusts for the covariate."""
        # Assignment and the covariate are independent, so they can be removed in turn.
        y, d = (self._residual(self._residual(self._columns[x], "z"), "w") for x in "yd")
        error = [outcome - self.late * uptake for outcome, uptake in zip(y, d, strict=True)]
        return self._moments(y, d, error)

    @property
    def r2_dw(self) -> Fraction:
        """The share of uptake's variance within arms that the covariate explains.

        It is 0 if uptake does not vary within arms.
        """
        return 1 - self.adjusted.uptake / self.wald.uptake if self.wald.uptake else Fraction(0)

    @property
    def r2_yw(self) -> Fraction:
        """The share of the outcome's variance within arms that the covariate explains.

        It is 0 if the outcome does not vary within arms.
        """
        return 1 - self.adjusted.outcome / self.wald.outcome if self.wald.outcome else Fraction(0)

    @cached_property
    def _columns(self) -> dict[str, Column]:
        """A weighted data set with one row for each unit in each arm.

        Its columns are assignment z, uptake d, the outcome y and the covariate w.
        """
        rows = [
            (
                unit.share * (self.p_z if arm else 1 - self.p_z),
                Fraction(arm),
                unit.uptake[arm],
                unit.outcome[arm],
                unit.covariate,
            )
            for unit in self.units
            for arm in (0, 1)
        ]
        return dict(zip(("weight", "z", "d", "y", "w"), zip(*rows, strict=True), strict=True))

    def _mean(self, *factors: Column) -> Fraction:
        """Return the population mean of the product of these columns."""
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
    """Return the slope and intercept on the covariate of uptake's residual, then the outcome's."""
    columns, mean = population._columns, population._mean
    centred = population._centred(columns["w"])
    variance = mean(centred, centred)
    slopes = (mean(centred, columns[x]) / variance if variance else Fraction(0) for x in "dy")
    return tuple((slope, -slope * mean(columns["w"])) for slope in slopes)
