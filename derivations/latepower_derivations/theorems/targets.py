"""From a noncentrality to power, and from a target power to N, whatever the bound."""

from collections.abc import Iterable, Sequence

from sympy import Add, Expr, Symbol, exp

from latepower_derivations.checker.definitions import define
from latepower_derivations.checker.facts import Fact, ProofError
from latepower_derivations.checker.proof import Proof, Using
from latepower_derivations.theorems.noncentrality import noncentrality, signal
from latepower_derivations.toolkit.names import allowance, f, information
from latepower_derivations.toolkit.tactics import factored, solutions, suppose
from latepower_derivations.toolkit.theorem import Formula, Theorem
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.definitions import FAR_TAIL, NEAR_TAIL
from latepower_spec.model.language import Relation, Scalar
from latepower_spec.model.symbols import M, N, alpha, critical, kappa, p, pi, power, z

PLAN = assumed.Hypothesis(
    "plan",
    "κ and M are positive, and π lies in (0, 1]",
    (Relation(kappa, ">", 0), Relation(M, ">", 0), Relation(pi, ">", 0), Relation(pi, "<=", 1)),
)


def plan(withheld: Iterable[str]) -> Proof:
    """A proof about formulas alone, with no population in it."""
    proof = Proof(withheld)
    proof.assume(assumed.DESIGN)
    proof.assume(PLAN)
    return proof


def normal_test(withheld: Iterable[str]) -> Theorem:
    """Power rises with z, so a bound on z is a bound on power; and the z that a target needs."""
    proof = Proof(withheld)
    suppose(proof, "positive-z", "the effect is measured in its own direction", z, ">=", 0)
    suppose(proof, "positive-critical-value", "α is under 1", critical, ">=", 0)
    two_sided = NEAR_TAIL + FAR_TAIL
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
    formulas = {
        "power_two_sided": Formula(two_sided),
        "power_one_sided": Formula(NEAR_TAIL),
        "critical_two_sided": _solved(two_sided.subs(z, 0) - alpha, critical),
        "critical_one_sided": _solved(NEAR_TAIL.subs(z, 0) - alpha, critical),
        # The far tail is dropped. It only adds power.
        "multiplier": _solved(NEAR_TAIL - power, z),
    }
    return Theorem((rising,), formulas)


def required_n(withheld: Iterable[str]) -> Theorem:
    """z >= M exactly when N >= N*, and exactly when kappa P >= f."""
    proof = plan(withheld)
    suppose(proof, "positive-noise", "the bound on the variance is positive", f, ">", 0)
    defined = noncentrality(proof)
    square = (defined.right**2).subs(information**2, p * (1 - p) * N)
    answer = Scalar("sample_size", "N*", "N^{*}")
    define(proof, answer, factored(_solved(square - M**2, N).value))
    in_n = threshold(proof, z**2 - M**2, N, answer, factored(square / N), [answer, z, information])
    (allowed,) = solutions(defined.right.subs(signal, kappa / f) - M, f)
    define(proof, allowance, allowed / kappa)
    in_f = threshold(proof, z - M, kappa * allowance, f, M / f, [z, signal, allowance])
    formulas = {
        "noncentrality": Formula.of(proof, defined.right),
        "sample_size": Formula.of(proof, proof.definitions[answer]),
        "allowance": Formula.of(proof, proof.definitions[allowance]),
    }
    return Theorem((*in_n, *in_f), formulas)


def threshold(
    proof: Proof, excess: Expr, variable: Expr, answer: Expr, weight: Expr, using: Using
) -> Sequence[Fact]:
    """The excess has the sign of variable - answer, because it is a positive multiple of that."""
    return (
        proof.show("The weight is positive", weight, ">", 0, by=weight),
        proof.show("Threshold", excess, "=", weight * Add(variable, -answer), using=using),
    )


def _solved(equation: Expr, unknown: Symbol) -> Formula:
    (solution,) = solutions(equation, unknown)
    return Formula(solution)
