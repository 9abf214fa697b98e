"""Checks the specified cluster variance against exact populations with unequal cluster sizes."""

import math
import random
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from sympy import Rational

from latepower._audit.finding import Check
from latepower._audit.verify import specified
from latepower._generated.design import Design
from latepower._populations.finite import Unit
from latepower._populations.finite_clusters import Cluster, FiniteClusters
from latepower_spec.model import symbols
from latepower_spec.model.clusters import PAIRS, VARIANCE, other_members
from latepower_spec.specification import specification

_POPULATIONS = 6
_STRATA = ((0, 1), (0, 0), (1, 1))


def checks() -> Iterator[Check]:
    rng = random.Random(1994)
    for number in range(_POPULATIONS):
        trial, kept = _population(rng), Fraction(rng.choice((10, 9, 6)), 10)
        is_exact = _stated_variance(trial, kept) == Rational(trial.variance(kept=kept))
        yield Check(f"the variance of clustered population {number}", is_exact)
        yield Check(f"the bound for clustered population {number}", _is_bounded(trial, kept))
    for count in (0, 3):
        yield Check(f"the degrees of freedom with {count} covariates", _has_residual_df(count))


def _population(rng: random.Random) -> FiniteClusters:
    def unit(stratum: tuple[int, int], share: Fraction) -> Unit:
        outcomes = [Fraction(rng.randint(-9, 9), 4) for _ in range(2)]
        uptake = (Fraction(stratum[0]), Fraction(stratum[1]))
        # By the exclusion restriction, the outcome depends on the arm only through uptake.
        return Unit(share, uptake, (outcomes[stratum[0]], outcomes[stratum[1]]))

    def cluster(share: Fraction, size: int) -> Cluster:
        weights = [rng.randint(1, 9) for _ in _STRATA]
        pairs = zip(_STRATA, weights, strict=True)
        return Cluster(share, size, tuple(unit(x, Fraction(w, sum(weights))) for x, w in pairs))

    shares = (Fraction(1, 2), Fraction(1, 3), Fraction(1, 6))
    kinds = tuple(map(cluster, shares, rng.sample(range(1, 40), 3)))
    return FiniteClusters(Fraction(rng.choice((2, 5, 7)), 10), kinds)


def _stated_variance(trial: FiniteClusters, kept: Fraction) -> Rational:
    """Return the stated cluster variance V_C at N = 1, as an exact fraction."""
    error = trial.residuals()[2]
    independent = FiniteClusters(trial.p_z, (Cluster(Fraction(1), 1, trial.subjects.units),))
    exact = {
        symbols.N: Fraction(1),
        symbols.p: trial.p_z,
        symbols.pi: trial.subjects.compliance,
        symbols.V: independent.variance(),
        symbols.cluster_size: trial.size,
        symbols.size_cv**2: trial.squared_cv,
        symbols.attrition: 1 - kept,
    }
    # Each entry of PAIRS is a moment divided by the arm's share, so substitute for that moment.
    for arm, (pairs, share) in enumerate(zip(PAIRS, (1 - symbols.p, symbols.p), strict=True)):
        exact[pairs * share] = trial.pairs(error, arm) * (trial.p_z if arm else 1 - trial.p_z)
    variance = VARIANCE[symbols.V_cluster].xreplace({other_members: VARIANCE[other_members]})
    return variance.xreplace({term: Rational(value) for term, value in exact.items()})


def _is_bounded(trial: FiniteClusters, kept: Fraction) -> bool:
    subjects, (icc, uptake_icc) = trial.subjects, trial.correlations()
    design = Design(
        effect=float(subjects.late),
        compliance=float(subjects.compliance),
        n=1.0,
        outcome_sd=math.sqrt(subjects.outcome_variance),
        p_z=float(trial.p_z),
        bound="sharp",
        variance_ratio=math.inf,
        cluster_size=float(trial.size),
        cluster_size_cv=math.sqrt(trial.squared_cv),
        icc=float(icc),
        uptake_icc=float(uptake_icc),
        attrition=float(1 - kept),
    )
    return specified.noncentrality(design) ** 2 <= subjects.late**2 / trial.variance(kept=kept)


def _has_residual_df(covariate_count: int) -> bool:
    """Return True if a regression on 12 cluster means has the specified degrees of freedom."""
    covariates = np.random.default_rng(0).normal(size=(12, covariate_count))
    regressors = np.column_stack([np.ones(12), np.arange(12) % 2, covariates])
    design = Design(0.3, 0.5, 120.0, cluster_size=10.0, icc=0.1, covariate_count=covariate_count)
    df = specified.values(design).of(specification(design._asdict()).degrees_of_freedom)
    return bool(df == 12 - np.linalg.matrix_rank(regressors))
