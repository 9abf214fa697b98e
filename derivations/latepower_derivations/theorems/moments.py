"""Derives the exact moments of a population with given parameters.

The variances are written as sums of non-negative terms, so that floating point loses no digits.
"""

from sympy import Add, Expr, Symbol, factor

from latepower_derivations.checker.definitions import define
from latepower_derivations.checker.facts import Fact
from latepower_derivations.checker.proof import Using
from latepower_derivations.theorems.paper.ordering import BETWEEN_STRATA, MEAN_UPTAKE, SHARES
from latepower_derivations.theorems.paper.variance import SCALE, WALD, iv_variance
from latepower_derivations.toolkit.tactics import pairwise_covariance
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import Trial, standardised_effect
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import methods, symbols
from latepower_spec.model.definitions import arm_covariance, epsilon, given_arm
from latepower_spec.model.language import Cov, E, Scalar
from latepower_spec.model.quantities import exact
from latepower_spec.model.symbols import D, V, Y, Z, p, tau, within_variance

_U = Y - tau * D
NAMES = (
    *("within_variance", "variance"),
    *(x.name for x in (methods.control_arm_variance, methods.treated_arm_variance)),
    *(x.name for x in (methods.error_variance, methods.uptake_variance)),
    *(methods.error_uptake_covariance.name, "complier_realised_mean", "between_strata"),
)


def population_moments(trial: Trial) -> Theorem:
    standardised_effect(trial)
    variance, denominator = iv_variance(trial, WALD)
    outcome, error = _by_arm(trial, "outcome", Y, Y), _by_arm(trial, "error", _U, _U)
    within = (1 - p) * outcome[0] + p * outcome[1]
    same = trial.evaluate(
        "Variance within arms", trial.definitions[within_variance], within, assumed.STRATA, outcome
    )
    crossed = p * error[0] + (1 - p) * error[1]
    numerator = E(epsilon**2 * (Z - E(Z)) ** 2)
    sandwich = trial.evaluate(
        "Numerator of the variance", numerator, p * (1 - p) * crossed, assumed.STRATA, error
    )
    trial.key("Work out the variance", sandwich)
    facts = [
        trial.show("Within arms", within_variance, "=", within, same, [within_variance]),
        trial.show("V", V, "=", SCALE * crossed, using=[variance, sandwich, denominator]),
    ]

    def evaluated(label: str, moment: Expr, value: Expr, using: Using = ()) -> None:
        facts.append(trial.evaluate(label, moment, value, assumed.STRATA, using))

    for arm, symbol in enumerate(outcome):
        evaluated("Within an arm", arm_covariance(Y, Y, arm), symbol, [symbol])
    for arms, first, second in (
        (error, _U, _U),
        (_by_arm(trial, "uptake", D, D), D, D),
        (_by_arm(trial, "cross", _U, D), _U, D),
    ):
        shifts = _shift(trial, first) * _shift(trial, second)
        value = (1 - p) * arms[0] + p * arms[1] + p * (1 - p) * shifts
        evaluated("Over both arms", Cov(first, second), value, arms)
    middle = trial.expectation(symbols.complier_mean, assumed.STRATA).expand()
    evaluated("The compliers' mean", symbols.complier_mean, middle)
    means = (symbols.never_taker_mean, middle, symbols.always_taker_mean)
    evaluated("Between strata", BETWEEN_STRATA, pairwise_covariance(SHARES, MEAN_UPTAKE, means))
    return Theorem(trial, tuple(_named(trial, *x) for x in zip(NAMES, facts, strict=True)))


def _named(trial: Trial, name: str, fact: Fact) -> Fact:
    symbol = exact(name)
    define(trial, symbol, fact.right)
    return trial.show(fact.label, fact.relation.left, "=", symbol, by=fact, using=[symbol])


def _by_arm(trial: Trial, name: str, first: Expr, second: Expr) -> list[Symbol]:
    """Define a symbol for Cov(first, second | Z) in each arm.

    Each is the covariance within strata plus the covariance between them.
    """
    population = trial.population(assumed.STRATA)
    named = []
    for arm, group in enumerate(("control", "treated")):
        cells = population.cells[arm::2]
        values = [[x.xreplace(cell.values) for cell in cells] for x in (first, second)]
        means = [[population.average(value) for value in row] for row in values]
        inside = (
            share * population.average((x - mean_x) * (y - mean_y))
            for share, x, y, mean_x, mean_y in zip(SHARES, *values, *means, strict=True)
        )
        symbol = Scalar(f"{name}_{group}", f"C_{name},{arm}", rf"C_{{\mathrm{{{name}}},{arm}}}")
        define(trial, symbol, Add(*inside) + pairwise_covariance(SHARES, *means))
        named.append(symbol)
    return named


def _shift(trial: Trial, variable: Expr) -> Expr:
    return factor(
        trial.expectation(given_arm(variable, 1) - given_arm(variable, 0), assumed.STRATA)
    )
