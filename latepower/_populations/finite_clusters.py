"""Finite populations of clusters with exact moments, which check the derivations for clusters."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from latepower._populations.finite import FinitePopulation, Unit, least_squares_fits

# A function that returns a unit's value in the given arm
Variable = Callable[[Unit, int], Fraction]


class Cluster(NamedTuple):
    """One kind of cluster. Its subjects are drawn independently from `units`.

    `share` is its share of all clusters. The units' own shares add up to 1.
    """

    share: Fraction
    size: int
    units: tuple[Unit, ...]

    def mean(self, variable: Variable, arm: int, power: int = 1) -> Fraction:
        return _sum(unit.share * variable(unit, arm) ** power for unit in self.units)


@dataclass(frozen=True)
class FiniteClusters:
    p_z: Fraction
    kinds: tuple[Cluster, ...]

    @classmethod
    def of(cls, subjects: FinitePopulation, rows: Iterable[Mapping[str, str]]) -> "FiniteClusters":
        """Group the units into clusters. Each row gives one unit's "cluster" and its "size"."""
        groups = defaultdict(list)
        for unit, row in zip(subjects.units, rows, strict=True):
            groups[row["cluster"], int(row["size"])].append(unit)
        totals = {key: _sum(x.share for x in units) for key, units in groups.items()}
        count = _sum(total / size for (_, size), total in totals.items())
        kinds = (
            Cluster(
                totals[key] / key[1] / count,
                key[1],
                tuple(x._replace(share=x.share / totals[key]) for x in units),
            )
            for key, units in groups.items()
        )
        return cls(subjects.p_z, tuple(kinds))

    @cached_property
    def size(self) -> Fraction:
        """The mean cluster size."""
        return _sum(x.share * x.size for x in self.kinds)

    @property
    def squared_cv(self) -> Fraction:
        return _sum(x.share * x.size**2 for x in self.kinds) / self.size**2 - 1

    @cached_property
    def subjects(self) -> FinitePopulation:
        """The subjects of all clusters as one population."""
        units = (
            unit._replace(share=unit.share * kind.share * kind.size / self.size)
            for kind in self.kinds
            for unit in kind.units
        )
        return FinitePopulation(self.p_z, tuple(units))

    def residuals(self, adjusted: bool = False) -> tuple[Variable, Variable, Variable]:
        """Return the residuals within arms of the outcome and of uptake, and the IV residual."""
        subjects = self.subjects
        fits = least_squares_fits(subjects) if adjusted else ((0, 0), (0, 0))

        def residual_of(field: str, slope: Fraction | int, intercept: Fraction | int) -> Variable:
            means = [
                _sum(unit.share * getattr(unit, field)[arm] for unit in subjects.units)
                for arm in (0, 1)
            ]
            return lambda unit, arm: (
                getattr(unit, field)[arm] - means[arm] - slope * unit.covariate - intercept
            )

        outcome, uptake = residual_of("outcome", *fits[1]), residual_of("uptake", *fits[0])
        return (
            outcome,
            uptake,
            lambda unit, arm: outcome(unit, arm) - subjects.late * uptake(unit, arm),
        )

    def pairs(self, variable: Variable, arm: int) -> Fraction:
        """Return the mean product of the values of two different subjects of one cluster."""
        weights = [kind.share * kind.size * (kind.size - 1) for kind in self.kinds]
        products = (
            weight * kind.mean(variable, arm) ** 2
            for weight, kind in zip(weights, self.kinds, strict=True)
        )
        return _sum(products) / _sum(weights)

    def correlations(self, adjusted: bool = False) -> tuple[Fraction, Fraction]:
        """Return the intraclass correlations of the outcome and of uptake.

        Each covariance is divided by the unadjusted variance, even if `adjusted` is True.
        """
        p, unadjusted = self.p_z, self.subjects.wald
        outcome, uptake = (
            variance
            and ((1 - p) * self.pairs(residual, 0) + p * self.pairs(residual, 1)) / variance
            for residual, variance in zip(self.residuals(adjusted), unadjusted[:2], strict=False)
        )
        return outcome, uptake

    def variance(self, adjusted: bool = False, kept: Fraction = Fraction(1)) -> Fraction:
        """Return N times the IV variance, treating each cluster's total as one observation.

        `kept` is the share of subjects who are not lost to follow-up.
        """
        error, p, total = self.residuals(adjusted)[2], self.p_z, Fraction(0)
        for arm, chance in enumerate((1 - p, p)):
            for kind in self.kinds:
                mean, square = kept * kind.mean(error, arm), kept * kind.mean(error, arm, 2)
                mean_square_of_total = kind.size * (square - mean**2) + (kind.size * mean) ** 2
                total += chance * kind.share * mean_square_of_total * (arm - p) ** 2
        return self.size * total / (self.size * kept * self.subjects.compliance * p * (1 - p)) ** 2


def _sum(values: Iterable[Fraction]) -> Fraction:
    return sum(values, Fraction(0))
