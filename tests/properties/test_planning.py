"""The four functions invert each other, and the bounds are ordered and monotone."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from latepower import mdes, min_compliance, power, sample_size
from latepower.strategies import designs
from support import FUNCTIONS, without

pytestmark = pytest.mark.filterwarnings("ignore::latepower.UnsafeBoundWarning")
LOWER = designs(bounds=("paper", "sharp"))
ROUNDING = 1 + 1e-12


def needed(design, **changes):
    return sample_size(**without(design | changes, "n"))


@given(LOWER)
def test_the_four_functions_invert_each_other(design):
    design["n"] = needed(design)
    # Without the far tail, which is under alpha / 2, power is exactly the target.
    near_tail = {
        "alternative": "one-sided",
        "alpha": design["alpha"] / (1 + (design["alternative"] == "two-sided")),
    }
    assert power(**without(design | near_tail, "power")) == pytest.approx(design["power"], rel=1e-9)
    assert (
        0
        <= power(**without(design, "power")) * ROUNDING - design["power"]
        <= design["alpha"] / 2 + 1e-11
    )
    assert mdes(**without(design, "effect")) == pytest.approx(abs(design["effect"]), rel=1e-9)
    least = min_compliance(**without(design, "compliance"))
    assert least <= design["compliance"] * (1 + 1e-9)
    assert needed(design, compliance=least) <= design["n"] * (1 + 1e-6)
    if abs(design["effect"]) < design["outcome_sd"] * math.sqrt(1 - design["r2_yw"]):
        assert least == pytest.approx(design["compliance"], rel=1e-9)


@given(designs(bounds=["optimistic"]))
def test_the_optimistic_answers_reach_their_target(design):
    for question, name in (("mdes", "effect"), ("compliance", "compliance")):
        answer = FUNCTIONS[question](**without(design, name))
        if 1e-6 < answer < math.inf and answer != 1:
            assert needed(design, **{name: answer}) == pytest.approx(design["n"], rel=1e-6)


@given(designs(bounds=["paper"]))
def test_the_bounds_are_ordered(design):
    design["ordered_means"] = False
    assert needed(design, ordered_means=True) <= needed(design) * ROUNDING
    assert needed(design, bound="optimistic") <= needed(design) * ROUNDING
    assert needed(design, bound="sharp") <= needed(design) * ROUNDING
    assert (
        needed(design, bound="sharp", ordered_means=True)
        <= needed(design, bound="sharp") * ROUNDING
    )
    plain = design | {"r2_dw": 0, "r2_yw": 0, "ordered_means": True}
    assert needed(plain, bound="sharp") <= needed(plain) * ROUNDING
    for kind in ("no-always-takers", "no-never-takers"):
        assert (
            needed(plain, bound="sharp", noncompliance=kind)
            <= needed(plain, bound="sharp") * ROUNDING
        )


@given(LOWER, st.floats(0.01, 1))
def test_a_weaker_design_needs_more(design, share):
    base = needed(design) / ROUNDING
    for name in ("effect", "alpha", "r2_yw", "r2_dw"):
        # Under ordered means a covariate can undo the order, so it may cost the sharp bound.
        if name in ("effect", "alpha") or not (
            design["bound"] == "sharp" and design["ordered_means"]
        ):
            assert needed(design, **{name: design[name] * share}) >= base
    assert needed(design, power=1 - (1 - design["power"]) * share) >= base
    if design["bound"] == "sharp" and not (design["r2_dw"] or design["r2_yw"]):
        assert needed(design, variance_ratio=design["variance_ratio"] / share) >= base
    moderate = abs(design["effect"]) < design["outcome_sd"] * math.sqrt(1 - design["r2_yw"])
    if design["bound"] == "paper" or (moderate and not design["r2_dw"]):
        assert needed(design, compliance=design["compliance"] * share) >= base
    smaller = design | {"n": design["n"] * share}
    assert power(**without(smaller, "power")) <= power(**without(design, "power")) * ROUNDING
    assert mdes(**without(smaller, "effect")) * ROUNDING >= mdes(**without(design, "effect"))


@given(designs(), st.integers(-200, 200), st.sampled_from([1, -1]))
def test_the_outcomes_units_and_sign_change_nothing(design, exponent, sign):
    scale = 2.0**exponent
    scaled = design | {
        "effect": sign * scale * design["effect"],
        "outcome_sd": scale * design["outcome_sd"],
    }
    assert needed(scaled) == needed(design)
    assert power(**without(scaled, "power")) == power(**without(design, "power"))
    assert mdes(**without(scaled, "effect")) == scale * mdes(**without(design, "effect")) > 0
