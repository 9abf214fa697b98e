"""Records how completely Coq checked each claim."""

from dataclasses import dataclass
from typing import Literal

from latepower._audit.summary import Summary

Reach = Literal["end to end", "as algebra", "not at all"]


def statement_name(id: str) -> str:
    return id.replace("-", "_")


@dataclass(frozen=True)
class Checked:
    """The result of a Coq build.

    `statements` maps each proved statement to the theorems that its proof applies to Model.v. A
    statement is left out if Coq rejected a sample plan's certificate that uses it. `algebra` holds
    the theorems that were checked with their moments as real unknowns.
    """

    statements: dict[str, list[str]]
    algebra: frozenset[str]
    failures: list[str]
    certified_plans: int = 0

    def reach(self, claim: Summary) -> Reach:
        if not self.algebra.issuperset(claim.theorems):
            return "not at all"
        if statement_name(claim.id) in self.statements:
            return "end to end"
        return "as algebra" if claim.theorems else "not at all"

    def rest(self, claim: Summary) -> list[str]:
        """Return the theorems checked only as algebra, for a claim that is checked end to end."""
        if self.reach(claim) != "end to end":
            return []
        in_model = self.statements[statement_name(claim.id)]
        return list(dict.fromkeys(x.partition("/")[0] for x in claim.theorems if x not in in_model))

    def sentence(self, claim: Summary) -> str:
        rest = ", ".join(self.rest(claim))
        besides = f", and {rest} as algebra" if rest else ""
        return f"Coq checked {claim.id} {self.reach(claim)}{besides}."

    def as_json(self, claim: Summary) -> dict[str, object]:
        return {"coq": self.reach(claim), "coq_rest_as_algebra": self.rest(claim)}
