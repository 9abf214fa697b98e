"""From a file to rows of text."""

import codecs
import csv
import io
import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from latepower._errors import InputError, import_extra
from latepower._text import quoted

MOST_BYTES = 2**30
# Each row comes with its line in the file.
Rows = Iterator[tuple[int, list[str]]]
# A way of splitting the file: its delimiter, and a fresh pass over its rows
Reading = tuple[str, Callable[[], Rows]]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_FOREIGN = {
    b"\x1f\x8b": "compressed with gzip",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook",
    b"PK\x03\x04": "a zip archive or a workbook that is not named .xlsx",
    b"%PDF": "a PDF",
}


def readings(path: Path, labelled: Mapping[str, float]) -> list[Reading]:
    """`labelled` names the Stata columns to read by label, up to so many distinct values."""
    data = _bytes(path)
    if (suffix := path.suffix.lower()) in (".dta", ".xlsx"):
        rows = _workbook(data) if suffix == ".xlsx" else _stata(data, labelled)
        return [(suffix, rows)]
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind}; save it as CSV")
    encoding = _encoding(data)
    return [(each, _delimited(data, encoding, each)) for each in ",;\t| "]


def _bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MOST_BYTES:
            with path.open("rb") as file:
                # A pipe has no size to ask for.
                data = file.read() if path.is_file() else file.read(MOST_BYTES + 1)
            if len(data) <= MOST_BYTES:
                return data
    except OSError as error:
        raise InputError(f"cannot read {quoted(path, 200)}: {error.strerror}") from None
    raise InputError("the file is larger than the limit of 1 GiB")


def _encoding(data: bytes) -> str:
    head = data[:4096]
    if marked := [encoding for mark, encoding in _MARKS if data.startswith(mark)]:
        candidates = marked[:1]
    elif head.count(0) > len(head) / 4:
        candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    elif 0 in head:
        candidates = []
    else:
        candidates = ["utf-8", "cp1252", "latin-1"]
    for encoding in candidates:
        try:
            data.decode(encoding)
        except UnicodeError:
            continue
        return encoding
    raise InputError("the file is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV")


def _delimited(data: bytes, encoding: str, delimiter: str) -> Callable[[], Rows]:
    def rows() -> Rows:
        text = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
        reader, line = csv.reader(text, delimiter=delimiter, skipinitialspace=True), 1
        try:
            for row in reader:
                yield line, row
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"row {line}: {error}; is a quotation mark left open?") from None

    return rows


def _workbook(data: bytes) -> Callable[[], Rows]:
    openpyxl = import_extra("openpyxl", "data", "reading .xlsx")
    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # each layer of a damaged workbook raises its own kind
        raise InputError(f"the file is not a readable .xlsx workbook: {quoted(error)}") from None

    def rows() -> Rows:
        sheet = book.worksheets[0]
        for line, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
            yield line, [_cell(cell) for cell in cells]

    return rows


def _stata(data: bytes, labelled: Mapping[str, float]) -> Callable[[], Rows]:
    pandas = import_extra("pandas", "data", "reading .dta")
    try:
        with pandas.read_stata(io.BytesIO(data), iterator=True) as reader:
            frame = reader.read(convert_categoricals=False, convert_dates=False)
        labels = pandas.read_stata(io.BytesIO(data), convert_dates=False)
    except Exception as error:  # as with a workbook
        raise InputError(f"the file is not a readable Stata file: {quoted(error)}") from None
    for name in frame:
        levels = labels[name].dropna().unique()
        if len(levels) <= labelled.get(name.casefold(), 0) and all(
            isinstance(x, str) for x in levels
        ):
            frame[name] = labels[name]

    def rows() -> Rows:
        yield 0, list(frame.columns)
        for line, cells in enumerate(frame.itertuples(index=False), start=1):
            yield line, [_cell(cell) for cell in cells]

    return rows


def _cell(value: Any) -> str:
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else str(value)
