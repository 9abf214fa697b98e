"""What the assignments show of how a trial was designed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from latepower._errors import InputError
from latepower._pilot.clusters import is_assigned_whole
from latepower._pilot.labels import Levels
from latepower._simulation.estimator import Array
from latepower._tables.cells import Integers
from latepower._tables.columns import Column
from latepower._tables.sheets import Sheet

# What chance alone would give less often than this is taken for design.
_CHANCE = 1e-3
# Blocks differ if they hold this share of the variance of assignment: about 45% against 55%.
_BETWEEN_BLOCKS = 0.01
# Other columns are screened on their first rows, and only a few are read whole.
_FIRST_ROWS, _MOST_SCREENED, _MOST_READ = 5000, 300, 8


def shares_differ(z: Array, factor: Levels, clusters: Levels | None, is_block: bool) -> bool:
    """Whether the treated share differs between its levels, among the units that were assigned."""
    from scipy.special import chdtrc

    codes = factor.codes
    if clusters and is_assigned_whole(z, clusters.codes):
        _, first = np.unique(clusters.codes * len(factor.names) + codes, return_index=True)
        z, codes = z[first], codes[first]
    sizes = np.bincount(codes)
    between = ((np.bincount(codes, z - z.mean()) ** 2) / sizes).sum() / (len(z) * z.var())
    beyond_chance = len(sizes) > 1 and chdtrc(len(sizes) - 1, len(z) * between) < _CHANCE
    return bool(beyond_chance or (is_block and between > _BETWEEN_BLOCKS))


def possible_clusters(sheet: Sheet, assignment: Column, others: Sequence[str]) -> list[str]:
    """The columns, but for the `others`, within whose repeated values assignment never varies."""
    known = assignment.select(~assignment.missing)
    arms, rows = Levels.of(known).codes, int(known.lines[-1])
    places = [
        x
        for x, name in enumerate(sheet.header[:_MOST_SCREENED])
        if name not in (assignment.name, *others)
    ]

    def groups(chosen: Sequence[int], most: int) -> Iterator[tuple[int, Integers, Integers]]:
        block = sheet.read(chosen, most)
        for place, cells in zip(chosen, block.columns, strict=True):
            column = Column.read("", cells, block.lines)
            column = column.select(~column.missing & np.isin(block.lines, known.lines))
            if len(column.lines):
                typed = np.where(column.cells.codes < 0, column.cells.numbers, 0)
                codes = np.unique(column.cells.codes + 1j * typed, return_inverse=True)[1]
                yield place, codes, arms[np.searchsorted(known.lines, column.lines)]

    def readable(chosen: Sequence[int], most: int) -> list[tuple[int, Integers, Integers]]:
        """A column that is not used must not make the file unreadable."""
        with suppress(InputError):
            return list(groups(chosen, most)) if chosen else []
        halves = (chosen[: len(chosen) // 2], chosen[len(chosen) // 2 :]) if chosen[1:] else ()
        return [found for half in halves for found in readable(half, most)]

    found = [x for x in readable(places, _FIRST_ROWS) if _repeats_within_arms(*x[1:])]
    if len(known.lines) > _FIRST_ROWS:
        found.sort(key=lambda x: (not _looks_assigned(*x[1:]), x[1].max()))
        found = readable([x[0] for x in found[:_MOST_READ]], rows)
    return [sheet.header[place] for place, codes, own in found if _looks_assigned(codes, own)]


def _repeats_within_arms(codes: Integers, arms: Integers) -> bool:
    """True too if nothing repeats yet: a cluster's rows may lie far apart."""
    return len(np.unique(codes * (arms.max() + 1) + arms)) == int(codes.max()) + 1


def _looks_assigned(codes: Integers, arms: Integers) -> bool:
    sizes = np.bincount(codes)
    repeated, shares = sizes[codes] > 1, np.bincount(arms) / len(arms)
    # A copy of assignment has one value for each arm.
    if not _repeats_within_arms(codes, arms) or len(sizes) <= np.count_nonzero(shares):
        return False
    by_chance = np.log(shares[arms[repeated]]) @ (1 - 1 / sizes[codes[repeated]])
    return bool(by_chance < np.log(_CHANCE) and repeated.mean() > 0.2)
