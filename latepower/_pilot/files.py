"""A pilot from a file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from latepower._errors import InputError
from latepower._pilot.analysis import analyse
from latepower._pilot.design import possible_clusters
from latepower._pilot.result import Pilot
from latepower._pilot.trial import Coding, Trial
from latepower._tables.columns import Column, Role
from latepower._tables.reader import Request, read_table
from latepower._tables.sheets import key
from latepower._text import quoted

MOST_ROWS = 10_000_000


@dataclass(frozen=True)
class Layout:
    """Where a file has the trial. `factors` are more covariates, whose values are labels."""

    outcome: str
    uptake: str
    assignment: str
    covariates: Sequence[str] = ()
    factors: Sequence[str] = ()
    blocks: str | None = None
    cluster: str | None = None
    sheet: str | None = None
    decimal_mark: str | None = None


def pilot_from_file(path: Path, layout: Layout, said: Coding) -> Pilot:
    measured = [x for x in layout.covariates if key(x) not in map(key, layout.factors)]
    names = [layout.outcome, layout.uptake, layout.assignment, *measured, *layout.factors]
    keys = [key(name) for name in names]
    for place, name in enumerate(keys):
        # Uptake may be assignment itself, in a trial where everyone complied.
        if name in keys[:place] and (place != 2 or name == keys[0]):
            raise InputError(f"column {quoted(names[place])} is given twice")
    roles: dict[str, Role] = dict.fromkeys(names, "either")
    roles |= dict.fromkeys(layout.factors, "label")
    groups = [x for x in (layout.blocks, layout.cluster) if x is not None]
    for name in (x for x in groups if key(x) in keys[:3]):
        raise InputError(f"column {quoted(name)} is given twice")
    if layout.blocks is not None and key(layout.blocks) in keys:
        raise InputError(f"`blocks` adjusts for {quoted(layout.blocks)}; it is given twice")
    roles |= {name: "label" for name in groups if key(name) not in keys}
    roles[layout.outcome] = "number"
    request = Request(
        roles, names + groups, MOST_ROWS, layout.decimal_mark, layout.sheet, said.missing, True
    )
    table = read_table(path, request)
    outcome, uptake, assignment, *covariates = (table.columns[name] for name in keys)
    covariates[len(measured) :] = map(_as_labels, covariates[len(measured) :])
    named = (None if x is None else table.columns[key(x)] for x in (layout.blocks, layout.cluster))
    pilot = analyse(Trial(outcome, uptake, assignment, covariates, *named), said)
    notes = [*table.notes, *pilot.notes]
    if layout.cluster is None:
        own = (outcome.name, uptake.name)
        suspects = possible_clusters(table.sheet, assignment, own)
        notes += [
            f"Assignment never varies within a value of {' or '.join(map(quoted, suspects))}. If "
            "whole groups were assigned, name them with `cluster`: without it, the errors and the "
            "sizes here can be far too small."
        ] * bool(suspects)
    return replace(pilot, notes=tuple(notes))


def _as_labels(column: Column) -> Column:
    return replace(column, cells=replace(column.cells, categorical=True))
