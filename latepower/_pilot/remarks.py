"""Cautions about a pilot's data that its estimates would hide."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from latepower._pilot.coding import labels_of
from latepower._tables.columns import Column
from latepower._text import counted, quoted

# Under this share of rows, doses other than 0 and 1 may be slips or codes for a missing value.
_RARE = 0.1


def on_data(columns: list[Column], complete: Any, found: Mapping[str, Any]) -> list[str]:
    """The columns are the outcome, uptake, assignment and covariates, before any row is dropped."""
    notes = [] if complete.all() else [on_dropped_rows(columns, complete)]
    outcome, uptake = columns[0], columns[1].select(complete)
    if outcome.text is not None and np.strings.endswith(outcome.text, "%").any():
        notes.append(f"The percentages in {quoted(outcome.name)} were read as shares: 50% is 0.5.")
    others = ~np.isin(uptake.numbers, (0, 1))
    if "dose_range" in found and others.mean() < _RARE:
        first = int(np.argmax(others))
        notes.append(
            f"Uptake is 0 or 1 in all but {counted(int(others.sum()), 'row')}, such as "
            f"{quoted(uptake.cell(first))} in row {uptake.lines[first]}. If those are not doses, "
            "mend them: they change every figure here."
        )
    return notes


def on_dropped_rows(columns: list[Column], complete: Any) -> str:
    gaps = [f"{quoted(x.name)} {x.missing.sum():,}" for x in columns if x.missing.any()]
    text = (
        f"Dropped {counted(int((~complete).sum()), 'row')} with a missing value: {', '.join(gaps)}."
    )
    assigned = ~columns[2].missing
    arms, codes = labels_of(columns[2].select(assigned))
    if len(arms) != 2:
        return text
    lost = (
        f"{(~complete[assigned])[codes == i].mean():.1%} of arm {quoted(x)}"
        for i, x in enumerate(arms)
    )
    return f"{text} That is {' and '.join(lost)}; uneven losses can bias every figure."
