"""Reads the requested columns of Stata, SPSS, SAS and Parquet files."""

import io
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from latepower._errors import InputError, import_extra
from latepower._tables.cells import Cells
from latepower._tables.sheets import Block, Sheet, reading

_RECORD = 80
# Two header records open each data set of a transport file, and the third has its name.
_MEMBER_HEADER = re.compile(
    rb"HEADER RECORD\*{7}MEMB(?P<version>ER|V8)  HEADER RECORD!{7}.{120}(?P<name>.{32})", re.DOTALL
)


def readstat_sheets(function: str, kind: str, data: bytes, keys: Collection[str]) -> list[Sheet]:
    """Return the table that this pyreadstat function reads, honouring the file's missing codes."""
    pyreadstat = import_extra("pyreadstat", "data", f"reading a {kind}")

    def load(**options: object) -> tuple[dict[str, list[object]], dict[str, dict[object, str]]]:
        read = partial(getattr(pyreadstat, function), output_format="dict", **options)
        with reading(kind):
            try:
                values, metadata = read(io.BytesIO(data), disable_datetime_conversion=True)
            except (pyreadstat.ReadstatError, UnicodeError):
                # Old files do not record their encoding, and any bytes are valid Latin-1.
                values, metadata = read(
                    io.BytesIO(data), disable_datetime_conversion=True, encoding="LATIN1"
                )
        return {
            name: values.get(name, []) for name in metadata.column_names
        }, metadata.variable_value_labels

    header = list(load(metadataonly=True)[0])

    def read(places: Sequence[int], most_rows: int) -> Block:
        names = [header[place] for place in places]
        values, labels = load(usecols=names, row_limit=most_rows)
        return Block.numbered([_labelled(values.pop(name), labels.get(name, {})) for name in names])

    return [Sheet(header, read)]


def transport_sheets(data: bytes, keys: Collection[str]) -> list[Sheet]:
    """Return each data set of a SAS transport file as a separate table.

    The format does not record the number of rows. ReadStat would therefore read the next data set
    as more rows, and only the file's length can reveal that it was truncated.
    """
    if len(data) % _RECORD:
        raise InputError("the SAS transport file is damaged: it ends within a record of 80 bytes")
    members = [x for x in _MEMBER_HEADER.finditer(data) if x.start() % _RECORD == 0]
    if not members:
        raise InputError("the SAS transport file is damaged: it holds no data set")
    library_header = data[: members[0].start()]
    ends = [*(member.start() for member in members[1:]), len(data)]
    sheets = []
    for member, end in zip(members, ends, strict=True):
        alone = library_header + data[member.start() : end]
        (sheet,) = readstat_sheets("read_xport", "SAS transport file", alone, keys)
        name_length = 32 if member["version"] == b"V8" else 8
        name = member["name"][:name_length].decode("latin-1").strip()
        sheets.append(replace(sheet, name=name, default_to_first=len(members) > 1))
    return sheets


def parquet_sheets(data: bytes, keys: Collection[str]) -> list[Sheet]:
    arrow, parquet = (
        import_extra(x, "data", "reading Parquet") for x in ("pyarrow", "pyarrow.parquet")
    )
    with reading("Parquet file"):
        file = parquet.ParquetFile(arrow.BufferReader(data))
        header = file.schema_arrow.names

    def read(places: Sequence[int], most_rows: int) -> Block:
        columns = []
        with reading("Parquet file"):
            for name in (header[place] for place in places):
                column = file.read([name], use_threads=False).column(0)[:most_rows]
                if arrow.types.is_dictionary(column.type):
                    whole = column.unify_dictionaries().combine_chunks()
                    codes = whole.indices.cast(arrow.int64()).fill_null(-1).to_numpy()
                    columns.append(Cells.of_categories(codes, whole.dictionary.to_pylist()))
                elif arrow.types.is_floating(column.type):
                    columns.append(Cells.of_numbers(column.to_numpy()))
                else:
                    columns.append(Cells.of_objects(column.to_pylist()))
        return Block.numbered(columns)

    return [Sheet(header, read)]


def _labelled(values: list[object], labels: dict[object, str]) -> Cells:
    numeric = {float(x): label for x, label in labels.items() if isinstance(x, int | float)}
    word_labels = {x.strip(): label for x, label in labels.items() if isinstance(x, str)}
    return replace(Cells.of_objects(values), labels=numeric, word_labels=word_labels)
