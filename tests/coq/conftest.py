import shutil

import pytest

from latepower._audit.coq.build import plans_for, texts_of
from latepower._audit.coq.compiler import compile_modules
from latepower._audit.coq.export import coq_files
from latepower._audit.registry import ENTRIES
from latepower._cli.output import deliver_folder


@pytest.fixture(scope="session")
def built(coq, tmp_path_factory):
    """Build the whole project, with the audit's sample plans."""
    folder = tmp_path_factory.mktemp("coq") / "proofs"
    deliver_folder(coq_files(texts_of(plans_for(ENTRIES))), folder)
    modules = [path.stem for path in folder.glob("*.v")]
    assert compile_modules(folder, modules) == (set(modules), [])
    return folder


@pytest.fixture
def project(built, tmp_path):
    """Return a copy of the built project."""
    return shutil.copytree(built, tmp_path / "copy")


@pytest.fixture
def edited(project):
    """Return a function that makes one replacement in one file of the copied project."""

    def edit(name, old, new):
        text = (project / name).read_text()
        assert old in text
        (project / name).write_text(text.replace(old, new, 1))
        return project

    return edit
