"""Random arguments for the planning functions."""

import math
from collections.abc import Sequence
from functools import partial
from typing import get_args

from hypothesis import assume
from hypothesis import strategies as st

from latepower._generated import sharp
from latepower._generated.design import (
    Alternative,
    Bound,
    Correction,
    Design,
    Distribution,
    Noncompliance,
    Test,
)
from latepower._numerics.operations import FLOATS
from latepower._planning.answer import attempt
from latepower._planning.bounds import uptake_variances
from latepower._planning.inputs import written
from latepower._planning.study import study_of
from latepower_spec.keywords import Value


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


def designs(
    *, bounds: Sequence[Bound] = ("paper", "optimistic", "sharp"), further: bool = False
) -> st.SearchStrategy[dict[str, Value]]:
    """The paper's and the sharp bound's keywords, valid together, for one of these bounds.

    The dictionary holds all of `effect`, `compliance`, `n` and `power`: drop the one to solve for.
    Some population has each design, so its bound can be changed to "sharp".

    :param further: also draw clusters, a binary outcome, attrition, a null and a t test. Such a
        design is valid for its own bound only, and holds only the keywords that it sets.
    """
    return (further_designs if further else core_designs)(bounds).map(partial(written, None))


@st.composite
def core_designs(draw: st.DrawFn, bounds: Sequence[Bound]) -> Design:
    bound = draw(st.sampled_from(bounds))
    design = Design(
        compliance=draw(_shares(0.5, high=1000)),
        n=draw(_sizes(3, 2, 4)),
        power=draw(_shares(0.8, low=210)),
        outcome_sd=draw(st.just(1.0) | _sizes(1, 4, 4)),
        p_z=draw(st.just(0.5) | _shares(0.5, 10, 990)),
        alpha=draw(st.just(0.05) | _shares(0.05, high=200) | _sizes(-4, 16, 0)),
        alternative=draw(st.sampled_from(get_args(Alternative))),
        ordered_means=bound != "optimistic" and draw(st.booleans()),
        bound=bound,
        noncompliance=draw(
            st.sampled_from(get_args(Noncompliance)[: None if bound == "sharp" else 1])
        ),
    )
    between, within = map(float, uptake_variances(study_of(design), design.compliance))
    if draw(st.booleans()):
        r2_dw = _at_most(
            draw(_shares(0, 0, 950)), float(sharp.largest_r2_dw(FLOATS, between, within))
        )
        design = design._replace(r2_dw=r2_dw, r2_yw=draw(_shares(0, 0, 950)))
    elif bound == "sharp":
        ratio = draw(st.just(1.0) | _sizes(0, 0, 1) | st.just(math.inf))
        design = design._replace(variance_ratio=ratio)
    size = _at_most(
        draw(_sizes(-1, 2, 1)), float(sharp.largest_effect(FLOATS, within, design.r2_yw))
    )
    sign = draw(st.sampled_from((1, -1)))
    return design._replace(effect=float(f"{sign * size * design.outcome_sd:.6g}"))


@st.composite
def further_designs(draw: st.DrawFn, bounds: Sequence[Bound]) -> Design:
    x = draw(core_designs([bound for bound in bounds if bound != "optimistic"] or ["paper"]))
    # Other programs' t distributions are seldom accurate far out in a tail.
    x = x._replace(alpha=max(x.alpha, 0.001), attrition=draw(_shares(0, 0, 600)))
    if draw(st.booleans()):
        x = x._replace(
            cluster_size=draw(st.integers(2, 200)) * 1.0,
            cluster_size_cv=draw(_shares(0, 0, 1500)),
            icc=draw(_shares(0.05, 0, 1000)),
            uptake_icc=draw(_shares(1, 0, 1000)),
            distribution=draw(st.sampled_from(get_args(Distribution))),
        )
    x = x._replace(n=max(x.n, 20 * x.cluster_size))
    if draw(st.booleans()):
        rate, effect = draw(_shares(0.3)), draw(_shares(0.1, -900, 900))
        room = (1 - rate if effect > 0 else rate) / x.compliance
        x = x._replace(control_rate=rate, effect=math.copysign(_at_most(abs(effect), room), effect))
        x = x._replace(
            outcome_sd=1.0, ordered_means=False, r2_dw=0.0, r2_yw=0.0, variance_ratio=1.0
        )
    if draw(st.booleans()):
        x = x._replace(null=float(f"{x.effect * draw(_shares(0.5, -900, 900)):.3g}"))
        x = x._replace(direction="rise" if x.effect > 0 else "fall")
    if x.bound == "sharp" and x.noncompliance == "two-sided" and draw(st.booleans()):
        x = x._replace(always_takers=_at_most(draw(_shares(0, 0, 900)), 1 - x.compliance))
    assume(attempt("power", x) is not None)
    return x


@st.composite
def anderson_rubin_designs(draw: st.DrawFn) -> Design:
    design = draw(further_designs(["sharp"]))._replace(test="anderson-rubin")
    return design._replace(ordered_means=design.ordered_means and not design.null)


@st.composite
def repeated_measures_designs(draw: st.DrawFn) -> Design:
    design = draw(core_designs(["paper", "sharp"]))._replace(
        r2_yw=0.0,
        follow_ups=float(draw(st.integers(1, 6))),
        baselines=float(draw(st.integers(0, 4))),
        autocorrelation=draw(_shares(0.5, 0, 950)),
        test=draw(st.sampled_from(get_args(Test))),
    )
    assume(attempt("power", design) is not None)
    return design


@st.composite
def several_arms_designs(draw: st.DrawFn) -> Design:
    design, arms = draw(further_designs(["paper", "sharp"])), draw(st.integers(2, 6))
    correction = draw(st.sampled_from(get_args(Correction)))
    return design._replace(n=design.n * arms, treatment_arms=float(arms), correction=correction)
