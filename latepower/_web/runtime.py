"""Pyodide, the Python that runs in a browser: one pinned release, checked before it is used."""

import hashlib
import io
import shutil
import subprocess
import tarfile
from base64 import b64encode
from pathlib import Path
from tempfile import TemporaryDirectory

from latepower._errors import InputError
from latepower._text import quoted

VERSION = "314.0.8"
PACKAGE = f"pyodide@{VERSION}"
# This is the digest that npm lists as the package's integrity.
_SHA512 = "74Wq1kXOC+CCEzAfxuRAO701nAcCMLjf8NrwvWpu8S41dVMXwXmLQ05dYB+F4e46AdnGo0oq7YHSVUpHsoarLQ=="
_MOST_BYTES, _MOST_SECONDS = 10_000_000, 300
_FILES = (
    "pyodide.mjs",
    "pyodide.asm.mjs",
    "pyodide.asm.wasm",
    "pyodide-lock.json",
    "python_stdlib.zip",
)
_OTHER_WAY = f"Run 'npm pack {PACKAGE}' on any machine, and name that file with `runtime`"


def runtime_files(tarball: Path | None) -> dict[str, bytes]:
    """Return Pyodide's files by name, from this tarball or else from npm."""
    data = _read(tarball) if tarball else download()
    if b64encode(hashlib.sha512(data).digest()).decode() != _SHA512:
        source = quoted(tarball, 200) if tarball else "the file that npm gave"
        raise InputError(f"{source} is not the tarball of {PACKAGE}: its checksum differs")
    contents = {}
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        for name in _FILES:
            member = archive.extractfile(f"package/{name}")
            assert member is not None
            contents[name] = member.read()
    return contents


def download() -> bytes:
    """Return the tarball that npm gives, unchecked."""
    npm = shutil.which("npm")
    if npm is None:
        raise InputError(f"the page needs Pyodide, and npm is not installed. {_OTHER_WAY}")
    with TemporaryDirectory() as folder:
        command = [npm, "pack", PACKAGE, "--ignore-scripts", "--prefer-offline", "--loglevel=error"]
        try:
            done = subprocess.run(command, cwd=folder, capture_output=True, timeout=_MOST_SECONDS)
        except subprocess.TimeoutExpired:
            raise InputError(f"npm took too long to fetch {PACKAGE}. {_OTHER_WAY}") from None
        tarball = Path(folder, f"pyodide-{VERSION}.tgz")
        if done.returncode or not tarball.is_file():
            said = quoted(" ".join(done.stderr.decode(errors="replace").split()), 200)
            raise InputError(f"npm could not fetch {PACKAGE}, and said {said}. {_OTHER_WAY}")
        return tarball.read_bytes()


def _read(tarball: Path) -> bytes:
    with tarball.open("rb") as file:
        # A larger file cannot be the right one, and will fail the checksum.
        return file.read(_MOST_BYTES)
