"""For each sharp bound, a population that meets it. Its outcome has unit variance within arms."""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Expr, S, Symbol

from latepower_derivations.checker.definitions import Choice, capped_ratio, define, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.checker.proof import Proof
from latepower_derivations.theorems.paper.ordering import MEAN_UPTAKE
from latepower_derivations.theorems.sharp import terms
from latepower_derivations.theorems.sharp.inverses import possible_design
from latepower_derivations.theorems.sharp.terms import F, Family, R, X, b, c, excess, small_arm, y
from latepower_derivations.theorems.sharp.terms import worst_always as always
from latepower_derivations.theorems.sharp.terms import worst_never as never
from latepower_derivations.theorems.targets import plan
from latepower_derivations.toolkit.names import G, H, floor
from latepower_derivations.toolkit.tactics import compare_roots, suppose
from latepower_derivations.toolkit.theorem import Formula, Theorem
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols
from latepower_spec.model.definitions import (
    epsilon,
    epsilon_star,
    mean_arm_variance,
    nu_star,
    zeta_star,
)
from latepower_spec.model.language import E, Scalar, Variable
from latepower_spec.model.population import Noise
from latepower_spec.model.strata import Stratum, randomised_trial
from latepower_spec.model.symbols import Y, Z, kappa, likeness, p, pi, r2_dw, r2_yw

_NAMES = ("never_taker", "complier", "always_taker")
_SHARES = (never, pi, always)
# Each stratum's mean uptake, centred
_CENTRED = (-always - pi * p, p * never - (1 - p) * always, never + pi * (1 - p))
W = Variable("W")
_sd = Scalar("between_sd", "√G", r"\sqrt{G}")


@dataclass(frozen=True)
class _Start:
    proof: Proof
    choice: Choice | None
    # The equations that turn every defined quantity back into the design
    using: list[Fact | Symbol]


def without_covariates(
    withheld: Iterable[str], family: Family, within: Expr, treated_smaller: bool, full: bool
) -> Theorem:
    """Means that fall with uptake, and all other variance on the compliers of the smaller arm."""
    start = _start(withheld, family, within, full)
    proof, using = start.proof, start.using
    arms = terms.arm_imbalance(proof)
    smaller, slack = (p, arms.first) if treated_smaller else (1 - p, arms.second)
    meaning = f"the {'treated' if treated_smaller else 'control'} arm is the smaller"
    known = suppose(proof, "smaller-arm", meaning, smaller, "<=", 1 - smaller)
    named = proof.by_contradiction(
        "The smaller arm", small_arm, "=", smaller, lambda gap: gap + slack * known - arms.product
    )
    tilted = start.choice is not None and not full
    slope = Scalar("slope", "λ", r"\lambda")
    define(proof, slope, y / floor if tilted else S.Zero)
    noisy, quiet = Scalar("noisy_variance", "v"), Scalar("quiet_variance", "v'")
    left = (R - y) * (R + y) if tilted else R**2
    define(proof, noisy, left / (pi * (small_arm + (1 - small_arm) * likeness)))
    define(proof, quiet, likeness * noisy)
    variances = (quiet, noisy) if treated_smaller else (noisy, quiet)
    means = [-slope * uptake for uptake in _CENTRED]
    noises = Noise("control_noise"), Noise("treated_noise")
    strata = [
        Stratum(name, share, _outcomes(name, mean, noises if name == "complier" else (0, 0)))
        for name, share, mean in zip(_NAMES, _SHARES, means, strict=True)
    ]
    population = randomised_trial(strata, dict(zip(noises, variances, strict=True)))
    proof.exhibit(population, [never])
    using = [*using, slope, noisy, quiet, excess, named]

    attained = F if tilted or family.ordered else (1 + excess) * R**2 + b**2
    sandwich = E(epsilon**2 * (Z - E(Z)) ** 2)
    conclusions = [
        *_in_range(proof),
        proof.show("The variance ratio holds", likeness * noisy, "<=", quiet, using=[quiet]),
        proof.show(
            "The variance ratio holds",
            likeness * quiet,
            "<=",
            noisy,
            by=noisy * (1 - likeness) * (1 + likeness),
            using=[quiet],
        ),
        proof.evaluate("The outcome has unit variance", mean_arm_variance(Y), 1, (), using),
        proof.evaluate("The bound is attained", sandwich, p * (1 - p) * attained, (), [F, *using]),
    ]
    if family.ordered:
        conclusions += _ordered(proof, S.Zero, using)
    elif full:
        shortfall = excess * y**2
        conclusions.append(proof.show("So is F", F, "<=", attained, shortfall, [F, b, *using]))
    outputs = {
        "always_takers": always,
        "never_taker_mean": means[0],
        "complier_mean": strata[1].outcomes[0] - noises[0],
        "always_taker_mean": means[2],
        "noisy_variance": noisy,
        "quiet_variance": quiet,
    }
    return Theorem(tuple(conclusions), {"population": Formula.of_several(proof, outputs)})


def with_covariates(withheld: Iterable[str], family: Family, within: Expr, full: bool) -> Theorem:
    """One covariate, part stratum and part noise. The outcome opposes what it leaves of uptake."""
    start = _start(withheld, family, within, full)
    proof = start.proof
    fit = Scalar("uptake_fit_sd", "σ_A", r"\sigma_{A}")
    loading = Scalar("outcome_fit_sd", "ρ_B", r"\rho_{B}")
    root(proof, fit, r2_dw * (G + H))
    root(proof, loading, r2_yw)
    opposed, rest = Scalar("opposed_sd", "ρ", r"\rho"), Scalar("other_sd", "ρ'", r"\rho'")
    using = [*start.using, fit, loading]
    if full:
        using.append(proof.by_contradiction("No fit", fit, "=", 0, lambda gap: gap, using))
    reached = _opposition(proof, start.choice, opposed, fit * loading, full, using)
    root(proof, rest, (R - opposed) * (R + opposed))
    using += [symbol for symbol in (rest, opposed) if symbol in proof.equations]

    noise, other = Noise("covariate_noise"), Noise("outcome_noise")
    strata = []
    for name, share, uptake in zip(_NAMES, _SHARES, _CENTRED, strict=True):
        covariate, leftover = noise, S.Zero
        if not full:
            # Two orthonormal directions; the stratum's uptake is fit * covariate + w * leftover.
            covariate = (fit * uptake / _sd + floor * noise) / _sd
            leftover = (floor * uptake / _sd - fit * noise) / _sd
        outcome = loading * covariate - opposed * leftover + rest * other
        fits = {symbols.uptake_fit: fit * covariate, symbols.outcome_fit: loading * covariate}
        strata.append(
            Stratum(name, share, _outcomes(name, outcome, (0, 0)), {W: covariate, **fits})
        )
    if not full:
        root(proof, _sd, G)
        using.append(_sd)
    population = randomised_trial(strata, {noise: S.One, other: S.One})
    proof.exhibit(population, [never])

    required = (*assumed.EXPLAINED_SHARES.relations, *assumed.ADJUSTED_HOMOSKEDASTICITY.relations)
    attained = R**2 + b**2 + 2 * kappa * opposed * floor
    conclusions = [
        *_in_range(proof),
        *(
            proof.evaluate("The fit is least squares", E(x * W), 0, (), using)
            for x in (nu_star, zeta_star)
        ),
        *(proof.evaluate("A hypothesis holds", x.left, x.right, (), using) for x in required),
        proof.evaluate("The outcome has unit variance", mean_arm_variance(Y), 1, (), using),
        proof.evaluate("The adjusted residual", E(epsilon_star**2), attained, (), using),
        proof.show("The bound is attained", F, "<=", attained, 2 * kappa * reached[0], [F]),
    ]
    if family.ordered:
        conclusions += _ordered(proof, S.Zero if full else reached[1] / _sd**2, using)
    return Theorem(tuple(conclusions))


def _opposition(
    proof: Proof,
    choice: Choice | None,
    opposed: Symbol,
    limit: Expr,
    full: bool,
    using: list[Fact | Symbol],
) -> tuple[Fact, Expr]:
    """How much of the outcome opposes uptake: c <= rho w, and the slope left to the means."""
    label = "The worst covariance"
    if full or choice is None:
        define(proof, opposed, S.Zero if full else R)
        proof.show("It fits", opposed, "<=", R, by=R if full else 0, using=[opposed])
        by, named = (choice.first, []) if choice else (0, [c])
        return proof.show(label, c, "<=", opposed * floor, by, [opposed, *named, *using]), S.Zero
    capped = capped_ratio(proof, opposed, limit, floor, R)
    same = compare_roots(proof, "The fits' limit", X, limit, 0, [X, *limit.args])
    reached = proof.by_contradiction(
        label,
        c,
        "<=",
        opposed * floor,
        lambda gap: (gap + choice.first) * (gap + choice.second + same) - floor * capped.product,
    )
    return reached, capped.second


def _start(withheld: Iterable[str], family: Family, within: Expr, full: bool) -> _Start:
    """At `full` compliance there is one stratum, and G = 0 cannot be divided by."""
    proof = plan(withheld)
    define(proof, H, within)
    terms.worst_shares(proof)
    using: list[Fact | Symbol] = [H, G, never]
    if full:
        everyone = suppose(proof, "full-compliance", "everyone complies", pi, "=", 1)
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
        some = suppose(proof, "partial-compliance", "not everyone complies", pi, "<", 1)
        q = 1 - p
        sizes = pi * (some * p**2 * q**2 + always * (q**3 + p * q**3) + never * (p**3 + q * p**3))
        proof.show("The strata differ", G, ">", 0, always * never + sizes, [G, never])
    possible_design(proof, family)
    choice = terms.sharp_factor(proof, family)
    using += [R, b, floor, *terms.effect_sd(proof)]
    if full:
        using.append(proof.by_contradiction("No floor", floor, "=", 0, lambda gap: gap, using))
    return _Start(proof, choice, using)


def _outcomes(name: str, level: Expr, noises: tuple[Expr, Expr]) -> dict[int, Expr]:
    """Potential outcomes around the stratum's realised level. The effect is kappa."""
    uptake = MEAN_UPTAKE[_NAMES.index(name)]
    return {d: level + kappa * (d - uptake) + noises[d] for d in (0, 1)}


def _in_range(proof: Proof) -> list[Fact]:
    gaps = (always - symbols.fewest_always_takers, symbols.most_always_takers - always)
    return [proof.show("The always-takers' share is in range", x, ">=", 0, by=x) for x in gaps]


def _ordered(proof: Proof, slope: Expr, using: list[Fact | Symbol]) -> list[Fact]:
    """The means rise with uptake, at a slope that is evidently not negative."""
    facts = []
    for order, step in zip(assumed.ORDERED_MEANS.relations, (p, 1 - p), strict=True):
        rise = proof.expectation(order.slack, ())
        stated = proof.evaluate("A step between means", order.slack, rise, ())
        facts.append(
            proof.show("The means are ordered", order.slack, ">=", 0, slope * step + stated, using)
        )
    return facts
