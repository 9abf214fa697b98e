"""Translates a step into z3. It sees the premises and the conclusion, and never the certificate."""

import math
import operator

import z3
from sympy import Add, Mul, expand

from latepower_spec.model.language import Cov, E, Variable

_OPERATORS = {
    "=": operator.eq,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
}
# Most steps take z3 milliseconds by some strategy, so each is tried briefly before any at length.
_TIME_LIMITS_MS = (300, 2_000, 30_000)


def term(expression):
    if isinstance(expression, Cov):
        first, second = expression.args
        return term(E(first * second) - E(first) * E(second))
    if isinstance(expression, E):
        return sum(map(_moment, Add.make_args(expand(expression.args[0], deep=True))))
    if expression.is_Symbol:
        return z3.Real(expression.name)
    if expression.is_Rational:
        return z3.Q(expression.p, expression.q)
    if expression.is_Pow:
        power = math.prod([term(expression.base)] * abs(int(expression.exp)))
        return power if expression.exp > 0 else 1 / power
    return (sum if expression.is_Add else math.prod)(map(term, expression.args))


def _moment(product):
    random = [x for x in Mul.make_args(product) if isinstance(x.as_base_exp()[0], Variable)]
    moment = z3.Real(f"E[{Mul(*random)}]") if random else 1
    return term(product / Mul(*random)) * moment


def formula(relation):
    return _OPERATORS[relation.operator](term(relation.left), term(relation.right))


def verdict(formulas):
    """sat or unsat; unknown if every attempt runs out of time."""
    for limit in _TIME_LIMITS_MS:
        for seed in range(4):
            for solver in _solvers(seed):
                solver.set("timeout", limit)
                solver.add(*formulas)
                if (answer := solver.check()) != z3.unknown:
                    return answer
    return z3.unknown


def _solvers(seed):
    general = z3.SimpleSolver()
    general.set("random_seed", seed)
    shuffled = z3.With("qfnra-nlsat", seed=seed, shuffle_vars=seed > 0)
    return z3.Then("simplify", "solve-eqs", shuffled).solver(), general
