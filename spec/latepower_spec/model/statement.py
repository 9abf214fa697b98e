"""The statement of a theorem, kept apart from its proof."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sympy import Expr

from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.definitions import EFFECT_SIZE, VARIANCES
from latepower_spec.model.language import Relation, Scalar

Subject = Literal["every trial", "every trial with doses", "some trial", "all numbers"]


@dataclass(frozen=True, eq=False)
class Statement:
    """The conclusions hold for all values of the free symbols that meet the hypotheses.

    If the subject is "some trial", the statement says instead that, for all such values, there is a
    trial that meets every conclusion. That trial has compliance π and assignment probability p_z,
    and meets Assumptions 1 to 5.

    `theorem` is the name of the proof. `where` defines symbols, each in terms of earlier ones.
    `answers` lists the symbols for which the proof must find a closed form, each with the symbols
    that this form may use. The ratio τ / √V is taken to be infinite if V is 0.

    `title` tells a reader what the statement is for. It is needed if its claim has several.
    """

    theorem: str
    hypotheses: tuple[Hypothesis, ...]
    conclusions: tuple[Relation, ...]
    subject: Subject = "every trial"
    where: Mapping[Scalar, Expr] = field(default_factory=dict)
    answers: Mapping[Scalar, tuple[Scalar, ...]] = field(default_factory=dict)
    title: str = ""

    @property
    def definitions(self) -> dict[Scalar, Expr]:
        """The model's definitions for this subject, followed by the statement's own."""
        if self.subject == "all numbers":
            return dict(self.where)
        return {**VARIANCES, **({} if self.subject == "some trial" else EFFECT_SIZE), **self.where}
