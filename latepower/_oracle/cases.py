"""A question with its right answer, and how near another answer must come."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from latepower._errors import InputError
from latepower._operations import FLOATS
from latepower._planning.bounds import EQUAL_WITHIN
from latepower._planning.inputs import DEFAULTS, QUESTIONS, read_floats
from latepower._planning.solve import solve

# Far above a careful implementation's rounding, and far below any real mistake.
TOLERANCE = 1e-9
# An input that is printed to 15 digits, or is put through a few operations, is off by this much.
_INPUT_ERROR = 1e-14
# The direction in which each input makes a design stronger
_STRONGER = {"effect": 1, "compliance": 1, "n": 1, "alpha": 1, "r2_dw": 1, "r2_yw": 1, "power": -1}


class Case(NamedTuple):
    """`inputs` holds every argument. `expected` is None where they must be refused.

    Without a `tolerance` of its own, a case gets one from its conditioning when it needs one.
    """

    id: str
    question: str
    inputs: dict[str, Any]
    expected: float | None
    tolerance: float | None = None

    @classmethod
    def of(cls, id: str, question: str, given: Mapping[str, Any]) -> "Case":
        inputs = {name: given[name] for name in QUESTIONS[question]}
        inputs |= {name: given.get(name, default) for name, default in DEFAULTS.items()}
        try:
            read_floats(inputs)
        except InputError:
            return cls(id, question, inputs, None)
        return cls(id, question, inputs, attempt(question, inputs))

    @property
    def unusual(self) -> dict[str, Any]:
        """The inputs that are not at their defaults."""
        return {name: x for name, x in self.inputs.items() if x != DEFAULTS.get(name)}


def attempt(question: str, inputs: Mapping[str, Any]) -> float | None:
    try:
        return float(solve(FLOATS, question, inputs))
    except InputError:
        return None


def tolerance(case: Case) -> float:
    """The relative change that rounding the inputs can make; inf if it can cross the pole."""
    if case.tolerance is not None:
        return case.tolerance
    if not case.expected:
        return TOLERANCE
    worst = TOLERANCE
    for direction in (1, -1):
        moved = attempt(case.question, _nudged(case.inputs, direction * _INPUT_ERROR))
        if moved is not None and moved != case.expected:
            finite = case.expected < math.inf
            worst = max(worst, abs(moved / case.expected - 1) if finite else math.inf)
    return worst


def _nudged(inputs: dict[str, Any], step: float) -> dict[str, Any]:
    moved = dict(inputs)
    balancing = 0.5 - inputs["p_z"]
    signs = _STRONGER | {"p_z": math.copysign(abs(balancing) > 2 * EQUAL_WITHIN, balancing)}
    for name, sign in signs.items():
        if name in moved:
            value = moved[name] * (1 + sign * step)
            # A share stays inside its range, and a compliance of exactly 1 is exact.
            if name in ("effect", "n") or max(value, moved[name]) < 1:
                moved[name] = value
    return moved
