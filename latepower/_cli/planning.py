"""The commands n, power, mdes and compliance."""

import math
from typing import Any

import click

from latepower._cli.options import design_options, require, settle_compliance
from latepower._cli.output import as_flags, json_option, print_json, print_notes
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.explain import Answer, explain, other_answers, units
from latepower._planning.inputs import combinations, is_usual, written
from latepower._planning.rounding import rounded, whole_subjects
from latepower._text import paragraph, table
from latepower_spec.keywords import UNKNOWN, Question, Value, taken_by

_MOST_NOTES = 10
_LISTS = """

Each number may be a list (0.1,0.2) or a range with its end (0.1:0.5:0.1). There is a row for
every combination."""
_HEADINGS = {"n": "N", "mdes": "MDES"}


def answers(question: Question, values: dict[str, Any]) -> tuple[list[Answer], list[str]]:
    """An answer for each combination of the flags' values, and the notes on them all."""
    notes = settle_compliance(values, lists=True)
    require(values, *(x.name for x in taken_by(question) if x.default is UNKNOWN))
    found = [explain(question, design) for design in combinations(question, values)]
    return found, notes + _gathered(found)


def _gathered(found: list[Answer]) -> list[str]:
    """Each note once, with its rows; those that concern most rows come first."""
    groups: dict[str, list[int]] = {}
    for row, answer in enumerate(found, start=1):
        for note in answer.notes:
            groups.setdefault(note, []).append(row)
    notes = [
        f"Row{'s' * (len(rows) > 1)} {_listed(rows)}: " * (len(rows) < len(found)) + note
        for note, rows in sorted(groups.items(), key=lambda group: -len(group[1]))
    ]
    more = len(notes) - _MOST_NOTES
    return notes[:_MOST_NOTES] + [f"There are {more} more notes; `json` has them all."] * (more > 0)


def _listed(rows: list[int], most: int = 20) -> str:
    return ", ".join(map(str, rows[:most])) + f" and {len(rows) - most} more" * (len(rows) > most)


def _as_json(question: Question, answer: Answer) -> dict[str, object]:
    row: dict[str, object] = {**answer.inputs, "value": answer.value}
    if question == "n":
        split = (
            whole_subjects(answer.value, answer.design.p_z)
            if answer.value < math.inf
            else (None,) * 3
        )
        row |= dict(zip(("n_total", "n_treated", "n_control"), split, strict=True))
    return row | {
        "sharp": answer.value if answer.choice.bound == "sharp" else answer.sharp,
        **{f"sharp_{name.replace(' ', '_')}": x for name, x in answer.at_ratios.items()},
        "units": units(question, answer.design.outcome_sd),
        "source": answer.choice.source,
        "formula": answer.formula,
        "assumptions": answer.assumptions,
        "notes": [as_flags(note) for note in answer.notes],
    }


def _as_table(question: Question, found: list[Answer]) -> str:
    shown = [
        name
        for name, value in found[0].inputs.items()
        if not isinstance(value, str) and not all(is_usual(name, x.inputs[name]) for x in found)
    ]
    heading = _HEADINGS.get(question, question)
    header = [*shown, heading, *["treated", "control"] * (question == "n")]
    rows = []
    for answer in found:
        row = [_cell(answer.inputs[name]) for name in shown] + [rounded(question, answer.value)]
        if question == "n" and answer.value < 1e15:
            row += map(str, whole_subjects(answer.value, answer.design.p_z)[1:])
        rows.append(row + ["-"] * (len(header) - len(row)))
    for name, values in other_answers(found).items():
        header.append(f"sharp {heading}" if name == "sharp" else name)
        for row, value in zip(rows, values, strict=True):
            row.append(rounded(question, value))
    return table(header, rows)


def _cell(value: Value) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else f"{value:.10g}"


def _legend(question: Question, found: list[Answer]) -> str:
    first = found[0]
    levels = ", ".join(dict.fromkeys(f"{x.design.alpha:g}" for x in found))
    scale = max(x.design.outcome_sd for x in found if x is first or x.design.outcome_sd != 1)
    lines = [
        paragraph(f"{units(question, scale)}{', rounded up' * (question == 'n')}", "Units:   "),
        paragraph(f"{first.test}, α = {levels}", "Test:    "),
    ]
    for answer in {(x.choice, *x.assumptions): x for x in found}.values():
        lines.append(
            paragraph(f"{answer.choice.source} (claim {answer.choice.claims[0]})", "Formula: ")
        )
        lines += [f"         {line}" for line in answer.formula]
        lines.append(paragraph("; ".join(answer.assumptions), "Assumes: "))
    return "\n".join(lines)


def _command(question: Question, summary: str) -> click.Command:
    names = list(written(question, Design(), every=True))
    names[3:3] = ["take_up"] * (question != "compliance")

    @click.command(question, help=summary + _LISTS)
    @design_options(*names, lists=True)
    @json_option
    @click.option(
        "--latex", is_flag=True, help="Print a paragraph for a pre-analysis plan, or a table."
    )
    @click.option("--outcome-name", metavar="TEXT", help="With --latex: what the outcome is.")
    def command(as_json: bool, latex: bool, outcome_name: str | None, **values: Any) -> None:
        if outcome_name is not None and not latex:
            raise InputError("`outcome_name` goes with `latex`")
        if as_json and latex:
            raise InputError("give `json` or `latex`, not both")
        found, notes = answers(question, values)
        if as_json:
            print_json({"solve_for": question, "results": [_as_json(question, x) for x in found]})
        elif latex:
            from latepower._latex.plans import plan

            click.echo(plan(question, found, outcome_name))
            if any(answer.at_ratios for answer in found):
                # A note speaks of this table's columns.
                click.echo(_as_table(question, found), err=True)
        else:
            click.echo(f"{_as_table(question, found)}\n\n{_legend(question, found)}")
        print_notes(notes)

    return command


n_command = _command("n", "The sample size at which the bound reaches the target power.")
power_command = _command("power", "The bound on the power of the Wald test.")
mdes_command = _command("mdes", "The least effect at which the bound reaches the target power.")
compliance_command = _command(
    "compliance", "The least compliance at which the bound reaches the target power."
)
