"""What a proof is made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, Self

from sympy import Dummy, Expr

from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Relation, Scalar

Rule = Literal["hypothesis", "definition", "expectation", "square", "certificate", "contradiction"]


class ProofError(Exception):
    """A step does not follow."""


class Sign(IntEnum):
    """Ordered so that a sum has the largest sign of its terms, and a product the smallest."""

    ZERO = 0
    NONNEGATIVE = 1
    POSITIVE = 2

    @classmethod
    def of(cls, relation: Relation) -> "Sign":
        if relation.operator == "=":
            return cls.ZERO
        return cls.NONNEGATIVE if "=" in relation.operator else cls.POSITIVE


@dataclass(frozen=True)
class Reason:
    """All that is needed to check a step again.

    `hypotheses` are those that the step itself brings in, and `equations` the premises that it
    rewrites with. A definition has its `symbol`; a contradiction has the `denial` that it cites.
    """

    rule: Rule
    premises: tuple["Fact", ...] = ()
    hypotheses: tuple[Hypothesis, ...] = ()
    certificate: Expr = None
    equations: tuple["Fact", ...] = ()
    symbol: Scalar | None = None
    denial: "Fact | None" = None


class Fact(Dummy):  # type: ignore[misc]
    """An established relation, and every hypothesis under it.

    It is also a symbol. In a certificate it stands for its slack, so `2 * tau * fact` is twice
    tau times the amount by which the relation holds. Anyone can make one, but a proof cites only
    those that its own rules made.
    """

    label: str
    relation: Relation
    reason: Reason
    hypotheses: frozenset[Hypothesis]

    def __new__(cls, label: str, relation: Relation, reason: Reason) -> Self:
        fact: Self = super().__new__(cls, "fact")
        under = frozenset(reason.hypotheses).union(*(each.hypotheses for each in reason.premises))
        fact.__dict__.update(label=label, relation=relation, reason=reason, hypotheses=under)
        return fact

    def __setattr__(self, name: str, value: object) -> None:
        if name in Fact.__annotations__:
            raise ProofError("a fact cannot be changed")
        super().__setattr__(name, value)

    @property
    def rule(self) -> Rule:
        return self.reason.rule

    @property
    def premises(self) -> tuple["Fact", ...]:
        return self.reason.premises

    @property
    def right(self) -> Expr:
        return self.relation.right


def steps(conclusions: Iterable[Fact]) -> list[Fact]:
    """The conclusions and all that they rest on, in the order in which it was established."""
    found: set[Fact] = set()
    pending = list(conclusions)
    while pending:
        if (fact := pending.pop()) not in found:
            found.add(fact)
            pending.extend(fact.premises)
    return sorted(found, key=lambda fact: fact.dummy_index)
