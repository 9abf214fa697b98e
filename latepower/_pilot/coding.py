"""Turns columns of labels and numbers into the variables of a trial."""

from typing import Any

import numpy as np

from latepower._errors import InputError
from latepower._simulation.estimator import Array
from latepower._tables.columns import Column
from latepower._text import quoted

_TREATED = {"1", "true", "yes", "treatment", "treated"}
_UNTREATED = {"0", "false", "no", "control"}
MOST_LEVELS = 200
# The design matrix takes eight bytes a cell, and so does its factorisation.
MOST_CELLS = 3 * 10**8
_LARGEST = 1e100


def outcome_values(column: Column) -> Array:
    if column.is_text.all() and (flags := _recognised(column)) is not None:
        return flags
    return _numbers(column)


def assignment_values(column: Column, treated: object) -> Array:
    return _indicator(column, "assignment", treated)


def uptake_values(column: Column, treated: object) -> Array:
    """0 and 1 for two labels. Three or more numbers are doses."""
    numbers = column.numbers[~column.is_text]
    if (
        treated is None
        and (
            (numbers > numbers.min(initial=np.inf)) & (numbers < numbers.max(initial=-np.inf))
        ).any()
    ):
        return _numbers(column)
    return _indicator(column, "uptake", treated)


def covariate_values(columns: list[Column]) -> list[tuple[str, Array]]:
    """Numbers as they are, and an indicator for each label of a text column but the first."""
    found: list[tuple[str, Array]] = []
    for column in columns:
        # A column of numbers with a slip in it must not turn into labels.
        if column.is_text.mean() < 0.5 and not column.categorical:
            found.append((quoted(column.name), _numbers(column)))
            continue
        labels, codes = labels_of(column)
        if len(labels) > MOST_LEVELS:
            raise InputError(
                f"covariate {quoted(column.name)} is text with {len(labels):,} different values, "
                f"such as {quoted(labels[0])}; the limit is {MOST_LEVELS}"
            )
        if (len(found) + len(labels)) * len(codes) > MOST_CELLS:
            raise InputError(f"rows times covariates is over the limit of {MOST_CELLS:,}")
        levels = list(enumerate(labels))[len(labels) > 1 :]
        found += [(f"{quoted(column.name)} = {quoted(x)}", (codes == i) * 1.0) for i, x in levels]
    return found


def _numbers(column: Column) -> Array:
    if column.is_text.any():
        raise column.complaint(column.is_text, "is text in a numeric column")
    if (huge := np.abs(column.numbers) > _LARGEST).any():
        raise column.complaint(huge, f"is not a finite number under {_LARGEST:g}")
    return column.numbers


def labels_of(column: Column) -> tuple[list[str], Any]:
    """The distinct labels, whatever their case, and each row's place among them."""
    if not column.is_text.any():
        values, codes = np.unique(column.numbers, return_inverse=True)
        return [f"{value + 0:.15g}" for value in values], codes
    assert column.text is not None
    cells, places = column.text.tolist(), dict[str, int]()
    place = {x: places.setdefault(_label(x), len(places)) for x in dict.fromkeys(cells)}
    return list(places), np.array([place[cell] for cell in cells])


def _label(value: object) -> str:
    try:
        return f"{float(value) + 0:.15g}"  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return str(value).strip().casefold()


def _recognised(column: Column) -> Array | None:
    labels, codes = labels_of(column)
    if set(labels) <= _TREATED | _UNTREATED:
        return np.array([float(label in _TREATED) for label in labels])[codes]  # type: ignore[no-any-return]
    return None


def _indicator(column: Column, role: str, treated: object) -> Array:
    if treated is None and (flags := _recognised(column)) is not None:
        return flags
    labels, codes = labels_of(column)
    named = f"the {role} column {quoted(column.name)}"
    if len(labels) > 2:
        common = np.argsort(-np.bincount(codes), kind="stable")[:2]
        pair = " and ".join(quoted(labels[place]) for place in common)
        raise column.complaint(
            ~np.isin(codes, common), f"is a third value of {role}, beside {pair}"
        )
    if len(labels) == 1:
        return np.zeros(len(codes))
    pair = " and ".join(map(quoted, labels))
    if treated is None:
        raise InputError(f"{named} holds {pair}: which is treated? Say so with `treated_{role}`")
    if _label(treated) not in labels:
        raise InputError(f"`treated_{role}` is {quoted(treated)}, but {named} holds {pair}")
    return (codes == labels.index(_label(treated))) * 1.0  # type: ignore[no-any-return]
