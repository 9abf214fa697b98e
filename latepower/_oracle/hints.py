"""Advice for a report: why cases were skipped, and what to try about unexplained failures."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from latepower._oracle.grading import Grade
from latepower._text import counted

# The largest relative error that is plausibly rounding
_NEAR = 0.05
# An answer that is given to more digits than this was not rounded enough to fail.
_MOST_ROUNDED_DIGITS = 10


def hints(grades: Sequence[Grade], unexplained: bool) -> Iterator[str]:
    if unexplained:
        yield from _on_failures([x for x in grades if x.status == "failed"])
    reasons = Counter(x.reply.detail for x in grades if x.status == "skipped" and x.reply.detail)
    if reasons:
        yield f"Skipped: {'; '.join(f'{count} {why}' for why, count in reasons.most_common())}."
    passed = [x for x in grades if x.status == "passed"]
    if passed and all(x.case.expected is None for x in passed):
        yield "Only refusals passed: invalid input was refused, but no correct answer was seen."


def _on_failures(failures: list[Grade]) -> Iterator[str]:
    if accepted := sum(x.case.expected is None for x in failures):
        yield (
            f"Bad input was accepted in {counted(accepted, 'case')}. If your code does not "
            "validate its input, leave those cases out with `valid_only`."
        )
    if declined := sum(x.reply.kind == "declined" for x in failures):
        yield (
            f"Good input was refused in {counted(declined, 'case')}. If your code lacks a "
            "feature, skip its cases instead of reporting an error."
        )
    if any(map(_looks_rounded, failures)):
        yield "Some answers are close. If they are rounded, say so with `digits` or `decimals`."


def _looks_rounded(failure: Grade) -> bool:
    value = failure.reply.value
    is_short = float(f"{value:.{_MOST_ROUNDED_DIGITS}g}") == value
    return is_short and math.isclose(value, failure.case.expected or 0, rel_tol=_NEAR)
