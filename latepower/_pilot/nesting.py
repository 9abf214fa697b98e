"""Finds a pilot's clusters from their ids, which may restart in each block or in each arm."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple

import numpy as np

from latepower._estimation.estimator import Array
from latepower._pilot.grouping import (
    Candidates,
    agreement,
    crossed,
    is_cluster_assigned,
    odd_rows,
    of_each,
)
from latepower._pilot.identifiers import read_ids
from latepower._pilot.labels import Levels
from latepower._tables.cells import Integers, Mask
from latepower._tables.columns import Column
from latepower._text import counted, quoted

# With fewer ids than this, ids that lie across the blocks are taken to restart in each.
_FEW_IDS = 20
# Ids lie across blocks, and are not just mistyped, if this share of rows is outside their main one.
_ACROSS_BLOCKS = 0.25
# Columns other than the blocks are searched if ids hold both arms, or are fewer than this.
_MOST_RESTARTED_IDS = 100
# Assignment's intraclass correlation is at least this if its only faults are slips.
_ALL_BUT_SLIPS = 0.9
_STANDARD_ERRORS = 3
# The level at which outcomes show nesting. Of hundreds of columns, one could pass the usual level.
_IN_THE_DESIGN, _IN_ANY_COLUMN = 0.01, 1e-5


class Found(NamedTuple):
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
) -> Found:
    """Return each subject's cluster, and notes on how the ids were read."""
    clusters, notes = _named_clusters(columns, z, blocks)
    # Blocks that are the clusters themselves say that subjects were assigned within them.
    if blocks and blocks.column == clusters.column:
        return Found(clusters, notes)
    nested = blocks and _within_blocks(clusters, blocks, y, z)
    is_few = len(clusters.names) < _MOST_RESTARTED_IDS
    if not nested and (is_few or agreement(z, clusters.codes) < _ALL_BUT_SLIPS):
        parents = chain(factors, (read_ids(column)[0] for column in other_columns()))
        nested = next(filter(None, (_within_column(clusters, x, y, z) for x in parents)), None)
    if nested:
        clusters, notes = nested.clusters, notes + nested.notes
    if in_arms := _within_arms(clusters, y, z, assignment, blocks):
        return Found(in_arms.clusters, notes + in_arms.notes)
    return Found(clusters, notes + _on_crossing(clusters, blocks))


def _named_clusters(columns: Sequence[Column], z: Array, blocks: Levels | None) -> Found:
    """Return the combinations of the columns that the user named."""
    parts, notes = [], []
    first_reading = [read_ids(column)[0] for column in columns] if len(columns) > 1 else []
    for place, column in enumerate(columns):
        others = [*first_reading[:place], *first_reading[place + 1 :], blocks]
        codes = [other.codes for other in others if other]
        ids, more_notes = read_ids(column, z, reduce(crossed, codes) if codes else None)
        parts.append(ids)
        notes += more_notes
    return Found(reduce(_combined, parts), notes)


def _combined(parent: Levels, child: Levels, codes: Integers | None = None) -> Levels:
    codes = crossed(parent.codes, child.codes) if codes is None else codes
    pairs = zip(of_each(codes, parent.codes), of_each(codes, child.codes), strict=True)
    names = [f"{parent.names[first]}/{child.names[second]}" for first, second in pairs]
    return Levels(f"{parent.column},{child.column}", names, names, codes)


def _split_by(parent: Levels, clusters: Levels) -> Candidates:
    return Candidates(parts=crossed(parent.codes, clusters.codes), groups=clusters.codes)


def _are_assigned_whole(z: Array, cells: Integers) -> bool:
    """Return True if the cells keep to one arm more than chance allows. Single rows always do."""
    comparisons = len(z) - (cells.max() + 1)
    is_evident = agreement(z, cells) * math.sqrt(comparisons) > _STANDARD_ERRORS
    return is_evident and is_cluster_assigned(z, cells)


def _within_blocks(clusters: Levels, blocks: Levels, y: Array, z: Array) -> Found | None:
    candidates = _split_by(blocks, clusters)
    in_doubt = candidates.in_doubt
    if not in_doubt.any() or not _are_assigned_whole(z, candidates.parts):
        return None
    apart = candidates.apart_by_arm(z)
    # Where the numbers follow the arms, such as 1 for control and 2 for treated, no arms conflict.
    lie_across = candidates.share_outside_main_part > _ACROSS_BLOCKS
    if (
        (lie_across and len(clusters.names) < _FEW_IDS)
        or (lie_across and candidates.apart_by_outcome(y, z, blocks.codes, _IN_THE_DESIGN))
        or candidates.apart_by_size(in_doubt & ~apart, np.bincount(clusters.codes)[~in_doubt])
    ):
        apart = in_doubt
    if not apart.any():
        return None
    nested = _combined(blocks, clusters, candidates.split(apart))
    note = _on_nesting(blocks, clusters, nested)
    if not odd_rows(z, clusters.codes).any():
        note += (
            " If each id is one cluster with subjects in several blocks, give "
            f"{quoted(blocks.column)} as one of the `factors` instead."
        )
    return Found(nested, [note])


def _within_column(clusters: Levels, parent: Levels, y: Array, z: Array) -> Found | None:
    """Nest the ids in a column such as the district, which the user did not give as the blocks."""
    # A copy of assignment would separate the arms too.
    if len(parent.names) < 2 or is_cluster_assigned(z, parent.codes):
        return None
    candidates = _split_by(parent, clusters)
    if not agreement(z, candidates.parts) >= _ALL_BUT_SLIPS:
        return None
    if agreement(z, clusters.codes) < _ALL_BUT_SLIPS:
        is_nested = _are_assigned_whole(z, candidates.parts)
    else:
        is_nested = candidates.apart_by_outcome(y, z, parent.codes, _IN_ANY_COLUMN)
    if not is_nested:
        return None
    nested = _combined(parent, clusters)
    return Found(nested, [_on_nesting(parent, clusters, nested)])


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


def _within_arms(
    clusters: Levels, y: Array, z: Array, assignment: str, blocks: Levels | None
) -> Found | None:
    if not odd_rows(z, clusters.codes).any():
        return None
    arms = Levels(assignment, ("control", "treated"), ("0", "1"), z.astype(np.int64))
    if is_cluster_assigned(z, clusters.codes):
        return _with_shared_ids_split(clusters, arms, z)
    # The ids may restart in each arm of each block.
    ids = _combined(blocks, clusters) if blocks else clusters
    if not _split_by(arms, ids).apart_by_outcome(y, z, arms.codes, _IN_THE_DESIGN):
        return None
    nested = _combined(arms, ids)
    note = (
        f"The ids in {quoted(clusters.column)} occur in both arms, but an id's outcomes are alike "
        "only within an arm. So they were taken to restart in each arm, which gives "
        f"{len(nested.names):,} nested clusters. If subjects were assigned one by one within each "
        "id, name the column in `blocks` too."
    )
    return Found(nested, [note])


def _with_shared_ids_split(clusters: Levels, arms: Levels, z: Array) -> Found | None:
    candidates = _split_by(arms, clusters)
    if not (shared := _has_a_cluster_in_each_arm(candidates, z)).any():
        return None
    nested = _combined(arms, clusters, candidates.split(shared))
    note = (
        f"In {quoted(clusters.column)}, {counted(int(shared.sum()), 'id')} had a whole cluster's "
        f"rows in each arm, such as {quoted(clusters.names[int(np.argmax(shared))])}. Each was "
        "taken as two clusters, nested in the arms."
    )
    return Found(nested._replace(column=clusters.column), [note])


def _has_a_cluster_in_each_arm(candidates: Candidates, z: Array) -> Mask:
    sizes, is_mixed = np.bincount(candidates.groups), candidates.in_doubt
    if is_mixed.all():
        return np.zeros_like(is_mixed)
    usual = np.median(sizes[~is_mixed])
    smaller_arm = np.bincount(candidates.groups, odd_rows(z, candidates.groups))
    is_no_slip = (smaller_arm >= max(usual / 2, 2)) & (smaller_arm >= sizes / 4)
    return np.asarray(is_no_slip & (sizes > 1.5 * usual))
