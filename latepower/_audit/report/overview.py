"""Summarises the whole audit in a sentence, and writes findings as JSON."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import groupby
from typing import get_args

from latepower._audit.counterexamples import Stored
from latepower._audit.finding import Finding, Table, Verdict
from latepower._audit.report import steps
from latepower._audit.report.outline import outline
from latepower._audit.summary import Summary
from latepower._text import counted, listed
from latepower_derivations.typesetting.printing import Printer, StepPrinter
from latepower_spec.model.definitions import TAKEN_AS_GIVEN
from latepower_spec.paper import CITATION
from latepower_spec.paper.inventory import INVENTORY

SUBJECT = f"{CITATION} The audit covers the accepted manuscript."
SUPPORTING = "What follows proves the facts that the finding rests on, not the claim."
_IN_A_TALLY = {"reproduced": "reproduced numerically", "discrepancy": "with a discrepancy"}
Json = dict[str, object]


def headline(summaries: Sequence[Summary], brief: bool = False) -> str:
    """Return whether the paper's lemmas and propositions hold, and a count of the verdicts.

    A `brief` headline counts the verdicts that are limited, and does not say how.
    """
    own_claims, paper_claims = (
        [x for x in summaries if x.is_ours == side] for side in (True, False)
    )
    tally = f"Of its {counted(len(paper_claims), 'claim')}: {_tally(paper_claims, brief)}."
    if own_claims:
        tally += f" Of latepower's own {len(own_claims)}: {_tally(own_claims, brief)}."
    core = [x for x in paper_claims if re.fullmatch(r"(lemma|proposition)-\d", x.id)]
    if unproved := [x.id for x in core if x.verdict != "proved"]:
        return f"Not established: {', '.join(unproved)} of the paper. {tally}"
    kinds = Counter(x.id.partition("-")[0] for x in core)
    return (
        f"The paper's {counted(kinds['lemma'], 'lemma')} and "
        f"{counted(kinds['proposition'], 'proposition')} hold. {tally}"
    )


def _tally(summaries: Sequence[Summary], brief: bool) -> str:
    parts = []
    for verdict in get_args(Verdict):
        if group := [x for x in summaries if x.verdict == verdict]:
            limits = "; ".join(f"one {x.qualifier}" for x in group if x.qualifier)
            if brief and limits:
                limits = f"{sum(bool(x.qualifier) for x in group)} of them only in special cases"
            count = f"{len(group)} {_IN_A_TALLY.get(verdict, verdict)}"
            parts.append(f"{count} ({limits})" if limits else count)
    return ", ".join(parts)


def sections(summaries: Sequence[Summary]) -> Iterator[tuple[str, list[Summary]]]:
    for name, group in groupby(summaries, key=lambda summary: summary.section):
        yield name, list(group)


def unchecked() -> list[str]:
    """Return the items in the paper that the audit cannot check, each with the reason."""
    return [f"{item.place}: {item.what}. {item.reason}" for item in INVENTORY if item.reason]


def units_table(counterexample: Stored) -> Table:
    units = counterexample["units"]
    return Table(list(units[0]), [list(unit.values()) for unit in units])


def cited_theorems(finding: Finding) -> str:
    names = dict.fromkeys(statement.theorem for statement in finding.cites)
    return f"It also relies on {listed(list(names))}, which the audit checks too."


def as_json(claims: Sequence[Json]) -> Json:
    return {
        "subject": SUBJECT,
        "taken_as_given": TAKEN_AS_GIVEN,
        "claims": claims,
        "not_checkable": unchecked(),
    }


def summary_json(summary: Summary) -> Json:
    values = {field.name: getattr(summary, field.name) for field in fields(summary)}
    return {name: value for name, value in values.items() if value is not None}


def finding_json(finding: Finding) -> Json:
    facts, numbers = steps.numbered_steps(finding)
    text = StepPrinter(numbers)
    return summary_json(Summary.of(finding)) | {
        "outline": [
            {
                "heading": step.heading,
                "label": step.label,
                "statement": Printer().relation(step.relation),
                "from": step.sources,
                "uses": step.assumptions,
            }
            for part in outline(finding)
            for step in part.steps
        ],
        "steps": [
            {
                "label": fact.label,
                "statement": text.relation(fact.relation),
                "rule": fact.rule,
                "from": steps.cited(fact, numbers),
                "certificate": text(fact.reason.certificate)
                if steps.has_certificate(fact)
                else None,
            }
            for fact in facts
        ],
    }
