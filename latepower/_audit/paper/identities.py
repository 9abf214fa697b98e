"""Judges printed identities and steps of proofs, by taking their expectations in the model."""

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

# In the paper's order. The never-takers' share and the always-takers' are one degree of freedom.
_NINE = (
    *(symbols.complier_control_mean, symbols.control_variance, symbols.treated_variance),
    *(symbols.never_taker_mean, symbols.never_taker_variance),
    *(symbols.always_taker_mean, symbols.always_taker_variance, symbols.always_takers),
)


def in_model(expression: Expr, values: Mapping[str, object] | None = None) -> Expr:
    """The expression in the general population of Assumptions 1 to 5, at these parameters."""
    terms.number(expression)
    value = in_population(expression, principal_strata(frozenset(assumed.STRATA)))
    given = values or {}
    return value.xreplace({x: S(given[x.name]) for x in value.free_symbols if x.name in given})


def is_zero(expression: Expr, values: Mapping[str, object] | None = None) -> bool:
    return vanishes(in_model(expression, values), ())


def judge_identities(claim: Claim) -> Finding:
    false = [name for name, side in claim.formulas.items() if not is_zero(side, claim.data)]
    if false or not claim.formulas:
        return Finding(claim, "open", f"The two sides differ in the model: {', '.join(false)}.")
    count = len(claim.formulas)
    subject = "The equation holds" if count == 1 else f"All {count} equations hold"
    return Finding(claim, "proved", f"{subject} identically in the model's parameters.")


def judge_scaled_ate_conditions(claim: Claim) -> Finding:
    # Table B4's first row, but for the noncompliers' variances
    row = {"compliance": Rational(1, 5), "always_takers": Rational(2, 5), "late": 5}
    row |= {"complier_mean": 0, "never_taker_mean": 0, "always_taker_mean": 5}
    row |= {"control_variance": 64, "treated_variance": 64}
    row |= {"never_taker_variance": 112, "always_taker_variance": 16}
    evidence = (
        "The conditions are sufficient, not necessary: departures can cancel. In Table B4's first "
        "row the rule stays exact with variances of 112 for never-takers and 16 for always-takers."
    )
    # The rule must be able to fail, or its being exact here would show nothing.
    cancels = is_zero(claim.formulas["V"], row) and not is_zero(claim.formulas["V"])
    verdict = unless_open(cancels, "discrepancy")
    return Finding(
        claim, verdict, evidence, "Nothing: no planner can count on such a cancellation."
    )


def judge_nine_parameters(claim: Claim) -> Finding:
    numerator = in_model(iv_variance(epsilon) * Cov(symbols.D, symbols.Z) ** 2)
    moving = [x for x in _NINE if not vanishes(numerator - numerator.xreplace({x: x + 1}), ())]
    evidence = (
        f"The derived variance changes with {len(moving)} free parameters. The ninth, the "
        "never-takers' share, is fixed by the other two shares, as the paper notes."
    )
    return Finding(claim, unless_open(len(moving) == len(_NINE), "proved"), evidence)


def judge_lemma_1_proof(claim: Claim) -> Finding:
    step = claim.formulas["step"]
    at_half, always = is_zero(step, {"p_z": Rational(1, 2)}), is_zero(step)
    if always:
        return Finding(claim, "proved", "The step holds for every p_z.")
    evidence = (
        "Without the conditioning the step is false in general. At p_z = 1/2, the only case in "
        "which it is used, the two arms have one weight and it is true. Lemma 1 stands."
    )
    verdict = unless_open(at_half, "discrepancy")
    return Finding(claim, verdict, evidence, "Nothing.", cites=RESULT["lemma-1"].statements)


def judge_lemma_3_proof(claim: Claim) -> Finding:
    ratio = claim.formulas["ratio"]
    # The same trial with its outcome in other units
    printed, meant = in_model(ratio), in_model(symbols.tau**2 / iv_variance(epsilon))
    units = {x: 4 * x if "variance" in x.name else 2 * x for x in (*_NINE[:-1], symbols.tau)}
    if vanishes(printed - printed.xreplace(units), ()):
        return Finding(claim, "proved", "The ratio does not depend on the outcome's units.")
    evidence = (
        "τ / V changes with the outcome's units, so power cannot depend on it; τ / √V is meant. "
        "Both fall as V rises, and Lemma 3 stands."
    )
    # It is a slip only if the root alone is missing.
    slip = vanishes(meant - meant.xreplace(units), ()) and vanishes(
        meant - symbols.tau * printed, ()
    )
    verdict = unless_open(slip, "discrepancy")
    return Finding(claim, verdict, evidence, "Nothing.", cites=RESULT["lemma-3"].statements)


def judge_lemma_6_proof(claim: Claim) -> Finding:
    printed = claim.formulas["nu"], claim.formulas["zeta"]
    if all(is_zero(E((x - true) ** 2)) for x, true in zip(printed, (nu, zeta), strict=True)):
        return Finding(claim, "proved", "The residuals are those of Lemma 2.")
    harmless = is_zero(Cov(*printed) - Cov(nu, zeta))
    lemma = RESULT["lemma-6"].statements
    general = all(assumed.EQUAL_ASSIGNMENT not in statement.hypotheses for statement in lemma)
    evidence = (
        "The sign should be a minus. It shifts each residual by a constant, which leaves their "
        "covariance as it is. Proposition 5 needs the lemma for every p_z, and it holds for all."
    )
    verdict = unless_open(harmless and general, "discrepancy")
    shown = [Display(lemma[-1].conclusions[0])]
    return Finding(claim, verdict, evidence, "Nothing.", displays=shown, cites=lemma)
