"""Random populations."""

from collections.abc import Sequence
from fractions import Fraction
from typing import get_args

from hypothesis import strategies as st

from latepower._errors import InputError
from latepower._generated.design import Noncompliance
from latepower._planning.inputs import check_choice
from latepower._populations.finite import FinitePopulation, Unit
from latepower._populations.population import Population

# Deviations from a stratum's mean, each with its weight
_SHAPES = {
    "normal": ((-2, 1), (-1, 4), (0, 6), (1, 4), (2, 1)),
    "skewed": ((-1, 12), (1, 3), (9, 1)),
    "heavy-tailed": ((-40, 1), (-1, 199), (1, 199), (40, 1)),
}
OUTCOMES = ("normal", "binary", "skewed", "heavy-tailed")


def _ratios(low: int, high: int, parts: int = 20) -> st.SearchStrategy[Fraction]:
    """Multiples of 1 / parts."""
    return st.integers(low, high).map(lambda count: Fraction(count, parts))


@st.composite
def _strata(draw: st.DrawFn, noncompliance: str | None) -> dict[tuple[int, int], Fraction]:
    """The share of each stratum that is present, under its uptake in the two arms."""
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
    """The never-takers' mean, the compliers' two, and the always-takers'. The LATE is positive."""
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
    """Populations in exact rationals that meet Assumptions 1 to 5, with a positive effect.

    Their outcomes vary within arms, so that kappa exists.

    :param p_z: the treated share; by default any from 1/20 to 19/20.
    :param noncompliance: by default any kind.
    :param outcomes: the shapes to draw from. "normal" is a five-point binomial.
    :param ordered_means: build Assumption 7 in. Otherwise it may or may not hold.
    :param homoskedastic: build Assumption 8 in, for the adjusted residual too unless the outcome
        is binary.
    :param covariate: give each unit a baseline covariate.
    :param doses: make uptake a dose in [0, 1]. Not with `ordered_means`.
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
    draw: st.DrawFn, shape: str, means: tuple[Fraction, Fraction], compliers: bool, alike: bool
) -> list[tuple[Fraction, tuple[Fraction, Fraction], Fraction]]:
    """A stratum's units: the chance of each, its two outcomes, and its deviation."""
    if shape == "binary":
        chances = {(1, 1): means[0], (0, 1): means[1] - means[0], (0, 0): 1 - means[1]}
        return [(x, (Fraction(a), Fraction(b)), Fraction(a)) for (a, b), x in chances.items() if x]
    first = draw(_ratios(int(compliers), 60))
    second = draw(_ratios(-60, 60)) if compliers and not alike else first
    total = sum(weight for _, weight in _SHAPES[shape])
    return [
        (Fraction(weight, total), (means[0] + first * x, means[1] + second * x), Fraction(x))
        for x, weight in _SHAPES[shape]
    ]


def _with_one_response(units: list[Unit], response: Fraction) -> list[Unit]:
    """If every unit responds alike to a dose, epsilon does not depend on the arm."""
    return [
        x._replace(outcome=(x.outcome[0], x.outcome[0] + response * (x.uptake[1] - x.uptake[0])))
        for x in units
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
    """Populations for :func:`latepower.simulate`, with a positive effect.

    :param noncompliance: by default any kind.
    :param binary: whether the outcome is binary or normal; by default either.
    :param ordered_at: build Assumption 7 in, for this treated share.
    :param homoskedastic: build Assumption 8 in.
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
    first, second, *others = (float(draw(_ratios(least, 60))) for least in (1, 0, 0, 0))
    common |= {"never_taker_sd": others[0], "always_taker_sd": others[1]}
    return Population(
        complier_sd=(first, first if homoskedastic else second), outcome="normal", **common
    )
