"""Searches the columns that the user did not name for signs that clusters were assigned."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import numpy as np

from latepower._errors import InputError
from latepower._pilot.labels import Levels, distinct
from latepower._tables.cells import Integers
from latepower._tables.columns import Column
from latepower._tables.sheets import Sheet

# Agreement in assignment that is less likely than this by chance is attributed to the design.
_SIGNIFICANCE_LEVEL = 1e-3
# A column may identify clusters even if this share of rows is recorded in the wrong arm.
_MISRECORDED_SHARE = 0.02
# Columns are screened on their first rows, and only a few are read whole.
_FIRST_ROWS, _MOST_SCREENED, _MOST_READ = 5000, 300, 8
_MOST_CELLS = 10**7


def complete_columns(sheet: Sheet, used: Collection[str], lines: Integers) -> Iterator[Column]:
    """Yield the first unused columns that have a value on each of these lines."""
    places = _unused_places(sheet, used)[: max(_MOST_CELLS // int(lines[-1]), 1)]
    for _, column in _readable_columns(sheet, places, int(lines[-1])):
        on_these_lines = column.select(np.isin(column.lines, lines))
        if len(on_these_lines.lines) == len(lines) and not on_these_lines.missing.any():
            yield on_these_lines


def possible_clusters(sheet: Sheet, assignment: Column, used: Collection[str]) -> list[str]:
    """Return the unused columns within whose repeated values assignment hardly ever varies."""
    known = assignment.select(~assignment.missing)
    arms = Levels.of(known).codes

    def groups(places: Sequence[int], most_rows: int) -> Iterator[tuple[int, Integers, Integers]]:
        for place, column in _readable_columns(sheet, places, most_rows):
            column = column.select(~column.missing & np.isin(column.lines, known.lines))
            if len(column.lines):
                stored_numbers = np.where(column.cells.codes < 0, column.cells.numbers, 0)
                words = _distinct_word_codes(column)[column.cells.codes]
                codes = np.unique(words + 1j * stored_numbers, return_inverse=True)[1]
                yield place, codes, arms[np.searchsorted(known.lines, column.lines)]

    screened = groups(_unused_places(sheet, [assignment.name, *used]), _FIRST_ROWS)
    candidates = [x for x in screened if _each_group_has_one_arm(*x[1:])]
    if len(known.lines) > _FIRST_ROWS:
        candidates.sort(key=lambda x: (not _looks_assigned(*x[1:]), x[1].max()))
        candidates = list(groups([x[0] for x in candidates[:_MOST_READ]], int(known.lines[-1])))
    return [
        sheet.header[place]
        for place, codes, row_arms in candidates
        if _looks_assigned(codes, row_arms)
    ]


def _distinct_word_codes(column: Column) -> Integers:
    """Return a code for each word, equal for equal words, followed by -1 for cells with no word."""
    return np.append(distinct(column.cells.words)[1], -1)


def _unused_places(sheet: Sheet, used: Collection[str]) -> list[int]:
    return [place for place, name in enumerate(sheet.header[:_MOST_SCREENED]) if name not in used]


def _readable_columns(
    sheet: Sheet, places: Sequence[int], most_rows: int
) -> list[tuple[int, Column]]:
    """Return the columns that can be read, so that a bad unused column causes no error."""
    if not places:
        return []
    with suppress(InputError):
        block = sheet.read(places, most_rows)
        pairs = zip(places, block.columns, strict=True)
        return [(x, Column.read(sheet.header[x], cells, block.lines)) for x, cells in pairs]
    if len(places) == 1:
        return []
    half = len(places) // 2
    return _readable_columns(sheet, places[:half], most_rows) + _readable_columns(
        sheet, places[half:], most_rows
    )


def _each_group_has_one_arm(codes: Integers, arms: Integers) -> bool:
    """Return True if nearly every row is in the same arm as the rest of its group.

    This is also True if no value repeats in the rows read so far, because the rows of a cluster may
    lie far apart in the file.
    """
    cells, sizes = np.unique(codes * (arms.max() + 1) + arms, return_counts=True)
    in_main_arm = np.zeros(codes.max() + 1, np.int64)
    np.maximum.at(in_main_arm, cells // (arms.max() + 1), sizes)
    return bool(
        len(codes) - in_main_arm.sum() <= _MISRECORDED_SHARE * (len(codes) - len(in_main_arm))
    )


def _looks_assigned(codes: Integers, arms: Integers) -> bool:
    sizes = np.bincount(codes)
    repeated, shares = sizes[codes] > 1, np.bincount(arms) / len(arms)
    # A copy of assignment has one value for each arm.
    if not _each_group_has_one_arm(codes, arms) or len(sizes) <= np.count_nonzero(shares):
        return False
    # If one arm is very small, nearly all rows agree by chance, so no exceptions are allowed.
    if shares.max() > 1 - 5 * _MISRECORDED_SHARE and len(
        np.unique(codes * len(shares) + arms)
    ) > len(sizes):
        return False
    log_probability = np.log(shares[arms[repeated]]) @ (1 - 1 / sizes[codes[repeated]])
    return bool(log_probability < np.log(_SIGNIFICANCE_LEVEL) and repeated.mean() > 0.2)
