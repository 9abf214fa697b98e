import csv
import math
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from statsmodels.stats.power import NormalIndPower

import latepower
from latepower import mdes, min_compliance, power, precise, sample_size
from latepower._audit.self_checks.corners import (
    TOLERANCE,
    corners,
    is_infinite_on_the_pole,
    relative_error,
)
from latepower._generated.design import Design
from latepower._planning.limits import least_n
from support import FUNCTIONS

HALF = {"effect": 0.5, "compliance": 0.5}
JTPA = {"effect": 0.1, "compliance": 0.63, "p_z": 0.67}
FITTED = {"effect": 0.25, "compliance": 0.5, "r2_dw": 0.2, "r2_yw": 0.6}
ORDERED, SHARP, ONE_SIDED = (
    {"ordered_means": True},
    {"bound": "sharp"},
    {"noncompliance": "no-always-takers"},
)


@pytest.mark.parametrize(
    ("design", "printed"),
    [
        (JTPA, "9860.897199"),
        (JTPA | ORDERED, "8966.484754"),
        ({"effect": 0.2, "compliance": 0.5}, "3706.884872"),
        ({"effect": -0.2, "compliance": 0.5}, "3706.884872"),
        ({"effect": 0.2, "compliance": 0.5, "r2_dw": 0.5, "r2_yw": 0.5}, "1853.442436"),
        ({"effect": 0.2, "compliance": 0.5, "alpha": 1e-16}, "39509.58216"),
        ({"effect": 0.5, "compliance": 1, "p_z": 0.7 - 0.2}, "125.5820757"),
        (HALF, "743.3895"),
        (HALF | ORDERED, "525.8749"),
        (FITTED, "1068.652"),
        (HALF | SHARP, "686.3841"),
        (HALF | SHARP | ONE_SIDED, "626.9254"),
        (HALF | SHARP | ORDERED, "510.1772"),
        (HALF | SHARP | ORDERED | ONE_SIDED, "502.3283"),
        (JTPA | SHARP, "9544.453"),
        (JTPA | SHARP | {"variance_ratio": 2}, "11273.44"),
        (JTPA | SHARP | {"variance_ratio": math.inf}, "18169.44"),
        (FITTED | SHARP, "993.8989"),
        (FITTED | SHARP | ORDERED, "957.5633"),
    ],
)
def test_reference_sample_sizes(design, printed):
    places = len(printed.partition(".")[2])
    arrayed = sample_size(**design | {"effect": [design["effect"]]})[0]
    answers = (sample_size(**design), arrayed, float(precise.sample_size(**design)))
    assert {f"{answer:.{places}f}" for answer in answers} == {printed}


def test_the_unsafe_combination_gives_the_direct_formulas_value_and_a_warning():
    for function in (sample_size, precise.sample_size):
        with pytest.warns(latepower.UnsafeBoundWarning, match='bound="sharp"') as caught:
            assert float(function(**FITTED, **ORDERED)) == pytest.approx(822.5626, abs=5e-5)
        assert caught[0].filename == __file__


def test_what_nothing_reaches_is_infinite():
    found = mdes(compliance=0.2, n=[100, 188, 189, 1000])
    assert found == pytest.approx([math.inf, math.inf, 1227.765234, 1.565317838], rel=1e-9)
    assert mdes(compliance=0.2, n=188, ordered_means=True) == math.inf
    for bound in ("paper", "optimistic", "sharp"):
        assert sample_size(effect=0, compliance=0.5, bound=bound) == math.inf
        assert min_compliance(effect=[0, 0.01], n=100, bound=bound).tolist() == [math.inf] * 2
        assert power(effect=0, compliance=0.5, n=100, bound=bound) == pytest.approx(0.05)
    assert power(effect=0.2, compliance=0.5, n=1e9) == 1.0


@pytest.mark.parametrize("bound", ["paper", "optimistic", "sharp"])
@pytest.mark.parametrize("p_z", [0.5, 0.3])
def test_full_compliance_is_found_where_it_is_just_enough(bound, p_z):
    for effect in np.linspace(0.05, 1, 40):
        n = sample_size(effect=effect, compliance=1, p_z=p_z, bound=bound)
        least = min_compliance(effect=effect, n=n, p_z=p_z, bound=bound)
        assert least <= 1
        assert sample_size(effect=effect, compliance=least, p_z=p_z, bound=bound) == pytest.approx(
            n
        )


def test_the_least_compliance_is_the_first_crossing_even_for_a_huge_effect():
    design = {
        "effect": 3.9,
        "n": 3,
        "bound": "sharp",
        "ordered_means": True,
        "p_z": 0.3,
    } | ONE_SIDED
    least = min_compliance(**design)
    grid = np.linspace(1e-4, least, 5000)
    needed = sample_size(
        effect=3.9, compliance=grid, **{k: v for k, v in design.items() if k not in ("effect", "n")}
    )
    assert needed[-1] == pytest.approx(3)
    assert (needed[:-1] > 3).all()


@pytest.mark.parametrize(
    ("alternative", "theirs"), [("two-sided", "two-sided"), ("one-sided", "larger")]
)
@pytest.mark.parametrize(("p_z", "bound"), [(0.5, "paper"), (0.2, "sharp")])
def test_full_compliance_is_statsmodels_ate_power(alternative, theirs, p_z, bound):
    expected = NormalIndPower().power(0.3, 200 * p_z, 0.05, (1 - p_z) / p_z, theirs)
    found = power(effect=0.3, compliance=1, n=200, p_z=p_z, alternative=alternative, bound=bound)
    assert found == pytest.approx(expected, rel=1e-12)


def test_every_row_of_the_authors_package(shared):
    names = {
        "pZ": "p_z",
        "pi": "compliance",
        "N": "n",
        "kappa": "effect",
        "tau": "effect",
        "power": "power",
    }
    names |= {"omega": "outcome_sd", "sig.level": "alpha", "r2dw": "r2_dw", "r2yw": "r2_yw"}
    with (shared / "data" / "powerlate" / "0.1.2.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 710
    for row in rows:
        design = {ours: float(row[theirs]) for theirs, ours in names.items() if row[theirs] != "NA"}
        function = FUNCTIONS[{"N": "n", "power": "power"}.get(row["solve_for"], "mdes")]
        with warnings.catch_warnings(action="ignore", category=latepower.UnsafeBoundWarning):
            found = function(**design, ordered_means=row["assume.ord.means"] == "TRUE")
        assert found == pytest.approx(float(row["result"].replace("NA", "inf")), rel=1e-9, abs=0)


def test_floats_agree_with_mpmath_at_the_corners():
    cases = list(corners())
    assert len({case.group for case in cases}) == 6
    assert [case for case in cases if not relative_error(case) <= TOLERANCE] == []
    assert is_infinite_on_the_pole()


@pytest.mark.parametrize("ordered_means", [False, True])
def test_the_floats_next_to_the_pole_never_give_nonsense(ordered_means):
    design = {"compliance": 0.2, "power": 0.8, "ordered_means": ordered_means}
    pole = least_n(Design(**design))
    sizes = pole * (1 + np.arange(-20, 21) * 2.0**-52)
    for found in (mdes(n=sizes, **design), np.array([mdes(n=n, **design) for n in sizes])):
        assert (found > 1e6).all()
        assert found[0] == math.inf > found[-1]


def test_precise_resolves_the_pole_to_any_digits():
    with mpmath.workdps(120):
        multiplier = mpmath.sqrt(2) * (mpmath.erfinv("0.95") + mpmath.erfinv("0.6"))
        pole = multiplier**2 * 24
        near = [mpmath.nstr(pole * (1 + side * mpmath.mpf("1e-60")), 110) for side in (-1, 1)]
        assert precise.mdes(compliance="0.2", n=near[0]) == math.inf
        expected = 2 * multiplier / (mpmath.sqrt(near[1]) / 5 - multiplier * mpmath.sqrt("0.96"))
        assert abs(precise.mdes(compliance="0.2", n=near[1]) / expected - 1) < 1e-50


def test_precise_reads_exact_inputs_and_leaves_the_global_precision_alone():
    before = mpmath.mp.prec
    exact = [
        precise.sample_size(effect=x, compliance="1/2", digits=60) for x in ("0.1", Fraction(1, 10))
    ]
    binary = precise.sample_size(effect=0.1, compliance=0.5, digits=60)
    assert (mpmath.mp.prec, type(binary)) == (before, mpmath.mpf)
    assert exact[0] == exact[1] != binary
    assert abs(exact[0] - precise.sample_size(effect="0.1", compliance="0.5", digits=120)) < 1e-55


@pytest.mark.parametrize("effect", [2, 30, 1e5])
def test_the_least_compliance_steps_over_rates_that_no_population_has(effect):
    design = {"effect": effect, "n": 4, "r2_yw": 0.9, "bound": "sharp"}
    least = min_compliance(**design)
    assert least == pytest.approx(float(precise.min_compliance(**design)), rel=1e-13)
    assert power(compliance=least, **design) > 0.8
    with pytest.raises(ValueError, match="largest possible"):
        power(compliance=1 - 1.001 * (1 - least), **design)
