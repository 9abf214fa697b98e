"""From text to numbers, and which decimal mark the text has."""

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
    """NaN wherever a word is not a number with this decimal mark."""
    # Words of these characters alone need no respelling, and usually all are.
    if mark == "." and not "".join(words).translate(_PLAIN):
        with suppress(ValueError):
            return np.array(words, dtype=float)
    return np.array([_respelt(word, mark) for word in words], dtype=float)


def _respelt(word: str, mark: str) -> str:
    """As Python writes a float."""
    if not (found := _NUMBERS[mark].fullmatch(word := word.replace("\u2212", "-"))):
        return word if re.fullmatch("[+-]?inf(inity)?", word, re.IGNORECASE | re.ASCII) else "nan"
    grouped, percent = found.groups()
    digits = word.removesuffix(percent or "")
    plain = (re.sub(_SEPARATORS[mark], "", digits) if grouped else digits).replace(",", ".")
    return str(Decimal(repr(float(plain))).scaleb(-2)) if percent else plain


class Evidence(NamedTuple):
    """What one column says of the mark.

    `mark` is the one that a word of it needs. It is `weak` if such words could be labels. `doubt`
    describes a word that has a different value under each mark.
    """

    mark: str | None
    weak: bool = False
    doubt: str = ""
    has_comma: bool = False


def decimal_mark(columns: Sequence[Evidence], semicolons: bool) -> str:
    """Numbers such as 0,5 decide. With nothing but 1,234 the user must."""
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


def doubt(place: str, word: str) -> str:
    values = (f"{parse_numbers([word], mark)[0]:g}" for mark in OTHER_MARK)
    return f"{place}: {quoted(word)} could be {' or '.join(values)}"
