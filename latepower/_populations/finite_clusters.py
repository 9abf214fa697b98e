"""Finite populations of clusters in exact rationals: an independent witness, like `_finite`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from latepower._populations.finite import FinitePopulation, Unit, least_squares_fits

# A unit's value in an arm
Variable = Callable[[Unit, int], Fraction]


class Cluster(NamedTuple):
    """A share of all clusters. Each draws its subjects from the units, whose shares add up to 1."""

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
        """Each row has the `cluster` and the `size` of one of the subjects' units."""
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
        return _sum(x.share * x.size for x in self.kinds)

    @property
    def squared_cv(self) -> Fraction:
        return _sum(x.share * x.size**2 for x in self.kinds) / self.size**2 - 1

    @cached_property
    def subjects(self) -> FinitePopulation:
        units = (
            unit._replace(share=unit.share * x.share * x.size / self.size)
            for x in self.kinds
            for unit in x.units
        )
        return FinitePopulation(self.p_z, tuple(units))

    def residuals(self, adjusted: bool = False) -> tuple[Variable, Variable, Variable]:
        """Of the outcome and of uptake within arms, and the IV residual."""
        x = self.subjects
        fits = least_squares_fits(x) if adjusted else ((0, 0), (0, 0))

        def about_the_mean(field: str, slope: Fraction | int, level: Fraction | int) -> Variable:
            means = [_sum(u.share * getattr(u, field)[arm] for u in x.units) for arm in (0, 1)]
            return lambda u, arm: getattr(u, field)[arm] - means[arm] - slope * u.covariate - level

        outcome, uptake = about_the_mean("outcome", *fits[1]), about_the_mean("uptake", *fits[0])
        return outcome, uptake, lambda u, arm: outcome(u, arm) - x.late * uptake(u, arm)

    def pairs(self, variable: Variable, arm: int) -> Fraction:
        """The mean product of two cluster mates' values."""
        weights = [x.share * x.size * (x.size - 1) for x in self.kinds]
        products = (
            w * x.mean(variable, arm) ** 2 for w, x in zip(weights, self.kinds, strict=True)
        )
        return _sum(products) / _sum(weights)

    def correlations(self, adjusted: bool = False) -> tuple[Fraction, Fraction]:
        """Of the outcome and of uptake, each over its variance before any adjustment."""
        p, plain = self.p_z, self.subjects.wald
        outcome, uptake = (
            variance and ((1 - p) * self.pairs(x, 0) + p * self.pairs(x, 1)) / variance
            for x, variance in zip(self.residuals(adjusted), plain[:2], strict=False)
        )
        return outcome, uptake

    def variance(self, adjusted: bool = False, kept: Fraction = Fraction(1)) -> Fraction:
        """N times the IV variance, with each cluster's sum as one unit."""
        error, p, total = self.residuals(adjusted)[2], self.p_z, Fraction(0)
        for arm, chance in enumerate((1 - p, p)):
            for x in self.kinds:
                mean, square = kept * x.mean(error, arm), kept * x.mean(error, arm, 2)
                of_the_sum = x.size * (square - mean**2) + (x.size * mean) ** 2
                total += chance * x.share * of_the_sum * (arm - p) ** 2
        return self.size * total / (self.size * kept * self.subjects.compliance * p * (1 - p)) ** 2


def _sum(values: Iterable[Fraction]) -> Fraction:
    return sum(values, Fraction(0))
