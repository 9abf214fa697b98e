"""Judges our statements about where the paper's bounds stop applying or are too cautious."""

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
    """Return the square root of Table 1's N for unequal arms over its N for equal arms.

    Both are evaluated at p_z = 1/2.
    """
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
        "These formulas set E[ν²], the variance of uptake within arms, to 1/4, although it is 0 "
        "at full compliance. Section 5.1 makes that choice to be safe. At κ = 0.5 and p_z = 0.6 "
        f"they ask for {paper} subjects, and the ATE formula for {exact}.",
        "The paper's N errs on the safe side. At full compliance, the sharp bound reduces to the "
        "ATE formula for every p_z.",
        cites=RESULT["proposition-4"].statements,
    )


def judge_table_1_jump(claim: Claim) -> Finding:
    design = Design(effect=0.5, compliance=0.8)
    at, near = (math.ceil(evaluate("n", design, p_z=share)) for share in (0.5, 0.501))
    steps = same(_step_between_columns(), (2 + kappa) / (2 + kappa * sqrt(1 - pi**2)))
    return Finding(
        claim,
        unless_open(steps and near > at, "proved"),
        "As soon as the arms are unequal, the upper bound used for E[ν²] jumps from (1 - π²) / 4 "
        f"to 1/4. At κ = 0.5 and π = 0.8, N is {at} at p_z = 0.5 and {near} at p_z = 0.501.",
        "Enter the planned assignment probability, not an observed proportion such as 0.501. The "
        "sharp bound has no such jump.",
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
        "Between the arms, the residual variance E[ε²] differs by π times the difference between "
        "the compliers' two outcome variances. For a binary outcome with a nonzero effect, that "
        "difference is zero only if the compliers' two event rates add up to 1. If the smaller "
        "arm has the larger variance, both bounds can fail, as they do in our example population. "
        f"{trial.described()}",
        "With unequal arms, use the sharp bound and give it a ratio for the compliers' two "
        "variances.",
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
        "A stratum's contribution to the covariance in Lemma 6 grows with its share and with the "
        "distance of its mean from the others', so a rare stratum can still matter. In our "
        "example population, never-takers and compliers are in order, and a few always-takers "
        f"have far lower outcomes. {trial.described()}",
        "Do not rely on the stratum's share alone. Check that the strata's mean uptake and mean "
        "outcome do not covary negatively, as `latepower pilot` does.",
        cites=RESULT["lemma-6"].statements,
        counterexample=trial.stored,
        figures=trial.powers(),
    )


def judge_dose_rescaling(claim: Claim) -> Finding:
    """Check the bound on an example, with the dose as measured and then rescaled to [0, 1].

    Think of years of schooling. Assignment adds one year, and subjects who start with more years
    have lower outcomes.
    """
    half, step = Fraction(1, 2), Fraction(1, 10)
    spans = {"as measured": 1, "rescaled": 9}
    holds = {}
    for name, span in spans.items():
        units = tuple(
            Unit(half, (Fraction(dose, span), Fraction(dose + 1, span)), (level, level + step))
            for dose, level in ((0, Fraction(1)), (8, Fraction(-1)))
        )
        population = FinitePopulation(half, units)
        values = {
            kappa: Rational(population.late) / sqrt(Rational(population.outcome_variance)),
            pi: Rational(population.compliance),
        }
        bound = PROPOSITION_4.xreplace({**values, p: S.Half, N: S.One})
        holds[name] = bool(Rational(population.late**2 / population.wald.variance) >= bound**2)
    return Finding(
        claim,
        unless_open(holds["rescaled"] and not holds["as measured"], "proved"),
        "Rescaling the dose to [0, 1] multiplies κ by the range of doses, and changes neither τ / "
        "√V nor the product κ π. In an example with doses from 0 to 9, the bound fails if κ is "
        "the effect of one unit, and holds if κ is the effect of the whole range.",
        "Divide the first stage by the range of doses, and multiply the effect by that range. "
        "Ordered means and the sharp bounds apply only to a binary treatment.",
        claim.statements,
        cites=RESULT["variable-treatments"].statements,
    )
