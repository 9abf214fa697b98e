"""The suite "designs", which covers clusters, binary outcomes, attrition and a nonzero null."""

import shutil
from pathlib import Path

import jsonschema
import pandas as pd
import pytest

import latepower
from latepower._audit.registry import ENTRIES
from latepower._oracle.suites import keywords_of
from latepower._oracle.vectors import vectors
from latepower.testing import assert_conforms
from latepower_spec.keywords import CORE, KEYWORDS
from support import ROOT, run

pytestmark = pytest.mark.filterwarnings("ignore::latepower.UnsafeBoundWarning")


def test_the_suite_has_every_later_keyword_and_only_where_it_is_set():
    document = run("vectors --suite designs").json
    jsonschema.validate(document, run("vectors --schema").json)
    assert {name for x in document["cases"] for name in x["inputs"]} == keywords_of("designs")
    assert {claim for x in document["cases"] for claim in x["claims"]} <= ENTRIES.keys()
    for case in (x.case for x in vectors("designs")):
        later_keywords = case.inputs.keys() - {x.name for x in CORE}
        assert later_keywords
        assert all(case.inputs[name] != KEYWORDS[name].default for name in later_keywords)
    assert not any(x.case.has_later_keywords for x in vectors())


def test_the_library_conforms():
    functions = {
        x: getattr(latepower, x) for x in ("power", "mdes", "sample_size", "min_compliance")
    }
    assert assert_conforms(**functions, suite="designs", search=100).skipped == 0


def test_the_csv_reads_back(tmp_path):
    run("vectors --suite designs -o", path := tmp_path / "v.csv")
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    rows.assign(result=rows.expected).to_csv(path, index=False)
    report = run("check --json", path).json
    assert (report["ok"], report["passed"]) == (True, len(rows))


def mistaken(id):
    def sample_size(**design):
        right, size = latepower.sample_size(**design), design.get("cluster_size", 1)
        if id == "z-for-t":
            return latepower.sample_size(
                **design | {"distribution": "normal", "covariate_count": 0}
            )
        if size == 1:
            return right
        squared_cv = design.get("cluster_size_cv", 0) ** 2
        if id == "m-for-m-less-one":
            return latepower.sample_size(
                **design | {"cluster_size_cv": (squared_cv + 1 / size) ** 0.5}
            )
        if id == "clusters-per-arm":
            return right / 2
        other_members = (size * (1 + squared_cv) - 1) * (1 - design.get("attrition", 0))
        cluster_keywords = (
            "cluster_size",
            "cluster_size_cv",
            "icc",
            "uptake_icc",
            "r2_between",
            "covariate_count",
        )
        plain = {name: x for name, x in design.items() if name not in cluster_keywords}
        return latepower.sample_size(**plain) * (1 + other_members * design["icc"])

    return sample_size


@pytest.mark.parametrize(
    ("id", "title"),
    [
        ("design-effect-alone", "only the usual design effect is applied"),
        ("m-for-m-less-one", "the cluster size m is used in place of m - 1"),
        ("z-for-t", "a normal test is used in place of a t test"),
        ("clusters-per-arm", "clusters per arm"),
    ],
)
def test_each_mistake_is_named(id, title):
    with pytest.raises(AssertionError) as failure:
        assert_conforms(sample_size=mistaken(id), suite="designs", valid_only=True, search=0)
    assert str(failure.value).partition("Diagnosis: ")[2].startswith(title)


def test_the_r_export_passes(rscript, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("latepower.R").write_text(run("export r").out)
    shutil.copy(ROOT / "docs" / "examples" / "adapter.R", ".")
    result = run("check --json --suite designs --run", f"{rscript} adapter.R")
    assert (result.status, result.json["skipped"]) == (0, 0), result.json["failures"][:3]
