"""Smaller results about when the paper's bounds apply."""

from sympy import collect

from latepower_derivations.theorems.paper.ordering import BETWEEN_STRATA, MEAN_UPTAKE, SHARES
from latepower_derivations.toolkit.tactics import factored, pairwise_covariance, suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import Trial, strata_shares
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols
from latepower_spec.model.definitions import epsilon, given_arm, nu, zeta
from latepower_spec.model.language import Cov, E
from latepower_spec.model.quantities import dose_origin as origin
from latepower_spec.model.quantities import dose_span as span
from latepower_spec.model.symbols import D, Y, Z, pi, tau, unit_effect


def one_sided(trial: Trial) -> Theorem:
    """Prove that the LATE is the mean effect on the treated if there are no always-takers.

    Likewise, it is the mean effect on the untreated if there are no never-takers.
    """
    conclusions = []
    for group, absent, outsiders in (
        (D, assumed.NO_ALWAYS_TAKERS, symbols.is_always_taker),
        (1 - D, assumed.NO_NEVER_TAKERS, symbols.is_never_taker),
    ):
        rest = E(outsiders * (unit_effect - tau))
        whole = E(group * unit_effect)
        split = trial.evaluate(
            "Compliers and noncompliers in the group", whole, tau * E(group) + rest, assumed.STRATA
        )
        trial.key("Split the treated or the untreated by stratum", split)
        none = trial.evaluate(
            "The group has no noncompliers", rest, 0, assumed.STRATA, trial.assume(absent)
        )
        conclusions.append(
            trial.show(
                "The group's mean effect is the LATE", whole, "=", tau * E(group), 0, [split, none]
            )
        )
    return Theorem(trial, tuple(conclusions))


def homoskedasticity_gap(trial: Trial) -> Theorem:
    """Prove that Assumption 8 (homoskedasticity) means equal complier variances in both arms."""
    strata_shares(trial)
    gap = given_arm(epsilon**2, 1) - given_arm(epsilon**2, 0)
    value = collect(factored(trial.expectation(gap, assumed.STRATA)).expand(), pi)
    fact = trial.evaluate(
        "Difference between the arms' residual variances", gap, value, assumed.STRATA
    )
    return Theorem(trial, (fact,))


def reversed_order(trial: Trial) -> Theorem:
    """Prove that a negative effect allows the covariance term to be dropped if the means fall.

    This is the paper's Lemma 6, with the order of the stratum means reversed.
    """
    strata_shares(trial)
    (negative,) = trial.assume(assumed.NEGATIVE_EFFECT)
    means = (symbols.never_taker_mean, symbols.complier_mean, symbols.always_taker_mean)
    falls = trial.assume(assumed.REVERSED_MEANS)
    trial.show("The outer strata are ordered", means[0], ">=", means[2], by=falls[0] + falls[1])
    pairs = pairwise_covariance(SHARES, MEAN_UPTAKE, [-mean for mean in means])
    rest = factored(trial.expectation(E(nu * zeta) - BETWEEN_STRATA, assumed.STRATA))
    total = trial.evaluate("Total covariance", E(nu * zeta), rest - pairs, assumed.STRATA)
    by = tau * rest + negative * pairs
    trial.key("Split the covariance", total)
    mirrored = trial.show("Lemma 6, mirrored", tau * E(nu * zeta), ">=", 0, by, [total])
    return Theorem(trial, (mirrored,))


def rescaled_dose(trial: Trial) -> Theorem:
    """Prove that dividing the dose by its range multiplies the effect by that range.

    The residual epsilon does not change.
    """
    strata_shares(trial)
    suppose(trial, "dose-range", span, ">", 0)
    dose = origin + span * D
    residual = Y - E(Y) - tau / span * (dose - E(dose))
    randomised = assumed.RANDOMISED
    facts = (
        trial.evaluate("The first stage", Cov(dose, Z), span * Cov(D, Z), randomised),
        trial.evaluate(
            "The response to one unit", Cov(Y, Z), tau / span * Cov(dose, Z), randomised
        ),
        trial.evaluate("The residual", E((residual - epsilon) ** 2), 0, randomised),
    )
    return Theorem(trial, facts)
