"""Reads a pilot's data from a file, and analyses them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from latepower._errors import InputError
from latepower._pilot.analysis import analyse
from latepower._pilot.result import Pilot
from latepower._pilot.trial import Coding, Trial
from latepower._pilot.unused_columns import complete_columns, possible_clusters
from latepower._tables.columns import Column, Role
from latepower._tables.reader import Request, read_table
from latepower._tables.sheets import key
from latepower._text import quoted

MOST_ROWS = 10_000_000


@dataclass(frozen=True)
class Layout:
    """The names of a file's columns, by role, and the options for reading it.

    `factors` are covariates that are categorical even if their values are numbers.
    """

    outcome: str
    uptake: str
    assignment: str
    covariates: Sequence[str] = ()
    factors: Sequence[str] = ()
    blocks: str | None = None
    cluster: Sequence[str] = ()
    sheet: str | None = None
    decimal_mark: str | None = None
    blank_is_untreated: bool = False


def pilot_from_file(path: Path, layout: Layout, coding: Coding) -> Pilot:
    covariate_names = [x for x in layout.covariates if key(x) not in map(key, layout.factors)]
    names = [layout.outcome, layout.uptake, layout.assignment, *covariate_names, *layout.factors]
    _refuse_repeats(names, layout)
    groups = [*layout.cluster] if layout.blocks is None else [layout.blocks, *layout.cluster]
    roles: dict[str, Role] = dict.fromkeys(names, "either")
    roles |= dict.fromkeys(layout.factors, "label")
    roles |= {name: "label" for name in groups if key(name) not in map(key, names)}
    roles[layout.outcome] = "number"
    request = Request(
        roles,
        required=names + groups,
        most_rows=MOST_ROWS,
        decimal_mark=layout.decimal_mark,
        sheet=layout.sheet,
        missing=coding.missing,
        extra_headers=True,
        money=True,
    )
    table = read_table(path, request)

    def column(name: str) -> Column:
        return table.columns[key(name)]

    trial = Trial(
        outcome=column(layout.outcome),
        uptake=column(layout.uptake),
        assignment=column(layout.assignment),
        covariates=[
            *map(column, covariate_names),
            *(_as_labels(column(x)) for x in layout.factors),
        ],
        blocks=None if layout.blocks is None else column(layout.blocks),
        cluster=[column(name) for name in layout.cluster],
        blank_is_untreated=layout.blank_is_untreated,
    )
    responses = [trial.outcome.name, trial.uptake.name]
    used_columns = [*responses, trial.assignment.name, *(x.name for x in trial.cluster)]
    pilot = analyse(trial, coding, partial(complete_columns, table.sheet, used_columns))
    notes = [*table.notes, *pilot.notes]
    if not trial.cluster and (
        candidates := possible_clusters(table.sheet, trial.assignment, responses)
    ):
        notes.append(
            "Assignment hardly ever varies within a value of "
            f"{' or '.join(map(quoted, candidates))}. If whole groups were assigned, name their "
            "column with `cluster`. Without it, the standard errors and sample sizes can be far "
            "too small."
        )
    return replace(pilot, notes=tuple(notes))


def _refuse_repeats(names: Sequence[str], layout: Layout) -> None:
    """Raise an error if a column has two incompatible roles.

    `names` are the outcome, uptake, assignment and covariates, in that order.
    """
    keys = [key(name) for name in names]
    for place, name in enumerate(keys):
        # Uptake may be assignment itself, in a trial where everyone complied.
        if name in keys[:place] and (place != 2 or name == keys[0]):
            raise InputError(f"column {quoted(names[place])} is given twice")
    # Assignment may be one of several cluster columns, where the ids restart in each arm.
    reserved = {*keys[:3]} - {keys[2]} if len(layout.cluster) > 1 else {*keys[:3]}
    for name in layout.cluster:
        if key(name) in reserved:
            raise InputError(f"column {quoted(name)} is given twice")
        reserved.add(key(name))
    if layout.blocks is not None and key(layout.blocks) in keys[:3]:
        raise InputError(f"column {quoted(layout.blocks)} is given twice")
    if layout.blocks is not None and key(layout.blocks) in keys:
        raise InputError(
            f"column {quoted(layout.blocks)} is given twice; `blocks` already adjusts for it"
        )


def _as_labels(column: Column) -> Column:
    return replace(column, cells=replace(column.cells, categorical=True))
