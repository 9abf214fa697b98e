"""The types that every format's reader returns, and the search for a header row."""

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
    """One table of a file.

    `read` takes the indices of the columns to read and the maximum number of rows. If several
    tables have the wanted columns, the user must choose one, unless all of them set
    `default_to_first`.
    """

    header: list[str]
    read: Callable[[Sequence[int], int], Block]
    name: str = ""
    hidden: bool = False
    semicolons: bool = False
    notes: Sequence[str] = ()
    default_to_first: bool = False


class Header(NamedTuple):
    score: tuple[int, ...]
    position: int
    cells: list[str]


def key(name: str) -> str:
    """Return a column name in a form that ignores case and extra whitespace."""
    return " ".join(name.strip("\ufeff\u200b").split()).casefold()


def best_header(
    head: Iterable[Sequence[str]], keys: Collection[str], preference: int = 0
) -> Header:
    """Return the row with the most wanted names, or else the first with the commonest width."""
    rows = [[cell.strip() for cell in cells] for cells in head]
    widths = Counter(len(cells) for cells in rows if any(cells))

    def scored(position: int, cells: list[str]) -> Header:
        matches = len({name for name in map(key, cells) if name in keys})
        rows_of_this_width = widths[len(cells)] if len(cells) > 1 else 0
        return Header(
            (matches, rows_of_this_width, preference, sum(map(bool, cells)) > 1, -position),
            position,
            cells,
        )

    candidates = (scored(*row) for row in enumerate(rows) if any(row[1]))
    return max(candidates, default=Header((-1,), 0, []))


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Convert any error from a third-party reader into an InputError about a damaged file.

    This catches BaseException, because a panic in a Rust library is not an Exception.
    """
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        cause = quoted(str(error) or type(error).__name__, 100)
        raise InputError(f"the file is damaged, or is not a readable {kind}: {cause}") from None
