"""The command latex."""

import sys
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from latepower._audit.registry import ENTRIES
from latepower._cli.options import Grouped, design_options, was_given
from latepower._cli.output import deliver, output_option
from latepower._latex.formulas import FORMULAS
from latepower._latex.render import DESIGN, NAMES, TABLES, latex
from latepower._text import paragraph


@click.command("latex", cls=Grouped)
@click.argument("names", nargs=-1, metavar="[ID]...")
@click.option("--list", "listing", is_flag=True, help="List every ID.")
@click.option("--outline", is_flag=True, help="Give the main steps of each claim's proof.")
@click.option("--steps", is_flag=True, help="Give every step of each claim's proof.")
@click.option("--notation", is_flag=True, help="Say what the symbols in the formulas stand for.")
@click.option("--document", is_flag=True, help="Write a whole document instead of a fragment.")
@click.option("--markdown", is_flag=True, help="Write Markdown instead of LaTeX.")
@click.option("--title", metavar="TEXT", help="The document's title, as plain text.")
@output_option
@design_options(*DESIGN, lists=True)
def latex_command(
    names: tuple[str, ...], listing: bool, output: Path | None, **options: Any
) -> None:
    """Write claims, formulas and tables in LaTeX.

    An ID is a claim, such as proposition-2 or table-1; or a formula, such as n:sharp-equal-ordered;
    or one of the tables table-1-sharp and sample-sizes. The design's flags apply only to
    sample-sizes. With no ID, the command writes the whole audit as a document.
    """
    given = {name: value for name, value in options.items() if was_given(name)}
    if not listing:
        text = latex(*names, **given)
    elif output is None and sys.stdout.isatty():
        text = _names_by_kind()
    else:
        # Programs read one name on each line.
        text = "\n".join(NAMES)
    deliver(f"{text}\n", output)


def _names_by_kind() -> str:
    sections = groupby(ENTRIES, key=lambda id: ENTRIES[id].section)
    kinds = {f"Claims ({section})": list(ids) for section, ids in sections}
    kinds["Tables"] = list(TABLES)
    quantities, designs = zip(*(name.split(":") for name in FORMULAS), strict=True)
    kinds["Formulas are named QUANTITY:DESIGN, such as n:sharp-equal. The quantities"] = list(
        dict.fromkeys(quantities)
    )
    kinds["The designs"] = list(dict.fromkeys(designs))
    return "\n\n".join(f"{kind}:\n{paragraph(', '.join(ids), '  ')}" for kind, ids in kinds.items())
