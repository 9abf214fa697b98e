"""A pilot from a file."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from latepower._errors import InputError
from latepower._pilot.analysis import Pilot, from_columns
from latepower._tables.reader import key, read_table
from latepower._text import quoted

MOST_ROWS = 10_000_000


def pilot_from_file(
    path: Path,
    names: Sequence[str],
    factors: Sequence[str],
    treated: tuple[str | None, str | None],
    decimal_mark: str | None,
) -> Pilot:
    """`names` are the outcome, uptake, assignment and covariates. `factors` are more, as labels."""
    names = [*names[:3], *(x for x in names[3:] if x not in factors), *factors]
    keys = [key(name) for name in names]
    for place, name in enumerate(keys):
        # Uptake may be assignment itself, in a trial where everyone complied.
        if name in keys[:place] and (place != 2 or name == keys[0]):
            raise InputError(f"column {quoted(names[place])} is given twice")
    labelled = dict.fromkeys(keys[3:], math.inf) | dict.fromkeys(keys[1:3], 2)
    table = read_table(path, names, MOST_ROWS, decimal_mark, labelled)
    return from_columns(
        [replace(table.require(x), categorical=x in factors) for x in names], *treated
    )
