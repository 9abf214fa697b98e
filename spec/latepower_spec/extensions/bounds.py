"""Each published bound, under the conditions that it really needs."""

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

# Every bound on tau / sqrt(V) is this, over its own noise f.
SIGNAL = kappa * pi * sqrt(p * (1 - p) * N)
COVARIATES = (a.BASELINE_COVARIATES, a.EXPLAINED_SHARES, a.PARTIAL_FIT)


def noises(covariates: bool) -> tuple[Expr, Expr]:
    """The noise in the outcome and that in uptake, in units of the outcome's SD."""
    if covariates:
        return sqrt(1 - r2_yw), kappa * s * sqrt(1 - r2_dw)
    return S.One, kappa * s


def noise(kind: Kind, covariates: bool) -> Expr:
    outcome, uptake = noises(covariates)
    return {
        "conservative": outcome + uptake,
        "ordered": sqrt(outcome**2 + uptake**2),
        "optimistic": sqrt((outcome - uptake) ** 2),
    }[kind]


def small_effect(covariates: bool) -> a.Hypothesis:
    outcome, uptake = noises(covariates)
    meaning = "the noise in uptake is under that in the outcome"
    return a.condition("small-effect" + "-adjusted" * covariates, meaning, uptake, "<", outcome)


@cache
def published_bound(kind: Kind, equal: bool, covariates: bool) -> Statement:
    given = [*a.STANDING, *COVARIATES * covariates]
    alike = a.ADJUSTED_HOMOSKEDASTICITY if covariates else a.HOMOSKEDASTICITY
    given.append(a.EQUAL_ASSIGNMENT if equal else alike)
    if kind == "ordered":
        given.append(a.ALIGNED_RESIDUALS if covariates else a.ORDERED_MEANS)
    if kind == "optimistic":
        given.append(small_effect(covariates))
    ratio = RATIO_2SLS if covariates else RATIO
    return Statement(
        f"{'adjusted-' * covariates}{kind}-{'equal' if equal else 'unequal'}",
        tuple(given),
        (Relation(ratio, "<=" if kind == "optimistic" else ">=", SIGNAL / f),),
        where={s: sqrt(1 - pi**2) / 2 if equal else S.Half, f: noise(kind, covariates)},
    )
