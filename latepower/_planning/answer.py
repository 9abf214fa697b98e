"""Computes one answer from a caller's arguments, after checking them."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Unpack

from latepower._errors import InputError, UnsafeBoundWarning
from latepower._generated.design import Design, Keywords
from latepower._numerics.operations import Real, arrays
from latepower._planning.diagnostics import PlanWarning, unsafe_warnings
from latepower._planning.inputs import checked, read
from latepower._planning.solve import solve
from latepower._planning.study import Switches, study_of
from latepower_spec.keywords import Question


def answer(question: Question, arguments: Sequence[object]) -> Real:
    """Return a float for scalars and an array for arrays, and warn if the bound is unsafe."""
    design, are_scalars = read(question, arguments)
    if are_scalars:
        study = study_of(design)
        result = solve(question, study)
        unsafe = unsafe_warnings(question, study, result)
    else:
        result, unsafe = _answer_arrays(question, design)
    if unsafe:
        warn_of(unsafe)
    return result


def _answer_arrays(question: Question, design: Design) -> tuple[Real, list[PlanWarning]]:
    import numpy as np

    from latepower._planning.arrays import by_variant, read_arrays

    unsafe: list[PlanWarning] = []

    def of_one_variant(part: Design, flags: Switches) -> Real:
        study = study_of(part, arrays(), flags)
        result = solve(question, study)
        unsafe.extend(unsafe_warnings(question, study, result))
        return result

    design, shape = read_arrays(design)
    with np.errstate(all="ignore"):
        result = by_variant(design, of_one_variant)
    if not shape:
        return float(result), unsafe
    if np.shape(result) != shape:
        result = np.broadcast_to(result, shape).copy()
    return result, unsafe


def warn_of(unsafe: Iterable[PlanWarning]) -> None:
    """Issue each warning once, at the line that called the public function."""
    for warning in dict.fromkeys(unsafe):
        warnings.warn(warning.message, UnsafeBoundWarning, stacklevel=4)


def evaluate(question: Question, design: Design, **changes: Unpack[Keywords]) -> float:
    """Return one answer and issue no warning, for callers that report the warnings themselves."""
    if changes:
        design = design._replace(**changes)
    return float(solve(question, study_of(checked(question, design))))


def attempt(question: Question, design: Design) -> float | None:
    """Return one answer, or None if the design is refused."""
    try:
        return evaluate(question, design)
    except InputError:
        return None
