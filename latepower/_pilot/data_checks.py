"""Cautions about a pilot's data that its estimates would hide."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from latepower._pilot.coding import is_categorical
from latepower._pilot.labels import Levels
from latepower._pilot.result import Pilot
from latepower._pilot.trial import Coding, Trial
from latepower._tables.numbers import OTHER_MARK, parse_numbers
from latepower._text import counted, quoted

# Under this share of rows, doses other than 0 and 1 may be slips.
_RARE = 0.1
# 9, 99, 998, 999.9, 77, 888; and the negative ones, with -1 to -9
_USUAL_CODE = re.compile(r"-?(9+[5-9]?(\.9+)?|8+|7{2,}|6{3,})|-[1-9]")
_USUAL_LABEL = re.compile(
    r"refus|declin|n.t know|unknown|missing|not appl|no (answer|response)|skip", re.IGNORECASE
)
_MOST_CODES = 4


def on_data(trial: Trial, pilot: Pilot) -> Iterator[str]:
    """The trial has only its complete rows."""
    yield from on_codes(trial)
    if "%" in "".join(trial.outcome.cells.words):
        yield f"The percentages in {quoted(trial.outcome.name)} were read as shares: 50% is 0.5."
    uptake = trial.uptake
    if pilot.dose_range and 0 < (others := ~np.isin(uptake.numbers, (0, 1))).mean() < _RARE:
        first = int(np.argmax(others))
        yield (
            f"Uptake is 0 or 1 in all but {counted(int(others.sum()), 'row')}, such as "
            f"{quoted(uptake.cell(first))} in row {uptake.lines[first]}. If those are not doses, "
            "mend them: they change every figure here."
        )
    for column in (x for x in trial.covariates if x.is_text.any() and not x.cells.categorical):
        words = [column.cells.words[x] for x in np.unique(column.cells.codes[column.is_text])]
        if any(not np.isnan(parse_numbers(words, mark)).any() for mark in OTHER_MARK):
            yield (
                f"{quoted(column.name)} was read as labels, since values such as "
                f"{quoted(words[0])} do not have the decimal mark of the other numbers."
            )


def on_codes(trial: Trial) -> Iterator[str]:
    """Values that look like codes for a missing value. None is dropped unless it is declared."""
    for column in (trial.outcome, trial.uptake, *trial.covariates):
        if column.cells.categorical or column.is_text.any():
            continue
        values, counts = np.unique(column.numbers, return_counts=True)
        labels = column.cells.labels
        labelled = [x for x in labels if x in values]
        is_measured = all(column is not x for x in trial.covariates) or not is_categorical(column)
        suspects = {x for x in labelled if _USUAL_LABEL.search(labels[x])}
        if is_measured and len(labelled) < len(values) - 1:
            suspects |= set(labelled)
        if is_measured:
            suspects |= _far_codes(
                values.tolist() if len(values) < 99 else [*values[:49], *values[-49:]]
            )
        if suspects:
            listed = " and ".join(
                f"{x:g}{f' (labelled {quoted(labels[x])})' if x in labels else ''} in "
                f"{counted(int(counts[values == x][0]), 'row')}"
                for x in sorted(suspects)[:_MOST_CODES]
            )
            yield (
                f"Column {quoted(column.name)} has {listed}, which was counted as a value. If it "
                f'means missing, give `missing="{min(suspects):g}"`: it can change every figure.'
            )


def _far_codes(values: list[float]) -> set[float]:
    """Usual codes at either end: far from the rest, or the only negative values."""
    usual = [bool(_USUAL_CODE.fullmatch(f"{x:g}")) for x in values]
    ends = [
        [size for size in range(min(_MOST_CODES, len(values)) + 1) if all(flags[:size])]
        for flags in (usual, usual[::-1])
    ]
    found: set[float] = set()
    for low in ends[0]:
        for high in ends[1]:
            if len(rest := values[low : len(values) - high]) < 2:
                continue
            reach = (rest[-1] - rest[0]) / 2
            steps = max(b - a for a, b in pairwise(rest[:9]))
            if low and (
                rest[0] - values[low - 1] > max(reach, steps) or values[low - 1] < 0 <= rest[0]
            ):
                found |= set(values[:low])
            if high and values[-high] - rest[-1] > max(reach, 2 * steps):
                found |= set(values[-high:])
    return found


def on_unused_codes(trial: Trial, said: Coding) -> list[str]:
    unused = bool(said.missing) and not any(column.declared.any() for column in trial)
    return [
        f"No cell that is used has a code of `missing`: {quoted(', '.join(said.missing))}."
    ] * unused


def on_dropped_rows(trial: Trial) -> str:
    gaps = [f"{quoted(x.name)} {x.missing.sum():,}" for x in trial if x.missing.any()]
    lost, assigned = ~trial.complete, ~trial.assignment.missing
    text = f"Dropped {counted(int(lost.sum()), 'row')} with a missing value: {', '.join(gaps)}."
    arms = Levels.of(trial.assignment.select(assigned))
    if len(arms.names) != 2:
        return text
    inside = {arms.names[i]: arms.codes == i for i in np.argsort(arms.names)}
    shares = (f"{lost[assigned][rows].mean():.1%} of arm {quoted(x)}" for x, rows in inside.items())
    text += f" That is {' and '.join(shares)}; uneven losses can bias every figure."
    blank = (trial.uptake.missing & ~trial.uptake.declared)[assigned]
    for arm in (x for x, rows in inside.items() if blank[rows].mean() > 0.5):
        return (
            f"{text} Uptake is blank in most of arm {quoted(arm)}: if that means untreated, give "
            "`blank_is_untreated`."
        )
    return text
