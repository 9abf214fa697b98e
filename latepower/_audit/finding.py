"""The result of judging a claim: a verdict and its evidence."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from latepower._audit.counterexamples import Stored
from latepower._audit.verify.displays import Display, in_latex
from latepower._audit.verify.matching import Case, established
from latepower_derivations.checker.facts import Fact, steps
from latepower_spec.claim import Claim
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.statement import Statement

Verdict = Literal["proved", "refuted", "reproduced", "discrepancy", "open"]


class Check(NamedTuple):
    name: str
    holds: bool


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Finding:
    """A claim's verdict and evidence.

    Creating one raises ProofError unless every statement is proved and every displayed formula
    parses back to what it stands for.

    `statements` are shown with their proofs, and `cites` are only named. `practice` is advice for
    someone who plans a trial. `qualifier` limits the verdict, and is always printed with it.
    """

    claim: Claim
    verdict: Verdict
    evidence: str
    practice: str = ""
    statements: Sequence[Statement] = ()
    displays: Sequence[Display] = ()
    cites: Sequence[Statement] = ()
    table: Table | None = None
    counterexample: Stored | None = None
    figures: Mapping[str, float] | None = None
    qualifier: str = ""

    def __post_init__(self) -> None:
        settled = self.claim.statements if self.verdict != "open" else ()
        for statement in (*settled, *self.statements, *self.cites):
            established(statement)
        for display in self.displays:
            in_latex(display.lines)

    @property
    def cases(self) -> list[Case]:
        return [case for x in (*self.statements, *self.cites) for case in established(x)]

    @property
    def conclusions(self) -> list[Fact]:
        return list(dict.fromkeys(fact for case in self.cases for fact in case.facts))

    @property
    def steps(self) -> list[Fact]:
        return steps(self.conclusions)

    @property
    def hypotheses(self) -> list[Hypothesis]:
        """The hypotheses that the proofs use, in the form in which the spec states them."""
        used = {x.id: x for fact in self.conclusions for x in fact.hypotheses}
        stated = {x.id: x for each in (*self.statements, *self.cites) for x in each.hypotheses}
        return [stated.get(id, used[id]) for id in sorted(used)]

    @property
    def lemmas(self) -> list[str]:
        """The paper's numbered results that the proof passes through."""
        own = self.claim.id.replace("-", " ").capitalize()
        labels = {fact.label for fact in self.steps} - {own}
        return sorted(label for label in labels if label.startswith(("Lemma", "Proposition")))


Judge = Callable[[Claim], Finding]


def from_checks(
    claim: Claim, checks: Iterable[tuple[str, bool]], what: str, cites: Sequence[Statement] = ()
) -> Finding:
    """Return "reproduced" if there are checks and all of them hold, and otherwise "open".

    `what` completes the sentence "All 12 ...".
    """
    results = list(checks)
    failed = [name for name, holds in results if not holds]
    if failed or not results:
        first = "".join(f" The first to fail is {name}." for name in failed[:1])
        return Finding(claim, "open", f"{len(failed):,} of {len(results):,} checks fail.{first}")
    return Finding(claim, "reproduced", f"All {len(results):,} {what}.", cites=cites)


def unless_open(established: bool, verdict: Verdict) -> Verdict:
    """Return the verdict if the evidence establishes it, and otherwise "open"."""
    return verdict if established else "open"


def rounds_to(value: float, printed: str) -> bool:
    """Return True if the value agrees with a printed number to its last printed digit."""
    return abs(value - float(printed)) <= half_unit(printed)


def half_unit(printed: str) -> float:
    """Return half a unit in the last digit of a printed number."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent) / 2
