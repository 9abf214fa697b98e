"""One answer, from arguments that have not been checked."""

import warnings
from collections.abc import Sequence
from typing import Unpack

from latepower._errors import InputError, UnsafeBoundWarning
from latepower._generated.design import Design, Keywords
from latepower._operations import FLOATS, Real, arrays
from latepower._planning.bounds import select_bound
from latepower._planning.inputs import checked, read
from latepower._planning.kinds import Kind, kind_of
from latepower._planning.solve import solve
from latepower_spec.keywords import UNSAFE, Question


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
        kind = kind_of(design)
        result = solve(question, select_bound(FLOATS, design, kind))
        if kind.unsafe:
            warn_of_unsafe()
        return result
    import numpy as np

    from latepower._planning.arrays import by_kind, read_arrays

    kinds: list[Kind] = []

    def of_one_kind(part: Design, flags: tuple[bool, ...]) -> Real:
        kinds.append(kind_of(part, flags))
        return solve(question, select_bound(arrays(), part, kinds[-1]))

    design, shape = read_arrays(design)
    with np.errstate(all="ignore"):
        result = by_kind(design, of_one_kind)
    if any(kind.unsafe for kind in kinds):
        warn_of_unsafe()
    if not shape:
        return float(result)
    return result if np.shape(result) == shape else np.broadcast_to(result, shape).copy()


def warn_of_unsafe() -> None:
    warnings.warn(UNSAFE.message, UnsafeBoundWarning, stacklevel=4)
