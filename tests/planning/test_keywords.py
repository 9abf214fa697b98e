"""Each keyword is declared once, and shows up everywhere."""

import inspect
import json
import math
import subprocess

import numpy as np
import pytest

import latepower
from latepower._numerics.operations import FLOATS, arrays
from latepower._numerics.roots import first_crossing
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR, UNKNOWN
from support import FUNCTIONS, run


@pytest.mark.parametrize("question", SOLVES_FOR)
def test_the_signature_and_the_flags_have_every_keyword(question):
    parameters, text = inspect.signature(FUNCTIONS[question]).parameters, run(f"{question} -h").out
    assert parameters.keys() == KEYWORDS.keys() - {SOLVES_FOR[question]}
    for name, parameter in parameters.items():
        default = KEYWORDS[name].default
        assert parameter.default == (parameter.empty if default is UNKNOWN else default)
        assert f"--{name.replace('_', '-')}" in text


def test_the_schema_has_every_keyword():
    inputs = run("vectors --schema").json["$defs"]["case"]["properties"]["inputs"]
    assert inputs["properties"].keys() == KEYWORDS.keys()


@pytest.mark.parametrize(
    ("function", "root"),
    [
        (lambda x: x - 1e-200, 1e-200),
        (lambda x: x**9 - 1e-18, 0.01),
        (lambda x: np.tanh(1e6 * (x - 0.3)), 0.3),
        (lambda x: np.where(x < 0.7, -1e-9, 1.0), 0.7),
        (lambda x: x + 1, 0),
        (lambda x: x - 2, math.inf),
    ],
)
def test_the_root_finder_ends_on_the_safe_side(function, root):
    with np.errstate(all="ignore"):
        found = first_crossing(FLOATS, function, (0.0, 1.0))
        assert first_crossing(arrays(), function, (np.zeros(1), 1.0)) == found
    assert found == pytest.approx(root, rel=2e-15, abs=0)
    assert function(found) >= 0


def test_roots_over_an_array_of_mixed_kinds_are_the_scalar_ones():
    grid = np.meshgrid([0, 0.3, 1.2, 2], [2, 10, 3000], [0.5, 0.2], [0, 0.9])
    names = ("effect", "n", "p_z", "r2_yw")
    found = latepower.min_compliance(**dict(zip(names, grid, strict=True)), bound="sharp")
    rows = zip(*(x.ravel() for x in grid), strict=True)
    each = [
        latepower.min_compliance(**dict(zip(names, x, strict=True)), bound="sharp") for x in rows
    ]
    assert found.ravel().tolist() == pytest.approx(each, rel=1e-13)


@pytest.fixture
def in_r(rscript, tmp_path):
    (tmp_path / "latepower.R").write_text(run("export r").out)

    def evaluated(code):
        shown = 'cat(sprintf("%.17g", x), sep = ",")'
        script = f'source("latepower.R"); n <- latepower$sample_size; x <- {{{code}}}; {shown}'
        done = subprocess.run([rscript, "-e", script], capture_output=True, text=True, cwd=tmp_path)
        return done.stderr if done.returncode else json.loads(f"[{done.stdout}]")

    return evaluated


def test_r_takes_the_factors_and_integers_of_a_data_frame(in_r):
    kinds = ("no-never-takers", "two-sided", "no-always-takers")
    grid = f"expand.grid(noncompliance = c{kinds}, outcome_sd = 1:2, bound = 'sharp')"
    design = {"effect": 0.5, "compliance": 0.5, "p_z": 0.7, "bound": "sharp"}
    right = [
        latepower.sample_size(**design, noncompliance=x, outcome_sd=y)
        for y in (1, 2)
        for x in kinds
    ]
    assert round(right[1], 1) == 838.1
    assert in_r(f"do.call(n, c(list(0.5, 0.5, p_z = 0.7), {grid}))") == pytest.approx(right)


def test_r_recycles(in_r):
    right = latepower.sample_size(effect=[0.1, 0.2, 0.3, 0.4], compliance=[0.5, 1] * 2).tolist()
    assert in_r("n(1:4 / 10, data.frame(x = c(0.5, 1)))") == pytest.approx(right)
    assert in_r("n(numeric(0), 0.5)") == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("c(0.5, NA), 0.5", "effect has a missing value"),
        ("0.5, 0.5, bound = NA", "bound has a missing value"),
        ("factor(0.5), 0.5", "effect must be numeric; got a factor"),
        ("0.5, TRUE", "compliance must be numeric"),
        ("0.5, 0.5, ordered_means = 'TRUE'", "ordered_means must be one of"),
        ("1:3, c(0.5, 1)", "the length of compliance does not divide"),
        ("0.5", "compliance is required"),
        ("0.5, 0.5, variance_ratio = 2", "cannot be used with variance_ratio"),
    ],
)
def test_r_names_what_is_wrong(in_r, arguments, message):
    assert message in in_r(f"n({arguments})")
