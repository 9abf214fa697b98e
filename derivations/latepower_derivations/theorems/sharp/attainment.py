"""Exhibits a population that attains each sharp bound, with unit variance within arms."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sympy import Expr, S, Symbol, factor_terms

from latepower_derivations.checker.definitions import Choice, capped_ratio, define, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.paper.ordering import MEAN_UPTAKE
from latepower_derivations.theorems.paper.variance import SCALE, TWO_STAGE, WALD, Estimator
from latepower_derivations.theorems.sharp import terms
from latepower_derivations.theorems.sharp.inverses import possible_design
from latepower_derivations.theorems.sharp.terms import b, c
from latepower_derivations.theorems.sharp.terms import worst_never as never
from latepower_derivations.theorems.targets import plan
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import compare_roots, suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols
from latepower_spec.model.definitions import (
    iv_variance,
    mean_arm_variance,
)
from latepower_spec.model.language import Cov, E, Relation, Scalar
from latepower_spec.model.population import Noise
from latepower_spec.model.quantities import F, G, H, R, X, excess, floor, small_arm, y
from latepower_spec.model.quantities import worst_always as always
from latepower_spec.model.strata import FITS, Stratum
from latepower_spec.model.symbols import D, Y, Z, inverse_ratio, kappa, p, pi, r2_dw, r2_yw, tau
from latepower_spec.variant import Variant

_NAMES = ("never_taker", "complier", "always_taker")
_SHARES = (never, pi, always)
# Each stratum's mean uptake, centred
_CENTRED = (-always - pi * p, p * never - (1 - p) * always, never + pi * (1 - p))
_sd = Scalar("between_sd", "√G", r"\sqrt{G}")


@dataclass(frozen=True)
class _Start:
    proof: Argument
    choice: Choice | None
    # The equations that express every defined quantity in the design's own parameters
    using: list[Fact | Symbol]


def without_covariates(
    withheld: Iterable[str], variant: Variant, within: Expr, treated_smaller: bool, full: bool
) -> Theorem:
    """Exhibit the worst population without covariates.

    The stratum means fall as uptake rises, or are equal under ordered means. All other variance is
    among the compliers, and it is larger in the smaller arm.
    """
    start = _start(withheld, variant, within, full)
    proof, using = start.proof, start.using
    tilted = start.choice is not None and not full
    slope = Scalar("slope", "θ", r"\theta")
    define(proof, slope, y / floor if tilted else S.Zero)
    means = [factor_terms(-slope * uptake) for uptake in _CENTRED]
    left = (R - y) * (R + y) if tilted else R**2
    definitions, conclusions = exhibit_worst(proof, _SHARES, means, left, treated_smaller)
    using = [*using, slope, *definitions]

    attained = F if tilted or variant.ordered else (1 + excess) * R**2 + b**2
    shortfall = 0 if tilted or variant.ordered else excess * y**2
    enough = proof.show(
        "This population's factor is at least F", F, "<=", attained, shortfall, [F, b, *using]
    )
    if variant.ordered:
        conclusions += _ordered(proof, S.Zero, using)
    return Theorem(proof, (*conclusions, *attains(proof, WALD, enough, [F, *using])))


def exhibit_worst(
    proof: Argument,
    shares: Sequence[Expr],
    means: Sequence[Expr],
    left: Expr,
    treated_smaller: bool,
) -> tuple[list[Fact | Symbol], list[Fact]]:
    """Exhibit strata with these means, giving the remaining variance, `left`, to the compliers.

    Return the new definitions, and the facts that the limit on the variance ratio holds.
    """
    arms = terms.arm_imbalance(proof)
    smaller, slack = (p, arms.first) if treated_smaller else (1 - p, arms.second)
    case = f"smaller-{'treated' if treated_smaller else 'control'}-arm"
    known = suppose(proof, case, smaller, "<=", 1 - smaller)
    named = proof.by_contradiction(
        "The smaller arm", small_arm, "=", smaller, lambda gap: gap + slack * known - arms.product
    )
    larger, lesser = Scalar("noisy_variance", "v"), Scalar("quiet_variance", "v'")
    define(proof, larger, left / (pi * (small_arm + (1 - small_arm) * inverse_ratio)))
    define(proof, lesser, inverse_ratio * larger)
    variances = (lesser, larger) if treated_smaller else (larger, lesser)
    noises = Noise("control_noise", "U_0", "U_{0}"), Noise("treated_noise", "U_1", "U_{1}")
    strata = [
        Stratum(name, share, _outcomes(name, mean, noises if name == "complier" else (0, 0)))
        for name, share, mean in zip(_NAMES, shares, means, strict=True)
    ]
    proof.exhibit(strata, dict(zip(noises, variances, strict=True)), [shares[0]])
    spare = larger * (1 - inverse_ratio) * (1 + inverse_ratio)
    slacks = (0, spare) if treated_smaller else (spare, 0)
    ratios = [
        _holds(proof, "The variance ratio holds", relation, by, [lesser])
        for relation, by in zip(assumed.VARIANCE_RATIO.relations, slacks, strict=True)
    ]
    return [larger, lesser, excess, named], ratios


def with_covariates(withheld: Iterable[str], variant: Variant, within: Expr, full: bool) -> Theorem:
    """Exhibit the worst population with one covariate, which mixes the stratum with an error.

    The adjusted outcome is as negatively correlated with adjusted uptake as the assumptions allow.
    """
    start = _start(withheld, variant, within, full)
    proof = start.proof
    fit = Scalar("uptake_fit_sd", "σ_A", r"\sigma_{A}")
    loading = Scalar("outcome_fit_sd", "ρ_B", r"\rho_{B}")
    root(proof, fit, r2_dw * (G + H))
    root(proof, loading, r2_yw)
    opposed, rest = Scalar("opposed_sd", "ρ", r"\rho"), Scalar("other_sd", "ρ'", r"\rho'")
    using = [*start.using, fit, loading]
    if full:
        using.append(
            proof.by_contradiction("The fit of uptake is zero", fit, "=", 0, lambda gap: gap, using)
        )
    reached = _opposition(proof, start.choice, opposed, fit * loading, full, using)
    root(proof, rest, (R - opposed) * (R + opposed))
    using += [symbol for symbol in (rest, opposed) if symbol in proof.equations]

    noise, other = Noise("covariate_noise", "U_W", "U_{W}"), Noise("outcome_noise", "U_Y", "U_{Y}")
    strata = []
    for name, share, uptake in zip(_NAMES, _SHARES, _CENTRED, strict=True):
        covariate, leftover = noise, S.Zero
        if not full:
            # Two orthonormal directions; the stratum's uptake is fit * covariate + w * leftover.
            covariate = (fit * uptake / _sd + floor * noise) / _sd
            leftover = (floor * uptake / _sd - fit * noise) / _sd
        outcome = loading * covariate - opposed * leftover + rest * other
        fits = {symbols.uptake_fit: fit * covariate, symbols.outcome_fit: loading * covariate}
        strata.append(Stratum(name, share, _outcomes(name, outcome, (0, 0)), fits))
    if not full:
        root(proof, _sd, G)
        using.append(_sd)
    proof.exhibit(strata, {noise: S.One, other: S.One}, [never])

    required = (assumed.EXPLAINED_SHARES, assumed.LEAST_SQUARES, assumed.ADJUSTED_HOMOSKEDASTICITY)
    conclusions = [proof.evaluate("A fit is centred", E(x), 0, (), using) for x in FITS]
    conclusions += [
        proof.evaluate("A hypothesis holds", x.left, x.right, (), using)
        for hypothesis in required
        for x in hypothesis.relations
    ]
    if variant.ordered:
        conclusions += _ordered(proof, S.Zero if full else reached[1] / _sd**2, using)
    attained = R**2 + b**2 + 2 * kappa * opposed * floor
    enough = proof.show(
        "This population's factor is at least F", F, "<=", attained, 2 * kappa * reached[0], [F]
    )
    return Theorem(proof, (*conclusions, *attains(proof, TWO_STAGE, enough, using)))


def attains(
    proof: Argument,
    estimator: Estimator,
    enough: Fact,
    using: list[Fact | Symbol],
    shares: Sequence[Expr] = _SHARES,
) -> list[Fact]:
    """Prove that the exhibited trial has the planned design and attains the bound.

    `enough` is the fact that F is at most this trial's squared standard-error factor.
    """
    never, _, always = shares
    ends = (always - symbols.fewest_always_takers, symbols.most_always_takers - always)
    in_range = [
        _holds(proof, "Always-takers", relation, proof.show("In range", gap, ">=", 0, gap), [])
        for relation, gap in zip(assumed.ALWAYS_TAKER_RANGE.relations, ends, strict=True)
    ]
    within = define(proof, symbols.within_variance, mean_arm_variance(Y))
    label = "The outcome has unit variance"
    unit = proof.evaluate(label, within.right, 1, (), using)
    unit = proof.show(label, symbols.within_variance, "=", 1, by=unit, using=[within])
    first_stage = proof.evaluate("First stage", Cov(D, Z), pi * p * (1 - p), (), [never])
    proof.show("The instrument is relevant", Cov(D, Z), ">", 0, first_stage.right, [first_stage])
    variance = define(proof, estimator.variance, iv_variance(estimator.error))
    numerator = E(estimator.error**2 * (Z - E(Z)) ** 2)
    sandwich = proof.evaluate(
        "Numerator of the variance", numerator, p * (1 - p) * enough.right, (), using
    )
    attained = proof.show(
        "Taking expectations shows that the bound is attained",
        estimator.variance,
        ">=",
        F * SCALE,
        by=SCALE * enough,
        using=[variance, sandwich, first_stage],
    )
    effect = proof.evaluate("The effect", tau, kappa, ())
    return [*in_range, unit, effect, attained]


def _opposition(
    proof: Argument,
    choice: Choice | None,
    opposed: Symbol,
    limit: Expr,
    full: bool,
    using: list[Fact | Symbol],
) -> tuple[Fact, Expr]:
    """Define rho, the SD of the part of the outcome that runs against adjusted uptake.

    Return the fact that c <= rho w, and a certificate for the slope of the stratum means in uptake.
    """
    label = "The worst covariance"
    if full or choice is None:
        define(proof, opposed, S.Zero if full else R)
        proof.show(
            "The opposing part is at most R", opposed, "<=", R, by=R if full else 0, using=[opposed]
        )
        by, named = (choice.first, []) if choice else (0, [c])
        return proof.show(label, c, "<=", opposed * floor, by, [opposed, *named, *using]), S.Zero
    capped = capped_ratio(proof, opposed, limit, floor, R)
    same = compare_roots(
        proof, "Limit on the covariance of the fitted values", X, limit, 0, [X, *limit.args]
    )
    reached = proof.by_contradiction(
        label,
        c,
        "<=",
        opposed * floor,
        lambda gap: (gap + choice.first) * (gap + choice.second + same) - floor * capped.product,
    )
    return reached, capped.second


def _start(withheld: Iterable[str], variant: Variant, within: Expr, full: bool) -> _Start:
    """Set up the definitions that every worst population needs.

    `full` compliance is a separate case: there is only one stratum, so G = 0 cannot be a
    denominator.
    """
    proof = plan(withheld)
    define(proof, H, within)
    terms.worst_shares(proof)
    using: list[Fact | Symbol] = [H, G, never]
    if full:
        at_least = suppose(proof, "full-compliance", pi, ">=", 1)
        everyone = proof.by_contradiction(
            "Everyone complies", pi, "=", 1, lambda gap: gap + at_least * (1 - pi)
        )
        none = proof.by_contradiction(
            "No always-takers",
            always,
            "=",
            0,
            lambda gap: gap + always * never,
            [never, everyone],
        )
        using += [everyone, none]
    else:
        (some,) = proof.assume(assumed.PARTIAL_COMPLIANCE)
        q = 1 - p
        sizes = pi * (some * p**2 * q**2 + always * (q**3 + p * q**3) + never * (p**3 + q * p**3))
        proof.show("The strata differ", G, ">", 0, always * never + sizes, [G, never])
    possible_design(proof, variant)
    choice = terms.sharp_factor(proof, variant)
    using += [R, b, floor, *terms.effect_sd(proof)]
    if full:
        using.append(
            proof.by_contradiction(
                "Uptake does not vary between strata", floor, "=", 0, lambda gap: gap, using
            )
        )
    return _Start(proof, choice, using)


def _outcomes(name: str, level: Expr, noises: tuple[Expr, Expr]) -> tuple[Expr, Expr]:
    """Return potential outcomes that differ by kappa and give this observed mean `level`."""
    untreated = level - kappa * MEAN_UPTAKE[_NAMES.index(name)]
    return untreated + noises[0], untreated + kappa + noises[1]


def _holds(
    proof: Argument, label: str, relation: Relation, by: Expr, using: list[Fact | Symbol]
) -> Fact:
    """Prove an inequality about the exhibited population, in which its slack equals `by`."""
    stated = proof.evaluate(label, relation.slack, proof.expectation(relation.slack, ()), ())
    return proof.show(label, relation.left, relation.operator, relation.right, by + stated, using)


def _ordered(proof: Argument, slope: Expr, using: list[Fact | Symbol]) -> list[Fact]:
    """Prove that the stratum means are ordered, given their non-negative slope in uptake."""
    return [
        _holds(proof, "The means are ordered", order, slope * step, using)
        for order, step in zip(assumed.ORDERED_MEANS.relations, (p, 1 - p), strict=True)
    ]
