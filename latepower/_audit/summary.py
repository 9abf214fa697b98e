"""The whole audit, on every processor. A summary is a finding as plain data."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field

from latepower._audit.counterexamples import Stored
from latepower._audit.finding import Finding, Table, Verdict
from latepower._audit.registry import ENTRIES, OURS, SIMULATED, judge, tools_behind, withheld
from latepower._audit.verify.matching import established
from latepower._errors import InputError
from latepower._processors import processors
from latepower_derivations.typesetting.printing import Printer

# These take long, and share few theorems with the rest.
_APART = (
    ("anderson-rubin", "anderson-rubin-covariates", "anderson-rubin-binary", "further-designs"),
    ("finite-sample",),
    ("few-clusters", "cluster-slack"),
    ("sharp-covariates", "sharp-covariates-ordered"),
)
_SMALL = ("model", "corner-cases", "exact-moments", "simulator", "wald-surplus")


@dataclass(frozen=True)
class Summary:
    id: str
    place: str
    statement: str
    verdict: Verdict
    evidence: str
    practice: str = ""
    qualifier: str = ""
    formulas: Sequence[Sequence[str]] = field(default_factory=list)
    hypotheses: Sequence[str] = field(default_factory=list)
    lemmas: Sequence[str] = field(default_factory=list)
    # Those behind its own statements, and not those that it only cites
    theorems: Sequence[str] = field(default_factory=list)
    counterexample: Stored | None = None
    figures: Mapping[str, float] | None = None
    table: Table | None = None

    @classmethod
    def of(cls, finding: Finding) -> "Summary":
        claim = finding.claim
        return cls(
            *(claim.id, claim.place, claim.statement),
            finding.verdict,
            *(finding.evidence, finding.practice, finding.qualifier),
            [list(map(Printer().relation, display.lines)) for display in finding.displays],
            [hypothesis.id for hypothesis in finding.hypotheses],
            finding.lemmas,
            list(dict.fromkeys(x.name for each in finding.statements for x in established(each))),
            *(finding.counterexample, finding.figures, finding.table),
        )

    @property
    def section(self) -> str:
        return ENTRIES[self.id].section

    @property
    def is_ours(self) -> bool:
        return self.section.endswith(OURS)

    @property
    def full_verdict(self) -> str:
        return self.verdict + f", {self.qualifier}" * bool(self.qualifier)


def batches() -> list[list[str]]:
    """Claims that share work stay together, since a process derives each theorem once."""
    simulated = [id for id, entry in ENTRIES.items() if entry.section == SIMULATED]
    apart = [*map(list, _APART), simulated, *([id] for id in _SMALL)]
    return [[id for id in ENTRIES if not any(id in batch for batch in apart)], *apart]


def judged(work: Sequence[Sequence[str]]) -> Iterator[list[Summary]]:
    """Each batch's summaries, as they come in. The processes start before this returns."""
    if processors() == 1:
        return map(_judge_batch, work)
    pool = ProcessPoolExecutor(min(processors(), len(work)))
    futures = [pool.submit(_judge_batch, batch) for batch in work]

    def results() -> Iterator[list[Summary]]:
        try:
            yield from (future.result() for future in as_completed(futures))
        except BrokenProcessPool:
            raise InputError(
                "a process of the audit was killed, perhaps for lack of memory, so there are no "
                "verdicts; run it again, or name the claims to judge"
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)

    return results()


def settled(summaries: Sequence[Summary]) -> list[Summary]:
    """In the report's order, less any verdict that rests on a tool of ours that is open."""
    found = {summary.id: summary for summary in summaries}
    return [
        Summary(x.id, x.place, x.statement, "open", withheld(broken))
        if (broken := [tool for tool in tools_behind(x.verdict) if found[tool].verdict == "open"])
        else x
        for x in map(found.__getitem__, ENTRIES)
    ]


def _judge_batch(ids: Sequence[str]) -> list[Summary]:
    return [Summary.of(judge(ENTRIES[id])) for id in ids]
