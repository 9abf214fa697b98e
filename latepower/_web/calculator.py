"""Answers one query from the page. `page/reply.d.ts` declares the same records for JavaScript."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import cast

import latepower
from latepower._errors import InputError
from latepower._generated.design import Keywords
from latepower._planning import description
from latepower._planning.curves import power_curves
from latepower._planning.result import Plan, format_answer
from latepower._planning.setbacks import power_as_recruited, setbacks
from latepower._planning.summary import CAUTIONS, matters, short_answer, summarise
from latepower._web.query import Argument, Query, as_typed, read_query
from latepower._web.wording import as_labels, as_settings, field_named_in, name_of
from latepower_spec.keywords import SOLVES_FOR


@dataclass
class Refusal:
    message: str
    field: str | None = None
    kind: str = "refusal"


@dataclass
class Series:
    name: str
    answer: str
    # The link that makes it the plan. The plan's own series has none.
    link: str | None
    powers: list[float | None]


@dataclass
class Chart:
    sizes: list[float]
    # The number of clusters at each size, if clusters are assigned
    clusters: list[float] | None
    chosen: int
    target: float | None
    series: list[Series]


@dataclass
class SetbackRow:
    title: str
    answer: str
    has_warning: bool
    power: str | None
    link: str | None


@dataclass
class Answer:
    # The unrounded answer, as text because JSON has no infinity
    value: str
    headline: str
    sentence: str
    # The summary's lists by their titles: those that stand beside the answer, and the others
    cautions: dict[str, list[str]]
    details: dict[str, list[str]]
    effect_units: str
    # The answer as the text of a field, for when another question is chosen
    as_input: dict[str, str]
    chart: Chart | None
    setbacks: list[SetbackRow]
    # What each button copies
    texts: dict[str, str]
    kind: str = "answer"


def respond(query_text: str) -> str:
    """Return the reply to a query, as JSON."""
    try:
        return as_json(_answer(read_query(query_text)))
    except InputError as error:
        message = as_labels(str(error)).rstrip(".")
        sentence = message[0].upper() + message[1:] + ("" if message.endswith("?") else ".")
        return as_json(Refusal(sentence, field_named_in(str(error))))


def as_json(reply: Answer | Refusal) -> str:
    return json.dumps(asdict(reply), allow_nan=False)


def _answer(query: Query) -> Answer:
    plan = latepower.plan(query.solve_for, **query.arguments)  # type: ignore[arg-type]
    summary = summarise(plan, as_settings)
    # The summary shows the safe plan in place of an unsafe one, and so must all the rest.
    replacement = summary.replacement
    if replacement:
        plan, query = replacement.plan, _changed(query, replacement.changes)
    sections = {title: [*map(as_labels, items)] for title, items in summary.sections.items()}
    return Answer(
        value=repr(plan.value),
        headline=short_answer(plan, plan),
        sentence=summary.answer,
        cautions={title: items for title, items in sections.items() if title in CAUTIONS},
        details={title: items for title, items in sections.items() if title not in CAUTIONS},
        effect_units=description.units_of_effect(plan.design),
        as_input=_as_input(plan),
        chart=_chart(plan, query),
        setbacks=_setback_rows(plan, query),
        texts={
            "paragraph": plan.paragraph("text"),
            "latex": plan.paragraph("latex"),
            "command": query.as_command(),
            "python": query.as_python(),
        },
    )


def _as_input(plan: Plan) -> dict[str, str]:
    if plan.value == math.inf or plan.solve_for == "power":
        return {}
    if plan.fixed_clusters:
        return {"cluster_size": as_typed(plan.cluster_size)}
    return {SOLVES_FOR[plan.solve_for]: format_answer(plan.solve_for, plan)}


def _changed(query: Query, changes: Keywords) -> Query:
    return query.changed(cast("Mapping[str, Argument]", changes))


def _chart(plan: Plan, query: Query) -> Chart | None:
    others = [other for other in plan.alternatives if matters(plan, other)]
    curves = power_curves(plan, others)
    if curves is None:
        return None
    design = plan.design
    series = [Series("This plan", short_answer(plan, plan), None, curves.powers[0])]
    for other, powers in zip(others, curves.powers[1:], strict=True):
        link = _changed(query, other.changes).as_link()
        series.append(
            Series(name_of(other, bool(plan.clusters)), short_answer(plan, other), link, powers)
        )

    clusters = None
    if plan.clusters:
        clusters = [plan.fixed_clusters or round(n / design.cluster_size, 1) for n in curves.sizes]
    target = None if plan.solve_for == "power" else design.power
    return Chart(curves.sizes, clusters, curves.chosen, target, series)


def _setback_rows(plan: Plan, query: Query) -> list[SetbackRow]:
    power = _power_text(power_as_recruited(plan, {}))
    rows = [SetbackRow("All is as planned", short_answer(plan, plan), False, power, None)]
    for setback in setbacks(plan):
        worse = setback.plan
        rows.append(
            SetbackRow(
                title=setback.title,
                answer=short_answer(worse, worse) if worse else "Not possible",
                has_warning=bool(worse and worse.warnings),
                power=_power_text(setback.power_if_unchanged),
                link=_changed(query, setback.changes).as_link(),
            )
        )
    return rows


def _power_text(power: float | None) -> str | None:
    return None if power is None else f"{power:.3f}"
