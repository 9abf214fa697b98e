"""What the arms and the sizes of groups of rows say about whether they are assigned clusters."""

import math
from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._tables.cells import Integers, Mask

# Clusters count as assigned whole if assignment's intraclass correlation is at least this.
LEAST_AGREEMENT = 0.5
# The levels of the tests that parts are in different arms, and that groups differ in outcome
_CHANCE, _GROUPS_DIFFER = 0.01, 0.025
# The sizes of fewer groups than this say nothing about the size of another.
_FEWEST_TO_COMPARE = 4


def crossed(first: Integers, second: Integers) -> Integers:
    """Return a code for each combination of the two codes that occurs."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def of_each(groups: Integers, values: Integers) -> Integers:
    """Return each group's value, from rows on which it is constant within a group."""
    result = np.zeros(groups.max() + 1, np.int64)
    result[groups] = values
    return result


def between_only(values: Array | Integers, groups: Integers) -> bool:
    """Return True if the values are constant within each group."""
    one_each = np.zeros(groups.max() + 1, values.dtype)
    one_each[groups] = values
    return bool((one_each[groups] == values).all())


def agreement(z: Array, groups: Integers) -> float:
    """Return the intraclass correlation of assignment, or NaN if no group has two rows.

    It is 1 if no group holds both arms, and near 0 if subjects were assigned one by one. Each row
    counts once, so that one very large group cannot decide it.
    """
    sizes, treated = np.bincount(groups), np.bincount(groups, z)
    sizes, treated = sizes[sizes > 1], treated[sizes > 1]
    if not len(sizes):
        return math.nan
    disagreement = (treated * (sizes - treated) / (sizes - 1)).sum() / sizes.sum()
    return float(1 - disagreement / z.var())


def is_cluster_assigned(z: Array, groups: Integers) -> bool:
    """Return True if the groups were assigned whole, apart from a few slips."""
    return not agreement(z, groups) < LEAST_AGREEMENT


def group_arms(z: Array, groups: Integers) -> Array:
    """Return for each row the arm that most of its group has."""
    return (2 * np.bincount(groups, z) > np.bincount(groups)).astype(float)[groups]


def odd_rows(z: Array, groups: Integers) -> Mask:
    """Return the rows that are in another arm than most of their group."""
    return np.asarray(z != group_arms(z, groups))


def _explained_squares(values: Array, groups: Integers) -> tuple[float, int]:
    """Return the sum of squares of the groups' means, and the number of groups."""
    sizes, sums = np.bincount(groups), np.bincount(groups, values)
    return float(np.sum(sums[sizes > 0] ** 2 / sizes[sizes > 0])), int(np.sum(sizes > 0))


class Candidates(NamedTuple):
    """Each row's part and its group. The parts of a group may be one cluster, or several."""

    parts: Integers
    groups: Integers

    @property
    def in_doubt(self) -> Mask:
        """For each group, whether it has more than one part."""
        return np.bincount(of_each(self.parts, self.groups)) > 1

    @property
    def share_outside_main_part(self) -> float:
        """The share of rows that are not in the largest part of their group."""
        largest = np.zeros(self.groups.max() + 1, np.int64)
        np.maximum.at(largest, of_each(self.parts, self.groups), np.bincount(self.parts))
        return float(1 - largest.sum() / len(self.groups))

    def apart_by_arm(self, z: Array, within: Integers | None = None) -> Mask:
        """Return the groups whose parts are different clusters, judging by their arms.

        Parts in different arms are different clusters. If that is as common as it would be among
        unrelated clusters, then the parts that share an arm do so by chance, and differ too.
        """
        parts, groups = (x if within is None else crossed(within, x) for x in self)
        gained = odd_rows(z, groups).astype(float) - odd_rows(z, parts)
        new_odd_rows = np.bincount(self.groups, gained)
        # One odd row is more likely a slip in assignment.
        if new_odd_rows.sum() < 2:
            return np.zeros(len(new_odd_rows), bool)
        from scipy.special import bdtr

        conflicts, in_doubt = int((new_odd_rows > 0).sum()), self.in_doubt
        if bdtr(conflicts, int(in_doubt.sum()), 2 * z.var()) > _CHANCE:
            return in_doubt
        return new_odd_rows > 1

    def apart_by_size(self, among: Mask, usual: Integers, presume_same: bool = True) -> bool:
        """Return True if the parts of these groups have the `usual` sizes of a cluster."""
        if len(usual) < _FEWEST_TO_COMPARE or not among.any():
            return False
        apart = np.bincount(self.parts)[among[of_each(self.parts, self.groups)]]
        together = np.bincount(self.groups)[among]
        if presume_same:
            return bool(apart.min() >= usual.min() and together.min() > usual.max())
        misfits = [np.abs(np.log(x / np.median(usual))).mean() for x in (apart, together)]
        return bool(misfits[0] < misfits[1])

    def apart_by_outcome(self, y: Array, z: Array, parent: Integers, level: float) -> bool:
        """Return True if the parts' outcomes are those of unrelated clusters.

        This is a nested analysis of variance. The parts of a group must differ by more than their
        subjects' variation explains, and be no more alike than the parts of different groups. It
        uses ranks, so that outliers cannot decide, less their mean in each arm of each `parent`.
        """
        from scipy.special import fdtrc

        if (rows := self.in_doubt[self.groups]).sum() < 2:
            return False
        _, places, ties = np.unique(y[rows], return_inverse=True, return_counts=True)
        ranks = (np.cumsum(ties) - ties / 2)[places]
        strata = crossed(parent[rows], z[rows].astype(np.int64))
        ranks -= (np.bincount(strata, ranks) / np.bincount(strata))[strata]
        (by_group, groups), (by_part, parts) = (
            _explained_squares(ranks, codes[rows]) for codes in (self.groups, self.parts)
        )
        arms = 2 if is_cluster_assigned(z, self.groups) else 1
        group_df, subject_df = groups - arms, len(ranks) - parts
        part_df = parts - groups - (int(strata.max()) + 1 - arms)
        part_squares, subject_squares = by_part - by_group, float(ranks @ ranks) - by_part
        if min(group_df, part_df, subject_df) < 2 or min(part_squares, subject_squares) <= 0:
            return False
        part_mean_square = part_squares / part_df
        parts_differ = fdtrc(part_df, subject_df, part_mean_square / (subject_squares / subject_df))
        groups_differ = fdtrc(group_df, part_df, by_group / group_df / part_mean_square)
        return bool(parts_differ < level and groups_differ > _GROUPS_DIFFER)

    def split(self, apart: Mask) -> Integers:
        """Return each row's cluster, if the parts of these groups are kept apart."""
        return crossed(self.groups, np.where(apart[self.groups], self.parts + 1, 0))
