"""The audit's findings, with or without their derivations."""

from collections.abc import Sequence

from latepower._audit import report
from latepower._audit.finding import Finding, Table
from latepower._latex.formulas import table_1
from latepower._latex.markup import Latex
from latepower._latex.mathematics import StepPrinter, aligned
from latepower_spec.model.definitions import TAKEN_AS_GIVEN


def fragment(markup: Latex, finding: Finding) -> str:
    """A claim's proved formulas; or its finding, if the verdict is the point."""
    if finding.verdict == "proved" and finding.displays:
        return markup.joined(_formulas(markup, finding))
    return in_full(markup, finding, steps=False)


def in_full(markup: Latex, finding: Finding, steps: bool) -> str:
    claim = finding.claim
    parts = [
        markup.heading(markup.text(f"`{claim.id}`: {finding.verdict}"), 2),
        f"{markup.strong(markup.text(f'Claim ({claim.place}).'))} {markup.text(claim.statement)}",
        *_formulas(markup, finding),
        f"{markup.strong('Finding.')} {markup.text(finding.evidence)}",
    ]
    if finding.table:
        parts.append(_table(markup, finding.table))
    if stored := finding.counterexample:
        parts.append(markup.text(f"The population, with p_z = {stored['p_z']}:"))
        parts.append(_table(markup, report.units_table(stored)))
    if finding.practice:
        parts.append(f"{markup.strong('In practice.')} {markup.text(finding.practice)}")
    if steps and finding.theorems:
        parts += [markup.text(report.SUPPORTING)] * (finding.verdict != "proved")
        assumed = [markup.text(f"`{x.id}`: {x.meaning}") for x in finding.hypotheses]
        parts += [markup.strong("Hypotheses, of all cases together"), markup.items(assumed)]
        parts += [
            f"{markup.strong('Derivation.')} {markup.text(report.HOW_TO_READ)}",
            _steps(markup, finding),
        ]
    return markup.joined(parts)


def whole_audit(markup: Latex, findings: Sequence[Finding], steps: bool) -> str:
    parts = [markup.text(report.headline(findings)), markup.text(report.SUBJECT)]
    parts += [
        markup.heading("Taken as given", 1),
        markup.items(list(map(markup.text, TAKEN_AS_GIVEN))),
    ]
    for name, group in report.sections(findings):
        parts += [markup.heading(name, 1), *(in_full(markup, finding, steps) for finding in group)]
    parts += [
        markup.heading("Not checkable", 1),
        markup.items(list(map(markup.text, report.unchecked()))),
    ]
    return markup.joined(parts)


def _formulas(markup: Latex, finding: Finding) -> list[str]:
    if finding.claim.id == "table-1" and finding.displays:
        return [table_1(markup)]
    return [markup.display(aligned(display)) for display in finding.displays]


def _table(markup: Latex, table: Table) -> str:
    rows = [list(map(markup.text, row)) for row in table.rows]
    return markup.table(
        list(map(markup.text, table.header)), rows, "l" + "r" * (len(table.header) - 1)
    )


def _steps(markup: Latex, finding: Finding) -> str:
    steps, numbers = report.numbered_steps(finding)
    tex, items = StepPrinter(numbers), []
    for fact in steps:
        lines = [
            markup.inline(tex.relation(fact.relation)),
            markup.text(report.reason(fact, numbers)),
        ]
        if report.has_certificate(fact):
            lines[1] += f", with the certificate {markup.inline(tex(fact.certificate))}"
        items.append(markup.lines([lines[0], f"{lines[1]}."]))
    definitions, meanings = report.notation(steps)
    named = [markup.inline(tex.relation(relation)) for relation in definitions]
    named += [f"{markup.inline(tex(x))} is {markup.text(text)}" for x, text in meanings.items()]
    listed = markup.items(items, numbered=True)
    return f"Here {'; '.join(named)}.\n\n{listed}" if named else listed
