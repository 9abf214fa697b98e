"""The least effect size and the least compliance at which one of the paper's bounds meets a target.

The target is met when kappa² P² is at least the bound's factor f² (see `targets`).
"""

from collections.abc import Iterable

from sympy import Expr, Poly, Rational, cancel, fraction

from latepower_derivations.checker.definitions import define, root
from latepower_derivations.checker.proof import Proof
from latepower_derivations.theorems.paper.bounds import Kind, small_effect
from latepower_derivations.theorems.targets import plan, threshold
from latepower_derivations.toolkit.names import allowance, floor, mdes, outcome_left, s, uptake_left
from latepower_derivations.toolkit.tactics import (
    compare_roots,
    factored,
    monomial_root,
    solutions,
    suppose,
)
from latepower_derivations.toolkit.theorem import Formula, Theorem
from latepower_derivations.toolkit.trial import unexplained_shares
from latepower_spec.model.language import Relation, Scalar
from latepower_spec.model.symbols import kappa, pi

P, w = allowance, floor
# P at full compliance, so that P = pi * reach
reach = Scalar("reach", "P_1", "P_{1}")
_REACH = "P_1 = √(p_z (1 - p_z) N) / M is positive"


def least_effect(withheld: Iterable[str], kind: Kind, factor: Expr) -> Theorem:
    proof = _plan(withheld)
    suppose(proof, "positive-allowance", "P = π √(p_z (1 - p_z) N) / M is positive", P, ">", 0)
    define(proof, w, monomial_root(Poly(factor, kappa).LC()))
    factor = factor.expand().subs(s, w / uptake_left)
    excess = kappa**2 * P**2 - factor
    guards = [] if kind == "optimistic" else [Relation(P, ">", w)]
    if guards:
        suppose(proof, "past-the-pole", "P exceeds the floor w of f / κ", P, ">", w)
    if kind == "ordered":
        (square,) = solutions(excess, kappa**2)
        margin = Scalar("root_margin", "m")
        root(proof, margin, (P - w) * (P + w))
        define(proof, mdes, monomial_root(cancel(square * (P - w) * (P + w))) / margin)
        weight, using = margin**2 * (kappa + mdes), [mdes, margin]
    else:
        define(proof, mdes, _least_positive(solutions(excess, kappa)))
        # kappa² P² - f² = (kappa P - f)(kappa P + f), and the first factor is linear in kappa.
        noise = outcome_left + kappa * w
        if kind == "optimistic":
            small = small_effect(proof, outcome_left, kappa * w)
            noise = small.relation.slack
            proof.show("Sign of κ P + f", kappa * P + noise, ">", 0, by=kappa * P + small)
        weight, using = fraction(proof.definitions[mdes])[1] * (kappa * P + noise), [mdes]
    conclusions = list(threshold(proof, excess, kappa, mdes, weight, using))
    if guards:
        short = suppose(proof, "before-the-pole", "P is at most w", P, "<=", w)
        rest = (factor - kappa**2 * w**2).expand()
        missed = kappa**2 * short * (P + w) + rest
        conclusions.append(proof.show("No effect is enough", excess, "<", 0, by=missed))
    formulas = {
        "mdes": Formula.of(proof, proof.definitions[mdes], guards=guards),
        "floor": Formula.of(proof, proof.definitions[w]),
    }
    return Theorem(tuple(conclusions), formulas)


def least_compliance(withheld: Iterable[str], factor: Expr, ceiling: Expr) -> Theorem:
    """Under equal assignment, where s² = ceiling(pi). The condition is a quadratic in s."""
    proof = _plan(withheld)
    suppose(proof, "positive-reach", _REACH, reach, ">", 0)
    on_curve = suppose(proof, "equal-ceiling", "s is Lemma 5's ceiling", s**2, "=", ceiling)
    # In units of kappa, which keeps huge and tiny effects in range.
    unit = Scalar("outcome_noise", "u")
    define(proof, unit, outcome_left / kappa)
    needed = factored(factor.subs(outcome_left, unit * kappa) / kappa**2)
    (pi_squared,) = solutions(s**2 - ceiling.expand(), pi**2)
    lead, linear, constant = Poly(needed - reach**2 * pi_squared, s).all_coeffs()
    centre, spread = Scalar("centre", "s_0", "s_{0}"), Scalar("half_width", "d")
    define(proof, centre, -linear / 2 / lead)
    discriminant = Scalar("discriminant", "Δ", r"\Delta")
    define(proof, discriminant, centre**2 - constant / lead)
    met = suppose(proof, "target-met", "the target is met", needed, "<=", reach**2 * pi**2)

    suppose(proof, "real-root", "the quadratic in s has a root", discriminant, ">=", 0)
    root(proof, spread, discriminant)
    largest, noise = (
        Scalar("largest_ceiling", "s*", "s^{*}"),
        Scalar("relative_noise", "f_κ", r"f_{\kappa}"),
    )
    define(proof, largest, centre + spread)
    root(proof, noise, needed.subs(s, largest))
    answer = Scalar("least_compliance", "π*", r"\pi^{*}")
    define(proof, answer, noise / reach)
    chain = [answer, noise, largest, spread, discriminant, centre]
    exact = proof.show(
        "At π*, the ceiling is s*", answer**2, "=", pi_squared.subs(s, largest), using=chain
    )

    real = proof.show(
        "A target that is met gives a root",
        discriminant,
        ">=",
        0,
        by=(s - centre) ** 2 + met / lead,
        using=[discriminant, centre, on_curve],
    )
    below = compare_roots(
        proof,
        "s is at most s*",
        s - centre,
        spread,
        met / lead,
        [spread, discriminant, centre, on_curve],
    )
    signed = proof.show("Sign of s*", largest, ">=", 0, by=s + below, using=[largest])
    squares = -pi_squared.coeff(s, 2) * below * (s + largest)
    least = compare_roots(
        proof, "No lower π meets it", answer, pi, squares, [exact, largest, on_curve]
    )
    guards = [Relation(discriminant, ">=", 0), Relation(largest, ">=", 0)]
    formula = Formula.of(proof, proof.definitions[answer], guards=guards)
    return Theorem((exact, real, signed, least), {"compliance": formula})


def least_compliance_at_fixed_noise(withheld: Iterable[str], noise: Expr) -> Theorem:
    """Where f does not depend on pi, as with s = 1/2."""
    proof = plan(withheld)
    suppose(proof, "positive-reach", _REACH, reach, ">", 0)
    excess = kappa * reach * pi - noise
    (answer,) = solutions(excess, pi)
    relative = Scalar("relative_noise", "f_κ", r"f_{\kappa}")
    define(proof, relative, noise / kappa)
    answer = answer.subs(noise, relative * kappa)
    conclusions = threshold(proof, excess, pi, answer, kappa * reach, [relative])
    formula = Formula.of(proof, answer, guards=[Relation(relative, "<=", reach)])
    return Theorem(tuple(conclusions), {"compliance": formula})


def _plan(withheld: Iterable[str]) -> Proof:
    proof = plan(withheld)
    unexplained_shares(proof)
    suppose(proof, "ceiling", "s is not negative", s, ">=", 0)
    return proof


def _least_positive(roots: tuple[Expr, ...]) -> Expr:
    """Choose among SymPy's roots at one design that reaches its target. The proof confirms it."""
    point = {P: 1, w: Rational(1, 4), outcome_left: 1}
    positive = [solution for solution in roots if solution.subs(point) > 0]
    return min(positive, key=lambda solution: solution.subs(point))
