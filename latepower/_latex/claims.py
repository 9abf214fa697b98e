"""Writes the audit's findings in LaTeX, with or without their proofs."""

from collections.abc import Sequence
from typing import Literal

from latepower._audit.finding import Finding, Table
from latepower._audit.report import overview
from latepower._audit.report.outline import AFTER_THE_RESULT, opening_displays, outline
from latepower._audit.summary import Summary
from latepower._audit.verify.displays import in_latex
from latepower._latex import proofs
from latepower._latex.formulas import table_1
from latepower._markup.formats import Latex
from latepower_spec.model.definitions import TAKEN_AS_GIVEN

# How much of a proof to give
Depth = Literal["none", "outline", "steps"]


def fragment(markup: Latex, finding: Finding) -> str:
    """Return a proved claim's formulas alone, or the whole finding for any other claim."""
    if finding.verdict == "proved" and finding.displays:
        return markup.joined(_formulas(markup, finding))
    return in_full(markup, finding)


def in_full(markup: Latex, finding: Finding, depth: Depth = "none") -> str:
    """Return one claim's section: its verdict, its result and as much proof as `depth` asks."""
    claim, parts = finding.claim, outline(finding) if depth != "none" else []
    outlined = depth == "outline" and bool(parts)
    blocks = [
        markup.heading(markup.text(f"`{claim.id}`: {Summary.of(finding).full_verdict}"), 2),
        f"{markup.strong(markup.text(f'Claim ({claim.place}).'))} {markup.text(claim.statement)}",
        *([] if outlined else _formulas(markup, finding)),
        f"{markup.strong('Finding.')} {markup.text(finding.evidence)}",
    ]
    if finding.table:
        blocks.append(_table(markup, finding.table))
    if stored := finding.counterexample:
        blocks.append(markup.text(f"The population, with p_z = {stored['p_z']}:"))
        blocks.append(_table(markup, overview.units_table(stored)))
    if finding.practice:
        blocks.append(f"{markup.strong('In practice.')} {markup.text(finding.practice)}")
    displays = opening_displays(finding, parts) if outlined else ()
    if displays:
        blocks += [markup.strong("The result."), *_formulas(markup, finding)]
        if meanings := proofs.meanings(markup, displays):
            blocks.append(meanings)
    if depth != "none" and finding.cites:
        blocks.append(markup.text(overview.cited_theorems(finding)))
    if parts and finding.verdict != "proved":
        blocks.append(markup.text(overview.SUPPORTING))
    elif displays:
        blocks.append(markup.text(AFTER_THE_RESULT))
    if outlined:
        blocks += proofs.in_outline(markup, parts)
    elif depth == "steps" and finding.steps:
        blocks += proofs.step_by_step(markup, finding, parts)
    return markup.joined(blocks)


def whole_audit(markup: Latex, findings: Sequence[Finding], depth: Depth) -> str:
    summaries = [Summary.of(finding) for finding in findings]
    by_id = {finding.claim.id: finding for finding in findings}
    blocks = [markup.text(overview.headline(summaries)), markup.text(overview.SUBJECT)]
    blocks += [
        markup.heading("Taken as given", 1),
        markup.items(list(map(markup.text, TAKEN_AS_GIVEN))),
    ]
    for name, group in overview.sections(summaries):
        blocks += [markup.heading(name, 1), *(in_full(markup, by_id[x.id], depth) for x in group)]
    blocks += [
        markup.heading("Not checkable", 1),
        markup.items(list(map(markup.text, overview.unchecked()))),
    ]
    return markup.joined(blocks)


def _formulas(markup: Latex, finding: Finding) -> list[str]:
    if finding.claim.id == "table-1" and finding.displays:
        return [table_1(markup)]
    return [markup.display(in_latex(display.lines)) for display in finding.displays]


def _table(markup: Latex, table: Table) -> str:
    rows = [list(map(markup.text, row)) for row in table.rows]
    return markup.table(
        list(map(markup.text, table.header)), rows, "l" + "r" * (len(table.header) - 1)
    )
