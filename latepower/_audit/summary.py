"""Runs the whole audit on all processors. Workers send back each finding as a plain `Summary`."""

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

# These claims are slow and share few theorems with the rest, so each group is a batch of its own.
_SLOW_BATCHES = (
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
    # The theorems that prove the finding's own statements, without those that it only cites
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
        return f"{self.verdict}, {self.qualifier}" if self.qualifier else self.verdict


def batches() -> list[list[str]]:
    """Group the claims' ids so that claims which share theorems derive them in one process."""
    simulated = [id for id, entry in ENTRIES.items() if entry.section == SIMULATED]
    apart = [*map(list, _SLOW_BATCHES), simulated, *([id] for id in _SMALL)]
    return [[id for id in ENTRIES if not any(id in batch for batch in apart)], *apart]


def judged(work: Sequence[Sequence[str]]) -> Iterator[list[Summary]]:
    """Yield each batch's summaries as it finishes. The workers start before this returns."""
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
    """Put the summaries in the report's order, and reopen any that rely on a failed self-check."""
    by_id = {summary.id: summary for summary in summaries}
    return [
        Summary(each.id, each.place, each.statement, "open", withheld(broken))
        if (
            broken := [tool for tool in tools_behind(each.verdict) if by_id[tool].verdict == "open"]
        )
        else each
        for each in map(by_id.__getitem__, ENTRIES)
    ]


def _judge_batch(ids: Sequence[str]) -> list[Summary]:
    return [Summary.of(judge(ENTRIES[id])) for id in ids]
