"""The audit as text and as JSON."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, get_args

from sympy import Symbol

from latepower._audit.finding import Display, Finding, Table, Verdict
from latepower._audit.registry import ENTRIES, OURS
from latepower._text import counted, paragraph, table
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.catalogue import theorem
from latepower_derivations.typesetting.printing import Printer
from latepower_spec.model.definitions import TAKEN_AS_GIVEN
from latepower_spec.model.language import Relation
from latepower_spec.model.symbols import MEANINGS
from latepower_spec.paper import CITATION
from latepower_spec.paper.inventory import INVENTORY

SUBJECT = f"{CITATION} The audit covers the accepted manuscript."
HOW_TO_READ = (
    "A step's slack is its larger side less its smaller. A certificate writes the slack as terms "
    "whose sign is evident, and cites the slack of step 3 as [3]. In a contradiction, [¬] is the "
    "slack of the denial, and the certificate is both positive and zero."
)
SUPPORTING = "What follows proves the facts that the finding rests on, not the claim."
_RULES = {
    "hypothesis": "assumed",
    "expectation": "by taking expectations",
    "certificate": "by algebra",
    "contradiction": "by contradiction",
}


class StepPrinter(Printer):
    """In a certificate, [3] is the slack of step 3, and [¬] that of the step's denial."""

    def __init__(self, numbers: Mapping[Fact, int]) -> None:
        self.numbers = numbers

    def symbol(self, symbol: Symbol) -> str:
        if isinstance(symbol, Fact):
            return f"[{self.numbers.get(symbol, '¬')}]"
        return super().symbol(symbol)


def numbered_steps(finding: Finding) -> tuple[list[Fact], dict[Fact, int]]:
    """The steps to show, and each fact's number. A step that two theorems share is shown once."""
    shown: list[Fact] = []
    numbers: dict[Fact, int] = {}
    seen: dict[object, int] = {}
    for fact in (each for each in finding.steps if each.rule != "square"):
        identity = (fact.relation, fact.rule, tuple(cited(fact, numbers)), fact.hypotheses)
        if identity not in seen:
            shown.append(fact)
            seen[identity] = len(shown)
        numbers[fact] = seen[identity]
    return shown, numbers


def notation(steps: Sequence[Fact]) -> tuple[list[Relation], dict[Symbol, str]]:
    """The definitions of the random variables in these steps, and the meanings of other symbols."""
    symbols = set().union(*(fact.relation.slack.free_symbols for fact in steps))
    pending, defined = list(symbols), {}
    while pending:
        if (definition := getattr(symbol := pending.pop(), "definition", None)) is not None:
            defined[symbol] = Relation(symbol, "=", definition)
            symbols |= definition.free_symbols
            pending += definition.free_symbols
    meanings = {symbol: text for symbol, text in MEANINGS.items() if symbol in symbols}
    return [defined[symbol] for symbol in sorted(defined, key=str)], meanings


def cited(fact: Fact, numbers: Mapping[Fact, int]) -> list[int]:
    return sorted({numbers[each] for each in fact.premises if each in numbers})


def reason(fact: Fact, numbers: Mapping[Fact, int]) -> str:
    sources = ", ".join(map(str, cited(fact, numbers)))
    text = "Definition" if fact.rule == "definition" else f"{fact.label}, {_RULES[fact.rule]}"
    return f"{text}, from {sources}" if sources else text


def has_certificate(fact: Fact) -> bool:
    return fact.certificate is not None and fact.certificate != 0


def headline(findings: Sequence[Finding]) -> str:
    ours = [x for x in findings if ENTRIES[x.claim.id].section.endswith(OURS)]
    papers = [x for x in findings if not ENTRIES[x.claim.id].section.endswith(OURS)]
    tally = f"Of its {counted(len(papers), 'claim')}: {_tally(papers)}."
    tally += f" Of our own {len(ours)}: {_tally(ours)}." * bool(ours)
    core = [x for x in papers if re.fullmatch(r"(lemma|proposition)-\d", x.claim.id)]
    if unproved := [x.claim.id for x in core if x.verdict != "proved"]:
        return f"Not established: {', '.join(unproved)} of the paper. {tally}"
    kinds = Counter(x.claim.id.partition("-")[0] for x in core)
    return (
        f"The paper's {counted(kinds['lemma'], 'lemma')} and "
        f"{counted(kinds['proposition'], 'proposition')} hold. {tally}"
    )


def _tally(findings: Sequence[Finding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    words = {"discrepancy": "with a small discrepancy"}
    order = (verdict for verdict in get_args(Verdict) if counts[verdict])
    return ", ".join(f"{counts[verdict]} {words.get(verdict, verdict)}" for verdict in order)


def sections(findings: Sequence[Finding]) -> Iterator[tuple[str, list[Finding]]]:
    for name, group in groupby(findings, key=lambda finding: ENTRIES[finding.claim.id].section):
        yield name, list(group)


def unchecked() -> list[str]:
    return [f"{item.place}: {item.what}. {item.reason}" for item in INVENTORY if item.reason]


def units_table(counterexample: Mapping[str, Any]) -> Table:
    units = counterexample["units"]
    return Table(list(units[0]), [list(unit.values()) for unit in units])


def display_lines(display: Display) -> list[str]:
    text = Printer()
    where = [f"{text(name)} = {text(value)}" for name, value in reversed(display.where)]
    return [text.relation(display.relation), *where]


def detail(finding: Finding) -> str:
    """One claim in full, with its derivation step by step."""
    claim = finding.claim
    parts = [
        f"{claim.id} ({claim.place}): {finding.verdict}\n{paragraph(claim.statement, 'Claim: ')}"
    ]
    parts += ["\n".join(f"    {line}" for line in display_lines(x)) for x in finding.displays]
    parts.append(paragraph(finding.evidence, "Finding: "))
    if finding.practice:
        parts.append(paragraph(finding.practice, "In practice: "))
    if finding.table:
        parts.append(table(*finding.table, left=[0]))
    if stored := finding.counterexample:
        parts.append(
            f"The population, with p_z = {stored['p_z']}:\n{table(*units_table(stored), left=[1])}"
        )
    if finding.theorems:
        parts += [SUPPORTING] * (finding.verdict != "proved")
        parts.append(
            "Hypotheses (each conclusion below names those that it needs):\n"
            + "\n".join(f"  {x.id}: {x.meaning}" for x in finding.hypotheses)
        )
        if finding.lemmas:
            parts.append(paragraph("; ".join(finding.lemmas), "Through: "))
        parts.append(_derivation(finding))
    return "\n\n".join(parts)


def _derivation(finding: Finding) -> str:
    steps, numbers = numbered_steps(finding)
    text = StepPrinter(numbers)
    lines = [paragraph(HOW_TO_READ, "Derivation. "), ""]
    definitions, meanings = notation(steps)
    named = [*map(text.relation, definitions), *(f"{text(x)} is {meanings[x]}" for x in meanings)]
    lines += [paragraph("; ".join(named), "Notation:   "), ""] * bool(named)
    for number, fact in enumerate(steps, start=1):
        lines.append(paragraph(text.relation(fact.relation), f"{number:>4}. "))
        lines.append(paragraph(reason(fact, numbers), " " * 10))
        if has_certificate(fact):
            lines.append(paragraph(text(fact.certificate), " " * 10 + "certificate: "))
    for conclusion in (x for name in finding.theorems for x in theorem(name).conclusions):
        needed = ", ".join(sorted(hypothesis.id for hypothesis in conclusion.hypotheses))
        lines += [
            "",
            paragraph(
                f"step {numbers[conclusion]}, under {needed or 'no hypothesis'}", "Conclusion: "
            ),
        ]
    return "\n".join(lines)


def as_json(findings: Sequence[Finding], with_steps: bool) -> dict[str, Any]:
    return {
        "subject": SUBJECT,
        "taken_as_given": TAKEN_AS_GIVEN,
        "claims": [_claim_json(finding, with_steps) for finding in findings],
        "not_checkable": unchecked(),
    }


def _claim_json(finding: Finding, with_steps: bool) -> dict[str, Any]:
    claim = finding.claim
    found: dict[str, Any] = {
        "id": claim.id,
        "place": claim.place,
        "statement": claim.statement,
        "verdict": finding.verdict,
        "evidence": finding.evidence,
        "practice": finding.practice,
        "formulas": [display_lines(display) for display in finding.displays],
        "hypotheses": [hypothesis.id for hypothesis in finding.hypotheses],
        "lemmas": finding.lemmas,
    }
    optional = {name: getattr(finding, name) for name in ("counterexample", "figures", "table")}
    found |= {name: value for name, value in optional.items() if value is not None}
    if with_steps:
        steps, numbers = numbered_steps(finding)
        text = StepPrinter(numbers)
        found["steps"] = [
            {
                "label": fact.label,
                "statement": text.relation(fact.relation),
                "rule": fact.rule,
                "from": cited(fact, numbers),
                "certificate": text(fact.certificate) if has_certificate(fact) else None,
            }
            for fact in steps
        ]
    return found
