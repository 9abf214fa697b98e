"""A column after each cell has been classified as a number, a missing value or text."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from latepower._errors import InputError
from latepower._tables.cells import NO_WORD, Cells, Floats, Integers, Mask, number_as_text
from latepower._tables.numbers import OTHER_MARK, Evidence, describe_ambiguity, parse_numbers
from latepower._text import quoted

# How a column will be used. Columns of labels are ignored when the decimal mark is inferred.
Role = Literal["number", "label", "either"]
# The missing-value markers of R, Stata, spreadsheets, pandas and databases
_MISSING = {"", "na", "n/a", "#n/a", "nan", "<na>", "null", "."}
_MISSING |= {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"}
_INVISIBLE = " \u200b\u2060\ufeff"
# A column with the role "either" counts as numeric if this share of its words are numbers.
_LEAST_NUMERIC_SHARE = 0.8
# Such a column may still hold labels if it has no more distinct words than this.
_MOST_LABELS = 20
_WORDS_AT_ONCE = 5000


class CellError(InputError):
    """An error in one cell, whose row and column the message gives."""


@dataclass(frozen=True)
class Column:
    """A parsed column.

    `lines` holds each row's number in the file. `numbers` is NaN where a cell is missing or is
    text. `declared` marks the cells that are missing because they match one of the user's codes.
    """

    name: str
    cells: Cells
    lines: Integers
    numbers: Floats
    missing: Mask
    declared: Mask

    @classmethod
    def read(
        cls, name: str, cells: Cells, lines: Integers, mark: str = ".", codes: Collection[str] = ()
    ) -> Self:
        values = parse_numbers(cells.words, mark)
        numbers = np.where(cells.codes == NO_WORD, cells.numbers, cells.spread(values, np.nan))
        absent = np.zeros(len(values), bool)
        # A factor marks missing values itself, and its level "NA" may be North America.
        missing_words = {""} if cells.categorical else _MISSING
        for place in np.flatnonzero(np.isnan(values)).tolist():
            absent[place] = cells.words[place].strip(_INVISIBLE).casefold() in missing_words
        gaps = cells.spread(absent, True).astype(bool) & np.isnan(numbers)
        declared = np.zeros(len(numbers), bool)
        for code in codes:
            declared |= _matches_code(code, cells, numbers, mark)
        return cls(
            name, cells, lines, np.where(declared, np.nan, numbers), gaps | declared, declared
        )

    @property
    def is_text(self) -> Mask:
        return np.isnan(self.numbers) & ~self.missing

    def cell(self, index: int) -> str:
        """Return a cell as the user knows it: its value label, or else its word or number."""
        if (code := int(self.cells.codes[index])) != NO_WORD:
            word = self.cells.words[code]
            return self.cells.word_labels.get(word, word)
        number = float(self.cells.numbers[index])
        return self.cells.labels.get(number, "" if math.isnan(number) else number_as_text(number))

    def place(self, index: int) -> str:
        return f"row {self.lines[index]}, column {quoted(self.name)}"

    def complaint(self, where: Mask, cause: str, remedy: str = "") -> CellError:
        """Return an error about the first cell at which `where` is True."""
        index = int(np.argmax(where))
        cell = self.cell(index)
        if self.is_text[index] and any(parse_numbers([cell], x)[0] < math.inf for x in OTHER_MARK):
            cause, remedy = f"{cause}: its decimal mark differs from the other numbers'", ""
        return CellError(f"{self.place(index)}: {quoted(cell)} {cause}{remedy}")

    def as_plain_text(self) -> Self:
        """Return the column with a factor's levels parsed as text, so that "NA" is missing."""
        if not self.cells.categorical:
            return self
        plain = self.read(self.name, replace(self.cells, categorical=False), self.lines)
        return replace(self, cells=plain.cells, missing=self.missing | plain.missing)

    def select(self, kept: Mask) -> Self:
        if kept.all():
            return self
        cells = replace(self.cells, numbers=self.cells.numbers[kept], codes=self.cells.codes[kept])
        rest = (self.lines[kept], self.numbers[kept], self.missing[kept], self.declared[kept])
        return type(self)(self.name, cells, *rest)


def decimal_mark_evidence(
    name: str, cells: Cells, lines: Integers, role: Role, codes: Collection[str]
) -> Evidence:
    """Return what the column's text shows about the decimal mark.

    Cells that the file stores as numbers have no decimal mark, and are ignored.
    """
    if role == "label" or cells.categorical:
        return Evidence(None)
    ignored = _MISSING | {code.casefold() for code in codes}
    sample = [x for x in cells.words[:_WORDS_AT_ONCE] if x.casefold() not in ignored]
    shares = [np.mean(~np.isnan(parse_numbers(sample, x))) for x in OTHER_MARK] if sample else [1]
    if role == "either" and max(shares) < _LEAST_NUMERIC_SHARE:
        return Evidence(None)
    evidence = Evidence(None)
    for start in range(0, len(cells.words), _WORDS_AT_ONCE):
        batch = enumerate(cells.words[start : start + _WORDS_AT_ONCE], start)
        marked = {x: i for i, x in batch if ("," in x or "." in x) and x.casefold() not in ignored}
        fits = [~np.isnan(parse_numbers(list(marked), mark)) for mark in OTHER_MARK]
        for word, point, comma in zip(marked, *fits, strict=True):
            if point != comma:
                return Evidence(
                    "." if point else ",", role == "either" and len(sample) <= _MOST_LABELS
                )
            if point and (not evidence.doubt or ("," in word and not evidence.has_comma)):
                place = (
                    f"row {lines[np.argmax(cells.codes == marked[word])]}, column {quoted(name)}"
                )
                evidence = Evidence(None, False, describe_ambiguity(place, word), "," in word)
    return evidence


def _matches_code(code: str, cells: Cells, numbers: Floats, mark: str) -> Mask:
    """Return a mask of the cells that match a missing-value code by number, word or label."""
    wanted = code.strip().casefold()
    values = [x for x, label in cells.labels.items() if label.casefold() == wanted]
    readings = (parse_numbers([wanted], x)[0] for x in (".", mark))
    value = next((x for x in readings if not math.isnan(x)), math.nan)
    # A file may hold 999.9 in single precision.
    in_single_precision = float(np.float32(np.clip(value, -1e38, 1e38)))
    is_typed = np.isin(cells.numbers, [*values, value, in_single_precision])
    words = {word for word, label in cells.word_labels.items() if label.casefold() == wanted}
    is_word = cells.spread([x.casefold() == wanted or x in words for x in cells.words], False)
    # Long ids that differ can round to one float, so those must match digit for digit.
    is_equal = np.isin(numbers, [value, in_single_precision]) & (abs(value) < 1e7)
    is_equal |= (numbers == value) & (abs(value) < 1e15)
    return np.asarray(is_typed | is_word.astype(bool) | is_equal)
