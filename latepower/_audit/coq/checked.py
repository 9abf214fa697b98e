"""How far Coq checked each claim."""

from dataclasses import dataclass
from typing import Literal

from latepower._audit.summary import Summary

Reach = Literal["end to end", "as algebra", "not at all"]


def statement_name(id: str) -> str:
    return id.replace("-", "_")


@dataclass(frozen=True)
class Checked:
    """`statements` has each proved one, with the theorems that its proof takes into the model.

    A statement is left out if Coq did not accept a sample plan's certificate that rests on it.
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
        """The theorems that a claim checked end to end has besides, and that are only algebra."""
        if self.reach(claim) != "end to end":
            return []
        in_model = self.statements[statement_name(claim.id)]
        return list(dict.fromkeys(x.partition("/")[0] for x in claim.theorems if x not in in_model))

    def sentence(self, claim: Summary) -> str:
        rest = ", ".join(self.rest(claim))
        besides = f", and {rest} as algebra" * bool(rest)
        return f"Coq checked {claim.id} {self.reach(claim)}{besides}."

    def as_json(self, claim: Summary) -> dict[str, object]:
        return {"coq": self.reach(claim), "coq_rest_as_algebra": self.rest(claim)}
