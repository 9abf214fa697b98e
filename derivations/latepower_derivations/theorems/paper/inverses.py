"""Solves the paper's bounds for the smallest effect size and the smallest compliance.

The target power is reached when kappa² P² >= f², where f is the bound's standard-error factor and P
is the largest f / kappa that the design allows (see `targets`).
"""

from collections.abc import Iterable

from sympy import Expr, Poly, Rational, cancel, fraction

from latepower_derivations.checker.definitions import define, root
from latepower_derivations.theorems.paper.bounds import Kind
from latepower_derivations.theorems.targets import plan, threshold
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.names import outcome_left, uptake_left
from latepower_derivations.toolkit.tactics import (
    compare_roots,
    factored,
    monomial_root,
    solutions,
    suppose,
)
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import unexplained_shares
from latepower_spec.model import quantities
from latepower_spec.model.language import Relation, Scalar
from latepower_spec.model.quantities import discriminant, f, full_limit, mdes, s
from latepower_spec.model.quantities import floor as w
from latepower_spec.model.quantities import largest_ceiling as largest
from latepower_spec.model.quantities import relative_limit as P
from latepower_spec.model.symbols import kappa, pi

_answer = quantities.least_compliance
_relative = Scalar("relative_factor", "f_κ", r"f_{\kappa}")
# The conditions under which the answers are finite
PAST_THE_POLE = Relation(P, ">", w)
HAS_ROOT = (Relation(discriminant, ">=", 0), Relation(largest, ">=", 0))
WITHIN_REACH = Relation(_relative, "<=", full_limit)


def least_effect(withheld: Iterable[str], kind: Kind, factor: Expr) -> Theorem:
    proof = _plan(withheld)
    suppose(proof, "positive-allowance", P, ">", 0)
    define(proof, w, monomial_root(Poly(factor, kappa).LC()))
    stated, factor = kappa**2 * P**2 - factor, factor.expand().subs(s, w / uptake_left)
    if kind != "optimistic":
        suppose(proof, "past-the-pole", P, ">", w)
    if kind == "ordered":
        (square,) = solutions(kappa**2 * P**2 - factor, kappa**2)
        margin = Scalar("root_margin", "d_P", "d_{P}")
        root(proof, margin, (P - w) * (P + w))
        define(proof, mdes, monomial_root(cancel(square * (P - w) * (P + w))) / margin)
        weight, using = margin**2 * (kappa + mdes), [mdes, margin]
    else:
        define(proof, mdes, _least_positive(solutions(kappa**2 * P**2 - factor, kappa)))
        # kappa² P² - f² = (kappa P - f)(kappa P + f), and the first factor is linear in kappa.
        se_factor = outcome_left + kappa * w
        if kind == "optimistic":
            assumed_small = suppose(
                proof, "small-effect-adjusted", kappa * s * uptake_left, "<", outcome_left
            )
            small = proof.show(
                "The effect is small", kappa * w, "<", outcome_left, assumed_small, [w]
            )
            se_factor = small.relation.slack
            proof.show("Sign of κ P + f", kappa * P + se_factor, ">", 0, by=kappa * P + small)
        weight, using = fraction(proof.definitions[mdes])[1] * (kappa * P + se_factor), [mdes]
    conclusions = list(threshold(proof, stated, kappa, mdes, weight, [*using, w]))
    if kind != "optimistic":
        short = suppose(proof, "before-the-pole", P, "<=", w)
        missed = kappa**2 * short * (P + w) + (factor - kappa**2 * w**2).expand()
        conclusions.append(
            proof.show("No effect size reaches the target", stated, "<", 0, missed, [w])
        )
    return Theorem(proof, tuple(conclusions))


def least_compliance(withheld: Iterable[str], kind: Kind, factor: Expr, ceiling: Expr) -> Theorem:
    """Solve for the smallest compliance with equal arms, where s² = ceiling(pi).

    The condition for reaching the target is a quadratic in s.
    """
    proof = _plan(withheld)
    suppose(proof, "positive-reach", full_limit, ">", 0)
    on_curve = suppose(proof, "equal-ceiling", s**2, "=", ceiling)
    # Work in units of kappa, so that very large or very small effects do not overflow.
    unit = Scalar("outcome_noise", "u")
    define(proof, unit, outcome_left / kappa)
    needed = factored(factor.subs(outcome_left, unit * kappa) / kappa**2)
    (pi_squared,) = solutions(s**2 - ceiling.expand(), pi**2)
    lead, linear, constant = Poly(needed - full_limit**2 * pi_squared, s).all_coeffs()
    centre, spread = Scalar("centre", "s_0", "s_{0}"), Scalar("half_width", "d")
    define(proof, centre, -linear / 2 / lead)
    define(proof, discriminant, centre**2 - constant / lead)
    met = suppose(proof, f"{kind}-target-met", needed, "<=", full_limit**2 * pi**2)

    suppose(proof, "real-root", discriminant, ">=", 0)
    root(proof, spread, discriminant)
    define(proof, largest, centre + spread)
    root(proof, _relative, needed.subs(s, largest))
    define(proof, _answer, _relative / full_limit)
    chain = [_answer, _relative, largest, spread, discriminant, centre]
    exact = proof.show(
        "At π*, the ceiling is s*", _answer**2, "=", pi_squared.subs(s, largest), using=chain
    )
    meets = (
        proof.show("Sign of π*", _answer, ">=", 0, by=_answer),
        proof.show(
            "π* solves the squared equation",
            (full_limit * _answer) ** 2,
            "=",
            needed.subs(s, largest),
            0,
            chain,
        ),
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
        proof, "No lower π meets the target", _answer, pi, squares, [exact, largest, on_curve]
    )
    proof.key("Solve a quadratic in s", below)
    return Theorem(proof, (exact, *meets, real, signed, least))


def least_compliance_at_fixed_factor(withheld: Iterable[str]) -> Theorem:
    """Solve for the smallest compliance when f does not depend on pi, as with s = 1/2."""
    proof = plan(withheld)
    suppose(proof, "positive-reach", full_limit, ">", 0)
    excess = kappa * full_limit * pi - f
    (solution,) = solutions(excess, pi)
    define(proof, _relative, f / kappa)
    define(proof, _answer, solution.subs(f, _relative * kappa))
    sides = threshold(proof, excess, pi, _answer, kappa * full_limit, [_answer, _relative])
    enough = suppose(proof, "within-reach", _relative, "<=", full_limit)
    share = proof.show(
        "The least compliance is at most 1",
        _answer,
        "<=",
        1,
        by=enough / full_limit,
        using=[_answer],
    )
    return Theorem(proof, (*sides, share))


def moderate_effects(withheld: Iterable[str]) -> Theorem:
    """Prove that the optimistic bound's special cases arise only for large effects.

    The bound is finite for every kappa < 2. Where the conservative bound has no MDES, the
    optimistic bound misses the target for every kappa < 1.
    """
    proof, label = plan(withheld), "The effect is small"
    half = suppose(proof, "either-ceiling", 2 * s, "<=", 1)
    two, one = (suppose(proof, f"effect-under-{x}", kappa, "<", x) for x in (2, 1))
    no_mdes = suppose(proof, "no-mdes", P, "<=", s)
    missed = one + kappa * (half + no_mdes)
    return Theorem(
        proof,
        (
            proof.show(label, kappa * s, "<", 1, by=(two + kappa * half) / 2),
            proof.show(label, kappa * s, "<", 1, by=(1 + one + kappa * half) / 2),
            proof.show("The target is missed", kappa * P, "<", 1 - kappa * s, by=missed),
        ),
    )


def _plan(withheld: Iterable[str]) -> Argument:
    proof = plan(withheld)
    unexplained_shares(proof)
    suppose(proof, "ceiling", s, ">=", 0)
    return proof


def _least_positive(roots: tuple[Expr, ...]) -> Expr:
    """Return the smallest positive root, judged at one design. The proof checks the choice."""
    point = {P: 1, w: Rational(1, 4), outcome_left: 1}
    positive = [solution for solution in roots if solution.subs(point) > 0]
    return min(positive, key=lambda solution: solution.subs(point))
