"""Without a warning, a plan must keep its power within 0.02 and its level within 1.4 α."""

import itertools
import math
import re
import shlex

import pytest

import latepower
from latepower._audit.self_checks.sample_designs import featured_designs
from latepower._generated.warning_rules import RULES
from latepower._simulation import search
from latepower._simulation.finite_sample import finite_sample_map
from latepower_spec.model import finite_sample
from latepower_spec.specification import specification
from support import ROOT, run


def warning_ids(line):
    output = run(f"{line} --json").json
    return [each["id"] for each in output.get("results", [output])[0]["warnings"]]


@pytest.mark.parametrize(("clustered", "seeds", "least"), [(False, 130, 80), (True, 100, 12)])
def test_a_short_search_finds_no_broken_promise(clustered, seeds, least):
    # The audit already runs the lower seeds.
    trials = list(search.first_quiet_plans(range(50, 50 + seeds), clustered, search.QUICK))
    assert len(trials) >= least
    assert [trial for trial in trials if trial.breaks_the_promise()] == []


def test_the_worst_population_keeps_the_promise_across_the_map():
    quiet = [point for point in finite_sample_map(["sharp"], [0.5]) if not point.cautions]
    assert len(quiet) > 30
    assert max(point.shortfall for point in quiet) < 0.02


AR = {"test": "anderson-rubin"}
SHARP = {"bound": "sharp"}
# Each of these designs gets only the named warning, and really does break the promise.
WITNESSES = {
    "far-null": {"effect": 0, "compliance": 0.6, "power": 0.99, "p_z": 0.33, "null": 1.13},
    "few-clusters": {"effect": 1.97, "compliance": 0.3, "cluster_size": 100, "icc": 0, "p_z": 0.2}
    | {"variance_ratio": 10, "noncompliance": "no-never-takers", **SHARP, **AR},
    "few-events": {"effect": 0.1, "compliance": 1, "control_rate": 0.03, "p_z": 0.6, "alpha": 0.2}
    | {"alternative": "one-sided", **AR},
    "few-noncompliers": {"effect": 1.04, "compliance": 0.95, "power": 0.9, "attrition": 0.5}
    | {"distribution": "t"},
    "low-power": {"effect": 0.25, "compliance": 0.3, "power": 0.3, **SHARP},
    "many-covariates": {"effect": 0.5, "compliance": 1, "cluster_size": 20, "icc": 0.1}
    | {"covariate_count": 8},
    "rare-events": {"effect": -0.01, "compliance": 0.9, "control_rate": 0.02, "p_z": 0.1, **SHARP},
    "skewed-estimate": {"effect": 0.364, "compliance": 1, "power": 0.5, "p_z": 0.05, **SHARP},
    "tiny-n": {"effect": 1.85, "compliance": 1},
    "unequal-cluster-sizes": {"effect": 0.4, "compliance": 1, "cluster_size": 100, "icc": 0.05}
    | {"cluster_size_cv": 1.5},
    "weak-first-stage": {"effect": 1.9, "compliance": 0.1, "p_z": 0.33, "alpha": 0.005, **SHARP},
}


@pytest.mark.parametrize("id", WITNESSES)
def test_each_rule_is_needed(id):
    plan = latepower.plan("n", **WITNESSES[id])
    ids = [warning.id for warning in plan.warnings]
    # At low power the approximation also predicts the loss, and blames it on the first stage.
    assert ids == (["weak-first-stage", id] if id == "low-power" else [id])
    assert search.try_out(plan, 1, search.QUICK._replace(work=2e6)).breaks_the_promise(errors=3)


def test_only_the_rules_that_the_promise_does_not_cover_lack_a_witness():
    others = {rule.id for rule in RULES if not rule.unsafe} - WITNESSES.keys()
    assert others == {"normal-test", "optimistic-large-effect"}


@pytest.mark.parametrize(
    ("line", "id"),
    [
        (
            "n --control-rate 0.01 --effect 0.01 --compliance 0.9 --p-z 0.9 --bound sharp",
            "rare-events",
        ),
        (
            "n --control-rate 0.01 --effect 0.04 --compliance 0.7 --p-z 0.1 --bound sharp",
            "rare-events",
        ),
        (
            "optimize --control-rate 0.02 --effect -0.01 --compliance 0.9 "
            "--treated-subject-cost 50",
            "rare-events",
        ),
        (
            "n --effect 0.6 --compliance 0.8 --cluster-size 100 --cluster-size-cv 1.5 --icc 0.05 "
            "--uptake-icc 0.02",
            "unequal-cluster-sizes",
        ),
        (
            "n --effect 0.7 --compliance 0.9 --cluster-size 50 --cluster-size-cv 1 --icc 0.1 "
            "--uptake-icc 0.02",
            "unequal-cluster-sizes",
        ),
        (
            "mdes --compliance 1 --clusters 200 --cluster-size 20 --cluster-size-cv 4 --icc 0.1",
            "unequal-cluster-sizes",
        ),
    ],
)
def test_rare_events_and_unequal_sizes_are_warned_of(line, id):
    assert id in warning_ids(line)


@pytest.mark.parametrize(
    "flags",
    [
        "--effect 0 --null -0.388 --compliance 0.95 --power 0.95 --alpha 0.1 --distribution t "
        "--alternative one-sided --bound sharp --always-takers 0.01",
        "--effect 0 --null 0.102 --compliance 0.9 --alpha 0.001 --r2-dw 0.4 --r2-yw 0.7 "
        "--alternative one-sided --control-rate 0.2 --test anderson-rubin",
        "--effect 0.346 --compliance 0.7 --power 0.9 --cluster-size 100 --icc 0.005 "
        "--uptake-icc 0.5 --attrition 0.5 --test anderson-rubin",
        "--effect 0.216 --compliance 0.95 --power 0.5 --p-z 0.9 --alpha 0.2 --bound sharp "
        "--noncompliance no-always-takers --cluster-size 2 --icc 0.6 --uptake-icc 0.1 "
        "--attrition 0.5 --treatment-arms 4",
        "--effect 0 --null -0.427 --compliance 0.98 --power 0.99 --alternative one-sided "
        "--cluster-size 100 --cluster-size-cv 0.4 --icc 0.6",
    ],
)
def test_a_plan_that_only_just_breaks_the_promise_is_warned_of(flags):
    assert warning_ids(f"n {flags}")


def test_the_rules_depend_on_the_level():
    design = {"effect": 0.5, "compliance": 0.5, "n": 1200}
    assert latepower.plan("power", **design).warnings == ()
    strict = latepower.plan("power", **design, alpha=0.001)
    assert [warning.id for warning in strict.warnings] == ["weak-first-stage"]


def test_the_introductory_examples_have_no_warning():
    pages = ("README.md", "docs/start.md", "docs/tutorial.md")
    text = "\n".join((ROOT / page).read_text() for page in pages)
    lines = re.findall(r"^\$ latepower ((?:n|optimize) [^|\\\n]*)", text, re.MULTILINE)
    assert len(lines) >= 4
    assert [warning_ids(line) for line in lines] == [[]] * len(lines)

    pilot = shlex.quote(str(ROOT / "docs/examples/simulated-pilot.csv"))
    output = run(
        f"pilot {pilot} --outcome score --uptake attended --assignment offered --json"
    ).json
    (chosen,) = (plan for plan in output["follow_up"] if plan["name"] == output["recommended"])
    assert warning_ids(chosen["command"].removeprefix("latepower ")) == []


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.id)
def test_each_warning_names_a_remedy(rule):
    assert re.search(
        r"(\. (Use|Recruit|Make|Plan|Leave)|; (give|the safe alternative))\b", rule.message
    )


def test_the_approximation_reuses_no_name_of_the_specification():
    for design in featured_designs():
        assert not finite_sample.DEFINITIONS.keys() & specification(design._asdict()).where.keys()


def test_a_tiny_trial_is_warned_of_however_extreme_its_other_inputs():
    extremes = {
        "effect": (0.0, 1e-300, 1e200),
        "compliance": (1e-200, 1 - 1e-16, 1.0),
        "p_z": (1e-200, 0.5, 1 - 1e-16),
        "alpha": (1e-300, 0.999),
        "r2_yw": (0.0, math.nextafter(1, 0)),
        "alternative": ("one-sided", "two-sided"),
    }
    for values in itertools.product(*extremes.values()):
        plan = latepower.plan("power", n=20, **dict(zip(extremes, values, strict=True)))
        assert "tiny-n" in [warning.id for warning in plan.warnings]
