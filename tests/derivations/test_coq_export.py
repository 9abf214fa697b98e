"""Tests of the Coq export and its report that run without Coq. The builds are in tests/coq."""

import pytest

from latepower._audit.coq.checked import Checked
from latepower._cli import audit as command
from latepower_derivations.theorems.catalogue import DERIVATIONS
from support import ROOT, refused, run


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "proofs"
    assert run("export coq -o", folder).status == 0
    return folder


def test_the_project_lists_its_files_and_has_the_trusted_ones_as_they_are(exported):
    _, *listed = (exported / "_CoqProject").read_text().splitlines()
    assert {*listed, "_CoqProject"} == {path.name for path in exported.iterdir()}
    assert sum(name.startswith("Algebra_") for name in listed) == len(DERIVATIONS)
    for path in (ROOT / "spec" / "latepower_spec" / "coq").iterdir():
        # Power.v defines Φ with an extra library, so only a plan's certificate includes it.
        if path.name != "Power.v":
            assert (exported / path.name).read_text() == path.read_text()
    assert not any("Coquelicot" in path.read_text() for path in exported.iterdir())


def test_an_earlier_export_is_replaced_and_other_files_are_not(exported, tmp_path):
    before = (exported / "Moments.v").read_text()
    (exported / "Moments.v").write_text("stale")
    assert run("export coq -o", exported).status == 0
    assert (exported / "Moments.v").read_text() == before
    (tmp_path / "Model.v").write_text("mine")
    assert "holds other files" in refused("export coq -o", tmp_path)
    assert "cannot write" in refused("export coq -o", tmp_path / "Model.v")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert "--output" in refused("export coq")


def test_without_coq_the_audit_says_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "apt-get install coq" in refused("audit --coq")
    assert run("audit lemma-5").status == 0


@pytest.mark.parametrize("ids", ["", "proposition-2 sharp lemma-1"])
@pytest.mark.usefixtures("remembered_audit")
def test_the_report_shows_the_builds_result_and_fails_with_it(ids, monkeypatch):
    result = Checked({"sharp": ["sharp"]}, frozenset(DERIVATIONS) - {"lemma-1"}, ["Error: no"])
    monkeypatch.setattr(command, "require_coq", lambda: None)
    monkeypatch.setattr(command, "_by_coq", lambda _: result)
    shown = run(f"audit --coq {ids}")
    assert (shown.status, "Coq rejects the project. Error: no" in shown.err) == (1, True)
    assert "Coq checked sharp end to end, and attained-sharp as algebra." in shown.said
    for id, reach in (("proposition-2", "as algebra"), ("lemma-1", "not at all")):
        assert any(f"{id} " in line and reach in line for line in shown.out.splitlines())
