"""A trial's columns, and the choice of rows to analyse."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from latepower._errors import InputError
from latepower._pilot.labels import Levels
from latepower._tables.cells import Mask
from latepower._tables.columns import Column
from latepower._text import counted, quoted


@dataclass(frozen=True)
class Coding:
    """The labels and missing-value codes that the user specified."""

    treated_assignment: object = None
    control_assignment: object = None
    treated_uptake: object = None
    missing: Sequence[str] = ()
    event: object = None


@dataclass(frozen=True)
class Trial:
    """The columns of a trial, by role.

    A subject's cluster is the combination of its values in the `cluster` columns.
    """

    outcome: Column
    uptake: Column
    assignment: Column
    covariates: Sequence[Column] = ()
    blocks: Column | None = None
    cluster: Sequence[Column] = ()
    blank_is_untreated: bool = False

    def __iter__(self) -> Iterator[Column]:
        return iter((self.outcome, self.uptake, self.assignment, *self.covariates, *self.groups))

    @property
    def groups(self) -> list[Column]:
        """Return the block and cluster columns."""
        return [self.blocks, *self.cluster] if self.blocks else list(self.cluster)

    @property
    def gaps(self) -> list[Mask]:
        """Return, for each column, a mask of the rows that are dropped for its missing values."""
        gaps = [column.missing for column in self]
        if self.blank_is_untreated:
            gaps[1] = self.uptake.declared
        return gaps

    @property
    def complete(self) -> Mask:
        return np.asarray(~np.any(self.gaps, axis=0))

    def select(self, kept: Mask) -> Self:
        return replace(
            self,
            outcome=self.outcome.select(kept),
            uptake=self.uptake.select(kept),
            assignment=self.assignment.select(kept),
            covariates=[column.select(kept) for column in self.covariates],
            blocks=self.blocks and self.blocks.select(kept),
            cluster=[column.select(kept) for column in self.cluster],
        )


def two_arms(trial: Trial, coding: Coding) -> tuple[Trial, list[str]]:
    """Return the trial without the rows of any arm but the two that the user named, and a note."""
    if coding.control_assignment is None:
        return trial, []
    column = trial.assignment
    arms = Levels.of(column.select(~column.missing))
    control = arms.find(coding.control_assignment, "control_assignment")
    if coding.treated_assignment is None:
        if len(arms.names) > 2:
            raise InputError(
                f"{arms.described}: which is treated? Name it with `treated_assignment`"
            )
        return trial, []
    treated = arms.find(coding.treated_assignment, "treated_assignment")
    if treated == control:
        raise InputError("`treated_assignment` and `control_assignment` name the same arm")
    kept = column.missing.copy()
    kept[~column.missing] = np.isin(arms.codes, (control, treated))
    if kept.all():
        return trial, []
    others = ", ".join(
        quoted(x) for i, x in enumerate(arms.names[:9]) if i not in (control, treated)
    )
    note = f"Left out {counted(int((~kept).sum()), 'row')} of other arms: {others}."
    return trial.select(kept), [note]


def note_on_blank_uptake(trial: Trial) -> list[str]:
    blank = trial.uptake.missing & ~trial.gaps[1]
    if not blank.any():
        return []
    return [f"Read blank uptake as untreated in {_describe_rows_by_arm(trial, blank)}."]


def _describe_rows_by_arm(trial: Trial, rows: Mask) -> str:
    assigned = ~trial.assignment.missing
    arms = Levels.of(trial.assignment.select(assigned))
    counts = np.bincount(arms.codes[rows[assigned]], minlength=len(arms.names))
    pairs = zip(counts[:9], arms.names, strict=False)
    return " and ".join(f"{counted(count, 'row')} of arm {quoted(arm)}" for count, arm in pairs)
