import shutil
import subprocess

import pytest

from latepower._processors import processors
from support import run


@pytest.fixture(scope="session")
def built(coq, tmp_path_factory):
    """The whole project, exported and built as the manual says."""
    folder = tmp_path_factory.mktemp("coq") / "proofs"
    assert run("export coq -o", folder).status == 0
    for command in ("coq_makefile -f _CoqProject -o Makefile", f"make -j{processors()}"):
        done = subprocess.run(command.split(), cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-2000:]
    return folder


@pytest.fixture
def edited(built, tmp_path):
    """A copy of the built project, with one replacement in one file."""

    def edit(name, old, new):
        folder = shutil.copytree(built, tmp_path / "copy")
        text = (folder / name).read_text()
        assert old in text
        (folder / name).write_text(text.replace(old, new, 1))
        return folder

    return edit
