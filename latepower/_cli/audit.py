"""The command audit."""

import gc
from collections.abc import Sequence

import click
from rich import box
from rich.console import Console
from rich.progress import track
from rich.table import Table
from rich.text import Text

from latepower._audit import report
from latepower._audit.finding import Finding
from latepower._audit.registry import ENTRIES, REFUTED, audit
from latepower._cli.output import json_option, print_json
from latepower._text import paragraph, width
from latepower_spec.model.definitions import TAKEN_AS_GIVEN

_STYLES = {"proved": "green", "reproduced": "green", "discrepancy": "yellow", "refuted": "red"}


@click.command("audit")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@json_option
def audit_command(ids: tuple[str, ...], as_json: bool) -> int:
    """Derive the paper's results from the IV variance, and judge each of its claims.

    With ids, show those claims in full, step by step. Exits with 1 if a claim is left open; a
    refuted claim is a result, not a failure.
    """
    # SymPy's many small objects stay cached, so frequent collection only costs time.
    gc.set_threshold(200_000)
    errors = Console(stderr=True)
    pending = (
        track(ENTRIES, "Auditing", console=errors, transient=True)
        if errors.is_terminal
        else ENTRIES
    )
    findings = audit(ids) if ids else [audit([id])[0] for id in pending]
    if as_json:
        print_json(report.as_json(findings, with_steps=bool(ids)))
    else:
        if ids:
            click.echo("\n\n\n".join(map(report.detail, findings)) + "\n")
        else:
            _summary(findings)
        click.echo("Taken as given:")
        click.echo("\n".join(paragraph(given, "  - ") for given in TAKEN_AS_GIVEN))
    return int(any(finding.verdict == "open" for finding in findings))


def _summary(findings: Sequence[Finding]) -> None:
    click.echo(f"{paragraph(report.headline(findings))}\n{paragraph(report.SUBJECT)}")
    table = Table("id", "place", "statement", "verdict", box=box.SIMPLE_HEAD, pad_edge=False)
    table.columns[0].no_wrap = table.columns[3].no_wrap = True
    table.columns[1].max_width = 14
    for name, group in report.sections(findings):
        table.add_row("", "", Text(name.upper(), style="bold"))
        for finding in group:
            claim, verdict = (
                finding.claim,
                Text(finding.verdict, _STYLES.get(finding.verdict, "bold red")),
            )
            table.add_row(claim.id, claim.place, Text(claim.statement), verdict)
        table.add_section()
    Console(width=max(width(), 80), markup=False, highlight=False).print(table)
    for finding in findings:
        if finding.verdict == "open" or ENTRIES[finding.claim.id].section == REFUTED:
            click.echo(
                f"{finding.claim.id}: {finding.verdict}\n{paragraph(finding.evidence, '    ')}"
            )
            click.echo(paragraph(finding.practice, "    In practice: ") + "\n")
    click.echo("Not checkable:\n" + "\n".join(paragraph(x, "  - ") for x in report.unchecked()))
    click.echo("\nFor a claim's evidence and proof, run: latepower audit ID\n")
