"""Reads a file's bytes from a path or standard input, and unpacks compressed data and archives."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Protocol

from latepower._errors import InputError
from latepower._tables.sheets import reading
from latepower._text import quoted

STANDARD_INPUT = Path("-")
_PIECE = 2**20
_MOST_MEMBERS = 100
_ENCRYPTED = 0x1


class _Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...


_COMPRESSIONS: dict[bytes, tuple[str, Callable[[io.BytesIO], _Stream]]] = {
    rb"\x1f\x8b": ("gzip", lambda stream: gzip.GzipFile(fileobj=stream)),
    rb"BZh\d1AY": ("bzip2", bz2.BZ2File),
    rb"\xfd7zXZ": ("xz", lzma.LZMAFile),
}


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """Return the contents of a file, or of standard input if the path is "-"."""
    too_large = InputError(f"the file is larger than the limit of {_in_gib(most_bytes)}")
    try:
        if path == STANDARD_INPUT:
            if sys.stdin is None:
                raise InputError("cannot read standard input: it is closed")
            return _read_at_most(sys.stdin.buffer, most_bytes, too_large)
        if path.stat().st_size > most_bytes:
            raise too_large
        with path.open("rb") as file:
            # A pipe does not report its size, so the limit is checked while reading.
            return file.read() if path.is_file() else _read_at_most(file, most_bytes, too_large)
    except OSError as error:
        raise InputError(f"cannot read {quoted(path, 200)}: {error.strerror}") from None


def decompressed(data: bytes, most_bytes: int) -> bytes | None:
    """Return the contents of gzip, bzip2 or xz data, and None for any other data."""
    for signature, (kind, open_stream) in _COMPRESSIONS.items():
        if re.match(signature, data):
            with reading(f"{kind} file"):
                stream = open_stream(io.BytesIO(data))
                return _read_at_most(stream, most_bytes, _unpacks_too_large(most_bytes))
    return None


def zip_members(data: bytes, most_bytes: int) -> dict[str, bytes]:
    """Return the files of a zip archive by name, without those that an operating system adds."""
    with reading("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if _is_users_file(member)]
        if len(members) > _MOST_MEMBERS:
            raise InputError(
                f"the zip archive holds more than {_MOST_MEMBERS} files; unpack the one you need"
            )
        if len({member.filename for member in members}) < len(members):
            raise InputError("the zip archive holds two files of one name; unpack the one you need")
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise InputError("the zip archive needs a password; unpack it first")
        if sum(member.file_size for member in members) > most_bytes:
            raise _unpacks_too_large(most_bytes)
        contents = {}
        for member in members:
            with archive.open(member) as stream:
                too_large = _unpacks_too_large(most_bytes)
                contents[member.filename] = _read_at_most(stream, member.file_size, too_large)
        return contents


def _is_users_file(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    return not (member.is_dir() or "__MACOSX" in path.parts or path.name.startswith("."))


def _read_at_most(stream: _Stream, most_bytes: int, too_large: InputError) -> bytes:
    contents = io.BytesIO()
    while piece := stream.read(_PIECE):
        if contents.tell() + len(piece) > most_bytes:
            raise too_large
        contents.write(piece)
    return contents.getvalue()


def _unpacks_too_large(most_bytes: int) -> InputError:
    return InputError(f"the file unpacks to more than the limit of {_in_gib(most_bytes)}")


def _in_gib(size: int) -> str:
    return f"{size / 2**30:.3g} GiB"
