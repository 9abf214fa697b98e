"""The equations by which a moment is worked out, one small step at a time."""

from functools import cache
from typing import NamedTuple

from sympy import Expr

from latepower_derivations.checker.algebra import linearise
from latepower_spec.model.language import Cov, E, Variable
from latepower_spec.model.population import Population


class Equation(NamedTuple):
    left: Expr
    right: Expr


@cache
def by_linearity(moment: Expr) -> Equation | None:
    """A moment in terms of the means of products, unless it is one."""
    if isinstance(moment, E | Cov) and linearise(moment) != moment:
        return Equation(moment, linearise(moment))
    return None


@cache
def by_definition(moment: Expr) -> Equation | None:
    """The mean of a product, with each defined variable in it written out once."""
    defined = {x: x.definition for x in moment.atoms(Variable) if x.definition is not None}
    return Equation(moment, linearise(moment.xreplace(defined))) if defined else None


@cache
def in_population(unknown: Expr, population: Population) -> Equation | None:
    """The next step towards the population's own parameters."""
    if isinstance(unknown, E | Cov):
        step = by_linearity(unknown) or by_definition(unknown)
        return step or Equation(unknown, population.expect(unknown.args[0]))
    value = population.parameters.get(unknown, unknown)
    return Equation(unknown, value) if value != unknown else None


@cache
def outer_parts(expression: Expr) -> frozenset[Expr]:
    """The expression and all of its parts, but for those within a moment."""
    inside = () if isinstance(expression, E | Cov) else expression.args
    return frozenset([expression]).union(*map(outer_parts, inside))
