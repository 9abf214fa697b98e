"""The built manual, as a browser shows it with no network."""

import os
import re
import subprocess
import sys

from support import ROOT


def test_the_manual_is_whole_offline(chromium, tmp_path):
    built = tmp_path / "manual"
    subprocess.run([sys.executable, "-m", "sphinx", "-q", ROOT / "docs", built], check=True)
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
