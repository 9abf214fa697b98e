"""From a noncentrality to power, and from a target power to N, whatever the bound."""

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
    """A proof about formulas alone, with no population in it."""
    proof = Argument(withheld)
    proof.assume(assumed.DESIGN)
    proof.assume(assumed.PLAN)
    return proof


def normal_test(withheld: Iterable[str]) -> Theorem:
    """Power rises with z, so a bound on z is a bound on power."""
    proof = Argument(withheld)
    suppose(proof, "positive-z", z, ">=", 0)
    suppose(proof, "positive-critical-value", critical, ">=", 0)
    # The slope is one density less another, and the first has the larger exponent.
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
    """The far tail is dropped. It only adds power."""
    return _solved_in_phi(NEAR_TAIL - power, z)


def required_n(withheld: Iterable[str]) -> Theorem:
    """z >= M exactly when N >= N*, and exactly when kappa P >= f."""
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
    """The excess has the sign of variable - answer, because it is a positive multiple of that."""
    multiple = proof.show("Threshold", excess, "=", weight * Add(variable, -answer), using=using)
    proof.key("Factor the surplus", multiple)
    enough, short = either_side(proof, variable, answer)
    return (
        proof.show("From there on", excess, ">=", 0, by=weight * enough + multiple),
        proof.show("Before that", excess, "<", 0, by=weight * short - multiple),
    )


@cache
def _solved_in_phi(equation: Expr, unknown: Symbol) -> Formula:
    """The checker knows nothing of Phi, so SymPy's solution is checked by putting it back."""
    (solution,) = solutions(equation, unknown)
    inverted = equation.xreplace({unknown: solution}).replace(
        lambda x: isinstance(x, Phi) and isinstance(x.args[0], PhiInverse),
        lambda x: x.args[0].args[0],
    )
    if expand(inverted) != 0:
        raise ProofError(f"{solution} does not solve {equation} = 0")
    return Formula(solution)
