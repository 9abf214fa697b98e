"""A pilot from a file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from latepower._errors import InputError
from latepower._pilot.analysis import analyse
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
    roles[layout.outcome] = "number"
    request = Request(
        roles, names, MOST_ROWS, layout.decimal_mark, layout.sheet, said.missing, True
    )
    table = read_table(path, request)
    outcome, uptake, assignment, *covariates = (table.columns[name] for name in keys)
    covariates[len(measured) :] = map(_as_labels, covariates[len(measured) :])
    pilot = analyse(Trial(outcome, uptake, assignment, covariates), said)
    return replace(pilot, notes=(*table.notes, *pilot.notes))


def _as_labels(column: Column) -> Column:
    return replace(column, cells=replace(column.cells, categorical=True))
