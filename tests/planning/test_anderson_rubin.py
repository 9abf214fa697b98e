"""Planning for the Anderson-Rubin test."""

import jsonschema
import numpy as np
import pytest
from scipy.optimize import linprog, minimize_scalar

import latepower
from latepower import precise
from latepower._audit.registry import ENTRIES
from latepower.testing import assert_conforms
from support import FUNCTIONS, refused, run, without

TEST = {"test": "anderson-rubin"}
NOT_INFERIOR = {"effect": 0, "null": -0.2, "compliance": 0.7}
NOT_INFERIOR |= {"alternative": "one-sided", "alpha": 0.025}
REFERENCE = [
    ({"effect": 0.5, "compliance": 0.5}, 502.3283),
    ({"effect": 0.2, "compliance": 0.4, "p_z": 0.3}, 6306.2047),
    ({"effect": 0.2, "compliance": 0.4, "p_z": 0.3, "variance_ratio": 2}, 7671.3455),
    ({"effect": 0.3, "compliance": 0.5, "r2_yw": 0.4}, 837.2138),
    ({"effect": 0.3, "compliance": 0.5, "cluster_size": 30, "icc": 0.05}, 3477.1943),
    (
        {"effect": 0.4, "null": 0.1, "compliance": 0.5, "p_z": 0.7, "variance_ratio": 2}
        | {"direction": "rise"},
        2225.5751,
    ),
    (NOT_INFERIOR, 1785.4512),
    (NOT_INFERIOR | {"noncompliance": "no-always-takers"}, 1755.3483),
    (NOT_INFERIOR | {"cluster_size": 20, "icc": 0.05, "uptake_icc": 0.2}, 3811.7040),
    ({"control_rate": 0.1, "effect": -0.05, "compliance": 0.6, "direction": "fall"}, 2705.2472),
    ({"control_rate": 0.02, "effect": 0.02, "compliance": 0.3, "p_z": 0.1}, 59960.5962),
    (NOT_INFERIOR | {"control_rate": 0.8, "null": -0.1, "compliance": 0.8}, 867.3012),
]


@pytest.mark.parametrize(("design", "n"), REFERENCE)
def test_each_question_gives_the_reference_value_in_every_number_type(design, n):
    design = design | TEST
    assert latepower.sample_size(**design) == pytest.approx(n, abs=5e-5)
    assert latepower.sample_size(**design, bound="sharp") == latepower.sample_size(**design)
    assert latepower.sample_size(**design, power=[0.8, 0.8]) == pytest.approx([n, n], abs=5e-5)
    assert float(precise.sample_size(**design, digits=12)) == pytest.approx(n, abs=5e-5)
    for n_given in (n, [n]):
        assert latepower.power(**design, n=n_given) == pytest.approx(0.8, abs=1e-5)
        effect = latepower.mdes(**without(design, "effect"), n=n_given)
        assert effect == pytest.approx(design["effect"], abs=1e-6)
        compliance = latepower.min_compliance(**without(design, "compliance"), n=n_given)
        assert compliance == pytest.approx(design["compliance"], abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_next_to_the_effect_the_bound_is_the_wald_tests_sharp_one(seed):
    rng = np.random.default_rng(seed)
    effect = rng.uniform(-1.5, 1.5)
    design = {"effect": effect, "null": effect - 1e-7, "compliance": rng.uniform(0.1, 0.95)}
    design |= {"p_z": rng.uniform(0.1, 0.9), "variance_ratio": rng.uniform(1, 3), "bound": "sharp"}
    wald = latepower.sample_size(**design)
    assert latepower.sample_size(**design, **TEST) == pytest.approx(wald, rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_the_binary_bound_is_what_linear_programming_finds(seed):
    rng = np.random.default_rng(seed)
    rate, compliance, p_z = rng.uniform(0.25, 0.75), rng.uniform(0.2, 0.9), rng.uniform(0.1, 0.9)
    effect, null = rng.uniform(-0.25, 0.25, 2)
    treated_rate = rate + compliance * effect

    def worst_at(always):
        # The unknowns are the rates of never-takers, of compliers in control, and of always-takers.
        slopes = -2 * null * np.array([0, (1 - p_z) * compliance, always])
        room = [(0, 1), (max(0, -effect), min(1, 1 - effect)), (0, 1)]
        shares = [[1 - compliance - always, compliance, always]]
        found = linprog(-slopes, A_eq=shares, b_eq=[rate], bounds=room)
        arms = ((p_z, rate, always), (1 - p_z, treated_rate, always + compliance))
        rest = sum(w * (y * (1 - y) + null**2 * d * (1 - d) + 2 * null * y * d) for w, y, d in arms)
        return rest - found.fun - 2 * null * (1 - p_z) * compliance * effect

    ends = (0, 1 - compliance)
    inside = minimize_scalar(lambda x: -worst_at(x), bounds=ends, options={"xatol": 1e-10})
    largest = max(map(worst_at, (inside.x, *ends)))
    design = {"control_rate": rate, "compliance": compliance, "p_z": p_z, "null": null} | TEST
    n = latepower.sample_size(effect=effect, **design)
    factor = n * p_z * (1 - p_z) * (compliance * (effect - null) / 2.801585218112968) ** 2
    assert largest == pytest.approx(factor, rel=1e-7)


def test_it_stands_beside_every_wald_answer_as_a_different_test():
    flags = "n --effect 0.3 --take-up 0.5,0 --cluster-size 30 --icc 0.05"
    assert run(f"{flags} --json").json["results"][0]["anderson_rubin"] == pytest.approx(3477.1943)
    assert "intention-to-treat test and must be chosen in advance" in run(flags).said
    own = run(f"{flags} --test anderson-rubin --json").json["results"][0]
    assert (own["clusters"], own["notes"], "anderson_rubin" in own) == (116, [], False)
    assert not {"typical_uptake_icc", "sharp_take_up"} & own.keys()


def test_for_non_inferiority_it_is_said_to_need_more_and_to_be_more_reliable():
    said = run("n --effect 0 --null -0.2 --compliance 0.7 --alternative one-sided").said
    assert "with a nonzero null, this is the more reliable figure" in said


def test_a_weak_first_stage_is_no_reason_to_distrust_it():
    design = {"effect": 1.0, "compliance": 0.2, "n": 300}
    assert "weak-first-stage" in [x.id for x in latepower.plan("power", **design).warnings]
    assert latepower.plan("power", **design, **TEST).warnings == ()


def test_ordered_means_change_nothing_at_a_null_of_zero():
    design = {"effect": 0.3, "compliance": 0.5, "p_z": 0.3} | TEST
    assert latepower.sample_size(**design, ordered_means=True) == latepower.sample_size(**design)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--bound optimistic", "cannot be used with --test"),
        ("--ordered-means --null -0.1", "--ordered-means and a --null"),
        ("--control-rate 0.3 --r2-yw 0.2 --p-z 0.3", "covariates and unequal --p-z"),
    ],
)
def test_what_is_not_proved_is_refused_by_name(flags, message):
    assert message in refused(f"n --effect 0.2 --compliance 0.5 --test anderson-rubin {flags}")


def test_optimize_plans_for_it():
    flags = "optimize --effect 0.3 --compliance 0.5 --icc 0.05 --cluster-cost 50 --json"
    best = run(f"{flags} --test anderson-rubin").json
    design = {name: best[name] for name in ("n", "p_z", "cluster_size")}
    assert latepower.power(effect=0.3, compliance=0.5, icc=0.05, **design, **TEST) >= 0.8
    assert best["cost"] < 0.7 * run(flags).json["cost"]


def test_its_suite_of_vectors_is_valid_and_the_library_conforms(tmp_path):
    written = run("vectors --suite anderson-rubin").json
    jsonschema.validate(written, run("vectors --schema").json)
    assert {x["inputs"]["test"] for x in written["cases"]} == {"anderson-rubin"}
    assert {claim for x in written["cases"] for claim in x["claims"]} <= ENTRIES.keys()
    functions = {function.__name__: function for function in FUNCTIONS.values()}
    assert assert_conforms(**functions, suite="anderson-rubin", search=60).skipped == 0


def test_an_implementation_that_ignores_the_test_fails_the_suite():
    def sample_size(test="wald", **design):
        return latepower.sample_size(**design | {"bound": "sharp"})

    with pytest.raises(AssertionError, match="failed"):
        assert_conforms(sample_size=sample_size, suite="anderson-rubin", search=0)
