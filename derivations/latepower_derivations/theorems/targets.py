"""Derives power from a noncentrality, and N from a target power, for any of the bounds."""

from collections.abc import Iterable
from functools import cache

from sympy import Add, Expr, Symbol, exp, expand

from latepower_derivations.checker.definitions import define
from latepower_derivations.checker.facts import Fact, ProofError
from latepower_derivations.checker.proof import Using
from latepower_derivations.theorems.noncentrality import noncentrality, signal
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.names import information
from latepower_derivations.toolkit.tactics import factored, solutions, suppose
from latepower_derivations.toolkit.theorem import Formula, Theorem
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.definitions import FAR_TAIL, NEAR_TAIL
from latepower_spec.model.language import Phi, PhiInverse, Scalar
from latepower_spec.model.quantities import f, relative_limit, sample_size
from latepower_spec.model.symbols import M, N, alpha, critical, kappa, p, power, z

POWER = {"two_sided": NEAR_TAIL + FAR_TAIL, "one_sided": NEAR_TAIL}


def plan(withheld: Iterable[str]) -> Argument:
    """Start a proof about the planning formulas alone, which involves no population."""
    proof = Argument(withheld)
    proof.assume(assumed.DESIGN)
    proof.assume(assumed.PLAN)
    return proof


def normal_test(withheld: Iterable[str]) -> Theorem:
    """Prove that power rises with z, so that a bound on z gives a bound on power."""
    proof = Argument(withheld)
    suppose(proof, "positive-z", z, ">=", 0)
    suppose(proof, "positive-critical-value", critical, ">=", 0)
    # The derivative is a difference of two normal densities, so it suffices to compare exponents.
    (gain, near), (loss, far) = (tail.diff(z).as_independent(z) for tail in (NEAR_TAIL, FAR_TAIL))
    if not (gain.is_positive and gain + loss == 0 and near.func == far.func == exp):
        raise ProofError("the slope of power is not a difference of two densities")
    rising = proof.show(
        "The near tail gains more than the far tail loses",
        far.exp,
        "<=",
        near.exp,
        by=factored(near.exp - far.exp),
    )
    return Theorem(proof, (rising,))


def critical_value(sides: str) -> Formula:
    return _solved_in_phi(POWER[sides].subs(z, 0) - alpha, critical)


def multiplier() -> Formula:
    """Return the noncentrality at which the tail on the effect's side gives the target power.

    Ignoring the other tail is conservative, because it only adds power.
    """
    return _solved_in_phi(NEAR_TAIL - power, z)


def required_n(withheld: Iterable[str]) -> Theorem:
    """Prove that z >= M exactly when N >= N*, and exactly when kappa P >= f.

    M is the multiplier, N* is the required sample size, and P is the largest f / kappa that reaches
    the target.
    """
    proof = plan(withheld)
    proof.assume(assumed.TARGET)
    suppose(proof, "positive-noise", f, ">", 0)
    defined = noncentrality(proof)
    square = (defined.right**2).subs(information**2, p * (1 - p) * N)
    (needed,) = solutions(square - M**2, N)
    define(proof, sample_size, factored(needed))
    using = [sample_size, z, information]
    in_n = threshold(proof, z**2 - M**2, N, sample_size, factored(square / N), using)
    (allowed,) = solutions(defined.right.subs(signal, kappa / f) - M, f)
    define(proof, relative_limit, allowed / kappa)
    in_f = threshold(proof, z - M, kappa * relative_limit, f, M / f, [z, signal, relative_limit])
    return Theorem(proof, (*in_n, *in_f))


def either_side(proof: Argument, variable: Expr, answer: Scalar) -> tuple[Fact, Fact]:
    name = answer.name.replace("_", "-")
    return (
        suppose(proof, f"at-least-{name}", variable, ">=", answer),
        suppose(proof, f"under-{name}", variable, "<", answer),
    )


def threshold(
    proof: Argument, excess: Expr, variable: Expr, answer: Scalar, weight: Expr, using: Using
) -> tuple[Fact, Fact]:
    """Prove that `excess` is non-negative exactly when variable >= answer.

    The proof shows that it equals the positive `weight` times variable - answer.
    """
    multiple = proof.show(
        "A positive multiple of the distance from the threshold",
        excess,
        "=",
        weight * Add(variable, -answer),
        using=using,
    )
    proof.key("Factor the margin by which the condition holds", multiple)
    enough, short = either_side(proof, variable, answer)
    return (
        proof.show("At or above the threshold", excess, ">=", 0, by=weight * enough + multiple),
        proof.show("Below the threshold", excess, "<", 0, by=weight * short - multiple),
    )


@cache
def _solved_in_phi(equation: Expr, unknown: Symbol) -> Formula:
    """Solve an equation in Phi, and check the solution by substituting it back.

    The checker cannot do this, because it has no rules for Phi.
    """
    (solution,) = solutions(equation, unknown)
    inverted = equation.xreplace({unknown: solution}).replace(
        lambda x: isinstance(x, Phi) and isinstance(x.args[0], PhiInverse),
        lambda x: x.args[0].args[0],
    )
    if expand(inverted) != 0:
        raise ProofError(f"{solution} does not solve {equation} = 0")
    return Formula(solution)
