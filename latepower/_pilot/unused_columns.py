"""Looks in the columns that the user did not name for signs of how the trial was assigned."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import numpy as np

from latepower._errors import InputError
from latepower._pilot.labels import Levels, distinct
from latepower._tables.cells import Integers
from latepower._tables.columns import Column
from latepower._tables.sheets import Sheet

# What chance alone would give less often than this is taken for design.
_CHANCE = 1e-3
# A column may still hold the clusters if this share of rows is in another arm than its cluster.
_SLIPS = 0.02
# Columns are screened on their first rows, and only a few are read whole.
_FIRST_ROWS, _MOST_SCREENED, _MOST_READ = 5000, 300, 8
_MOST_CELLS = 10**7


def complete_columns(sheet: Sheet, used: Collection[str], lines: Integers) -> Iterator[Column]:
    """Yield the first unused columns that have a value on each of these lines."""
    places = _unused_places(sheet, used)[: max(_MOST_CELLS // int(lines[-1]), 1)]
    for _, column in _readable(sheet, places, int(lines[-1])):
        on_these_lines = column.select(np.isin(column.lines, lines))
        if len(on_these_lines.lines) == len(lines) and not on_these_lines.missing.any():
            yield on_these_lines


def possible_clusters(sheet: Sheet, assignment: Column, used: Collection[str]) -> list[str]:
    """Return the unused columns within whose repeated values assignment hardly ever varies."""
    known = assignment.select(~assignment.missing)
    arms = Levels.of(known).codes

    def groups(places: Sequence[int], most_rows: int) -> Iterator[tuple[int, Integers, Integers]]:
        for place, column in _readable(sheet, places, most_rows):
            column = column.select(~column.missing & np.isin(column.lines, known.lines))
            if len(column.lines):
                typed = np.where(column.cells.codes < 0, column.cells.numbers, 0)
                words = _first_of_each_word(column)[column.cells.codes]
                codes = np.unique(words + 1j * typed, return_inverse=True)[1]
                yield place, codes, arms[np.searchsorted(known.lines, column.lines)]

    screened = groups(_unused_places(sheet, [assignment.name, *used]), _FIRST_ROWS)
    found = [x for x in screened if _keeps_to_one_arm(*x[1:])]
    if len(known.lines) > _FIRST_ROWS:
        found.sort(key=lambda x: (not _looks_assigned(*x[1:]), x[1].max()))
        found = list(groups([x[0] for x in found[:_MOST_READ]], int(known.lines[-1])))
    return [sheet.header[place] for place, codes, own in found if _looks_assigned(codes, own)]


def _first_of_each_word(column: Column) -> Integers:
    """Return one code for all copies of a word, and last the code of a cell with no word."""
    return np.append(distinct(column.cells.words)[1], -1)


def _unused_places(sheet: Sheet, used: Collection[str]) -> list[int]:
    return [place for place, name in enumerate(sheet.header[:_MOST_SCREENED]) if name not in used]


def _readable(sheet: Sheet, places: Sequence[int], most_rows: int) -> list[tuple[int, Column]]:
    """A column that is not used must not make the file unreadable, so any such one is left out."""
    if not places:
        return []
    with suppress(InputError):
        block = sheet.read(places, most_rows)
        pairs = zip(places, block.columns, strict=True)
        return [(x, Column.read(sheet.header[x], cells, block.lines)) for x, cells in pairs]
    if len(places) == 1:
        return []
    half = len(places) // 2
    return _readable(sheet, places[:half], most_rows) + _readable(sheet, places[half:], most_rows)


def _keeps_to_one_arm(codes: Integers, arms: Integers) -> bool:
    """True too if nothing repeats yet: a cluster's rows may lie far apart."""
    cells, sizes = np.unique(codes * (arms.max() + 1) + arms, return_counts=True)
    in_main_arm = np.zeros(codes.max() + 1, np.int64)
    np.maximum.at(in_main_arm, cells // (arms.max() + 1), sizes)
    return bool(len(codes) - in_main_arm.sum() <= _SLIPS * (len(codes) - len(in_main_arm)))


def _looks_assigned(codes: Integers, arms: Integers) -> bool:
    sizes = np.bincount(codes)
    repeated, shares = sizes[codes] > 1, np.bincount(arms) / len(arms)
    # A copy of assignment has one value for each arm.
    if not _keeps_to_one_arm(codes, arms) or len(sizes) <= np.count_nonzero(shares):
        return False
    # With a very small arm, any column would keep to the other one.
    if shares.max() > 1 - 5 * _SLIPS and len(np.unique(codes * len(shares) + arms)) > len(sizes):
        return False
    by_chance = np.log(shares[arms[repeated]]) @ (1 - 1 / sizes[codes[repeated]])
    return bool(by_chance < np.log(_CHANCE) and repeated.mean() > 0.2)
