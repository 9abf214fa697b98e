"""Reads a column of cluster ids, block ids or factor levels.

An id is a label, not a number. Spellings that look identical are merged. Spellings that may or may
not be the same id, such as 01 and 1, are judged by their arms and their numbers of rows.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._pilot.grouping import (
    LEAST_ASSIGNMENT_ICC,
    Candidates,
    assignment_icc,
    cross_classify,
    group_values,
    is_cluster_assigned,
)
from latepower._pilot.labels import (
    Levels,
    distinct,
    distinct_spellings,
    normalise_number,
    normalise_text,
    value_labels,
)
from latepower._tables.cells import LARGEST_EXACT, Integers, Mask
from latepower._tables.columns import Column
from latepower._text import counted, quoted

# Ids are taken as nested in groups if splitting them by group raises assignment's ICC this much.
_ICC_GAIN_IF_NESTED = 0.05
_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d[.,]\d+E\+(1[1-9]|[2-9]\d)")


class _Difference(NamedTuple):
    """A way in which two spellings of one id can differ, and the function that removes it."""

    name: str
    removed: Callable[[str], str]
    presume_same: bool = True


def _without_spaces(text: str) -> str:
    """Return the text without spaces, except between digits, because 1 11 is not 11 1."""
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
    _Difference("how a number is written", normalise_number, presume_same=False),
)


class _Ids(NamedTuple):
    """The spelling of each id, the key by which it is compared, and each row's index among them."""

    spellings: Sequence[str]
    keys: Sequence[str]
    codes: Integers

    def merged(self, places: Integers, keys: Sequence[str]) -> "_Ids":
        """Return the ids after merging those with equal `places`, under the commonest spelling."""
        by_frequency = np.argsort(np.bincount(self.codes), kind="stable")
        kept = group_values(places[by_frequency], by_frequency).tolist()
        return _Ids([self.spellings[x] for x in kept], [keys[x] for x in kept], places[self.codes])

    def usual_sizes(self) -> Integers:
        """Return the row counts of the ids that cannot be confused with any other."""
        keys = self.keys
        for difference in _DIFFERENCES:
            keys = [difference.removed(key) for key in keys]
        groups = distinct(keys)[1]
        is_unmistakable = np.bincount(groups)[groups] == 1
        return np.asarray(np.bincount(self.codes)[is_unmistakable])

    def example(self, places: Integers, among: Mask) -> str:
        first, second = np.flatnonzero(places == np.argmax(among))[:2]
        pair = [quoted(self.spellings[place]) for place in (first, second)]
        if normalise_text(pair[0]) == normalise_text(pair[1]) and not "".join(pair).isascii():
            # The difference cannot be seen, so the characters are spelt out.
            pair = [x.encode("ascii", "backslashreplace").decode() for x in pair]
        return " and ".join(pair)


def read_ids(
    column: Column, z: Array | None = None, within: Integers | None = None
) -> tuple[Levels, list[str]]:
    """Return the ids, and notes on how their spellings were read.

    For cluster ids, pass the assignments `z`. Pass as `within` the codes of any groups, such as
    blocks, in each of which the numbering may restart.
    """
    spellings, codes = distinct_spellings(column)
    ids, notes = _Ids(spellings, spellings, codes), _on_lost_digits(column, spellings)
    keys = [normalise_text(spelling) for spelling in spellings]
    places = distinct(keys)[1]
    if (merged := np.bincount(places) > 1).any():
        notes.append(
            f"In {quoted(column.name)}, spellings that look identical were read as one, such as "
            f"{ids.example(places, merged)}. This affected {counted(int(merged.sum()), 'id')}."
        )
    ids = ids.merged(places, keys)
    for difference in _DIFFERENCES:
        ids, more_notes = _merge_spellings(ids, difference, column.name, z, within)
        notes += more_notes
    labels, values = value_labels(column), [spelling.strip() for spelling in ids.spellings]
    return Levels(column.name, [labels.get(x, x) for x in values], values, ids.codes), notes


def _merge_spellings(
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
            f"{opening} were read as one, such as {ids.example(groups, together)}. This affected "
            f"{counted(int(together.sum()), 'id')}. If they are different, rename one in the data."
        )
    if apart.any():
        notes.append(
            f"{opening} were kept apart, such as {ids.example(groups, apart)}, because {reason}."
        )
    # An id that is not merged keeps its old key, which still distinguishes it from the others.
    if not together.any():
        return ids, notes
    keys = [old if apart[x] else new for old, new, x in zip(ids.keys, keys, groups, strict=True)]
    return ids.merged(distinct(keys)[1], keys), notes


def _apart_by_arm(candidates: Candidates, z: Array | None, within: Integers | None) -> Mask:
    """Return a mask of the groups whose spellings are separate ids, judging by their arms.

    The arms are informative only if whole clusters were assigned.
    """
    nowhere = np.zeros_like(candidates.in_doubt)
    if z is None:
        return nowhere
    if within is not None:
        icc_within = assignment_icc(z, cross_classify(within, candidates.parts))
        if icc_within > max(
            assignment_icc(z, candidates.parts) + _ICC_GAIN_IF_NESTED, LEAST_ASSIGNMENT_ICC
        ):
            return candidates.apart_by_arm(z, within)
    return candidates.apart_by_arm(z) if is_cluster_assigned(z, candidates.parts) else nowhere


def _on_lost_digits(column: Column, spellings: Sequence[str]) -> list[str]:
    """Return a note if the ids were stored as rounded numbers."""
    is_long = np.abs(column.cells.numbers) > LARGEST_EXACT
    rounded = next(filter(_ROUNDED_BY_A_SPREADSHEET.fullmatch, spellings), None)
    if not is_long.any() and rounded is None:
        return []
    example = rounded or column.cell(int(np.argmax(is_long)))
    return [
        f"The ids in {quoted(column.name)}, such as {quoted(example)}, were stored as numbers that "
        "cannot hold all their digits, so different ids may have become one. Store them as text."
    ]
