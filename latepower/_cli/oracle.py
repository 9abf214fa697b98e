"""The commands vectors and check."""

import math
import signal
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from latepower._cli.options import decimal_option, sheet_option, was_given
from latepower._cli.output import (
    deliver,
    json_option,
    output_option,
    print_json,
    print_notes,
)
from latepower._errors import InputError
from latepower._oracle.cases import Case
from latepower._oracle.grading import Reply, Rounding, grade
from latepower._oracle.program import Program
from latepower._oracle.report import Report, summarise
from latepower._oracle.schema import schema as vectors_schema
from latepower._oracle.suites import SUITES
from latepower._oracle.tables import passes_without, read_results
from latepower._text import as_flags

_suite_option = click.option(
    "--suite",
    type=click.Choice(SUITES),
    default="all",
    show_default=True,
    help="all is paper and sharp. designs has clusters, a binary outcome, attrition and a null.",
)
_valid_option = click.option(
    "--valid-only", is_flag=True, help="Leave out input that must be refused."
)
_SECONDS = click.FloatRange(0, 1e6, min_open=True)
_FOR_PROGRAMS = ("suite", "valid_only", "search", "seed", "timeout", "time_limit")


@click.command("vectors")
@click.option(
    "--format",
    "kind",
    type=click.Choice(["json", "csv"]),
    help="[default: json, or csv for a .csv file]",
)
@_suite_option
@_valid_option
@click.option("--schema", is_flag=True, help="Print the JSON Schema instead.")
@output_option
def vectors_command(
    kind: str | None, suite: str, valid_only: bool, schema: bool, output: Path | None
) -> None:
    """Write the test vectors: inputs, answers to 30 digits, tolerances and the mistakes exposed."""
    if schema:
        deliver(vectors_schema(), output)
        return
    from latepower._oracle import vectors

    csv = kind == "csv" or (kind is None and output is not None and output.suffix.lower() == ".csv")
    deliver(
        (vectors.as_csv if csv else vectors.as_json)(vectors.vectors(suite, valid_only)), output
    )


@click.command("check")
@click.argument("file", type=click.Path(path_type=Path), required=False)
@click.option(
    "--run", metavar="CMD", help="A program that speaks the protocol. No shell is involved."
)
@click.option("--digits", type=int, help="Results are rounded to this many significant digits.")
@click.option("--decimals", type=int, help="Results are rounded to this many decimal places.")
@click.option("--whole-n", is_flag=True, help="N is rounded up to a whole number.")
@click.option(
    "--ignore-column",
    metavar="NAME",
    multiple=True,
    help="A column of your own that has a keyword's name. It may be given several times.",
)
@sheet_option
@decimal_option
@_suite_option
@_valid_option
@click.option(
    "--search",
    type=click.IntRange(0),
    default=300,
    show_default=True,
    help="Cases for Hypothesis to try.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="The search's seed.")
@click.option(
    "--timeout", type=_SECONDS, default=10, show_default=True, help="Seconds for one reply."
)
@click.option(
    "--time-limit", type=_SECONDS, default=300, show_default=True, help="Seconds for all replies."
)
@json_option
def check_command(file: Path | None, run: str | None, as_json: bool, **options: Any) -> int:
    """Grade another implementation, and name the mistake behind its failures.

    FILE is a table of inputs with the columns solve_for and result. With --run, a program is sent
    the vectors and then a search. Exits with 1 unless something was checked and all of it passed.
    """
    if (file is None) == (run is None):
        raise InputError("give either a FILE or `run`")
    for name in _FOR_PROGRAMS if file else ["decimal_mark", "sheet", "ignore_column"]:
        if was_given(name):
            raise InputError(f"`{name}` goes with {'`run`' if file else 'a FILE'}")
    for name in (x for x in ("timeout", "time_limit") if math.isnan(options[x])):
        raise InputError(f"`{name}` must be a number of seconds; got nan")
    rounding = Rounding(options["digits"], options["decimals"], options["whole_n"])
    if file:
        report = _check_table(file, rounding, options)
    else:
        report = _check_program(run or "", rounding, options)
    if as_json:
        print_json({"ok": report.ok, **asdict(report)})
    else:
        click.echo(as_flags(str(report)))
    return int(not report.ok)


def _check_table(file: Path, rounding: Rounding, options: dict[str, Any]) -> Report:
    table = read_results(file, options["decimal_mark"], options["sheet"], options["ignore_column"])
    report = summarise([grade(case, reply, rounding) for case, reply in table.rows], rounding)
    print_notes(table.notes)

    def passes(case: Case, reply: Reply) -> bool:
        return grade(case, reply, rounding).status in ("passed", "skipped")

    for name in table.later_keywords if report.failed else ():
        if passes_without(name, table.rows, passes):
            note = (
                f'Every row passes without the column "{name}". Either the implementation ignores '
                f'that keyword, or the column is your own; if so, give `ignore_column="{name}"`.'
            )
            print_notes([note])
    return report


def _check_program(command: str, rounding: Rounding, options: dict[str, Any]) -> Report:
    from hypothesis.configuration import set_hypothesis_home_dir

    # Being told to end must end the program too.
    for name in ("SIGTERM", "SIGHUP"):
        # Under nohup it is ignored, and must stay so.
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    with Program(command, options["timeout"]) as program, tempfile.TemporaryDirectory() as home:
        # Hypothesis would otherwise leave its cache in the user's folder.
        set_hypothesis_home_dir(home)
        from latepower._oracle.interview import interview

        try:
            return interview(
                program.ask, rounding, *(options[x] for x in _FOR_PROGRAMS if x != "timeout")
            )
        finally:
            set_hypothesis_home_dir(None)
