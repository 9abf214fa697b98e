import math
import re

import pytest

import latepower
from latepower._audit.self_checks.sample_designs import featured_designs
from latepower._generated.solutions import LATEX
from latepower._planning.plan import plan_for
from latepower_spec.keywords import KEYWORDS

VILLAGES = {"effect": 0.3, "compliance": 0.5, "cluster_size": 30, "icc": 0.05}


def test_it_cites_the_package_with_its_version_and_never_speaks_for_it():
    text = latepower.plan("n", **VILLAGES).paragraph()
    assert text.count(f"version {latepower.__version__}") == 2
    assert not re.search(r"\bour\b", text, re.IGNORECASE)


def test_the_sizes_coefficient_of_variation_appears_only_if_sizes_vary():
    assert not re.search("cv|variation", latepower.plan("n", **VILLAGES).paragraph())
    text = latepower.plan("n", **VILLAGES, cluster_size_cv=0.4).paragraph()
    assert "coefficient of variation of cv = 0.4" in text
    assert "c = m (1 + cv²) - 1" in text


def test_no_formula_leaves_a_root_of_four_or_doubles_a_bracket():
    for text, latex in LATEX.items():
        assert not re.search(r"√\(1 / 4\)|√4|\(\([^()]*\)\)", text)
        assert r"\sqrt{4}" not in latex


def test_every_input_in_the_formula_has_its_value_in_the_words():
    for design in featured_designs():
        prose, formula, *_ = plan_for("power", design).paragraph("latex").split("\n\n")
        display, _, explained = formula.partition("\\[")[2].partition("\\]")
        for name in ("r2_dw", "r2_yw", "r2_between", "icc", "uptake_icc", "cluster_size_cv"):
            symbol = KEYWORDS[name].symbol
            if symbol in display:
                assert f"${symbol} = " in prose or f"${symbol}$" in explained, (name, design)


@pytest.mark.parametrize(
    ("question", "design", "words"),
    [
        ("n", {"effect": 0.5, "compliance": 0.5}, "recruit N = 744 subjects. We will assign 372"),
        ("n", VILLAGES, "randomise 230 clusters of m = 30 subjects, or N = 6900 in all"),
        (
            "power",
            {"effect": 0.5, "compliance": 0.5, "n": 744},
            "a power (1 - β) of at least 0.8003",
        ),
        (
            "mdes",
            {"compliance": 1, "n": 785},
            "detectable effect, with a power (1 - β) of at least 0.8,",
        ),
        ("compliance", {"effect": 0.5, "n": 744}, "control) is at least π = 0.499"),
        ("n", {"effect": 0.5, "compliance": 0.5, "bound": "optimistic"}, "an optimistic power"),
        ("mdes", {"compliance": 0.1, "n": 100}, "has no solution"),
        ("n", {"effect": 0.1, "compliance": 0.5, "icc": 0.2, "clusters": 10}, "are 10 clusters"),
        (
            "n",
            {"effect": 0, "null": 0.2, "compliance": 1, "alternative": "one-sided"},
            "the LATE is below the margin τ_0 = 0.2",
        ),
        (
            "n",
            {
                "effect": 1,
                "compliance": 1,
                "p_z": 0.3,
                "bound": "sharp",
                "variance_ratio": math.inf,
            },
            "differ by any factor",
        ),
    ],
)
def test_it_says_what_was_asked(question, design, words):
    assert words in latepower.plan(question, **design).paragraph()


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"effect": -0.3, "alternative": "one-sided"}, "the LATE is below zero"),
        ({"effect": 1.5, "compliance": 1}, "may be too small for those figures"),
        ({"ordered_means": True, "r2_yw": 0.5}, "a nominal power (1 - β) of 0.8"),
        ({"cluster_size": 12.5, "icc": 0.05}, "12.5 subjects on average"),
    ],
)
def test_it_promises_no_more_than_the_plan_does(design, words):
    usual = {"effect": 0.3, "compliance": 0.5}
    assert words in latepower.plan("n", **usual | design).paragraph()
    assert words not in latepower.plan("n", **usual).paragraph()
