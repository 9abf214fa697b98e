"""What a proof is made of."""

from collections.abc import Iterable
from enum import IntEnum
from typing import Literal, Self

from sympy import Dummy, Expr

from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Relation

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


class Fact(Dummy):  # type: ignore[misc]
    """An established relation.

    It is also a symbol. In a certificate it stands for its slack, so `2 * tau * fact` is twice
    tau times the amount by which the relation holds.
    """

    label: str
    relation: Relation
    rule: Rule
    premises: tuple["Fact", ...]
    hypotheses: frozenset[Hypothesis]
    certificate: Expr

    def __new__(
        cls,
        label: str,
        relation: Relation,
        rule: Rule,
        premises: Iterable["Fact"] = (),
        hypotheses: Iterable[Hypothesis] = (),
        certificate: Expr = None,
    ) -> Self:
        fact: Self = super().__new__(cls, "fact")
        fact.label, fact.relation, fact.rule, fact.certificate = label, relation, rule, certificate
        fact.premises = tuple(dict.fromkeys(premises))
        fact.hypotheses = frozenset(hypotheses).union(*(each.hypotheses for each in fact.premises))
        return fact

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
