import subprocess
import sys
from pathlib import Path

import pytest

from latepower._cli import pilot
from support import refused, run

EXPORT = [sys.executable, "-m", "latepower", "export", "r"]
on_linux = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's devices")


@on_linux
def test_a_full_disk_is_one_line():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(EXPORT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "No space left" in done.stderr


@on_linux
def test_a_log_behind_stdout_is_added_to(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as stream:
        subprocess.run([*EXPORT, "-o", "/dev/stdout"], stdout=stream, check=True)
    assert log.read_text() == "earlier\n" + run("export r").out


def test_a_read_only_file_is_kept(tmp_path):
    path = tmp_path / "kept.R"
    path.write_text("mine")
    path.chmod(0o444)
    assert "read-only" in refused("export r -o", path)
    assert path.read_text() == "mine"


def test_running_out_of_memory_is_one_line(monkeypatch):
    monkeypatch.setattr(pilot, "pilot_from_file", lambda *_: bytearray(2**62))
    assert "not enough memory" in refused("pilot a.csv --outcome y --uptake d --assignment z")
