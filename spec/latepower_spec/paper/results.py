"""The lemmas, the propositions, and their extensions in Sections 7 and 8."""

from sympy import Expr, Rational, sqrt

from latepower_spec.claim import Claim
from latepower_spec.model import assumptions as a
from latepower_spec.model.assumptions import Hypothesis, condition
from latepower_spec.model.definitions import (
    RATIO,
    RATIO_2SLS,
    epsilon,
    nu,
    nu_star,
    zeta,
    zeta_star,
)
from latepower_spec.model.language import Cov, E, Operator, Relation
from latepower_spec.model.statement import Statement, Subject
from latepower_spec.model.symbols import (
    D,
    N,
    V,
    V_2sls,
    kappa,
    outcome_fit,
    p,
    pi,
    r2_dw,
    r2_yw,
    tau,
    unit_effect,
    uptake_fit,
)

half, quarter = Rational(1, 2), Rational(1, 4)
CEILING = (half - pi / 2) * (half + pi / 2)
_NU, _ZETA = E(nu**2), E(zeta**2)
_SCALE = quarter * N * pi**2
_TOP = half * kappa * pi * sqrt(N)
_S, _T = 1 - r2_yw, 1 - r2_dw

PROPOSITION_2 = _TOP / (1 + kappa * sqrt(CEILING))
PROPOSITION_3 = _TOP / sqrt(1 + kappa**2 * CEILING)
PROPOSITION_4 = kappa * pi * sqrt(p * (1 - p) * N) / (1 + half * kappa)
PROPOSITION_5 = kappa * pi * sqrt(p * (1 - p) * N) / sqrt(1 + quarter * kappa**2)


def _plus_minus(square: Expr, cross: Expr) -> tuple[Expr, Expr]:
    return square + cross, square - cross


_VARIANCES = _plus_minus(_ZETA + tau**2 * _NU, 2 * tau * sqrt(_NU) * sqrt(_ZETA))
_FACTORS = _plus_minus(1 + kappa**2 * _NU, 2 * kappa * sqrt(_NU))
_ADJUSTED_VARIANCES = _plus_minus(
    _S * _ZETA + tau**2 * _T * _NU, 2 * tau * sqrt(_T * _S * _ZETA * _NU)
)
_ADJUSTED_FACTORS = _plus_minus(_S + kappa**2 * _T * _NU, 2 * kappa * sqrt(_S * _T * _NU))
LEAST_VARIANCE = _VARIANCES[1] / _SCALE
PROPOSITION_1 = {"lower": _TOP / sqrt(_FACTORS[0]), "upper": _TOP / sqrt(_FACTORS[1])}

_FINITE = condition("finite-bound", "the upper bound is finite", _FACTORS[1], ">", 0)
_ADJUSTED_FINITE = condition(
    "finite-bound-adjusted", "the upper bound is finite", _ADJUSTED_FACTORS[1], ">", 0
)
_FIVE = (a.NO_INTERFERENCE, a.RANDOM_ASSIGNMENT, a.EXCLUSION, a.FIRST_STAGE, a.MONOTONICITY)
_EQUAL, _ORDERED, _ALIKE = a.EQUAL_ASSIGNMENT, a.ORDERED_MEANS, a.HOMOSKEDASTICITY
_COVARIATES = (_EQUAL, a.BASELINE_COVARIATES, a.EXPLAINED_SHARES, a.PARTIAL_FIT)


def _that(
    theorem: str,
    left: Expr,
    operator: Operator,
    right: Expr,
    *given: Hypothesis,
    subject: Subject = "every trial",
) -> Statement:
    """A printed relation, under the standing assumptions and these."""
    hypotheses = tuple(dict.fromkeys([*a.STANDING, *given]))
    return Statement(theorem, hypotheses, (Relation(left, operator, right),), subject)


def _for_doses(
    theorem: str, left: Expr, op: Operator, right: Expr, *given: Hypothesis
) -> Statement:
    return _that(theorem, left, op, right, a.UNIT_DOSE, *given, subject="every trial with doses")


def _for_2sls(theorem: str, operator: Operator, factor: Expr, *given: Hypothesis) -> Statement:
    return _that(theorem, RATIO_2SLS, operator, _TOP / sqrt(factor), *_COVARIATES, *given)


def _proposition(
    number: int, place: str, text: str, theorem: str, bound: Expr, *given: Hypothesis
) -> Claim:
    statement = _that(theorem, RATIO, ">=", bound, *given)
    listed = (*_FIVE, *given)
    return Claim(f"proposition-{number}", place, text, statements=(statement,), listed=listed)


RESULTS = (
    Claim(
        "lemma-1",
        "Appendix A",
        "With equal arms, V is E[ε²] over N π² / 4.",
        statements=(_that("lemma-1", V, "=", E(epsilon**2) / _SCALE, _EQUAL),),
        listed=(_EQUAL,),
    ),
    Claim(
        "lemma-2",
        "Appendix A",
        "V splits into the moments of ζ and ν.",
        statements=(
            _that(
                "lemma-2", V, "=", (_ZETA + tau**2 * _NU - 2 * tau * E(zeta * nu)) / _SCALE, _EQUAL
            ),
        ),
        listed=(_EQUAL,),
    ),
    Claim(
        "lemma-3",
        "Appendix A",
        "Cauchy-Schwarz bounds V on both sides.",
        statements=(
            _that("lemma-3", V, ">=", LEAST_VARIANCE, _EQUAL),
            _that("lemma-3", V, "<=", _VARIANCES[0] / _SCALE, _EQUAL),
        ),
    ),
    Claim(
        "lemma-4",
        "Appendix A",
        "τ is κ times the standard deviation of ζ.",
        statements=(_that("lemma-4", tau, "=", kappa * sqrt(_ZETA)),),
    ),
    Claim(
        "lemma-5",
        "Appendix A",
        "With equal arms, E[ν²] is at most (1 - π²) / 4.",
        statements=(_that("lemma-5", _NU, "<=", CEILING, _EQUAL),),
    ),
    Claim(
        "lemma-6",
        "Appendix A",
        "Ordered means keep Cov(ν, ζ) from being negative.",
        statements=(
            _that("lemma-6-aligned", Cov(nu, zeta), ">=", 0, a.ALIGNED_STRATA),
            _that("lemma-6", Cov(nu, zeta), ">=", 0, _ORDERED),
        ),
        listed=(_ORDERED,),
    ),
    Claim(
        "proposition-1",
        "Section 4.1",
        "κ, π, N and E[ν²] bound τ / √V on both sides.",
        statements=(
            _that("range-lower", RATIO, ">=", PROPOSITION_1["lower"], _EQUAL),
            _that("range-upper", RATIO, "<=", PROPOSITION_1["upper"], _EQUAL, _FINITE),
        ),
        listed=(*_FIVE, _EQUAL),
    ),
    _proposition(
        2,
        "Section 4.1",
        "With equal arms, κ, π and N bound τ / √V from below.",
        "conservative-equal",
        PROPOSITION_2,
        _EQUAL,
    ),
    _proposition(
        3,
        "Section 4.4",
        "Ordered means raise that bound.",
        "ordered-equal",
        PROPOSITION_3,
        _EQUAL,
        _ORDERED,
    ),
    _proposition(
        4,
        "Section 5.1",
        "With a homoskedastic ε, a lower bound holds for any p_z.",
        "conservative-unequal",
        PROPOSITION_4,
        _ALIKE,
    ),
    _proposition(
        5,
        "Section 5.2",
        "Ordered means raise the bound for any p_z.",
        "ordered-unequal",
        PROPOSITION_5,
        _ORDERED,
        _ALIKE,
    ),
    Claim(
        "one-sided-noncompliance",
        "Section 3.1",
        "With no always-takers the LATE is the mean effect on the treated, and with no "
        "never-takers that on the untreated.",
        statements=(
            _that("one-sided", E(D * unit_effect), "=", tau * E(D), a.NO_ALWAYS_TAKERS),
            _that("one-sided", E((1 - D) * unit_effect), "=", tau * E(1 - D), a.NO_NEVER_TAKERS),
        ),
    ),
    Claim(
        "definition-2",
        "Section 7",
        "Each R², defined by what the covariates leave of a residual, is the share of its "
        "variance that their fit has.",
        statements=tuple(
            _that("explained-shares", left, "=", E(fit**2), a.LEAST_SQUARES, *given)
            for share, residual, adjusted, fit in (
                (r2_dw, nu, nu_star, uptake_fit),
                (r2_yw, zeta, zeta_star, outcome_fit),
            )
            for left, given in (
                (E(residual**2) - E(adjusted**2), ()),
                (share * E(residual**2), (a.EXPLAINED_SHARES,)),
            )
        ),
    ),
    Claim(
        "covariate-variance",
        "Appendix F",
        "Lemma 3 carries over to 2SLS, with each residual shrunk by its R².",
        statements=(
            _that("adjusted-range", V_2sls, ">=", _ADJUSTED_VARIANCES[1] / _SCALE, *_COVARIATES),
            _that("adjusted-range", V_2sls, "<=", _ADJUSTED_VARIANCES[0] / _SCALE, *_COVARIATES),
        ),
    ),
    Claim(
        "covariate-bounds",
        "Section 7",
        "With equal arms, Proposition 1 carries over to 2SLS, and E[ν²] may be set to its ceiling.",
        statements=(
            _for_2sls("adjusted-range-lower", ">=", _ADJUSTED_FACTORS[0]),
            _for_2sls("adjusted-range-upper", "<=", _ADJUSTED_FACTORS[1], _ADJUSTED_FINITE),
            _for_2sls("adjusted-conservative-equal", ">=", _ADJUSTED_FACTORS[0].subs(_NU, CEILING)),
        ),
        listed=_FIVE,
    ),
    Claim(
        "variable-treatments",
        "Section 8",
        "For doses rescaled to [0, 1], E[ν²] is at most 1/4, and Propositions 2 and 4 hold. "
        "Ordered means and covariates are not covered here.",
        statements=(
            _for_doses("doses-ceiling", _NU, "<=", quarter),
            _for_doses("doses-conservative-equal", RATIO, ">=", PROPOSITION_2, _EQUAL),
            _for_doses("doses-conservative-unequal", RATIO, ">=", PROPOSITION_4, _ALIKE),
        ),
    ),
)
RESULT = {claim.id: claim for claim in RESULTS}
