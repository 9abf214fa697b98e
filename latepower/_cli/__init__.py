"""The command line. A command parses, calls the library and prints."""

import gc
import io
import os
import sys
from collections import Counter
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

import latepower
from latepower._cli.output import print_notes
from latepower._errors import InputError
from latepower._text import as_flags, printable, quoted

# Each command's module and summary. A module is loaded only when its command runs.
_COMMANDS = {
    "n": ("planning", "Find the sample size that a trial needs."),
    "power": ("planning", "Find the power of a trial."),
    "mdes": ("planning", "Find the minimum detectable effect."),
    "compliance": ("planning", "Find the least compliance that keeps the power."),
    "optimize": ("optimize", "Find the cheapest allocation and cluster size."),
    "serve": ("serve", "Open the calculator in a browser."),
    "pilot": ("pilot", "Estimate the planning inputs from a pilot or an earlier trial."),
    "simulate": ("simulate", "Simulate a trial, and compare its power with each formula."),
    "audit": ("audit", "Derive the paper's results again, and judge each claim."),
    "vectors": ("oracle", "Write the test cases for another implementation."),
    "check": ("oracle", "Check another implementation's answers."),
    "export": ("export", "Export the formulas to R, the proofs to Coq, or the calculator page."),
    "latex": ("latex", "Write formulas, tables and proofs in LaTeX."),
    "plot": ("plot", "Draw a figure."),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f"{__name__}.{_COMMANDS[cmd_name][0]}")
        command: click.Command = getattr(module, f"{cmd_name}_command")
        return command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        flags = Counter(word.partition("=")[0] for word in rest)
        print_notes(
            f"{option.opts[0]} was given more than once, and only the last counts."
            for option in (command.params if command else ())
            if sum(flags[flag] for flag in option.opts if flag[0] == "-") > 1
            and not option.multiple
        )
        return name, command, rest

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in _COMMANDS.items()])


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(latepower.__version__, message="latepower %(version)s")
def commands() -> None:
    """Sample size and power for randomised trials in which not every subject complies.

    The exit status is 0 on success, 1 if a check failed, and 2 for bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    # Collect garbage less often. Otherwise the audit spends much of its time scanning SymPy's
    # many long-lived objects.
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        # The output has Greek letters, whatever the locale says.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        status = commands.main(arguments, "latepower", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        status = 2
    except (click.ClickException, InputError) as error:
        text = as_flags(str(error)) if isinstance(error, InputError) else error.format_message()
        status = _failed(text)
    except click.Abort:
        status = 130
    except BrokenPipeError:
        # The reader has gone, as `head` does.
        _abandon_stdout()
        status = 141
    except OSError as error:
        where = quoted(error.filename, 200) if error.filename else "the output"
        status = _failed(f"cannot use {where}: {error.strerror or error}")
        _abandon_stdout()
    except MemoryError:
        status = _failed("there is not enough memory for this; try fewer rows or columns")
    sys.exit(status or 0)


def _failed(cause: str) -> int:
    with suppress(OSError):
        click.echo(f"Error: {printable(' '.join(cause.split()))}", err=True)
    return 2


def _abandon_stdout() -> None:
    """Redirect stdout to nowhere, so that Python's last flush does not report the error again."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
