"""The suite of clusters and the other further keywords."""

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


def test_the_suite_has_every_further_keyword_and_only_where_it_is_set():
    written = run("vectors --suite designs").json
    jsonschema.validate(written, run("vectors --schema").json)
    assert {name for x in written["cases"] for name in x["inputs"]} == keywords_of("designs")
    assert {claim for x in written["cases"] for claim in x["claims"]} <= ENTRIES.keys()
    for case in (x.case for x in vectors("designs")):
        further = case.inputs.keys() - {x.name for x in CORE}
        assert further
        assert all(case.inputs[name] != KEYWORDS[name].default for name in further)
    assert not any(x.case.is_further for x in vectors())


def test_the_library_conforms():
    functions = {
        x: getattr(latepower, x) for x in ("power", "mdes", "sample_size", "min_compliance")
    }
    assert assert_conforms(**functions, suite="designs", search=100).skipped == 0


def test_the_csv_reads_back(tmp_path):
    run("vectors --suite designs -o", path := tmp_path / "v.csv")
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    rows.assign(result=rows.expected).to_csv(path, index=False)
    found = run("check --json", path).json
    assert (found["ok"], found["passed"]) == (True, len(rows))


def mistaken(id):
    def sample_size(**design):
        right, size = latepower.sample_size(**design), design.get("cluster_size", 1)
        if id == "z-for-t":
            return latepower.sample_size(
                **design | {"distribution": "normal", "covariate_count": 0}
            )
        if size == 1:
            return right
        spread = design.get("cluster_size_cv", 0) ** 2
        if id == "m-for-m-less-one":
            return latepower.sample_size(**design | {"cluster_size_cv": (spread + 1 / size) ** 0.5})
        if id == "clusters-per-arm":
            return right / 2
        mates = (size * (1 + spread) - 1) * (1 - design.get("attrition", 0))
        own = (
            "cluster_size",
            "cluster_size_cv",
            "icc",
            "uptake_icc",
            "r2_between",
            "covariate_count",
        )
        plain = {name: x for name, x in design.items() if name not in own}
        return latepower.sample_size(**plain) * (1 + mates * design["icc"])

    return sample_size


@pytest.mark.parametrize(
    ("id", "title"),
    [
        ("design-effect-alone", "the usual design effect alone"),
        ("m-for-m-less-one", "m for m - 1"),
        ("z-for-t", "z for t"),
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
