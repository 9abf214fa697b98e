"""Finds the header, and collects the columns that are wanted."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.dtypes import StringDType

from latepower._errors import InputError
from latepower._tables.columns import Column, decimal_mark
from latepower._tables.sources import Reading, readings
from latepower._text import quoted

MOST_COLUMNS = 50_000
_HEADER_WITHIN = 50
# Larger batches are slower: the garbage collector keeps walking over their rows.
_BATCH = 1000


@dataclass(frozen=True)
class Table:
    """`columns` holds the wanted columns that the file has, under their keys."""

    header: list[str]
    columns: dict[str, Column]
    workbook: bool

    def require(self, name: str) -> Column:
        if (column := self.columns.get(key(name))) is not None:
            return column
        names = {key(each): each for each in self.header if each}
        near = [names[x] for x in get_close_matches(key(name), names, n=3, cutoff=0.5)]
        hint = "the nearest names are" if near else "the header has"
        listed = ", ".join(map(quoted, near or list(names.values())[:12]))
        raise InputError(
            f"there is no column {quoted(name)}{' on the first sheet' * self.workbook}; {hint} "
            f"{listed}"
        )


class _Header(NamedTuple):
    score: tuple[int, ...]
    position: int
    cells: list[str]
    reading: Reading


def key(name: str) -> str:
    """Names match whatever their case and padding."""
    return " ".join(name.strip("\ufeff\u200b").split()).casefold()


def read_table(
    path: Path,
    wanted: Collection[str],
    most_rows: int,
    decimal: str | None = None,
    labelled: Mapping[str, float] | None = None,
) -> Table:
    keys = {key(name) for name in wanted}
    header = _find_header(readings(path, labelled or {}), keys)
    places = _places(header.cells, keys, wanted)
    texts, lines = _collect(header, list(places.values()), most_rows)
    if not len(lines):
        raise InputError("the file has a header but no rows")
    named = [
        (header.cells[place], text) for place, text in zip(places.values(), texts, strict=True)
    ]
    mark = decimal_mark(named, lines, header.reading[0], decimal)
    columns = {
        name: Column.from_text(shown, text, lines, mark)
        for name, (shown, text) in zip(places, named, strict=True)
    }
    return Table(header.cells, columns, header.reading[0] == ".xlsx")


def _find_header(candidates: list[Reading], keys: set[str]) -> _Header:
    """The row with most of the wanted names; or else the first that is as wide as the rest."""
    found, problems = [], []
    for preference, reading in enumerate(candidates):
        try:
            head = [cells for _, cells in islice(reading[1](), _HEADER_WITHIN)]
        except InputError as problem:
            problems.append(problem)
            continue
        widths = Counter(len(cells) for cells in head if any(cells))
        for position, cells in enumerate(head):
            if any(cell.strip() for cell in cells):
                matches = len(keys.intersection(map(key, cells)))
                usual = widths[len(cells)] if len(cells) > 1 else 0
                score = (matches, usual, -preference, sum(map(bool, cells)) > 1, -position)
                found.append(_Header(score, position, [cell.strip() for cell in cells], reading))
    best = max(found, key=lambda header: header.score, default=None)
    if best is None or (problems and not best.score[0]):
        raise problems[0] if problems else InputError("the file is empty")
    if _has_row_names(best):
        best = best._replace(cells=["", *best.cells])
    if len(best.cells) > MOST_COLUMNS:
        raise InputError(f"the file has more than the limit of {MOST_COLUMNS:,} columns")
    return best


def _has_row_names(header: _Header) -> bool:
    """R's write.table numbers the rows, and gives that column no name."""
    rows = islice(header.reading[1](), header.position + 1, header.position + _HEADER_WITHIN)
    filled = [cells for _, cells in rows if cells]
    numbered = all(len(x) == len(header.cells) + 1 and x[0].isdigit() and x[-1] for x in filled)
    # After commas, one field too many is more likely to be a decimal comma.
    return header.reading[0] in "\t ;" and len({x[0] for x in filled}) == len(filled) and numbered


def _places(header: list[str], keys: set[str], wanted: Collection[str]) -> dict[str, int]:
    places = {}
    for name in keys.intersection(map(key, header)):
        matches = [place for place, cell in enumerate(header) if key(cell) == name]
        exact = [place for place in matches if header[place] in wanted]
        if len(matches) > 1 and len(exact) != 1:
            where = " and ".join(str(place + 1) for place in matches)
            raise InputError(f"columns {where} are each named {quoted(header[matches[0]])}")
        places[name] = (exact or matches)[0]
    return dict(sorted(places.items(), key=itemgetter(1)))


def _collect(header: _Header, places: list[int], most_rows: int) -> tuple[list[Any], Any]:
    """Strings are packed a batch at a time: as Python objects they take four times the room."""
    rows = islice(header.reading[1](), header.position + 1, None)
    width, packed, lines = len(header.cells), [], []
    while batch := list(islice(rows, _BATCH)):
        kept = [
            (line, cells if len(cells) == width else _fitted(line, cells, header))
            for line, cells in batch
            if "".join(cells).strip(" \t\x1a\xa0")
        ]
        lines += [line for line, _ in kept]
        if len(lines) > most_rows:
            raise InputError(f"the file has more than the limit of {most_rows:,} rows")
        columns = list(zip(*(cells for _, cells in kept), strict=True)) or [()] * width
        packed.append([np.array([*map(str.strip, columns[i])], StringDType()) for i in places])
    return [np.concatenate(parts) for parts in zip(*packed, strict=True)], np.array(lines)


def _fitted(line: int, cells: list[str], header: _Header) -> list[str]:
    """Empty cells past the last name do no harm. Any other mismatch may have shifted a value."""
    width = len(header.cells)
    named = max(place for place, name in enumerate(header.cells) if name) + 1
    sparse = header.reading[0] == ".xlsx"
    if sparse or (len(cells) >= named and not "".join(cells[width:]).strip()):
        return (cells + [""] * width)[:width]
    hint = (
        " (an unquoted decimal comma?)" if header.reading[0] == "," and len(cells) > width else ""
    )
    raise InputError(
        f"row {line} has {len(cells)} fields where the header has {width}{hint}; "
        f"it starts {quoted(cells[0])}"
    )
