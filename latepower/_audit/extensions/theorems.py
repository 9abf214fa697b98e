"""Judges our own claims as the paper's are judged: each statement must match a checked theorem."""

from latepower._audit.finding import Finding, unless_open
from latepower._audit.verify.displays import planning_display
from latepower._audit.verify.matching import established
from latepower._text import counted
from latepower_spec.claim import Claim
from latepower_spec.extensions.sharp import POSITIVE_FACTOR
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.anderson_rubin import V_null, null_size
from latepower_spec.model.statement import Statement
from latepower_spec.specification import bound_for_independent_subjects
from latepower_spec.variant import VARIANTS


def judge_statements(claim: Claim) -> Finding:
    cases = {case.name for statement in claim.statements for case in established(statement)}
    evidence = (
        f"The claim consists of {counted(len(claim.statements), 'statement')}, proved by "
        f"{counted(len(cases), 'checked theorem')}. Each theorem has the stated conclusions, "
        "under the stated hypotheses and no others."
    )
    return Finding(claim, unless_open(bool(cases), "proved"), evidence, statements=claim.statements)


def judge_sharp(claim: Claim) -> Finding:
    """Judge a sharp bound, and display the most general formula that follows from it."""
    variants = [x for x in VARIANTS if bound_for_independent_subjects(x) is claim.statements[0]]
    variant = max(variants, key=lambda x: (x.noncompliance == "two-sided", x.ratio, not x.equal))
    attained = any(is_attained_by(x, claim.statements[0]) for x in claim.statements)
    return Finding(
        claim,
        unless_open(attained, "proved"),
        "The bound holds in every trial that meets its assumptions, and for every possible design "
        "some trial attains it.",
        'Give `bound="sharp"` to use it.',
        claim.statements,
        [planning_display(variant, "noncentrality")],
    )


def is_attained_by(example: Statement, bound: Statement) -> bool:
    """Return True if the example trial uses this bound's formula and meets all its hypotheses."""
    shared = {*example.hypotheses, *assumed.STANDING, assumed.BASELINE_COVARIATES, POSITIVE_FACTOR}
    required = {x for each in bound.hypotheses if each not in shared for x in each.relations}
    # The example's outcome has variance 1, so it defines these two symbols differently.
    exempt = {V_null, null_size}
    formulas = [
        {x: y for x, y in each.where.items() if x not in exempt} for each in (example, bound)
    ]
    has_same_formula = example.subject == "some trial" and formulas[0] == formulas[1]
    return has_same_formula and required <= set(example.conclusions)
