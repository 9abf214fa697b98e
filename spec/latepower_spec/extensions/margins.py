"""The bounds at a true effect of zero, which a test against a nonzero null needs."""

from latepower_spec.extensions.bounds import COVARIATES, arms_and_adjustment
from latepower_spec.extensions.sharp import IMBALANCE
from latepower_spec.model import assumptions as a
from latepower_spec.model.language import Relation
from latepower_spec.model.quantities import excess
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import N, V, V_2sls, p, pi, r2_yw, tau, within_variance

NO_EFFECT = a.condition("no-effect", "the effect is zero", tau, "=", 0)
_HYPOTHESES = (*a.STRATA, a.FIRST_STAGE, a.DESIGN, NO_EFFECT)
_POOLED_VARIANCE = within_variance / (N * pi**2 * p * (1 - p))


def _pooled(covariates: bool, equal: bool) -> Statement:
    homoskedastic = a.ADJUSTED_HOMOSKEDASTICITY if covariates else a.HOMOSKEDASTICITY
    name = "no-effect-adjusted" if covariates else "no-effect"
    adjustment = COVARIATES if covariates else ()
    return Statement(
        f"{name}-{'equal' if equal else 'unequal'}",
        (*_HYPOTHESES, *adjustment, a.EQUAL_ASSIGNMENT if equal else homoskedastic),
        (
            Relation(V_2sls, "=", (1 - r2_yw) * _POOLED_VARIANCE)
            if covariates
            else Relation(V, "=", _POOLED_VARIANCE),
        ),
        title=arms_and_adjustment(equal, covariates),
    )


AT_NO_EFFECT = (
    *(_pooled(covariates, equal) for covariates in (False, True) for equal in (True, False)),
    Statement(
        "no-effect-sharp",
        (*_HYPOTHESES, a.LIKENESS_RANGE, a.VARIANCE_RATIO),
        (Relation(V, "<=", (1 + excess) * _POOLED_VARIANCE),),
        where=IMBALANCE,
        title="unequal variances",
    ),
)
