"""The calculator as one file that holds Pyodide and the library, and so needs no server."""

import gzip
import io
import json
import shutil
import subprocess
import zipfile
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory
from typing import NamedTuple

import latepower
import latepower_spec
from latepower._web import runtime
from latepower._web.document import Engine, document, page_file

_STANDARD_LIBRARY, _LIBRARY = "python_stdlib.zip", "library.zip"
# What planning imports, within each package
_SOURCES = {
    latepower: (
        "*.py",
        "_generated/*.py",
        "_markup/*.py",
        "_numerics/*.py",
        "_planning/**/*.py",
        "_web/*.py",
    ),
    latepower_spec: ("*.py", "paper/__init__.py"),
}
_MOST_SECONDS = 300


class ExportedPage(NamedTuple):
    html: str
    # Without Node.js the page holds source code only, and takes longer to start.
    is_precompiled: bool


def export_page(tarball: Path | None) -> ExportedPage:
    assets = runtime.runtime_files(tarball)
    assets[_LIBRARY] = _zipped(_library_sources())
    bytecode = _bytecode(assets)
    for archive in (_STANDARD_LIBRARY, _LIBRARY):
        assets[archive] = _with_bytecode(assets[archive], bytecode.get(archive, {}))
    # The lock file lists packages to download, and the page is to have none.
    lock = json.loads(assets["pyodide-lock.json"]) | {"packages": {}}
    assets["pyodide-lock.json"] = json.dumps(lock).encode()
    elements = [_embedded(name, _packed(data)) for name, data in assets.items()]
    elements.append(_embedded("worker.js", page_file("worker.js")))

    engine = Engine(
        "engine-pyodide.js",
        permissions="worker-src data:; connect-src data:",
        assets="\n".join(elements),
        notice=Template(page_file("notice.html")).substitute(version=runtime.VERSION),
    )
    return ExportedPage(document(engine), is_precompiled=bool(bytecode))


def _library_sources() -> dict[str, bytes]:
    sources = {}
    for package, patterns in _SOURCES.items():
        folder = Path(package.__path__[0])
        for path in sorted(path for pattern in patterns for path in folder.glob(pattern)):
            sources[path.relative_to(folder.parent).as_posix()] = path.read_bytes()
    return sources


def _bytecode(assets: Mapping[str, bytes]) -> dict[str, dict[str, bytes]]:
    """Return, for each archive, the bytecode of the modules that a first answer imports.

    Only Pyodide's own Python can write it, and that needs Node.js. Without it there is none.
    """
    node = shutil.which("node")
    if node is None:
        return {}
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file, data in assets.items():
            (folder / file).write_bytes(data)
        (folder / "precompile.mjs").write_text(page_file("precompile.js"), encoding="utf-8")
        try:
            command = [node, "precompile.mjs"]
            done = subprocess.run(
                command, cwd=folder, capture_output=True, timeout=_MOST_SECONDS, check=True
            )
        except (subprocess.SubprocessError, OSError):  # An old Node.js cannot run Pyodide.
            return {}
    compiled: dict[str, dict[str, str]] = json.loads(done.stdout)
    return {
        archive: {path: bytes.fromhex(code) for path, code in modules.items()}
        for archive, modules in compiled.items()
    }


def _with_bytecode(archive: bytes, bytecode: Mapping[str, bytes]) -> bytes:
    """Put bytecode in the place of its source. Every other module stays, for a later import."""
    contents = {}
    with zipfile.ZipFile(io.BytesIO(archive)) as old:
        for path in old.namelist():
            if path in bytecode:
                contents[f"{path}c"] = bytecode[path]
            else:
                contents[path] = old.read(path)
    return _zipped(contents)


def _zipped(contents: Mapping[str, bytes]) -> bytes:
    """The members are not compressed, since compressing the whole archive saves more."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, data in contents.items():
            # A ZipInfo has a fixed date, so the same inputs give the same file.
            archive.writestr(zipfile.ZipInfo(path), data)
    return buffer.getvalue()


def _packed(data: bytes) -> str:
    return b64encode(gzip.compress(data, compresslevel=6, mtime=0)).decode()


def _embedded(name: str, text: str) -> str:
    return f'<script type="text/plain" data-asset="{name}">{text}</script>'
