"""Judges our own theorems, as the paper's are judged: by their statements."""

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
        f"{counted(len(claim.statements), 'statement')}, from {counted(len(cases), 'theorem')}: "
        "each has the stated conclusions, under the stated hypotheses and no others."
    )
    return Finding(claim, unless_open(bool(cases), "proved"), evidence, statements=claim.statements)


def judge_sharp(claim: Claim) -> Finding:
    """Shows the most general variant that the claim's first statement gives."""
    served = [x for x in VARIANTS if bound_for_independent_subjects(x) is claim.statements[0]]
    variant = max(served, key=lambda x: (x.noncompliance == "two-sided", x.ratio, not x.equal))
    attained = any(is_attained_by(x, claim.statements[0]) for x in claim.statements)
    return Finding(
        claim,
        unless_open(attained, "proved"),
        "No trial breaks it, and at every possible design some trial attains it.",
        'Ask for it with `bound="sharp"`.',
        claim.statements,
        [planning_display(variant, "noncentrality")],
    )


def is_attained_by(example: Statement, bound: Statement) -> bool:
    """Whether the example is of this very bound, and meets all of its hypotheses."""
    shared = {*example.hypotheses, *assumed.STANDING, assumed.BASELINE_COVARIATES, POSITIVE_FACTOR}
    required = {x for each in bound.hypotheses if each not in shared for x in each.relations}
    # The example's outcome has unit variance, so it writes the variance with the null's size.
    own = {V_null, null_size}
    formulas = [{x: y for x, y in each.where.items() if x not in own} for each in (example, bound)]
    alike = example.subject == "some trial" and formulas[0] == formulas[1]
    return alike and required <= set(example.conclusions)
