"""A symbolic population and its expectation operator.

A population is divided into cells, such as the compliers of the control arm. Within a cell, each
variable is a mean plus random deviations (`Noise`). A deviation has mean zero and finite second
moments, and nothing else about it is ever used, so no result needs normality.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType

from sympy import Add, Expr, Mul, S, Symbol, expand

from latepower_spec.model.language import Latent, Named, Variable


class Noise(Named):
    """A unit's deviation from the mean of its cell."""

    __slots__ = ()


@dataclass(frozen=True)
class Cell:
    weight: Expr
    values: Mapping[Symbol, Expr]

    def __post_init__(self) -> None:
        _freeze(self, "values")


@dataclass(frozen=True, eq=False)
class Population:
    """A population of weighted cells.

    `parameters` gives the scalars that the cells determine, such as the ITT effect. A second moment
    that is missing from `variances` is an unknown number, except that covariances are zero if
    `uncorrelated` is set.
    """

    cells: tuple[Cell, ...]
    parameters: Mapping[Symbol, Expr]
    variances: Mapping[Symbol, Expr] = field(default_factory=dict)
    uncorrelated: bool = False

    def __post_init__(self) -> None:
        _freeze(self, "parameters", "variances")

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        parts = [x for cell in self.cells for x in (cell.weight, *cell.values.values())]
        parts += [*self.parameters, *self.variances.values()]
        return frozenset().union(*(S(part).free_symbols for part in parts))

    def expect(self, polynomial: Expr) -> Expr:
        if unknown := polynomial.atoms(Variable) - self.cells[0].values.keys():
            raise ValueError(f"this population gives no values to {unknown}")
        means = (self.average(polynomial.xreplace(cell.values)) for cell in self.cells)
        return Add(*(cell.weight * mean for cell, mean in zip(self.cells, means, strict=True)))

    def average(self, polynomial: Expr) -> Expr:
        """Return the mean, within one cell, of a polynomial in that cell's deviations."""
        noises = S(polynomial).atoms(Noise)
        if not noises:
            return polynomial
        terms = (term.as_independent(*noises, as_Add=False) for term in _terms(polynomial))
        return Add(*(coefficient * self._moment(product) for coefficient, product in terms))

    def covariance(self, first: Expr, second: Expr) -> Expr:
        """Return the covariance of two variables within one cell."""
        return self.average((first - self.average(first)) * (second - self.average(second)))

    def _moment(self, product: Expr) -> Expr:
        powers = (factor.as_base_exp() for factor in Mul.make_args(product) if factor != 1)
        match [noise for noise, exponent in powers for _ in range(exponent)]:
            case []:
                return S.One
            case [Noise()]:
                return S.Zero
            case [Noise() as first, Noise() as second]:
                if first == second and first in self.variances:
                    return self.variances[first]
                if first != second and self.uncorrelated:
                    return S.Zero
                return Latent(f"E[{first} {second}]")
        raise ValueError(f"E[{product}] need not exist when only variances are finite")


def _freeze(record: object, *mappings: str) -> None:
    """Make these mappings read-only, so that a population cannot change after it is checked."""
    for name in mappings:
        object.__setattr__(record, name, MappingProxyType(dict(getattr(record, name))))


def _terms(polynomial: Expr) -> tuple[Expr, ...]:
    return tuple(Add.make_args(expand(polynomial, power_base=False, power_exp=False, log=False)))
