"""Judges our own theorems, as the paper's are judged: by their statements."""

from latepower._audit.displays import planning_display
from latepower._audit.finding import Finding, unless_open
from latepower._audit.matching import established
from latepower._audit.stated import bound_statement
from latepower._text import counted
from latepower_derivations.typesetting.presentation import VARIANTS
from latepower_spec.claim import Claim


def judge_statements(claim: Claim) -> Finding:
    cases = {case.name for statement in claim.statements for case in established(statement)}
    evidence = (
        f"{counted(len(claim.statements), 'statement')}, from {counted(len(cases), 'theorem')}: "
        "each has the stated conclusions, under the stated hypotheses and no others."
    )
    return Finding(claim, unless_open(bool(cases), "proved"), evidence, statements=claim.statements)


def judge_sharp(claim: Claim) -> Finding:
    """Shows the most general variant that the claim's first statement gives."""
    served = [x for x in VARIANTS if bound_statement(x) is claim.statements[0]]
    variant = max(served, key=lambda x: (x.noncompliance == "two-sided", x.ratio, not x.equal))
    attained = [x for x in claim.statements if x.subject == "some trial"]
    return Finding(
        claim,
        unless_open(bool(attained), "proved"),
        "No trial breaks it, and at every possible design some trial attains it.",
        'Ask for it with `bound="sharp"`.',
        claim.statements,
        [planning_display(variant, "noncentrality")],
    )
