"""Runs the real commands, and reads the numbers back from what they print."""

import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, NamedTuple, TypeAlias

from latepower._cli import main
from latepower._generated.design import Design
from latepower_spec.keywords import KEYWORDS, Question, taken_by

# Parsed JSON has no declared shape here, because its shape is part of what is being checked.
Json: TypeAlias = dict[str, Any]


class CommandError(Exception):
    """A command refused a design that the specification accepts."""


class Output(NamedTuple):
    out: str
    # Standard error with its white space collapsed, because notes are wrapped to the terminal
    err: str


def run(*words: str) -> Output:
    out = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    with redirect_stdout(out), redirect_stderr(io.StringIO()) as err:
        try:
            main(list(words))
        except SystemExit as ending:
            if ending.code:
                raise CommandError(f"latepower {' '.join(words)}: {err.getvalue()}") from None
    out.seek(0)
    return Output(out.read(), " ".join(err.getvalue().split()))


def run_json(*words: str) -> Json:
    parsed: Json = json.loads(run(*words, "--json").out)
    return parsed


def arguments(question: Question, design: Design) -> dict[str, object]:
    """Return the keywords that a user would type: those that are not at their defaults."""
    values = {keyword.name: getattr(design, keyword.name) for keyword in taken_by(question)}
    return {name: value for name, value in values.items() if value != KEYWORDS[name].default}


def with_take_up(
    keywords: Mapping[str, object], design: Design, control: float
) -> dict[str, object]:
    """Return the arguments with the uptake in each arm in place of the compliance."""
    others = {name: value for name, value in keywords.items() if name != "compliance"}
    return others | {"take_up": f"{round(design.compliance + control, 9)},{control}"}


def flags(keywords: Mapping[str, object]) -> list[str]:
    words = []
    for name, value in keywords.items():
        flag = f"--{name.replace('_', '-')}"
        words.append(flag if value is True else f"{flag}={value}")
    return words


def number(value: float | None) -> float:
    """Return a number from JSON, in which null stands for infinity."""
    return math.inf if value is None else value


def table_rows(text: str) -> list[dict[str, str]]:
    """Return the rows of the table at the start of the text, by their headings."""
    header, rule, *lines = text.partition("\n\n")[0].splitlines()
    spans = [slice(*dashes.span()) for dashes in re.finditer("-+", rule)]
    return [{header[span].strip(): line[span].strip() for span in spans} for line in lines]


def shows(cell: str, value: float | None, digits: int = 4) -> bool:
    """Return True if the text is the value, rounded to at least this many digits."""
    if value is None or value == math.inf:
        return cell in ("inf", "-", r"\infty", "none")
    try:
        return math.isclose(float(cell), value, rel_tol=0.51 * 10 ** (1 - digits))
    except ValueError:
        return False


def latex_values(paragraph: str, symbol: str) -> Sequence[str]:
    """Return each value that a sentence of the paragraph gives to the symbol."""
    name = re.escape(symbol)
    # The forms are "$π = 0.5$" and "a power ($1 - β$) of at least $0.8$".
    values = re.findall(rf"\${name}(?: = |\$\) of (?:at least )?\$)([^$]*)\$", paragraph)
    return [re.sub(r" \\times 10\^\{(-?\d+)\}", r"e\1", value) for value in values]
