"""The one gate: what a well-formed term is. Whatever a rule is given passes through here.

    number   = rational | scalar | E[variable] | Cov(variable, variable)
             | number + number | number * number | number ^ integer
    variable = number | a random variable whose definition, if it has one, is a variable
             | variable + variable | variable * variable | variable ^ positive integer

So there is no root, float or function at any depth, and nothing random is divided by. A moment
has at most two unbounded factors, since only variances are finite. A term has a value once its
denominators are not zero, and the gate hands over every one, however deep it lies.
"""

from functools import cache
from typing import NamedTuple

from sympy import Expr, Symbol

from latepower_derivations.checker.facts import Fact, ProofError
from latepower_spec.model.language import Cov, E, Scalar, Variable
from latepower_spec.model.population import Noise
from latepower_spec.model.symbols import BOUNDED


class Term(NamedTuple):
    """What a term holds. A variable within a moment is among its `symbols`, and is not `random`."""

    symbols: frozenset[Symbol] = frozenset()
    denominators: frozenset[Expr] = frozenset()
    random: bool = False
    # The most unbounded factors in one of its products
    degree: int = 0
    has_moments: bool = False

    def only(self, *kinds: type) -> bool:
        return all(type(symbol) in kinds for symbol in self.symbols)


def number(term: Expr, citing: bool = False) -> Term:
    """A side of a relation or a value; with `citing`, a certificate, which may hold facts."""
    found = _read(term)
    if found.random or not found.only(Scalar, Variable, *[Fact] * citing):
        raise ProofError(f"{term} is not a rational function of scalars and moments")
    return found


def unit_value(term: Expr, noisy: bool) -> Term:
    """A part of an exhibited population: scalars alone, plus multiples of noises if `noisy`."""
    found = _read(term)
    # A defined variable reads as its definition here, but a population would take it for a number.
    is_plain = found.only(Scalar, Noise) and not term.has(Variable)
    if found.has_moments or found.degree > noisy or not is_plain:
        raise ProofError(f"{term} is not a number{' plus multiples of noises' * noisy}")
    return found


@cache
def _read(term: Expr) -> Term:
    if term.is_Rational:
        return Term()
    if type(term) is Variable and term.definition is not None:
        if term.definition.has(Fact):
            raise ProofError(f"{term} is defined by a fact")
        return _read(term.definition)._replace(random=True)
    if term.is_Symbol:
        random = type(term) in (Variable, Noise)
        return Term(frozenset([term]), random=random, degree=int(random and term not in BOUNDED))
    if type(term) in (E, Cov):
        inside = _joined(term, product=True)
        if inside.degree > 2:
            raise ProofError(f"{term} need not exist when only variances are finite")
        return inside._replace(random=False, degree=0, has_moments=True)
    if term.is_Add or term.is_Mul:
        return _joined(term, product=term.is_Mul)
    if term.is_Pow and term.exp.is_Integer:
        base = _read(term.base)
        if term.exp > 0:
            return base._replace(degree=base.degree * int(term.exp))
        if not base.random:
            return base._replace(denominators=base.denominators | {term.base})
    raise ProofError(f"{term} is not a rational function of scalars and moments")


def _joined(term: Expr, product: bool) -> Term:
    symbols, denominators, random, degrees, moments = zip(*map(_read, term.args), strict=True)
    return Term(
        frozenset().union(*symbols),
        frozenset().union(*denominators),
        any(random),
        sum(degrees) if product else max(degrees),
        any(moments),
    )
