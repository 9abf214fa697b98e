"""Chooses a sheet of a file, and reads the requested columns from it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from operator import itemgetter
from pathlib import Path

import numpy as np

from latepower._errors import InputError
from latepower._tables.cells import NO_WORD
from latepower._tables.columns import Column, Role, decimal_mark_evidence
from latepower._tables.formats import open_sheets
from latepower._tables.money import may_be_money, without_currency
from latepower._tables.numbers import MARKS, OTHER_MARK, decimal_mark, parse_numbers
from latepower._tables.sheets import MOST_COLUMNS, Block, Sheet, key
from latepower._text import counted, quoted

# Survey tools add rows of question texts and ids below the column names.
_MOST_EXTRA_HEADERS = 3


@dataclass(frozen=True)
class Request:
    """The columns to read, those that are required, and the user's options for the file."""

    roles: Mapping[str, Role]
    required: Collection[str]
    most_rows: int
    decimal_mark: str | None = None
    sheet: str | None = None
    missing: Collection[str] = ()
    extra_headers: bool = False
    money: bool = False


@dataclass(frozen=True)
class Table:
    """The sheet that was read, and the requested columns that it has, by normalised name."""

    sheet: Sheet
    columns: dict[str, Column]
    notes: list[str] = field(default_factory=list)


def read_table(path: Path, request: Request) -> Table:
    roles = {key(name): role for name, role in request.roles.items()}
    sheets = open_sheets(path, roles)
    sheet = _choose_sheet(sheets, request)
    notes = []
    if len(sheets) > 1 and not request.sheet:
        others = _sheet_names([other for other in sheets if other is not sheet])
        notes.append(
            f"Read the sheet {quoted(sheet.name)}. The file also holds {others}; to read another, "
            "name it with `sheet`."
        )
    places = _column_indices(sheet.header, roles, request.roles)
    block = sheet.read(list(places.values()), request.most_rows + 1)
    if len(block.lines) > request.most_rows:
        raise InputError(f"the file has more than the limit of {request.most_rows:,} rows")
    if extra := request.extra_headers and _count_extra_headers(block):
        rows = " and ".join(map(str, block.lines[:extra]))
        notes.append(f"Skipped {counted(extra, 'row')} of extra headings: {rows}.")
        block = Block([cells.after(extra) for cells in block.columns], block.lines[extra:])
    if not len(block.lines):
        raise InputError("the file has a header but no rows")
    named = {x: (sheet.header[places[x]], y) for x, y in zip(places, block.columns, strict=True)}
    for x, (name, cells) in named.items():
        if request.money and may_be_money(cells, roles[x]):
            amounts, currency_notes = without_currency(name, cells)
            named[x] = name, amounts
            notes += currency_notes
    if request.decimal_mark:
        mark = MARKS[request.decimal_mark]
    else:
        numeric_first = sorted(named, key=lambda name: roles[name] != "number")
        evidence_by_column = [
            decimal_mark_evidence(*named[x], block.lines, roles[x], request.missing)
            for x in numeric_first
        ]
        mark = decimal_mark(evidence_by_column, sheet.semicolons)
    columns = {x: Column.read(*named[x], block.lines, mark, request.missing) for x in named}
    return Table(sheet, columns, [*sheet.notes, *notes])


def _choose_sheet(sheets: Sequence[Sheet], request: Request) -> Sheet:
    def absent_columns(sheet: Sheet) -> list[str]:
        keys = set(map(key, sheet.header))
        return [name for name in request.required if key(name) not in keys]

    candidates = [sheet for sheet in sheets if not sheet.hidden]
    if request.sheet is not None:
        candidates = [x for x in sheets if x.name == request.sheet]
        candidates = candidates or [x for x in sheets if key(x.name) == key(request.sheet)]
        if not candidates:
            contents = (
                f"it has {_sheet_names(sheets)}"
                if any(x.name for x in sheets)
                else "it is one table"
            )
            raise InputError(f"the file has no `sheet` {quoted(request.sheet)}; {contents}")
    fitting = [sheet for sheet in candidates if not absent_columns(sheet)]
    if len(fitting) > 1 and not all(sheet.default_to_first for sheet in fitting):
        raise InputError(
            f"the sheets {_sheet_names(fitting)} all have these columns; choose a `sheet`"
        )
    if fitting:
        return fitting[0]
    if others := [sheet for sheet in sheets if sheet.hidden and not absent_columns(sheet)]:
        raise InputError(
            f"only the hidden sheet {_sheet_names(others[:1])} has these columns; name it with "
            "`sheet`"
        )
    if not (filled := [sheet for sheet in candidates if any(sheet.header)]):
        raise InputError("the file is empty")
    nearest = min(filled, key=lambda sheet: len(absent_columns(sheet)))
    raise no_column(absent_columns(nearest)[0], nearest)


def no_column(name: str, sheet: Sheet) -> InputError:
    names = {key(each): each for each in sheet.header[:MOST_COLUMNS] if each}
    near = [names[x] for x in get_close_matches(key(name), names, n=3, cutoff=0.5)]
    hint = "the nearest names are" if near else "the header has"
    listed = ", ".join(map(quoted, near or list(names.values())[:12]))
    where = f" on the sheet {quoted(sheet.name)}" if sheet.name else ""
    return InputError(f"there is no column {quoted(name)}{where}; {hint} {listed}")


def _sheet_names(sheets: Sequence[Sheet]) -> str:
    return ", ".join(quoted(sheet.name) for sheet in sheets[:12])


def _column_indices(
    header: list[str], keys: Collection[str], wanted: Collection[str]
) -> dict[str, int]:
    if len(header) > MOST_COLUMNS:
        raise InputError(f"the file has more than the limit of {MOST_COLUMNS:,} columns")
    places, header_keys = {}, list(map(key, header))
    for name in set(header_keys).intersection(keys):
        matches = [place for place, cell in enumerate(header_keys) if cell == name]
        exact = [place for place in matches if header[place] in wanted]
        if len(matches) > 1 and len(exact) != 1:
            where = " and ".join(str(place + 1) for place in matches)
            raise InputError(f"columns {where} are each named {quoted(header[matches[0]])}")
        places[name] = (exact or matches)[0]
    return dict(sorted(places.items(), key=itemgetter(1)))


def _count_extra_headers(block: Block) -> int:
    """Return the number of rows at the top that are extra headings, not data.

    In such a row, every cell is non-numeric text that occurs nowhere else in its column.
    """
    for row in range(min(_MOST_EXTRA_HEADERS + 1, len(block.lines))):
        for cells in block.columns:
            if (code := cells.codes[row]) == NO_WORD or np.sum(cells.codes == code) > 1:
                return row
            words = [cells.words[code]]
            if not words[0] or any(~np.isnan(parse_numbers(words, mark)) for mark in OTHER_MARK):
                return row
    return 0
