"""Parses text as numbers, and infers whether the decimal mark is a point or a comma."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from latepower._errors import InputError
from latepower._text import quoted

MARKS = {"point": ".", "comma": ","}
OTHER_MARK = {".": ",", ",": "."}
_SEPARATORS = {mark: rf"[{other} '\xa0\u202f]" for mark, other in OTHER_MARK.items()}
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|([1-9]\d{{0,2}}(?:{between}\d{{3}})+))(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d+)?(\s*%)?",
        re.ASCII,
    )
    for mark, between in _SEPARATORS.items()
}
_PLAIN = dict.fromkeys(map(ord, "0123456789+-.eE"))


def parse_numbers(words: Sequence[str], mark: str) -> NDArray[np.float64]:
    """Return each word as a float, or NaN if it is not a number with this decimal mark."""
    # Usually every word is in Python's own float syntax, and NumPy can convert them all at once.
    if mark == "." and not "".join(words).translate(_PLAIN):
        with suppress(ValueError):
            return np.array(words, dtype=float)
    return np.array([_as_float_literal(word, mark) for word in words], dtype=float)


def _as_float_literal(word: str, mark: str) -> str:
    """Return the word in Python's float syntax, or "nan" if it is not a number."""
    if not (match := _NUMBERS[mark].fullmatch(word := word.replace("\u2212", "-"))):
        return word if re.fullmatch("[+-]?inf(inity)?", word, re.IGNORECASE | re.ASCII) else "nan"
    grouped, percent = match.groups()
    digits = word.removesuffix(percent or "")
    plain = (re.sub(_SEPARATORS[mark], "", digits) if grouped else digits).replace(",", ".")
    return str(Decimal(repr(float(plain))).scaleb(-2)) if percent else plain


class Evidence(NamedTuple):
    """What one column shows about the decimal mark.

    `mark` is set if some word is a number with only one of the two marks. `weak` is True if such
    words could be labels. `doubt` describes a word that has a different value with each mark, and
    `has_comma` says whether that word contains a comma.
    """

    mark: str | None
    weak: bool = False
    doubt: str = ""
    has_comma: bool = False


def decimal_mark(columns: Sequence[Evidence], semicolons: bool) -> str:
    """Return the file's decimal mark.

    A number such as 0,5 settles it. If there are only ambiguous numbers such as 1,234, raise an
    error that asks the user.
    """
    if firm := [x.mark for x in columns if x.mark and not x.weak]:
        return firm[0]
    likely = next((x.mark for x in columns if x.mark), ".")
    for column in columns:
        # Where nothing points to a decimal comma, 1.234 has a decimal point.
        if column.doubt and (column.has_comma or semicolons or likely == ","):
            raise InputError(
                f'{column.doubt}; give `decimal_mark="point"` or `decimal_mark="comma"`'
            )
    return likely


def describe_ambiguity(place: str, word: str) -> str:
    values = (f"{parse_numbers([word], mark)[0]:g}" for mark in OTHER_MARK)
    return f"{place}: {quoted(word)} could be {' or '.join(values)}"
