"""Helpers that several tests share."""

import contextlib
import io
import json
import shlex
from pathlib import Path
from typing import NamedTuple

import latepower
from latepower._cli import main
from latepower_spec.keywords import SOLVES_FOR

ROOT = Path(__file__).parents[2]
FUNCTIONS = {
    "power": latepower.power,
    "mdes": latepower.mdes,
    "n": latepower.sample_size,
    "compliance": latepower.min_compliance,
}
QUESTIONS = {
    question: [x for x in SOLVES_FOR.values() if x != unknown]
    for question, unknown in SOLVES_FOR.items()
}
# The first row of Table B1
TABLE_B1 = latepower.Population(
    compliance=0.2,
    always_takers=0.4,
    late=5,
    complier_mean=0,
    complier_sd=(8, 8),
    never_taker_mean=-3,
    never_taker_sd=12,
    always_taker_mean=3,
    always_taker_sd=4,
)


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)

    @property
    def said(self):
        """Everything printed, with its line wrapping undone."""
        return " ".join(f"{self.out} {self.err}".split())


def run(line, *more):
    """Run a command in this process. `more` are arguments that are not to be split."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8") for _ in range(2))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([*shlex.split(line), *map(str, more)])
        except SystemExit as end:
            status = end.code
    out.flush(), err.flush()
    return Run(status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def refused(line, *more):
    """The message of a command that must end as bad input does."""
    result = run(line, *more)
    assert (result.status, result.out) == (2, ""), result
    assert result.err.startswith("Error: ")
    assert result.err.count("\n") == 1
    return result.err


def without(design, *names):
    return {name: value for name, value in design.items() if name not in names}
