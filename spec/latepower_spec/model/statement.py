"""What a theorem claims, with nothing of its proof."""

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
    """For all values of its free symbols that meet the hypotheses, the conclusions hold.

    About "some trial", it says that at all such values one trial meets every conclusion. That
    trial has compliance π and treated share p_z, and meets Assumptions 1 to 5.

    `theorem` is only a pointer to the proof. `where` defines symbols, each from those before it.
    An answer is a symbol for which the proof must find a closed form in the symbols given with it.
    A ratio τ / √V is read as infinite where V is 0.
    """

    theorem: str
    hypotheses: tuple[Hypothesis, ...]
    conclusions: tuple[Relation, ...]
    subject: Subject = "every trial"
    where: Mapping[Scalar, Expr] = field(default_factory=dict)
    answers: Mapping[Scalar, tuple[Scalar, ...]] = field(default_factory=dict)

    @property
    def definitions(self) -> dict[Scalar, Expr]:
        """Its own, after those that the model gives to its subject."""
        if self.subject == "all numbers":
            return dict(self.where)
        return {**VARIANCES, **({} if self.subject == "some trial" else EFFECT_SIZE), **self.where}
