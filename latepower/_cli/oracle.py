"""The commands `latepower vectors` and `latepower check`."""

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
    help='The set of test cases. "all" means "paper" and "sharp" only. "designs" covers clusters, '
    "binary outcomes, attrition and a nonzero null.",
)
_valid_option = click.option(
    "--valid-only",
    is_flag=True,
    help="Leave out the cases with invalid input, which an implementation must refuse.",
)
_SECONDS = click.FloatRange(0, 1e6, min_open=True)
_FOR_PROGRAMS = ("suite", "valid_only", "search", "seed", "timeout", "time_limit")


@click.command("vectors")
@click.option(
    "--format",
    "kind",
    type=click.Choice(["json", "csv"]),
    help="The format of the output.  [default: json, or csv for a .csv file]",
)
@_suite_option
@_valid_option
@click.option("--schema", is_flag=True, help="Print the JSON Schema of the vector file instead.")
@output_option
def vectors_command(
    kind: str | None, suite: str, valid_only: bool, schema: bool, output: Path | None
) -> None:
    """Write test cases for checking another implementation.

    Each case, or test vector, has its inputs, the answer to 30 digits, a tolerance, and the known
    mistakes that it detects. The CSV format has an empty column "result" for you to fill in and
    pass to "latepower check".
    """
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
    "--run",
    metavar="CMD",
    help="The command that starts your program, which must answer each line of JSON on stdin with "
    "one on stdout. It is run without a shell.",
)
@click.option(
    "--digits", type=int, help="Your results are rounded to this many significant digits."
)
@click.option("--decimals", type=int, help="Your results are rounded to this many decimal places.")
@click.option("--whole-n", is_flag=True, help="Your sample sizes are rounded up to whole numbers.")
@click.option(
    "--ignore-column",
    metavar="NAME",
    multiple=True,
    help="Ignore this column of FILE, although it has the name of one of latepower's inputs. The "
    "flag may be repeated.",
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
    help="The number of random cases to try after the test vectors.",
)
@click.option(
    "--seed", type=int, default=0, show_default=True, help="The seed for the random cases."
)
@click.option(
    "--timeout",
    type=_SECONDS,
    default=10,
    show_default=True,
    help="The number of seconds to wait for one reply.",
)
@click.option(
    "--time-limit",
    type=_SECONDS,
    default=300,
    show_default=True,
    help="The number of seconds after which the whole run stops.",
)
@json_option
def check_command(file: Path | None, run: str | None, as_json: bool, **options: Any) -> int:
    """Check another implementation's answers, and diagnose known mistakes.

    FILE is a table with your inputs, a column solve_for (n, power, mdes or compliance) and a column
    result. With --run instead, your program is asked the test vectors and then random cases.

    The exit status is 0 if at least one case passed and none failed, crashed or was left unrun.
    Otherwise it is 1.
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
                f'Every row passes without the column "{name}". Either your implementation ignores '
                "that input, or the column means something else. In the second case, give "
                f'`ignore_column="{name}"`.'
            )
            print_notes([note])
    return report


def _check_program(command: str, rounding: Rounding, options: dict[str, Any]) -> Report:
    from hypothesis.configuration import set_hypothesis_home_dir

    # Exit normally on these signals, so that the program under test is stopped too.
    for name in ("SIGTERM", "SIGHUP"):
        # A signal that is already ignored, as SIGHUP is under nohup, must stay ignored.
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    with Program(command, options["timeout"]) as program, tempfile.TemporaryDirectory() as home:
        # Hypothesis would otherwise leave its cache in the user's folder.
        set_hypothesis_home_dir(home)
        from latepower._oracle.interview import interview

        click.echo("Checking your program. This can take a minute.", err=True)

        try:
            return interview(
                program.ask, rounding, *(options[x] for x in _FOR_PROGRAMS if x != "timeout")
            )
        finally:
            set_hypothesis_home_dir(None)
