"""Random arguments for the planning functions."""

import math
from collections.abc import Sequence
from typing import Any

from hypothesis import strategies as st

from latepower._generated import sharp
from latepower._operations import FLOATS
from latepower._planning.bounds import SharpBound
from latepower._planning.inputs import CHOICES


def _shares(usual: float, low: int = 1, high: int = 999) -> st.SearchStrategy[float]:
    """Thousandths, which shrink towards the usual value."""
    centre = round(usual * 1000)
    return st.integers(low - centre, high - centre).map(lambda step: (centre + step) / 1000)


def _sizes(usual: int, below: int, above: int) -> st.SearchStrategy[float]:
    """Three digits, times a power of ten near 10**usual."""
    parts = st.tuples(st.integers(100, 999), st.integers(-below, above))
    return parts.map(lambda part: float(f"{part[0]}e{usual + part[1] - 2}"))


def _at_most(value: float, limit: float) -> float:
    """The value, or a shorter number safely under the limit."""
    return value if value < 0.99 * limit else float(f"{0.9 * limit:.1e}")


@st.composite
def designs(
    draw: st.DrawFn, *, bounds: Sequence[str] = ("paper", "optimistic", "sharp")
) -> dict[str, Any]:
    """Every keyword of the planning functions, valid together, for one of these bounds.

    The dictionary holds all of `effect`, `compliance`, `n` and `power`: drop the one to solve for.
    Some population has each design, so its bound can be changed to "sharp".
    """
    bound = draw(st.sampled_from(bounds))
    design = {
        "compliance": draw(_shares(0.5, high=1000)),
        "n": draw(_sizes(3, 2, 4)),
        "power": draw(_shares(0.8, low=210)),
        "outcome_sd": draw(st.just(1.0) | _sizes(1, 4, 4)),
        "p_z": draw(st.just(0.5) | _shares(0.5, 10, 990)),
        "alpha": draw(st.just(0.05) | _shares(0.05, high=200) | _sizes(-4, 16, 0)),
        "alternative": draw(st.sampled_from(CHOICES["alternative"])),
        "ordered_means": bound != "optimistic" and draw(st.booleans()),
        "bound": bound,
        "noncompliance": draw(
            st.sampled_from(CHOICES["noncompliance"] if bound == "sharp" else ["two-sided"])
        ),
        "r2_dw": 0.0,
        "r2_yw": 0.0,
        "variance_ratio": 1.0,
    }
    between, within = SharpBound(FLOATS, design).parts(design["compliance"])
    if draw(st.booleans()):
        design["r2_dw"] = _at_most(
            draw(_shares(0, 0, 950)), sharp.largest_r2_dw(FLOATS, between, within)
        )
        design["r2_yw"] = draw(_shares(0, 0, 950))
    elif bound == "sharp":
        design["variance_ratio"] = draw(st.just(1.0) | _sizes(0, 0, 1) | st.just(math.inf))
    size = _at_most(draw(_sizes(-1, 2, 1)), sharp.largest_effect(FLOATS, within, design["r2_yw"]))
    sign = draw(st.sampled_from((1, -1)))
    return {"effect": float(f"{sign * size * design['outcome_sd']:.6g}"), **design}
