"""Compares floating-point answers with mpmath's, at the inputs most likely to lose accuracy."""

import math
import warnings
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from latepower import precise
from latepower._audit.finding import Finding, Table, unless_open
from latepower._errors import UnsafeBoundWarning
from latepower._generated import paper
from latepower._generated.design import Design, Keywords
from latepower._numerics.mpmath_operations import operations
from latepower._numerics.operations import FLOATS
from latepower._planning.answer import answer, attempt, evaluate
from latepower._planning.inputs import changed, written
from latepower._planning.limits import least_n
from latepower_spec.claim import Claim
from latepower_spec.keywords import SOLVES_FOR, Question

TOLERANCE = 1e-12
_BASE = Design(effect=0.2, compliance=0.5, n=2000.0)
_BOUNDS: tuple[Keywords, ...] = (
    {},
    {"ordered_means": True},
    {"p_z": 0.3},
    {"bound": "optimistic"},
    {"bound": "sharp"},
    {"bound": "sharp", "p_z": 0.3, "variance_ratio": 2.0},
)
_EXTREMES: dict[str, list[Keywords]] = {
    "π near 0": [{"compliance": 1e-9, "n": 1e21}, {"compliance": 1e-100, "n": 1e203}],
    "π near 1": [
        {"compliance": 1 - 1e-9, "effect": 300.0, "n": 1e-4},
        {"compliance": 1 - 2**-53},
        {"compliance": 1.0},
    ],
    "tiny α": [
        {"alpha": 1e-16},
        {"alpha": 1e-100, "n": 1e5},
        {"alpha": 1e-300},
        {"alpha": 1e-300, "n": 7e5},
    ],
    "κ and N": [
        {"effect": 1e-150, "n": 1e302},
        {"effect": 1e-300, "n": 1e-300},
        {"effect": 1e150, "compliance": 1.0, "n": 1e-299},
        {"effect": 1e300, "n": 10.0},
    ],
    "R² near 1": [
        {"r2_yw": 1 - 1e-12, "effect": 1e-7},
        {"r2_dw": 1 - 1e-12},
        {"r2_dw": 1 - 2**-53, "r2_yw": 1 - 2**-53, "n": 1e-12},
    ],
}


class Corner(NamedTuple):
    group: str
    question: Question
    design: Design
    # The condition number, by which a rounding error in the inputs is magnified
    condition: float = 1.0


def corners() -> Iterator[Corner]:
    for (group, extremes), bound, question in product(_EXTREMES.items(), _BOUNDS, SOLVES_FOR):
        for design in (_BASE._replace(**bound)._replace(**extreme) for extreme in extremes):
            # The sharp bound refuses a design that no population has.
            if attempt(question, design) is not None:
                yield Corner(group, question, design)
    for bound in (each for each in _BOUNDS if each.get("bound") != "optimistic"):
        threshold_n = least_n(design := Design(compliance=0.2)._replace(**bound))
        for gap in (sign * 10.0**-digits for digits in (2, 5, 8, 11) for sign in (1, -1)):
            yield Corner(
                "N near its minimum",
                "mdes",
                design._replace(n=threshold_n * (1 + gap)),
                1 / abs(gap),
            )


def relative_error(corner: Corner) -> float:
    """Return the larger relative error of the scalar and array answers, per condition number."""
    question, design = corner.question, corner.design
    with warnings.catch_warnings(action="ignore", category=UnsafeBoundWarning):
        exact = precise._BY_QUESTION[question](**written(question, design), digits=20)
        (vector,) = np.ravel(answer(question, changed(design, {"alpha": [design.alpha]})))
    scalar = evaluate(question, design)
    nearest = float(exact)
    if nearest in (0, math.inf):
        return 0.0 if scalar == vector == nearest else math.inf
    errors = [abs(value / nearest - 1) for value in (scalar, float(vector))]
    return math.inf if any(map(math.isnan, errors)) else max(errors) / corner.condition


def is_infinite_on_the_pole() -> bool:
    """Return True if the MDES is infinite exactly at the N below which no effect is detectable.

    No floating-point N lands exactly there, so this calls the generated formulas directly.
    """
    context, exact = operations(50)
    return all(
        mdes(ops, half, half, 0, 0) == math.inf
        for mdes in (paper.mdes_conservative, paper.mdes_ordered)
        for ops, half in ((FLOATS, 0.5), (exact, context.mpf(0.5)))
    )


def judge_corners(claim: Claim) -> Finding:
    errors: dict[str, list[float]] = {}
    for corner in corners():
        errors.setdefault(corner.group, []).append(relative_error(corner))
    worst, count = max(map(max, errors.values())), sum(map(len, errors.values()))
    is_infinite = is_infinite_on_the_pole()
    at_minimum = "infinite" if is_infinite else "not infinite"
    return Finding(
        claim,
        unless_open(worst <= TOLERANCE and is_infinite, "reproduced"),
        f"In {count} cases, the largest relative error against mpmath's high-precision answer is "
        f"{worst:.1e}, and we allow {TOLERANCE:g}. Near the minimum N, below which no effect is "
        "detectable, errors are first divided by the condition number. Exactly at that N, the "
        f"MDES is {at_minimum}.",
        table=Table(
            ("extreme input", "cases", "largest error"),
            [
                (group, str(len(of_group)), f"{max(of_group):.1e}")
                for group, of_group in errors.items()
            ],
        ),
    )
