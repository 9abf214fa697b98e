"""Detects a file's format from its first bytes, or else from its name, and opens it."""

import io
import re
import zipfile
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath

from latepower._errors import InputError
from latepower._tables import containers, delimited, r_data, statistical, workbooks
from latepower._tables.sheets import Sheet, key
from latepower._text import quoted

MOST_BYTES = 2**30
# R compresses its own files, so one in a zip archive lies two levels down.
_DEEPEST = 2
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
Reader = Callable[[bytes, Collection[str]], list[Sheet]]

_STATA = partial(statistical.readstat_sheets, "read_dta", "Stata file")
_SPSS = partial(statistical.readstat_sheets, "read_sav", "SPSS file")
_SAS = partial(statistical.readstat_sheets, "read_sas7bdat", "SAS file")
_R_START = rb"(RD[ABX][23]\n)?(X\n\0\0\0|A\n)[\x02\x0323]"
_SIGNATURES: dict[bytes, Reader] = {
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0": _STATA,
    rb"\$FL[23]": _SPSS,
    rb"\0{12}\xc2\xea\x81\x60": _SAS,
    rb"HEADER RECORD\*{7}LIB": statistical.transport_sheets,
    rb"PAR1[\x00-\x1f]": statistical.parquet_sheets,
    rb"\xd0\xcf\x11\xe0": workbooks.other_sheets,
    _R_START: r_data.sheets,
}
# A workbook is a zip archive, and one of these members identifies its format.
_MEMBERS: dict[str, Reader] = {
    "xl/workbook.xml": workbooks.xlsx_sheets,
    "xl/workbook.bin": workbooks.other_sheets,
    "content.xml": workbooks.other_sheets,
}
# The suffix .xls is left out, because delimited text is often saved under it.
_SUFFIXES: dict[str, Reader] = {
    ".dta": _STATA,
    ".sav": _SPSS,
    ".sas7bdat": _SAS,
    ".xlsx": workbooks.xlsx_sheets,
    ".ods": workbooks.other_sheets,
    ".parquet": statistical.parquet_sheets,
    **dict.fromkeys((".rds", ".rda", ".rdata"), r_data.sheets),
}
_UNSUPPORTED = {
    rb"\x28\xb5\x2f\xfd": "compressed with zstd",
    rb"(?s).{257}ustar[\0 ]": "a tar archive",
    rb"7z\xbc\xaf|Rar!\x1a": "an archive",
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"SQLite format": "an SQLite database",
    rb"\0\x01\0\0Standard (Jet|ACE)": "an Access database",
    rb"ARROW1|FEA1": "a Feather file",
    rb"\x89HDF": "an HDF5 file",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"(?s).{0,220}SPSS PORT FILE": "an SPSS portable file",
}


def open_sheets(path: Path, keys: Collection[str]) -> list[Sheet]:
    """Return the file's tables. `keys` help to find the header, in formats that do not mark it."""
    return _sheets(containers.read_bytes(path, MOST_BYTES), PurePath(path.name), keys, MOST_BYTES)


def _sheets(
    data: bytes, name: PurePath, keys: Collection[str], most_bytes: int, depth: int = 0
) -> list[Sheet]:
    if depth > _DEEPEST:
        raise InputError("the file is an archive within an archive; unpack it first")
    if (contents := containers.decompressed(data, most_bytes)) is not None:
        has_compression_suffix = name.suffix.lower() in _COMPRESSED_SUFFIXES
        inner_name = PurePath(name.stem) if has_compression_suffix else name
        return _sheets(contents, inner_name, keys, most_bytes, depth + 1)
    if reader := _reader(data, name.suffix.lower()):
        return reader(data, keys)
    return _archived_sheets(containers.zip_members(data, most_bytes), keys, most_bytes, depth + 1)


def _archived_sheets(
    members: dict[str, bytes], keys: Collection[str], most_bytes: int, depth: int
) -> list[Sheet]:
    """Return the tables of a zip archive, each named after the file that holds it."""
    if not members:
        raise InputError("the zip archive is empty")
    sheets, errors = [], []
    # The members share the limit, since each may be compressed again.
    share = most_bytes // len(members)
    for name, data in members.items():
        try:
            member_sheets = _sheets(data, PurePath(name), keys, share, depth)
        except InputError as error:
            errors.append(f"{quoted(name)} in the zip archive could not be read: {error}")
            continue
        sheets += [replace(x, name=f"{name}/{x.name}" if x.name else name) for x in member_sheets]
    if errors and not any(key(cell) in keys for sheet in sheets for cell in sheet.header):
        raise InputError("; ".join(errors[:3]))
    notes = [f"{message}." for message in errors[:3]]
    return [replace(sheet, notes=[*sheet.notes, *notes]) for sheet in sheets]


def _reader(data: bytes, suffix: str) -> Reader | None:
    """Return the reader for this format, or None for a zip archive that is not a workbook."""
    head = data[:4096]
    for signature, reader in _SIGNATURES.items():
        if re.match(signature, head):
            return reader
    is_zip = head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if is_zip:
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in _MEMBERS.keys() & set(archive.namelist()):
                return _MEMBERS[member]
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    if is_zip:
        return None
    for signature, kind in _UNSUPPORTED.items():
        if re.match(signature, head):
            raise InputError(f"the file is {kind}; save its table as CSV")
    return delimited.sheets
