"""The generated blocks of the manual, by name."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import click

import latepower
from latepower._audit import report
from latepower._audit.registry import ENTRIES, audit
from latepower._cli import commands
from latepower._latex import claims
from latepower._latex.markup import Markdown
from latepower._latex.mathematics import TexPrinter
from latepower._oracle.mistakes import MISTAKES
from latepower._planning.cautions import THRESHOLDS
from latepower_spec.model.definitions import TAKEN_AS_GIVEN
from latepower_spec.paper.inventory import INVENTORY

MARKUP = Markdown()


def table(header, rows):
    rows = [[MARKUP.text(cell) for cell in row] for row in rows]
    return MARKUP.table(header, rows, "l" * len(header))


def in_section(start):
    return audit([id for id, entry in ENTRIES.items() if entry.section.startswith(start)])


def verdicts(*sections):
    findings = [finding for start in sections for finding in in_section(start)]
    rows = [(f"`{x.claim.id}`", x.claim.place, x.claim.statement, x.verdict) for x in findings]
    return table(("id", "place", "statement", "verdict"), rows)


def in_full(start):
    return "\n\n".join(
        claims.in_full(MARKUP, finding, steps=False) for finding in in_section(start)
    )


def in_brief(*sections):
    findings = [x for start in sections for x in in_section(start) if x.verdict != "reproduced"]
    lines = (f"`{x.claim.id}`, {x.verdict}. {x.claim.statement} {x.evidence}" for x in findings)
    return MARKUP.items(list(map(MARKUP.text, lines)))


def step(id, *label):
    """The first step of a claim's proof that has this label."""
    fact = next(x for x in audit([id])[0].steps if x.label == " ".join(label))
    return MARKUP.display(TexPrinter().relation(fact.relation))


def inventory():
    rows = [
        (x.place, x.what, x.reason or ", ".join(f"`{id}`" for id in x.claims.split()))
        for x in INVENTORY
    ]
    return table(("place", "what", "claims, or why it is not checkable"), rows)


def api(module):
    found = import_module(module)
    return "\n\n".join(
        _described(f"{module}.{name}", getattr(found, name)) for name in found.__all__
    )


def _described(name, thing, level=3):
    parts = [f"{'#' * level} `{name}`"]
    if not isinstance(thing, property) and not name.endswith("Warning"):
        parts.append(f"```python\n{name.rpartition('.')[2]}{_signature(thing)}\n```")
    text = re.sub(r":(?:func|meth):", "", inspect.getdoc(thing)).replace("``", "`")
    parts.append(re.sub(r":param (\w+):", r"- `\1`:", text))
    for member in vars(thing) if inspect.isclass(thing) else ():
        value = getattr(thing, member)
        if not member.startswith("_") and (callable(value) or hasattr(value, "__get__")):
            summary = (inspect.getdoc(value) or "").splitlines()[0]
            if not summary.startswith("Alias for field"):
                call = _signature(value) if callable(value) else ""
                parts[-1] += (
                    "\n" * (1 + (not parts[-1].splitlines()[-1].startswith("- `.")))
                    + f"- `.{member}{call}`: {summary}"
                )
    return "\n\n".join(parts)


def _signature(thing):
    kept = [x.replace(annotation=x.empty) for x in inspect.signature(thing).parameters.values()]
    shown = str(
        inspect.Signature([x for x in kept if x.name != "self" and not x.name.startswith("_")])
    )
    return re.sub(r"(.{70,}?,) ", "\\1\n    ", shown) if len(shown) > 85 else shown


def command_help(*names):
    parts = []
    for name in names:
        command = commands.get_command(None, name)
        context = click.Context(command, info_name=f"latepower {name}", terminal_width=92)
        parts.append(f"### `latepower {name}`\n\n```text\n{command.get_help(context)}\n```")
    return "\n\n".join(parts)


BLOCKS = {
    "latex": lambda *names: latepower.latex(*names, markdown=True),
    "headline": lambda: MARKUP.text(report.headline(audit())),
    "verdicts": verdicts,
    "in-full": in_full,
    "in-brief": in_brief,
    "finding": lambda id: MARKUP.text(audit([id])[0].evidence),
    "given": lambda: MARKUP.items(list(map(MARKUP.text, TAKEN_AS_GIVEN))),
    "step": step,
    "inventory": inventory,
    "mistakes": lambda: table(("id", "mistake"), [(f"`{x.id}`", x.title) for x in MISTAKES]),
    "notes": lambda: MARKUP.items(list(THRESHOLDS.values())),
    "file": lambda name, kind: (
        f"```{kind}\n{(Path(__file__).parent / 'examples' / name).read_text()}```"
    ),
    "api": api,
    "help": command_help,
}
