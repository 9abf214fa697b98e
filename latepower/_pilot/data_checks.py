"""Notes on problems in a pilot's data that the estimates alone would not reveal."""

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

# Values rarer than this may be typos: doses other than 0 and 1, or text among numeric ids.
_RARE = 0.1
# Common missing-value codes, such as 9, 99, 998, 999.9, 77 and 888, their negatives, and -1 to -9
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
    """Yield notes on suspicious values. `trial` must hold only complete rows."""
    yield from on_codes(trial)
    if "%" in "".join(trial.outcome.cells.words):
        yield f"Percentages in {quoted(trial.outcome.name)} were read as proportions: 50% is 0.5."
    uptake = trial.uptake
    others = ~np.isin(uptake.numbers, (0, 1)) & ~uptake.missing
    if pilot.dose_range and 0 < others.mean() < _RARE:
        first = int(np.argmax(others))
        yield (
            f"Uptake is 0 or 1 in all but {counted(int(others.sum()), 'row')}, such as "
            f"{quoted(uptake.cell(first))} in row {uptake.lines[first]}. Uptake was therefore "
            "read as a dose. If those values are errors, correct them, because they change every "
            "estimate."
        )
    for column in (x for x in trial.covariates if x.is_text.any() and not x.cells.categorical):
        words = [column.cells.words[x] for x in np.unique(column.cells.codes[column.is_text])]
        if any(not np.isnan(parse_numbers(words, mark)).any() for mark in OTHER_MARK):
            yield (
                f"{quoted(column.name)} was read as categorical, because values such as "
                f"{quoted(words[0])} do not have the decimal mark of the other numbers."
            )


def on_codes(trial: Trial) -> Iterator[str]:
    """Yield notes on values that look like missing-value codes. Such values are not dropped."""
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
    suspects = {x for x in labelled if _USUAL_LABEL.search(labels[x])} | _outlying_codes(values)
    # On a numeric scale, a few labelled values are usually missing-value codes.
    if len(labelled) < len(values) - 1:
        suspects |= set(labelled)
    return {number_as_text(x): int(counts[values == x][0]) for x in sorted(suspects)}


def _suspect_ids(column: Column) -> dict[str, int]:
    spellings, codes = distinct_spellings(column)
    numbers = np.full(len(spellings), np.nan)
    numbers[codes] = column.numbers
    labels, amounts = value_labels(column), np.unique(numbers[np.isfinite(numbers)])
    outlying = _outlying_codes(amounts)
    if len(amounts) < min(_MOST_CODES, len(spellings) / 2):
        # When the other ids are text, a code such as 99 is suspect without being an outlier.
        outlying = {x for x in amounts.tolist() if abs(x) > 9 or x < 0 if _is_usual_code(x)}
    # When the other ids are numbers, any text is suspect.
    words_stand_out = np.isnan(numbers).mean() < _RARE
    suspects: Counter[str] = Counter()
    for spelling, number, rows in zip(spellings, numbers, np.bincount(codes), strict=True):
        text = spelling.strip()
        is_labelled_missing = text in labels and _USUAL_LABEL.search(labels[text])
        stands_out = number in outlying or (words_stand_out and np.isnan(number))
        if stands_out or is_labelled_missing or _USUAL_ID.fullmatch(labels.get(text, text)):
            suspects[text] += int(rows)
    return suspects


def _on_suspects(column: Column, suspects: Mapping[str, int]) -> Iterator[str]:
    if not suspects:
        return
    labels, listed = value_labels(column), []
    for value, rows in islice(suspects.items(), _MOST_CODES):
        description = value if re.fullmatch(r"-?[\d.]{1,20}", value) else quoted(value)
        if value in labels:
            description += f" (labelled {quoted(labels[value])})"
        listed.append(f"{description} in {counted(rows, 'row')}")
    first = next(iter(suspects))
    remedy = (
        f'give `missing="{first}"`' if re.fullmatch(r"[\w.-]+", first) else "name it in `missing`"
    )
    yield (
        f"Column {quoted(column.name)} has {' and '.join(listed)}, which was counted as a value. "
        f"If it means missing, {remedy}, because it can change every estimate."
    )


def _is_usual_code(value: float) -> bool:
    # A file may hold 999.9 in single precision.
    text = number_as_text(float(value)) if float(value).is_integer() else f"{value:g}"
    return bool(_USUAL_CODE.fullmatch(text))


def _outlying_codes(ascending: Floats) -> set[float]:
    """Return the common missing-value codes among the smallest and largest values.

    A code counts only if it lies far from the other values, or is negative when they are not.
    """
    at_the_ends = ascending if len(ascending) < 99 else np.r_[ascending[:49], ascending[-49:]]
    values: list[float] = at_the_ends.tolist()
    is_code = list(map(_is_usual_code, values))
    run_lengths = [
        [size for size in range(min(_MOST_CODES, len(values)) + 1) if all(flags[:size])]
        for flags in (is_code, is_code[::-1])
    ]
    codes: set[float] = set()
    for low in run_lengths[0]:
        for high in run_lengths[1]:
            if len(rest := values[low : len(values) - high]) < 2:
                continue
            half_range = (rest[-1] - rest[0]) / 2
            largest_step = max(b - a for a, b in pairwise(rest[:9]))
            if low and (
                rest[0] - values[low - 1] > max(half_range, largest_step)
                or values[low - 1] < 0 <= rest[0]
            ):
                codes |= set(values[:low])
            if high and values[-high] - rest[-1] > max(half_range, 2 * largest_step):
                codes |= set(values[-high:])
    return codes


def on_unused_codes(trial: Trial, coding: Coding) -> list[str]:
    if not coding.missing or any(column.declared.any() for column in trial):
        return []
    return [
        f"No analysed column contains a code from `missing`: {quoted(', '.join(coding.missing))}."
    ]


def on_dropped_rows(trial: Trial) -> str:
    counts = {x.name: int(gaps.sum()) for x, gaps in zip(trial, trial.gaps, strict=True)}
    gaps = [f"{count:,} in {quoted(name)}" for name, count in counts.items() if count]
    lost, assigned = ~trial.complete, ~trial.assignment.missing
    text = f"Dropped {counted(int(lost.sum()), 'row')} with a missing value: {', '.join(gaps)}."
    arms = Levels.of(trial.assignment.select(assigned))
    if len(arms.names) != 2:
        return text
    arm_rows = {arms.names[i]: arms.codes == i for i in np.argsort(arms.names)}
    shares = (
        f"{lost[assigned][rows].mean():.1%} of arm {quoted(x)}" for x, rows in arm_rows.items()
    )
    text += f" That is {' and '.join(shares)}. Unequal losses can bias every estimate."
    blank = (trial.gaps[1] & ~trial.uptake.declared)[assigned]
    for arm in (x for x, rows in arm_rows.items() if blank[rows].mean() > 0.5):
        return (
            f"{text} Uptake is blank in most of arm {quoted(arm)}: if that means untreated, give "
            "`blank_is_untreated`."
        )
    return text
