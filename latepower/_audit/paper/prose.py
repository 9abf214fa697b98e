"""Judges the claims that the paper makes in prose around its propositions."""

import math

from sympy import Expr, Rational, S, fraction, solve, sqrt

from latepower._audit import counterexamples
from latepower._audit.finding import Finding, unless_open
from latepower._audit.paper.formulas import CELLS
from latepower._audit.paper.identities import in_model
from latepower._audit.paper.promises import Promise, rising_means
from latepower._audit.verify.displays import as_stated, planning_display
from latepower._audit.verify.equality import same
from latepower._generated.design import Design
from latepower._planning.answer import evaluate
from latepower._populations.finite import FinitePopulation
from latepower_derivations.checker.algebra import vanishes
from latepower_spec.claim import Claim
from latepower_spec.extensions import answers, side_results
from latepower_spec.model import symbols
from latepower_spec.model.definitions import epsilon, iv_variance, mean_arm_variance, nu
from latepower_spec.model.language import E
from latepower_spec.model.quantities import relative_limit, s
from latepower_spec.model.symbols import N, kappa, p, pi
from latepower_spec.paper.results import PROPOSITION_1
from latepower_spec.specification import bound_for_independent_subjects
from latepower_spec.variant import VARIANTS, Variant

# A realistic sample size, for the claims that give no N of their own
_SMALL_STUDY = 400
_OPTIMISTIC = [bound_for_independent_subjects(x) for x in VARIANTS if x.bound == "optimistic"]


def judge_tightness(claim: Claim) -> Finding:
    design = Design(effect=0.5, compliance=0.5)
    paper, sharp = (evaluate("n", design, bound=bound) for bound in ("paper", "sharp"))
    return Finding(
        claim,
        unless_open(sharp < paper, "refuted"),
        "Under the same assumptions, our sharp bound is strictly higher for every κ > 0 and π < "
        "1. Proposition 2 uses Lemma 3's upper bound on the variance, which is reached only if "
        "the outcome's residual ζ is a negative multiple of uptake's residual ν. The exclusion "
        "restriction rules that out.",
        "The paper's N is safe, but larger than needed. At κ = 0.5 and π = 0.5 it is "
        f"{math.ceil(paper)}, where the sharp bound needs {math.ceil(sharp)}.",
        [side_results.HIGHER_BOUND],
        [as_stated(side_results.HIGHER_BOUND)],
    )


def judge_upper_tightness(claim: Claim) -> Finding:
    """Return "refuted". No check is needed here, since `Finding` insists on the proof."""
    return Finding(
        claim,
        "refuted",
        "The Cauchy-Schwarz inequality is tight for two arbitrary variables, but the exclusion "
        "restriction fixes part of the covariance E[ζ ν]. So the variance exceeds Lemma 3's lower "
        "bound by at least a gap that we derive, the last term of our inequality. That gap is "
        "zero only at π = 1, or where the lower bound itself is 0.",
        "Nothing changes. The upper bound on power is valid, and it is not used to size a study.",
        [side_results.HIGHER_LEAST_VARIANCE],
        [as_stated(side_results.HIGHER_LEAST_VARIANCE)],
    )


def judge_negative_effect(claim: Claim) -> Finding:
    trial = Promise(counterexamples.FALLING_EFFECT, Variant(ordered=True))
    assumed = trial.population.late < 0 and rising_means(trial.population)
    return Finding(
        claim,
        unless_open(assumed and trial.breaks_it and _sign_is_immaterial(), "refuted"),
        "Table 1's formulas without ordered means are safe. Those with ordered means are safe only "
        "if never-takers have the highest mean outcome, and the paper's footnote on negative "
        "effects does not say so. In our example population, the effect is negative and "
        f"never-takers have the lowest mean. {trial.described()}",
        "For a negative effect, assume ordered means only if never-takers have the highest mean "
        "outcome and always-takers the lowest.",
        [side_results.MIRRORED_LEMMA_6],
        counterexample=trial.stored,
        figures=trial.powers(),
        qualifier="only with ordered means",
    )


def _sign_is_immaterial() -> bool:
    """Return True if negating the outcome changes neither V nor the outcome's variance."""
    means = (symbols.complier_control_mean, symbols.never_taker_mean, symbols.always_taker_mean)
    mirror = {symbol: -symbol for symbol in (symbols.tau, *means)}
    moments = map(in_model, (iv_variance(epsilon), mean_arm_variance(symbols.Y)))
    return all(vanishes(moment - moment.xreplace(mirror), ()) for moment in moments)


def judge_covariates_ordered(claim: Claim) -> Finding:
    trial = Promise(counterexamples.HIDDEN_SELECTION, Variant(ordered=True, covariates=True))
    assumed = trial.population.late > 0 and rising_means(trial.population)
    return Finding(
        claim,
        unless_open(assumed and trial.breaks_it, "refuted"),
        "The author's package powerLATE computes this direct formula. It is valid if the "
        "covariate-adjusted residuals have Cov(ν*, ζ*) ≥ 0. Ordered means ensure only the "
        "unadjusted Cov(ν, ζ) ≥ 0, and adjusting can reverse the sign, as it does in our example "
        "population. Another modification is valid (see `sharp-covariates-ordered`), so what "
        f"fails is this formula and not the paper's sentence. {trial.described()}",
        "With covariates, either use the sharp bound or do not assume ordered means.",
        [bound_for_independent_subjects(trial.variant)],
        qualifier="only for the direct formula",
        counterexample=trial.stored,
        figures=trial.powers(),
    )


def judge_covariates_unequal(claim: Claim) -> Finding:
    trial = Promise(counterexamples.ONE_SIDED_FIT, Variant(equal=False, covariates=True))
    converse = FinitePopulation.from_json(counterexamples.EVENED_BY_FIT)
    distinct_variances = [
        len(set(moments.error_by_arm))
        for each in (trial.population, converse)
        for moments in (each.wald, each.adjusted)
    ]
    neither_implies_the_other = distinct_variances == [1, 2, 2, 1] and trial.population.late > 0
    return Finding(
        claim,
        unless_open(neither_implies_the_other and trial.breaks_it, "discrepancy"),
        "The bound can be adapted, and we prove it, but the paper does not state the condition: "
        "the covariate-adjusted residual ε* must have the same variance in both arms. A reader is "
        "likely to carry over Assumption 8, which says this of the unadjusted residual ε, but "
        "neither condition implies the other. Our example population meets Assumption 8 and not "
        f"the condition on ε*. {trial.described()}",
        "With unequal arms, count on covariates only if they predict the outcome equally well in "
        "both arms. With equal arms there is no such condition.",
        [bound_for_independent_subjects(trial.variant)],
        counterexample=trial.stored,
        figures=trial.powers(),
    )


def judge_approximate_upper_bound(claim: Claim) -> Finding:
    trial = Promise(counterexamples.OUTCOME_FOLLOWS_UPTAKE, Variant("optimistic"))
    powers = trial.powers(_SMALL_STUDY)
    # A gap of 0.5 in power is more than "a little" on any reading.
    is_far_too_low = trial.breaks_it and powers["true_power"] - powers["promised_power"] > 0.5
    return Finding(
        claim,
        unless_open(is_far_too_low, "refuted"),
        "Without covariates, the formula is a valid upper bound for every κ below 2, so there it "
        "is not too low at all. It can fail only when κ s > 1, where s² is the maximum of E[ν²], "
        "but it can then be far too low, as in our example population. "
        f"{trial.described(_SMALL_STUDY)}",
        "Nothing changes for effect sizes below 2. For larger effects, ignore the optimistic "
        "bound. With covariates the limit differs, and the commands warn when it is passed.",
        [answers.UNDER_TWO],
        cites=_OPTIMISTIC,
        counterexample=trial.stored,
        figures=powers,
        qualifier="only for κ above 2",
    )


def judge_undetectable_effect(claim: Claim) -> Finding:
    trial = Promise(counterexamples.OUTCOME_FOLLOWS_UPTAKE, Variant())
    powers = trial.powers(_SMALL_STUDY)
    detected = (
        evaluate("mdes", trial.design, n=_SMALL_STUDY) == math.inf and powers["true_power"] > 0.8
    )
    return Finding(
        claim,
        unless_open(detected and all(map(_diverges_at_the_least_n, CELLS.values())), "proved"),
        "Whenever the formula gives a negative or non-real MDES, no population reaches the target "
        "power with an effect size below 1. The paper rightly calls this a practical matter, "
        "since a far larger effect can still be detected, as in our example population. "
        f"{trial.described(_SMALL_STUDY)}",
        "Nothing changes for effect sizes below 1. With a rare outcome the effect size can be far "
        "larger, and an infinite MDES then means that detection is not guaranteed, not that it is "
        "impossible.",
        [answers.UNDER_ONE],
        cites=[*_OPTIMISTIC, *answers.ALLOWANCE],
        counterexample=trial.stored,
        figures=powers,
    )


def _diverges_at_the_least_n(variant: Variant) -> bool:
    """Return True if the MDES's denominator is zero at the N at which P = s.

    P is the largest f / κ that reaches the target power, and s is the bound on uptake's SD.
    """
    denominator = fraction(planning_display(variant, "mdes").formula.value.doit())[1]
    (least_n,) = solve(denominator.base if denominator.is_Pow else denominator, N, check=False)
    limit_at_least_n: Expr = answers.ALLOWANCE[0].where[relative_limit].subs(N, least_n)
    ceiling = bound_for_independent_subjects(variant).where[s]
    return same(limit_at_least_n.subs({p: S.Half} if variant.equal else {}) ** 2, ceiling**2)


def judge_sign_footnote(claim: Claim) -> Finding:
    population = FinitePopulation.from_json(counterexamples.FALLING_EFFECT)
    values = {
        kappa: sqrt(Rational(population.late**2 / population.outcome_variance)),
        pi: Rational(population.compliance),
        E(nu**2): Rational(population.wald.uptake),
        N: S.One,
    }
    lower, upper = (-PROPOSITION_1[side].xreplace(values) for side in ("lower", "upper"))
    true = -sqrt(Rational(population.late**2 / population.wald.variance))
    return Finding(
        claim,
        unless_open(population.late < 0 and bool(lower >= true >= upper), "reproduced"),
        "The inequalities are reversed, once each bound is evaluated at |κ| and given the sign of "
        "the effect. In our example population, whose effect is negative, Proposition 1 reads "
        f"{lower:.5f} ≥ {true:.5f} ≥ {upper:.5f} at N = 1.",
        "Nothing changes: use |κ| in the formulas.",
        counterexample=counterexamples.FALLING_EFFECT,
    )
