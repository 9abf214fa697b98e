"""Writes a command's results to stdout or to a file, and its notes to stderr."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import click

from latepower._errors import InputError
from latepower._text import as_flags, paragraph, quoted

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, with null for infinity."
)
output_option = click.option(
    "-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Write to this file."
)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(paragraph(as_flags(note), "Note: "), err=True)


def print_json(value: Any) -> None:
    import json

    click.echo(json.dumps(_strict(value), indent=2, allow_nan=False))


def _strict(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if hasattr(value, "_asdict"):
        return _strict(value._asdict())
    if isinstance(value, dict):
        return {name: _strict(each) for name, each in value.items()}
    return [_strict(each) for each in value] if isinstance(value, list | tuple) else value


def deliver(content: str | bytes, path: Path | None) -> None:
    """Write the content to stdout, or to a file that is replaced whole or not at all."""
    data = content.encode() if isinstance(content, str) else content
    if path is None:
        click.echo(data, nl=False)
        return
    try:
        if path.exists() and (not path.is_file() or _is_an_open_stream(path)):
            with path.open("ab") as stream:
                stream.write(data)
        elif path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
            raise InputError(f"cannot write {quoted(path, 200)}: it is read-only")
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise InputError(f"cannot write {quoted(path, 200)}: {error.strerror}") from None


def _is_an_open_stream(path: Path) -> bool:
    """Return True for a path like /dev/stdout, which must be appended to and not replaced."""
    while not re.fullmatch(r"/dev/fd|/proc/.*/fd", str(path.parent.resolve())):
        if not path.is_symlink():
            return False
        path = path.parent / path.readlink()
    return True


def deliver_folder(contents: Mapping[str, str], folder: Path) -> None:
    """Write the files into a folder that is new, is empty, or holds an earlier export.

    No file is moved into place until all of them have been written.
    """
    from tempfile import TemporaryDirectory

    try:
        is_new = not folder.exists()
        if not is_new and any(folder.iterdir()) and not _is_an_export(folder, contents):
            raise InputError(f"{quoted(folder, 200)} holds other files; name a new or empty folder")
        with TemporaryDirectory(
            prefix=".latepower-", dir=folder.parent if is_new else folder
        ) as at:
            for name, text in contents.items():
                Path(at, name).write_text(text, encoding="utf-8", newline="\n")
            folder.mkdir(exist_ok=True)
            for name in contents:
                new, old = Path(at, name), folder / name
                # A file that has not changed keeps its date, and so is not compiled again.
                if not (old.is_file() and old.read_bytes() == new.read_bytes()):
                    new.replace(old)
    except OSError as error:
        raise InputError(f"cannot write {quoted(folder, 200)}: {error.strerror}") from None


def _is_an_export(folder: Path, contents: Mapping[str, str]) -> bool:
    """Return True if the folder has the first of these files, with the same first line."""
    name, text = next(iter(contents.items()))
    path = folder / name
    return path.is_file() and path.read_bytes().startswith(text.partition("\n")[0].encode())


def _replace(path: Path, data: bytes) -> None:
    partial = path.with_name(f".latepower-{os.getpid()}.partial")
    try:
        partial.write_bytes(data)
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
