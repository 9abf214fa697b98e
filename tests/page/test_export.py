from support import ROOT, refused, run
from support.page import Calculator


def test_the_file_is_small_and_carries_its_notice(exported):
    text = exported.read_text()
    assert len(text.encode()) < 10_000_000
    assert "Mozilla Public" in text
    assert str(ROOT) not in text


def test_a_named_tarball_is_enough_without_npm_or_node(tarball, browser, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = run("export page --runtime", tarball, "-o", tmp_path / "page.html")
    assert (result.status, "not precompiled" in result.said) == (0, True)
    calculator = Calculator(browser, f"{(tmp_path / 'page.html').as_uri()}#effect=.5&compliance=.5")
    assert (calculator.text("#headline"), calculator.errors) == ("744 subjects", [])
    calculator.close()


def test_a_tarball_with_another_checksum_is_refused_and_the_old_page_is_kept(tarball, tmp_path):
    changed, page = tmp_path / "changed.tgz", tmp_path / "page.html"
    changed.write_bytes(tarball.read_bytes() + b"\0")
    page.write_text("earlier")
    assert "checksum differs" in refused("export page --runtime", changed, "-o", page)
    assert page.read_text() == "earlier"


def test_without_npm_or_when_it_fails_the_other_way_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "npm is not installed. Run 'npm pack" in refused("export page -o", tmp_path / "page")
    (tmp_path / "npm").write_text("#!/bin/sh\necho no network >&2; exit 1\n")
    (tmp_path / "npm").chmod(0o755)
    assert 'said "no network". Run' in refused("export page -o", tmp_path / "page")
    assert not (tmp_path / "page").exists()


def test_flags_that_do_not_fit_are_refused(tmp_path):
    assert "--output" in refused("export page")
    assert "goes with export page" in refused("export r --runtime", tmp_path)
    assert "same file" in refused("export page --runtime", tmp_path / "a", "-o", tmp_path / "a")
