"""`latepower.plan`, and that the commands print just what it holds."""

import math
import subprocess
import sys

import pytest

import latepower
from latepower import _text, precise
from support import refused, run

VILLAGES = {"effect": 0.3, "take_up": (0.5, 0), "cluster_size": 30, "icc": 0.05}


def as_flags(design):
    values = (",".join(map(str, x)) if isinstance(x, tuple) else x for x in design.values())
    return " ".join(f"--{x.replace('_', '-')}={y}" for x, y in zip(design, values, strict=True))


@pytest.mark.parametrize(
    ("question", "design"),
    [
        ("n", VILLAGES),
        ("n", {"effect": 0.2, "take_up": (0.4, 0.1), "p_z": 0.3, "attrition": 0.1}),
        ("n", {"effect": 0.3, "compliance": 0.5, "icc": 0.05, "clusters": 20}),
        ("n", {"effect": 0.3, "compliance": 0.9, "icc": 0.05, "clusters": 120}),
        ("power", {**VILLAGES, "clusters": 14}),
        ("mdes", {"compliance": 0.1, "n": 100, "bound": "sharp", "variance_ratio": math.inf}),
        ("compliance", {"effect": 0.05, "n": 3000, "control_rate": 0.1}),
    ],
)
def test_a_plan_is_one_entry_of_the_commands_json(question, design):
    plan, line = latepower.plan(question, **design), f"{question} {as_flags(design)}"
    assert [plan.to_dict()] == run(f"{line} --json").json["results"]
    assert plan.paragraph("latex") + "\n" == run(f"{line} --latex").out


def test_a_plan_has_its_whole_numbers_and_its_alternatives():
    plan = latepower.plan("n", **VILLAGES)
    assert plan.value == latepower.sample_size(
        effect=0.3, compliance=0.5, cluster_size=30, icc=0.05
    )
    assert (plan.n_total, plan.n_treated, plan.n_control) == (6900, 3450, 3450)
    assert (plan.clusters, plan.clusters_treated, plan.cluster_size) == (230, 115, 30)
    assert ("equal arms" in plan.assumptions, plan.warnings) == (True, ())
    for other in plan.alternatives:
        selected = latepower.plan("n", **VILLAGES, **other.changes)
        assert (selected.value, selected.clusters) == (other.value, other.clusters)
    assert len(plan.alternatives) == 4


def test_a_given_sample_is_split_too():
    plan = latepower.plan("power", effect=0.3, compliance=0.5, n=1000, p_z=0.3, attrition=0.1)
    assert (plan.n_treated, plan.n_control, plan.n_remaining, plan.clusters) == (
        300,
        700,
        900,
        None,
    )


def test_python_gets_the_warnings_that_the_commands_give():
    design = {"effect": 1.2, "compliance": 0.3, "n": 50}
    plan = latepower.plan("power", **design)
    assert [x.id for x in plan.warnings] == ["tiny-n", "weak-first-stage", "low-power"]
    said = run(f"power {as_flags(design)}").said
    assert all(_text.as_flags(x.message) in said for x in plan.warnings)


def test_warnings_judge_the_rounded_design():
    plan = latepower.plan("n", effect=0.4, compliance=1, cluster_size=30, icc=0.05)
    assert plan.value / 30 < 20
    assert (plan.clusters_treated, plan.warnings) == (10, ())


def test_where_only_the_sharp_bound_has_a_cluster_size_that_is_said():
    said = run("n --effect 0.4 --compliance 1 --clusters 21 --icc 0.05 --p-z 10/21").said
    assert "Clusters of 21 will do" in said
    assert "No cluster size" not in said


def test_a_small_arm_is_not_rounded_down_at_the_cost_of_power():
    design = {"effect": 0.8, "compliance": 0.6, "p_z": 0.1}
    plan = latepower.plan("n", **design)
    assert (plan.n_total, plan.n_treated) == (742, 75)
    assert latepower.power(**design | {"n": 742, "p_z": 74 / 742}) < 0.7995
    assert latepower.power(**design | {"n": 742, "p_z": 75 / 742}) > 0.8


@pytest.mark.parametrize("question", ["power --compliance 0.5", "compliance"])
def test_a_null_that_no_rates_allow_is_refused_in_each_question(question):
    error = refused(f"{question} --effect 0.08 --n 2000 --control-rate 0 --null -0.3")
    assert "--null -0.3 takes a rate out of [0, 1]" in error


def test_a_plan_prints_its_answer_first():
    plan = latepower.plan("n", **VILLAGES)
    assert str(plan).startswith("For a power of 0.8, recruit 230 clusters of 30")
    assert plan._repr_markdown_().startswith("**For a power of 0.8, recruit 230 clusters of 30")
    assert "uptake_icc=0.2" in repr(plan)


@pytest.mark.parametrize("design", [VILLAGES, {"effect": 2e-5, "compliance": 1, "r2_yw": 0.2}])
def test_the_paragraph_has_three_formats_and_a_name_stays_text(design):
    plan, name = latepower.plan("n", **design), "a_b *c* $\x1b"
    text, markdown, latex = (plan.paragraph(x, name) for x in ("text", "markdown", "latex"))
    assert all(f"N = {plan.n_total}" in x for x in (text, markdown, latex))
    assert r"on a_b *c* $\x1b by" in text
    assert not set("\\${}") & set(plan.paragraph())
    assert r"a\_b \*c\* \$" in markdown
    assert r"a\_b" in latex


def test_a_plan_and_its_paragraph_need_no_sympy():
    code = "import sys, latepower; latepower.plan('n', effect=.3, compliance=.5).paragraph('latex')"
    code += "; sys.exit(bool({'sympy', 'numpy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("question", "design", "message"),
    [
        ("size", {}, "`solve_for` must be one of"),
        ("n", {"effect": 0.3}, "`compliance` or `take_up` is required"),
        ("n", {"effect": [0.3, 0.4], "compliance": 0.5}, "`effect` must be a number"),
        ("n", {"effect": 0.3, "compliance": 0.5, "n": 10}, "`n` is what is being solved for"),
        ("n", {"effect": 0.3, "take_up": 0.5}, "`take_up` needs two shares"),
        ("n", {"effect": 0.3, "take_up": (60, 10)}, "did you mean 0.6,0.1"),
        ("n", {**VILLAGES, "compliance": 0.5}, "not both"),
        ("n", {**VILLAGES, "clusters": 20}, "fix N"),
        ("power", {**VILLAGES, "clusters": 20.5}, "whole number"),
        ("compliance", {**VILLAGES, "n": 900}, "being solved for"),
    ],
)
def test_a_bad_request_is_named(question, design, message):
    with pytest.raises(ValueError, match=message):
        latepower.plan(question, **design)


def test_precise_takes_more_degrees_of_freedom_than_a_float_holds():
    design = {"effect": 0.3, "compliance": 0.5, "cluster_size": 10, "icc": 0.1, "digits": 12}
    design["cluster_size_cv"] = 1e300
    ratio = precise.sample_size(**design) / precise.sample_size(**design, distribution="normal")
    assert float(ratio) == pytest.approx(1, rel=1e-12)
