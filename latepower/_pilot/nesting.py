"""Identifies a pilot's clusters from ids whose numbering may restart in each block or arm."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._pilot.grouping import (
    Candidates,
    assignment_icc,
    cross_classify,
    group_values,
    is_cluster_assigned,
    minority_rows,
)
from latepower._pilot.identifiers import read_ids
from latepower._pilot.labels import Levels
from latepower._tables.cells import Integers, Mask
from latepower._tables.columns import Column
from latepower._text import counted, quoted

# With fewer ids than this, ids that span several blocks are taken to restart in each block.
_FEW_IDS = 20
# Ids span blocks, beyond what typos explain, if this share of rows is outside its id's main block.
_ACROSS_BLOCKS = 0.25
# Other columns are searched for nesting if ids contain both arms, or there are fewer ids than this.
_MOST_RESTARTED_IDS = 100
# The ICC of assignment is at least this if clusters were assigned and only a few rows are wrong.
_NEARLY_PERFECT_ICC = 0.9
_STANDARD_ERRORS = 3
# Significance levels for the test of nesting on outcomes. The first is for blocks and arms. The
# second is for other columns, and is stricter because hundreds of them may be tested.
_DESIGN_TEST_LEVEL, _SEARCH_TEST_LEVEL = 0.01, 1e-5


class ClustersAndNotes(NamedTuple):
    clusters: Levels
    notes: list[str]


def find_clusters(
    columns: Sequence[Column],
    *,
    y: Array,
    z: Array,
    assignment: str,
    blocks: Levels | None,
    factors: Sequence[Levels],
    other_columns: Callable[[], Iterable[Column]],
) -> ClustersAndNotes:
    """Return each subject's cluster, and notes on how the ids were read."""
    clusters, notes = _named_clusters(columns, z, blocks)
    # Naming one column as both blocks and clusters says that subjects were assigned within them.
    if blocks and blocks.column == clusters.column:
        return ClustersAndNotes(clusters, notes)
    nested = blocks and _nest_in_blocks(clusters, blocks, y, z)
    is_few = len(clusters.names) < _MOST_RESTARTED_IDS
    if not nested and (is_few or assignment_icc(z, clusters.codes) < _NEARLY_PERFECT_ICC):
        parents = chain(factors, (read_ids(column)[0] for column in other_columns()))
        nested = next(filter(None, (_nest_in_column(clusters, x, y, z) for x in parents)), None)
    if nested:
        clusters, notes = nested.clusters, notes + nested.notes
    if in_arms := _nest_in_arms(clusters, y, z, assignment, blocks):
        return ClustersAndNotes(in_arms.clusters, notes + in_arms.notes)
    return ClustersAndNotes(clusters, notes + _on_crossing(clusters, blocks))


def _named_clusters(columns: Sequence[Column], z: Array, blocks: Levels | None) -> ClustersAndNotes:
    """Return the clusters formed by combining the columns that the user named."""
    parts, notes = [], []
    first_reading = [read_ids(column)[0] for column in columns] if len(columns) > 1 else []
    for place, column in enumerate(columns):
        others = [*first_reading[:place], *first_reading[place + 1 :], blocks]
        codes = [other.codes for other in others if other]
        ids, more_notes = read_ids(column, z, reduce(cross_classify, codes) if codes else None)
        parts.append(ids)
        notes += more_notes
    return ClustersAndNotes(reduce(_combined, parts), notes)


def _combined(parent: Levels, child: Levels, codes: Integers | None = None) -> Levels:
    codes = cross_classify(parent.codes, child.codes) if codes is None else codes
    pairs = zip(group_values(codes, parent.codes), group_values(codes, child.codes), strict=True)
    names = [f"{parent.names[first]}/{child.names[second]}" for first, second in pairs]
    return Levels(f"{parent.column},{child.column}", names, names, codes)


def _split_by(parent: Levels, clusters: Levels) -> Candidates:
    return Candidates(parts=cross_classify(parent.codes, clusters.codes), groups=clusters.codes)


def _are_assigned_whole(z: Array, cells: Integers) -> bool:
    """Return True if assignment agrees within the cells by more than chance explains.

    A cell with one row always agrees with itself, so it is no evidence.
    """
    comparisons = len(z) - (cells.max() + 1)
    is_significant = assignment_icc(z, cells) * math.sqrt(comparisons) > _STANDARD_ERRORS
    return is_significant and is_cluster_assigned(z, cells)


def _nest_in_blocks(
    clusters: Levels, blocks: Levels, y: Array, z: Array
) -> ClustersAndNotes | None:
    candidates = _split_by(blocks, clusters)
    in_doubt = candidates.in_doubt
    if not in_doubt.any() or not _are_assigned_whole(z, candidates.parts):
        return None
    apart = candidates.apart_by_arm(z)
    # If ids are numbered by arm, such as 1 for control and 2 for treated, the arms never conflict.
    span_blocks = candidates.share_outside_main_part > _ACROSS_BLOCKS
    if (
        (span_blocks and len(clusters.names) < _FEW_IDS)
        or (span_blocks and candidates.apart_by_outcome(y, z, blocks.codes, _DESIGN_TEST_LEVEL))
        or candidates.apart_by_size(in_doubt & ~apart, np.bincount(clusters.codes)[~in_doubt])
    ):
        apart = in_doubt
    if not apart.any():
        return None
    nested = _combined(blocks, clusters, candidates.split(apart))
    note = _on_nesting(blocks, clusters, nested)
    if not minority_rows(z, clusters.codes).any():
        note += (
            " If each id is one cluster with subjects in several blocks, give "
            f"{quoted(blocks.column)} as a categorical covariate (the command's `factors`) instead."
        )
    return ClustersAndNotes(nested, [note])


def _nest_in_column(
    clusters: Levels, parent: Levels, y: Array, z: Array
) -> ClustersAndNotes | None:
    """Return the clusters if the ids restart in each level of `parent`, and otherwise None.

    `parent` is a column, such as the district, that the user did not name as the blocks.
    """
    # A copy of assignment would separate the arms too.
    if len(parent.names) < 2 or is_cluster_assigned(z, parent.codes):
        return None
    candidates = _split_by(parent, clusters)
    if not assignment_icc(z, candidates.parts) >= _NEARLY_PERFECT_ICC:
        return None
    if assignment_icc(z, clusters.codes) < _NEARLY_PERFECT_ICC:
        is_nested = _are_assigned_whole(z, candidates.parts)
    else:
        is_nested = candidates.apart_by_outcome(y, z, parent.codes, _SEARCH_TEST_LEVEL)
    if not is_nested:
        return None
    nested = _combined(parent, clusters)
    return ClustersAndNotes(nested, [_on_nesting(parent, clusters, nested)])


def _on_nesting(parent: Levels, clusters: Levels, nested: Levels) -> str:
    return (
        f"The ids in {quoted(clusters.column)} restart in each value of {quoted(parent.column)}, "
        f"so the clusters were taken as nested within it. That gives {len(nested.names):,} "
        f"clusters from {counted(len(clusters.names), 'id')}."
    )


def _on_crossing(clusters: Levels, blocks: Levels | None) -> list[str]:
    if not blocks:
        return []
    candidates = _split_by(blocks, clusters)
    across = candidates.in_doubt
    blocks_lie_within_clusters = len(blocks.names) == candidates.parts.max() + 1
    if blocks_lie_within_clusters or not across.any():
        return []
    return [
        f"In {quoted(clusters.column)}, {counted(int(across.sum()), 'id')} had rows in more than "
        f"one block, such as {quoted(clusters.names[int(np.argmax(across))])}. Each id was still "
        "taken as one cluster. If the ids restart in each block, name both columns in `cluster`."
    ]


def _nest_in_arms(
    clusters: Levels, y: Array, z: Array, assignment: str, blocks: Levels | None
) -> ClustersAndNotes | None:
    if not minority_rows(z, clusters.codes).any():
        return None
    arms = Levels(assignment, ("control", "treated"), ("0", "1"), z.astype(np.int64))
    if is_cluster_assigned(z, clusters.codes):
        return _with_shared_ids_split(clusters, arms, z)
    # The ids may restart in each arm of each block.
    ids = _combined(blocks, clusters) if blocks else clusters
    if not _split_by(arms, ids).apart_by_outcome(y, z, arms.codes, _DESIGN_TEST_LEVEL):
        return None
    nested = _combined(arms, ids)
    note = (
        f"The ids in {quoted(clusters.column)} occur in both arms, but outcomes with the same id "
        "are correlated only within an arm. The ids were taken to restart in each arm, which gives "
        f"{len(nested.names):,} nested clusters. If subjects were assigned individually within "
        "each id, name the column in `blocks` too."
    )
    return ClustersAndNotes(nested, [note])


def _with_shared_ids_split(clusters: Levels, arms: Levels, z: Array) -> ClustersAndNotes | None:
    candidates = _split_by(arms, clusters)
    if not (shared := _has_a_cluster_in_each_arm(candidates, z)).any():
        return None
    nested = _combined(arms, clusters, candidates.split(shared))
    note = (
        f"In {quoted(clusters.column)}, {counted(int(shared.sum()), 'id')} had enough rows in "
        "each arm to be a whole cluster, such as "
        f"{quoted(clusters.names[int(np.argmax(shared))])}. Each was taken as two clusters, nested "
        "in the arms."
    )
    return ClustersAndNotes(nested._replace(column=clusters.column), [note])


def _has_a_cluster_in_each_arm(candidates: Candidates, z: Array) -> Mask:
    sizes, is_mixed = np.bincount(candidates.groups), candidates.in_doubt
    if is_mixed.all():
        return np.zeros_like(is_mixed)
    usual = np.median(sizes[~is_mixed])
    minority_size = np.bincount(candidates.groups, minority_rows(z, candidates.groups))
    is_substantial = (minority_size >= max(usual / 2, 2)) & (minority_size >= sizes / 4)
    return np.asarray(is_substantial & (sizes > 1.5 * usual))
