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
# An attempt has a time limit in milliseconds, and a number of seeds.
_ATTEMPTS = ((300, 8), (30_000, 4))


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
    for limit, seeds in _ATTEMPTS:
        for seed in range(seeds):
            for make_solver in (_nonlinear_solver, _general_solver):
                # In a shared context, z3's search depends on which tests ran before.
                context = z3.Context()
                solver = make_solver(seed, context)
                solver.set("timeout", limit)
                solver.add(*(each.translate(context) for each in formulas))
                if (answer := solver.check()) != z3.unknown:
                    return answer
    return z3.unknown


def _nonlinear_solver(seed, context):
    shuffled = z3.With("qfnra-nlsat", seed=seed, shuffle_vars=seed > 0, ctx=context)
    return z3.Then("simplify", "solve-eqs", shuffled, ctx=context).solver()


def _general_solver(seed, context):
    solver = z3.SimpleSolver(ctx=context)
    solver.set("random_seed", seed)
    return solver
