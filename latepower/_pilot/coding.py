"""Converts columns of labels and numbers into a trial's outcome, uptake and assignment."""

from typing import NamedTuple

import numpy as np

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._pilot.direction import contradicts, plain_meaning, yes_levels
from latepower._pilot.labels import Levels, label
from latepower._pilot.trial import Coding
from latepower._tables.cells import Mask
from latepower._tables.columns import Column
from latepower._text import quoted

# A column with value labels is still numeric if its unlabelled values outnumber both this limit
# and its labelled values.
_MOST_UNLABELLED = 10
# An outcome with more distinct values than this is not searched for yes and no labels.
_MOST_ANSWERS = 10
_LARGEST = 1e100
_IF_MISSING = ". If it marks a missing value, list it in `missing`"


class Measurement(NamedTuple):
    column: str
    values: Array


class Variable(NamedTuple):
    """A column's numeric values. For a binary variable, `yes` describes what was coded as 1."""

    values: Array
    yes: str | None = None
    notes: tuple[str, ...] = ()


def outcome_variable(column: Column, coding: Coding) -> Variable:
    if coding.event is None and not _may_be_binary(column):
        return Variable(_numbers(column))
    levels = Levels.of(column)
    if coding.event is not None or column.is_text.any():
        return _indicator(column, levels, "outcome", coding.event)
    if len(levels.names) > 2:
        if _has_yes_below_no(levels):
            raise _third_value_error(column, levels, "outcome")
        return Variable(_numbers(column))
    if levels.names == levels.values and yes_levels(levels) is None:
        return Variable(_numbers(column))
    if yes_levels(levels) is None and len(levels.names) == 2:
        return _by_higher_code(column, levels)
    return _indicator(column, levels, "outcome", None)


def _may_be_binary(column: Column) -> bool:
    if column.is_text.mean() <= 0.5 and column.is_text.any():
        # Text in a mostly numeric column is a typo or a code, unless there is only one number.
        return len(np.unique(column.numbers[~column.is_text])) == 1
    values = column.cells.codes if column.is_text.any() else column.numbers
    if len(np.unique(values[:1000])) > 2 * _MOST_ANSWERS:
        return False
    return len(Levels.of(column).names) <= _MOST_ANSWERS


def _has_yes_below_no(levels: Levels) -> bool:
    """Return True if "yes" has a lower code than "no", so that the codes would flip the effect."""
    pairs = zip(map(plain_meaning, levels.names), map(float, levels.values), strict=True)
    codes = dict(pairs)
    return 1 in codes and -1 in codes and codes[1] < codes[-1]


def _by_higher_code(column: Column, levels: Levels) -> Variable:
    """Return a binary outcome with the higher code as the event, for labels that do not say."""
    higher = max(levels.values, key=float)
    if contradicts(levels, [value == higher for value in levels.values]):
        raise _ambiguous_coding_error(levels, "outcome")
    variable = _indicator(column, levels, "outcome", levels.names[levels.values.index(higher)])
    note = (
        f"The outcome has two values, and the one with the higher code, {variable.yes}, was "
        "counted as the event. To count the other, name it with `event`."
    )
    return variable._replace(notes=(note,))


def assignment_variable(column: Column, coding: Coding) -> Variable:
    levels = Levels.of(column)
    if coding.treated_assignment is None and coding.control_assignment is not None:
        control = levels.find(coding.control_assignment, "control_assignment")
        return _binary_variable(column, levels.codes != control)
    return _indicator(column, levels, "assignment", coding.treated_assignment)


def uptake_variable(column: Column, coding: Coding) -> Variable:
    """Return uptake as 0 and 1, or as doses.

    Three or more distinct numbers are doses, unless two of them are labelled yes and no. Incomplete
    rows are already dropped, so any remaining blank is one that the user asked to read as
    untreated.
    """
    values, recorded = np.zeros(len(column.lines)), column.select(~column.missing)
    if not len(recorded.lines):
        return Variable(values)
    levels = Levels.of(recorded)
    amounts = set(np.unique(recorded.numbers[~recorded.is_text]).tolist())
    if column.missing.any():
        amounts.add(0.0)
    says_yes_and_no = {1, -1} <= set(map(plain_meaning, levels.names[:1000]))
    if coding.treated_uptake is None and len(amounts) > 2 and not says_yes_and_no:
        variable = Variable(_numbers(recorded))
    elif len(levels.names) == 1 and column.missing.any():
        variable = _single_valued_uptake(recorded, levels, coding.treated_uptake)
    else:
        variable = _indicator(recorded, levels, "uptake", coding.treated_uptake)
    values[~column.missing] = variable.values
    return variable._replace(values=values)


def _single_valued_uptake(column: Column, levels: Levels, user_label: object) -> Variable:
    """Return uptake from a column whose non-blank cells all have the same value."""
    if user_label is not None:
        levels.find(user_label, "treated_uptake")
    is_yes = [True] if user_label is not None or levels.names == ["y"] else yes_levels(levels)
    if is_yes is None:
        raise _ambiguous_coding_error(levels, "uptake")
    return _binary_variable(column, np.array(is_yes)[levels.codes])


def is_categorical(column: Column) -> bool:
    # A numeric column with a typo in it must not become a factor.
    if column.cells.categorical or column.is_text.mean() >= 0.5:
        return True
    if not column.cells.labels:
        return False
    labelled = np.isin(np.unique(column.numbers), list(column.cells.labels))
    return bool(labelled.any() and (~labelled).sum() <= max(_MOST_UNLABELLED, labelled.sum()))


def measurement(column: Column) -> Measurement:
    return Measurement(
        column.name,
        _numbers(column, ". If the column is categorical, list it in the command's `factors`"),
    )


def _numbers(column: Column, alternative: str = "") -> Array:
    is_text = np.isnan(column.numbers)
    if is_text.mean() > 0.5:
        cause = "is text, as most of this column is"
        raise column.complaint(is_text, cause, ". Write plain numbers there, without units")
    if is_text.any():
        raise column.complaint(is_text, "is text in a numeric column", _IF_MISSING + alternative)
    if (huge := np.abs(column.numbers) > _LARGEST).any():
        raise column.complaint(huge, f"is not a finite number under {_LARGEST:g}")
    return column.numbers


def _indicator(column: Column, levels: Levels, role: str, user_label: object) -> Variable:
    """Return 1 for the level that the user named, or else for the levels that clearly mean yes."""
    if user_label is None and (is_yes := yes_levels(levels)) is not None:
        variable = _binary_variable(column, np.array(is_yes)[levels.codes])
        if ("0", True) not in zip(levels.values, is_yes, strict=True):
            return variable
        note = (
            f"In {quoted(column.name)}, the code 0 has a label that means yes. The labels were "
            "followed, not the codes."
        )
        return variable._replace(notes=(note,))
    if len(levels.names) > 2:
        raise _third_value_error(column, levels, role)
    if len(levels.names) == 1:
        return Variable(np.zeros(len(levels.codes)))
    if user_label is None:
        raise _ambiguous_coding_error(levels, role)
    return _binary_variable(column, levels.codes == levels.find(user_label, _argument_name(role)))


def _binary_variable(column: Column, is_yes: Mask) -> Variable:
    spellings = []
    if is_yes.any():
        rows = column.select(is_yes)
        levels = Levels.of(rows)
        for place, value in enumerate(levels.values):
            text = rows.cell(int(np.argmax(levels.codes == place)))
            is_labelled = levels.names[place] != value and label(text) != value
            spellings.append(
                f"{quoted(text)} (code {quoted(value)})" if is_labelled else quoted(text)
            )
    return Variable(is_yes.astype(float), " or ".join(spellings) or None)


def _argument_name(role: str) -> str:
    return "event" if role == "outcome" else f"treated_{role}"


def _ambiguous_coding_error(levels: Levels, role: str) -> InputError:
    what = "the event" if role == "outcome" else "treated"
    return InputError(f"{levels.described}: which is {what}? Name it with `{_argument_name(role)}`")


def _third_value_error(column: Column, levels: Levels, role: str) -> InputError:
    is_plain = np.array([x in ("0", "1") or plain_meaning(x) != 0 for x in levels.names])
    expected = np.lexsort((-np.bincount(levels.codes), ~is_plain))[:2]
    pair = " and ".join(quoted(levels.names[place]) for place in expected)
    remedy = _IF_MISSING
    if role == "assignment":
        remedy += (
            ". To compare two of several arms, give `treated_assignment` and `control_assignment`"
        )
    cause = f"is a third value of {role}, besides {pair}"
    return column.complaint(~np.isin(levels.codes, expected), cause, remedy)
