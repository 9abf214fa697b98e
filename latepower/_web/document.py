"""The calculator as one HTML document, which asks for no other file."""

import json
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import NamedTuple

import latepower
from latepower._web.form import form_html

_SCRIPTS = ("main.js", "form.js", "results.js", "chart.js", "drawing.js", "sharing.js", "dom.js")
_START = 'import "page/main.js";'


class Engine(NamedTuple):
    """How the page reaches the library."""

    # The file in `page` that stands in for engine.js
    script: str
    # What the content security policy must allow it, beyond running the page's own scripts
    permissions: str
    # HTML: data that the script reads, and a notice for the footer
    assets: str = ""
    notice: str = ""


def page_file(name: str) -> str:
    return files("latepower._web").joinpath("page", name).read_text(encoding="utf-8")


def document(engine: Engine) -> str:
    sources = {name: page_file(name) for name in _SCRIPTS} | {"engine.js": page_file(engine.script)}
    import_map = json.dumps({"imports": {f"page/{x}": _as_url(y) for x, y in sources.items()}})
    style = page_file("theme.css") + page_file("form.css") + page_file("results.css")
    # The browser itself then stops the page from sending anything elsewhere.
    policy = (
        f"default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; "
        f"style-src {_digest(style)}; "
        f"script-src {_digest(import_map)} {_digest(_START)} data: 'wasm-unsafe-eval'; "
        f"{engine.permissions}"
    )
    return Template(page_file("index.html")).substitute(
        policy=escape(policy),
        style=style,
        import_map=import_map,
        start=_START,
        form=form_html(),
        version=latepower.__version__,
        assets=engine.assets,
        notice=engine.notice,
    )


def _as_url(script: str) -> str:
    """A module in a data URL has no folder, so its imports go through the import map."""
    relocated = script.replace('from "./', 'from "page/')
    return f"data:text/javascript;charset=utf-8;base64,{b64encode(relocated.encode()).decode()}"


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
