"""Proves that every population obeys the sharp bounds.

The residual of uptake has two parts, nu = g + h. Here g is the centred mean uptake of a subject's
stratum, and h is the part due to assignment. The exclusion restriction makes h orthogonal to
epsilon, so only g can covary with the rest of the outcome. The paper's bound is looser because its
Cauchy-Schwarz step lets all of nu covary with it.

`terms` defines the symbols in the bounds.
"""

from sympy import Expr

from latepower_derivations.checker.definitions import Choice, define, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.noncentrality import bound_noncentrality, variance_at
from latepower_derivations.theorems.paper.ordering import BETWEEN_STRATA, aligned_strata
from latepower_derivations.theorems.paper.variance import (
    SCALE,
    TWO_STAGE,
    WALD,
    Case,
    Estimator,
    balance,
    fitted_variances,
    iv_variance,
    pooled_variance,
)
from latepower_derivations.theorems.sharp import terms
from latepower_derivations.theorems.sharp.terms import b, c
from latepower_derivations.toolkit.names import omega
from latepower_derivations.toolkit.tactics import (
    below_least,
    cauchy_schwarz,
    compare_roots,
    factored,
    once,
    suppose,
)
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import (
    NO_DEFIERS,
    Trial,
    positive_effect,
    residual_sds,
    standardised_effect,
    strata_shares,
)
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols
from latepower_spec.model.definitions import epsilon_star, nu, nu_star, zeta, zeta_star
from latepower_spec.model.language import E, Scalar, Variable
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
from latepower_spec.model.symbols import V, V_2sls, Y, Z, inverse_ratio, p, pi, r2_dw, r2_yw, tau
from latepower_spec.variant import Variant

A, B = symbols.uptake_fit, symbols.outcome_fit
g = Variable("g", definition=symbols.stratum_uptake - E(symbols.stratum_uptake))
eta = Variable("eta", "η", r"\eta", symbols.stratum_outcome - E(symbols.stratum_outcome))
h = Variable("h", definition=nu - g)
# The outcome's residual without the part due to assignment, so that epsilon = u - tau g
u = Variable("u", definition=zeta - tau * h)
# How far a noncomplier's outcome lies from its stratum's mean
o = Variable("o", definition=(1 - symbols.is_complier) * (Y - symbols.stratum_outcome))
g_star = Variable("g_star", "g*", "g^{*}", g - A)
u_star = Variable("u_star", "u*", "u^{*}", u - B)

_PLAIN = Variant("sharp")
_ADJUSTED = (*assumed.STRATA, assumed.BASELINE_COVARIATES)


def sharp_bound(trial: Trial, variant: Variant, equal: bool = False) -> Theorem:
    """Prove the sharp bound. With covariates, assume `equal` arms or a homoskedastic ε*."""
    possible = _feasibility(trial, variant)
    if not variant.covariates:
        terms.arm_imbalance(trial)
    choice = terms.sharp_factor(trial, variant)
    if variant.covariates:
        bound = _with_covariates(trial, variant, choice, Case(TWO_STAGE, equal))
    else:
        bound = _without_covariates(trial, variant, choice)
    variance = bound.relation.left
    bound = trial.show("In terms of f", variance, "<=", variance_at(f**2), by=bound, using=[f])
    _noise_is_positive(trial)
    conclusion = bound_noncentrality(trial, "Sharp bound", variance, bound)
    # The limits on κ and R²_DW need neither ordered means nor equal arms, so those cases omit them.
    return Theorem(trial, (conclusion, *(() if variant.ordered or equal else possible)))


@once
def assignment_part(trial: Trial) -> Fact:
    """Define H, and prove that E[h²] = H."""
    strata_shares(trial)
    define(trial, H, factored(trial.expectation(E(h**2), NO_DEFIERS)))
    within = trial.evaluate("Variance of uptake due to assignment", E(h**2), H, NO_DEFIERS, [H])
    return trial.key("Split uptake into two parts", within)


@once
def strata_part(trial: Trial) -> Fact:
    """Prove the exact value of E[g²], the variance of mean uptake between strata."""
    return trial.evaluate("Variance between strata", E(g**2), terms.BETWEEN, NO_DEFIERS)


@once
def uptake_parts(trial: Trial) -> tuple[Fact, Fact]:
    """Prove that E[h²] = H and E[g²] <= G."""
    within, between = assignment_part(trial), strata_part(trial)
    raised, lowered = terms.worst_shares(trial)
    above, below = trial.assume(assumed.ALWAYS_TAKER_RANGE)
    # Clipping the maximiser to the range moves it closer to every point of the range.
    towards = (
        lowered.first * below
        + raised.first * (above + lowered.first)
        - lowered.product
        - raised.product
    )
    gap = (worst_always - symbols.always_takers) ** 2 + 2 * towards
    using = [between, G, terms.worst_never]
    worst = trial.show("Largest variance of uptake between strata", E(g**2), "<=", G, gap, using)
    return within, trial.key("Split uptake into two parts", worst)


def _feasibility(trial: Trial, variant: Variant) -> tuple[Fact, ...]:
    """Prove the upper limits on the effect size and, with covariates, on R²_DW."""
    positive_effect(trial)
    within, between = uptake_parts(trial)
    terms.effect_sd(trial)
    if not variant.covariates:
        return (capped_effect(trial),)
    trial.assume(assumed.PARTIAL_FIT)
    using = [outcome_left(trial, variant)]
    capped = trial.show(
        "Upper limit on the effect size",
        terms.remaining_variance(variant),
        ">=",
        0,
        E(u_star**2) / omega**2,
        using,
    )
    uptake_share, _ = trial.assume(assumed.EXPLAINED_SHARES)
    split = trial.evaluate("Adjusted uptake", E(g_star**2), E(nu_star**2) - E(h**2), _ADJUSTED)
    using = [split, uptake_share, uptake_total(trial), within]
    left = trial.show(
        "Largest adjusted variance between strata",
        E(g_star**2),
        "<=",
        terms.between_strata(variant),
        (1 - r2_dw) * between,
        using,
    )
    return capped, trial.show(
        "Upper limit on R²_DW", terms.between_strata(variant), ">=", 0, left + E(g_star**2)
    )


def capped_effect(trial: Trial) -> Fact:
    """Prove that κ² H <= 1, because the rest of the outcome's variance cannot be negative."""
    room, left = terms.remaining_variance(_PLAIN), outcome_left(trial, _PLAIN)
    return trial.show("Upper limit on the effect size", room, ">=", 0, E(u**2) / omega**2, [left])


@once
def uptake_total(trial: Trial) -> Fact:
    return trial.evaluate("The parts of ν", E(nu**2), E(g**2) + E(h**2), NO_DEFIERS)


@once
def outcome_left(trial: Trial, variant: Variant) -> Fact:
    """Prove that E[u²] = omega² R², with u* in place of u when there are covariates."""
    left, residual = (u_star, zeta_star) if variant.covariates else (u, zeta)
    assumptions = _ADJUSTED if variant.covariates else assumed.STRATA
    split = trial.evaluate(
        "h is orthogonal to ε", E(left**2), E(residual**2) - tau**2 * E(h**2), assumptions
    )
    trial.key("Use the exclusion restriction", split)
    using = [split, assignment_part(trial), standardised_effect(trial), residual_sds(trial)[0]]
    if variant.covariates:
        using.append(trial.assume(assumed.EXPLAINED_SHARES)[1])
    using += terms.effect_sd(trial)
    return trial.show(
        "Variance of u", E(left**2), "=", omega**2 * terms.remaining_variance(variant), using=using
    )


def _without_covariates(trial: Trial, variant: Variant, choice: Choice | None) -> Fact:
    """Bound the Wald variance. Its residual is that of Y - τ D, so the shift is -τ g."""
    scaled, between = standardised_effect(trial), uptake_parts(trial)[1]
    square = trial.evaluate(
        "A moment of the shift ξ", E(shift(tau) ** 2), tau**2 * E(g**2), NO_DEFIERS
    )
    shifts = trial.show(
        "Variance of the shift ξ",
        E(shift(tau) ** 2),
        "<=",
        (omega * b) ** 2,
        by=tau**2 * between,
        using=[square, b, floor, scaled],
    )
    bound = given_the_means(trial, WALD, tau, b, shifts)
    if choice is None:
        product = trial.evaluate(
            "A moment of the shift ξ", E(eta * shift(tau)), -tau * E(eta * g), NO_DEFIERS
        )
        gain = excess * E(eta**2) + 2 * tau * _aligned(trial) - 2 * product
    else:
        gain = worst_means(trial, tau, b, shifts, choice)
    return trial.show(
        "Bound on the variance", V, "<=", variance_at(F), bound + SCALE * gain, [F, b, scaled]
    )


# The next three functions bound the variance of the residual of Y - t D, for any t. The sharp bound
# takes t = τ, and the bound for the Anderson-Rubin test takes t = τ_0.


def shift(t: Expr) -> Expr:
    """Return ξ, the shift that uptake adds to a stratum's mean residual.

    The mean weights each arm by the other arm's share, as the IV variance does.
    """
    by_compliance = (tau - t) * (1 - 2 * p) * (symbols.is_complier - pi)
    return Variable("shift", "ξ", r"\xi", by_compliance - t * g)


def given_the_means(trial: Trial, estimator: Estimator, t: Expr, size: Expr, shifts: Fact) -> Fact:
    """Bound the variance for Y - t D in terms of the stratum means η.

    `shifts` is the fact that E[ξ²] <= (ω size)².
    """
    v0, v1 = symbols.control_variance, symbols.treated_variance
    pooled, crossed = (pi * (x * v1 + (1 - x) * v0) for x in (p, 1 - p))
    variance, denominator = iv_variance(trial, estimator)
    by_stratum = crossed + E(o**2) + E((eta + shift(t)) ** 2) + (tau - t) ** 2 * E(h**2)
    numerator = trial.evaluate(
        "Numerator of the variance, by stratum",
        E(estimator.error**2 * (Z - E(Z)) ** 2),
        p * (1 - p) * by_stratum,
        assumed.STRATA,
    )
    trial.key("Use the exclusion restriction", numerator)
    total = trial.evaluate("Total variance", E(o**2), E(u**2) - E(eta**2) - pooled, assumed.STRATA)
    arms = terms.arm_imbalance(trial)
    control, treated = trial.assume(assumed.VARIANCE_RATIO)
    inflated = trial.show(
        "At worst the smaller arm has the larger variance",
        crossed,
        "<=",
        (1 + excess) * pooled,
        by=pi
        * (arms.second * control + arms.first * treated)
        / (small_arm + (1 - small_arm) * inverse_ratio),
        using=[excess],
    )
    left, assigned = outcome_left(trial, _PLAIN), assignment_part(trial)
    from_means = 2 * E(eta * shift(t)) - excess * E(eta**2)
    factor = omega**2 * ((1 + excess) * R**2 + size**2) + (tau - t) ** 2 * H + from_means
    bound = trial.show(
        "Bound for given stratum means",
        estimator.variance,
        "<=",
        SCALE * factor,
        by=SCALE * (inflated + excess * E(o**2) + shifts),
        using=[variance, denominator, numerator, total, left, assigned, R],
    )
    for fact in (inflated, bound):
        trial.key("Allow unequal variances", fact)
    return bound


def worst_means(trial: Trial, t: Expr, size: Expr, shifts: Fact, choice: Choice) -> Fact:
    """Bound 2 E[η ξ] - e E[η²], which is what the stratum means η add to the variance.

    Cauchy-Schwarz bounds E[η ξ] in terms of r, the standardised SD of η. The result is a concave
    quadratic in y_0, and its maximum over y_0 <= R is at y.
    """
    spread = Scalar("actual_strata_sd", "r")
    root(trial, spread, E(eta**2) / omega**2)
    mean_square = trial.show(
        "Spread of the stratum means", E(eta**2), "=", omega**2 * spread**2, using=[spread]
    )
    inside = trial.evaluate("Within strata", E((u - eta) ** 2), E(u**2) - E(eta**2), assumed.STRATA)
    using = [inside, outcome_left(trial, _PLAIN), mean_square, R]
    room = compare_roots(
        trial, "The spread is at most R", spread, R, E((u - eta) ** 2) / omega**2, using
    )
    means = trial.show(
        "Bound on a mean square", E(eta**2), "<=", (omega * spread) ** 2, using=[spread]
    )
    _, covariance = cauchy_schwarz(
        trial, {eta: (omega * spread, means), shift(t): (omega * size, shifts)}
    )
    label = "Maximum of a concave quadratic over r ≤ R"
    maximum = terms.best_spread(trial, y, choice, spread, room, size=size, label=label)
    trial.key("Apply Cauchy-Schwarz", covariance)
    trial.key("Maximise over the spread of the stratum means", maximum)
    return trial.show(
        "Largest contribution of the stratum means",
        2 * E(eta * shift(t)) - excess * E(eta**2),
        "<=",
        omega**2 * terms.gain(y, size),
        by=omega**2 * maximum + 2 * covariance,
        using=[mean_square],
    )


def _aligned(trial: Trial) -> Fact:
    same = trial.evaluate("Centred means", E(eta * g), BETWEEN_STRATA, assumed.STRATA)
    return trial.show("Ordered means", E(eta * g), ">=", 0, by=aligned_strata(trial), using=[same])


def _with_covariates(trial: Trial, variant: Variant, choice: Choice | None, case: Case) -> Fact:
    pooled = pooled_variance(trial, case)
    left, scaled = outcome_left(trial, variant), standardised_effect(trial)
    split = trial.evaluate(
        "The adjusted residual", E(epsilon_star**2), E((u_star - tau * g_star) ** 2), _ADJUSTED
    )
    between = trial.show(
        "Bound on a mean square",
        E(g_star**2),
        "<=",
        floor**2,
        by=terms.between_strata(variant) - E(g_star**2),
        using=[floor],
    )
    outcome = trial.show(
        "Bound on a mean square", E(u_star**2), "<=", (omega * R) ** 2, using=[left, R]
    )
    opposed, _ = cauchy_schwarz(trial, {u_star: (omega * R, outcome), g_star: (floor, between)})
    covariance = -E(u_star * g_star) / omega
    limit = trial.show("By Cauchy-Schwarz", covariance, "<=", R * floor, by=opposed / omega)
    for fact in (split, limit):
        trial.key("Bound the covariance of the adjusted residuals", fact)
    using = [pooled, balance(trial, case), split, left, scaled, F, R, b]
    if choice is None:
        using.append(c)
    else:
        limit = below_least(
            trial,
            "The smaller of the two limits",
            c,
            choice,
            [limit, _fits_limit(trial, covariance)],
        )
    gap = SCALE * (tau**2 * between + 2 * tau * omega * limit)
    return trial.show("Bound on the variance", V_2sls, "<=", variance_at(F), by=gap, using=using)


def _fits_limit(trial: Trial, covariance: Expr) -> Fact:
    """Bound the negative covariance of the adjusted residuals by that of the fitted values.

    This needs ordered means.
    """
    orthogonal = trial.assume(assumed.LEAST_SQUARES)
    uptake_share, outcome_share = trial.assume(assumed.EXPLAINED_SHARES)
    within, between = uptake_parts(trial)
    fits = fitted_variances(trial)
    sds = (
        Scalar("uptake_fit_sd", "σ_A", r"\sigma_{A}"),
        Scalar("outcome_fit_sd", "ρ_B", r"\rho_{B}"),
    )
    root(trial, sds[0], r2_dw * (G + H))
    root(trial, sds[1], r2_yw)
    using = [*fits, uptake_share, outcome_share, *sds]
    using += [uptake_total(trial), within, residual_sds(trial)[0]]
    norms = {
        A: (
            sds[0],
            trial.show(
                "Bound on a mean square", E(A**2), "<=", sds[0] ** 2, r2_dw * between, using
            ),
        ),
        B: (
            omega * sds[1],
            trial.show("Bound on a mean square", E(B**2), "<=", (omega * sds[1]) ** 2, using=using),
        ),
    }
    _, agreed = cauchy_schwarz(trial, norms)
    product = compare_roots(
        trial, "Limit on the covariance of the fitted values", sds[0] * sds[1], X, 0, [X, *sds]
    )
    parts = E(eta * g) - E(A * B) - E(zeta_star * A) - E(nu_star * B)
    split = trial.evaluate("Adjusted covariance", E(u_star * g_star), parts, _ADJUSTED)
    gap = (_aligned(trial) + agreed) / omega + product
    limit = trial.show("By ordered means", covariance, "<=", X, by=gap, using=[split, *orthogonal])
    return trial.key("Use the order of the means", limit)


def _noise_is_positive(trial: Trial) -> None:
    positive = suppose(trial, "positive-factor", F, ">", 0)
    trial.by_contradiction("Sign of f", f, ">", 0, lambda zero: f * zero + positive, [f])
