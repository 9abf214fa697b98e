"""Find the known mistakes that explain a set of failures."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from latepower._oracle.cases import Case, tolerance
from latepower._oracle.cluster_mistakes import CLUSTER_MISTAKES
from latepower._oracle.grading import Grade, Reply, Rounding, agrees
from latepower._oracle.mistakes import MISTAKES, Form, Mistake

# Larger runs are diagnosed from an evenly spaced sample, to limit the time taken.
MOST_FAILURES = 2500
_MOST_PASSES = 1000


@dataclass(frozen=True)
class Diagnosis:
    """A known mistake that explains some of the failures in a :class:`Report`.

    A mistake is reported if it reproduces the wrong answers in at least half of the cases that it
    would affect, for some question and bound. Each failure is attributed to one mistake at most.

    Attributes
    ----------
    id : str
        The permanent name of the mistake, such as "n-per-arm".
    title : str
        A short description of the mistake.
    remedy : str
        How to correct it.
    explains : int
        The number of examined failures that are attributed to it.

    Examples
    --------
    ``latepower check --json`` prints these fields for each diagnosis, so you can read them back.

    >>> from latepower.testing import Diagnosis
    >>> printed = {
    ...     "id": "n-per-arm",
    ...     "title": "N per arm is confused with total N",
    ...     "remedy": "N counts both arms together.",
    ...     "explains": 12,
    ... }
    >>> Diagnosis(**printed).remedy
    'N counts both arms together.'
    """

    id: str
    title: str
    remedy: str
    explains: int


class _Fit(NamedTuple):
    """The failures that one form of a mistake explains, and how many cases contradict it."""

    mistake: Mistake
    explained: set[int]
    contradicted: int


def known_mistakes(with_clusters: bool) -> tuple[Mistake, ...]:
    """Return the known mistakes, in the order that breaks ties between them."""
    return CLUSTER_MISTAKES + MISTAKES if with_clusters else MISTAKES


def diagnose(grades: Sequence[Grade], rounding: Rounding) -> tuple[list[Diagnosis], int]:
    """Return the mistakes found, best first, and the number of failures left unexplained."""
    failures = _evenly_spaced_sample([x for x in grades if x.status == "failed"], MOST_FAILURES)
    if not failures:
        return [], 0
    passes = _evenly_spaced_sample([x for x in grades if x.status == "passed"], _MOST_PASSES)
    examined = failures + passes
    evidence = [
        (i, x, tolerance(x.case)) for i, x in enumerate(examined) if x.case.expected is not None
    ]
    known = known_mistakes(any(x.case.has_later_keywords for x in failures))
    fits = [_fit(x, form, evidence, rounding) for x in known for form in x.forms]
    unexplained, counts = set(range(len(failures))), defaultdict[Mistake, int](int)
    while fits := [fit for fit in fits if fit.explained & unexplained]:
        best = max(fits, key=lambda fit: (len(fit.explained & unexplained), -fit.contradicted))
        counts[best.mistake] += len(best.explained & unexplained)
        unexplained -= best.explained
    diagnoses = [Diagnosis(x.id, x.title, x.remedy, count) for x, count in counts.items()]
    return diagnoses, len(unexplained)


def exposes(form: Form, case: Case, tolerance: float, rounding: Rounding) -> Reply | None:
    """Return the reply that this form of a mistake gives, or None if that reply would pass."""
    value = form(case)
    reply = Reply("declined") if value is None else Reply("answered", value)
    if rounding.whole_n and case.question == "n" and value is not None and value < math.inf:
        reply = Reply("answered", float(math.ceil(value)))
    return None if agrees(case.question, reply, case.expected, tolerance, rounding) else reply


def _fit(
    mistake: Mistake, form: Form, evidence: list[tuple[int, Grade, float]], rounding: Rounding
) -> _Fit:
    """Compare the replies that one form of a mistake predicts with the actual replies.

    A mistake may affect only one function, so each question and bound is judged separately.
    """
    predictions: dict[tuple[str, str], list[tuple[int, bool]]] = defaultdict(list)
    has_strong_match = False
    for index, (case, reply, status), allowed in evidence:
        if predicted := exposes(form, case, allowed, rounding):
            hit = status == "failed" and _matches(
                case.question, reply, predicted, allowed, rounding
            )
            predictions[case.question, case.design.bound].append((index, hit))
            # Many mistakes give 0, 1 or no answer, so a match on those values is weak evidence.
            has_strong_match |= (
                hit and reply.kind == "answered" and reply.value not in (0, 1, math.inf)
            )
    explained, contradicted = set(), 0
    for group in predictions.values():
        hits = {index for index, hit in group if hit}
        contradicted += len(group) - len(hits)
        if 2 * len(hits) >= len(group):
            explained |= hits
    return _Fit(mistake, explained if has_strong_match or not contradicted else set(), contradicted)


def _matches(
    question: str, reply: Reply, predicted: Reply, allowed: float, rounding: Rounding
) -> bool:
    if predicted.kind == "declined":
        return reply.kind == "declined"
    invalid = reply.kind == "answered" and not reply.value >= 0
    if math.isnan(predicted.value):
        return invalid or reply.kind == "declined" or reply.value == math.inf
    return agrees(question, reply, predicted.value, min(allowed, 1e-3), rounding)


def _evenly_spaced_sample(grades: list[Grade], most: int) -> list[Grade]:
    if len(grades) <= most:
        return grades
    return [grades[place * len(grades) // most] for place in range(most)]
