"""Reads a column of ids: of clusters, of blocks, or of a factor's levels.

An id is a label and not a number. Spellings that look alike are one id. For those that may or may
not be one, such as 01 and 1, the arms and the sizes decide.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._pilot.grouping import (
    LEAST_AGREEMENT,
    Candidates,
    agreement,
    crossed,
    is_cluster_assigned,
    of_each,
)
from latepower._pilot.labels import (
    Levels,
    as_a_number,
    as_it_looks,
    distinct,
    distinct_spellings,
    value_labels,
)
from latepower._tables.cells import LARGEST_EXACT, Integers, Mask
from latepower._tables.columns import Column
from latepower._text import counted, quoted

# Ids restart within groups if assignment agrees this much more within them than overall.
_RESTARTED = 0.05
_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d[.,]\d+E\+(1[1-9]|[2-9]\d)")


class _Difference(NamedTuple):
    """A way in which two spellings of one id can differ, and the function that removes it."""

    name: str
    removed: Callable[[str], str]
    presume_same: bool = True


def _without_spaces(text: str) -> str:
    """Keep a space between digits, since 1 11 is not 11 1."""
    return re.sub(r"(?<!\d) | (?!\d)", "", text) if " " in text else text


def _without_padding_zeros(text: str) -> str:
    if "0" not in text:
        return text
    text = re.sub(r"^(-?\d+)[.,]0+$", r"\1", text)
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", text)


_DIFFERENCES = (
    _Difference("case", str.casefold),
    _Difference("spaces", _without_spaces),
    _Difference("padding with zeros", _without_padding_zeros),
    # 1.1 and 1.10 are often the first and the tenth village of a district.
    _Difference("how a number is written", as_a_number, presume_same=False),
)


class _Ids(NamedTuple):
    """Each id's spelling, the form in which it is compared, and each row's id."""

    spellings: Sequence[str]
    keys: Sequence[str]
    codes: Integers

    def merged(self, places: Integers, keys: Sequence[str]) -> "_Ids":
        """Return the ids after each has moved to this place. The commonest spelling is kept."""
        by_frequency = np.argsort(np.bincount(self.codes), kind="stable")
        kept = of_each(places[by_frequency], by_frequency).tolist()
        return _Ids([self.spellings[x] for x in kept], [keys[x] for x in kept], places[self.codes])

    def usual_sizes(self) -> Integers:
        """Return the sizes of the ids that cannot be taken for any other."""
        keys = self.keys
        for difference in _DIFFERENCES:
            keys = [difference.removed(key) for key in keys]
        groups = distinct(keys)[1]
        is_unmistakable = np.bincount(groups)[groups] == 1
        return np.asarray(np.bincount(self.codes)[is_unmistakable])

    def example(self, places: Integers, among: Mask) -> str:
        first, second = np.flatnonzero(places == np.argmax(among))[:2]
        shown = [quoted(self.spellings[place]) for place in (first, second)]
        if as_it_looks(shown[0]) == as_it_looks(shown[1]) and not "".join(shown).isascii():
            # The difference cannot be seen, so the characters are spelt out.
            shown = [x.encode("ascii", "backslashreplace").decode() for x in shown]
        return " and ".join(shown)


def read_ids(
    column: Column, z: Array | None = None, within: Integers | None = None
) -> tuple[Levels, list[str]]:
    """Return the ids, and notes on how their spellings were read.

    For clusters, give the assignments `z`, and the groups `within` which the ids may restart.
    """
    spellings, codes = distinct_spellings(column)
    ids, notes = _Ids(spellings, spellings, codes), _on_lost_digits(column, spellings)
    keys = [as_it_looks(spelling) for spelling in spellings]
    places = distinct(keys)[1]
    if (merged := np.bincount(places) > 1).any():
        notes.append(
            f"In {quoted(column.name)}, spellings that only look alike were read as one, such as "
            f"{ids.example(places, merged)}. That joined {counted(int(merged.sum()), 'id')}."
        )
    ids = ids.merged(places, keys)
    for difference in _DIFFERENCES:
        ids, more_notes = _resolved(ids, difference, column.name, z, within)
        notes += more_notes
    labels, values = value_labels(column), [spelling.strip() for spelling in ids.spellings]
    return Levels(column.name, [labels.get(x, x) for x in values], values, ids.codes), notes


def _resolved(
    ids: _Ids, difference: _Difference, name: str, z: Array | None, within: Integers | None
) -> tuple[_Ids, list[str]]:
    """Merge the ids that differ only in this way, unless the data shows that they are different."""
    keys = [difference.removed(key) for key in ids.keys]
    if len(set(keys)) == len(keys):
        return ids._replace(keys=keys), []
    groups = distinct(keys)[1]
    candidates = Candidates(parts=ids.codes, groups=groups[ids.codes])
    apart, reason = _apart_by_arm(candidates, z, within), "some such pairs are in different arms"
    together = candidates.in_doubt & ~apart
    if candidates.apart_by_size(together, ids.usual_sizes(), difference.presume_same):
        apart, together = candidates.in_doubt, np.zeros_like(together)
        reason = "each has as many rows as the other ids"
    opening, notes = f"In {quoted(name)}, spellings that differ only in {difference.name}", []
    if together.any():
        notes.append(
            f"{opening} were read as one, such as {ids.example(groups, together)}. That joined "
            f"{counted(int(together.sum()), 'id')}. If they are different, rename one in the data."
        )
    if apart.any():
        notes.append(
            f"{opening} were kept apart, such as {ids.example(groups, apart)}, because {reason}."
        )
    # An id that is kept apart keeps its old key, which still tells it from the others.
    if not together.any():
        return ids, notes
    keys = [old if apart[x] else new for old, new, x in zip(ids.keys, keys, groups, strict=True)]
    return ids.merged(distinct(keys)[1], keys), notes


def _apart_by_arm(candidates: Candidates, z: Array | None, within: Integers | None) -> Mask:
    """The arms say something only if clusters were assigned whole."""
    nowhere = np.zeros_like(candidates.in_doubt)
    if z is None:
        return nowhere
    if within is not None:
        agreement_within = agreement(z, crossed(within, candidates.parts))
        if agreement_within > max(agreement(z, candidates.parts) + _RESTARTED, LEAST_AGREEMENT):
            return candidates.apart_by_arm(z, within)
    return candidates.apart_by_arm(z) if is_cluster_assigned(z, candidates.parts) else nowhere


def _on_lost_digits(column: Column, spellings: Sequence[str]) -> list[str]:
    """Warn if the ids were rounded before they reached us."""
    is_long = np.abs(column.cells.numbers) > LARGEST_EXACT
    rounded = next(filter(_ROUNDED_BY_A_SPREADSHEET.fullmatch, spellings), None)
    if not is_long.any() and rounded is None:
        return []
    example = rounded or column.cell(int(np.argmax(is_long)))
    return [
        f"The ids in {quoted(column.name)}, such as {quoted(example)}, were stored as numbers that "
        "cannot hold all their digits, so different ids may have become one. Store them as text."
    ]
