"""The moments of a population with given parameters, as sums of terms that cannot cancel."""

from sympy import Add, Expr, Symbol, factor

from latepower_derivations.checker.definitions import define
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.paper.ordering import BETWEEN_STRATA, MEAN_UPTAKE, SHARES
from latepower_derivations.theorems.paper.variance import SCALE, WALD, iv_variance
from latepower_derivations.toolkit.names import omega
from latepower_derivations.toolkit.tactics import pairwise_covariance
from latepower_derivations.toolkit.theorem import Formula, Theorem
from latepower_derivations.toolkit.trial import Trial, standardised_effect
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import methods, symbols
from latepower_spec.model.definitions import arm_covariance, effect_size, epsilon, given_arm
from latepower_spec.model.language import Cov, E, Scalar
from latepower_spec.model.strata import principal_strata
from latepower_spec.model.symbols import D, V, Y, Z, p, tau, within_variance

_U = Y - tau * D


def population_moments(trial: Trial) -> Theorem:
    standardised_effect(trial)
    variance, denominator = iv_variance(trial, WALD)
    facts: list[Fact] = []
    outcome = _by_arm(trial, facts, "outcome", Y, Y)
    error = _by_arm(trial, facts, "error", _U, _U)
    outputs = {
        "within_variance": (1 - p) * outcome[0] + p * outcome[1],
        "variance": SCALE * (p * error[0] + (1 - p) * error[1]),
        methods.control_arm_variance.name: outcome[0],
        methods.treated_arm_variance.name: outcome[1],
    }
    sandwich = trial.evaluate(
        "The sandwich",
        E(epsilon**2 * (Z - E(Z)) ** 2),
        p * (1 - p) * outputs["variance"] / SCALE,
        assumed.STRATA,
        error,
    )
    facts.append(
        trial.show("V", V, "=", outputs["variance"], using=[variance, sandwich, denominator])
    )
    facts.append(
        trial.evaluate(
            "Variance within arms",
            trial.definitions[within_variance],
            outputs["within_variance"],
            assumed.STRATA,
            outcome,
        )
    )
    for total, arms, first, second in (
        (methods.error_variance, error, _U, _U),
        (methods.uptake_variance, _by_arm(trial, facts, "uptake", D, D), D, D),
        (methods.error_uptake_covariance, _by_arm(trial, facts, "cross", _U, D), _U, D),
    ):
        shifts = (_shift(trial, first), _shift(trial, second))
        value = (1 - p) * arms[0] + p * arms[1] + p * (1 - p) * shifts[0] * shifts[1]
        facts.append(
            trial.evaluate("Over both arms", Cov(first, second), value, assumed.STRATA, arms)
        )
        outputs[total.name] = value
    middle = trial.expectation(symbols.complier_mean, assumed.STRATA).expand()
    means = (symbols.never_taker_mean, middle, symbols.always_taker_mean)
    outputs["complier_realised_mean"] = middle
    outputs["between_strata"] = between = pairwise_covariance(SHARES, MEAN_UPTAKE, means)
    facts.append(trial.evaluate("Between strata", BETWEEN_STRATA, between, assumed.STRATA))
    formulas = {
        "moments": Formula.of_several(trial, outputs),
        "effect_size": Formula(effect_size(omega)),
    }
    return Theorem(tuple(facts), formulas)


def _by_arm(trial: Trial, facts: list[Fact], name: str, first: Expr, second: Expr) -> list[Symbol]:
    """Name Cov(first, second | Z) in each arm: within the strata, plus between them."""
    population = principal_strata(frozenset(each.id for each in assumed.STRATA))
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
        exact = arm_covariance(first, second, arm)
        facts.append(trial.evaluate("Within an arm", exact, symbol, assumed.STRATA, [symbol]))
        named.append(symbol)
    return named


def _shift(trial: Trial, variable: Expr) -> Expr:
    return factor(
        trial.expectation(given_arm(variable, 1) - given_arm(variable, 0), assumed.STRATA)
    )
