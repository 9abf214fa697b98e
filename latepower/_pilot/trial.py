"""A trial's columns, and which of their rows count."""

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
    """What the user said of the labels."""

    treated_assignment: object = None
    control_assignment: object = None
    treated_uptake: object = None
    missing: Sequence[str] = ()
    event: object = None


@dataclass(frozen=True)
class Trial:
    """A subject's cluster is the combination of its values in the `cluster` columns."""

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
        return [self.blocks, *self.cluster] if self.blocks else list(self.cluster)

    @property
    def gaps(self) -> list[Mask]:
        """For each column, the rows that are dropped because of it."""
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
    return [f"Read blank uptake as untreated in {_by_arm(trial, blank)}."]


def _by_arm(trial: Trial, rows: Mask) -> str:
    assigned = ~trial.assignment.missing
    arms = Levels.of(trial.assignment.select(assigned))
    counts = np.bincount(arms.codes[rows[assigned]], minlength=len(arms.names))
    pairs = zip(counts[:9], arms.names, strict=False)
    return " and ".join(f"{counted(count, 'row')} of arm {quoted(arm)}" for count, arm in pairs)
