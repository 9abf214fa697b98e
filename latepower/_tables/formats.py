"""Tells a file's format from its first bytes, or else from its name, and opens it."""

import bz2
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from pathlib import Path

from latepower._errors import InputError
from latepower._tables import delimited, r_data, statistical, workbooks
from latepower._tables.sheets import Sheet
from latepower._text import quoted

MOST_BYTES = 2**30
Reader = Callable[[bytes, Collection[str]], list[Sheet]]

_STATA = partial(statistical.readstat_sheets, "read_dta", "Stata file")
_SPSS = partial(statistical.readstat_sheets, "read_sav", "SPSS file")
_SAS = partial(statistical.readstat_sheets, "read_sas7bdat", "SAS file")
_R_START = rb"(RD[ABX][23]\n)?(X\n\0\0\0|A\n)[\x02\x0323]"
_SIGNATURES: dict[bytes, Reader] = {
    rb"<stata_dta>": _STATA,
    rb"\$FL[23]": _SPSS,
    rb"\0{12}\xc2\xea\x81\x60": _SAS,
    rb"HEADER RECORD\*{7}LIB": statistical.transport_sheets,
    rb"PAR1[\x00-\x1f]": statistical.parquet_sheets,
    rb"\xd0\xcf\x11\xe0": workbooks.other_sheets,
    _R_START: r_data.sheets,
}
# What each kind of workbook has in its archive
_MEMBERS: dict[str, Reader] = {
    "xl/workbook.xml": workbooks.xlsx_sheets,
    "xl/workbook.bin": workbooks.other_sheets,
    "content.xml": workbooks.other_sheets,
}
# Text is often saved under the name .xls, so that is not among these.
_SUFFIXES: dict[str, Reader] = {
    ".dta": _STATA,
    ".sav": _SPSS,
    ".sas7bdat": _SAS,
    ".xlsx": workbooks.xlsx_sheets,
    ".ods": workbooks.other_sheets,
    ".parquet": statistical.parquet_sheets,
    **dict.fromkeys((".rds", ".rda", ".rdata"), r_data.sheets),
}
_FOREIGN = {
    rb"\x1f\x8b": "compressed with gzip",
    rb"BZh\d1AY": "compressed with bzip2",
    rb"\xfd7zXZ": "compressed with xz",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd",
    rb"PK\x03\x04": "a zip archive, and no workbook",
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
    """`keys` help to find the header, in formats that do not mark it."""
    data = _bytes(path)
    return _reader(data, path.suffix.lower())(data, keys)


def _reader(data: bytes, suffix: str) -> Reader:
    head = data[:4096]
    for signature, reader in _SIGNATURES.items():
        if re.match(signature, head):
            return reader
    if re.match(_R_START, _unpacked(data)):
        return r_data.sheets
    if head.startswith(b"PK"):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in _MEMBERS.keys() & set(archive.namelist()):
                return _MEMBERS[member]
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    for signature, kind in _FOREIGN.items():
        if re.match(signature, head):
            raise InputError(f"the file is {kind}; save its table as CSV")
    return delimited.sheets


def _unpacked(data: bytes) -> bytes:
    """The first bytes of compressed data, in any of R's three ways."""
    for unpacker in (zlib.decompressobj(31), bz2.BZ2Decompressor(), lzma.LZMADecompressor()):
        with suppress(zlib.error, OSError, lzma.LZMAError):
            return unpacker.decompress(data[: 2**20], 16)
    return b""


def _bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MOST_BYTES:
            with path.open("rb") as file:
                if path.is_file():
                    return file.read()
                # A pipe has no size to ask for.
                data = bytearray()
                while len(data) <= MOST_BYTES and (piece := file.read(2**20)):
                    data += piece
            if len(data) <= MOST_BYTES:
                return bytes(data)
    except OSError as error:
        raise InputError(f"cannot read {quoted(path, 200)}: {error.strerror}") from None
    raise InputError("the file is larger than the limit of 1 GiB")
