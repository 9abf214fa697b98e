import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import latepower
from latepower import precise
from support import FUNCTIONS, QUESTIONS

BASE = {"effect": 0.2, "compliance": 0.5, "n": 5000, "power": 0.8}
WRONG = {
    "effect": [math.nan, math.inf, "big", None, True, 1j],
    "compliance": [0, -0.1, 1.0000001, math.nan],
    "n": [0, -1, math.inf],
    "power": [0, 1, 0.05, 0.01],
    "outcome_sd": [0, -1, math.inf],
    "p_z": [0, 1],
    "alpha": [0, 1, math.nan],
    "r2_dw": [-0.1, 1],
    "r2_yw": [-0.1, 1],
    "variance_ratio": [0.5, math.nan, 2],
    "alternative": ["both", None],
    "ordered_means": ["no", None, [True, False], np.array([True, False])],
    "bound": ["tight"],
    "noncompliance": ["one-sided", "no-always-takers"],
}


def arguments(question):
    return {name: BASE[name] for name in QUESTIONS[question]}


@pytest.mark.parametrize("question", QUESTIONS)
def test_input_outside_the_domain_names_the_argument(question):
    for name, values in WRONG.items():
        for value in values if name in QUESTIONS[question] or name not in BASE else []:
            given = arguments(question) | {name: value}
            for function in (FUNCTIONS[question], precise._BY_QUESTION[question]):
                with pytest.raises(ValueError, match=f"`{name}`"):
                    function(**given)
            if isinstance(value, float | int) and name not in ("ordered_means", "effect"):
                with pytest.raises(ValueError, match=f"`{name}`"):
                    FUNCTIONS[question](**given | {name: [[value]]})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"compliance": 63}, r"\(0, 1\]; got 63.*did you mean 0.63\?"),
        ({"power": 80}, r"did you mean 0.8\?"),
        ({"power": [0.8, 0.04]}, "above `alpha`, 0.05; got 0.04"),
        (
            {"effect": [0.1, 0.2], "compliance": [0.1, 0.2, 0.3]},
            r"`effect` \(2,\), `compliance` \(3,\)",
        ),
        ({"effect": ["0.2"]}, "must be a number"),
        ({"effect": [[1], [1, 2]]}, "rectangular"),
        ({"effect": np.ma.array([0.1, 0.2], mask=[0, 1])}, "got nan"),
        ({"effect": 10**400}, "too large"),
        ({"effect": 1e300, "outcome_sd": 1e-300}, "overflows"),
        ({"bound": "optimistic", "ordered_means": True}, "cannot be used with `ordered_means`"),
        ({"bound": "sharp", "effect": 5}, "largest possible is 4$"),
        (
            {"bound": "sharp", "effect": [10, 50], "outcome_sd": 10},
            "of 50 .*largest possible is 40$",
        ),
        ({"bound": "sharp", "r2_dw": 0.7}, "`r2_dw` of 0.7 .*largest possible is 0.666666666667"),
        ({"bound": "sharp", "r2_yw": 0.1, "p_z": 0.3, "variance_ratio": 2}, "no bound is derived"),
    ],
)
def test_messages_say_what_is_allowed(given, message):
    with pytest.raises(ValueError, match=message):
        latepower.sample_size(**arguments("n") | given)


def test_a_limit_itself_is_possible():
    sharp = {"compliance": 0.5, "bound": "sharp"}
    assert latepower.sample_size(effect=4, **sharp) > 0
    assert (
        latepower.sample_size(effect=0.2, r2_dw=0.5, noncompliance="no-always-takers", **sharp) > 0
    )
    full = {"effect": 0.2, "compliance": 1, "bound": "sharp"}
    assert latepower.sample_size(**full, r2_dw=0.9) == latepower.sample_size(**full)
    fitted = {"effect": 0.2, "r2_yw": 0.3, **sharp}
    assert latepower.sample_size(**fitted, variance_ratio=9) == latepower.sample_size(**fitted)


def test_unknown_keywords_and_digits_are_refused():
    for function in (latepower.sample_size, precise.sample_size):
        with pytest.raises(TypeError, match="pi"):
            function(**arguments("n"), pi=0.5)
    with pytest.raises(ValueError, match="digits"):
        precise.sample_size(**arguments("n"), digits=0)


@pytest.mark.parametrize(
    "value", [0.5, Fraction(1, 2), Decimal("0.5"), np.float32(0.5), np.array(0.5)], ids=repr
)
def test_any_scalar_gives_a_float(value):
    found = latepower.mdes(compliance=value, n=np.int64(5000))
    assert (type(found), found) == (float, pytest.approx(latepower.mdes(compliance=0.5, n=5000)))


@pytest.mark.parametrize("bound", ["paper", "optimistic", "sharp"])
@pytest.mark.parametrize("question", QUESTIONS)
def test_every_argument_broadcasts_at_once(question, bound):
    grids = {"effect": [0, -0.4], "compliance": [0.1, 1], "n": [50, 9000], "power": [0.6, 0.9]}
    grids = {name: grids[name] for name in QUESTIONS[question]}
    grids |= {
        "outcome_sd": [1, 2],
        "p_z": [0.5, 0.3],
        "alpha": [0.05, 0.01],
        "r2_dw": [0, 0.1],
        "r2_yw": [0, 0.3],
    }
    arrays = dict(zip(grids, np.ix_(*grids.values()), strict=True))
    found = FUNCTIONS[question](**arrays, bound=bound)
    assert found.shape == (2,) * len(grids)
    for index in np.ndindex(found.shape):
        one = {name: values[i] for (name, values), i in zip(grids.items(), index, strict=True)}
        assert found[index] == pytest.approx(FUNCTIONS[question](**one, bound=bound), rel=1e-13)


def test_an_array_that_does_not_matter_still_gives_its_shape():
    assert latepower.mdes(compliance=0.5, n=900, variance_ratio=[1, 1, 1]).shape == (3,)
    assert latepower.mdes(compliance=[], n=900).shape == (0,)
    assert latepower.mdes(compliance=pd.Series([0.5, 0.6]), n=range(900, 902)).shape == (2,)


def test_the_public_names_are_the_listed_ones():
    assert all(getattr(latepower, name) for name in dir(latepower))
    with pytest.raises(AttributeError):
        latepower.simulator  # noqa: B018
