"""Writes one claim as text: its verdict, its result and its proofs."""

from collections.abc import Iterable, Iterator, Sequence

from latepower._audit.finding import Finding
from latepower._audit.report import overview, steps
from latepower._audit.report.outline import (
    AFTER_THE_RESULT,
    HOW_TO_READ,
    Exhibit,
    Notation,
    Part,
    opening_displays,
    outline,
    symbol_meanings,
)
from latepower._audit.summary import Summary
from latepower._audit.verify.displays import Display
from latepower._text import paragraph, table, width
from latepower_derivations.typesetting.printing import Printer, StepPrinter
from latepower_spec.model.language import Relation

_text = Printer()


def detail(finding: Finding, every_step: bool = False) -> str:
    """Return the report on one claim, with its proofs in outline or with `every_step`."""
    claim = finding.claim
    head = [
        f"{claim.id} ({claim.place}): {Summary.of(finding).full_verdict}",
        paragraph(claim.statement, "Claim:   "),
        paragraph(finding.evidence, "Finding: "),
    ]
    if finding.practice:
        head.append(paragraph(finding.practice, "In practice: "))
    blocks = ["\n".join(head)]
    if finding.table:
        blocks.append(table(*finding.table, left=[0]))
    if stored := finding.counterexample:
        units = table(*overview.units_table(stored), left=[1])
        blocks.append(f"The population, with p_z = {stored['p_z']}:\n{units}")
    parts = outline(finding)
    if displays := opening_displays(finding, parts):
        blocks.append("\n".join(_result(displays, with_meanings=bool(parts))))
    if finding.cites:
        blocks.append(paragraph(overview.cited_theorems(finding)))
    if parts and finding.verdict != "proved":
        blocks.append(overview.SUPPORTING)
    elif parts and displays:
        blocks.append(AFTER_THE_RESULT)
    if every_step and finding.steps:
        blocks += ["\n".join(_statement(part)) for part in parts]
        return "\n\n".join([*blocks, _derivation(finding)])
    if parts:
        blocks.append(paragraph(HOW_TO_READ))
    for part in parts:
        blocks += ["\n".join(_statement(part)), "\n".join(_proof(part))]
    return "\n\n".join(blocks)


def _result(displays: Sequence[Display], with_meanings: bool) -> Iterator[str]:
    yield "The result:"
    for display in displays:
        relation, *definitions = map(_text.relation, display.lines)
        yield paragraph(relation, "    ")
        yield from _packed(definitions, "  where ")
    if with_meanings:
        yield from _notation(Notation([], symbol_meanings(displays)), "  Here ")


def _packed(items: Iterable[str], lead: str) -> list[str]:
    """Return lines with as many items on each as fit. Only an overlong item is broken."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) + 4 <= width():
            lines[-1] += f";  {item}"
        else:
            lines[-1:] = [f"{line};" for line in lines[-1:]]
            lines += paragraph(item, " " * len(lead) if lines else lead).splitlines()
    return lines


def _listed(relations: Iterable[Relation]) -> str:
    return ", ".join(map(_text.relation, relations))


def _notation(notation: Notation, lead: str) -> list[str]:
    meanings = (f"{_text(x)} is {meaning}" for x, meaning in notation.meanings.items())
    return _packed([*map(_text.relation, notation.definitions), *meanings], lead)


def _statement(part: Part) -> Iterator[str]:
    yield paragraph(f"{part.heading}. {part.opening}, suppose:")
    if part.recalled:
        yield paragraph(", ".join(part.recalled), "  as before: ")
    for hypothesis in part.hypotheses:
        content = _listed(hypothesis.relations) or hypothesis.meaning
        yield paragraph(content, f"  {hypothesis.numbered_name}: ")
    yield from _notation(part.notation, "  where ")
    yield from _packed(map(_text.relation, part.conclusions), f"{part.then}  ")


def _proof(part: Part) -> Iterator[str]:
    cases = "; ".join(f"({_listed(case)})" for case in part.cases)
    yield (
        paragraph(f"Proof. Each of these cases is checked, and the first is shown: {cases}.")
        if cases
        else "Proof."
    )
    if part.exhibit:
        yield from _exhibit(part.exhibit)
    heading = ""
    for step in part.steps:
        if step.heading != heading:
            yield f" {(heading := step.heading)}"
        yield paragraph(f"{step.grounds}:", f"{step.number:>4}. ")
        yield from _notation(step.notation, "        with ")
        yield paragraph(_text.relation(step.relation), " " * 8)


def _exhibit(exhibit: Exhibit) -> Iterator[str]:
    yield " Take this population"
    for name, row in exhibit.strata.items():
        cells = (f"{column} {_text(x)}" for column, x in zip(exhibit.columns, row, strict=True))
        yield from _packed(cells, f"   {name + ':':<15}")
    errors = ", ".join(f"{_text(x)} of variance {_text(y)}" for x, y in exhibit.variances.items())
    yield paragraph(f"with independent, centred errors {errors}", "   ")
    yield from _notation(exhibit.notation, "   and ")


def _derivation(finding: Finding) -> str:
    facts, numbers = steps.numbered_steps(finding)
    text = StepPrinter(numbers)
    lines = [paragraph(steps.HOW_TO_READ, "Derivation. "), ""]
    lines += [*_notation(Notation(*steps.notation(facts)), "Notation: "), ""]
    for number, fact in enumerate(facts, start=1):
        lines.append(paragraph(text.relation(fact.relation), f"{number:>4}. "))
        lines.append(paragraph(steps.reason(fact, numbers), " " * 10))
        if steps.has_certificate(fact):
            lines.append(paragraph(text(fact.reason.certificate), " " * 10 + "certificate: "))
    lines.append("")
    for conclusion in finding.conclusions:
        needed = ", ".join(sorted(hypothesis.id for hypothesis in conclusion.hypotheses))
        under = f"step {numbers[conclusion]}, under {needed or 'no hypothesis'}"
        lines.append(paragraph(under, "Conclusion: "))
    return "\n".join(lines)
