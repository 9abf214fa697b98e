"""A test against a null other than zero needs the bounds at an effect of zero too."""

from latepower_spec.extensions.bounds import COVARIATES
from latepower_spec.extensions.sharp import IMBALANCE
from latepower_spec.model import assumptions as a
from latepower_spec.model.language import Relation
from latepower_spec.model.quantities import excess
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import N, V, V_2sls, p, pi, r2_yw, tau, within_variance

NO_EFFECT = a.condition("no-effect", "the effect is zero", tau, "=", 0)
_GIVEN = (*a.STRATA, a.FIRST_STAGE, a.DESIGN, NO_EFFECT)
_PLAIN = within_variance / (N * pi**2 * p * (1 - p))


def _pooled(covariates: bool, equal: bool) -> Statement:
    alike = a.ADJUSTED_HOMOSKEDASTICITY if covariates else a.HOMOSKEDASTICITY
    return Statement(
        f"no-effect{'-adjusted' * covariates}-{'equal' if equal else 'unequal'}",
        (*_GIVEN, *COVARIATES * covariates, a.EQUAL_ASSIGNMENT if equal else alike),
        (Relation(V_2sls, "=", (1 - r2_yw) * _PLAIN) if covariates else Relation(V, "=", _PLAIN),),
    )


AT_NO_EFFECT = (
    *(_pooled(covariates, equal) for covariates in (False, True) for equal in (True, False)),
    Statement(
        "no-effect-sharp",
        (*_GIVEN, a.LIKENESS_RANGE, a.VARIANCE_RATIO),
        (Relation(V, "<=", (1 + excess) * _PLAIN),),
        where=IMBALANCE,
    ),
)
