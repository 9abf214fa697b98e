"""Reads delimited text, and detects its encoding, delimiter and header row."""

import codecs
import csv
import io
import re
from array import array
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

import numpy as np

from latepower._errors import InputError
from latepower._tables.cells import Cells
from latepower._tables.sheets import HEADER_WITHIN, MOST_COLUMNS, Block, Header, Sheet, best_header
from latepower._text import quoted

LONGEST_LINE = 2**22
_DELIMITERS = ",;\t| "
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# These control characters indicate a binary file.
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")
# Text that contains NUL is refused, so NUL can mark the end of a cell and of the file.
_END = "\0"
# Larger batches are slower: the garbage collector keeps walking over their rows.
_BATCH = 1000
_NUMBER = re.compile(r'\s*"?[+-]?[\d.,]+"?\s*')
_DECIMAL_POINT = re.compile(r"\s*-?\d+\.\d+\s*")
# Each row comes with its line in the file.
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class _Text:
    data: bytes
    encoding: str
    delimiter: str

    def rows(self) -> Iterator[Row]:
        text = io.TextIOWrapper(io.BytesIO(self.data), self.encoding, newline="")
        # The _END sentinel comes back as a row of its own, unless a quotation mark is left open.
        reader = csv.reader(chain(text, [_END]), delimiter=self.delimiter, skipinitialspace=True)
        line, limit = 1, csv.field_size_limit(LONGEST_LINE)
        try:
            for row in reader:
                if row and row[-1][-1:] == _END:
                    if row != [_END]:
                        raise csv.Error
                    return
                if reader.line_num > line:
                    self._refuse_swallowed_rows(line, row)
                yield line, row
                line = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"row {line}: a quotation mark is opened and never closed, so the rows after it "
                "would be lost; close it or remove it"
            ) from None
        finally:
            csv.field_size_limit(limit)

    def has_quoted_first_field(self, field: str) -> bool:
        start = self.data[:LONGEST_LINE].decode(self.encoding, "ignore")
        return any(f'{line_end}"{field}"' in start for line_end in "\r\n")

    def _refuse_swallowed_rows(self, line: int, row: list[str]) -> None:
        """Raise an error if a quoted field spans lines that look like rows of data.

        A field may contain line breaks, but a pair of stray quotation marks would hide every row
        between them.
        """
        first, *rest = (
            x.split(self.delimiter) for x in re.split("\r\n|\r|\n", self.delimiter.join(row))
        )
        numeric = [place for place, cell in enumerate(first) if _NUMBER.fullmatch(cell)]
        for cells in rest:
            alike = [x for x in numeric if x < len(cells) and _NUMBER.fullmatch(cells[x])]
            if len(cells) >= len(row) > 1 and 2 * len(alike) > len(numeric):
                raise InputError(
                    f"row {line}: a quoted field runs on to row {line + len(rest)}, over what "
                    "looks like data; remove the stray quotation marks, or the field's line breaks"
                )


def sheets(data: bytes, keys: Collection[str]) -> list[Sheet]:
    _refuse_long_lines(data)
    encoding = _encoding(data)
    candidates = [
        (best_header((cells for _, cells in _first_rows(text)), keys, -preference), text)
        for preference, text in enumerate(_Text(data, encoding, x) for x in _DELIMITERS)
    ]
    header, text = max(candidates, key=lambda pair: pair[0].score)
    if header.score[0] < 1:
        # No wanted column was found. Raise any parsing error in the first rows, the likelier cause.
        list(islice(candidates[0][1].rows(), HEADER_WITHIN))
    if _has_row_names(text, header):
        header = header._replace(cells=["", *header.cells])
    return [Sheet(header.cells, partial(_read, text, header), semicolons=text.delimiter == ";")]


def _refuse_long_lines(data: bytes) -> None:
    start = 0
    while start + LONGEST_LINE < len(data):
        start = 1 + max(data.rfind(end, start, start + LONGEST_LINE) for end in (b"\n", b"\r"))
        if not start:
            raise InputError(f"a line is longer than the limit of {LONGEST_LINE >> 20} MiB")


def _encoding(data: bytes) -> str:
    head = data[:4096]
    if marked := [encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)]:
        candidates = marked[:1]
    elif head.count(0) > len(head) / 4:
        candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252", "latin-1"]
    for encoding in candidates:
        pieces = (data[start : start + 2**20] for start in range(0, len(data), 2**20))
        with suppress(UnicodeError):
            start = head.decode(encoding, "ignore")
            is_binary = len(_CONTROLS.findall(start)) > len(start) / 100
            if not is_binary and not any(_END in x for x in codecs.iterdecode(pieces, encoding)):
                return encoding
    raise InputError(
        "the file has an unsupported binary format: it is not text in UTF-8, UTF-16 or "
        "Windows-1252; save it as CSV"
    )


def _first_rows(text: _Text) -> Iterator[Row]:
    """Yield the first rows, and stop silently at a parsing error.

    The error may only mean that the delimiter is wrong. If not, it is raised when the file is read.
    """
    with suppress(InputError):
        for line, cells in islice(text.rows(), HEADER_WITHIN):
            yield line, cells[: MOST_COLUMNS + 1]


def _has_row_names(text: _Text, header: Header) -> bool:
    """Return True if each row starts with a name that has no header, as in R's write.table."""
    filled = [cells for _, cells in islice(_first_rows(text), header.position + 1, None) if cells]
    is_one_wider = all(len(cells) == len(header.cells) + 1 and cells[-1] for cells in filled)
    if not filled or not is_one_wider or len({cells[0] for cells in filled}) < len(filled):
        return False
    is_numbered = all(cells[0].isdigit() for cells in filled)
    is_quoted = text.has_quoted_first_field(filled[0][0])
    if text.delimiter != ",":
        return is_numbered or is_quoted
    # After commas, the extra field could be half of a number with a decimal comma.
    has_decimal_points = any(_DECIMAL_POINT.fullmatch(cell) for cells in filled for cell in cells)
    if has_decimal_points:
        return is_numbered or is_quoted
    return is_numbered and is_quoted


def _read(text: _Text, header: Header, places: Sequence[int], most_rows: int) -> Block:
    """Return the columns at the indices `places`.

    Each batch of cells is joined into one string, because separate strings take ten times the
    memory.
    """
    rows = islice(text.rows(), header.position + 1, None)
    width, lines = len(header.cells), array("q")
    packed: list[list[str]] = [[] for _ in places]
    size = max(1, min(_BATCH, 100 * _BATCH // width))
    while batch := list(islice(rows, min(size, most_rows - len(lines)))):
        kept = [
            (
                line,
                cells
                if len(cells) == width
                else _fit_to_header(line, cells, header, text.delimiter),
            )
            for line, cells in batch
            if "".join(cells).strip(" \t\x1a\xa0")
        ]
        if kept:
            numbers, cells = zip(*kept, strict=True)
            lines.extend(numbers)
            columns = list(zip(*cells, strict=True))
            for parts, place in zip(packed, places, strict=True):
                parts.append(_END.join(columns[place]))
    column_cells = [Cells.of_words(_END.join(x).split(_END) if x else []) for x in packed]
    return Block(column_cells, np.array(lines, np.int64))


def _fit_to_header(line: int, cells: list[str], header: Header, delimiter: str) -> list[str]:
    """Return the row padded or trimmed to the header's width.

    Only empty cells after the last named column may be added or removed. Any other mismatch may
    have shifted a value into the wrong column, so it is an error.
    """
    width = len(header.cells)
    named = max(place for place, name in enumerate(header.cells) if name) + 1
    if len(cells) >= named and not "".join(cells[width:]).strip():
        return (cells + [""] * width)[:width]
    hint = ""
    if delimiter == "," and len(cells) > width:
        hint = " (an unquoted decimal comma, or row names with no header?)"
    raise InputError(
        f"row {line} has {len(cells)} fields where the header has {width}{hint}; "
        f"it starts {quoted(cells[0])}"
    )
