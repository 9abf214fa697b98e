"""Planning answers as a table, a legend, notes and JSON."""

from latepower._cli.output import as_flags
from latepower._planning import choice
from latepower._planning.explain import BESIDE, Answer, other_answers, units
from latepower._planning.inputs import is_usual
from latepower._text import paragraph, table, width
from latepower_spec.keywords import KEYWORDS, Value

_MOST_NOTES = 10
_HEADINGS = {"n": "N", "mdes": "MDES"}


def gathered(found: list[Answer]) -> list[str]:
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


def _counts(answer: Answer) -> dict[str, float | None]:
    """The whole numbers that go with an answer, under their keys in JSON."""
    design, is_n = answer.design, answer.question == "n"
    whole = answer.whole(answer.value) if is_n else None
    found: dict[str, float | None] = {}
    if is_n:
        arms = whole.subjects if whole else (None, None)
        found |= {"n_total": whole and whole.n, "n_treated": arms[0], "n_control": arms[1]}
    if design.attrition and (whole or not is_n):
        found["n_remaining"] = round((whole.n if whole else design.n) * (1 - design.attrition))
    if design.cluster_size > 1 and not is_n:
        found["clusters"] = round(design.n / design.cluster_size, 9)
    elif design.cluster_size > 1:
        arms = whole.clusters if whole else (None, None)
        found |= {"clusters": sum(whole.clusters) if whole else answer.clusters}
        found |= {"clusters_treated": arms[0], "clusters_control": arms[1]}
    if answer.clusters:
        found["cluster_size"] = whole and design.cluster_size
    return found


def as_json(answer: Answer) -> dict[str, object]:
    design = answer.design
    return {
        **answer.inputs,
        "value": answer.value,
        **_counts(answer),
        "sharp": answer.sharp,
        **{BESIDE[name]: value for name, value in answer.beside.items()},
        "units": units(answer.question, design),
        "source": choice.source(design),
        "formula": choice.formula(design),
        "assumptions": answer.assumptions,
        "notes": [as_flags(note) for note in answer.notes],
    }


def as_table(found: list[Answer]) -> str:
    inputs, counts = [x.inputs for x in found], list(map(_counts, found))
    columns: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for row in inputs for name in row):
        values = [row.get(name, KEYWORDS[name].default) for row in inputs]
        is_fixed_word = isinstance(values[0], str) and len(set(values)) == 1
        if not (is_fixed_word or all(is_usual(name, x) for x in values)):
            columns[name] = list(map(_cell, values))
    given = list(columns)
    heading = _HEADINGS.get(found[0].question, found[0].question)
    columns[heading] = [x.shown(x.value) for x in found]
    keys = {"n_remaining": "remaining", "cluster_size": "cluster size", "clusters": "clusters"}
    unit = "clusters" if any("clusters" in row for row in counts) else "n"
    keys |= {f"{unit}_{arm}": arm for arm in ("treated", "control")}
    for key in (key for key in keys if any(key in row for row in counts)):
        cells = (row.get(key) for row in counts)
        columns[keys[key]] = ["-" if x is None or x >= 1e15 else f"{x:.15g}" for x in cells]
    for name, others in other_answers(found).items():
        shown = [answer.shown(x) for answer, x in zip(found, others, strict=True)]
        columns[f"sharp {heading}" if name == "sharp" else name] = shown
    widths = (max(map(len, (name, *cells))) + 2 for name, cells in columns.items())
    if sum(widths) > width() and choice.pieces(found[0].design):
        # The inputs that do not vary were just typed, and make room for the answers.
        columns = {x: y for x, y in columns.items() if x not in given or len(set(y)) > 1}
    return table(list(columns), list(zip(*columns.values(), strict=True)))


def _cell(value: Value) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else value or "-"


def legend(found: list[Answer]) -> str:
    question, designs = found[0].question, [x.design for x in found]
    unit = units(question, next((x for x in designs if x.outcome_sd != 1), designs[0]))
    if question == "n":
        unit += ", rounded up"
        unit += " to whole clusters; treated and control count clusters" * any(
            x.cluster_size > 1 for x in designs
        )
        unit += "; N is the number to recruit" * any(x.attrition for x in designs)
    tests = " or ".join(dict.fromkeys(map(choice.test, designs)))
    levels = ", ".join(dict.fromkeys(f"{x.alpha:g}" for x in designs))
    lines = [paragraph(unit, "Units:   "), paragraph(f"{tests}, α = {levels}", "Test:    ")]
    for design in {(*choice.formula(x), *choice.assumptions(x)): x for x in designs}.values():
        ids = choice.claims(design)
        cited = ", ".join([ids[0], *(x for x in ids[1:] if x in ("clusters", "no-effect"))])
        lines.append(paragraph(f"{choice.source(design)} (claim {cited})", "Formula: "))
        # The longer formulas would bury the answer.
        if choice.pieces(design):
            lines.append("         --latex and --json give it in full")
        else:
            lines += [f"         {line}" for line in choice.formula(design)]
        lines.append(paragraph("; ".join(choice.assumptions(design)), "Assumes: "))
    if any("known take-up" in x.beside for x in found):
        text = (
            '"known take-up" also uses the control arm\'s uptake, and is a guarantee if you know '
            "that. To make it the answer, give --bound sharp and that share as --always-takers"
        )
        lines.append(paragraph(text, "Beside:  "))
    return "\n".join(lines)
