"""Hypothesis strategies that generate populations."""

from collections.abc import Sequence
from fractions import Fraction
from typing import get_args

from hypothesis import strategies as st

from latepower._errors import InputError
from latepower._generated.design import Noncompliance
from latepower._planning.inputs import check_choice
from latepower._populations.finite import FinitePopulation, Unit
from latepower._populations.population import Population

# Each discrete distribution is a list of deviations from a stratum's mean, with their weights.
_SHAPES = {
    "normal": ((-2, 1), (-1, 4), (0, 6), (1, 4), (2, 1)),
    "skewed": ((-1, 12), (1, 3), (9, 1)),
    "heavy-tailed": ((-40, 1), (-1, 199), (1, 199), (40, 1)),
}
OUTCOMES = ("normal", "binary", "skewed", "heavy-tailed")


def _ratios(low: int, high: int, parts: int = 20) -> st.SearchStrategy[Fraction]:
    """Generate fractions from `low / parts` to `high / parts`."""
    return st.integers(low, high).map(lambda count: Fraction(count, parts))


@st.composite
def _strata(draw: st.DrawFn, noncompliance: str | None) -> dict[tuple[int, int], Fraction]:
    """Draw the shares of the strata that are present, keyed by their uptake in the two arms."""
    kind = noncompliance or draw(st.sampled_from(get_args(Noncompliance)))
    check_choice("noncompliance", kind)
    compliance = draw(_ratios(1, 20))
    fewest, most = {"no-always-takers": (0, 0), "no-never-takers": (10, 10)}.get(kind, (0, 10))
    always = (1 - compliance) * draw(_ratios(fewest, most, 10))
    shares = {(0, 0): 1 - compliance - always, (0, 1): compliance, (1, 1): always}
    return {uptake: share for uptake, share in shares.items() if share}


@st.composite
def _means(
    draw: st.DrawFn, p_z: Fraction, binary: bool, ordered: bool, homoskedastic: bool
) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    """Draw the means of never-takers, untreated compliers, treated compliers and always-takers.

    The LATE is always positive.
    """
    if binary:
        control = draw(_ratios(1, 9 if homoskedastic else 18))
        treated = 1 - control if homoskedastic else control + (1 - control) * draw(_ratios(1, 19))
        middle = control + p_z * (treated - control)
        never, always = draw(_ratios(0, 20)), draw(_ratios(0, 20))
        if ordered:
            never, always = middle * (1 - never), middle + (1 - middle) * always
        return never, control, treated, always
    late = draw(_ratios(1, 80))
    never, always = (draw(_ratios(0 if ordered else -100, 100)) for _ in range(2))
    return p_z * late - never, Fraction(0), late, p_z * late + always


@st.composite
def finite_populations(
    draw: st.DrawFn,
    *,
    p_z: Fraction | None = None,
    noncompliance: str | None = None,
    outcomes: Sequence[str] = OUTCOMES,
    ordered_means: bool = False,
    homoskedastic: bool = False,
    covariate: bool = False,
    doses: bool = False,
) -> FinitePopulation:
    """Generate finite populations with exact moments and a positive effect.

    Every population meets the usual assumptions of an instrumental variable, which are Assumptions
    1 to 5 of Bansak (2020): no interference, random assignment, the exclusion restriction, a
    nonzero first stage and no defiers. Its outcome varies within arms, so its effect size is
    defined.

    Parameters
    ----------
    p_z : fractions.Fraction, optional
        The probability of assignment to treatment. By default it is drawn from 1/20 to 19/20.
    noncompliance : {"two-sided", "no-always-takers", "no-never-takers"}, optional
        The kind of noncompliance to allow. By default any kind is drawn.
    outcomes : sequence of str, default ("normal", "binary", "skewed", "heavy-tailed")
        The shapes of the outcome's distribution to draw from. All are discrete: "normal" is a
        symmetric binomial distribution on five points.
    ordered_means : bool, default False
        If True, mean outcomes never fall from never-takers through compliers to always-takers
        (Assumption 7). If False, that may or may not hold.
    homoskedastic : bool, default False
        If True, the IV residual has the same variance in both arms (Assumption 8). Unless the
        outcome is binary, so does the residual that is adjusted for the covariate.
    covariate : bool, default False
        If True, each unit has a baseline covariate.
    doses : bool, default False
        If True, uptake is a dose in [0, 1], and the "binary" shape is not drawn. It cannot be
        combined with `ordered_means`.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A strategy for instances of :class:`FinitePopulation`.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    With ordered means, the outcome and uptake are never negatively correlated within arms.

    >>> from hypothesis import given, settings
    >>> from latepower.strategies import finite_populations
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(finite_populations(ordered_means=True))
    ... def test_the_covariance_is_not_negative(population):
    ...     assert population.wald.cross >= 0
    >>> test_the_covariance_is_not_negative()
    """
    if doses and ordered_means:
        raise InputError("`ordered_means` is for a binary treatment, not for `doses`")
    share = draw(_ratios(1, 19)) if p_z is None else Fraction(p_z)
    shape = draw(st.sampled_from([x for x in outcomes if not (doses and x == "binary")]))
    never, control, treated, always = draw(
        _means(share, shape == "binary", ordered_means, homoskedastic)
    )
    means = {(0, 0): (never, never), (0, 1): (control, treated), (1, 1): (always, always)}
    units = []
    for uptake, weight in draw(_strata(noncompliance)).items():
        points = _points(draw, shape, means[uptake], uptake == (0, 1), homoskedastic)
        level, slope = (draw(_ratios(-40, 40)) if covariate else Fraction(0) for _ in range(2))
        low, high = map(Fraction, uptake)
        if doses:
            low = draw(_ratios(0, 19 if low < high else 20))
            high = low + (1 - low) * draw(_ratios(1, 20)) * (uptake == (0, 1))
        for chance, outcome, deviation in points:
            own = draw(_ratios(-20, 20)) if covariate else 0
            units.append(
                Unit(weight * chance, (low, high), outcome, level + slope * deviation + own)
            )
    if doses and homoskedastic:
        units = _with_one_response(units, treated)
    return FinitePopulation(share, tuple(units))


def _points(
    draw: st.DrawFn,
    shape: str,
    means: tuple[Fraction, Fraction],
    is_complier: bool,
    homoskedastic: bool,
) -> list[tuple[Fraction, tuple[Fraction, Fraction], Fraction]]:
    """Draw a stratum's units, each as its share, its two outcomes and its unscaled deviation."""
    if shape == "binary":
        chances = {(1, 1): means[0], (0, 1): means[1] - means[0], (0, 0): 1 - means[1]}
        return [(x, (Fraction(a), Fraction(b)), Fraction(a)) for (a, b), x in chances.items() if x]
    control_scale = draw(_ratios(int(is_complier), 60))
    treated_scale = draw(_ratios(-60, 60)) if is_complier and not homoskedastic else control_scale
    total = sum(weight for _, weight in _SHAPES[shape])
    return [
        (
            Fraction(weight, total),
            (means[0] + control_scale * x, means[1] + treated_scale * x),
            Fraction(x),
        )
        for x, weight in _SHAPES[shape]
    ]


def _with_one_response(units: list[Unit], response: Fraction) -> list[Unit]:
    """Give every unit the same effect per dose, so the IV residual is the same in both arms."""
    return [
        unit._replace(
            outcome=(
                unit.outcome[0],
                unit.outcome[0] + response * (unit.uptake[1] - unit.uptake[0]),
            )
        )
        for unit in units
    ]


@st.composite
def populations(
    draw: st.DrawFn,
    *,
    noncompliance: str | None = None,
    binary: bool | None = None,
    ordered_at: float | None = None,
    homoskedastic: bool = False,
) -> Population:
    """Generate populations with a positive effect, for :func:`latepower.simulate`.

    Parameters
    ----------
    noncompliance : {"two-sided", "no-always-takers", "no-never-takers"}, optional
        The kind of noncompliance to allow. By default any kind is drawn.
    binary : bool, optional
        True for a binary outcome, and False for a normal one. By default either is drawn.
    ordered_at : float, optional
        If this is given, the populations have ordered means (Assumption 7 of Bansak, 2020) when
        this share of the subjects is assigned to treatment.
    homoskedastic : bool, default False
        If True, treated and untreated compliers have the same outcome variance (Assumption 8).

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A strategy for instances of :class:`latepower.Population`.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> from latepower.strategies import populations
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(populations(ordered_at=0.3))
    ... def test_the_means_are_ordered(population):
    ...     assert population.has_ordered_means(p_z=0.3)
    >>> test_the_means_are_ordered()
    """
    shares = draw(_strata(noncompliance))
    is_binary = draw(st.booleans()) if binary is None else binary
    means = draw(
        _means(Fraction(ordered_at or 0.5), is_binary, ordered_at is not None, homoskedastic)
    )
    never, control, treated, always = map(float, means)
    common = {
        "compliance": float(shares[0, 1]),
        "always_takers": float(shares.get((1, 1), 0)),
        "late": treated - control,
        "complier_mean": control,
        "never_taker_mean": never,
        "always_taker_mean": always,
    }
    if is_binary:
        return Population.binary(**common)
    control_sd, treated_sd, *other_sds = (float(draw(_ratios(least, 60))) for least in (1, 0, 0, 0))
    common |= {"never_taker_sd": other_sds[0], "always_taker_sd": other_sds[1]}
    return Population(
        complier_sd=(control_sd, control_sd if homoskedastic else treated_sd),
        outcome="normal",
        **common,
    )
