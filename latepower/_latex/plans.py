"""Tables of plans for a user's own designs."""

from collections.abc import Mapping, Sequence

from latepower._errors import InputError
from latepower._markup.formats import Latex
from latepower._planning import description
from latepower._planning.inputs import combinations, is_usual, written
from latepower._planning.paragraph.numbers import equation, typeset_number
from latepower._planning.paragraph.sources import caveats, references
from latepower._planning.plan import plan_for
from latepower._planning.result import Alternative, Plan, format_answer
from latepower._text import listed
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR, Value

Columns = dict[str, Sequence[Plan | Alternative | None]]
_CONTENTS = {
    "n": "Sample sizes, rounded up,",
    "mdes": "Minimum detectable effects",
    "power": "Bounds on power",
    "compliance": "Least compliance rates",
}
# The keywords that have a symbol, in the order of a sentence: the design, and then the test
_STATED_KEYWORDS = sorted(
    (name for name, keyword in KEYWORDS.items() if keyword.symbol),
    key=lambda name: name in ("alpha", "power"),
)


def in_latex(plans: Sequence[Plan], outcome_name: str | None = None) -> str:
    """Return a paragraph for one plan, or a table for several."""
    first, markup = plans[0], Latex()
    if len(plans) == 1:
        return first.paragraph("latex", outcome_name)
    columns: Columns = {markup.inline(KEYWORDS[SOLVES_FOR[first.solve_for]].symbol): plans}
    if first.alternative("sharp"):
        columns["Sharp bound"] = [plan.alternative("sharp") for plan in plans]
    return _table(markup, plans, columns, plans, outcome_name)


def sample_sizes(markup: Latex, design: Mapping[str, object]) -> str:
    """Return a table like the paper's Table 2, with the sharp bound beside it."""
    plain, ordered = (
        [plan_for("n", row) for row in combinations("n", {**design, "ordered_means": flag})]
        for flag in (False, True)
    )
    if not plain:
        raise InputError("the table needs at least one design")
    columns: Columns = {"Any means": plain, "Ordered means": ordered}
    if plain[0].alternative("sharp"):
        columns["Sharp"] = [plan.alternative("sharp") for plan in plain]
        columns["Sharp, ordered"] = [plan.alternative("sharp") for plan in ordered]
    return _table(markup, plain, columns, [*plain, *ordered], None)


def _table(
    markup: Latex,
    rows: Sequence[Plan],
    columns: Columns,
    every_plan: Sequence[Plan],
    outcome_name: str | None,
) -> str:
    inputs = [_inputs(plan) for plan in rows]
    varying = [name for name, value in inputs[0].items() if any(x[name] != value for x in inputs)]
    varying = varying or [next(iter(inputs[0]))]
    header = [_heading(markup, name) for name in varying]
    body = [[_input_cell(markup, row[name]) for name in varying] for row in inputs]

    if "effect" in varying and any(plan.design.outcome_sd != 1 for plan in rows):
        header.insert(0, markup.inline(r"\kappa"))
        for cells, plan in zip(body, rows, strict=True):
            effect_size = abs(plan.design.effect) / plan.design.outcome_sd
            cells.insert(0, markup.inline(typeset_number(f"{effect_size:.3g}")))

    for cells, plan, *answers in zip(body, rows, *columns.values(), strict=True):
        cells += [_answer_cell(markup, plan, answer) for answer in answers]

    table = markup.table([*header, *columns], body, "r" * len(body[0]))
    caption = _caption(markup, rows[0], varying, every_plan, outcome_name)
    return "\n\n".join([table, caption, references(markup)])


def _inputs(plan: Plan) -> dict[str, Value]:
    inputs = written(plan.solve_for, plan.design, every=True)
    if plan.fixed_clusters:
        inputs |= {"cluster_size": plan.cluster_size, "clusters": plan.fixed_clusters}
    return inputs


def _heading(markup: Latex, name: str) -> str:
    if name in _STATED_KEYWORDS:
        return markup.inline(KEYWORDS[name].symbol)
    return name.replace("_", " ").capitalize()


def _input_cell(markup: Latex, value: Value) -> str:
    if value is None or isinstance(value, str):
        return value or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return markup.inline(typeset_number(f"{value:.10g}"))


def _answer_cell(markup: Latex, row: Plan, answer: Plan | Alternative | None) -> str:
    if answer is None or answer.value is None:
        return "none"
    return markup.inline(typeset_number(format_answer(row.solve_for, answer)))


def _caption(
    markup: Latex,
    first: Plan,
    varying: Sequence[str],
    every_plan: Sequence[Plan],
    outcome_name: str | None,
) -> str:
    held = [name for name in _STATED_KEYWORDS if name not in varying and _is_stated(name, first)]
    stated = [
        f"{KEYWORDS[name].phrase} {equation(markup, name, getattr(first.design, name))}"
        for name in held
    ]
    if first.fixed_clusters and "clusters" not in varying:
        stated.append(f"{first.fixed_clusters:g} clusters")
    outcome = f"for {markup.foreign(outcome_name)}, " if outcome_name else ""
    given = f", given {listed(stated)}" if stated else ""
    sources = list(dict.fromkeys(description.source(plan.design) for plan in every_plan))
    shared = [x for x in first.assumptions if all(x in plan.assumptions for plan in every_plan)]
    sentences = [
        f"{_CONTENTS[first.solve_for]} {outcome}with a {description.test(first.design)}{given}.",
        markup.text(f"They follow {listed(sources)}, and assume {listed(shared)}."),
        *caveats(markup, every_plan),
    ]
    return " ".join(sentences)


def _is_stated(name: str, plan: Plan) -> bool:
    """Return True if a reader needs this input, and cannot take it for granted."""
    if name == "uptake_icc" and plan.design.cluster_size > 1:
        return True
    inputs = plan.inputs
    return name in inputs and (name in ("p_z", "alpha") or not is_usual(name, inputs[name]))
