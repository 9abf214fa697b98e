"""Finds the equations that evaluate a moment, one small step at a time."""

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
    """Return the equation that expands a moment by linearity, or None if it is expanded."""
    if isinstance(moment, E | Cov) and linearise(moment) != moment:
        return Equation(moment, linearise(moment))
    return None


@cache
def by_definition(moment: Expr) -> Equation | None:
    """Return the equation that expands a moment's defined variables one level, or None."""
    defined = {x: x.definition for x in moment.atoms(Variable) if x.definition is not None}
    return Equation(moment, linearise(moment.xreplace(defined))) if defined else None


@cache
def in_population(unknown: Expr, population: Population) -> Equation | None:
    """Return the next equation on the way to the population's parameters, or None if done."""
    if isinstance(unknown, E | Cov):
        step = by_linearity(unknown) or by_definition(unknown)
        return step or Equation(unknown, population.expect(unknown.args[0]))
    value = population.parameters.get(unknown, unknown)
    return Equation(unknown, value) if value != unknown else None


@cache
def outer_parts(expression: Expr) -> frozenset[Expr]:
    """Return the expression and all of its subexpressions, except those inside a moment."""
    inside = () if isinstance(expression, E | Cov) else expression.args
    return frozenset([expression]).union(*map(outer_parts, inside))
