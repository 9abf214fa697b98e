"""Judges from their arms, sizes and outcomes whether groups of rows are assigned clusters."""

import math
from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._tables.cells import Integers, Mask

# Clusters count as assigned whole if assignment's intraclass correlation is at least this.
LEAST_ASSIGNMENT_ICC = 0.5
# Significance levels for `Candidates.apart_by_arm` and `Candidates.apart_by_outcome`
_ARMS_TEST_LEVEL, _GROUPS_TEST_LEVEL = 0.01, 0.025
# It takes at least this many groups to judge the usual size of a cluster.
_FEWEST_TO_COMPARE = 4


def cross_classify(first: Integers, second: Integers) -> Integers:
    """Return a code for each combination of the two codes that occurs."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def group_values(groups: Integers, values: Integers) -> Integers:
    """Return one value for each group. The values must be constant within groups."""
    result = np.zeros(groups.max() + 1, np.int64)
    result[groups] = values
    return result


def is_constant_within(values: Array | Integers, groups: Integers) -> bool:
    """Return True if the values are constant within each group."""
    one_each = np.zeros(groups.max() + 1, values.dtype)
    one_each[groups] = values
    return bool((one_each[groups] == values).all())


def assignment_icc(z: Array, groups: Integers) -> float:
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
    """Return True if whole groups were assigned, allowing for rows recorded in the wrong arm."""
    return not assignment_icc(z, groups) < LEAST_ASSIGNMENT_ICC


def group_arms(z: Array, groups: Integers) -> Array:
    """Return for each row the arm that most of its group has."""
    return (2 * np.bincount(groups, z) > np.bincount(groups)).astype(float)[groups]


def minority_rows(z: Array, groups: Integers) -> Mask:
    """Return a mask of the rows that are in a different arm from most of their group."""
    return np.asarray(z != group_arms(z, groups))


def _explained_squares(values: Array, groups: Integers) -> tuple[float, int]:
    """Return the sum of squares of the groups' means, and the number of groups."""
    sizes, sums = np.bincount(groups), np.bincount(groups, values)
    return float(np.sum(sums[sizes > 0] ** 2 / sizes[sizes > 0])), int(np.sum(sizes > 0))


class Candidates(NamedTuple):
    """Groups of rows that may each be one cluster, or may be several.

    Each group is divided into parts. For example, the rows with village id 3 are a group, and those
    in each district are a part. `parts` and `groups` hold each row's codes. The `apart_by` methods
    judge whether the parts are separate clusters.
    """

    parts: Integers
    groups: Integers

    @property
    def in_doubt(self) -> Mask:
        """Return, for each group, whether it has more than one part."""
        return np.bincount(group_values(self.parts, self.groups)) > 1

    @property
    def share_outside_main_part(self) -> float:
        """Return the share of rows that are not in the largest part of their group."""
        largest = np.zeros(self.groups.max() + 1, np.int64)
        np.maximum.at(largest, group_values(self.parts, self.groups), np.bincount(self.parts))
        return float(1 - largest.sum() / len(self.groups))

    def apart_by_arm(self, z: Array, within: Integers | None = None) -> Mask:
        """Return a mask of the groups whose parts are separate clusters, judging by their arms.

        Parts in different arms are separate clusters. If that is as common as it would be among
        unrelated clusters, then parts in the same arm share it by chance, and are separate too.
        """
        parts, groups = (x if within is None else cross_classify(within, x) for x in self)
        added_minority = minority_rows(z, groups).astype(float) - minority_rows(z, parts)
        conflicting_rows = np.bincount(self.groups, added_minority)
        # A single conflicting row is more likely a recording error.
        if conflicting_rows.sum() < 2:
            return np.zeros(len(conflicting_rows), bool)
        from scipy.special import bdtr

        conflicts, in_doubt = int((conflicting_rows > 0).sum()), self.in_doubt
        if bdtr(conflicts, int(in_doubt.sum()), 2 * z.var()) > _ARMS_TEST_LEVEL:
            return in_doubt
        return conflicting_rows > 1

    def apart_by_size(self, among: Mask, usual: Integers, presume_same: bool = True) -> bool:
        """Return True if, in the groups `among`, the parts have the `usual` sizes of clusters.

        With `presume_same`, the whole groups must also be larger than any usual size. Without it,
        the parts need only fit the median usual size better than the whole groups do.
        """
        if len(usual) < _FEWEST_TO_COMPARE or not among.any():
            return False
        apart = np.bincount(self.parts)[among[group_values(self.parts, self.groups)]]
        together = np.bincount(self.groups)[among]
        if presume_same:
            return bool(apart.min() >= usual.min() and together.min() > usual.max())
        misfits = [np.abs(np.log(x / np.median(usual))).mean() for x in (apart, together)]
        return bool(misfits[0] < misfits[1])

    def apart_by_outcome(self, y: Array, z: Array, parent: Integers, level: float) -> bool:
        """Return True if the parts' outcomes look like those of unrelated clusters.

        This is a nested analysis of variance. The parts of a group must differ significantly at
        `level`, and must be no more alike than parts of different groups. The analysis uses ranks,
        so that outliers cannot decide it, and centres them within each arm of each `parent`.
        """
        from scipy.special import fdtrc

        if (rows := self.in_doubt[self.groups]).sum() < 2:
            return False
        _, places, ties = np.unique(y[rows], return_inverse=True, return_counts=True)
        ranks = (np.cumsum(ties) - ties / 2)[places]
        strata = cross_classify(parent[rows], z[rows].astype(np.int64))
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
        return bool(parts_differ < level and groups_differ > _GROUPS_TEST_LEVEL)

    def split(self, apart: Mask) -> Integers:
        """Return each row's cluster, after splitting the groups marked `apart` into their parts."""
        return cross_classify(self.groups, np.where(apart[self.groups], self.parts + 1, 0))
