"""Each of the paper's bounds, stated with the conditions that its proof needs."""

from functools import cache
from typing import Literal

from sympy import Expr, S, sqrt

from latepower_spec.model import assumptions as a
from latepower_spec.model.definitions import RATIO, RATIO_2SLS
from latepower_spec.model.language import Relation
from latepower_spec.model.quantities import f, s
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import N, kappa, p, pi, r2_dw, r2_yw

Kind = Literal["conservative", "ordered", "optimistic"]
BOUND_NAMES: dict[Kind, str] = {
    "conservative": "the conservative bound",
    "ordered": "the ordered-means bound",
    "optimistic": "the optimistic bound",
}

# Every bound on tau / sqrt(V) is SIGNAL divided by that bound's standard-error factor f.
SIGNAL = kappa * pi * sqrt(p * (1 - p) * N)
COVARIATES = (a.BASELINE_COVARIATES, a.EXPLAINED_SHARES, a.PARTIAL_FIT)


def _factor_terms(covariates: bool) -> tuple[Expr, Expr]:
    """Return the outcome's and uptake's terms in the standard-error factor."""
    if covariates:
        return sqrt(1 - r2_yw), kappa * s * sqrt(1 - r2_dw)
    return S.One, kappa * s


def se_factor(kind: Kind, covariates: bool) -> Expr:
    outcome, uptake = _factor_terms(covariates)
    return {
        "conservative": outcome + uptake,
        "ordered": sqrt(outcome**2 + uptake**2),
        "optimistic": sqrt((outcome - uptake) ** 2),
    }[kind]


def small_effect(covariates: bool) -> a.Hypothesis:
    outcome, uptake = _factor_terms(covariates)
    meaning = "uptake's term in the standard-error factor is smaller than the outcome's"
    id = "small-effect-adjusted" if covariates else "small-effect"
    return a.condition(id, meaning, uptake, "<", outcome)


def arms_and_adjustment(equal: bool, covariates: bool) -> str:
    """Return a kind of design in words, for a statement's title."""
    arms = "equal arms" if equal else "any arms"
    return f"{arms}, with covariates" if covariates else arms


@cache
def published_bound(kind: Kind, equal: bool, covariates: bool) -> Statement:
    hypotheses = [*a.STANDING, *COVARIATES] if covariates else [*a.STANDING]
    homoskedastic = a.ADJUSTED_HOMOSKEDASTICITY if covariates else a.HOMOSKEDASTICITY
    hypotheses.append(a.EQUAL_ASSIGNMENT if equal else homoskedastic)
    if kind == "ordered":
        hypotheses.append(a.ALIGNED_RESIDUALS if covariates else a.ORDERED_MEANS)
    if kind == "optimistic":
        hypotheses.append(small_effect(covariates))
    ratio = RATIO_2SLS if covariates else RATIO
    prefix = "adjusted-" if covariates else ""
    return Statement(
        f"{prefix}{kind}-{'equal' if equal else 'unequal'}",
        tuple(hypotheses),
        (Relation(ratio, "<=" if kind == "optimistic" else ">=", SIGNAL / f),),
        where={s: sqrt(1 - pi**2) / 2 if equal else S.Half, f: se_factor(kind, covariates)},
        title=f"{BOUND_NAMES[kind]} for {arms_and_adjustment(equal, covariates)}",
    )
