"""The t distribution on floats, against mpmath's series and against SciPy."""

import math
import random

import pytest
from scipy import stats

from latepower._numerics import float_student
from latepower._numerics.mpmath_operations import operations

DEGREES = [1, 1.37, 2, 5, 38.5, 228, 1e4, 1e9, 1e17, 1e23]
CHANCES = [0.49, 0.025, 1e-6, 1e-30, 1e-150, 5e-308]
CONTEXT, PRECISE = operations(40)


def close(expected, rel=1e-12):
    return pytest.approx(float(expected), rel=rel, abs=0)


@pytest.mark.parametrize("df", DEGREES)
@pytest.mark.parametrize("chance", CHANCES)
def test_a_critical_value_has_its_chance(chance, df):
    found = float_student.critical(chance, df)
    assert found == close(PRECISE.t_critical(CONTEXT.mpf(chance), CONTEXT.mpf(df)))
    assert float_student.tail(found, df, 0) == close(chance)


@pytest.mark.parametrize("df", DEGREES[:7])
@pytest.mark.parametrize("chance", CHANCES[:4])
def test_a_tail_keeps_its_digits_on_both_sides_of_the_change_of_method(chance, df):
    critical, change = float_student.critical(chance, df), 4 * math.sqrt(df) + 12
    shifts = [-2, 0.3, 2.8, min(critical, 200), min(1.5 * critical, 200)]
    if change < 200:
        shifts += [change - 0.01, change + 0.01]
    for shift in shifts:
        expected = PRECISE.t_tail(CONTEXT.mpf(critical), CONTEXT.mpf(df), CONTEXT.mpf(shift))
        assert float_student.tail(critical, df, shift) == close(expected)


def test_ordinary_designs_agree_with_scipy():
    rng = random.Random(1)
    for _ in range(300):
        df, chance, shift = 10 ** rng.uniform(0, 4), rng.uniform(0.001, 0.9), rng.uniform(-3, 8)
        critical = float_student.critical(chance, df)
        assert critical == close(stats.t.isf(chance, df), rel=1e-9)
        expected = stats.nct.sf(critical, df, shift)
        assert float_student.tail(critical, df, shift) == pytest.approx(expected, abs=1e-12)


def test_a_huge_noncentrality_leaves_only_the_denominators_noise():
    # With one degree of freedom, S is the size of a standard normal variable.
    assert float_student.tail(1e200, 1, 2e200) == close(math.erf(2 / math.sqrt(2)))
    assert float_student.tail(2.0, 5, math.inf) == 1
    assert float_student.tail(2.0, 5, -math.inf) == 0


def test_a_chance_near_one_half_has_a_critical_value_near_zero():
    assert float_student.critical(0.5, 3) == 0
    for chance in (0.5 - 1e-9, 0.5 - 1e-16, 0.5 + 1e-13):
        # With one degree of freedom, the distribution is Cauchy's.
        expected = math.tan(math.pi * (0.5 - chance))
        assert float_student.critical(chance, 1) == pytest.approx(expected, abs=1e-14)
