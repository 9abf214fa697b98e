"""The commands n, power, mdes and compliance."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal

import click

from latepower._cli import answers
from latepower._cli.options import Grouped, design_options, was_given
from latepower._cli.output import json_option, print_json, print_notes
from latepower._cli.plan_simulation import Simulated, report, simulate_option, simulate_recommended
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.inputs import written
from latepower._planning.replacement import recommended
from latepower._planning.request import plans, with_both_directions
from latepower._planning.result import Plan
from latepower_spec.keywords import Question

_LISTS = """Each number may be a list (0.1,0.2) or a range (start:end:step, as in 0.1:0.5:0.1). The
output then has a row for every combination."""
_EXAMPLES: dict[Question, tuple[str, ...]] = {
    "n": (
        "--effect 0.3 --compliance 0.6",
        "--control-rate 0.10 --effect -0.05 --take-up 0.6,0",
        "--effect 0.3 --compliance 0.6 --cluster-size 30 --icc 0.05",
    ),
    "power": ("--effect 0.3 --compliance 0.6 --n 500,1000",),
    "mdes": ("--compliance 0.6 --clusters 80 --cluster-size 30 --icc 0.05",),
    "compliance": ("--effect 0.3 --n 2000",),
}


def _print_latex(results: list[Plan], outcome_name: str | None) -> None:
    from latepower._latex.plans import in_latex

    click.echo(in_latex(results, outcome_name))
    if any(
        other.name not in ("sharp", "anderson_rubin")
        for plan in results
        for other in plan.alternatives
    ):
        # A note may speak of this table's columns.
        click.echo(answers.as_table(results), err=True)


def _print_paragraph(
    results: list[Plan], markup: Literal["text", "markdown"], outcome_name: str | None
) -> None:
    if len(results) > 1:
        raise InputError(f"`paragraph` describes one design, and these flags give {len(results)}")
    click.echo(results[0].paragraph(markup, outcome_name))


def _print_summary(results: list[Plan]) -> None:
    from latepower._planning.summary import for_a_command

    # A binary outcome's MDES is found for a rise and for a fall, although it is one design.
    is_rise_and_fall = [plan.design.direction for plan in results] == ["rise", "fall"]
    if len(results) > 1 and not is_rise_and_fall:
        raise InputError(
            f'`format="summary"` is for one design, and these flags give {len(results)}'
        )
    click.echo("\n\n".join(map(for_a_command, results)))


def _entries(results: list[Plan], simulations: list[Simulated]) -> list[dict[str, object]]:
    entries: list[dict[str, object]] = [{**plan.to_dict()} for plan in results]
    for entry, simulation in zip(entries, simulations, strict=False):
        entry["simulation"] = simulation.to_dict()
    return entries


def _usual_format(results: list[Plan]) -> str:
    """Choose the default output. Only a terminal gets the summary, as programs read the table."""
    if not sys.stdout.isatty():
        return "piped"
    return "summary" if len(results) == 1 else "table"


def _print(
    results: list[Plan],
    simulations: list[Simulated],
    output_kind: str,
    paragraph: Literal["text", "markdown"] | None,
    outcome_name: str | None,
) -> None:
    if output_kind == "json":
        print_json({"solve_for": results[0].solve_for, "results": _entries(results, simulations)})
    elif output_kind == "latex":
        _print_latex(results, outcome_name)
    elif paragraph:
        _print_paragraph(results, paragraph, outcome_name)
    elif output_kind == "csv":
        click.echo(answers.as_csv(results), nl=False)
    elif output_kind == "summary":
        _print_summary(results)
    else:
        table = answers.as_table(results, for_a_program=output_kind == "piped")
        click.echo(f"{table}\n\n{answers.legend(results)}")
    if simulations and output_kind != "json":
        # A document or a CSV file must hold nothing else.
        click.echo(f"\n{report(simulations)}", err=output_kind not in ("summary", "table", "piped"))
    if output_kind != "summary":  # The summary holds its own notes.
        print_notes(answers.gather_notes(results))


def _certify(results: list[Plan], output_kind: str, folder: Path | None) -> Callable[[], int]:
    """Write any certificate now, so that a refusal comes before the answer. Return its check."""
    if folder is None:
        return lambda: 0
    from latepower._cli.certificate import build_certificate, write_certificate

    if output_kind == "summary":
        # A summary shows the safe plan in place of an unsafe one.
        results = [recommended(plan).plan for plan in results]
    return partial(build_certificate, write_certificate(results, folder), folder)


def _command(question: Question, summary: str) -> click.Command:
    names = [*written(question, Design(), every=True), "clusters"]
    if question != "compliance":
        names.insert(2, "take_up")
    examples = "\n".join(f"latepower {question} {flags}" for flags in _EXAMPLES[question])

    @click.command(question, cls=Grouped, help=f"{summary}\n\n\b\n{examples}\n\n{_LISTS}")
    @design_options(*names, lists=True)
    @click.option(
        "--format",
        "layout",
        type=click.Choice(["summary", "table", "csv"]),
        help="How to print the answer. The default is a summary for one design on a terminal, "
        "and otherwise a table.",
    )
    @simulate_option
    @click.option(
        "--certificate",
        type=click.Path(path_type=Path),
        metavar="FOLDER",
        help="Write a Coq proof that this plan has its power, and check it if Coq is installed.",
    )
    @json_option
    @click.option(
        "--latex",
        is_flag=True,
        help="Print LaTeX: a paragraph for a pre-analysis plan, or a table of several designs.",
    )
    @click.option(
        "--paragraph",
        type=click.Choice(["text", "markdown"]),
        is_flag=False,
        flag_value="text",
        help="Print a paragraph for a pre-analysis plan, as plain text (the default) or Markdown.",
    )
    @click.option(
        "--outcome-name", metavar="TEXT", help="The outcome's name, for --latex and --paragraph."
    )
    def command(
        as_json: bool,
        simulate: bool,
        certificate: Path | None,
        layout: str | None,
        latex: bool,
        paragraph: Literal["text", "markdown"] | None,
        outcome_name: str | None,
        **values: Any,
    ) -> int:
        if outcome_name is not None and not (latex or paragraph):
            raise InputError("`outcome_name` goes with `latex` or `paragraph`")
        outputs = {"json": as_json, "latex": latex, "paragraph": paragraph, "format": layout}
        chosen = [name for name, is_chosen in outputs.items() if is_chosen]
        if len(chosen) > 1:
            raise InputError(f"give `{chosen[0]}` or `{chosen[1]}`, not both")
        take_up, clusters = values.pop("take_up", None), values.pop("clusters")
        given = {
            name: value if isinstance(value, list) else [value]
            for name, value in values.items()
            if was_given(name)
        }
        results = plans(question, with_both_directions(question, given), take_up, clusters)
        simulations = simulate_recommended(results) if simulate else []
        output_kind = layout or (chosen[0] if chosen else _usual_format(results))
        report_on_certificate = _certify(results, output_kind, certificate)
        _print(results, simulations, output_kind, paragraph, outcome_name)
        return report_on_certificate()

    return command


n_command = _command("n", "Find the number of subjects that guarantees the target power.")
power_command = _command("power", "Find the least power that a trial of this size can have.")
mdes_command = _command(
    "mdes", "Find the smallest effect that the trial detects with the target power."
)
compliance_command = _command(
    "compliance", "Find the least compliance at which the trial still has the target power."
)
