"""The command latex."""

from pathlib import Path
from typing import Any

import click

from latepower._cli.options import Grouped, design_options, was_given
from latepower._cli.output import deliver, output_option
from latepower._latex.render import DESIGN, NAMES, latex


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
    deliver(("\n".join(NAMES) if listing else latex(*names, **given)) + "\n", output)
