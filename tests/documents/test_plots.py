import sys

import numpy as np
import pytest

import latepower
from latepower._cli.plot import _FIXED_FIGURES, _fixed_figure
from latepower._generated.design import Design
from latepower._plots.design import mdes_curve, n_curve, power_curve
from support import refused, run

DESIGN = Design(compliance=0.2)


def assert_legible(figure):
    """Labelled axes, and no two lines that differ by colour alone."""
    assert any(axes.get_xlabel() for axes in figure.axes)
    assert any(axes.get_ylabel() for axes in figure.axes)
    for axes in figure.axes:
        looks = [(x.get_linestyle(), x.get_marker(), x.get_linewidth()) for x in axes.get_lines()]
        assert len(set(looks)) == len(looks)


@pytest.mark.parametrize("name", _FIXED_FIGURES)
def test_each_figure_is_drawn(name):
    figure = _fixed_figure(name, {})
    assert_legible(figure)
    assert figure.axes[0].get_lines() or figure.axes[0].get_images()


def test_figure_d1_holds_the_bounds():
    for axes, compliance in zip(
        _fixed_figure("figure-d1", {}).axes, (0.2, 0.5, 0.8, 1), strict=True
    ):
        effects, powers = axes.get_lines()[1].get_data()
        assert np.array_equal(
            powers,
            latepower.power(effect=effects, compliance=compliance, n=1000, ordered_means=True),
        )


@pytest.mark.parametrize(
    ("curve", "given"),
    [(power_curve, {"effect": 0.5}), (mdes_curve, {"n": 900}), (n_curve, {"effect": 3})],
)
def test_a_users_curve_marks_the_unreachable_region(curve, given):
    figure = curve(DESIGN._replace(**given))
    assert_legible(figure)
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels[:2] == ["The paper's bound", "Sharp bound"]
    assert any(label.startswith("$N < 189$") for label in labels)


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_each_format_is_written_the_same_every_time(suffix, start, tmp_path):
    paths = [tmp_path / f"{copy}.{suffix}" for copy in "ab"]
    assert [run("plot n --take-up 0.8,0.1 --r2-yw 0.3 -o", path).status for path in paths] == [0, 0]
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("sharp -o figure.gif", ".png, .svg or .pdf"),
        ("sharp --effect 0.2", "has a fixed design"),
        ("power --pi 0.5", "--effect is required"),
        ("power --pi 0.5 --effect 0", "no curve"),
        ("mdes --pi 0.5 --effect 0.2", "solves for"),
        ("n --pi 63", "did you mean 0.63?"),
        ("figure-9", "figure-d1"),
    ],
)
def test_a_bad_request_writes_nothing(flags, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in refused(f"plot {flags}")
    assert list(tmp_path.iterdir()) == []


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install ".[plot]"' in refused("plot sharp")


@pytest.mark.parametrize(
    "flags",
    [
        "clusters --effect 0.3 --cluster-size 30 --icc 0.05",
        "cluster-size --effect 0.3 --clusters 100 --icc 0.05",
        "power --effect 0.3 --cluster-size 30 --icc 0.05 --attrition 0.1",
        "mdes --control-rate 0.1 --direction fall",
        "n --effect 0 --null -0.2",
    ],
)
def test_further_designs_are_drawn(flags, tmp_path):
    assert run(f"plot {flags} --compliance 0.6 -o", tmp_path / "a.png").status == 0


@pytest.mark.parametrize(
    ("figure", "question", "flags"),
    [
        ("n", "n", "--effect 1.5 --compliance 0.9"),
        ("power", "n", "--effect 1.5 --compliance 0.9"),
        ("power", "power", "--effect 0.3 --compliance 0.1 --n 200"),
        ("mdes", "mdes", "--compliance 0.9 --n 30"),
        ("clusters", "n", "--effect 0.8 --compliance 1 --cluster-size 30 --icc 0.05"),
        ("cluster-size", "n", "--effect 0.8 --compliance 1 --clusters 10 --icc 0.05"),
    ],
)
def test_a_curve_has_the_warnings_of_its_design(figure, question, flags, tmp_path):
    (entry,) = run(f"{question} {flags} --json").json["results"]
    drawn = run(f"plot {figure} {flags} -o", tmp_path / "a.svg")
    assert (drawn.status, drawn.err.count("Note:")) == (0, len(entry["warnings"]))
    assert {each["message"] in drawn.said for each in entry["warnings"]} == {True}
