"""A plan in a few lines: the answer, the alternatives, the assumptions and the warnings."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from latepower._markup.formats import Markdown
from latepower._planning import description
from latepower._planning.diagnostics import UNSAFE_IDS
from latepower._planning.features import clusters, unequal_arms
from latepower._planning.features.several_arms import treated_arm
from latepower._planning.flags import as_options
from latepower._planning.rates import rates_in_words
from latepower._planning.replacement import Replacement, is_unsafe, replacement_for
from latepower._planning.result import Alternative, Plan, format_answer
from latepower._planning.rounding import LARGEST_COUNT
from latepower._planning.study import study_of
from latepower._text import as_flags, listed, paragraph

# Writes keywords and their values as the reader would type them
Speller = Callable[[Mapping[str, object]], str]
_WHY_CHANGED, _WARNINGS, _NOTES = "Why the bound was changed", "Warnings", "Notes"
# The titles of the sections that a planner must not overlook
CAUTIONS = (_WHY_CHANGED, _WARNINGS, _NOTES)


class Summary(NamedTuple):
    answer: str
    sections: dict[str, list[str]]
    # The safe plan that is summarised in place of the one that was asked for, if any
    replacement: Replacement | None


def as_text(plan: Plan) -> str:
    return _laid_out(summarise(plan, _as_keywords), reworded=str)


def for_a_command(plan: Plan) -> str:
    return _laid_out(summarise(plan, as_options), reworded=as_flags)


def as_markdown(plan: Plan) -> str:
    summary, markup = summarise(plan, _as_keywords), Markdown()
    blocks = [markup.strong(markup.text(summary.answer))]
    for title, items in summary.sections.items():
        blocks += [f"{title}:", markup.items([markup.text(item) for item in items])]
    return "\n\n".join(blocks)


def _laid_out(summary: Summary, reworded: Callable[[str], str]) -> str:
    lines = [paragraph(summary.answer)]
    for title, items in summary.sections.items():
        lines += ["", f"{title}:", *(paragraph(reworded(item), "  - ") for item in items)]
    return "\n".join(lines)


def _as_keywords(changes: Mapping[str, object]) -> str:
    return "`" + ", ".join(f"{name}={value!r}" for name, value in changes.items()) + "`"


def summarise(asked: Plan, spell: Speller) -> Summary:
    replacement = replacement_for(asked)
    plan = replacement.plan if replacement else asked
    answer = _answer(plan)
    if rates := rates_in_words(plan):
        answer += f" {rates}"
    if replacement:
        remedy = spell(_new_settings(asked, replacement.changes))
        answer = f"{_why_replaced(asked)} This plan uses {remedy}. {answer}"
    elif is_unsafe(asked) and asked.value < math.inf:
        answer = f"This answer is unsafe, and no safe bound has one; see the warnings. {answer}"

    reasons = [each.message for each in asked.warnings if each.id in UNSAFE_IDS]
    others = [each for each in plan.alternatives if matters(plan, each)]
    sections = {
        _WHY_CHANGED: reasons if replacement else [],
        "Alternatives": [_alternative(plan, each, spell) for each in others],
        "Basis": _basis(plan),
        _WARNINGS: [each.message for each in plan.warnings],
        _NOTES: _remarks(plan),
    }
    filled_sections = {title: items for title, items in sections.items() if items}
    return Summary(answer, filled_sections, replacement)


def _why_replaced(asked: Plan) -> str:
    if asked.value == math.inf:
        return "The bound that you asked for has no answer, but a tighter one has."
    return "The bound that you asked for is unsafe for this design."


def _answer(plan: Plan) -> str:
    question, target = plan.solve_for, f"a power of {plan.design.power:g}"
    value = format_answer(question, plan)
    if plan.value == math.inf:
        return f"This bound cannot guarantee {target}."
    if plan.design.bound == "optimistic":
        return f"The optimistic bound, which guarantees nothing, gives {value}."
    if question == "power":
        return f"The power is at least {value}."
    if question == "mdes":
        units = description.units_of_effect(plan.design)
        return f"The minimum detectable effect at {target} is {value}, {units}."
    if question == "compliance":
        return f"For {target}, compliance must be at least {value}."
    if plan.value >= LARGEST_COUNT:
        return f"For {target}, it would take {value} subjects."
    return f"For {target}, recruit {_recruits(plan)}."


def _recruits(plan: Plan) -> str:
    arm = treated_arm(plan.design)
    if plan.clusters:
        text = (
            f"{plan.clusters} clusters of {plan.cluster_size:g}, or {plan.n_total} subjects: "
            f"{plan.clusters_treated} clusters to {arm} and {plan.clusters_control} to control"
        )
    else:
        text = f"{plan.n_total} subjects: {plan.n_treated} to {arm} and {plan.n_control} to control"
    if plan.design.attrition:
        text += f". About {plan.n_remaining} subjects are expected to remain"
    return text


def matters(plan: Plan, other: Alternative) -> bool:
    """Return True if some population fits the alternative, and its answer is a different one."""
    is_same = format_answer(plan.solve_for, other) == format_answer(plan.solve_for, plan)
    return other.value is not None and not is_same


def _alternative(plan: Plan, other: Alternative, spell: Speller) -> str:
    settings = spell(_new_settings(plan, other.changes))
    return f"{short_answer(plan, other)} {other.meaning} ({settings})."


def short_answer(plan: Plan, answer: Plan | Alternative) -> str:
    """Return an answer to the plan's question in a few words, such as "230 clusters"."""
    if answer.value == math.inf:
        return "No answer"
    if plan.fixed_clusters and answer.n_total:
        return f"Clusters of {answer.n_total / plan.fixed_clusters:g}"
    value = format_answer(plan.solve_for, answer)
    if plan.solve_for != "n":
        return value
    return f"{answer.clusters} clusters" if answer.clusters else f"{value} subjects"


def _new_settings(plan: Plan, changes: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in changes.items() if value != getattr(plan.design, name)}


def _basis(plan: Plan) -> list[str]:
    design = plan.design
    source = description.source_for_independent_subjects(design)
    if design.cluster_size > 1:
        source = f"a bound for clusters that starts from {source}"
    return [
        f"The test is a {description.test(design)}, at level {design.alpha:g}.",
        f"The formula is {source}.",
        f"It assumes {listed(plan.assumptions)}.",
    ]


def _remarks(plan: Plan) -> list[str]:
    """Return the notes, less the warnings and those that explain a table's columns."""
    study = study_of(plan.design)
    shown_elsewhere = [warning.message for warning in plan.warnings]
    shown_elsewhere += [*unequal_arms.notes(study), *clusters.notes(study)]
    remarks = [note for note in plan.notes if note not in shown_elsewhere]
    has_no_side = plan.design.direction == "auto" and not study.variant.null
    if plan.solve_for == "mdes" and study.variant.binary and has_no_side:
        remarks.append(
            "This is the answer for a rise in the rate. A fall has a different one: give "
            '`direction="fall"`.'
        )
    return remarks
