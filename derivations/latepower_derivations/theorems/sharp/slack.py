"""Proves that neither of the paper's bounds is sharp.

Equality in its Cauchy-Schwarz step needs the outcome's residual ζ to be a multiple of uptake's
residual ν, and the exclusion restriction generally rules that out.
"""

from latepower_derivations.checker.definitions import define, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.noncentrality import bound_noncentrality, signal, variance_at
from latepower_derivations.theorems.paper.uptake import uptake_sd_ceiling
from latepower_derivations.theorems.paper.variance import (
    SCALE,
    WALD,
    Case,
    decomposed_variance,
    pooled_variance,
)
from latepower_derivations.theorems.sharp import terms
from latepower_derivations.theorems.sharp.validity import (
    assignment_part,
    g,
    h,
    outcome_left,
    strata_part,
    u,
    uptake_total,
)
from latepower_derivations.toolkit.names import omega, sigma
from latepower_derivations.toolkit.tactics import cauchy_schwarz, compare_roots
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import (
    NO_DEFIERS,
    Trial,
    positive_effect,
    residual_sds,
    standardised_effect,
)
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.definitions import epsilon, nu, zeta
from latepower_spec.model.language import E
from latepower_spec.model.quantities import G, H, R, f, floor, s
from latepower_spec.model.symbols import V, always_takers, kappa, p, pi, tau, z
from latepower_spec.variant import Variant

_EQUAL_ARMS = Case(WALD, equal=True)


def higher_bound(trial: Trial) -> Theorem:
    """Prove that Proposition 2's assumptions give f = R + κ w, which is below its 1 + κ s."""
    moves = _assignment_moves_uptake(trial)
    (half,) = trial.assume(assumed.EQUAL_ASSIGNMENT)
    define(trial, G, (1 - pi) / 4)
    centre, using = (always_takers - (1 - pi) / 2) ** 2, [strata_part(trial), G, half]
    between = trial.show(
        "Largest variance of uptake between strata", E(g**2), "<=", G, centre, using
    )
    trial.key("Split uptake into two parts", between)
    trial.show("The strata differ", G, ">", 0, trial.assume(assumed.PARTIAL_COMPLIANCE)[0] / 4, [G])
    bound = bound_noncentrality(trial, "A higher lower bound", V, _variance(trial, between))

    uptake_sd_ceiling(trial, True)
    gap = trial.show("w is under s", floor**2, "<", s**2, by=moves, using=[s, floor, G, H, half])
    below = trial.by_contradiction(
        "Taking square roots", floor, "<", s, lambda over: over * (s + floor) + gap
    )
    rest = compare_roots(trial, "R is at most 1", R, 1, terms.moved**2, [R])
    less = trial.show(
        "The standard-error factor is below the paper's",
        f,
        "<",
        1 + kappa * s,
        rest + kappa * below,
        [f],
    )
    trial.key("Compare with the paper's bound", less)
    by = z * less / (1 + kappa * s)
    paper = (trial.definitions[z] / signal) * kappa / (1 + kappa * s)
    return Theorem(
        trial, (trial.show("This bound exceeds the paper's", z, ">", paper, by, [z, signal]), bound)
    )


def higher_least_variance(trial: Trial) -> Theorem:
    """Prove a lower bound on the variance that exceeds the paper's unless ω = τ σ.

    The gap comes from the projection of σ ζ - ω ν on h, the part of uptake due to assignment.
    """
    moves, within = _assignment_moves_uptake(trial), assignment_part(trial)
    sds = residual_sds(trial)
    spread = trial.show(
        "Uptake varies", sigma**2, ">", 0, E(g**2) + moves, [sigma, uptake_total(trial), within]
    )
    trial.by_contradiction("Sign of σ", sigma, ">", 0, lambda zero: sigma * zero + spread)
    along = [
        trial.evaluate("Covariance with h", E(nu * h), E(h**2), NO_DEFIERS),
        trial.evaluate("Covariance with h", E(zeta * h), tau * E(h**2), assumed.STRATA),
    ]
    trial.key("Use the exclusion restriction", along[1])
    tilt = omega - tau * sigma
    room = tilt**2 * H / (2 * omega * sigma)
    square = E((sigma * zeta - omega * nu + tilt * h) ** 2) / (2 * omega * sigma)
    covariance = trial.show(
        "Cauchy-Schwarz, with a remainder",
        E(zeta * nu),
        "<=",
        omega * sigma - room,
        by=square,
        using=[*along, within, *sds],
    )
    trial.key("Bound the covariance", covariance)
    exact = decomposed_variance(trial, _EQUAL_ARMS)
    least = exact.right.xreplace({E(zeta * nu): covariance.right})
    using = [exact, *trial.assume(assumed.EQUAL_ASSIGNMENT)]
    by = 2 * tau * SCALE * covariance
    return Theorem(
        trial, (trial.show("A higher lower bound on the variance", V, ">=", least, by, using),)
    )


def _assignment_moves_uptake(trial: Trial) -> Fact:
    positive_effect(trial)
    assignment_part(trial)
    (some,) = trial.assume(assumed.PARTIAL_COMPLIANCE)
    return trial.show("Assignment moves uptake", H, ">", 0, pi * some * p * (1 - p), [H])


def _variance(trial: Trial, between: Fact) -> Fact:
    variant = Variant("sharp")
    left = outcome_left(trial, variant)
    trial.show(
        "Upper limit on the effect size",
        terms.remaining_variance(variant),
        ">=",
        0,
        E(u**2) / omega**2,
        [left],
    )
    root(trial, R, terms.remaining_variance(variant))
    root(trial, floor, G)
    define(trial, f, R + kappa * floor)
    norms = {
        u: (
            omega * R,
            trial.show("Bound on a mean square", E(u**2), "<=", (omega * R) ** 2, using=[left, R]),
        ),
        g: (
            floor,
            trial.show(
                "Bound on a mean square", E(g**2), "<=", floor**2, by=between, using=[floor]
            ),
        ),
    }
    opposed, _ = cauchy_schwarz(trial, norms)
    trial.key("Bound the covariance", opposed)
    split = trial.evaluate("The residual", E(epsilon**2), E((u - tau * g) ** 2), assumed.STRATA)
    using = [pooled_variance(trial, _EQUAL_ARMS), *trial.assume(assumed.EQUAL_ASSIGNMENT)]
    using += [split, left, standardised_effect(trial)]
    by = SCALE * (tau**2 * between + 2 * tau * opposed)
    bound = trial.show(
        "Bound on the variance", V, "<=", variance_at(f**2), by, [*using, f, R, floor]
    )
    return trial.key("Conclude", bound)
