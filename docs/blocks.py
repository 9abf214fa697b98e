"""The generated blocks of the manual, by name."""

from functools import cache
from pathlib import Path

import click

import latepower
from latepower._audit.coq.certificate import certificate_text
from latepower._audit.coq.certificate.promise import promise_of
from latepower._audit.registry import ENTRIES, audit
from latepower._audit.report import overview
from latepower._audit.summary import Summary
from latepower._audit.verify.displays import in_latex
from latepower._cli import commands
from latepower._generated.warning_rules import RULES
from latepower._latex import claims
from latepower._markup.formats import Markdown
from latepower._oracle.diagnosis import known_mistakes
from latepower_derivations.codegen.coq.project import written_by_hand
from latepower_derivations.typesetting.pieces import PIECES
from latepower_derivations.typesetting.tex import TexPrinter
from latepower_spec.model.definitions import TAKEN_AS_GIVEN
from latepower_spec.paper.inventory import INVENTORY
from specification_blocks import SPECIFICATION_BLOCKS

MARKUP = Markdown()


@cache
def findings():
    """The whole audit runs once, however many blocks quote it."""
    return {finding.claim.id: finding for finding in audit()}


def table(header, rows):
    rows = [[MARKUP.text(cell) for cell in row] for row in rows]
    return MARKUP.table(header, rows, "l" * len(header))


def headline(length="full"):
    summaries = list(map(Summary.of, findings().values()))
    return MARKUP.text(overview.headline(summaries, brief=length == "brief"))


def broken_promise(id):
    finding = findings()[id]
    n, promised, true = (finding.figures[x] for x in ("n", "promised_power", "true_power"))
    return (
        f"> `{id}` is {finding.verdict} ({finding.qualifier}). With {n:,} subjects, the formula "
        f"promises a power of {promised:.2f}, but one population has only {true:.2f}."
    )


def in_section(start):
    return [x for id, x in findings().items() if ENTRIES[id].section.startswith(start)]


def verdicts(*sections):
    findings = [finding for start in sections for finding in in_section(start)]
    rows = [
        (f"`{x.claim.id}`", x.claim.place, x.claim.statement, Summary.of(x).full_verdict)
        for x in findings
    ]
    return table(("id", "place", "statement", "verdict"), rows)


def in_full(start):
    return "\n\n".join(claims.in_full(MARKUP, finding) for finding in in_section(start))


def in_brief(*sections):
    findings = [x for start in sections for x in in_section(start) if x.verdict != "reproduced"]
    lines = (
        f"`{x.claim.id}`, {x.verdict}. {x.claim.statement} The finding: {x.evidence}"
        for x in findings
    )
    return MARKUP.items(list(map(MARKUP.text, lines)))


def step(id, *label):
    """The first step of a claim's proof that has this label."""
    fact = next(x for x in findings()[id].steps if x.label == " ".join(label))
    return MARKUP.display(TexPrinter().relation(fact.relation))


def inventory():
    rows = [
        (x.place, x.what, x.reason or ", ".join(f"`{id}`" for id in x.claims.split()))
        for x in INVENTORY
    ]
    return table(("place", "what", "claims, or why it is not checkable"), rows)


def certificate():
    text = certificate_text([promise_of(latepower.plan("n", effect=0.5, compliance=0.5))])
    theorem = text[text.index("Theorem") : text.index("Proof.\n")]
    return f"```coq\n{theorem}```"


def command_help(*names):
    parts = []
    for name in names:
        command = commands.get_command(None, name)
        settings = commands.context_settings | {"terminal_width": 84}
        context = click.Context(command, info_name=f"latepower {name}", **settings)
        parts.append(f"### `latepower {name}`\n\n```text\n{command.get_help(context)}\n```")
    return "\n\n".join(parts)


BLOCKS = {
    "latex": lambda *names: latepower.latex(*names, markdown=True),
    "headline": headline,
    "verdicts": verdicts,
    "in-full": in_full,
    "in-brief": in_brief,
    "finding": lambda id: MARKUP.text(findings()[id].evidence),
    "broken-promise": broken_promise,
    "given": lambda: MARKUP.items(list(map(MARKUP.text, TAKEN_AS_GIVEN))),
    "step": step,
    "piece": lambda *key: MARKUP.display(in_latex(PIECES[" ".join(key)]())),
    "inventory": inventory,
    "mistakes": lambda: table(
        ("id", "mistake"), [(f"`{x.id}`", x.title) for x in known_mistakes(True)]
    ),
    "notes": lambda: table(("id", "given for"), [(f"`{x.id}`", x.summary) for x in RULES]),
    "file": lambda name, kind: (
        f"```{kind}\n{(Path(__file__).parent / 'examples' / name).read_text()}```"
    ),
    "coq": lambda name: f"```coq\n{written_by_hand()[name]}```",
    "certificate": certificate,
    "help": command_help,
    **SPECIFICATION_BLOCKS,
}
