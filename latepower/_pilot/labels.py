"""The distinct values of a column, under the names that a user knows them by."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import numpy as np

from latepower._errors import InputError
from latepower._tables.cells import NO_WORD, Integers
from latepower._tables.columns import Column
from latepower._text import quoted

TREATED = {"1", "true", "yes", "treatment", "treated"}
UNTREATED = {"0", "false", "no", "control"}


class Levels(NamedTuple):
    """`values` are the file's own, where `names` has their labels. `codes` has each row's place."""

    column: str
    names: Sequence[str]
    values: Sequence[str]
    codes: Integers

    @classmethod
    def of(cls, column: Column) -> "Levels":
        """Words match whatever their case, and 1 matches 1.0. Two values with one label differ."""
        cells, places = column.cells, dict[str, int]()
        worded, codes = cells.codes != NO_WORD, np.zeros(len(cells.codes), np.int64)
        used, inverse = np.unique(cells.codes[worded], return_inverse=True)
        # A word such as 1,0 has been read with the file's own decimal mark.
        read = np.full(len(cells.words), np.nan)
        read[cells.codes[worded]] = column.numbers[worded]
        spelt = [
            cells.words[x] if np.isnan(read[x]) or "," not in cells.words[x] else read[x]
            for x in used
        ]
        words = [places.setdefault(label(word), len(places)) for word in spelt]
        codes[worded] = np.array(words, np.int64)[inverse]
        numbers, inverse = np.unique(cells.numbers[~worded], return_inverse=True)
        typed = [places.setdefault(label(number), len(places)) for number in numbers.tolist()]
        codes[~worded] = np.array(typed, np.int64)[inverse]
        named = {label(value): label(text) for value, text in cells.labels.items()}
        names = [named.get(value, value) for value in places]
        # The codes of categories are not the user's.
        return cls(column.name, names, names if cells.categorical else list(places), codes)

    @property
    def described(self) -> str:
        more = f" and {len(self.names) - 6:,} more" * (len(self.names) > 6)
        listed = (" and " if len(self.names) == 2 else ", ").join(map(quoted, self.names[:6]))
        return f"the column {quoted(self.column)} holds {listed}{more}"

    def find(self, wanted: object, argument: str) -> int:
        for spellings in (self.names, self.values):
            if spellings.count(label(wanted)) == 1:
                return spellings.index(label(wanted))
        raise InputError(f"`{argument}` is {quoted(wanted)}, but {self.described}")

    def treated(self) -> list[bool] | None:
        """For each level, if its labels say so plainly, or else its values do."""
        for spellings in (self.names, self.values):
            if set(spellings) <= TREATED | UNTREATED:
                return [name in TREATED for name in spellings]
        return None


def label(value: object) -> str:
    text = str(int(value) if isinstance(value, bool | np.bool_) else value).strip()
    with suppress(InvalidOperation):
        if (number := Decimal(text)).is_finite() and abs(number.adjusted()) < 30:
            return (
                f"{number:f}".rstrip("0").rstrip(".") if number != int(number) else str(int(number))
            )
    return text.casefold()
