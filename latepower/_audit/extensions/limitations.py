"""Judges our statements on the limits of the bounds, which a planner has to know."""

import math
from fractions import Fraction

from sympy import Expr, Rational, S, sqrt

from latepower._audit import counterexamples
from latepower._audit.finding import Finding, unless_open
from latepower._audit.paper.formulas import CELLS
from latepower._audit.paper.identities import in_model
from latepower._audit.paper.promises import Promise, rising_means
from latepower._audit.verify.displays import as_stated, planning_display
from latepower._audit.verify.equality import same
from latepower._generated.design import Design
from latepower._planning.answer import evaluate
from latepower._populations.finite import FinitePopulation, Unit
from latepower_derivations.checker.algebra import vanishes
from latepower_spec.claim import Claim
from latepower_spec.model import symbols
from latepower_spec.model.symbols import N, kappa, p, pi, tau
from latepower_spec.paper.results import PROPOSITION_4, RESULT
from latepower_spec.variant import Variant


def _step_between_columns() -> Expr:
    """The root of the right column's N over the left's, at p_z = 1/2."""
    left, right = (
        planning_display(CELLS[x], "n").formula.closed({p: S.Half}) for x in ("equal", "unequal")
    )
    return sqrt(right / left)


def judge_nesting(claim: Claim) -> Finding:
    design = Design(effect=0.5, compliance=1, p_z=0.6)
    paper, exact = (math.ceil(evaluate("n", design, bound=x)) for x in ("paper", "sharp"))
    inflated = same(_step_between_columns().subs(pi, 1), 1 + kappa / 2)
    return Finding(
        claim,
        unless_open(inflated and paper > exact, "proved"),
        "It keeps E[ν²] at 1/4 where that is 0, as Section 5.1 chooses to for safety. At "
        f"κ = 0.5 and p_z = 0.6 it asks for {paper} subjects, and the ATE formula for {exact}.",
        "It errs on the safe side. The sharp bound reduces to the ATE formula for every p_z.",
        cites=RESULT["proposition-4"].statements,
    )


def judge_table_1_jump(claim: Claim) -> Finding:
    design = Design(effect=0.5, compliance=0.8)
    at, near = (math.ceil(evaluate("n", design, p_z=share)) for share in (0.5, 0.501))
    steps = same(_step_between_columns(), (2 + kappa) / (2 + kappa * sqrt(1 - pi**2)))
    return Finding(
        claim,
        unless_open(steps and near > at, "proved"),
        "The ceiling on E[ν²] steps from (1 - π²) / 4 to 1/4. At κ = 0.5 and π = 0.8, N is "
        f"{at} at p_z = 0.5 and {near} at p_z = 0.501.",
        "Enter the planned share, not an observed one such as 0.501. The sharp bound has no jump.",
        cites=[*RESULT["proposition-2"].statements, *RESULT["proposition-4"].statements],
    )


def judge_equal_variances(claim: Claim) -> Finding:
    (statement,) = claim.statements
    rate = symbols.complier_control_mean
    rates = {
        "control_variance": rate * (1 - rate),
        "treated_variance": (rate + tau) * (1 - rate - tau),
    }
    gap = in_model(statement.conclusions[0].left, rates)
    binary = vanishes(gap - pi * tau * (1 - 2 * rate - tau), ())
    trial = Promise(counterexamples.NOISY_SMALL_ARM, Variant(equal=False))
    ordered = Promise(trial.stored, Variant(ordered=True, equal=False))
    both = trial.breaks_it and ordered.breaks_it and rising_means(trial.population)
    return Finding(
        claim,
        unless_open(binary and trial.population.late > 0 and both, "proved"),
        "The arms' E[ε²] differ by π times the difference of the compliers' variances. For a "
        "binary outcome with an effect, that vanishes only if their two rates add up to 1. Where "
        f"the smaller arm is the noisier, both bounds can fail. {trial.described()}",
        "With unequal arms, use the sharp bound with a variance ratio.",
        claim.statements,
        [as_stated(statement)],
        counterexample=trial.stored,
        figures=trial.powers(),
    )


def judge_sparse_stratum(claim: Claim) -> Finding:
    trial = Promise(counterexamples.RARE_OUTLIERS, Variant(ordered=True))
    means = trial.population.stratum_means
    assumed = means["never-taker"] <= means["complier"] and trial.population.late > 0
    return Finding(
        claim,
        unless_open(assumed and trial.breaks_it, "proved"),
        "A stratum's weight in Lemma 6 is its share times its distance from the others. "
        f"{trial.described()}",
        "Check the covariance condition, as `latepower pilot` does, and not only the share.",
        cites=RESULT["lemma-6"].statements,
        counterexample=trial.stored,
        figures=trial.powers(),
    )


def judge_dose_rescaling(claim: Claim) -> Finding:
    """Years of schooling, say: assignment adds one, and the outcome falls with the baseline."""
    half, step = Fraction(1, 2), Fraction(1, 10)
    spans = {"as measured": 1, "rescaled": 9}
    holds = {}
    for name, span in spans.items():
        units = tuple(
            Unit(half, (Fraction(dose, span), Fraction(dose + 1, span)), (level, level + step))
            for dose, level in ((0, Fraction(1)), (8, Fraction(-1)))
        )
        x = FinitePopulation(half, units)
        values = {
            kappa: Rational(x.late) / sqrt(Rational(x.outcome_variance)),
            pi: Rational(x.compliance),
        }
        bound = PROPOSITION_4.xreplace({**values, p: S.Half, N: S.One})
        holds[name] = bool(Rational(x.late**2 / x.wald.variance) >= bound**2)
    return Finding(
        claim,
        unless_open(holds["rescaled"] and not holds["as measured"], "proved"),
        "Rescaling leaves τ / √V and κ π as they are, and multiplies κ by the range. For doses "
        "from 0 to 9, the bound fails with κ for one unit and holds with κ for the range.",
        "Divide the first stage by the range, and multiply the effect by it. Ordered means and the "
        "sharp bounds are for a binary treatment only.",
        claim.statements,
        cites=RESULT["variable-treatments"].statements,
    )
