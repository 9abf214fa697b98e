"""Checks the answers and the warnings of the exported R file."""

import json
import math
import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from latepower._audit.finding import Check
from latepower._audit.self_checks import put_back, screen
from latepower._audit.verify import specified
from latepower._generated.design import Design
from latepower_derivations.codegen.docstrings import PUBLIC
from latepower_spec.keywords import Question

# Each call prints one line. An error prints NaN, which no check accepts.
_PRINTERS = r"""
or_nan <- function(call) tryCatch(suppressWarnings(call), error = function(e) c(error = NaN))
answer <- function(call) cat(sprintf("%.17g\n", or_nan(call)))
ids <- function(call) cat("ids", names(or_nan(call)), "\n")
"""
_SECONDS = 300


def is_installed() -> bool:
    return shutil.which("Rscript") is not None


def checks(asked: Sequence[tuple[Question, Design]]) -> Iterator[Check]:
    calls = [r_call(PUBLIC[q][0], screen.arguments(q, design)) for q, design in asked]
    complete = [design for question, design in asked if question == "power"]
    warning_calls = [r_call("warnings", screen.arguments("power", x)) for x in complete]
    lines = _run([*(f"answer({x})" for x in calls), *(f"ids({x})" for x in warning_calls)])
    if len(lines) != len(calls) + len(warning_calls):
        yield Check("the R file, which did not run to its end", holds=False)
        return
    for call, (question, design), line in zip(calls, asked, lines, strict=False):
        answer = float(line)
        is_right = not math.isnan(answer) and put_back.is_right(question, design, answer)
        yield Check(f"R's {call}", is_right)
    for call, design, line in zip(warning_calls, complete, lines[len(calls) :], strict=True):
        expected = specified.warnings(design._replace(power=specified.power(design)))
        yield Check(f"R's {call}", line.split()[1:] == list(expected))


def r_call(function: str, arguments: Mapping[str, object]) -> str:
    def in_r(value: object) -> str:
        return "TRUE" if value is True else json.dumps(value).replace("Infinity", "Inf")

    return (
        f"latepower${function}({', '.join(f'{name} = {in_r(x)}' for name, x in arguments.items())})"
    )


def _run(statements: Sequence[str]) -> list[str]:
    with TemporaryDirectory() as folder:
        script = Path(folder, "check.R")
        # Compiling the functions would take longer than these few calls do.
        parts = ["invisible(compiler::enableJIT(0))", screen.run("export", "r").out, _PRINTERS]
        script.write_text("\n".join([*parts, *statements, ""]), encoding="utf-8")
        command = ["Rscript", "--vanilla", "--default-packages=stats,utils", str(script)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=_SECONDS)
    return done.stdout.splitlines()
