"""Results about the reach of the paper's bounds."""

from itertools import pairwise

from sympy import collect

from latepower_derivations.theorems.paper.ordering import BETWEEN_STRATA, MEAN_UPTAKE, SHARES
from latepower_derivations.theorems.paper.uptake import uptake_sd_ceiling
from latepower_derivations.theorems.sharp import terms
from latepower_derivations.theorems.sharp.terms import F, Family, R, b, excess, y
from latepower_derivations.theorems.sharp.validity import sharp_bound
from latepower_derivations.toolkit.names import G, H, f, floor, s
from latepower_derivations.toolkit.tactics import (
    compare_roots,
    factored,
    pairwise_covariance,
    suppose,
)
from latepower_derivations.toolkit.theorem import Formula, Theorem
from latepower_derivations.toolkit.trial import Trial, strata_shares
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols
from latepower_spec.model.definitions import epsilon, given_arm, nu, zeta
from latepower_spec.model.language import Cov, E, Relation, Scalar
from latepower_spec.model.symbols import D, Y, Z, kappa, p, pi, tau


def slack_in_proposition_2(trial: Trial, paper_noise: Formula) -> Theorem:
    """With equal arms and pi < 1, the sharp bound's f is strictly under Proposition 2's."""
    valid = sharp_bound(trial, Family(covariates=False, ordered=False))
    uptake_sd_ceiling(trial, True)
    (half,) = trial.assume(assumed.EQUAL_ASSIGNMENT)
    some = suppose(trial, "partial-compliance", "not everyone complies", pi, "<", 1)
    within = trial.show("Assignment moves uptake", H, ">", 0, pi * some * p * (1 - p), [H])
    effect = terms.effect_sd(trial)
    rest = compare_roots(trial, "R is at most 1", R, 1, terms.moved**2, [R])
    centre = (terms.worst_always - (1 - pi) / 2) ** 2
    using = [s, floor, G, H, terms.worst_never, half, *effect]
    gap = trial.show("w is under s", floor**2, "<", s**2, by=within + centre, using=using)
    below = trial.by_contradiction("Roots", floor, "<", s, lambda over: over * (s + floor) + gap)
    arms = terms.arm_imbalance(trial)
    even = trial.by_contradiction(
        "Neither arm is smaller", terms.small_arm, "=", p, lambda gap: gap - arms.product, [half]
    )
    paper = paper_noise.closed()
    # At r = 1 the factor is at most (R + b)², and R + b falls short of 1 + kappa s.
    shortfall = rest + kappa * below
    slack = shortfall * (paper + R + b) + 2 * b * (R - y)
    strict = trial.show(
        "The sharp bound is strictly higher",
        f**2,
        "<",
        paper**2,
        slack,
        [f, F, b, excess, even, half],
    )
    return Theorem((valid.conclusions[0], strict))


def homoskedasticity_gap(trial: Trial) -> Theorem:
    """Assumption 8 holds exactly when the compliers' two outcome variances are equal."""
    strata_shares(trial)
    gap = given_arm(epsilon**2, 1) - given_arm(epsilon**2, 0)
    value = collect(factored(trial.expectation(gap, assumed.STRATA)).expand(), pi)
    fact = trial.evaluate("The gap between the arms", gap, value, assumed.STRATA)
    return Theorem((fact,), {"gap": Formula(value)})


def reversed_order(trial: Trial) -> Theorem:
    """A negative effect needs means that fall: then the covariance term can still be dropped."""
    strata_shares(trial)
    negative = suppose(trial, "negative-effect", "the effect is negative", tau, "<", 0)
    means = (symbols.never_taker_mean, symbols.complier_mean, symbols.always_taker_mean)
    falling = tuple(Relation(high, ">=", low) for high, low in pairwise(means))
    meaning = "mean outcomes fall from never-takers to compliers to always-takers"
    falls = trial.assume(assumed.Hypothesis("reversed-means", meaning, falling))
    trial.show("The outer strata are ordered", means[0], ">=", means[2], by=falls[0] + falls[1])
    pairs = pairwise_covariance(SHARES, MEAN_UPTAKE, [-mean for mean in means])
    rest = factored(trial.expectation(E(nu * zeta) - BETWEEN_STRATA, assumed.STRATA))
    total = trial.evaluate("Total covariance", E(nu * zeta), rest - pairs, assumed.STRATA)
    by = tau * rest + negative * pairs
    return Theorem((trial.show("Lemma 6, mirrored", tau * E(nu * zeta), ">=", 0, by, [total]),))


def rescaled_dose(trial: Trial) -> Theorem:
    """Dividing the dose by its range multiplies the effect by it, and leaves epsilon alone."""
    strata_shares(trial)
    origin, span = Scalar("dose_origin", "d_0", "d_{0}"), Scalar("dose_range", "L")
    suppose(trial, "dose-range", "the doses differ", span, ">", 0)
    dose = origin + span * D
    residual = Y - E(Y) - tau / span * (dose - E(dose))
    given = assumed.RANDOMISED
    facts = (
        trial.evaluate("The first stage", Cov(dose, Z), span * Cov(D, Z), given),
        trial.evaluate("The response to one unit", Cov(Y, Z), tau / span * Cov(dose, Z), given),
        trial.evaluate("The residual", E((residual - epsilon) ** 2), 0, given),
    )
    return Theorem(facts)
