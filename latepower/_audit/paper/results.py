"""Judges the lemmas and propositions. Each printed statement must match a checked theorem."""

from collections.abc import Collection

from latepower._audit.finding import Finding
from latepower._audit.verify.displays import Display, as_derived
from latepower._audit.verify.matching import established
from latepower_spec.claim import Claim


def judge_result(claim: Claim) -> Finding:
    facts = [x for each in claim.statements for case in established(each) for x in case.facts]
    if not facts:
        return Finding(claim, "open", "The claim states nothing.")
    printed = dict.fromkeys(map(as_derived, claim.statements))
    used = {hypothesis.id for fact in facts for hypothesis in fact.hypotheses}
    return Finding(
        claim,
        "proved",
        f"{equal_count(len(printed))} {_assumptions(used, {x.id for x in claim.listed})}",
        statements=claim.statements,
        displays=list(map(Display, printed)),
    )


def equal_count(count: int) -> str:
    if count == 1:
        return "The derived formula equals the printed one."
    return f"{'Both' if count == 2 else f'All {count}'} derived formulas equal the printed ones."


def _assumptions(used: set[str], listed: set[str]) -> str:
    def numbers(ids: Collection[str]) -> str:
        digits = sorted(
            id.removeprefix("assumption-") for id in ids if id.startswith("assumption-")
        )
        return ", ".join(digits)

    text = f"The proof uses Assumptions {numbers(used)}"
    if implicit := numbers(used - listed):
        which = "them" if implicit == numbers(used) else implicit
        text += f"; the paper's statement does not list {which}, and relies on its context"
    elif not numbers(listed - used):
        text += ", which are exactly those that the paper lists"
    if unused := numbers(listed - used):
        text += f"; it does not need {unused}"
    return text + "."
