"""A verdict and its evidence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from sympy import Expr, Symbol

from latepower_derivations.checker.facts import Fact, steps
from latepower_derivations.theorems.catalogue import theorem
from latepower_derivations.toolkit.theorem import Formula
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Operator, Relation
from latepower_spec.paper.claim import Claim

Verdict = Literal["proved", "refuted", "reproduced", "discrepancy", "open"]


class Display(NamedTuple):
    """A proved relation, and the definitions that it is written in."""

    relation: Relation
    where: tuple[tuple[Symbol, Expr], ...] = ()

    @classmethod
    def of(cls, left: Expr, operator: Operator, formula: Formula) -> "Display":
        return cls(Relation(left, operator, formula.value), formula.steps)


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Finding:
    """`theorems` names those in the catalogue that it rests on. `practice` is for a planner."""

    claim: Claim
    verdict: Verdict
    evidence: str
    practice: str = ""
    theorems: Sequence[str] = ()
    displays: Sequence[Display] = ()
    table: Table | None = None
    counterexample: Mapping[str, Any] | None = None
    figures: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        # Citing a theorem proves it.
        for name in self.theorems:
            theorem(name)

    @property
    def steps(self) -> list[Fact]:
        return steps(fact for name in self.theorems for fact in theorem(name).conclusions)

    @property
    def hypotheses(self) -> list[Hypothesis]:
        used = {x.id: x for name in self.theorems for x in theorem(name).hypotheses}
        return [used[id] for id in sorted(used)]

    @property
    def lemmas(self) -> list[str]:
        """The paper's numbered results that the proof passes through."""
        own = self.claim.id.replace("-", " ").capitalize()
        labels = {fact.label for fact in self.steps} - {own}
        return sorted(label for label in labels if label.startswith(("Lemma", "Proposition")))


Judge = Callable[[Claim], Finding]


def unless_open(established: bool, verdict: Verdict) -> Verdict:
    """Evidence that does not show what it was meant to show leaves the claim open."""
    return verdict if established else "open"


def rounds_to(value: float, printed: str) -> bool:
    """Whether the value agrees with a printed number, to as many places as that has."""
    return abs(value - float(printed)) <= half_unit(printed)


def half_unit(printed: str) -> float:
    return 10.0 ** int(Decimal(printed).as_tuple().exponent) / 2
