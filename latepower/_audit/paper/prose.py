"""Judges what the paper says in prose around its propositions."""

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

# A study that someone might run, where the claim gives no N of its own
_SMALL_STUDY = 400
_OPTIMISTIC = [bound_for_independent_subjects(x) for x in VARIANTS if x.bound == "optimistic"]


def judge_tightness(claim: Claim) -> Finding:
    design = Design(effect=0.5, compliance=0.5)
    paper, sharp = (evaluate("n", design, bound=bound) for bound in ("paper", "sharp"))
    return Finding(
        claim,
        unless_open(sharp < paper, "refuted"),
        "Under the same assumptions the sharp bound, shown here, is strictly higher for every κ "
        "> 0 and π < 1. To reach Lemma 3's greatest variance, ζ would have to be a negative "
        "multiple of ν. The exclusion restriction forbids that.",
        f"The paper's N is safe, and larger than needed: {math.ceil(paper)} against "
        f"{math.ceil(sharp)} at κ = 0.5 and π = 0.5.",
        [side_results.HIGHER_BOUND],
        [as_stated(side_results.HIGHER_BOUND)],
    )


def judge_upper_tightness(claim: Claim) -> Finding:
    """The verdict is the statement's: the finding cannot be made unless that is proved."""
    return Finding(
        claim,
        "refuted",
        "Cauchy-Schwarz is tight for two arbitrary variables, but exclusion fixes a part of "
        "E[ζ ν]. The variance stays above Lemma 3's least by the last term shown here, which "
        "vanishes only at π = 1 or where that least variance is 0.",
        "Nothing: the upper bound is true, and no study is sized by it.",
        [side_results.HIGHER_LEAST_VARIANCE],
        [as_stated(side_results.HIGHER_LEAST_VARIANCE)],
    )


def judge_negative_effect(claim: Claim) -> Finding:
    trial = Promise(counterexamples.FALLING_EFFECT, Variant(ordered=True))
    assumed = trial.population.late < 0 and rising_means(trial.population)
    return Finding(
        claim,
        unless_open(assumed and trial.breaks_it and _sign_is_immaterial(), "refuted"),
        "The row without ordered means is safe. The row with them needs the order reversed too, "
        f"which the footnote does not say. {trial.described()}",
        "For a negative effect, assume ordered means only if never-takers have the highest mean "
        "outcome and always-takers the lowest.",
        [side_results.MIRRORED_LEMMA_6],
        counterexample=trial.stored,
        figures=trial.powers(),
        qualifier="only with ordered means",
    )


def _sign_is_immaterial() -> bool:
    """Negating the outcome negates tau, and changes neither V nor the outcome's variance."""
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
        "The direct formula is the one that the author's package powerLATE computes. It needs the "
        "sign of Cov(ν*, ζ*). Ordered means give that of Cov(ν, ζ), and adjustment can reverse it. "
        "Another modification does hold, as `sharp-covariates-ordered` shows, so it is this "
        f"formula that fails and not the paper's sentence. {trial.described()}",
        "With covariates and ordered means, use the sharp bound, or leave ordered means out.",
        [bound_for_independent_subjects(trial.variant)],
        qualifier="only for the direct formula",
        counterexample=trial.stored,
        figures=trial.powers(),
    )


def judge_covariates_unequal(claim: Claim) -> Finding:
    trial = Promise(counterexamples.ONE_SIDED_FIT, Variant(equal=False, covariates=True))
    converse = FinitePopulation.from_json(counterexamples.EVENED_BY_FIT)
    variances = [
        len(set(moments.error_by_arm))
        for each in (trial.population, converse)
        for moments in (each.wald, each.adjusted)
    ]
    apart = variances == [1, 2, 2, 1] and trial.population.late > 0
    return Finding(
        claim,
        unless_open(apart and trial.breaks_it, "discrepancy"),
        "It can, and is proved here, but the paper does not say under what condition. That is one "
        "variance of the adjusted residual ε* in both arms. A reader is likely to carry over "
        "Assumption 8, which is about ε, and neither implies the other. This population meets "
        f"Assumption 8 alone. {trial.described()}",
        "With unequal arms, count on covariates only if they predict the outcome equally well in "
        "both arms. With equal arms there is no such condition.",
        [bound_for_independent_subjects(trial.variant)],
        counterexample=trial.stored,
        figures=trial.powers(),
    )


def judge_approximate_upper_bound(claim: Claim) -> Finding:
    trial = Promise(counterexamples.OUTCOME_FOLLOWS_UPTAKE, Variant("optimistic"))
    powers = trial.powers(_SMALL_STUDY)
    # No reading of "a little" covers a half.
    far = trial.breaks_it and powers["true_power"] - powers["promised_power"] > 0.5
    return Finding(
        claim,
        unless_open(far, "refuted"),
        "Without covariates it is a true upper bound, and not low at all, for every κ under 2. It "
        "can fail only once κ s passes 1, where s² is the ceiling on E[ν²]; then it can be far too "
        f"low. {trial.described(_SMALL_STUDY)}",
        "Nothing for effect sizes under 2. Beyond that, ignore the optimistic bound; with "
        "covariates, the commands say when.",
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
        unless_open(detected and all(map(_turns_at_the_pole, CELLS.values())), "proved"),
        "Wherever the MDES is negative or not real, no population reaches the target with κ under "
        "1. The paper rightly calls this a practical matter, since a far larger effect can still "
        f"be detected. {trial.described(_SMALL_STUDY)}",
        "Nothing for effect sizes under 1. An effect on a rare outcome can be far larger, and then "
        'an infinite MDES means "no guarantee", not "no chance".',
        [answers.UNDER_ONE],
        cites=[*_OPTIMISTIC, *answers.ALLOWANCE],
        counterexample=trial.stored,
        figures=powers,
    )


def _turns_at_the_pole(variant: Variant) -> bool:
    """Whether the MDES's denominator changes sign at the N at which P = s."""
    denominator = fraction(planning_display(variant, "mdes").formula.value.doit())[1]
    (pole,) = solve(denominator.base if denominator.is_Pow else denominator, N, check=False)
    at_pole: Expr = answers.ALLOWANCE[0].where[relative_limit].subs(N, pole)
    ceiling = bound_for_independent_subjects(variant).where[s]
    return same(at_pole.subs({p: S.Half} if variant.equal else {}) ** 2, ceiling**2)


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
        "They do, once each bound is evaluated at |κ| and given the effect's sign. In a population "
        f"with a negative effect, {lower:.5f} ≥ {true:.5f} ≥ {upper:.5f} at N = 1.",
        "Nothing: use |κ|.",
        counterexample=counterexamples.FALLING_EFFECT,
    )
