"""Reads the requested columns of R's .rds and .rda files, which the rdata package parses."""

import warnings
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from latepower._errors import InputError, import_extra
from latepower._tables.cells import Cells
from latepower._tables.sheets import Block, Sheet, reading
from latepower._text import quoted

if TYPE_CHECKING:
    from rdata.parser import RObject

_KIND = "R data file"
_LATIN_1 = 1 << 2


def sheets(data: bytes, keys: Collection[str]) -> list[Sheet]:
    """Return a table for each data frame, under its name in the .rda file or in a list."""
    import_extra("rdata.parser", "data", "reading R's files")
    from latepower._tables.r_objects import parse

    with reading(_KIND), warnings.catch_warnings(action="ignore"):
        top = _resolved(parse(data))
        named = dict(_pairs(top)) if top.info.type.name == "LIST" else {"": top}
        if top.info.type.name == "VEC" and not _is_frame(top):
            named = dict(zip(_strings(_attributes(top).get("names")), top.value, strict=False))
        frames = {name or "": x for name, x in named.items() if _is_frame(x)}
        headers = {name: _strings(_attributes(x)["names"]) for name, x in frames.items()}
    if not frames:
        raise InputError("the R file holds no data frame")
    return [
        Sheet(header := [x or "" for x in headers[name]], partial(_read, frame, header), name)
        for name, frame in frames.items()
    ]


def _read(frame: "RObject", header: list[str], places: Sequence[int], most_rows: int) -> Block:
    with reading(_KIND):
        return Block.numbered(
            [_cells(header[x], _resolved(frame.value[x]), most_rows) for x in places]
        )


def _cells(name: str, column: "RObject", most_rows: int) -> Cells:
    attributes, kind = _attributes(column), column.info.type.name
    shape = attributes["dim"].value[1:] if "dim" in attributes else ()
    if kind not in ("LGL", "INT", "REAL", "STR") or any(size != 1 for size in shape):
        raise InputError(
            f"column {quoted(name)} is a list or a matrix; it must have one value in each row"
        )
    if kind == "STR":
        return _with_word_labels(_strings(column)[:most_rows], attributes)
    values = column.value[:most_rows]
    if "levels" in attributes:
        return Cells.of_categories(values - 1, _strings(attributes["levels"]))
    if "integer64" in _strings(attributes.get("class")):
        return Cells.of_array(name, np.ma.masked_equal(np.asarray(values).view(np.int64), -(2**63)))
    return _with_haven_attributes(Cells.of_numbers(values), attributes)


def _with_word_labels(words: list[str | None], attributes: "dict[str, RObject]") -> Cells:
    """Return a text column, with the value labels and missing codes that it brought from SPSS."""
    missing = set(_strings(attributes.get("na_values")))
    cells = Cells.of_objects([None if word in missing else word for word in words])
    if not (codes := attributes.get("labels")):
        return cells
    pairs = zip(_strings(codes), _strings(_attributes(codes).get("names")), strict=False)
    return replace(cells, word_labels={word: label for word, label in pairs if word and label})


def _with_haven_attributes(cells: Cells, attributes: "dict[str, RObject]") -> Cells:
    """Apply the value labels and missing codes that R's haven package keeps from Stata or SPSS."""
    numbers, labels = cells.numbers, {}
    if "na_values" in attributes:
        numbers = np.where(np.isin(numbers, attributes["na_values"].value), np.nan, numbers)
    if "na_range" in attributes:
        low, high = attributes["na_range"].value
        numbers = np.where((low <= numbers) & (numbers <= high), np.nan, numbers)
    if (codes := attributes.get("labels")) and codes.info.type.name in ("INT", "REAL"):
        names = _strings(_attributes(codes).get("names"))
        pairs = zip(Cells.of_numbers(codes.value).numbers.tolist(), names, strict=False)
        labels = {code: label or "" for code, label in pairs}
    return replace(cells, numbers=numbers, labels=labels)


def _is_frame(item: "RObject") -> bool:
    return "data.frame" in _strings(_attributes(item).get("class"))


def _resolved(item: "RObject") -> "RObject":
    return item.referenced_object or item


def _pairs(item: "RObject | None") -> "Iterator[tuple[str | None, RObject]]":
    while item is not None and item.info.type.name == "LIST":
        yield _string(_resolved(item.tag).value) if item.tag else None, _resolved(item.value[0])
        item = item.value[1]


def _attributes(item: "RObject") -> "dict[str, RObject]":
    return {name: value for name, value in _pairs(item.attributes) if name}


def _strings(item: "RObject | None") -> list[str | None]:
    return [_string(each) for each in item.value] if item and item.info.type.name == "STR" else []


def _string(item: "RObject") -> str | None:
    encoding = "latin-1" if item.info.gp & _LATIN_1 else "utf-8"
    return None if item.value is None else bytes(item.value).decode(encoding, "backslashreplace")
