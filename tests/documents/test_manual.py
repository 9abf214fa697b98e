import doctest
import json
import re
import subprocess

import numpy as np
import pytest

import latepower
from latepower._audit.registry import ENTRIES
from latepower._oracle.program import _request
from latepower._oracle.vectors import vectors
from refresh import DOCS, PAGES, refreshed
from support import ROOT

pytestmark = pytest.mark.usefixtures("remembered_audit")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_generated_parts_and_command_output_are_fresh(page, request):
    text = page.read_text()
    if "Rscript" in text:
        request.getfixturevalue("rscript")
    assert refreshed(text) == text, "run: tox -e refresh"
    assert "Error:" not in text


def test_the_audits_page_names_every_claim():
    text = (DOCS / "audit.md").read_text()
    assert [id for id in ENTRIES if id not in text] == []


def test_the_readme_is_short_and_shows_whole_outputs():
    text = (ROOT / "README.md").read_text()
    assert len(text.splitlines()) < 130
    assert "| head" not in text


def test_the_citation_has_this_version():
    assert f"\nversion: {latepower.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_an_edited_verdict_or_output_is_stale():
    text = (
        DOCS / "documents.md"
    ).read_text() + "<!-- generated: finding far-tail -->\n<!-- end -->"
    fresh = refreshed(text)
    assert "9.6e-07" in fresh
    assert refreshed(fresh.replace("9.6e-07", "0").replace(r"\kappa", "k")) == fresh


@pytest.mark.parametrize(
    "page", [x for x in PAGES if "```pycon" in x.read_text()], ids=lambda x: x.name
)
def test_python_examples_run(page):
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_mathematics_is_valid_latex(pdflatex, tmp_path):
    """Sphinx passes invalid mathematics on to the browser."""
    text = re.sub(
        r"```.*?```|`[^`]*`", "", "\n".join(page.read_text() for page in PAGES), flags=re.DOTALL
    )
    formulas = [
        x.strip("$").strip() for x in re.findall(r"\$\$.*?\$\$|(?<!\\)\$.*?\$", text, re.DOTALL)
    ]
    assert len(formulas) > 100
    body = "\n".join(rf"\[{formula}\]" for formula in formulas)
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        [pdflatex, "-halt-on-error", "-interaction=nonstopmode", "all"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout[-800:]


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*/tox .*$", (ROOT / "README.md").read_text(), re.MULTILINE)
    assert command in (ROOT / ".ci" / "run").read_text().splitlines()


def test_the_documented_request_is_a_real_one():
    (line,) = re.findall(r"```json\n(.*\n)```", (DOCS / "checking.md").read_text())
    (case,) = (x.case for x in vectors() if x.case.id == json.loads(line)["id"])
    assert _request(case).decode() == line


def test_the_example_pilot_is_the_population_that_the_manual_describes():
    examples = doctest.DocTestParser().get_examples((DOCS / "pilot.md").read_text())
    names = {"latepower": latepower}
    exec("".join(example.source for example in examples[:3]), names)
    stored = np.loadtxt(DOCS / "examples" / "simulated-pilot.csv", delimiter=",", skiprows=1)
    assert np.array_equal(
        stored.T[:3], [names["outcome"].round(1), names["uptake"], names["assignment"]]
    )
