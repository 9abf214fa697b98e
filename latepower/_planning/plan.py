"""Builds the plan for one design: its answer, whole numbers, alternatives and warnings."""

import math
from typing import Literal, NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning import notes
from latepower._planning.answer import evaluate
from latepower._planning.cluster_size import least_cluster_size
from latepower._planning.diagnostics import PlanWarning, unsafe_warnings, warnings_about
from latepower._planning.features import (
    Variation,
    anderson_rubin,
    clusters,
    several_arms,
    unequal_arms,
)
from latepower._planning.inputs import changed, checked
from latepower._planning.result import Alternative, Plan
from latepower._planning.rounding import WholeNumbers, in_clusters, nearest_split, whole_numbers
from latepower._planning.study import Study, study_of
from latepower_spec.keywords import SOLVES_FOR, Question

_SHARP = Variation(
    "sharp",
    "sharp",
    "by the sharp bound, a tighter formula with the same assumptions",
    {"bound": "sharp"},
)
# With clusters, no population is known to attain that bound.
_TIGHTER = _SHARP._replace(meaning="by a tighter formula with the same assumptions")


class _Solution(NamedTuple):
    value: float
    # If the cluster size was solved for, this design holds it.
    design: Design
    whole: WholeNumbers | None


def plan_for(
    question: Question,
    design: Design,
    *,
    cluster_count: float | None = None,
    always_takers: float | None = None,
    alternatives_shown: Literal["all", "sharp", "none"] = "all",
) -> Plan:
    """Plan one design.

    With a `cluster_count`, the question "n" is answered by the clusters' size. A known share of
    `always_takers` adds an alternative.
    """
    fixed_clusters = cluster_count if question == "n" else None
    if cluster_count and not fixed_clusters:
        design = design._replace(n=cluster_count * design.cluster_size)
    design = checked(question, design)
    study = study_of(design)
    solution = _solve(question, design, fixed_clusters)

    alternatives, remarks = [], []
    for variation in _variations(study, always_takers):
        if alternatives_shown not in ("all", variation.name):
            continue
        try:
            other = _solve(question, design._replace(**variation.changes), fixed_clusters)
        except InputError as impossible:
            other = None
            if variation.name == _SHARP.name:
                remarks.append(f"There is no sharp answer: {impossible}.")
        alternatives.append(_alternative(question, variation, other))

    if solution.value == math.inf:
        warnings = unsafe_warnings(question, study, math.inf)
        remarks.append(_why_unreachable(question, design, fixed_clusters, alternatives))
    else:
        complete = changed(solution.design, {SOLVES_FOR[question]: solution.value})
        warnings = _warnings_as_run(complete, solution.whole if question == "n" else None)
        remarks += notes.on_the_bound(complete)
    if alternatives_shown == "all":
        remarks += [*unequal_arms.notes(study), *clusters.notes(study)]
    if cluster_count and not fixed_clusters:
        treated = float(several_arms.in_one_comparison(design, cluster_count)) * design.p_z
        if not _is_whole(treated):
            remarks.append(notes.UNEVEN_SPLIT)

    return Plan(
        question,
        solution.value,
        tuple(alternatives),
        tuple(warnings),
        notes=(*(warning.message for warning in warnings), *remarks),
        design=solution.design,
        _whole=solution.whole,
        fixed_clusters=fixed_clusters,
    )


def _solve(question: Question, design: Design, fixed_clusters: float | None) -> _Solution:
    if fixed_clusters:
        size = least_cluster_size(design, fixed_clusters)
        if size == math.inf:
            return _Solution(math.inf, design, None)
        whole = in_clusters(nearest_split(fixed_clusters, design), size)
        return _Solution(fixed_clusters * size, design._replace(cluster_size=size), whole)
    value = evaluate(question, design)
    if question != "n":
        return _Solution(value, design, _split_of_given_n(design))
    return _Solution(value, design, whole_numbers(design, value) if value < math.inf else None)


def _split_of_given_n(design: Design) -> WholeNumbers | None:
    """Return the arms of a design whose N was given, if that is in whole units."""
    units = design.n / design.cluster_size
    if units <= design.treatment_arms or not _is_whole(units):
        return None
    arms = nearest_split(round(units), design)
    return in_clusters(arms, design.cluster_size) if design.cluster_size > 1 else WholeNumbers(arms)


def _is_whole(number: float) -> bool:
    return abs(math.remainder(number, 1)) <= 1e-9


def _variations(study: Study, always_takers: float | None) -> list[Variation]:
    design = study.design
    variations = []
    if study.variant.bound != "sharp":
        variations.append(_TIGHTER if study.variant.clustered else _SHARP)
    is_new = always_takers not in (None, design.always_takers)
    if is_new and design.compliance < 1 and study.variant.has_uptake_noise:
        variations.append(
            Variation(
                "sharp_take_up",
                "known take-up",
                f"if you are sure that uptake in the control arm is {always_takers:g}",
                {"bound": "sharp", "always_takers": always_takers},
            )
        )
    for feature in (unequal_arms, clusters, anderson_rubin):
        variations += feature.variations(study)
    return variations


def _alternative(question: Question, variation: Variation, other: _Solution | None) -> Alternative:
    whole = other.whole if other and question == "n" else None
    return Alternative(
        *variation,
        value=other.value if other else None,
        n_total=whole.subjects.total if whole else None,
        clusters=whole.clusters.total if whole and whole.clusters else None,
    )


def _warnings_as_run(design: Design, whole: WholeNumbers | None) -> list[PlanWarning]:
    """Return the warnings for the trial as it will be run, in whole subjects or clusters."""
    study = study_of(design)
    if whole is None:
        return warnings_about(study)
    units = whole.clusters or whole.subjects
    rounded = study.design._replace(n=(units.treated + units.control) * design.cluster_size)
    return warnings_about(study._replace(design=rounded, p_z=units.treated_share))


def _why_unreachable(
    question: Question, design: Design, fixed_clusters: float | None, others: list[Alternative]
) -> str:
    if not fixed_clusters:
        return notes.why_unreachable(question, design)
    sharp_n = next((other.n_total for other in others if other.name == _SHARP.name), None)
    sharp_size = None if sharp_n is None else sharp_n / fixed_clusters
    return notes.why_no_cluster_size(design, fixed_clusters, sharp_size)
