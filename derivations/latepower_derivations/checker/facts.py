"""Facts, which are the checked steps of a proof, and the reasons recorded for them.

The slack of an inequality is its larger side minus its smaller side, and the slack of an equation
is the difference of its sides. A certificate is an expression that equals a slack and whose sign
can be read from its form, such as a sum of squares.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, Self

from sympy import Dummy, Expr

from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Relation, Scalar

Rule = Literal["hypothesis", "definition", "expectation", "square", "certificate", "contradiction"]


class ProofError(Exception):
    """Raised when a step does not follow."""


class Sign(IntEnum):
    """The sign of a term that is not negative.

    The order is chosen so that a sum has the largest sign of its terms, and a product the smallest.
    """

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
    """Everything that is needed to check a step again.

    `hypotheses` are the assumptions that the step itself introduces, and `equations` are the
    premises that it substitutes. A definition records the `symbol` that it defines. A proof by
    contradiction records the `denial`, which is the negation of its claim.
    """

    rule: Rule
    premises: tuple["Fact", ...] = ()
    hypotheses: tuple[Hypothesis, ...] = ()
    certificate: Expr = None
    equations: tuple["Fact", ...] = ()
    symbol: Scalar | None = None
    denial: "Fact | None" = None


class Fact(Dummy):  # type: ignore[misc]
    """An established relation, with every hypothesis on which it depends.

    A fact is also a SymPy symbol. In a certificate it stands for its slack, so `2 * tau * fact` is
    twice tau times the amount by which the relation holds. Any code can construct a fact, but a
    proof accepts only the facts that its own rules made.
    """

    label: str
    relation: Relation
    reason: Reason
    hypotheses: frozenset[Hypothesis]

    def __new__(cls, label: str, relation: Relation, reason: Reason) -> Self:
        fact: Self = super().__new__(cls, "fact")
        assumed = frozenset(reason.hypotheses).union(*(each.hypotheses for each in reason.premises))
        fact.__dict__.update(label=label, relation=relation, reason=reason, hypotheses=assumed)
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
    """Return the conclusions and all the facts behind them, in the order they were proved."""
    reached: set[Fact] = set()
    pending = list(conclusions)
    while pending:
        if (fact := pending.pop()) not in reached:
            reached.add(fact)
            pending.extend(fact.premises)
    return sorted(reached, key=lambda fact: fact.dummy_index)
