"""Reads Excel and OpenDocument workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from latepower._errors import InputError, import_extra
from latepower._tables.cells import Cells
from latepower._tables.sheets import HEADER_WITHIN, Block, Header, Sheet, best_header, reading
from latepower._text import counted, quoted

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

Rows = Iterable[Sequence[object]]
Picked = list[tuple[int, list[object]]]
_XLSX = ".xlsx workbook"
_REMEDY = "open the workbook in a spreadsheet program and save it, which stores the values"


def xlsx_sheets(data: bytes, keys: Collection[str]) -> list[Sheet]:
    """Return the sheets of an .xlsx workbook.

    This uses openpyxl, which distinguishes a formula or an error from a blank, and does not
    allocate the whole grid of a sparse sheet.
    """
    sheets = []
    for sheet in _worksheets(data, values=True):
        header = _header(partial(sheet.iter_rows, values_only=True), keys, _XLSX)
        read = partial(_read_xlsx, data, sheet, header)
        sheets.append(Sheet(header.cells, read, sheet.title, sheet.sheet_state != "visible"))
    return sheets


def other_sheets(data: bytes, keys: Collection[str]) -> list[Sheet]:
    calamine, kind, sheets = import_extra("python_calamine", "data", "reading it"), "workbook", []
    with reading(kind):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        notes = _note_on_unsaved_formulas(data)
        for metadata in book.sheets_metadata:
            if metadata.typ == calamine.SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(metadata.name).to_python(skip_empty_area=False)
                header = _header(rows.__iter__, keys, kind)
                read = partial(_read_rows, rows, header)
                hidden = metadata.visible != calamine.SheetVisibleEnum.Visible
                sheets.append(Sheet(header.cells, read, metadata.name, hidden, notes=notes))
    return sheets


def _worksheets(data: bytes, values: bool) -> "list[ReadOnlyWorksheet]":
    openpyxl = import_extra("openpyxl", "data", "reading .xlsx")
    with reading(_XLSX), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
        for sheet in book.worksheets:
            # Some programs record a wrong size.
            sheet.reset_dimensions()
        return list(book.worksheets)


def _header(rows: Callable[[], Rows], keys: Collection[str], kind: str) -> Header:
    with reading(kind), warnings.catch_warnings(action="ignore"):
        head = [["" if x is None else str(x) for x in row] for row in islice(rows(), HEADER_WITHIN)]
    return best_header(head, keys)


def _pick_cells(
    rows: Rows, header: Header, places: Sequence[int]
) -> Iterator[tuple[int, list[object]]]:
    """Yield the row number and the wanted cells of each non-empty row below the header."""
    width = len(header.cells)
    for line, row in islice(enumerate(rows, start=1), header.position + 1, None):
        if any(cell is not None and str(cell).strip() for cell in row[:width]):
            yield line, [row[place] if place < len(row) else None for place in places]


def _block(picked: Picked, columns: int) -> Block:
    column_cells = [
        Cells.of_objects([cells[place] for _, cells in picked]) for place in range(columns)
    ]
    return Block(column_cells, np.array([line for line, _ in picked], np.int64))


def _read_rows(rows: Rows, header: Header, places: Sequence[int], most_rows: int) -> Block:
    return _block(list(islice(_pick_cells(rows, header, places), most_rows)), len(places))


def _read_xlsx(
    data: bytes, saved: "ReadOnlyWorksheet", header: Header, places: Sequence[int], most_rows: int
) -> Block:
    (with_formulas,) = (x for x in _worksheets(data, values=False) if x.title == saved.title)
    with reading(_XLSX), warnings.catch_warnings(action="ignore"):
        picked = list(
            islice(
                _pick_cells(with_formulas.iter_rows(values_only=True), header, places), most_rows
            )
        )
        if any(_is_formula(cell) for _, cells in picked for cell in cells):
            names = [header.cells[place] for place in places]
            _replace_formulas_with_values(
                dict(picked), saved, places, names, _awaits_calculation(data)
            )
    return _block(picked, len(places))


def _is_formula(cell: object) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else hasattr(cell, "ref")


def _replace_formulas_with_values(
    picked: dict[int, list[object]],
    saved: "ReadOnlyWorksheet",
    places: Sequence[int],
    names: Sequence[str],
    awaits_calculation: bool,
) -> None:
    results: dict[str, list[object]] = {}
    for line, row in enumerate(saved.iter_rows(max_row=max(picked)), start=1):
        for index, formula in enumerate(picked.get(line, ())):
            if _is_formula(formula):
                cell = row[places[index]]
                # A formula that gave empty text is saved with no value too, but with that type.
                if cell.value is None and cell.data_type == "n":
                    raise InputError(
                        f"row {line}, column {quoted(names[index])}: the formula has no saved "
                        f"value; {_REMEDY}"
                    )
                picked[line][index] = cell.value
                results.setdefault(names[index], []).append(cell.value)
    for name in (x for x, values in results.items() if awaits_calculation and set(values) == {0}):
        raise InputError(
            f"column {quoted(name)}: every formula is saved as 0, which may be a "
            f"placeholder; {_REMEDY}"
        )


def _awaits_calculation(data: bytes) -> bool:
    """Return True if the workbook is marked to be recalculated when it is opened.

    Programs that cannot evaluate formulas set this mark, and save 0 as each formula's value.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(x)) for x in books)


def _note_on_unsaved_formulas(data: bytes) -> list[str]:
    """Return a note if OpenDocument formulas have no saved value, which calamine reads as blank."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    cells = re.findall(rb"<table:table-cell [^>]*table:formula=[^>]*>", content)
    count = sum(b"value-type=" not in cell for cell in cells)
    note = f"The workbook has {counted(count, 'formula')} with no saved value, read as missing"
    return [f"{note}; {_REMEDY}."] if count else []
