"""A question with its right answer, and how near another answer must come."""

import math
from contextlib import suppress
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.answer import attempt
from latepower._planning.inputs import changed, checked, domain_of, is_usual, written
from latepower_spec.keywords import CORE, KEYWORDS, SOLVES_FOR, Question, Value

# Far above a careful implementation's rounding, and far below any real mistake.
TOLERANCE = 1e-9
# An input that is printed to 15 digits, or is put through a few operations, is off by this much.
_INPUT_ERROR = 1e-14
_STRONGER: dict[str, float] = {x.name: x.strength for x in KEYWORDS.values() if x.strength}
_EQUAL_WITHIN = KEYWORDS["p_z"].within


class Case(NamedTuple):
    """`expected` is None where the design must be refused.

    Without a `tolerance` of its own, a case gets one from its conditioning when it needs one.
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
    def is_further(self) -> bool:
        """Whether it has a keyword that protocol 1's first adapters do not know."""
        return self.design[len(CORE) :] != Design()[len(CORE) :]

    @property
    def unusual(self) -> dict[str, Value]:
        return {name: x for name, x in self.inputs.items() if not is_usual(name, x)}


def tolerance(case: Case) -> float:
    """The relative change that rounding the inputs can make; inf if it can cross the pole."""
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
    balancing = 0.5 - design.p_z
    signs = _STRONGER | {"p_z": math.copysign(abs(balancing) > 2 * _EQUAL_WITHIN, balancing)}
    moved = {}
    for name, sign in signs.items():
        value = (given := getattr(design, name)) and given * (1 + sign * step)
        # A share stays inside its range, and a compliance of exactly 1 is exact.
        if value and (domain_of(name).high > 1 or max(value, given) < 1):
            moved[name] = value
    return changed(design, moved)
