"""Statements about the limits of the paper's bounds, and a population's exact moments."""

from sympy import Mul, S, sqrt

from latepower_spec.model import assumptions as a
from latepower_spec.model import methods
from latepower_spec.model import symbols as s
from latepower_spec.model.definitions import (
    RATIO,
    arm_covariance,
    epsilon,
    given_arm,
    nu,
    zeta,
)
from latepower_spec.model.language import Cov, E, Relation
from latepower_spec.model.quantities import G, H, R, dose_origin, dose_span, exact, f
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import D, N, V, Y, Z, kappa, p, pi, tau
from latepower_spec.paper.results import LEAST_VARIANCE, PROPOSITION_2

_EQUAL_AND_PARTIAL = (*a.STANDING, a.EQUAL_ASSIGNMENT, a.PARTIAL_COMPLIANCE)
_RAISED = kappa * pi * sqrt(N) / (2 * f)
HIGHER_BOUND = Statement(
    "slack",
    _EQUAL_AND_PARTIAL,
    (Relation(_RAISED, ">", PROPOSITION_2), Relation(RATIO, ">=", _RAISED)),
    where={
        H: pi * (1 - pi) / 4,
        G: Mul(S.One / 4, 1 - pi, evaluate=False),
        R: sqrt(1 - kappa**2 * H),
        f: R + kappa * sqrt(G),
    },
)

_outcome, _uptake = sqrt(E(zeta**2)), sqrt(E(nu**2))
_GAP = tau * (1 - pi) * (_outcome - tau * _uptake) ** 2 / (N * pi * _outcome * _uptake)
# The gap depends only on the same quantities as Lemma 3's lower bound, so with those fixed no
# population comes close to that bound.
HIGHER_LEAST_VARIANCE = Statement(
    "upper-slack", _EQUAL_AND_PARTIAL, (Relation(V, ">=", LEAST_VARIANCE + _GAP),)
)

HOMOSKEDASTICITY_GAP = Statement(
    "homoskedasticity",
    a.STANDING,
    (
        Relation(
            given_arm(epsilon**2, 1) - given_arm(epsilon**2, 0),
            "=",
            pi * (s.treated_variance - s.control_variance),
        ),
    ),
)

MIRRORED_LEMMA_6 = Statement(
    "reversed-order",
    (*a.STRATA, a.FIRST_STAGE, a.DESIGN, a.NEGATIVE_EFFECT, a.REVERSED_MEANS),
    (Relation(tau * E(nu * zeta), ">=", 0),),
)

_dose = dose_origin + dose_span * D
RESCALED_DOSE = Statement(
    "rescaled-dose",
    (*a.STANDING, a.condition("dose-range", "the doses differ", dose_span, ">", 0)),
    (
        Relation(Cov(_dose, Z), "=", dose_span * Cov(D, Z)),
        Relation(Cov(Y, Z), "=", tau / dose_span * Cov(_dose, Z)),
        Relation(E((Y - E(Y) - tau / dose_span * (_dose - E(_dose)) - epsilon) ** 2), "=", 0),
    ),
    "every trial with doses",
)

_u = Y - tau * D
_MOMENTS = {
    "within_variance": s.within_variance,
    "variance": V,
    methods.control_arm_variance.name: arm_covariance(Y, Y, 0),
    methods.treated_arm_variance.name: arm_covariance(Y, Y, 1),
    methods.error_variance.name: Cov(_u, _u),
    methods.uptake_variance.name: Cov(D, D),
    methods.error_uptake_covariance.name: Cov(_u, D),
    "complier_realised_mean": s.complier_mean,
    "between_strata": Cov(s.stratum_uptake, s.stratum_outcome),
}
_PARAMETERS = (
    *(pi, s.always_takers, tau, s.complier_control_mean, s.never_taker_mean, s.always_taker_mean),
    *(
        s.control_variance,
        s.treated_variance,
        s.never_taker_variance,
        s.always_taker_variance,
        p,
        N,
    ),
)
EXACT_MOMENTS = Statement(
    "moments",
    a.STANDING,
    tuple(Relation(moment, "=", exact(name)) for name, moment in _MOMENTS.items()),
    answers={exact(name): _PARAMETERS for name in _MOMENTS},
)
