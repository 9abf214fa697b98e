"""Turns columns of labels and numbers into the variables of a trial."""

from typing import NamedTuple

import numpy as np

from latepower._errors import InputError
from latepower._pilot.labels import TREATED, UNTREATED, Levels
from latepower._pilot.trial import Coding
from latepower._simulation.estimator import Array
from latepower._tables.columns import Column
from latepower._text import quoted

MOST_LEVELS = 200
# A column with more unlabelled values than this, and than labelled ones, is a measurement.
_MOST_UNLABELLED = 10
_LARGEST = 1e100
_IF_MISSING = ". If it marks a missing value, say so with `missing`"


class Measurement(NamedTuple):
    column: str
    values: Array


def outcome_values(column: Column) -> Array:
    column = column.as_numbers()
    if column.is_text.all() and (flags := _recognised(Levels.of(column))) is not None:
        return flags
    return _numbers(column)


def assignment_values(column: Column, coding: Coding) -> Array:
    levels = Levels.of(column)
    if coding.treated_assignment is None and coding.control_assignment is not None:
        return np.asarray(
            levels.codes != levels.find(coding.control_assignment, "control_assignment"), float
        )
    remedy = ". For two arms of several, give `treated_assignment` and `control_assignment`"
    return _indicator(column, levels, "assignment", coding.treated_assignment, remedy)


def uptake_values(column: Column, coding: Coding) -> Array:
    """0 and 1 for two labels. Three or more numbers are doses, unless two say yes and no."""
    levels = Levels.of(column)
    numeric = len(np.unique(column.numbers[~column.is_text])) > 2
    worded = set(levels.names) - set(levels.values if not column.cells.categorical else "01")
    if coding.treated_uptake is None and numeric and not (worded & TREATED and worded & UNTREATED):
        return _numbers(column.as_numbers())
    return _indicator(column, levels, "uptake", coding.treated_uptake, "")


def is_categorical(column: Column) -> bool:
    # A column of numbers with a slip in it must not turn into labels.
    if column.cells.categorical or column.is_text.mean() >= 0.5:
        return True
    if not column.cells.labels:
        return False
    labelled = np.isin(np.unique(column.numbers), list(column.cells.labels))
    return bool(labelled.any() and (~labelled).sum() <= max(_MOST_UNLABELLED, labelled.sum()))


def covariate_values(column: Column) -> Measurement | Levels:
    if not is_categorical(column):
        return Measurement(
            column.name, _numbers(column, ", or if the column has labels, `factors`")
        )
    levels = Levels.of(column)
    if len(levels.names) > MOST_LEVELS:
        raise InputError(
            f"covariate {quoted(column.name)} is text with {len(levels.names):,} different values, "
            f"such as {quoted(levels.names[0])}; the limit is {MOST_LEVELS}"
        )
    return levels


def _numbers(column: Column, alternative: str = "") -> Array:
    if (text := np.isnan(column.numbers)).any():
        remedy = _IF_MISSING + alternative
        raise column.complaint(text, "is text in a numeric column", remedy)
    if (huge := np.abs(column.numbers) > _LARGEST).any():
        raise column.complaint(huge, f"is not a finite number under {_LARGEST:g}")
    return column.numbers


def _recognised(levels: Levels) -> Array | None:
    treated = levels.treated()
    return None if treated is None else np.array(treated, float)[levels.codes]


def _indicator(column: Column, levels: Levels, role: str, treated: object, remedy: str) -> Array:
    if treated is None and (flags := _recognised(levels)) is not None:
        return flags
    if len(levels.names) > 2:
        plain = np.isin(levels.names, [*TREATED, *UNTREATED])
        common = np.lexsort((-np.bincount(levels.codes), ~plain))[:2]
        pair = " and ".join(quoted(levels.names[place]) for place in common)
        cause = f"is a third value of {role}, beside {pair}"
        raise column.complaint(~np.isin(levels.codes, common), cause, _IF_MISSING + remedy)
    if len(levels.names) == 1:
        return np.zeros(len(levels.codes))
    if treated is None:
        raise InputError(f"{levels.described}: which is treated? Say so with `treated_{role}`")
    return np.asarray(levels.codes == levels.find(treated, f"treated_{role}"), float)
