"""The calculator in a real browser, from the server and from the exported file."""

import pytest
from playwright.sync_api import sync_playwright

from latepower._web import runtime
from support import run
from support.page import Calculator, launch, serving


@pytest.fixture(scope="session")
def tarball(npm, tmp_path_factory):
    path = tmp_path_factory.mktemp("runtime") / "pyodide.tgz"
    path.write_bytes(runtime.download())
    return path


@pytest.fixture(scope="session")
def exported(npm, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "calculator.html"
    result = run("export page -o", path)
    assert (result.status, "not precompiled" in result.said) == (0, False), result
    return path


@pytest.fixture(scope="session")
def server():
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def browser(chromium):
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session", params=["server", "exported"])
def opened(request, browser):
    """One tab for each kind of page, since Pyodide takes seconds to start."""
    source = request.getfixturevalue(request.param)
    calculator = Calculator(browser, source.url if request.param == "server" else source.as_uri())
    yield calculator
    calculator.close()


@pytest.fixture
def calculator(opened):
    """The page at its worked example. A test fails if the page errs or asks for anything else."""
    opened.reset()
    yield opened
    assert (opened.errors, opened.stray_requests) == ([], [])
