"""Finds the distinct values of a column, with the labels by which the user knows them."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from latepower._errors import InputError
from latepower._tables.cells import NO_WORD, Integers, number_as_text
from latepower._tables.columns import Column
from latepower._text import quoted

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
# Dashes and apostrophes that word processors substitute, and characters that have no width
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019\u02bc", "'")
    | dict.fromkeys("\xad\u200b\u200e\u200f\u2060\ufeff", "")
)


class Levels(NamedTuple):
    """The distinct values of a column, and each row's index among them.

    `values` holds the values as the file stores them. `names` holds their value labels, or the
    values themselves where there is no label. `codes` holds each row's index into both.
    """

    column: str
    names: Sequence[str]
    values: Sequence[str]
    codes: Integers

    @classmethod
    def of(cls, column: Column) -> "Levels":
        """Return the levels of a column such as assignment. For ids, see `identifiers`.

        Text matches regardless of case, and 1 matches 1.0. Two values that share a label stay
        distinct.
        """
        spellings, codes = distinct_spellings(column)
        # For text such as 1,0, use the number that was parsed with the file's decimal mark.
        numbers = np.full(len(spellings), np.nan)
        numbers[codes] = column.numbers
        values = [
            label(number if "," in spelling and not np.isnan(number) else spelling)
            for spelling, number in zip(spellings, numbers.tolist(), strict=True)
        ]
        values, places = distinct(values)
        named = {label(value): label(text) for value, text in value_labels(column).items()}
        names = [named.get(value, value) for value in values]
        return cls(column.name, names, values, places[codes])

    @property
    def described(self) -> str:
        separator = " and " if len(self.names) == 2 else ", "
        listed = separator.join(map(quoted, self.names[:6]))
        if len(self.names) > 6:
            listed += f" and {len(self.names) - 6:,} more"
        return f"the column {quoted(self.column)} holds {listed}"

    def find(self, wanted: object, argument: str) -> int:
        """Return the index of the level `wanted`, which the user passed as `argument`."""
        for spellings in (self.names, self.values):
            if spellings.count(label(wanted)) == 1:
                return spellings.index(label(wanted))
        raise InputError(f"`{argument}` is {quoted(wanted)}, but {self.described}")


def distinct_spellings(column: Column) -> tuple[list[str], Integers]:
    """Return the distinct spellings in a column, and each row's index among them."""
    cells = column.cells
    is_word = cells.codes != NO_WORD
    is_used = np.bincount(cells.codes[is_word], minlength=len(cells.words)) > 0
    words = [cells.spellings[place] for place in np.flatnonzero(is_used).tolist()]
    numbers, number_places = np.unique(cells.numbers[~is_word], return_inverse=True)
    codes = np.zeros(len(is_word), np.int64)
    codes[is_word] = (np.cumsum(is_used) - 1)[cells.codes[is_word]]
    codes[~is_word] = len(words) + number_places
    spellings, places = distinct([*words, *map(_exact_text, numbers.tolist())])
    return spellings, places[codes]


def _exact_text(number: float) -> str:
    text = number_as_text(number)
    return text if float(text) == number else repr(number)


def distinct(texts: Sequence[str]) -> tuple[list[str], Integers]:
    """Return the distinct texts in order of appearance, and each text's index among them."""
    places: dict[str, int] = {}
    codes = np.array([places.setdefault(text, len(places)) for text in texts], np.int64)
    return list(places), codes


def value_labels(column: Column) -> dict[str, str]:
    """Return the labels that the file gives to its values, without any that are blank."""
    cells = column.cells
    labels = {_exact_text(value): text for value, text in cells.labels.items()}
    return {value: text for value, text in (labels | dict(cells.word_labels)).items() if text}


def normalise_text(text: str) -> str:
    """Return the text with its whitespace, Unicode form and look-alike characters normalised."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)
    return " ".join(text.split())


def normalise_number(text: str) -> str:
    """Return a number in a standard spelling, and any other text unchanged."""
    if not _NUMBER.fullmatch(text):
        return text
    digits = f"{Decimal(text):f}"
    if "." in digits:
        digits = digits.rstrip("0").rstrip(".")
    return "0" if digits == "-0" else digits


def label(value: object) -> str:
    """Return the normalised text by which a value is compared with other values."""
    text = str(int(value) if isinstance(value, bool | np.bool_) else value)
    return normalise_number(normalise_text(text)).casefold()
