"""What each format's reader hands over, and how a header is found among rows."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from latepower._errors import InputError
from latepower._tables.cells import Cells, Integers
from latepower._text import quoted

HEADER_WITHIN = 50
MOST_COLUMNS = 50_000


class Block(NamedTuple):
    """Columns, with each row's number in the file."""

    columns: list[Cells]
    lines: Integers

    @classmethod
    def numbered(cls, columns: list[Cells]) -> "Block":
        return cls(columns, np.arange(1, len(columns[0].numbers) + 1))


@dataclass(frozen=True)
class Sheet:
    """One table of a file. `read` takes the places of columns, and the most rows to read.

    With `first_serves`, the first of several tables that have the wanted columns is read.
    """

    header: list[str]
    read: Callable[[Sequence[int], int], Block]
    name: str = ""
    hidden: bool = False
    semicolons: bool = False
    notes: Sequence[str] = ()
    first_serves: bool = False


class Header(NamedTuple):
    score: tuple[int, ...]
    position: int
    cells: list[str]


def key(name: str) -> str:
    """Names match whatever their case and padding."""
    return " ".join(name.strip("\ufeff\u200b").split()).casefold()


def best_header(
    head: Iterable[Sequence[str]], keys: Collection[str], preference: int = 0
) -> Header:
    """The row with most of the wanted names; or else the first that is as wide as the rest."""
    rows = [[cell.strip() for cell in cells] for cells in head]
    widths = Counter(len(cells) for cells in rows if any(cells))

    def scored(position: int, cells: list[str]) -> Header:
        matches = len({name for name in map(key, cells) if name in keys})
        usual = widths[len(cells)] if len(cells) > 1 else 0
        return Header(
            (matches, usual, preference, sum(map(bool, cells)) > 1, -position), position, cells
        )

    found = (scored(*row) for row in enumerate(rows) if any(row[1]))
    return max(found, default=Header((-1,), 0, []))


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Each layer of a damaged file raises an error of its own, and Rust's is no Exception."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        cause = quoted(str(error) or type(error).__name__, 100)
        raise InputError(f"the file is damaged, or is not a readable {kind}: {cause}") from None
