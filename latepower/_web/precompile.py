"""Runs inside Pyodide while a page is exported, and compiles what a first answer imports."""

import json
import marshal
import sys
import zipfile
from importlib.util import MAGIC_NUMBER

from latepower._web.calculator import respond

# This header tells Python to use the bytecode without looking for its source.
_HEADER = MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)


def compile_imported_modules() -> str:
    """Return JSON: for each archive, the path of each imported module and its bytecode in hex."""
    respond("effect=0.3&compliance=0.5&cluster_size=30&icc=0.05")
    compiled: dict[str, dict[str, str]] = {"library.zip": {}, "python_stdlib.zip": {}}
    for module in list(sys.modules.values()):
        stem, is_zipped, path = (getattr(module, "__file__", None) or "").partition(".zip/")
        if not is_zipped:
            continue
        with zipfile.ZipFile(f"{stem}.zip") as archive:
            code = compile(archive.read(path), path, "exec", dont_inherit=True)
        name = "library.zip" if stem == "/library" else "python_stdlib.zip"
        compiled[name][path] = (_HEADER + marshal.dumps(code)).hex()
    return json.dumps(compiled)
