"""Cautions about a pilot's data that its estimates would hide."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice, pairwise

import numpy as np

from latepower._pilot.coding import is_categorical
from latepower._pilot.labels import Levels, distinct_spellings, value_labels
from latepower._pilot.result import Pilot
from latepower._pilot.trial import Coding, Trial
from latepower._tables.cells import Floats, number_as_text
from latepower._tables.columns import Column
from latepower._tables.numbers import OTHER_MARK, parse_numbers
from latepower._text import counted, quoted

# Under this share of rows, doses other than 0 and 1 may be slips.
_RARE = 0.1
# 9, 99, 998, 999.9, 77, 888; and the negative ones, with -1 to -9
_USUAL_CODE = re.compile(r"-?(9+[5-9]?(\.9+)?|8+|7{2,}|6{3,})|-[1-9]")
_USUAL_LABEL = re.compile(
    r"refus|declin|n.t know|unknown|missing|not appl|no (answer|response)|skip", re.IGNORECASE
)
_USUAL_ID = re.compile(
    r"unk(nown)?|missing|refused|don.?t know|not (known|applicable|recorded)"
    r"|#?n/?a|#[a-z/0]+[!?]|-?inf|nan|null|[?.-]+",
    re.IGNORECASE,
)
_MOST_CODES = 4


def on_data(trial: Trial, pilot: Pilot) -> Iterator[str]:
    """The trial has only its complete rows."""
    yield from on_codes(trial)
    if "%" in "".join(trial.outcome.cells.words):
        yield f"The percentages in {quoted(trial.outcome.name)} were read as shares: 50% is 0.5."
    uptake = trial.uptake
    others = ~np.isin(uptake.numbers, (0, 1)) & ~uptake.missing
    if pilot.dose_range and 0 < others.mean() < _RARE:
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
    """Name values that look like codes for a missing value. None is dropped unless declared."""
    factors = [column for column in trial.covariates if is_categorical(column)]
    measured = [column for column in trial.covariates if not is_categorical(column)]
    for column in (trial.outcome, trial.uptake.select(~trial.uptake.missing), *measured):
        if not column.is_text.any():
            yield from _on_suspects(column, _suspect_amounts(column))
    for column in (*factors, *trial.groups):
        yield from _on_suspects(column, _suspect_ids(column))


def _suspect_amounts(column: Column) -> dict[str, int]:
    """Return the number of rows that have each suspect value."""
    values, counts = np.unique(column.numbers, return_counts=True)
    labels = column.cells.labels
    labelled = [x for x in labels if x in values]
    suspects = {x for x in labelled if _USUAL_LABEL.search(labels[x])} | _far_codes(values)
    # On a scale of amounts, a few labelled values are usually codes.
    if len(labelled) < len(values) - 1:
        suspects |= set(labelled)
    return {number_as_text(x): int(counts[values == x][0]) for x in sorted(suspects)}


def _suspect_ids(column: Column) -> dict[str, int]:
    spellings, codes = distinct_spellings(column)
    numbers = np.full(len(spellings), np.nan)
    numbers[codes] = column.numbers
    labels, amounts = value_labels(column), np.unique(numbers[np.isfinite(numbers)])
    far = _far_codes(amounts)
    if len(amounts) < min(_MOST_CODES, len(spellings) / 2):
        # A number stands out among ids that are words.
        far = {x for x in amounts.tolist() if abs(x) > 9 or x < 0 if _is_usual_code(x)}
    # Likewise a word among ids that are numbers
    words_stand_out = np.isnan(numbers).mean() < _RARE
    suspects: Counter[str] = Counter()
    for spelling, number, rows in zip(spellings, numbers, np.bincount(codes), strict=True):
        text = spelling.strip()
        is_labelled_so = text in labels and _USUAL_LABEL.search(labels[text])
        stands_out = number in far or (words_stand_out and np.isnan(number))
        if stands_out or is_labelled_so or _USUAL_ID.fullmatch(labels.get(text, text)):
            suspects[text] += int(rows)
    return suspects


def _on_suspects(column: Column, suspects: Mapping[str, int]) -> Iterator[str]:
    if not suspects:
        return
    labels, listed = value_labels(column), []
    for value, rows in islice(suspects.items(), _MOST_CODES):
        shown = value if re.fullmatch(r"-?[\d.]{1,20}", value) else quoted(value)
        if value in labels:
            shown += f" (labelled {quoted(labels[value])})"
        listed.append(f"{shown} in {counted(rows, 'row')}")
    first = next(iter(suspects))
    remedy = (
        f'give `missing="{first}"`' if re.fullmatch(r"[\w.-]+", first) else "name it in `missing`"
    )
    yield (
        f"Column {quoted(column.name)} has {' and '.join(listed)}, which was counted as a value. "
        f"If it means missing, {remedy}: it can change every figure."
    )


def _is_usual_code(value: float) -> bool:
    # A file may hold 999.9 in single precision.
    text = number_as_text(float(value)) if float(value).is_integer() else f"{value:g}"
    return bool(_USUAL_CODE.fullmatch(text))


def _far_codes(ascending: Floats) -> set[float]:
    """Return usual codes at either end: far from the rest, or the only negative values."""
    at_the_ends = ascending if len(ascending) < 99 else np.r_[ascending[:49], ascending[-49:]]
    values: list[float] = at_the_ends.tolist()
    usual = list(map(_is_usual_code, values))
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
    if not said.missing or any(column.declared.any() for column in trial):
        return []
    return [f"No cell that is used has a code of `missing`: {quoted(', '.join(said.missing))}."]


def on_dropped_rows(trial: Trial) -> str:
    counts = {x.name: int(gaps.sum()) for x, gaps in zip(trial, trial.gaps, strict=True)}
    gaps = [f"{quoted(name)} {count:,}" for name, count in counts.items() if count]
    lost, assigned = ~trial.complete, ~trial.assignment.missing
    text = f"Dropped {counted(int(lost.sum()), 'row')} with a missing value: {', '.join(gaps)}."
    arms = Levels.of(trial.assignment.select(assigned))
    if len(arms.names) != 2:
        return text
    inside = {arms.names[i]: arms.codes == i for i in np.argsort(arms.names)}
    shares = (f"{lost[assigned][rows].mean():.1%} of arm {quoted(x)}" for x, rows in inside.items())
    text += f" That is {' and '.join(shares)}; uneven losses can bias every figure."
    blank = (trial.gaps[1] & ~trial.uptake.declared)[assigned]
    for arm in (x for x, rows in inside.items() if blank[rows].mean() > 0.5):
        return (
            f"{text} Uptake is blank in most of arm {quoted(arm)}: if that means untreated, give "
            "`blank_is_untreated`."
        )
    return text
