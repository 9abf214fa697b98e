"""The commands n, power, mdes and compliance."""

import math
from typing import Any

import click

from latepower._cli.options import design_options, require, settle_compliance
from latepower._cli.output import as_flags, json_option, print_json, print_notes
from latepower._errors import InputError
from latepower._planning.explain import Answer, explain, rounded, units, whole_subjects
from latepower._planning.inputs import DEFAULTS, QUESTIONS, combinations
from latepower._text import paragraph, table

_MOST_NOTES = 10
_LISTS = """

Each number may be a list (0.1,0.2) or a range with its end (0.1:0.5:0.1). There is a row for
every combination."""
_HEADINGS = {"n": "N", "mdes": "MDES"}


def answers(question: str, values: dict[str, Any]) -> tuple[list[Answer], list[str]]:
    """An answer for each combination of the flags' values, and the notes on them all."""
    notes = settle_compliance(values, lists=True)
    require(values, *QUESTIONS[question])
    found = [explain(question, design) for design in combinations(question, values)]
    return found, notes + _gathered(found)


def _gathered(found: list[Answer]) -> list[str]:
    """Each note once, with its rows. Notes that differ only in a closing figure are one note."""
    groups: dict[str, list[tuple[int, str]]] = {}
    for row, answer in enumerate(found, start=1):
        for note in answer.notes:
            text, mark, result = note.partition("the answer is: ")
            groups.setdefault(text + mark, []).append((row, result.rstrip(".")))
    notes = []
    for text, places in groups.items():
        rows, results = zip(*places, strict=True)
        if results[0]:
            text += _listed(results) + (", row by row." if len(rows) > 1 else ".")
        label = f"Row{'s' * (len(rows) > 1)} {_listed(rows)}: " * (len(rows) < len(found))
        notes.append(label + text)
    if len(notes) > _MOST_NOTES:
        # Those that concern most rows come first.
        order = sorted(range(len(notes)), key=lambda i: -len(list(groups.values())[i]))
        rest = f"There are {len(notes) - _MOST_NOTES} more notes; `json` gives every row's."
        return [*(notes[i] for i in order[:_MOST_NOTES]), rest]
    return notes


def _listed(items: tuple[Any, ...], most: int = 20) -> str:
    return ", ".join(map(str, items[:most])) + (
        f" and {len(items) - most} more" * (len(items) > most)
    )


def _as_json(question: str, answer: Answer) -> dict[str, Any]:
    row = {**answer.inputs, "value": answer.value}
    if question == "n":
        split = whole_subjects(answer.value, row["p_z"]) if answer.value < math.inf else (None,) * 3
        row |= dict(zip(("n_total", "n_treated", "n_control"), split, strict=True))
    return row | {
        "sharp": answer.value if answer.choice.bound == "sharp" else answer.sharp,
        "units": units(question, row["outcome_sd"]),
        "source": answer.choice.source,
        "formula": answer.formula,
        "assumptions": answer.assumptions,
        "notes": [as_flags(note) for note in answer.notes],
    }


def _as_table(question: str, found: list[Answer]) -> str:
    shown = [
        name
        for name, value in found[0].inputs.items()
        if not isinstance(value, str) and any(x.inputs[name] != DEFAULTS.get(name) for x in found)
    ]
    beside = found[0].choice.bound != "sharp"
    header = [
        *shown,
        _HEADINGS.get(question, question),
        *["treated", "control"] * (question == "n"),
    ]
    rows = []
    for answer in found:
        row = [_cell(answer.inputs[name]) for name in shown] + [rounded(question, answer.value)]
        if question == "n":
            countable = answer.value < 1e15
            row += map(
                str, whole_subjects(answer.value, answer.inputs["p_z"])[1:] if countable else "--"
            )
        rows.append(row + [rounded(question, answer.sharp)] * beside)
    return table(header + [f"sharp {header[len(shown)]}"] * beside, rows)


def _cell(value: float | bool) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else f"{value:.10g}"


def _legend(question: str, found: list[Answer]) -> str:
    first = found[0]
    levels = ", ".join(dict.fromkeys(f"{x.inputs['alpha']:g}" for x in found))
    scale = max(x.inputs["outcome_sd"] for x in found if x is first or x.inputs["outcome_sd"] != 1)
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


def _command(question: str, summary: str) -> click.Command:
    take_up = ["take_up"] * (question != "compliance")

    @click.command(question, help=summary + _LISTS)
    @design_options(*QUESTIONS[question], *take_up, *DEFAULTS, lists=True)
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
