"""A plan in a few lines: the answer, the alternatives, the assumptions and the warnings."""

import math
from typing import NamedTuple

from latepower._markup.formats import Markdown
from latepower._planning import description
from latepower._planning.features.several_arms import treated_arm
from latepower._planning.result import Alternative, Plan, format_answer
from latepower._text import listed, paragraph


class _Summary(NamedTuple):
    answer: str
    sections: dict[str, list[str]]


def as_text(plan: Plan) -> str:
    summary = _summarise(plan)
    lines = [paragraph(summary.answer)]
    for title, items in summary.sections.items():
        lines += ["", f"{title}:", *(paragraph(item, "  - ") for item in items)]
    return "\n".join(lines)


def as_markdown(plan: Plan) -> str:
    summary, markup = _summarise(plan), Markdown()
    blocks = [markup.strong(markup.text(summary.answer))]
    for title, items in summary.sections.items():
        blocks += [f"{title}:", markup.items([markup.text(item) for item in items])]
    return "\n\n".join(blocks)


def _summarise(plan: Plan) -> _Summary:
    design = plan.design
    warned = [warning.message for warning in plan.warnings]
    sections = {
        "Alternatives": [_alternative(plan, each) for each in plan.alternatives],
        "Basis": [
            f"The test is a {description.test(design)}, at level {design.alpha:g}.",
            f"The formula is {description.source(design)}.",
            f"It assumes {listed(plan.assumptions)}.",
        ],
        "Warnings": warned,
        "Notes": [note for note in plan.notes if note not in warned],
    }
    return _Summary(_answer(plan), {title: items for title, items in sections.items() if items})


def _answer(plan: Plan) -> str:
    question, target = plan.solve_for, f"a power of {plan.design.power:g}"
    value = format_answer(question, plan)
    if plan.value == math.inf:
        return f"This bound cannot guarantee {target}."
    if question == "power":
        return f"The power is at least {value}."
    if question == "mdes":
        units = description.units(question, plan.design)
        return f"The minimum detectable effect at {target} is {value}. Its units are {units}."
    if question == "compliance":
        return f"For {target}, compliance must be at least {value}."
    if plan.clusters:
        return (
            f"For {target}, recruit {plan.clusters} clusters of {plan.cluster_size:g}, or {value} "
            f"subjects: {plan.clusters_treated} clusters to {treated_arm(plan.design)} and "
            f"{plan.clusters_control} to control."
        )
    return (
        f"For {target}, recruit {value} subjects: {plan.n_treated} to "
        f"{treated_arm(plan.design)} and {plan.n_control} to control."
    )


def _alternative(plan: Plan, other: Alternative) -> str:
    has_answer = other.value is not None and other.value < math.inf
    value = format_answer(plan.solve_for, other) if has_answer else "No answer"
    changes = ", ".join(
        f"{name}={setting!r}"
        for name, setting in other.changes.items()
        if setting != getattr(plan.design, name)
    )
    return f"{value} {other.meaning} (`{changes}`)."
