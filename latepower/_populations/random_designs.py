"""Hypothesis strategies that generate arguments for the planning functions."""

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
    """Generate `low` to `high` thousandths. Hypothesis shrinks them towards `usual`."""
    centre = round(usual * 1000)
    return st.integers(low - centre, high - centre).map(lambda step: (centre + step) / 1000)


def _sizes(usual: int, below: int, above: int) -> st.SearchStrategy[float]:
    """Generate three-digit numbers with an exponent from `usual - below` to `usual + above`."""
    parts = st.tuples(st.integers(100, 999), st.integers(-below, above))
    return parts.map(lambda part: float(f"{part[0]}e{usual + part[1] - 2}"))


def _at_most(value: float, limit: float) -> float:
    """Return the value if it is safely below the limit, and otherwise a round number that is."""
    return value if value < 0.99 * limit else float(f"{0.9 * limit:.1e}")


def designs(
    *, bounds: Sequence[Bound] = ("paper", "optimistic", "sharp"), further: bool = False
) -> st.SearchStrategy[dict[str, Value]]:
    """Generate valid keyword arguments for the planning functions.

    Each dictionary holds all of ``effect``, ``compliance``, ``n`` and ``power``, so remove the one
    that you solve for. Unless `further` is True, the design stays valid if you change its ``bound``
    to "sharp".

    Parameters
    ----------
    bounds : sequence of str, default ("paper", "optimistic", "sharp")
        The values of ``bound`` to draw from.
    further : bool, default False
        If True, also draw clusters, a binary outcome, attrition, a nonzero null, a known share of
        always-takers and a t test. These keywords appear only where they differ from their
        defaults. Such a design is valid only for its own bound, which is never "optimistic".

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A strategy for dictionaries of keyword arguments.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> import latepower
    >>> from latepower.strategies import designs
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(designs(bounds=["sharp"]))
    ... def test_power_is_a_probability(design):
    ...     del design["power"]
    ...     assert 0 <= latepower.power(**design) <= 1
    >>> test_power_is_a_probability()
    """
    return (extended_designs if further else core_designs)(bounds).map(partial(written, None))


@st.composite
def core_designs(draw: st.DrawFn, bounds: Sequence[Bound]) -> Design:
    """Draw a design that sets only the core keywords, and that some population has."""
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
    effect_size = _at_most(
        draw(_sizes(-1, 2, 1)), float(sharp.largest_effect(FLOATS, within, design.r2_yw))
    )
    sign = draw(st.sampled_from((1, -1)))
    return design._replace(effect=float(f"{sign * effect_size * design.outcome_sd:.6g}"))


@st.composite
def extended_designs(draw: st.DrawFn, bounds: Sequence[Bound]) -> Design:
    """Draw a design that may have clusters, a binary outcome, attrition or a nonzero null."""
    design = draw(core_designs([bound for bound in bounds if bound != "optimistic"] or ["paper"]))
    # Other programs' t distributions are seldom accurate far out in a tail.
    design = design._replace(alpha=max(design.alpha, 0.001), attrition=draw(_shares(0, 0, 600)))
    if draw(st.booleans()):
        design = design._replace(
            cluster_size=draw(st.integers(2, 200)) * 1.0,
            cluster_size_cv=draw(_shares(0, 0, 1500)),
            icc=draw(_shares(0.05, 0, 1000)),
            uptake_icc=draw(_shares(1, 0, 1000)),
            distribution=draw(st.sampled_from(get_args(Distribution))),
        )
    design = design._replace(n=max(design.n, 20 * design.cluster_size))
    if draw(st.booleans()):
        rate, effect = draw(_shares(0.3)), draw(_shares(0.1, -900, 900))
        largest_effect = (1 - rate if effect > 0 else rate) / design.compliance
        design = design._replace(
            control_rate=rate, effect=math.copysign(_at_most(abs(effect), largest_effect), effect)
        )
        design = design._replace(
            outcome_sd=1.0, ordered_means=False, r2_dw=0.0, r2_yw=0.0, variance_ratio=1.0
        )
    if draw(st.booleans()):
        design = design._replace(null=float(f"{design.effect * draw(_shares(0.5, -900, 900)):.3g}"))
        design = design._replace(direction="rise" if design.effect > 0 else "fall")
    if design.bound == "sharp" and design.noncompliance == "two-sided" and draw(st.booleans()):
        design = design._replace(
            always_takers=_at_most(draw(_shares(0, 0, 900)), 1 - design.compliance)
        )
    assume(attempt("power", design) is not None)
    return design


@st.composite
def anderson_rubin_designs(draw: st.DrawFn) -> Design:
    design = draw(extended_designs(["sharp"]))._replace(test="anderson-rubin")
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
    design, arms = draw(extended_designs(["paper", "sharp"])), draw(st.integers(2, 6))
    correction = draw(st.sampled_from(get_args(Correction)))
    return design._replace(n=design.n * arms, treatment_arms=float(arms), correction=correction)
