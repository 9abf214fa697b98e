"""A design as the page's form and its link hold it: solve_for=n&effect=0.3&compliance=50%25."""

import re
from collections.abc import Mapping
from decimal import Decimal, DecimalException
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from latepower._errors import InputError
from latepower._planning.flags import as_options
from latepower._text import quoted
from latepower_spec.keywords import (
    CLUSTER_COUNT,
    KEYWORDS,
    SOLVES_FOR,
    TAKE_UP,
    Domain,
    Keyword,
    Question,
    Value,
)

FIELDS = {**KEYWORDS, TAKE_UP.name: TAKE_UP, CLUSTER_COUNT.name: CLUSTER_COUNT}
LONGEST_QUERY = 4096
_CHANGE_OF_RATE = "For a change in a rate, give the difference: a fall from 12% to 8% is -0.04"
Argument = Value | tuple[float, ...]
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL}|inf) *(?:/ *({_DECIMAL})|(%))?", re.IGNORECASE | re.ASCII)


class Query(NamedTuple):
    """The arguments of one call of `latepower.plan`."""

    solve_for: Question
    arguments: Mapping[str, Argument]

    def changed(self, changes: Mapping[str, Argument]) -> "Query":
        """Return the query with these changes. One that restores a default drops its argument."""
        arguments = {**self.arguments, **changes}
        if "compliance" in changes:
            arguments.pop(TAKE_UP.name, None)
        for name, value in changes.items():
            if value == FIELDS[name].default:
                del arguments[name]
        return Query(self.solve_for, arguments)

    def as_link(self) -> str:
        texts = {name: as_typed(value) for name, value in self.arguments.items()}
        return "#" + urlencode({"solve_for": self.solve_for, **texts}, safe=",")

    def as_command(self) -> str:
        settings = {
            name: value if isinstance(value, bool) else as_typed(value)
            for name, value in self.arguments.items()
        }
        return f"latepower {self.solve_for} {as_options(settings)}"

    def as_python(self) -> str:
        arguments = [f"{name}={_as_literal(value)}" for name, value in self.arguments.items()]
        call = f'latepower.plan("{self.solve_for}", {", ".join(arguments)})'
        return f"import latepower\n\nplan = {call}\nprint(plan)"


def read_query(text: str) -> Query:
    """Turn text into numbers and choices. Whether they make a design is for `plan` to say."""
    if len(text) > LONGEST_QUERY:
        raise InputError(f"the inputs are longer than the limit of {LONGEST_QUERY:,} characters")
    texts: dict[str, str] = {}
    for name, value in parse_qsl(text, keep_blank_values=True):
        if name not in FIELDS and name != "solve_for":
            raise InputError(f"the link names {quoted(name)}, which is not an input")
        if name in texts:
            raise InputError(f"the link gives {quoted(name)} more than once")
        texts[name] = value

    asked = texts.pop("solve_for", "n")
    question = next((each for each in SOLVES_FOR if each == asked), None)
    if question is None:
        raise InputError(f"the link asks to solve for {quoted(asked)}, which is not a question")
    return Query(question, {name: _read(FIELDS[name], value) for name, value in texts.items()})


def as_typed(value: Argument) -> str:
    """Return the text that is read back as this value."""
    if isinstance(value, tuple):
        return ",".join(map(as_typed, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(".0")


def _read(keyword: Keyword, text: str) -> Argument:
    if keyword is TAKE_UP:
        return tuple(_read_number(keyword, part) for part in text.split(","))
    if isinstance(keyword.allowed, Domain):
        return _read_number(keyword, text)
    choices = {as_typed(choice): choice for choice in keyword.allowed}
    if text not in choices:
        raise InputError(f"`{keyword.name}` must be {' or '.join(choices)}; got {quoted(text)}")
    return choices[text]


def _read_number(keyword: Keyword, text: str) -> float:
    name, text = keyword.name, text.strip().replace("−", "-")
    if not text:
        raise InputError(f"`{name}` is required")
    match = _NUMBER.fullmatch(text)
    if not match:
        examples = "0.5 or 50%" if keyword.is_share else "0.25 or 1500, with no comma"
        raise InputError(f"`{name}` must be a number such as {examples}; got {quoted(text)}")

    top, bottom, percent = match.groups()
    if percent and not keyword.is_share:
        # An effect of "20%" may be a difference or a ratio, and a wrong guess would go unseen.
        advice = _CHANGE_OF_RATE if name in ("effect", "null") else "Give a plain number"
        raise InputError(f"`{name}` cannot be a percentage. {advice}")
    try:
        value = float(Decimal(top) / Decimal(100 if percent else bottom or 1))
    except DecimalException:
        raise InputError(f"`{name}` must be a finite number; got {quoted(text)}") from None
    if percent and value > 1:
        raise InputError(f"`{name}` cannot be more than 100%; got {text}")
    return value


def _as_literal(value: Argument) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_as_literal, value))})"
    if isinstance(value, str):
        return f'"{value}"'
    return str(value).removesuffix(".0").replace("inf", 'float("inf")')
