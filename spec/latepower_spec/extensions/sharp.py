"""The sharp bounds. Each holds in every trial that meets its assumptions, and one attains it."""

from functools import cache

from sympy import Expr, S, sqrt

from latepower_spec.extensions.bounds import COVARIATES, SIGNAL
from latepower_spec.model import assumptions as a
from latepower_spec.model.definitions import RATIO, RATIO_2SLS
from latepower_spec.model.language import CappedRatio, E, Greatest, Least, Relation, Scalar
from latepower_spec.model.quantities import F, G, H, R, X, excess, small_arm, y
from latepower_spec.model.quantities import floor as w
from latepower_spec.model.quantities import worst_always as always
from latepower_spec.model.statement import Statement
from latepower_spec.model.strata import FITS
from latepower_spec.model.symbols import (
    N,
    V,
    V_2sls,
    fewest_always_takers,
    inverse_ratio,
    kappa,
    most_always_takers,
    p,
    pi,
    r2_dw,
    r2_yw,
    tau,
    within_variance,
)

_never = 1 - pi - always
# The two parts of uptake's variance, at the worst share of always-takers
UPTAKE = {
    H: pi * (1 - pi) * p * (1 - p),
    always: Least(Greatest(S.Half - pi * p, fewest_always_takers), most_always_takers),
    G: always * _never + pi * always * (1 - p) ** 2 + pi * _never * p**2,
}
IMBALANCE = {
    small_arm: Least(p, 1 - p),
    excess: (1 - 2 * small_arm)
    * (1 - inverse_ratio)
    / (small_arm + (1 - small_arm) * inverse_ratio),
}
POSITIVE_FACTOR = a.condition("positive-factor", "the bound on the variance is not zero", F, ">", 0)


def name(covariates: bool, ordered: bool) -> str:
    stem = "sharp-covariates" if covariates else "sharp"
    return f"{stem}-ordered" if ordered else stem


def factor(covariates: bool, ordered: bool) -> dict[Scalar, Expr]:
    """Return the definitions that give the squared standard-error factor F from κ, G and H."""
    if covariates:
        roots = {R: sqrt(1 - r2_yw - kappa**2 * H), w: sqrt((1 - r2_dw) * G - r2_dw * H)}
        if not ordered:
            return roots | {F: (R + kappa * w) ** 2}
        opposed = Least(R * w, X)
        fits = sqrt((G + H) * r2_dw * r2_yw)
        return roots | {X: fits, F: R**2 + kappa**2 * w**2 + 2 * kappa * opposed}
    roots = IMBALANCE | {R: sqrt(1 - kappa**2 * H), w: sqrt(G)}
    if ordered:
        return roots | {F: (1 + excess) * R**2 + kappa**2 * w**2}
    spread = CappedRatio(kappa * w, excess, R)
    return roots | {y: spread, F: (1 + excess) * (R**2 - y**2) + (y + kappa * w) ** 2}


def possible(covariates: bool) -> tuple[a.Hypothesis, ...]:
    """Return the conditions for some population to have the design, which make R and w real."""
    effect = "some population has this effect size"
    if not covariates:
        return (a.condition("possible-effect", effect, 1 - kappa**2 * H, ">=", 0),)
    fit = (1 - r2_dw) * G - r2_dw * H
    return (
        a.condition("possible-effect-adjusted", effect, 1 - r2_yw - kappa**2 * H, ">=", 0),
        a.condition("possible-fit", "some population has this R²_DW", fit, ">=", 0),
    )


def _of_the_design(covariates: bool) -> tuple[a.Hypothesis, ...]:
    return a.POSSIBLE_RANGE, a.PARTIAL_FIT if covariates else a.LIKENESS_RANGE


def _of_the_population(covariates: bool, ordered: bool, equal: bool) -> tuple[a.Hypothesis, ...]:
    of_strata = [a.ALWAYS_TAKER_RANGE]
    if ordered:
        of_strata.append(a.ORDERED_MEANS)
    if not covariates:
        return (*of_strata, a.VARIANCE_RATIO)
    balance = a.EQUAL_ASSIGNMENT if equal else a.ADJUSTED_HOMOSKEDASTICITY
    return (*of_strata, a.EXPLAINED_SHARES, a.LEAST_SQUARES, balance)


@cache
def valid(covariates: bool, ordered: bool, equal: bool, /) -> Statement:
    """State that the bound holds. With covariates, it needs `equal` arms or a homoskedastic ε*."""
    hypotheses = (
        *a.STANDING,
        *([a.BASELINE_COVARIATES] if covariates else []),
        *_of_the_design(covariates),
        *_of_the_population(covariates, ordered, equal),
        POSITIVE_FACTOR,
    )
    bound = Relation(RATIO_2SLS if covariates else RATIO, ">=", SIGNAL / sqrt(F))
    where = UPTAKE | factor(covariates, ordered)
    suffix = "-equal" if equal else ""
    title = "the bound holds with equal arms" if equal else "the bound holds"
    return Statement(
        name(covariates, ordered) + suffix, hypotheses, (bound,), where=where, title=title
    )


@cache
def always_possible(covariates: bool) -> Statement:
    """State that every trial meets the `possible` conditions, so `attained` covers every design."""
    adjustment = COVARIATES if covariates else ()
    hypotheses = (*a.STANDING, *adjustment, a.POSSIBLE_RANGE, a.ALWAYS_TAKER_RANGE)
    limits = tuple(x for each in possible(covariates) for x in each.relations)
    title = "the limits on a design"
    return Statement(name(covariates, False), hypotheses, limits, where=UPTAKE, title=title)


@cache
def attained(covariates: bool, ordered: bool, /) -> Statement:
    """State that, for every possible design, some trial meets the hypotheses and the bound."""
    required = _of_the_population(covariates, ordered, equal=False)
    fits = FITS if covariates else ()
    return Statement(
        f"attained-{name(covariates, ordered)}",
        (a.DESIGN, a.PLAN, *_of_the_design(covariates), *possible(covariates)),
        (
            Relation(within_variance, "=", 1),
            Relation(tau, "=", kappa),
            *(Relation(E(fit), "=", 0) for fit in fits),
            *(x for each in required for x in each.relations),
            Relation(V_2sls if covariates else V, ">=", F / (N * pi**2 * p * (1 - p))),
        ),
        "some trial",
        UPTAKE | factor(covariates, ordered),
        title="the bound is attained",
    )
