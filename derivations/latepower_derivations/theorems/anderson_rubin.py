"""Bounds the variance behind the Anderson-Rubin test, which uses the residual of Y - τ_0 D.

The proof is that of the sharp bound, with the null τ_0 in place of the effect τ. κ_0 is the null in
standard deviations, and a_0 is the least favourable share of always-takers.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from sympy import Expr, S

from latepower_derivations.checker.definitions import Choice, capped_ratio, define, greatest, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems import clusters
from latepower_derivations.theorems.paper.variance import (
    SCALE,
    TWO_STAGE,
    WALD,
    Case,
    balance,
    mean_squares,
    pooled_variance,
)
from latepower_derivations.theorems.sharp import attainment, terms, validity
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.names import omega, outcome_left, uptake_left, within_sd
from latepower_derivations.toolkit.tactics import (
    above_greatest,
    cauchy_schwarz,
    pairwise_covariance,
    suppose,
)
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import NO_DEFIERS, Trial, equal_sds, standardised_effect
from latepower_spec.model import anderson_rubin as model
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.anderson_rubin import complier_shift, null_size, shift_sd, worst_share
from latepower_spec.model.definitions import nu_star, zeta_star
from latepower_spec.model.language import E, Scalar
from latepower_spec.model.quantities import F, H, R, excess, f, s, y
from latepower_spec.model.symbols import (
    always_takers,
    fewest_always_takers,
    kappa,
    most_always_takers,
    null,
    p,
    pi,
    r2_dw,
    tau,
    within_variance,
)
from latepower_spec.variant import Variant

AT_NULL = replace(WALD, variance=model.V_null, error=model.residual())
_ADJUSTED_AT_NULL = replace(
    TWO_STAGE,
    variance=model.V_null_adjusted,
    error=model.ADJUSTED_RESIDUAL,
    homoskedasticity=model.HOMOSKEDASTIC_AT_NULL,
)
_never = Scalar("worst_never_takers_at_null", "n_0", "n_{0}")
_SHARES = (_never, pi, worst_share)
_SHIFTS = (S.Zero, complier_shift, -null_size)
# With a share a of always-takers, the shift's variance is 2 a κ_0 _HALF_SLOPE - a² κ_0² + constant.
_HALF_SLOPE = null_size / 2 + pi * complier_shift


class _Clip(NamedTuple):
    """The three steps that clip that parabola's maximiser to the allowed range of shares.

    It is raised to 0, then capped at the largest share, and then raised to the smallest share.
    """

    positive: Choice
    capped: Choice
    raised: Choice


def sharp_bound(trial: Trial) -> Theorem:
    scaled, scaled_null = standardised_effect(trial), _standardised_null(trial)
    validity.assignment_part(trial)
    terms.effect_sd(trial)
    validity.capped_effect(trial)
    clip = _worst_share(trial)
    choice = _factor(trial)

    shifts = _shifts(trial, clip, [scaled, scaled_null])
    bound = validity.given_the_means(trial, AT_NULL, null, shift_sd, shifts)
    gain = validity.worst_means(trial, null, shift_sd, shifts, choice)
    using = [F, _within(trial), scaled, scaled_null]
    largest = within_variance * F * SCALE
    variance = trial.show(
        "Bound on the variance", model.V_null, "<=", largest, bound + SCALE * gain, using
    )
    return Theorem(trial, (trial.key("Conclude", variance),))


def _standardised_null(trial: Trial) -> Fact:
    equal = equal_sds(trial)
    define(trial, null_size, null / within_sd)
    return trial.show(
        "The null in standard deviations", null, "=", null_size * omega, using=[null_size, equal]
    )


def _within(trial: Trial) -> Fact:
    by = equal_sds(trial) * (within_sd + omega) - trial.equations[within_sd]
    return trial.show("Variance within arms", within_variance, "=", omega**2, by)


def _worst_share(proof: Argument) -> _Clip:
    """Define a_0 without dividing by κ_0, which may be zero."""
    _, ordered, fits = proof.assume(assumed.POSSIBLE_RANGE)
    proof.show("Sign of a_max", most_always_takers, ">=", 0, ordered + fewest_always_takers)
    define(proof, complier_shift, (kappa - null_size) * (1 - 2 * p) - null_size * p)
    top, peak = Scalar("scaled_peak", "b_0", "b_{0}"), Scalar("capped_peak", "c_0", "c_{0}")
    positive = greatest(proof, top, null_size * _HALF_SLOPE, S.Zero)
    capped = capped_ratio(proof, peak, top, null_size**2, most_always_takers)
    raised = greatest(proof, worst_share, peak, fewest_always_takers)

    gaps = [proof.show("In range", peak, "<=", most_always_takers, capped.first), ordered]
    in_range = above_greatest(proof, "In range", worst_share, raised, gaps)
    proof.show("Sign of a_0", worst_share, ">=", 0, raised.first + peak)
    define(proof, _never, 1 - pi - worst_share)
    proof.show("Sign of n_0", _never, ">=", 0, in_range + fits, [_never])
    return _Clip(positive, capped, raised)


def _factor(proof: Argument) -> Choice:
    """Define the squared standard-error factor F, and return the facts that define y."""
    terms.arm_imbalance(proof)
    root(proof, R, terms.remaining_variance(Variant("sharp")))
    squares = _never * pi * complier_shift**2 + _never * worst_share * null_size**2
    root(proof, shift_sd, squares + pi * worst_share * (complier_shift + null_size) ** 2)
    choice = capped_ratio(proof, y, shift_sd, excess, R)
    from_assignment = (kappa - null_size) ** 2 * H
    define(proof, F, (1 + excess) * (R - y) * (R + y) + (y + shift_sd) ** 2 + from_assignment)
    return choice


def _shifts(trial: Trial, clip: _Clip, scaled: list[Fact]) -> Fact:
    """Prove E[shift²] <= (ω w_0)², because a_0 maximises it over the allowed shares."""
    shares = (1 - pi - always_takers, pi, always_takers)
    values = (0, (tau - null) * (1 - 2 * p) - null * p, -null)
    exact = trial.evaluate(
        "Variance of the shift ξ",
        E(validity.shift(null) ** 2),
        pairwise_covariance(shares, values, values),
        NO_DEFIERS,
    )
    own = pairwise_covariance(shares, _SHIFTS, _SHIFTS)
    using = [exact, *scaled, complier_shift]
    in_sds = trial.show(
        "In standard deviations", exact.relation.left, "=", omega**2 * own, using=using
    )

    above, below = trial.assume(assumed.ALWAYS_TAKER_RANGE)
    positive, capped, raised = clip
    step, slope = worst_share - always_takers, null_size * _HALF_SLOPE - null_size**2 * worst_share
    uphill = trial.show(
        "The slope at a_0 points away from a",
        step * slope,
        ">=",
        0,
        by=capped.second * (below + raised.first)
        + (null_size**2 * raised.first + positive.first) * above
        + _at_the_fewest(trial, clip)
        - capped.product
        - null_size**2 * raised.product,
    )
    climb = null_size**2 * step**2 + 2 * step * slope
    top = trial.show("The value at a_0", shift_sd**2, "=", own + climb, using=[shift_sd, _never])
    gained = trial.show(
        "The increase from a to a_0", climb, ">=", 0, by=null_size**2 * step**2 + 2 * uphill
    )
    highest = trial.show(
        "No share gives a larger variance", own, "<=", shift_sd**2, by=gained + top
    )
    worst = trial.show(
        "Largest variance of the shift ξ",
        exact.relation.left,
        "<=",
        (omega * shift_sd) ** 2,
        by=omega**2 * highest - in_sds,
    )
    return trial.key("Find the worst share of always-takers", worst)


def _at_the_fewest(trial: Trial, clip: _Clip) -> Fact:
    """Prove that a_0 is the smallest allowed share if the maximiser is negative.

    That case can only arise when κ_0 ≠ 0.
    """
    positive, capped, raised = clip
    lift, room = positive.first, raised.second
    weighted = trial.show(
        "Weighted by κ_0²",
        null_size**2 * room.relation.left**2 * lift.relation.left,
        "<=",
        0,
        by=room * lift * (capped.second + null_size**2 * fewest_always_takers)
        - room * positive.product
        - null_size**2 * lift * raised.product,
    )
    peak = null_size * _HALF_SLOPE

    def absurd(denial: Fact) -> Expr:
        cancelled = room**4 * lift * (lift.relation.left - peak) * positive.product
        return denial**4 + room**2 * lift * _HALF_SLOPE**2 * weighted - cancelled

    product = room.relation.left * lift.relation.left
    return trial.by_contradiction("A negative peak gives a_0 = a_min", product, "<=", 0, absurd)


def attained(withheld: Iterable[str], within: Expr, treated_smaller: bool, tilted: bool) -> Theorem:
    """Exhibit a population that attains the bound.

    If `tilted`, the stratum means are proportional to the shifts; otherwise the shifts are zero and
    the means are equal. All remaining variance is among the compliers.
    """
    proof = Argument(withheld)
    proof.assume(assumed.DESIGN)
    proof.assume(model.SOME_COMPLIERS)
    define(proof, H, within)
    moved = terms.effect_sd(proof)
    suppose(proof, "possible-effect", terms.remaining_variance(Variant("sharp")), ">=", 0)
    _worst_share(proof)
    _factor(proof)

    slope = Scalar("slope", "θ", r"\theta")
    if tilted:
        suppose(proof, "some-shift", shift_sd, ">", 0)
        define(proof, slope, y / shift_sd)
        left, reached, shortfall = (R - y) * (R + y), F, S.Zero
    else:
        none = suppose(proof, "no-shift", shift_sd, "<=", 0)
        define(proof, slope, S.Zero)
        left, shortfall = R**2, excess * y**2 + 2 * y * none
        reached = (1 + excess) * R**2 + shift_sd**2 + (kappa - null_size) ** 2 * H
    mean_shift = pi * complier_shift - worst_share * null_size
    means = [slope * (each - mean_shift) for each in _SHIFTS]
    definitions, ratios = attainment.exhibit_worst(proof, _SHARES, means, left, treated_smaller)

    enough = proof.show("This population's factor is at least F", F, "<=", reached, shortfall, [F])
    using = [F, H, _never, R, *moved, slope, shift_sd, complier_shift, *definitions]
    estimator = replace(AT_NULL, error=model.residual(null_size))
    return Theorem(proof, (*ratios, *attainment.attains(proof, estimator, enough, using, _SHARES)))


def with_covariates(trial: Trial, equal: bool) -> Theorem:
    """Bound the variance with covariates, by Cauchy-Schwarz on the two adjusted residuals.

    The variance of uptake is replaced by its sharp upper bound.
    """
    case, scaled_null = Case(_ADJUSTED_AT_NULL, equal), _standardised_null(trial)
    pooled = pooled_variance(trial, case)
    (ceiling,) = clusters.sharp_ceiling(trial).conclusions
    outcome_square, _ = mean_squares(trial, TWO_STAGE)
    uptake_share, _ = trial.assume(assumed.EXPLAINED_SHARES)

    size = Scalar("null_magnitude", "|κ_0|", r"\lvert \kappa_{0} \rvert")
    root(trial, size, null_size**2)
    parts = (outcome_left, size * s * uptake_left)
    define(trial, f, sum(parts))
    define(trial, F, f**2)

    outcome_sd, uptake_sd = (omega * part for part in parts)
    outcome = trial.show(
        "Bound on a mean square", E(zeta_star**2), "<=", outcome_sd**2, using=[outcome_square]
    )
    uptake = trial.show(
        "Bound on a mean square",
        E((null * nu_star) ** 2),
        "<=",
        uptake_sd**2,
        by=null**2 * (1 - r2_dw) * ceiling,
        using=[uptake_share, scaled_null, size, uptake_left],
    )
    norms = {zeta_star: (outcome_sd, outcome), null * nu_star: (uptake_sd, uptake)}
    opposed, _ = cauchy_schwarz(trial, norms)
    trial.key("Bound the covariance", opposed)
    variance = trial.show(
        "Bound on the variance",
        model.V_null_adjusted,
        "<=",
        within_variance * F * SCALE,
        by=SCALE * (outcome + uptake + 2 * opposed),
        using=[pooled, balance(trial, case), F, f, _within(trial)],
    )
    return Theorem(trial, (trial.key("Conclude", variance),))
