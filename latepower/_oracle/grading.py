"""Grade one reply, whether it comes from a table, a program or a Python function."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from latepower._errors import InputError
from latepower._oracle.cases import TOLERANCE, Case, tolerance

Status = Literal["passed", "failed", "skipped", "crashed"]


class Reply(NamedTuple):
    """An implementation's response to one case.

    "declined" means that it refused the input or said that there is no answer.
    """

    kind: Literal["answered", "declined", "skipped", "crashed"]
    value: float = math.nan
    detail: str = ""


@dataclass(frozen=True)
class Rounding:
    """How the implementation rounds: to significant digits, to decimal places, or N upwards."""

    digits: int | None = None
    decimals: int | None = None
    whole_n: bool = False

    def __post_init__(self) -> None:
        for name, value, least in (("digits", self.digits, 1), ("decimals", self.decimals, 0)):
            if value is not None and (type(value) is not int or not least <= value <= 30):
                raise InputError(
                    f"`{name}` must be a whole number from {least} to 30; got {value!r}"
                )

    def allowance(self, value: float) -> float:
        """Return the largest error that rounding can cause: half a unit in the last place."""
        places = [] if self.decimals is None else [-self.decimals]
        if self.digits is not None and value:
            places.append(math.floor(math.log10(value)) - self.digits + 1)
        return max((10.0**place / 2 for place in places), default=0.0)


class Grade(NamedTuple):
    case: Case
    reply: Reply
    status: Status

    @property
    def unsafe(self) -> bool:
        """True if the answer is wrong in the direction that leads to too few subjects."""
        expected, (kind, value, _) = self.case.expected, self.reply
        if self.status != "failed" or expected is None or kind != "answered":
            return False
        if self.case.question == "mdes" and self.case.has_later_keywords:
            return abs(value - self.case.design.null) < abs(expected - self.case.design.null)
        return value > expected if self.case.question == "power" else value < expected


def grade(case: Case, reply: Reply, rounding: Rounding) -> Grade:
    if reply.kind in ("skipped", "crashed"):
        return Grade(case, reply, reply.kind)
    # Try the usual tolerance first, since a case's own tolerance costs two more evaluations.
    right = agrees(case.question, reply, case.expected, TOLERANCE, rounding) or (
        case.expected is not None
        and agrees(case.question, reply, case.expected, tolerance(case), rounding)
    )
    return Grade(case, reply, "passed" if right else "failed")


def agrees(
    question: str, reply: Reply, expected: float | None, tolerance: float, rounding: Rounding
) -> bool:
    """Return True if the reply matches the expected answer.

    Declining is correct if the input must be refused, or if the target cannot be reached.
    """
    if expected is None:
        return reply.kind == "declined"
    value = math.inf if reply.kind == "declined" else reply.value
    if tolerance == math.inf:
        # Rounding the inputs decides whether the answer is finite, so accept either outcome.
        return value == math.inf or value > _lowest_borderline_answer(question, expected)
    if math.inf in (value, expected):
        return value == expected
    if expected < 0:
        value, expected = -value, -expected
    # Only the optimistic bound's N can be 0. In floats it is then the square of a rounding error.
    low, high = expected * (1 - tolerance), expected * (1 + tolerance) or tolerance**2
    if rounding.whole_n and question == "n":
        return value.is_integer() and math.ceil(low) <= value <= math.ceil(min(high, 1e308))
    allowance = rounding.allowance(expected)
    return max(low - allowance, 0) <= value <= high + allowance


def _lowest_borderline_answer(question: str, expected: float) -> float:
    """Return the lowest finite answer accepted where the true answer is close to being infinite."""
    if question == "compliance":
        return min(expected, 1.0) * (1 - 1e-6)
    return min(expected / 1e3, 1e3)
