"""Judges the statements around the propositions that turn out to be false."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from sympy import Expr, Rational, fraction, solve, sqrt

from latepower._audit import counterexamples
from latepower._audit.equality import same
from latepower._audit.finding import Finding, unless_open
from latepower._audit.formulas import CELLS, display
from latepower._audit.identities import in_model
from latepower._finite import FinitePopulation
from latepower._operations import FLOATS
from latepower._planning.bounds import normal_power
from latepower._planning.solve import evaluate
from latepower_derivations.checker.algebra import vanishes
from latepower_derivations.theorems.catalogue import theorem
from latepower_derivations.typesetting.presentation import Variant, planning_formula
from latepower_spec.model import assumptions, symbols
from latepower_spec.model.definitions import epsilon, iv_variance, mean_arm_variance
from latepower_spec.model.symbols import N, kappa, p, pi, r2_dw, r2_yw
from latepower_spec.paper.claim import STANDING, Claim

# A study that someone might run, where the claim gives no N of its own
_SMALL_STUDY = 400


@dataclass(frozen=True)
class Trial:
    """A finite population, set against one of the paper's formulas."""

    stored: Mapping[str, Any]
    variant: Variant

    @cached_property
    def population(self) -> FinitePopulation:
        return FinitePopulation.from_json(self.stored)

    @property
    def inputs(self) -> dict[Expr, Expr]:
        x = self.population
        exact = {pi: x.compliance, p: x.p_z, r2_dw: x.r2_dw, r2_yw: x.r2_yw}
        size = sqrt(Rational(x.late**2 / x.outcome_variance))
        return {kappa: size} | {symbol: Rational(value) for symbol, value in exact.items()}

    @property
    def true_ratio(self) -> Fraction:
        """tau² / V, for one subject."""
        x = self.population
        return x.late**2 / (x.adjusted if self.variant.covariates else x.wald).variance

    @property
    def margin(self) -> Expr:
        """The true tau² / V less the formula's, exactly."""
        bound = planning_formula(self.variant, "noncentrality").closed({**self.inputs, N: 1})
        return Rational(self.true_ratio) - bound.doit() ** 2

    @property
    def design(self) -> dict[str, Any]:
        design = {symbol.name: float(value) for symbol, value in self.inputs.items()}
        design["effect"] = design.pop(kappa.name)
        return design | {"bound": self.variant.bound, "ordered_means": self.variant.ordered}

    def powers(self, n: int | None = None) -> dict[str, float]:
        """At n, or else at the N that the formula recommends for a power of 0.8."""
        n = n or math.ceil(evaluate("n", **self.design))
        true = normal_power(FLOATS, math.sqrt(n * self.true_ratio), 0.05, "two-sided")
        return {"n": n, "promised_power": evaluate("power", n=n, **self.design), "true_power": true}

    def described(self, n: int | None = None) -> str:
        design, powers = self.design, self.powers(n)
        fits = (
            f", R²_DW = {design['r2_dw']:.2f}, R²_YW = {design['r2_yw']:.2f}"
            * self.variant.covariates
        )
        return (
            f"At |κ| = {design['effect']:.2f}, π = {design['compliance']:g}, p_z = "
            f"{design['p_z']:g}{fits} and N = {powers['n']}, the formula gives a power of "
            f"{powers['promised_power']:.3f}; the true asymptotic power is "
            f"{powers['true_power']:.3f}."
        )


def rising_means(population: FinitePopulation) -> bool:
    """Assumption 7 as it is printed."""
    means = list(population.stratum_means.values())
    return means == sorted(means)


def broken_promise(
    claim: Claim, trial: Trial, assumed: bool, cause: str, practice: str, theorems: list[str]
) -> Finding:
    """Refuted if the population meets the paper's assumptions and falls below its bound."""
    fits = trial.variant.equal == (trial.population.p_z == Fraction(1, 2))
    return Finding(
        claim,
        unless_open(assumed and fits and bool(trial.margin.is_negative), "refuted"),
        f"{cause} {trial.described()}",
        practice,
        theorems,
        counterexample=trial.stored,
        figures=trial.powers(),
    )


def judge_negative_effect(claim: Claim) -> Finding:
    trial = Trial(counterexamples.FALLING_EFFECT, Variant(ordered=True))
    return broken_promise(
        claim,
        trial,
        trial.population.late < 0 and rising_means(trial.population) and _sign_is_immaterial(),
        "The row without ordered means is safe. The row with them needs the order reversed too.",
        "For a negative effect, assume ordered means only if never-takers have the highest mean "
        "outcome and always-takers the lowest.",
        ["reversed-order"],
    )


def _sign_is_immaterial() -> bool:
    """Negating the outcome negates tau, and changes neither V nor the outcome's variance."""
    means = (symbols.complier_control_mean, symbols.never_taker_mean, symbols.always_taker_mean)
    mirror = {symbol: -symbol for symbol in (symbols.tau, *means)}
    moments = map(in_model, (iv_variance(epsilon), mean_arm_variance(symbols.Y)))
    return all(vanishes(moment - moment.xreplace(mirror), ()) for moment in moments)


def judge_covariates_ordered(claim: Claim) -> Finding:
    trial = Trial(counterexamples.HIDDEN_SELECTION, Variant(ordered=True, covariates=True))
    return broken_promise(
        claim,
        trial,
        trial.population.late > 0 and rising_means(trial.population),
        "Ordered means give the sign of Cov(ν, ζ). The formula needs that of Cov(ν*, ζ*), and "
        "adjustment can reverse it.",
        "With covariates and ordered means, use the sharp bound, or leave ordered means out.",
        ["adjusted-ordered-equal"],
    )


def judge_covariates_unequal(claim: Claim) -> Finding:
    trial = Trial(counterexamples.ONE_SIDED_FIT, Variant(equal=False, covariates=True))
    control, treated = trial.population.wald.error_by_arm
    return broken_promise(
        claim,
        trial,
        trial.population.late > 0 and control == treated,
        "Assumption 8 is about ε. The formula needs it of the adjusted residual ε*, and is proved "
        "under that.",
        "With unequal arms, count on covariates only if they predict the outcome equally well in "
        "both arms. With equal arms there is no such condition.",
        ["adjusted-conservative-unequal"],
    )


def judge_approximate_upper_bound(claim: Claim) -> Finding:
    trial = Trial(counterexamples.OUTCOME_FOLLOWS_UPTAKE, Variant("optimistic"))
    powers = trial.powers(_SMALL_STUDY)
    # No reading of "a little" covers a half.
    far = bool(trial.margin.is_positive) and powers["true_power"] - powers["promised_power"] > 0.5
    return Finding(
        claim,
        unless_open(far, "refuted"),
        "While κ s is under 1, where s² is the ceiling on E[ν²], it is a true upper bound and not "
        f"low at all. Past that it can be low by any amount. {trial.described(_SMALL_STUDY)}",
        "Nothing for effect sizes under 2, where κ s cannot reach 1 without covariates. Beyond "
        "that, ignore the optimistic bound.",
        [
            "optimistic-equal",
            "optimistic-unequal",
            "adjusted-optimistic-equal",
            "adjusted-optimistic-unequal",
        ],
        counterexample=trial.stored,
        figures=powers,
    )


def judge_undetectable_effect(claim: Claim) -> Finding:
    trial = Trial(counterexamples.OUTCOME_FOLLOWS_UPTAKE, Variant())
    design = {name: value for name, value in trial.design.items() if name != "effect"}
    no_mdes = evaluate("mdes", n=_SMALL_STUDY, **design) == math.inf
    powers = trial.powers(_SMALL_STUDY)
    one_pole = all(same(_pole(x), _pole(f"{x}-ordered")) for x in ("equal", "unequal"))
    # Below the optimistic MDES no population reaches the target. At the pole that is 1 / (2 s).
    least = planning_formula(Variant("optimistic"), "mdes").closed({N: _pole("equal")})
    needs_large_effect = same(least, 1 / sqrt(1 - pi**2))
    established = no_mdes and one_pole and needs_large_effect and powers["true_power"] > 0.8
    return Finding(
        claim,
        unless_open(established, "refuted"),
        "It means that the bound guarantees nothing; some populations still reach the target. "
        f"{trial.described(_SMALL_STUDY)} The paper is right that this takes a very large effect: "
        "with equal arms, no population does it with κ under 1. The negative and the non-real "
        "MDES begin at the same N.",
        "Nothing for effect sizes under 1. An effect on a rare outcome can be far larger, and then "
        'an infinite MDES means "no guarantee", not "no chance".',
        ["mdes-conservative", "mdes-ordered", "optimistic-equal", "mdes-optimistic"],
        counterexample=trial.stored,
        figures=powers,
    )


def _pole(cell: str) -> Expr:
    denominator = fraction(planning_formula(CELLS[cell], "mdes").value.doit())[1]
    (pole,) = solve(denominator.base if denominator.is_Pow else denominator, N, check=False)
    return pole


def judge_tightness(claim: Claim) -> Finding:
    design = {"effect": 0.5, "compliance": 0.5}
    paper, sharp = (evaluate("n", **design, bound=bound) for bound in ("paper", "sharp"))
    return Finding(
        claim,
        unless_open(_assumes_no_more_than_proposition_2("slack"), "refuted"),
        "Under the same assumptions the sharp bound, shown here, is strictly higher for every κ "
        "> 0 and π < 1. To reach Lemma 3's greatest variance, ζ would have to be a negative "
        "multiple of ν. The exclusion restriction forbids that.",
        f"The paper's N is safe, and larger than needed: {math.ceil(paper)} against "
        f"{math.ceil(sharp)} at κ = 0.5 and π = 0.5.",
        ["slack"],
        [display(Variant("sharp"), "noncentrality")],
    )


def _assumes_no_more_than_proposition_2(name: str) -> bool:
    """At their widest, the further hypotheses say only that no share or variance is negative."""
    ends = (symbols.fewest_always_takers, symbols.most_always_takers)
    widest = {
        symbols.likeness: 0,
        **dict(zip(ends, assumptions.NONCOMPLIANCE["two-sided"], strict=True)),
    }
    always = symbols.always_takers
    sizes = {0, 1, always, 1 - pi - always, symbols.control_variance, symbols.treated_variance}
    granted = STANDING | {assumptions.EQUAL_ASSIGNMENT.id, "partial-compliance"}
    further = [x for x in theorem(name).hypotheses if x.id not in granted]
    return all(
        x.relations and all(each.slack.subs(widest) in sizes for each in x.relations)
        for x in further
    )
