"""Judges the printed identities and steps of proofs, by evaluating both sides in the model."""

from collections.abc import Mapping

from sympy import Expr, Rational, S

from latepower._audit.finding import Finding, unless_open
from latepower._audit.verify.displays import Display
from latepower_derivations.checker import terms
from latepower_derivations.checker.algebra import in_population, vanishes
from latepower_spec.claim import Claim
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols
from latepower_spec.model.definitions import epsilon, iv_variance, nu, zeta
from latepower_spec.model.language import Cov, E
from latepower_spec.model.strata import principal_strata
from latepower_spec.paper.results import RESULT

# Eight of the paper's nine parameters, in its order. The ninth, the never-takers' share, follows
# from the shares of compliers and always-takers.
_NINE = (
    *(symbols.complier_control_mean, symbols.control_variance, symbols.treated_variance),
    *(symbols.never_taker_mean, symbols.never_taker_variance),
    *(symbols.always_taker_mean, symbols.always_taker_variance, symbols.always_takers),
)


def in_model(expression: Expr, values: Mapping[str, object] | None = None) -> Expr:
    """Evaluate the expression in the most general population that meets Assumptions 1 to 5.

    `values` fixes any of the population's parameters, by name.
    """
    terms.number(expression)
    value = in_population(expression, principal_strata(frozenset(assumed.STRATA)))
    fixed = values or {}
    return value.xreplace({x: S(fixed[x.name]) for x in value.free_symbols if x.name in fixed})


def is_zero(expression: Expr, values: Mapping[str, object] | None = None) -> bool:
    return vanishes(in_model(expression, values), ())


def judge_identities(claim: Claim) -> Finding:
    failing = [name for name, side in claim.formulas.items() if not is_zero(side, claim.data)]
    if failing or not claim.formulas:
        return Finding(claim, "open", f"The two sides differ in the model: {', '.join(failing)}.")
    count = len(claim.formulas)
    subject = "The equation holds" if count == 1 else f"All {count} equations hold"
    return Finding(claim, "proved", f"{subject} for all values of the model's free parameters.")


def judge_scaled_ate_conditions(claim: Claim) -> Finding:
    # Table B4's first row, with other variances for the noncompliers
    row = {"compliance": Rational(1, 5), "always_takers": Rational(2, 5), "late": 5}
    row |= {"complier_mean": 0, "never_taker_mean": 0, "always_taker_mean": 5}
    row |= {"control_variance": 64, "treated_variance": 64}
    row |= {"never_taker_variance": 112, "always_taker_variance": 16}
    evidence = (
        "The conditions are sufficient but not necessary, because departures from them can "
        "cancel. In the population of Table B4's first row, where every variance is 64, the rule "
        "stays exact if the variance is changed to 112 for never-takers and 16 for always-takers."
    )
    # The rule must be able to fail, or its being exact here would show nothing.
    cancels = is_zero(claim.formulas["V"], row) and not is_zero(claim.formulas["V"])
    verdict = unless_open(cancels, "discrepancy")
    return Finding(
        claim, verdict, evidence, "Nothing changes: no planner can count on such a cancellation."
    )


def judge_nine_parameters(claim: Claim) -> Finding:
    numerator = in_model(iv_variance(epsilon) * Cov(symbols.D, symbols.Z) ** 2)
    moving = [x for x in _NINE if not vanishes(numerator - numerator.xreplace({x: x + 1}), ())]
    evidence = (
        f"The derived variance depends on {len(moving)} free parameters. The ninth, the share of "
        "never-takers, is fixed by the other two shares, as the paper notes."
    )
    return Finding(claim, unless_open(len(moving) == len(_NINE), "proved"), evidence)


def judge_lemma_1_proof(claim: Claim) -> Finding:
    step = claim.formulas["step"]
    at_half, always = is_zero(step, {"p_z": Rational(1, 2)}), is_zero(step)
    if always:
        return Finding(claim, "proved", "The step holds for every p_z.")
    evidence = (
        "Without the conditioning, the step is false in general. The paper uses it only with "
        "equal arms, where both arms have the same weight and the step is true. Lemma 1 stands."
    )
    verdict = unless_open(at_half, "discrepancy")
    return Finding(claim, verdict, evidence, "Nothing changes.", cites=RESULT["lemma-1"].statements)


def judge_lemma_3_proof(claim: Claim) -> Finding:
    ratio = claim.formulas["ratio"]
    # A change of the outcome's units doubles every mean and quadruples every variance.
    printed, meant = in_model(ratio), in_model(symbols.tau**2 / iv_variance(epsilon))
    units = {x: 4 * x if "variance" in x.name else 2 * x for x in (*_NINE[:-1], symbols.tau)}
    if vanishes(printed - printed.xreplace(units), ()):
        return Finding(claim, "proved", "The ratio does not depend on the outcome's units.")
    evidence = (
        "The ratio τ / V changes with the outcome's units, so power cannot be a function of it; τ "
        "/ √V is meant. Both ratios fall as V rises, so Lemma 3 stands."
    )
    # This is a mere slip only if the square root is all that is missing.
    slip = vanishes(meant - meant.xreplace(units), ()) and vanishes(
        meant - symbols.tau * printed, ()
    )
    verdict = unless_open(slip, "discrepancy")
    return Finding(claim, verdict, evidence, "Nothing changes.", cites=RESULT["lemma-3"].statements)


def judge_lemma_6_proof(claim: Claim) -> Finding:
    printed = claim.formulas["nu"], claim.formulas["zeta"]
    if all(is_zero(E((x - true) ** 2)) for x, true in zip(printed, (nu, zeta), strict=True)):
        return Finding(claim, "proved", "The residuals are those of Lemma 2.")
    harmless = is_zero(Cov(*printed) - Cov(nu, zeta))
    lemma = RESULT["lemma-6"].statements
    general = all(assumed.EQUAL_ASSIGNMENT not in statement.hypotheses for statement in lemma)
    evidence = (
        "The plus sign should be a minus. The misprint shifts each residual by a constant, which "
        "does not change their covariance. Proposition 5 needs the lemma for unequal arms too, "
        "and we prove it for every p_z."
    )
    verdict = unless_open(harmless and general, "discrepancy")
    displays = [Display(lemma[-1].conclusions[0])]
    return Finding(claim, verdict, evidence, "Nothing changes.", displays=displays, cites=lemma)
