"""Decides whether a term is well formed. Every input to a rule is checked here first.

    number   = rational | scalar | E[variable] | Cov(variable, variable)
             | number + number | number * number | number ^ integer
    variable = number | a random variable whose definition, if it has one, is a variable
             | variable + variable | variable * variable | variable ^ positive integer

So a term has no root, float or function at any depth, and no random denominator. A moment has at
most two unbounded factors, because only variances are assumed finite. A term has a value whenever
its denominators are not zero, so this module reports every denominator, however deeply nested.
"""

from functools import cache
from typing import NamedTuple

from sympy import Expr, Symbol

from latepower_derivations.checker.facts import Fact, ProofError
from latepower_spec.model.language import Cov, E, Scalar, Variable
from latepower_spec.model.population import Noise
from latepower_spec.model.symbols import BOUNDED


class Term(NamedTuple):
    """A summary of a well-formed term.

    A random variable inside a moment is listed in `symbols`, but does not make the term `random`.
    """

    symbols: frozenset[Symbol] = frozenset()
    denominators: frozenset[Expr] = frozenset()
    random: bool = False
    # The largest number of unbounded random factors in any one product
    degree: int = 0
    has_moments: bool = False

    def only(self, *kinds: type) -> bool:
        return all(type(symbol) in kinds for symbol in self.symbols)


def number(term: Expr, citing: bool = False) -> Term:
    """Check that the term is a number, and return its summary.

    With `citing`, the term is a certificate and may contain facts.
    """
    summary = _read(term)
    allowed = (Scalar, Variable, Fact) if citing else (Scalar, Variable)
    if summary.random or not summary.only(*allowed):
        raise ProofError(f"{term} is not a rational function of scalars and moments")
    return summary


def unit_value(term: Expr, noisy: bool) -> Term:
    """Check a value that describes an exhibited population, and return its summary.

    The value may contain only scalars and, if `noisy`, added multiples of random error terms.
    """
    summary = _read(term)
    # `_read` expands a defined variable, but a population would mistake it for a constant.
    is_plain = summary.only(Scalar, Noise) and not term.has(Variable)
    if summary.has_moments or summary.degree > noisy or not is_plain:
        expected = "a number plus multiples of noises" if noisy else "a number"
        raise ProofError(f"{term} is not {expected}")
    return summary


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
