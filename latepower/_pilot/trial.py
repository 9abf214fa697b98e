"""A trial's columns, and which of their rows count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

import numpy as np

from latepower._errors import InputError
from latepower._pilot.labels import UNTREATED, Levels
from latepower._tables.cells import NO_WORD, Mask
from latepower._tables.columns import Column
from latepower._text import counted, quoted


@dataclass(frozen=True)
class Coding:
    """What the user said of the labels."""

    treated_assignment: object = None
    control_assignment: object = None
    treated_uptake: object = None
    blank_is_untreated: bool = False
    missing: Sequence[str] = ()


@dataclass(frozen=True)
class Trial:
    outcome: Column
    uptake: Column
    assignment: Column
    covariates: Sequence[Column] = ()
    blocks: Column | None = None
    cluster: Column | None = None

    def __iter__(self) -> Iterator[Column]:
        groups = (column for column in (self.blocks, self.cluster) if column)
        return iter((self.outcome, self.uptake, self.assignment, *self.covariates, *groups))

    @property
    def complete(self) -> Mask:
        return np.asarray(~np.any([column.missing for column in self], axis=0))

    def select(self, kept: Mask) -> Self:
        outcome, uptake, assignment = (x.select(kept) for x in islice(self, 3))
        blocks, cluster = (x and x.select(kept) for x in (self.blocks, self.cluster))
        covariates = [column.select(kept) for column in self.covariates]
        return type(self)(outcome, uptake, assignment, covariates, blocks, cluster)


def two_arms(trial: Trial, coding: Coding) -> tuple[Trial, list[str]]:
    """Without the rows of any arm but the two that were named."""
    if coding.control_assignment is None:
        return trial, []
    column = trial.assignment
    arms = Levels.of(column.select(~column.missing))
    control = arms.find(coding.control_assignment, "control_assignment")
    if coding.treated_assignment is None:
        if len(arms.names) > 2:
            raise InputError(
                f"{arms.described}: which is treated? Say so with `treated_assignment`"
            )
        return trial, []
    treated = arms.find(coding.treated_assignment, "treated_assignment")
    if treated == control:
        raise InputError("`treated_assignment` and `control_assignment` name the same arm")
    kept = column.missing.copy()
    kept[~column.missing] = np.isin(arms.codes, (control, treated))
    others = ", ".join(
        quoted(x) for i, x in enumerate(arms.names[:9]) if i not in (control, treated)
    )
    note = f"Left out {counted(int((~kept).sum()), 'row')} of other arms: {others}."
    return trial.select(kept), [note] * (not kept.all())


def blanks_untreated(trial: Trial, coding: Coding) -> tuple[Trial, list[str]]:
    """Each blank uptake is given the label that the column has for the untreated, or 0."""
    uptake = trial.uptake
    blank = uptake.missing & ~uptake.declared
    if not (coding.blank_is_untreated and blank.any()):
        return trial, []
    known = uptake.select(~uptake.missing)
    levels, numbers, cells = Levels.of(known), uptake.numbers.copy(), uptake.cells
    untreated = [place for place, name in enumerate(levels.names) if name in UNTREATED]
    if coding.treated_uptake is not None:
        treated = levels.find(coding.treated_uptake, "treated_uptake")
        untreated = [place for place in range(len(levels.names)) if place != treated]
    typed, codes = cells.numbers.copy(), cells.codes.copy()
    if untreated:
        like = int(np.argmax(levels.codes == untreated[0]))
        model = (known.numbers[like], known.cells.numbers[like], known.cells.codes[like])
    else:
        # Among categories, 0 may be the code of the treated.
        zero = -1.0 if cells.categorical and cells.labels else 0.0
        model = (zero, zero, NO_WORD)
        cells = replace(cells, labels={zero: "no", **cells.labels} if cells.labels else {})
    numbers[blank], typed[blank], codes[blank] = model
    cells = replace(cells, numbers=typed, codes=codes)
    filled = replace(uptake, cells=cells, numbers=numbers, missing=uptake.declared)
    return replace(trial, uptake=filled), [
        f"Read blank uptake as untreated in {_by_arm(trial, blank)}."
    ]


def _by_arm(trial: Trial, rows: Mask) -> str:
    assigned = ~trial.assignment.missing
    arms = Levels.of(trial.assignment.select(assigned))
    counts = np.bincount(arms.codes[rows[assigned]], minlength=len(arms.names))
    pairs = zip(counts[:9], arms.names, strict=False)
    return " and ".join(f"{counted(count, 'row')} of arm {quoted(arm)}" for count, arm in pairs)
