"""Rewrites what is generated in the README and the manual: marked blocks, and commands' output.

    <!-- generated: latex proposition-2 -->
    ...
    <!-- end -->

A `console` block is run, line by line, in a folder that holds the files of docs/examples.
"""

import os
import pty
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from threading import Thread

from blocks import BLOCKS
from latepower._web.server import Server

DOCS = Path(__file__).parent
PAGES = [DOCS.parent / "README.md", DOCS.parent / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]
FIGURES = {
    "sharp": "plot sharp -o",
    "finite-sample": "plot finite-sample -o",
    "mdes": "plot mdes --compliance 0.2 --n 1000 -o",
    "cost": "optimize --effect 0.3 --compliance 0.5 --icc 0.05 --uptake-icc 0.2 --subject-cost 10 "
    "--cluster-cost 500 --treated-cluster-cost 2000 --plot",
}
# These commands print a summary on a terminal, and a table into a pipe.
_PLANNING = ("n", "power", "mdes", "compliance")
_MARKED = re.compile(r"(<!-- generated: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)
_CONSOLE = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)


def output(line, folder):
    """Return what a reader sees: stdout, then stderr. `> FILE` is understood."""
    line, _, file = line.partition(" > ")
    program, *arguments = shlex.split(line)
    assert program == "latepower", line
    environment = os.environ | {"COLUMNS": "84"}
    command = [sys.executable, "-m", "latepower", *arguments]
    if arguments[0] in _PLANNING and not file:
        return on_a_terminal(command, cwd=folder, env=environment)
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    if file:
        Path(folder, file).write_text(done.stdout, encoding="utf-8")
        return done.stderr
    return done.stdout + done.stderr


def on_a_terminal(command, **options):
    """Return all that the command prints when its output is a terminal."""
    screen, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, **options):
        os.close(terminal)
        # Reading fails, on Linux, once the command has closed the terminal.
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return shown.decode().replace("\r\n", "\n")


def refreshed(text):
    def block(match):
        name, *arguments = match[2].split()
        return f"{match[1]}\n{BLOCKS[name](*arguments)}\n\n{match[3]}"

    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(DOCS / "examples", folder, dirs_exist_ok=True)

        def session(match):
            lines = re.findall(r"^\$ ((?:.*\\\n)*.*)", match[0], re.MULTILINE)
            return "".join(f"$ {x}\n" + output(x.replace("\\\n", ""), folder) for x in lines)

        return _MARKED.sub(block, _CONSOLE.sub(session, text))


def photograph_the_calculator(picture):
    with Server(0) as server, tempfile.TemporaryDirectory() as profile:
        Thread(target=server.serve_forever, daemon=True).start()
        flags = ["--headless", "--hide-scrollbars", "--disable-background-networking"]
        flags += [f"--user-data-dir={profile}", "--window-size=1200,920"]
        if os.geteuid() == 0:  # Chromium will not start its sandbox as root.
            flags.append("--no-sandbox")
        flags += ["--virtual-time-budget=10000", f"--screenshot={picture}"]
        subprocess.run(["chromium", *flags, server.url], check=True, capture_output=True)
        server.shutdown()


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(refreshed(page.read_text(encoding="utf-8")), encoding="utf-8")
    for name, request in FIGURES.items():
        output(f"latepower {request} {name}.png", DOCS / "figures")
    photograph_the_calculator(DOCS / "figures" / "calculator.png")
