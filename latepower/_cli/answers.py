"""Writes plans as a table with a legend and notes, or as CSV."""

import csv
import io
import math
from collections.abc import Sequence

from latepower._generated.design import Design
from latepower._planning import description
from latepower._planning.inputs import is_usual
from latepower._planning.rates import rates_in_words
from latepower._planning.result import Plan, format_answer
from latepower._planning.rounding import LARGEST_COUNT
from latepower._planning.study import variant_for
from latepower._text import paragraph, table, width
from latepower_spec.keywords import KEYWORDS, Value

Columns = dict[str, list[str]]
_MOST_NOTES, _MOST_ROWS_NAMED = 10, 20
_HEADINGS = {"n": "N", "mdes": "MDES", "power": "power", "compliance": "compliance"}
# Programs read these columns by their order, so a new one goes at the end.
_ALTERNATIVES = (
    "sharp",
    "sharp_take_up",
    "sharp_ratio_2",
    "sharp_any_ratio",
    "typical_uptake_icc",
    "anderson_rubin",
)
_INDENT = " " * len("Formula: ")


def gather_notes(plans: Sequence[Plan]) -> list[str]:
    """Return each note once, with the rows that it concerns. The commonest come first."""
    rows_of: dict[str, list[int]] = {}
    for row, plan in enumerate(plans, start=1):
        for note in plan.notes:
            rows_of.setdefault(note, []).append(row)
    notes = [
        note if len(rows) == len(plans) else f"{_name_rows(rows)}: {note}"
        for note, rows in sorted(rows_of.items(), key=lambda item: -len(item[1]))
    ]
    left_out = len(notes) - _MOST_NOTES
    if left_out > 0:
        return [*notes[:_MOST_NOTES], f"There are {left_out} more notes; `json` has them all."]
    return notes


def _name_rows(rows: list[int]) -> str:
    text = ("Rows " if len(rows) > 1 else "Row ") + ", ".join(map(str, rows[:_MOST_ROWS_NAMED]))
    if len(rows) > _MOST_ROWS_NAMED:
        text += f" and {len(rows) - _MOST_ROWS_NAMED} more"
    return text


def as_table(plans: Sequence[Plan], for_a_program: bool = False) -> str:
    """Return the table. Programs find columns by heading, so for them "sharp" is never renamed."""
    is_attained = for_a_program or all(plan.design.cluster_size == 1 for plan in plans)
    inputs = _input_columns(plans)
    answers = _answer_columns(plans, "sharp" if is_attained else "tighter")
    # A later column must not push out one that programs already read.
    measured = {name: x for name, x in (inputs | answers).items() if name != "Anderson-Rubin"}
    widths = (max(map(len, (name, *cells))) + 2 for name, cells in measured.items())
    if sum(widths) > width() and not variant_for(plans[0].design).is_core:
        # The inputs that do not vary were just typed, and make room for the answers.
        inputs = {name: cells for name, cells in inputs.items() if len(set(cells)) > 1}
    columns = inputs | answers
    return table(list(columns), list(zip(*columns.values(), strict=True)))


def as_csv(plans: Sequence[Plan]) -> str:
    """Return CSV with a column for each single value in the JSON, and one for the warnings' ids."""
    rows = [
        {key: value for key, value in plan.to_dict().items() if not isinstance(value, list)}
        for plan in plans
    ]
    header = [*dict.fromkeys(key for row in rows for key in row), "warnings"]
    text = io.StringIO()
    writer = csv.DictWriter(text, header, lineterminator="\n")
    writer.writeheader()
    # A keyword is missing from a row's JSON if it has its default there.
    defaults = {key: KEYWORDS[key].default for key in header if key in KEYWORDS}
    for plan, row in zip(plans, rows, strict=True):
        # The JSON has null for an infinite input, which would read here as a missing one.
        infinite = {key: value for key, value in plan.inputs.items() if value == math.inf}
        ids = " ".join(warning.id for warning in plan.warnings)
        writer.writerow({**defaults, **row, **infinite, "warnings": ids})
    return text.getvalue()


def _input_columns(plans: Sequence[Plan]) -> Columns:
    rows, columns = [plan.inputs for plan in plans], {}
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name, KEYWORDS[name].default) for row in rows]
        is_fixed_word = isinstance(values[0], str) and len(set(values)) == 1
        if not is_fixed_word and not all(is_usual(name, value) for value in values):
            columns[name] = [_input_cell(value) for value in values]
    return columns


def _input_cell(value: Value) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else value or "-"


def _answer_columns(plans: Sequence[Plan], name_of_sharp: str) -> Columns:
    question = plans[0].solve_for
    heading = _HEADINGS[question]
    columns = {heading: [format_answer(question, plan) for plan in plans]}

    counts = [plan.counts() for plan in plans]
    unit = "clusters" if any("clusters" in row for row in counts) else "n"
    count_headings = {
        "n_remaining": "remaining",
        "cluster_size": "cluster size",
        "clusters": "clusters",
        f"{unit}_treated": "treated",
        f"{unit}_control": "control",
    }
    for key, title in count_headings.items():
        if any(key in row for row in counts):
            columns[title] = [_count_cell(row.get(key)) for row in counts]

    for name in _ALTERNATIVES:
        others = [plan.alternative(name) for plan in plans]
        title = next((other.heading for other in others if other), "")
        if title:
            cells = [format_answer(question, other) if other else "-" for other in others]
            columns[f"{name_of_sharp} {heading}" if name == "sharp" else title] = cells
    return columns


def _count_cell(count: float | None) -> str:
    return "-" if count is None or count >= LARGEST_COUNT else f"{count:.15g}"


def legend(plans: Sequence[Plan]) -> str:
    designs = [plan.design for plan in plans]
    tests = " or ".join(dict.fromkeys(map(description.test, designs)))
    levels = ", ".join(dict.fromkeys(f"{design.alpha:g}" for design in designs))
    lines = [
        paragraph(_units(plans), "Units:   "),
        *_rates(plans),
        paragraph(f"{tests}, α = {levels}", "Test:    "),
    ]
    distinct = {(*description.formula(x), *description.assumptions(x)): x for x in designs}
    for design in distinct.values():
        lines += _formula_and_assumptions(design)
    if any(plan.alternative("sharp") and plan.design.cluster_size > 1 for plan in plans):
        text = (
            "--bound sharp gives the tighter answer, under the same assumptions. With clusters, it "
            "is not known to be the best possible"
        )
        lines.append(paragraph(text, "Columns: "))
    elif any(plan.alternative("sharp") for plan in plans):
        text = (
            '"sharp" is the answer by a tighter formula with the same assumptions (--bound sharp)'
        )
        lines.append(paragraph(text, "Columns: "))
    if any(plan.alternative("sharp_take_up") for plan in plans):
        text = (
            '"known take-up" also uses the control arm\'s uptake, and is a guarantee if you know '
            "that. To make it the answer, give --bound sharp, and that uptake as --always-takers"
        )
        lines.append(paragraph(text, "Columns: "))
    others = (plan.alternative("anderson_rubin") for plan in plans)
    if meaning := max((other.meaning for other in others if other), key=len, default=""):
        text = (
            f'"Anderson-Rubin" is the answer {meaning}. To plan for it, give --test anderson-rubin'
        )
        lines.append(paragraph(text, "Columns: "))
    return "\n".join(lines)


def _units(plans: Sequence[Plan]) -> str:
    question, designs = plans[0].solve_for, [plan.design for plan in plans]
    in_own_units = next((design for design in designs if design.outcome_sd != 1), designs[0])
    most_arms = max(design.treatment_arms for design in designs)
    text = description.units(question, in_own_units._replace(treatment_arms=most_arms))
    if question != "n":
        return text
    text += ", rounded up"
    if any(design.cluster_size > 1 for design in designs):
        text += (
            ' to whole clusters; "treated" and "control" count clusters, and any later column '
            "counts subjects, as N does"
        )
    if any(design.treatment_arms > 1 for design in designs):
        text += "; treated counts each treatment arm"
    if any(design.attrition for design in designs):
        text += "; N is the number to recruit"
    return text


def _rates(plans: Sequence[Plan]) -> list[str]:
    """Return a line on the event rates in the first row that has any, or no line."""
    for row, plan in enumerate(plans, start=1):
        if rates := rates_in_words(plan):
            return [paragraph(rates if len(plans) == 1 else f"Row {row}: {rates}", "Rates:   ")]
    return []


def _formula_and_assumptions(design: Design) -> list[str]:
    first, *others = description.claims(design)
    # The claim "clusters" covers attrition too, but its name would puzzle a reader who has none.
    worth_citing = ("clusters", "no-effect") if design.cluster_size > 1 else ("no-effect",)
    cited = ", ".join([first, *(each for each in others if each in worth_citing)])
    lines = [paragraph(f"{description.source(design)} (claim {cited})", "Formula: ")]
    if variant_for(design).is_core:
        lines += [_INDENT + line for line in description.formula(design)]
    else:
        # The longer formulas would bury the answer.
        lines.append(_INDENT + "--latex and --json give it in full")
    return [*lines, paragraph("; ".join(description.assumptions(design)), "Assumes: ")]
