"""One answer, from arguments that have not been checked."""

import warnings
from collections.abc import Sequence
from typing import Unpack

from latepower._errors import InputError, UnsafeBoundWarning
from latepower._generated.design import Design, Keywords
from latepower._numerics.operations import FLOATS, Real, arrays
from latepower._planning.bounds import select_bound
from latepower._planning.inputs import checked, read
from latepower._planning.kinds import kind_of
from latepower._planning.solve import solve
from latepower._planning.unsafe import unsafe
from latepower_spec.keywords import Question


def evaluate(question: Question, design: Design, **changes: Unpack[Keywords]) -> float:
    """For the commands and the audit, which give their own warnings."""
    design = checked(question, design._replace(**changes) if changes else design)
    return float(solve(question, select_bound(FLOATS, design)))


def attempt(question: Question, design: Design) -> float | None:
    """None for a design that is refused."""
    try:
        return evaluate(question, design)
    except InputError:
        return None


def answer(question: Question, given: Sequence[object]) -> Real:
    """A float for scalars, and an array for anything that holds an array."""
    design, scalars = read(question, given)
    if scalars:
        result = solve(question, bound := select_bound(FLOATS, design))
        if bound.kind.unsafe or bound.kind.binary:
            warn_of(unsafe(question, bound, result))
        return result
    import numpy as np

    from latepower._planning.arrays import by_kind, read_arrays

    reasons: list[str] = []

    def of_one_kind(part: Design, flags: tuple[bool, ...]) -> Real:
        found = solve(question, bound := select_bound(arrays(), part, kind_of(part, flags)))
        reasons.extend(unsafe(question, bound, found))
        return found

    design, shape = read_arrays(design)
    with np.errstate(all="ignore"):
        result = by_kind(design, of_one_kind)
    warn_of(reasons)
    if not shape:
        return float(result)
    return result if np.shape(result) == shape else np.broadcast_to(result, shape).copy()


def warn_of(reasons: list[str]) -> None:
    for reason in dict.fromkeys(reasons):
        warnings.warn(reason, UnsafeBoundWarning, stacklevel=4)
