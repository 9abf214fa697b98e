"""The command audit."""

import gc
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from latepower._audit.coq.build import build, plans_for, require_coq, texts_of
from latepower._audit.coq.checked import Checked
from latepower._audit.coq.export import coq_files
from latepower._audit.registry import ENTRIES, REFUTED, UNSTATED, audit
from latepower._audit.report import overview
from latepower._audit.report.detail import detail
from latepower._audit.summary import Summary, batches, judged, settled
from latepower._cli.output import deliver_folder, json_option, print_json, print_notes
from latepower._cli.progress import progress_of
from latepower._errors import InputError
from latepower._text import counted, paragraph, printable, width
from latepower_derivations.checker.facts import ProofError
from latepower_spec.model.definitions import TAKEN_AS_GIVEN

_STYLES = {"proved": "green", "reproduced": "green", "discrepancy": "yellow", "refuted": "red"}
_GIVEN_IN_BRIEF = (
    "Taken as given: independent units, and the estimator's asymptotic variance and normality. "
    "latepower audit has the full list."
)


@click.command("audit")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--steps", is_flag=True, help="With ids: every step, and not an outline.")
@click.option("--coq", is_flag=True, help="Have Coq check the theorems too. It takes minutes.")
@json_option
def audit_command(ids: tuple[str, ...], steps: bool, coq: bool, as_json: bool) -> int:
    """Derive the paper's results from the IV variance, and judge each of its claims.

    With ids, show those claims with their statements and an outline of each proof. Exits with 1
    if a claim is left open or Coq rejects a proof; a refuted claim is a result, not a failure.
    """
    if steps and not ids:
        raise InputError("`steps` goes with the ids of claims, such as proposition-2")
    if coq:
        require_coq()
    # SymPy's many small objects stay cached, so frequent collection only costs time.
    gc.set_threshold(200_000)
    findings = audit(ids) if ids else []
    summaries = list(map(Summary.of, findings)) if ids else _whole_audit()
    checked = _by_coq(summaries) if coq else None
    if as_json:
        claims = (
            map(overview.finding_json, findings) if ids else map(overview.summary_json, summaries)
        )
        pairs = zip(claims, summaries, strict=True)
        print_json(
            overview.as_json(
                [claim | (checked.as_json(x) if checked else {}) for claim, x in pairs]
            )
        )
    elif ids:
        # First, so that a proof ends on its result
        lines = [_GIVEN_IN_BRIEF, *(checked.sentence(x) for x in summaries if checked)]
        click.echo("\n".join(map(paragraph, lines)) + "\n")
        click.echo("\n\n\n".join(detail(finding, steps) for finding in findings))
    else:
        _summary(summaries, checked)
    if checked and checked.certified_plans:
        plans = counted(checked.certified_plans, "sample plan")
        print_notes([f"Coq also certified the answers of {plans}."])
    failures = checked.failures if checked else []
    print_notes(f"Coq rejects the project. {printable(failure)}" for failure in failures)
    return int(bool(failures) or any(summary.verdict == "open" for summary in summaries))


def _by_coq(summaries: Sequence[Summary]) -> Checked:
    ids = [summary.id for summary in summaries]
    theorems = list(dict.fromkeys(name for summary in summaries for name in summary.theorems))
    with TemporaryDirectory() as temporary, progress_of("Checking with Coq") as progress:
        folder, plans = Path(temporary), plans_for(ids)
        try:
            deliver_folder(coq_files(texts_of(plans)), folder)
        except ProofError as error:
            return Checked({}, frozenset(), [f"A proof cannot be exported: {error}."])
        return build(folder, ids, theorems, plans, progress)


def _given() -> str:
    return "\n".join(["Taken as given:", *(paragraph(given, "  - ") for given in TAKEN_AS_GIVEN)])


def _whole_audit() -> list[Summary]:
    # The workers start first, since a process with a thread of its own must not fork.
    results, found = judged(batches()), list[Summary]()
    with progress_of("Auditing") as progress:
        for summaries in results:
            found += summaries
            progress(len(found), len(ENTRIES))
    return settled(found)


def _summary(summaries: Sequence[Summary], checked: Checked | None) -> None:
    click.echo(f"{paragraph(overview.headline(summaries))}\n{paragraph(overview.SUBJECT)}")
    table = Table("id", "place", "statement", "verdict", box=box.SIMPLE_HEAD, pad_edge=False)
    table.columns[0].no_wrap = True
    table.columns[1].max_width = 14
    table.columns[3].width = len("discrepancy")
    if checked:
        table.add_column("Coq", no_wrap=True)
    for name, group in overview.sections(summaries):
        table.add_row("", "", Text(name.upper(), style="bold"))
        for x in group:
            verdict = Text(x.full_verdict, _STYLES.get(x.verdict, "bold red"))
            cells: list[str | Text] = [x.id, x.place, Text(x.statement), verdict]
            if checked:
                cells.append(checked.reach(x) + "*" * bool(checked.rest(x)))
            table.add_row(*cells)
        table.add_section()
    Console(width=max(width(), 94 if checked else 80), markup=False, highlight=False).print(table)
    for x in summaries:
        if checked and checked.rest(x):
            click.echo(paragraph(checked.sentence(x), "* "))
    click.echo("\n" * bool(checked), nl=False)
    for x in summaries:
        if x.verdict == "open" or x.section in (REFUTED, UNSTATED):
            click.echo(f"{x.id}: {x.full_verdict}\n{paragraph(x.evidence, '    ')}")
            click.echo(f"{paragraph(x.practice, '    In practice: ')}\n" * bool(x.practice))
    click.echo("Not checkable:\n" + "\n".join(paragraph(x, "  - ") for x in overview.unchecked()))
    click.echo(f"\nFor a claim's evidence and proof, run: latepower audit ID\n\n{_given()}")
