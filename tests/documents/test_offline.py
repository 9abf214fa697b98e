"""The built manual, as a browser shows it with no network."""

import os
import re
import subprocess
import sys

import pytest

import latepower
from support import ROOT


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The manual. Any warning from Sphinx, such as a broken reference, fails the build."""
    folder = tmp_path_factory.mktemp("manual")
    strictly = ["-W", "--keep-going", "-n", "-q"]
    subprocess.run([sys.executable, "-m", "sphinx", *strictly, ROOT / "docs", folder], check=True)
    return folder


def test_the_reference_has_every_public_name(built):
    text = (built / "api.html").read_text()
    assert [name for name in latepower.__all__ if f'id="latepower.{name}"' not in text] == []


def test_the_manual_is_whole_offline(built, chromium, tmp_path):
    for page in built.glob("*.html"):
        assert not re.findall(r'<(?:script|link|img)[^>]*"(?:https?:)?//', page.read_text()), page
    flags = ["--headless", "--disable-gpu", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-background-networking"]
    # Chromium will not start its sandbox as root, which is how CI runs.
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    page = built / "sharp.html"
    shown = subprocess.run(
        [chromium, *flags, "--virtual-time-budget=20000", "--dump-dom", page.as_uri()],
        capture_output=True,
        text=True,
        check=True,
        timeout=300,
    ).stdout
    formulas = page.read_text().count('class="math ')
    assert shown.count("<mjx-container") == formulas > 20
    assert "<mjx-merror" not in shown
