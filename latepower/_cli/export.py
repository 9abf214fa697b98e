"""The command export."""

from importlib.resources import files
from pathlib import Path

import click

from latepower._cli.output import deliver, deliver_folder, print_notes
from latepower._errors import InputError
from latepower._text import quoted


@click.command("export")
@click.argument("language", type=click.Choice(["r", "coq", "page"], case_sensitive=False))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="PATH",
    help="The file to write for R or for the page, or the folder for Coq.",
)
@click.option(
    "--runtime",
    type=click.Path(path_type=Path),
    metavar="TARBALL",
    help="For the page, read Pyodide from this npm tarball instead of fetching it with npm.",
)
def export_command(language: str, output: Path | None, runtime: Path | None) -> None:
    """Export latepower for use without Python.

    \b
    r     writes the planning functions as one R file with no dependencies.
    coq   writes the proofs as a Coq project.
    page  writes the calculator as one HTML file that works offline.
    """
    if runtime is not None and language != "page":
        raise InputError("`runtime` goes with export page")
    if language == "r":
        deliver(files("latepower._generated").joinpath("latepower.R").read_bytes(), output)
    elif language == "coq":
        _export_coq(output)
    else:
        _export_page(output, runtime)


def _export_coq(folder: Path | None) -> None:
    if folder is None:
        raise InputError("a Coq project is many files; name a folder for it with `output`")
    from latepower._audit.coq.export import HOW_TO_BUILD, coq_files

    deliver_folder(coq_files(), folder)
    click.echo(f"Wrote {quoted(folder, 200)}. In that folder, run: {HOW_TO_BUILD}", err=True)


def _export_page(path: Path | None, runtime: Path | None) -> None:
    if path is None:
        raise InputError(
            "the page is a large file; name it with `output`, as in -o calculator.html"
        )
    if runtime is not None and path.resolve() == runtime.resolve():
        raise InputError("`output` and `runtime` name the same file, which would be overwritten")
    from latepower._web.export import export_page

    page = export_page(runtime)
    deliver(page.html, path)
    click.echo(f"Wrote {quoted(path, 200)}. Open it in a browser; it needs no network.", err=True)
    if not page.is_precompiled:
        print_notes(
            [
                "Node.js is missing or could not run Pyodide, so the page was not precompiled. "
                "It gives the same answers, but takes a few seconds longer to start."
            ]
        )
