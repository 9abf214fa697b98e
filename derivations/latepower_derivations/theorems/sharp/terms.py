"""Defines the quantities in the sharp bounds, so that every proof uses the same definitions.

The variance of uptake within arms has a part H that is due to assignment, and a part between strata
that is at most G. R² is the share of the outcome's variance that is due neither to assignment's
effect on uptake nor to covariates. e is the most by which unequal arms can inflate the variance, as
a fraction. F is the squared standard-error factor.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sympy import Expr, S

from latepower_derivations.checker.definitions import (
    Choice,
    capped_ratio,
    define,
    greatest,
    least,
    root,
)
from latepower_derivations.checker.facts import Fact
from latepower_derivations.checker.proof import Using
from latepower_derivations.theorems.paper.ordering import MEAN_UPTAKE, SHARES
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import below_least, maximiser, once, pairwise_covariance
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.language import Scalar
from latepower_spec.model.quantities import (
    F,
    G,
    H,
    R,
    X,
    excess,
    f,
    floor,
    small_arm,
    worst_always,
    y,
)
from latepower_spec.model.symbols import (
    always_takers,
    fewest_always_takers,
    inverse_ratio,
    kappa,
    most_always_takers,
    p,
    pi,
    r2_dw,
    r2_yw,
)
from latepower_spec.variant import Variant

worst_never = Scalar("worst_never_takers", "n*", "n^{*}")
# The standardised SD of the part of the outcome that assignment causes through uptake
moved = Scalar("effect_sd", "j")
b = Scalar("uptake_noise", "w_κ", r"w_{\kappa}")
c = Scalar("residual_covariance", "c")

# The variance of E[D | stratum]
BETWEEN = pairwise_covariance(SHARES, MEAN_UPTAKE, MEAN_UPTAKE)
ADJUSTED_BETWEEN = (1 - r2_dw) * G - r2_dw * H


# Without covariates, the compliers' variances may differ. With them, ε* is homoskedastic.
SHARP_VARIANTS = [
    Variant("sharp", ordered, covariates=covariates)
    for covariates in (False, True)
    for ordered in (False, True)
]


def unexplained_share(variant: Variant) -> Expr:
    return 1 - r2_yw if variant.covariates else S.One


def between_strata(variant: Variant) -> Expr:
    return ADJUSTED_BETWEEN if variant.covariates else G


def remaining_variance(variant: Variant) -> Expr:
    """Return R², which is not negative in any population."""
    return unexplained_share(variant) - moved**2


class Clip(NamedTuple):
    raised: Choice
    lowered: Choice


@once
def worst_shares(proof: Argument) -> Clip:
    """Define the strata's least favourable shares, and the variance G that they give.

    The variance between strata is concave in the share of always-takers, so the worst share is its
    maximiser, clipped to the allowed range.
    """
    _, ordered, fits = proof.assume(assumed.POSSIBLE_RANGE)
    at_least = Scalar("raised_always_takers", "a'", "a'")
    peak = maximiser(BETWEEN.expand(), always_takers)
    raised = greatest(proof, at_least, peak, fewest_always_takers)
    lowered = least(proof, worst_always, at_least, most_always_takers)
    gaps = [
        proof.show("In range", fewest_always_takers, "<=", at_least, by=raised.second),
        ordered,
    ]
    in_range = below_least(proof, "In range", worst_always, lowered, gaps)
    proof.show("Sign of a*", worst_always, ">=", 0, by=in_range + fewest_always_takers)
    noncompliers = Scalar("noncompliers", "(1 - π)", r"(1 - \pi)")
    define(proof, noncompliers, 1 - pi)
    # 1 - pi has its own symbol, so that rounding cannot turn a share of zero into a tiny one.
    define(proof, worst_never, noncompliers - worst_always)
    proof.show(
        "Sign of n*", worst_never, ">=", 0, lowered.second + fits, [worst_never, noncompliers]
    )
    proof.equations[worst_never] = proof.show(
        "The shares sum to 1",
        worst_never,
        "=",
        1 - pi - worst_always,
        using=[worst_never, noncompliers],
    )
    shares = (worst_never, pi, worst_always)
    define(proof, G, pairwise_covariance(shares, MEAN_UPTAKE, MEAN_UPTAKE))
    return Clip(raised, lowered)


@once
def arm_imbalance(proof: Argument) -> Choice:
    """Define e, the largest relative increase in the variance that unequal arms can cause.

    For arms with shares lo <= hi, 1 + e = (hi + lo l) / (lo + hi l), where l is one over the
    largest ratio of the two variances. Return the facts that define lo.
    """
    proof.assume(assumed.LIKENESS_RANGE)
    arms = least(proof, small_arm, p, 1 - p)
    proof.by_contradiction(
        "The smaller arm is not empty",
        small_arm,
        ">",
        0,
        lambda empty: (p + empty) * (proof.assume(assumed.DESIGN)[2] + empty) - arms.product,
    )
    proof.show("Sign of the difference", 1 - 2 * small_arm, ">=", 0, by=arms.first + arms.second)
    proof.show("The larger arm is not empty", 1 - small_arm, ">", 0, by=arms.second + p)
    weight = small_arm + (1 - small_arm) * inverse_ratio
    define(proof, excess, (1 - 2 * small_arm) * (1 - inverse_ratio) / weight)
    return arms


@once
def effect_sd(proof: Argument) -> list[Expr]:
    """Define j = kappa sqrt(H), and return the symbols whose definitions give j² = kappa² H."""
    within_sd = Scalar("within_sd_of_uptake", "√H", r"\sqrt{H}")
    root(proof, within_sd, H)
    define(proof, moved, kappa * within_sd)
    return [moved, within_sd]


def sharp_factor(proof: Argument, variant: Variant) -> Choice | None:
    """Define F = f², once R² and `between_strata` are known not to be negative.

    Return the facts that define y or c as a minimum, if the variant has one.
    """
    root(proof, R, remaining_variance(variant))
    root(proof, floor, between_strata(variant))
    define(proof, b, kappa * floor)
    choice = None
    if variant.covariates:
        if variant.ordered:
            root(proof, X, (G + H) * r2_dw * r2_yw)
            choice = least(proof, c, R * floor, X)
            gaps = [proof.show("Sign", 0, "<=", end, by=end) for end in (R * floor, X)]
            below_least(proof, "Sign of c", c, choice, gaps)
        else:
            define(proof, c, R * floor)
        define(proof, F, R**2 + b**2 + 2 * kappa * c)
    elif variant.ordered:
        define(proof, F, (1 + excess) * R**2 + b**2)
    else:
        choice = capped_ratio(proof, y, b, excess, R)
        define(proof, F, (1 + excess) * (R - y) * (R + y) + (y + b) ** 2)
    root(proof, f, F)
    return choice


def gain(spread: Expr, size: Expr = b) -> Expr:
    """Return the most that stratum means with this SD add to F, for shifts whose SD is `size`."""
    return 2 * size * spread - excess * spread**2


def best_spread(
    proof: Argument,
    best: Expr,
    choice: Choice,
    other: Expr,
    room: Expr,
    using: Using = (),
    size: Expr = b,
    label: str = "Maximum of a concave quadratic in the spread",
) -> Fact:
    """Prove that gain(other) <= gain(best), where best = min(cap, size / e).

    `choice` holds the facts that define `best`, and `room` is a certificate for other <= cap.
    """
    by = excess * (best - other) ** 2 + 2 * choice.second * room - 2 * choice.product
    return proof.show(label, gain(other, size), "<=", gain(best, size), by, using)


def unbalanced(proof: Argument, control: Expr, treated: Expr, ratio_limits: Sequence[Expr]) -> Fact:
    """Prove that weighting each arm by the other's share inflates a variance by at most 1 + e.

    `ratio_limits` holds the certificates for control >= l treated and treated >= l control, where l
    is one over the largest ratio of the two variances.
    """
    arms = arm_imbalance(proof)
    scale = small_arm + (1 - small_arm) * inverse_ratio
    return proof.show(
        "Unequal arms inflate the variance by at most 1 + e",
        p * control + (1 - p) * treated,
        "<=",
        (1 + excess) * ((1 - p) * control + p * treated),
        (arms.second * ratio_limits[0] + arms.first * ratio_limits[1]) / scale,
        [excess],
    )
