"""A test case with its correct answer, and the tolerance for another implementation's answer."""

import math
from contextlib import suppress
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.answer import attempt
from latepower._planning.inputs import changed, checked, domain_of, is_usual, written
from latepower_spec.keywords import CORE, KEYWORDS, SOLVES_FOR, Question, Value

# This relative error is far above a careful implementation's rounding, and far below any mistake.
TOLERANCE = 1e-9
# The relative error of an input that is printed to 15 digits or put through a few operations
_INPUT_ERROR = 1e-14
_STRONGER: dict[str, float] = {x.name: x.strength for x in KEYWORDS.values() if x.strength}
_EQUAL_WITHIN = KEYWORDS["p_z"].within


class Case(NamedTuple):
    """One question about one design, with its correct answer.

    `expected` is None if the design must be refused. If `tolerance` is None, the function
    `tolerance` computes one when it is needed.
    """

    id: str
    question: Question
    design: Design
    expected: float | None
    tolerance: float | None = None

    @classmethod
    def of(cls, id: str, question: Question, design: Design) -> "Case":
        unknown = KEYWORDS[SOLVES_FOR[question]]
        design = changed(design, {unknown.name: unknown.default})
        with suppress(InputError):
            design = checked(question, design)
        return cls(id, question, design, attempt(question, design))

    @property
    def inputs(self) -> dict[str, Value]:
        return written(self.question, self.design)

    @property
    def has_later_keywords(self) -> bool:
        """True if the design sets a keyword outside CORE, which the first adapters do not know."""
        return self.design[len(CORE) :] != Design()[len(CORE) :]

    @property
    def non_default_inputs(self) -> dict[str, Value]:
        return {name: x for name, x in self.inputs.items() if not is_usual(name, x)}


def tolerance(case: Case) -> float:
    """Return the largest relative error that passes.

    It is TOLERANCE, unless rounding the inputs can change the answer by more. It is inf if that
    rounding can make the difference between a finite and an infinite answer.
    """
    if case.tolerance is not None:
        return case.tolerance
    if not case.expected:
        return TOLERANCE
    worst = TOLERANCE
    for direction in (1, -1):
        moved = attempt(case.question, _nudged(case.design, direction * _INPUT_ERROR))
        if moved is not None and moved != case.expected:
            finite = case.expected < math.inf
            worst = max(worst, abs(moved / case.expected - 1) if finite else math.inf)
    return worst


def _nudged(design: Design, step: float) -> Design:
    """Change each input by the relative `step`, in the direction that makes the design stronger."""
    balancing = 0.5 - design.p_z
    signs = _STRONGER | {"p_z": math.copysign(abs(balancing) > 2 * _EQUAL_WITHIN, balancing)}
    moved = {}
    for name, sign in signs.items():
        value = (original := getattr(design, name)) and original * (1 + sign * step)
        # Keep a share below 1. A share of exactly 1 has no rounding error, so it is not moved.
        if value and (domain_of(name).high > 1 or max(value, original) < 1):
            moved[name] = value
    return changed(design, moved)
