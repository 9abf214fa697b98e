"""Decides by exact algebra whether a rational function of scalars and moments is zero."""

from collections import Counter
from functools import cache, lru_cache, reduce
from math import prod
from operator import or_
from typing import Any

from sympy import QQ, Add, Expr, Mul, S, Symbol, expand, ring

from latepower_derivations.checker.facts import ProofError
from latepower_spec.model.language import Cov, E, Relation, Variable
from latepower_spec.model.population import Population


@cache
def linearise(expression: Expr) -> Expr:
    """Expand by linearity until each expectation is of a product of random variables."""
    if isinstance(expression, Cov):
        first, second = expression.args
        return linearise(E(first * second) - E(first) * E(second))
    if isinstance(expression, E):
        terms = Add.make_args(expand(linearise(expression.args[0]), power_base=False))
        return Add(*map(_moment, terms))
    return expression.func(*map(linearise, expression.args)) if expression.args else expression


def _moment(term: Expr) -> Expr:
    random = Mul(*(x for x in Mul.make_args(term) if isinstance(x.as_base_exp()[0], Variable)))
    return term if random == 1 else term / random * E(random)


@cache
def unfolded(expression: Expr) -> Expr:
    """Return the expression with each defined random variable replaced by its definition."""
    defined = (x for x in expression.atoms(Variable) if x.definition is not None)
    return expression.xreplace({x: unfolded(x.definition) for x in defined})


@cache
def in_population(expression: Expr, population: Population) -> Expr:
    """Take every expectation, leaving a function of the population's parameters."""
    expression = linearise(unfolded(expression))
    values = {moment: _expect(moment.args[0], population) for moment in expression.atoms(E)}
    return expression.xreplace({**population.parameters, **values})


_expect = cache(lambda product, population: population.expect(product))


@cache
def leaves(expression: Expr) -> frozenset[Expr]:
    """Return the symbols and moments that are the unknowns of a rational function."""
    if isinstance(expression, E | Symbol) and not isinstance(expression, Variable):
        return frozenset([expression])
    if expression.is_Rational:
        return frozenset()
    if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
        return frozenset().union(*map(leaves, expression.args))
    raise ProofError(f"{expression} is not a rational function of scalars and moments")


@cache
def vanishes(expression: Expr, equations: tuple[Relation, ...]) -> bool:
    """Return True if the expression is zero after substituting the equations, left to right."""
    roots = [each for each in equations if each.left.is_Pow and each.left.base.is_Symbol]
    rules = {each.left: each.right for each in equations if each not in roots}
    radicands = [_rewrite(each.right, rules) for each in roots]
    for each, radicand in zip(roots, radicands, strict=True):
        if each.left.exp != 2 or radicand.has(each.left.base):
            raise ProofError(f"cannot eliminate {each.left}")
    parts = [
        _rewrite(expression, rules),
        *(x.left - y for x, y in zip(roots, radicands, strict=True)),
    ]
    polynomials, *_ = ring(
        sorted(set().union(*map(leaves, parts)), key=str) or [Symbol("none")], QQ
    )
    remainder, *divisors = (_fraction(part, polynomials)[0] for part in parts)
    for _ in roots:
        for each, divisor in zip(roots, divisors, strict=True):
            # Pseudo-division by x² - r multiplies by r's denominator, which is not zero.
            remainder = remainder.prem(divisor, polynomials(each.left.base))
    return not remainder


def _rewrite(expression: Expr, rules: dict[Expr, Expr]) -> Expr:
    for prepare in (S, linearise):
        for _ in rules:
            before, expression = expression, S(prepare(expression).xreplace(rules))
            if expression == before:
                break
    return linearise(expression)


@lru_cache(maxsize=4096)
def _fraction(expression: Expr, polynomials: Any) -> tuple[Any, Counter[Any]]:
    """Return the numerator, and the factors of the denominator with their multiplicities."""
    if expression.is_Pow:
        top, bottom = _fraction(expression.base, polynomials)
        if expression.exp < 0:
            top, bottom = prod(bottom.elements(), start=polynomials.one), Counter([top])
        times = abs(int(expression.exp))
        return top**times, Counter({factor: count * times for factor, count in bottom.items()})
    if not (expression.is_Add or expression.is_Mul):
        return polynomials(expression), Counter()
    tops, bottoms = zip(*(_fraction(x, polynomials) for x in expression.args), strict=True)
    if expression.is_Mul:
        return prod(tops), sum(bottoms, Counter())
    common = reduce(or_, bottoms)
    terms = (prod((common - x).elements(), start=top) for top, x in zip(tops, bottoms, strict=True))
    return sum(terms), common
