"""The quantities in which the sharp bounds are written, defined alike in every proof about them."""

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
# What the effect itself adds to the outcome's standard deviation
moved = Scalar("effect_sd", "j")
b = Scalar("uptake_noise", "b")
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
    """R², which no population makes negative."""
    return unexplained_share(variant) - moved**2


class Clip(NamedTuple):
    raised: Choice
    lowered: Choice


@once
def worst_shares(proof: Argument) -> Clip:
    """G is concave in the always-takers' share: it peaks at the maximiser, clipped to the range."""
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
    # Named first, so that rounding cannot leave a tiny share where there is none.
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
    """e = r - 1, where r = (hi + lo l) / (lo + hi l) for arms of shares lo <= hi."""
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
    proof.show("The larger arm", 1 - small_arm, ">", 0, by=arms.second + p)
    weight = small_arm + (1 - small_arm) * inverse_ratio
    define(proof, excess, (1 - 2 * small_arm) * (1 - inverse_ratio) / weight)
    return arms


@once
def effect_sd(proof: Argument) -> list[Expr]:
    """j = kappa sqrt(H). Returns the definitions that give j² = kappa² H."""
    within_sd = Scalar("within_sd_of_uptake", "√H", r"\sqrt{H}")
    root(proof, within_sd, H)
    define(proof, moved, kappa * within_sd)
    return [moved, within_sd]


def sharp_factor(proof: Argument, variant: Variant) -> Choice | None:
    """Define F = f², once R² and `between_strata` are known not to be negative.

    Returns the choice that defines y or c, if the variant has one.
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
    """What means with this spread add to the factor, when they line up with shifts of this size."""
    return 2 * size * spread - excess * spread**2


def best_spread(
    proof: Argument,
    best: Expr,
    choice: Choice,
    other: Expr,
    room: Expr,
    using: Using = (),
    size: Expr = b,
) -> Fact:
    """`best`, the capped ratio of size to e, gains most. `room` is its cap less `other`."""
    by = excess * (best - other) ** 2 + 2 * choice.second * room - 2 * choice.product
    label = "The worst spread of the means"
    return proof.show(label, gain(other, size), "<=", gain(best, size), by, using)


def unbalanced(proof: Argument, control: Expr, treated: Expr, alike: Sequence[Expr]) -> Fact:
    """The variance weighs each arm by the other's share, which costs a factor of 1 + e at most.

    `alike` certifies that control - l treated, and then treated - l control, is not negative.
    """
    arms = arm_imbalance(proof)
    scale = small_arm + (1 - small_arm) * inverse_ratio
    return proof.show(
        "Weights of unequal arms",
        p * control + (1 - p) * treated,
        "<=",
        (1 + excess) * ((1 - p) * control + p * treated),
        (arms.second * alike[0] + arms.first * alike[1]) / scale,
        [excess],
    )
