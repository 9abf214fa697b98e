"""The command audit."""

import gc
from collections.abc import Sequence

import click
from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from latepower._audit import report
from latepower._audit.detail import detail
from latepower._audit.registry import ENTRIES, REFUTED, UNSTATED, audit
from latepower._audit.summary import Summary, batches, judged, settled
from latepower._cli.output import json_option, print_json
from latepower._errors import InputError
from latepower._text import paragraph, width
from latepower_spec.model.definitions import TAKEN_AS_GIVEN

_STYLES = {"proved": "green", "reproduced": "green", "discrepancy": "yellow", "refuted": "red"}
_GIVEN_IN_BRIEF = (
    "Taken as given: independent units, and the estimator's asymptotic variance and normality. "
    "latepower audit has the full list."
)


@click.command("audit")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--steps", is_flag=True, help="With ids: every step, and not an outline.")
@json_option
def audit_command(ids: tuple[str, ...], steps: bool, as_json: bool) -> int:
    """Derive the paper's results from the IV variance, and judge each of its claims.

    With ids, show those claims with their statements and an outline of each proof. Exits with 1
    if a claim is left open; a refuted claim is a result, not a failure.
    """
    if steps and not ids:
        raise InputError("`steps` goes with the ids of claims, such as proposition-2")
    # SymPy's many small objects stay cached, so frequent collection only costs time.
    gc.set_threshold(200_000)
    if ids:
        findings = audit(ids)
        if as_json:
            print_json(report.as_json([report.finding_json(x) for x in findings]))
        else:
            # First, so that a proof ends on its result
            click.echo(paragraph(_GIVEN_IN_BRIEF) + "\n")
            click.echo("\n\n\n".join(detail(x, steps) for x in findings))
        return int(any(finding.verdict == "open" for finding in findings))
    summaries = _whole_audit()
    if as_json:
        print_json(report.as_json([report.summary_json(x) for x in summaries]))
    else:
        _summary(summaries)
    return int(any(summary.verdict == "open" for summary in summaries))


def _given() -> str:
    return "\n".join(["Taken as given:", *(paragraph(given, "  - ") for given in TAKEN_AS_GIVEN)])


def _whole_audit() -> list[Summary]:
    # The workers start first, since a process with a thread of its own must not fork.
    results, found, errors = judged(batches()), list[Summary](), Console(stderr=True)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as progress:
        task = progress.add_task("Auditing", total=len(ENTRIES))
        for summaries in results:
            found += summaries
            progress.advance(task, len(summaries))
    return settled(found)


def _summary(summaries: Sequence[Summary]) -> None:
    click.echo(f"{paragraph(report.headline(summaries))}\n{paragraph(report.SUBJECT)}")
    table = Table("id", "place", "statement", "verdict", box=box.SIMPLE_HEAD, pad_edge=False)
    table.columns[0].no_wrap = True
    table.columns[1].max_width = 14
    table.columns[3].width = len("discrepancy")
    for name, group in report.sections(summaries):
        table.add_row("", "", Text(name.upper(), style="bold"))
        for x in group:
            verdict = Text(x.full_verdict, _STYLES.get(x.verdict, "bold red"))
            table.add_row(x.id, x.place, Text(x.statement), verdict)
        table.add_section()
    Console(width=max(width(), 80), markup=False, highlight=False).print(table)
    for x in summaries:
        if x.verdict == "open" or x.section in (REFUTED, UNSTATED):
            click.echo(f"{x.id}: {x.full_verdict}\n{paragraph(x.evidence, '    ')}")
            click.echo(f"{paragraph(x.practice, '    In practice: ')}\n" * bool(x.practice))
    click.echo("Not checkable:\n" + "\n".join(paragraph(x, "  - ") for x in report.unchecked()))
    click.echo(f"\nFor a claim's evidence and proof, run: latepower audit ID\n\n{_given()}")
