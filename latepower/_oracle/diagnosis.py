"""Names the known mistakes that explain a set of failures."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from latepower._oracle.cases import Case, tolerance
from latepower._oracle.cluster_mistakes import CLUSTER_MISTAKES
from latepower._oracle.grading import Grade, Reply, Rounding, agrees
from latepower._oracle.mistakes import MISTAKES, Form, Mistake

# Larger runs are diagnosed from an even sample, which keeps the time bounded.
MOST_FAILURES = 2500
_MOST_PASSES = 1000


@dataclass(frozen=True)
class Diagnosis:
    """A known mistake, and how many of the failures that were examined it explains."""

    id: str
    title: str
    remedy: str
    explains: int


class _Fit(NamedTuple):
    mistake: Mistake
    explained: set[int]
    contradicted: int


def known_mistakes(further: bool) -> tuple[Mistake, ...]:
    """Where two explain the same failures, the earlier is named."""
    return CLUSTER_MISTAKES * further + MISTAKES


def diagnose(grades: Sequence[Grade], rounding: Rounding) -> tuple[list[Diagnosis], int]:
    """The mistakes, best first, and how many of the examined failures none of them explains."""
    failures = _spread([x for x in grades if x.status == "failed"], MOST_FAILURES)
    if not failures:
        return [], 0
    examined = failures + _spread([x for x in grades if x.status == "passed"], _MOST_PASSES)
    evidence = [
        (i, x, tolerance(x.case)) for i, x in enumerate(examined) if x.case.expected is not None
    ]
    known = known_mistakes(any(x.case.is_further for x in failures))
    fits = [_fit(x, form, evidence, rounding) for x in known for form in x.forms]
    left, counts = set(range(len(failures))), defaultdict[Mistake, int](int)
    while fits := [fit for fit in fits if fit.explained & left]:
        best = max(fits, key=lambda fit: (len(fit.explained & left), -fit.contradicted))
        counts[best.mistake] += len(best.explained & left)
        left -= best.explained
    return [Diagnosis(x.id, x.title, x.remedy, count) for x, count in counts.items()], len(left)


def exposes(form: Form, case: Case, tolerance: float, rounding: Rounding) -> Reply | None:
    """The wrong reply that this form of a mistake gives, if it gives one."""
    value = form(case)
    reply = Reply("declined") if value is None else Reply("answered", value)
    if rounding.whole_n and case.question == "n" and value is not None and value < math.inf:
        reply = Reply("answered", float(math.ceil(value)))
    return None if agrees(case.question, reply, case.expected, tolerance, rounding) else reply


def _fit(
    mistake: Mistake, form: Form, evidence: list[tuple[int, Grade, float]], rounding: Rounding
) -> _Fit:
    """A mistake may be in one function only, so each question and bound is weighed apart."""
    predictions: dict[tuple[str, str], list[tuple[int, bool]]] = defaultdict(list)
    telling = False
    for index, (case, reply, status), allowed in evidence:
        if predicted := exposes(form, case, allowed, rounding):
            hit = status == "failed" and _matches(
                case.question, reply, predicted, allowed, rounding
            )
            predictions[case.question, case.design.bound].append((index, hit))
            # Many mistakes give 0, 1 or no answer; a match on those says little.
            telling |= hit and reply.kind == "answered" and reply.value not in (0, 1, math.inf)
    explained, contradicted = set(), 0
    for group in predictions.values():
        hits = {index for index, hit in group if hit}
        contradicted += len(group) - len(hits)
        if 2 * len(hits) >= len(group):
            explained |= hits
    return _Fit(mistake, explained if telling or not contradicted else set(), contradicted)


def _matches(
    question: str, reply: Reply, predicted: Reply, allowed: float, rounding: Rounding
) -> bool:
    if predicted.kind == "declined":
        return reply.kind == "declined"
    invalid = reply.kind == "answered" and not reply.value >= 0
    if math.isnan(predicted.value):
        return invalid or reply.kind == "declined" or reply.value == math.inf
    return agrees(question, reply, predicted.value, min(allowed, 1e-3), rounding)


def _spread(grades: list[Grade], most: int) -> list[Grade]:
    if len(grades) <= most:
        return grades
    return [grades[place * len(grades) // most] for place in range(most)]
