"""The command export."""

from importlib.resources import files
from pathlib import Path

import click

from latepower._cli.output import deliver, deliver_folder
from latepower._errors import InputError
from latepower._text import quoted


@click.command("export")
@click.argument("language", type=click.Choice(["r", "coq"], case_sensitive=False))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="PATH",
    help="The file for R, or the folder for Coq.",
)
def export_command(language: str, output: Path | None) -> None:
    """The derived formulas as one R file with no dependencies, or the proofs as a Coq project."""
    if language == "r":
        deliver(files("latepower._generated").joinpath("latepower.R").read_bytes(), output)
        return
    if output is None:
        raise InputError("a Coq project is many files; name a folder for it with `output`")
    from latepower._audit.coq.export import HOW_TO_BUILD, coq_files

    deliver_folder(coq_files(), output)
    click.echo(f"Wrote {quoted(output, 200)}. In that folder, run: {HOW_TO_BUILD}", err=True)
