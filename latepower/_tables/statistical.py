"""Stata, SPSS, SAS and Parquet files. Only the wanted columns are read."""

import io
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from latepower._errors import InputError, import_extra
from latepower._tables.cells import Cells
from latepower._tables.sheets import Block, Sheet, reading


def readstat_sheets(function: str, kind: str, data: bytes, keys: Collection[str]) -> list[Sheet]:
    """Values that the file declares missing come as gaps."""
    pyreadstat = import_extra("pyreadstat", "data", f"reading a {kind}")

    def load(**options: object) -> tuple[dict[str, list[object]], dict[str, dict[object, str]]]:
        read = partial(getattr(pyreadstat, function), output_format="dict", **options)
        with reading(kind):
            try:
                values, about = read(io.BytesIO(data), disable_datetime_conversion=True)
            except (pyreadstat.ReadstatError, UnicodeError):
                # Old files do not say their encoding, and any text can be read as this one.
                values, about = read(
                    io.BytesIO(data), disable_datetime_conversion=True, encoding="LATIN1"
                )
        return {
            name: values.get(name, []) for name in about.column_names
        }, about.variable_value_labels

    header = list(load(metadataonly=True)[0])

    def read(places: Sequence[int], most_rows: int) -> Block:
        names = [header[place] for place in places]
        values, labels = load(usecols=names, row_limit=most_rows)
        return Block.numbered([_labelled(values.pop(name), labels.get(name, {})) for name in names])

    return [Sheet(header, read)]


def transport_sheets(data: bytes, keys: Collection[str]) -> list[Sheet]:
    """The format does not count its rows, so only its length can show that some are lost."""
    if len(data) % 80:
        raise InputError("the SAS transport file is damaged: it ends within a record of 80 bytes")
    return readstat_sheets("read_xport", "SAS transport file", data, keys)


def parquet_sheets(data: bytes, keys: Collection[str]) -> list[Sheet]:
    arrow, parquet = (
        import_extra(x, "data", "reading Parquet") for x in ("pyarrow", "pyarrow.parquet")
    )
    with reading("Parquet file"):
        file = parquet.ParquetFile(arrow.BufferReader(data))
        header = file.schema_arrow.names

    def read(places: Sequence[int], most_rows: int) -> Block:
        found = []
        with reading("Parquet file"):
            for name in (header[place] for place in places):
                column = file.read([name], use_threads=False).column(0)[:most_rows]
                if arrow.types.is_dictionary(column.type):
                    whole = column.unify_dictionaries().combine_chunks()
                    codes = whole.indices.cast(arrow.int64()).fill_null(-1).to_numpy()
                    found.append(Cells.of_categories(codes, whole.dictionary.to_pylist()))
                elif arrow.types.is_floating(column.type):
                    found.append(Cells.of_numbers(column.to_numpy()))
                else:
                    found.append(Cells.of_objects(column.to_pylist()))
        return Block.numbered(found)

    return [Sheet(header, read)]


def _labelled(values: list[object], labels: dict[object, str]) -> Cells:
    numeric = {float(x): label for x, label in labels.items() if isinstance(x, int | float)}
    return replace(Cells.of_objects(values), labels=numeric)
