"""A column as the file stores it, before any text is parsed as a number.

In this package a "word" is the text of one cell, which may contain spaces.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from latepower._errors import InputError
from latepower._text import quoted

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
NO_WORD = -1
# A float holds every whole number up to this exactly. Longer ids are kept as text.
LARGEST_EXACT = 2**53
_SAMPLE = 20_000


@dataclass(frozen=True)
class Cells:
    """The cells of one column, each of which holds a number, a word or nothing.

    `numbers` is NaN for a cell without a number. `codes` holds each cell's index into `words`, or
    NO_WORD. `spellings` are the words with their surrounding whitespace. `labels` and `word_labels`
    are the file's value labels for numbers and for words. `categorical` is True for a factor.
    """

    numbers: Floats
    codes: Integers
    words: Sequence[str] = ()
    spellings: Sequence[str] = ()
    labels: Mapping[float, str] = field(default_factory=dict)
    word_labels: Mapping[str, str] = field(default_factory=dict)
    categorical: bool = False

    @classmethod
    def of_numbers(cls, numbers: ArrayLike) -> Self:
        values = np.ma.filled(np.ma.asarray(numbers).astype(float), np.nan)
        return cls(np.asarray(values), np.full(len(values), NO_WORD))

    @classmethod
    def of_words(cls, cells: list[str]) -> Self:
        """Return cells of text. If values repeat, each is stored once, and so is parsed once."""
        if len(set(cells[:_SAMPLE])) > _SAMPLE * 0.9:
            words, codes = cells, np.arange(len(cells))
        else:
            places = {word: place for place, word in enumerate(dict.fromkeys(cells))}
            words = list(places)
            codes = np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))
        return cls(np.full(len(cells), np.nan), codes, list(map(str.strip, words)), words)

    @classmethod
    def of_objects(cls, values: Sequence[object]) -> Self:
        numbers = np.array([_typed_number(value) for value in values], dtype=float)
        text_rows = [
            i for i in np.flatnonzero(np.isnan(numbers)).tolist() if not _is_missing(values[i])
        ]
        text, codes = (
            cls.of_words([str(values[i]) for i in text_rows]),
            np.full(len(values), NO_WORD),
        )
        codes[text_rows] = text.codes
        return replace(text, numbers=numbers, codes=codes)

    @classmethod
    def of_categories(cls, codes: ArrayLike, levels: Sequence[object]) -> Self:
        """Return the cells of a factor. A negative code marks a missing value."""
        places = np.maximum(np.ma.filled(np.ma.asarray(codes), -1).astype(np.int64), -1)
        # None comes last, so that the code -1 selects a missing value.
        of_levels = cls.of_objects([*levels, None])
        numbers, words = of_levels.numbers[places], of_levels.codes[places]
        return replace(of_levels, numbers=numbers, codes=words, categorical=True)

    @classmethod
    def of_array(cls, name: str, values: ArrayLike) -> "Cells":
        """Return the cells of a list, an array or a data frame's column."""
        if (categories := getattr(getattr(values, "cat", values), "categories", None)) is not None:
            return cls.of_categories(getattr(values, "cat", values).codes, list(categories))  # type: ignore[union-attr]
        kind = object if isinstance(values, list | tuple) else None
        array: NDArray[np.generic] = np.ma.asarray(values, kind)
        if array.ndim != 1:
            raise InputError(f"{quoted(name)} must be one column; its shape is {array.shape}")
        if array.dtype.kind not in "biuf":
            return cls.of_objects(array.tolist())
        numbers = cls.of_numbers(array)
        if not (np.abs(numbers.numbers) >= LARGEST_EXACT).any():
            return numbers
        # NumPy converts integers with missing values to floats, which round long ids. The column's
        # own conversion keeps every digit.
        for method in ("to_pylist", "to_list"):
            if hasattr(values, method):
                return cls.of_objects(getattr(values, method)())
        return cls.of_objects(values.tolist() if hasattr(values, "tolist") else array.tolist())

    def after(self, rows: int) -> Self:
        return replace(self, numbers=self.numbers[rows:], codes=self.codes[rows:])

    def spread(self, of_words: ArrayLike, otherwise: object) -> NDArray[np.generic]:
        """Expand one value per word into one per cell, with `otherwise` where there is no word."""
        return np.append(of_words, np.array([otherwise]))[self.codes]


def _typed_number(value: object) -> float:
    """Return the value as a float, or NaN if it is not a number or a float would round it."""
    if type(value) is float:
        return value
    if isinstance(value, Decimal):
        # A decimal type may hold an id, whose digits a float would round.
        is_exact = value.is_finite() and Decimal(repr(float(value))) == value
        return float(value) if is_exact and abs(value) <= LARGEST_EXACT else math.nan
    if isinstance(value, Integral) and abs(int(value)) > LARGEST_EXACT:
        return math.nan
    return float(value) if isinstance(value, Real | np.bool_) else math.nan


def _is_missing(value: object) -> bool:
    if value is None or value is np.ma.masked or isinstance(value, float | np.floating):
        return True
    return str(value) in ("NaT", "<NA>")


def number_as_text(number: float) -> str:
    """Return a stored number as a user would type it, with every digit of a whole one."""
    if number.is_integer() and abs(number) < 1e21:
        return str(int(number))
    return f"{number:.15g}"
