"""A column as a file holds it: typed numbers, words, and gaps. No word has been read yet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from latepower._errors import InputError
from latepower._text import quoted

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
NO_WORD = -1
# Up to here a float holds every whole number, so two long ids stay apart.
_EXACT = 2**53
_SAMPLE = 20_000


@dataclass(frozen=True)
class Cells:
    """A cell has a number, or the word that `codes` points to, or neither.

    `labels` are the file's own names for numbers. With `categorical`, the numbers are only codes.
    """

    numbers: Floats
    codes: Integers
    words: Sequence[str] = ()
    labels: Mapping[float, str] = field(default_factory=dict)
    categorical: bool = False

    @classmethod
    def of_numbers(cls, numbers: ArrayLike) -> Self:
        values = np.ma.filled(np.ma.asarray(numbers).astype(float), np.nan)
        return cls(np.asarray(values), np.full(len(values), NO_WORD))

    @classmethod
    def of_words(cls, cells: list[str]) -> Self:
        """Where values repeat, each is kept once, and so read once."""
        if len(set(cells[:_SAMPLE])) > _SAMPLE * 0.9:
            words, codes = cells, np.arange(len(cells))
        else:
            places = {word: place for place, word in enumerate(dict.fromkeys(cells))}
            words = list(places)
            codes = np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))
        return cls(np.full(len(cells), np.nan), codes, list(map(str.strip, words)))

    @classmethod
    def of_objects(cls, values: Sequence[object]) -> Self:
        numbers = np.array([_typed_number(value) for value in values], dtype=float)
        worded = [i for i in np.flatnonzero(np.isnan(numbers)).tolist() if not _is_gap(values[i])]
        text, codes = cls.of_words([str(values[i]) for i in worded]), np.full(len(values), NO_WORD)
        codes[worded] = text.codes
        return cls(numbers, codes, text.words)

    @classmethod
    def of_categories(cls, codes: ArrayLike, levels: Sequence[object]) -> Self:
        """A negative code is a gap. A level that is no number is a label, whatever it spells."""
        places = np.ma.filled(np.ma.asarray(codes), -1).astype(np.int64)
        values = [_typed_number(level) for level in levels]
        labels = {float(i): str(x).strip() for i, x in enumerate(levels)}
        if labelled := any(map(math.isnan, values)):
            values = list(labels)
        numbers = np.array([*values, np.nan])[np.maximum(places, -1)]
        return replace(cls.of_numbers(numbers), labels=labels if labelled else {}, categorical=True)

    @classmethod
    def of_array(cls, name: str, values: ArrayLike) -> "Cells":
        """A list, an array or a data frame's column."""
        if (categories := getattr(getattr(values, "cat", values), "categories", None)) is not None:
            return cls.of_categories(getattr(values, "cat", values).codes, list(categories))  # type: ignore[union-attr]
        kind = object if isinstance(values, list | tuple) else None
        array: NDArray[np.generic] = np.ma.asarray(values, kind)
        if array.ndim != 1:
            raise InputError(f"{quoted(name)} must be one column; its shape is {array.shape}")
        is_long = array.dtype.kind in "iu" and array.size and np.abs(array).max() > _EXACT
        if array.dtype.kind in "biuf" and not is_long:
            return cls.of_numbers(array)
        return cls.of_objects(array.tolist())

    def after(self, rows: int) -> Self:
        return replace(self, numbers=self.numbers[rows:], codes=self.codes[rows:])

    def spread(self, of_words: ArrayLike, otherwise: object) -> NDArray[np.generic]:
        """From a value for each word to one for each cell."""
        return np.append(of_words, np.array([otherwise]))[self.codes]


def _typed_number(value: object) -> float:
    if type(value) is float:
        return value
    is_number = isinstance(value, Real | Decimal | np.bool_)
    exact = is_number and not (isinstance(value, int) and abs(value) > _EXACT)
    return float(value) if exact else math.nan  # type: ignore[arg-type]


def _is_gap(value: object) -> bool:
    return value is None or isinstance(value, float | np.floating) or str(value) in ("NaT", "<NA>")
