"""The command `latepower audit`."""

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
    "Taken as given: independent subjects or clusters, and the estimator's asymptotic variance "
    "and normality. Run latepower audit for the full list."
)
_NOTATION = (
    "Notation: τ is the local average treatment effect (LATE), κ the effect size in standard "
    "deviations, π the compliance rate, p_z the probability of assignment to treatment, N the "
    "sample size and V the estimator's asymptotic variance. ζ and ν are the residuals of the "
    "outcome and of uptake given assignment, and ε = ζ - τ ν. A star marks adjustment for "
    "covariates. ITT is intention to treat, and the MDES is the minimum detectable effect size."
)


@click.command("audit")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option(
    "--steps",
    is_flag=True,
    help="Show every step of each proof instead of an outline. Needs at least one ID.",
)
@click.option(
    "--coq",
    is_flag=True,
    help="Also check the theorems with the Coq proof assistant. This takes a few minutes.",
)
@json_option
def audit_command(ids: tuple[str, ...], steps: bool, coq: bool, as_json: bool) -> int:
    """Check each claim of Bansak (2020), and each of ours, and give it a verdict.

    The results are derived afresh from the variance of the IV estimator. Without an ID, list every
    claim. With IDs, show those claims with their evidence and an outline of each proof.

    The exit status is 1 if a claim is left open or Coq rejects a proof. A refuted claim is a
    result, and does not count as a failure.
    """
    if steps and not ids:
        raise InputError("`steps` goes with the id of at least one claim, such as proposition-2")
    if coq:
        require_coq()
    # SymPy keeps its many small objects cached, so frequent garbage collection only wastes time.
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
        # These lines come first, so that the output ends with the proof's result.
        lines = [_GIVEN_IN_BRIEF, *(checked.sentence(x) for x in summaries if checked)]
        click.echo("\n".join(map(paragraph, lines)) + "\n")
        click.echo("\n\n\n".join(detail(finding, steps) for finding in findings))
    else:
        _print_report(summaries, checked)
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


def _taken_as_given() -> str:
    return "\n".join(
        ["Taken as given:", *(paragraph(assumption, "  - ") for assumption in TAKEN_AS_GIVEN)]
    )


def _whole_audit() -> list[Summary]:
    # The workers start before the progress bar's thread, since a process with threads must not
    # fork.
    results, finished = judged(batches()), list[Summary]()
    with progress_of("Auditing") as progress:
        for summaries in results:
            finished += summaries
            progress(len(finished), len(ENTRIES))
    return settled(finished)


def _print_report(summaries: Sequence[Summary], checked: Checked | None) -> None:
    click.echo(f"{paragraph(overview.headline(summaries))}\n{paragraph(overview.SUBJECT)}")
    click.echo(f"\n{paragraph(_NOTATION)}")
    table = Table("id", "place", "statement", "verdict", box=box.SIMPLE_HEAD, pad_edge=False)
    table.columns[0].no_wrap = True
    table.columns[1].max_width = 14
    table.columns[3].width = len("discrepancy")
    if checked:
        table.add_column("Coq", no_wrap=True)
    for name, group in overview.sections(summaries):
        table.add_row("", "", Text(name.upper(), style="bold"))
        for summary in group:
            verdict = Text(summary.full_verdict, _STYLES.get(summary.verdict, "bold red"))
            cells: list[str | Text] = [summary.id, summary.place, Text(summary.statement), verdict]
            if checked:
                footnote_mark = "*" if checked.rest(summary) else ""
                cells.append(checked.reach(summary) + footnote_mark)
            table.add_row(*cells)
        table.add_section()
    Console(width=max(width(), 94 if checked else 80), markup=False, highlight=False).print(table)
    for summary in summaries:
        if checked and checked.rest(summary):
            click.echo(paragraph(checked.sentence(summary), "* "))
    if checked:
        click.echo()
    for summary in summaries:
        if summary.verdict == "open" or summary.section in (REFUTED, UNSTATED):
            click.echo(
                f"{summary.id}: {summary.full_verdict}\n{paragraph(summary.evidence, '    ')}"
            )
            if summary.practice:
                click.echo(paragraph(summary.practice, "    In practice: "))
            click.echo()
    click.echo(
        "Parts of the paper that the audit does not check:\n"
        + "\n".join(paragraph(summary, "  - ") for summary in overview.unchecked())
    )
    click.echo(
        f"\nFor a claim's evidence and proof, run: latepower audit ID\n\n{_taken_as_given()}"
    )
