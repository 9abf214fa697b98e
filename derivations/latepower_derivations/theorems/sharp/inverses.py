"""Solves each sharp bound for the smallest effect size that reaches the target power.

The target is reached when kappa² P² >= F, where P is the largest f / kappa that the design allows.
Without covariates, F / kappa² is an increasing function of t = R / kappa alone, so the proof solves
for t first. `terms` defines the other symbols.
"""

from collections.abc import Iterable

from sympy import Expr, S, prod

from latepower_derivations.checker.definitions import Choice, capped_ratio, define, least, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.sharp import terms
from latepower_derivations.theorems.sharp.terms import b, c
from latepower_derivations.theorems.targets import either_side, plan, threshold
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import compare_roots, factored, solutions, suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.language import Relation, Scalar
from latepower_spec.model.quantities import (
    F,
    G,
    H,
    R,
    X,
    excess,
    floor,
    largest_effect,
    largest_r2_dw,
    mdes,
    relative_limit,
    y,
)
from latepower_spec.model.symbols import kappa, r2_dw
from latepower_spec.variant import Variant

P, w = relative_limit, floor
d = Scalar("margin", "d")
t = Scalar("remaining_per_effect", "t")
t_squared = Scalar("remaining_squared", "U")
# The SD of the stratum means divided by kappa, at the smallest effect size
worst_spread = Scalar("spread_per_effect", "y*", "y^{*}")
# With covariates and ordered means, each of two limits on c gives an answer. The smaller applies.
first_answer = Scalar("mdes_opposed", "κ_1", r"\kappa_{1}")
second_answer = Scalar("mdes_fitted", "κ_2", r"\kappa_{2}")
lead = Scalar("leading_term", "Q")
SURPLUS = kappa**2 * P**2 - F
_PARTS = assumed.Hypothesis("parts", "", (Relation(G, ">=", 0), Relation(H, ">=", 0)))
_HEADING = "Rewrite the margin by which the target is met"


def possible_design(proof: Argument, variant: Variant) -> None:
    """Assume the limits on the design that `validity` proves for every population."""
    terms.effect_sd(proof)
    suppose(
        proof,
        "possible-effect-adjusted" if variant.covariates else "possible-effect",
        terms.remaining_variance(variant),
        ">=",
        0,
    )
    if variant.covariates:
        proof.assume(assumed.PARTIAL_FIT)
        suppose(proof, "possible-fit", terms.between_strata(variant), ">=", 0)
    else:
        terms.arm_imbalance(proof)


def least_effect(withheld: Iterable[str], variant: Variant) -> Theorem:
    proof = plan(withheld)
    proof.assume(_PARTS)
    suppose(proof, "positive-allowance", P, ">", 0)
    possible_design(proof, variant)
    choice = terms.sharp_factor(proof, variant)
    undetectable = _no_effect_is_detectable(proof, variant, choice)
    suppose(proof, "past-the-pole", P, ">", w)
    define(proof, d, P - w)
    solver = _with_covariates if variant.covariates else _without_covariates
    conclusions = solver(proof, variant, choice)
    return Theorem(proof, (*conclusions, undetectable))


def possible_designs(withheld: Iterable[str]) -> Theorem:
    """Derive the largest effect size and the largest R²_DW at which R and w are real."""
    proof = plan(withheld)
    proof.assume(_PARTS)
    proof.assume(assumed.PARTIAL_FIT)
    suppose(proof, "positive-within", H, ">", 0)
    room = terms.remaining_variance(Variant("sharp", covariates=True)).subs(
        terms.moved**2, kappa**2 * H
    )
    (square,) = solutions(room, kappa**2)
    root(proof, largest_effect, factored(square))
    weight = H * (kappa + largest_effect)
    effect = threshold(proof, -room, kappa, largest_effect, weight, [largest_effect])
    (share,) = solutions(terms.ADJUSTED_BETWEEN, r2_dw)
    define(proof, largest_r2_dw, factored(share))
    fit = threshold(proof, -terms.ADJUSTED_BETWEEN, r2_dw, largest_r2_dw, G + H, [largest_r2_dw])
    return Theorem(proof, (*effect, *fit))


def _no_effect_is_detectable(proof: Argument, variant: Variant, choice: Choice | None) -> Fact:
    short = suppose(proof, "under-the-floor", P, "<", w)
    if variant.covariates:
        rest = R**2 + 2 * kappa * c
    elif choice is None:
        rest = (1 + excess) * R**2
    else:
        rest = R**2 + excess * (R - y) * (R + y) + 2 * b * y
    missed = kappa**2 * short * (P + w) + rest
    return proof.show("No effect size reaches the target", SURPLUS, "<", 0, by=missed, using=[F, b])


def _effect_at(proof: Argument, variant: Variant, answer: Expr, ratio: Expr) -> Fact:
    """Define the effect size at which R / kappa = ratio, and compare any other with it."""
    (square,) = solutions(
        kappa**2 * ratio**2 - (terms.unexplained_share(variant) - kappa**2 * H), kappa**2
    )
    root(
        proof,
        answer,
        terms.unexplained_share(variant) / (terms.unexplained_share(variant) / square).cancel(),
    )
    return proof.show(
        "Comparison of R with κ t",
        kappa**2 * ratio**2 - R**2,
        "=",
        (kappa - answer) * (kappa + answer) * (ratio**2 + H),
        using=[answer, R, *terms.effect_sd(proof)],
    )


def _without_covariates(proof: Argument, variant: Variant, choice: Choice | None) -> list[Fact]:
    spread = S.Zero if choice is None else worst_spread
    at_answer = None if choice is None else capped_ratio(proof, spread, w, excess, d)
    define(proof, t_squared, spread**2 + (d - spread) * (P + w + spread) / (1 + excess))
    sizes = d**2 + 2 * w * (d - spread) + excess * spread**2
    proof.show("Sign of U", t_squared, ">", 0, by=sizes / (1 + excess), using=[t_squared, d])
    root(proof, t, t_squared)
    compared = _effect_at(proof, variant, mdes, t)
    enough, short = either_side(proof, kappa, mdes)
    weight = (kappa + mdes) * (t**2 + H)
    sides = (kappa**2 * t**2, R**2)
    lower = proof.show("R is at most κ t", sides[1], "<=", sides[0], enough * weight + compared)
    higher = proof.show("R exceeds κ t", sides[0], "<", sides[1], short * weight - compared)
    met, missed = (1 + excess) * lower, (1 + excess) * higher
    if choice and at_answer:
        gains = _compare_spreads(proof, choice, spread, at_answer, lower, higher)
        met, missed = met + gains[0], missed + gains[1]
    # Written in t, P² has the same form as F, so kappa² P² - F is a sum of two differences.
    shape = (1 + excess) * (t**2 - spread**2) + (spread + w) ** 2
    shaped = proof.show("P in terms of t", P**2, "=", shape, using=[t, t_squared, d])
    parts = (1 + excess) * (sides[0] - sides[1])
    if choice:
        parts += terms.gain(kappa * spread) - terms.gain(y)
    split = proof.show(
        "The margin as a sum of two differences", SURPLUS, "=", parts, using=[F, b, shaped]
    )
    proof.key(_HEADING, split)
    return [
        proof.show("The target is met", SURPLUS, ">=", 0, by=met + split),
        proof.show("The target is missed", SURPLUS, "<", 0, by=missed - split),
    ]


def _compare_spreads(
    proof: Argument, choice: Choice, spread: Expr, at_answer: Choice, lower: Fact, higher: Fact
) -> tuple[Expr, Expr]:
    """Prove that the larger of the caps R and kappa t lets the stratum means add more to F."""
    using = [t, t_squared, d]
    slack = (P + w + spread) / ((1 + excess) * (t + spread))
    under = proof.show("y* is at most t", spread, "<=", t, at_answer.first * slack, using)
    product = proof.show(
        "y* is the capped ratio for t too",
        under.relation.slack * at_answer.second.relation.slack,
        "=",
        0,
        by=at_answer.product * slack,
        using=using,
    )
    scaled = Choice(kappa * under, kappa * at_answer.second, kappa**2 * product)
    room = compare_roots(proof, "Taking square roots", R, kappa * t, lower) + choice.first
    met = terms.best_spread(proof, kappa * spread, scaled, y, room, [b])
    room = compare_roots(proof, "Taking square roots", kappa * t, R, higher) + kappa * under
    return met, terms.best_spread(proof, y, choice, kappa * spread, room)


def _with_covariates(proof: Argument, variant: Variant, choice: Choice | None) -> list[Fact]:
    first = mdes if choice is None else first_answer
    compared = _effect_at(proof, variant, first, d)
    # With c = R w, the factor is (R + kappa w)².
    opposed = (kappa + first) * (d**2 + H) * (kappa * P + R + b) / (kappa * d + R)
    surpluses = [
        proof.show(
            "With c = R w",
            SURPLUS - 2 * kappa * (R * w - c),
            "=",
            (kappa - first) * opposed,
            by=compared * (kappa * P + R + b) / (kappa * d + R),
            using=[F, b, d],
        )
    ]
    proof.key(_HEADING, surpluses[0])
    if choice is None:
        enough, short = either_side(proof, kappa, mdes)
        return [
            proof.show("The target is met", SURPLUS, ">=", 0, enough * opposed + surpluses[0], [c]),
            proof.show(
                "The target is missed", SURPLUS, "<", 0, short * opposed - surpluses[0], [c]
            ),
        ]
    second, fitted, surplus = _limited_by_fits(proof, variant)
    answers = least(proof, mdes, first, second)
    enough, short = either_side(proof, kappa, mdes)
    cases = list(zip((opposed, fitted), (*surpluses, surplus), choice, answers, strict=False))
    # Denying the first claim puts the MDES below both answers; the second, c below both limits.
    met = proof.by_contradiction(
        "The target is met",
        SURPLUS,
        ">=",
        0,
        lambda missed: (
            prod((missed + 2 * kappa * gap + eq) / weight + enough for weight, eq, gap, _ in cases)
            - answers.product
        ),
    )
    missed = proof.by_contradiction(
        "The target is missed",
        SURPLUS,
        "<",
        0,
        lambda met: (
            prod(met + (short + gap) * weight - eq for weight, eq, _, gap in cases)
            - 4 * kappa**2 * choice.product
        ),
    )
    return [met, missed]


def _limited_by_fits(proof: Argument, variant: Variant) -> tuple[Expr, Expr, Fact]:
    """Solve the case c = x, in which kappa² P² - F is a quadratic in kappa.

    Return its positive root, a positive weight, and the fact that it equals weight (kappa - root).
    """
    radical, answer = Scalar("radical", "Q'", "Q'"), second_answer
    define(proof, lead, d * (P + w) + H)
    root(proof, radical, X**2 + terms.unexplained_share(variant) * lead)
    define(proof, answer, (X + radical) / lead)
    weight = lead * kappa + terms.unexplained_share(variant) / answer
    surplus = proof.show(
        "With c = x",
        SURPLUS - 2 * kappa * (X - c),
        "=",
        (kappa - answer) * weight,
        using=[F, b, R, *terms.effect_sd(proof), answer, radical, lead, d],
    )
    return answer, weight, proof.key(_HEADING, surplus)
