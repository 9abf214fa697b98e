"""From text to numbers."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from latepower._errors import InputError
from latepower._text import quoted

# R, Stata, spreadsheets, pandas and databases
_MISSING = {"", "na", "n/a", "#n/a", "nan", "<na>", "null", "."}
_MISSING |= {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"}
_SAMPLE = 20_000
_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{_OTHER[mark]} '\xa0\u202f]\d{{3}})+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d{{1,6}})?",
        re.ASCII,
    )
    for mark in _OTHER
}


@dataclass(frozen=True)
class Column:
    """`numbers` is NaN where a cell is missing or is text. `text` is None for a numeric array."""

    name: str
    numbers: NDArray[np.float64]
    missing: NDArray[np.bool_]
    lines: NDArray[Any]
    text: NDArray[Any] | None = None
    # Its values are labels, even if they are numbers.
    categorical: bool = False

    @classmethod
    def from_text(cls, name: str, text: Any, lines: Any, mark: str = ".") -> Self:
        cells = text.tolist()
        # Where values repeat, it is quicker to parse each distinct one once.
        if len(set(cells[:_SAMPLE])) > _SAMPLE / 2:
            with suppress(ValueError):
                numbers = _all_at_once(cells, mark)
                return cls(name, numbers, np.isnan(numbers), lines, text)
        distinct = {cell: parse_number(cell, mark) for cell in set(cells)}
        absent = {cell for cell in distinct if cell.casefold() in _MISSING}
        numbers = np.fromiter(map(distinct.__getitem__, cells), float, len(cells))
        missing = np.zeros(len(cells), bool)
        if absent:
            missing = np.fromiter(map(absent.__contains__, cells), bool, len(cells))
        return cls(name, numbers, missing, lines, text)

    @classmethod
    def from_values(cls, name: str, values: Any) -> Self:
        """A list, an array or a data frame's column."""
        categorical = str(getattr(values, "dtype", "")) == "category"
        return replace(cls._from_array(name, values), categorical=categorical)

    @classmethod
    def _from_array(cls, name: str, values: Any) -> Self:
        masked = np.ma.getmaskarray(values) if isinstance(values, np.ma.MaskedArray) else False
        array = np.asarray(values)
        if array.ndim != 1:
            raise InputError(f"{quoted(name)} must be one column; its shape is {array.shape}")
        lines = np.arange(1, len(array) + 1)
        if array.dtype.kind in "biuf":
            numbers = np.where(masked, np.nan, array.astype(float))
            return cls(name, numbers, np.isnan(numbers), lines)
        cells = ["" if cell is None else str(cell).strip() for cell in array.tolist()]
        return cls.from_text(
            name, np.where(masked, "", np.array(cells, dtype=StringDType())), lines
        )

    @property
    def is_text(self) -> NDArray[np.bool_]:
        return np.isnan(self.numbers) & ~self.missing

    def cell(self, index: int) -> str:
        return f"{self.numbers[index]:.15g}" if self.text is None else str(self.text[index])

    def complaint(self, where: NDArray[np.bool_], cause: str) -> InputError:
        """An error about the first cell at which `where` holds."""
        index = int(np.argmax(where))
        place = f"row {self.lines[index]}, column {quoted(self.name)}"
        cell = self.cell(index)
        if self.is_text[index] and any(not math.isnan(parse_number(cell, x)) for x in _OTHER):
            cause += ": its decimal mark is not that of the other numbers"
        return InputError(f"{place}: {quoted(cell)} {cause}")

    def select(self, kept: NDArray[np.bool_]) -> Self:
        if kept.all():
            return self
        text = None if self.text is None else self.text[kept]
        numbers, missing, lines = self.numbers[kept], self.missing[kept], self.lines[kept]
        return replace(self, numbers=numbers, missing=missing, lines=lines, text=text)


def parse_number(cell: str, mark: str) -> float:
    """NaN unless the cell is a number with this decimal mark."""
    cell = cell.replace("\u2212", "-")
    if cell.casefold().lstrip("+-") in ("inf", "infinity"):
        return -math.inf if cell.startswith("-") else math.inf
    digits = cell.removesuffix("%").rstrip()
    if not _NUMBERS[mark].fullmatch(digits):
        return math.nan
    plain = re.sub(rf"[{_OTHER[mark]} '\xa0\u202f]", "", digits).replace(",", ".")
    return float(plain) if digits == cell else float(Decimal(plain).scaleb(-2))


def decimal_mark(
    columns: Sequence[tuple[str, Any]], lines: Any, delimiter: str, choice: str | None
) -> str:
    """The file's own numbers decide, as 0,5 does. A file with nothing but 1,234 cannot."""
    if choice is not None:
        return _MARKS[choice]
    doubtful = None
    # A point is taken for the decimal mark unless commas or semicolons suggest otherwise.
    marks = ",." if delimiter == ";" or any(_has(text, ",").any() for _, text in columns) else ""
    for name, index, cell in _cells_with(columns, marks):
        readings = {mark: x for mark in _OTHER if not math.isnan(x := parse_number(cell, mark))}
        if len(readings) == 1:
            return next(iter(readings))
        if readings and not doubtful and ("," in cell or delimiter == ";"):
            doubtful = f"row {lines[index]}, column {quoted(name)}: {quoted(cell)} could be "
            doubtful += " or ".join(f"{value:g}" for value in readings.values())
    if doubtful:
        raise InputError(f'{doubtful}; give `decimal_mark="point"` or `decimal_mark="comma"`')
    return "."


def _cells_with(columns: Sequence[tuple[str, Any]], marks: str) -> Iterator[tuple[str, int, str]]:
    for mark in marks:
        for name, text in columns:
            seen = set()
            for index in np.flatnonzero(_has(text, mark)):
                if (cell := text[index]) not in seen:
                    seen.add(cell)
                    yield name, int(index), cell


def _has(text: Any, character: str) -> Any:
    return np.strings.find(text, character) >= 0


def _all_at_once(cells: list[str], mark: str) -> Any:
    """Raises ValueError for anything but plain numbers and the commonest missing values."""
    whole = "".join(cells)
    if "_" in whole or _OTHER[mark] in whole or not whole.isascii():
        raise ValueError
    if mark == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        return np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        gaps = {"", "NA", "."} if mark == "." else {"", "NA"}
        return np.array([math.nan if cell in gaps else float(cell) for cell in cells])
