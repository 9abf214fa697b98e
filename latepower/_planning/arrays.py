"""Reads designs whose numbers are arrays, and splits them into parts that share a formula."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from latepower._errors import InputError
from latepower._generated.design import Design, switches
from latepower._numerics.operations import Condition, Real
from latepower._planning.inputs import changed, domain_of, number, without_idle
from latepower_spec.combinations import SWITCHES
from latepower_spec.keywords import KEYWORDS


def read_arrays(design: Design) -> tuple[Design, tuple[int, ...]]:
    """Return the design with each array argument checked, and the shape that they broadcast to."""
    arrays = {
        name: _array(name, value)
        for name, value in design._asdict().items()
        if KEYWORDS[name].is_number and not isinstance(value, float | None)
    }
    for name, values in arrays.items():
        suspects = [values.min(), values.max()] if values.size else []
        if domain_of(name).whole:
            suspects += list(values[values != np.floor(values)][:1])
        for suspect in suspects:
            number(name, suspect)
    try:
        return changed(design, arrays), np.broadcast_shapes(*map(np.shape, arrays.values()))
    except ValueError:
        listed = ", ".join(f"`{name}` {values.shape}" for name, values in arrays.items())
        raise InputError(f"these shapes do not broadcast: {listed}") from None


def _array(name: str, value: object) -> NDArray[np.float64]:
    try:
        values = np.asarray(
            np.ma.filled(value.astype(float), np.nan)
            if isinstance(value, np.ma.MaskedArray)
            else value
        )
    except ValueError:
        raise InputError(f"`{name}` must be a number or a rectangular array of numbers") from None
    if values.dtype.kind in "iuf":
        return values.astype(float, copy=False)
    return np.array([number(name, x) for x in values.ravel().tolist()]).reshape(values.shape)


def by_variant(design: Design, function: Callable[[Design, tuple[bool, ...]], Real]) -> Real:
    """Split the design until one formula serves each part, and apply the function to each."""
    anywhere = _in_use(design)

    def split(part: Design) -> Real:
        part = without_idle(part, _in_use(part), anywhere)
        flags = switches(part)
        for flag in flags:
            if np.any(flag) and not np.all(flag):
                return patched(patched(0.0, flag, part, split), np.logical_not(flag), part, split)
        return function(part, tuple(bool(np.any(flag)) for flag in flags))

    return split(design)


def _in_use(design: Design) -> set[str]:
    return {name for name, flag in zip(SWITCHES, switches(design), strict=True) if np.any(flag)}


def patched(
    values: Real, where: Condition, design: Design, function: Callable[[Design], Real]
) -> Real:
    """Return the values, recomputed by the function wherever the condition holds."""
    arrays = {name: x for name, x in design._asdict().items() if isinstance(x, np.ndarray)}
    where, values, *spread = np.broadcast_arrays(where, values, *arrays.values())
    part = {name: x[where] for name, x in zip(arrays, spread, strict=True)}
    result = values.copy()
    result[where] = function(changed(design, part))
    return result
