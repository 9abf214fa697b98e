"""The paper's lemmas and propositions, and their extensions in its Sections 7 and 8."""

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
# Lemma 5's upper bound on E[ν²], which is the variance of uptake within arms
CEILING = (half - pi / 2) * (half + pi / 2)
_NU, _ZETA = E(nu**2), E(zeta**2)
_SCALE = quarter * N * pi**2
_NUMERATOR = half * kappa * pi * sqrt(N)
_S, _T = 1 - r2_yw, 1 - r2_dw

PROPOSITION_2 = _NUMERATOR / (1 + kappa * sqrt(CEILING))
PROPOSITION_3 = _NUMERATOR / sqrt(1 + kappa**2 * CEILING)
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
PROPOSITION_1 = {"lower": _NUMERATOR / sqrt(_FACTORS[0]), "upper": _NUMERATOR / sqrt(_FACTORS[1])}

_FINITE = condition("finite-bound", "the upper bound is finite", _FACTORS[1], ">", 0)
_ADJUSTED_FINITE = condition(
    "finite-bound-adjusted", "the upper bound is finite", _ADJUSTED_FACTORS[1], ">", 0
)
_ASSUMPTIONS_1_TO_5 = (
    a.NO_INTERFERENCE,
    a.RANDOM_ASSIGNMENT,
    a.EXCLUSION,
    a.FIRST_STAGE,
    a.MONOTONICITY,
)
_EQUAL, _ORDERED, _HOMOSKEDASTIC = a.EQUAL_ASSIGNMENT, a.ORDERED_MEANS, a.HOMOSKEDASTICITY
_COVARIATES = (_EQUAL, a.BASELINE_COVARIATES, a.EXPLAINED_SHARES, a.PARTIAL_FIT)


def _statement(
    theorem: str,
    left: Expr,
    operator: Operator,
    right: Expr,
    *extra: Hypothesis,
    subject: Subject = "every trial",
    title: str = "",
) -> Statement:
    """Return the statement of a printed relation, under the standing and the extra assumptions."""
    hypotheses = tuple(dict.fromkeys([*a.STANDING, *extra]))
    return Statement(theorem, hypotheses, (Relation(left, operator, right),), subject, title=title)


def _for_doses(
    theorem: str, left: Expr, op: Operator, right: Expr, *extra: Hypothesis, title: str
) -> Statement:
    return _statement(
        theorem, left, op, right, a.UNIT_DOSE, *extra, subject="every trial with doses", title=title
    )


def _for_2sls(
    theorem: str, operator: Operator, factor: Expr, *extra: Hypothesis, title: str
) -> Statement:
    return _statement(
        theorem, RATIO_2SLS, operator, _NUMERATOR / sqrt(factor), *_COVARIATES, *extra, title=title
    )


def _proposition(
    number: int, place: str, text: str, theorem: str, bound: Expr, *extra: Hypothesis
) -> Claim:
    statement = _statement(theorem, RATIO, ">=", bound, *extra)
    listed = (*_ASSUMPTIONS_1_TO_5, *extra)
    return Claim(f"proposition-{number}", place, text, statements=(statement,), listed=listed)


RESULTS = (
    Claim(
        "lemma-1",
        "Appendix A",
        "With equal arms, the Wald estimator's variance is V = 4 E[ε²] / (N π²).",
        statements=(_statement("lemma-1", V, "=", E(epsilon**2) / _SCALE, _EQUAL),),
        listed=(_EQUAL,),
    ),
    Claim(
        "lemma-2",
        "Appendix A",
        "With equal arms, the variance V can be written in the second moments of the outcome's "
        "residual ζ and uptake's residual ν.",
        statements=(
            _statement(
                "lemma-2", V, "=", (_ZETA + tau**2 * _NU - 2 * tau * E(zeta * nu)) / _SCALE, _EQUAL
            ),
        ),
        listed=(_EQUAL,),
    ),
    Claim(
        "lemma-3",
        "Appendix A",
        "With equal arms, the Cauchy-Schwarz inequality gives a lower and an upper bound on the "
        "variance V.",
        statements=(
            _statement("lemma-3", V, ">=", LEAST_VARIANCE, _EQUAL, title="the lower bound"),
            _statement("lemma-3", V, "<=", _VARIANCES[0] / _SCALE, _EQUAL, title="the upper bound"),
        ),
    ),
    Claim(
        "lemma-4",
        "Appendix A",
        "The LATE τ is the effect size κ times the standard deviation of the outcome's residual ζ.",
        statements=(_statement("lemma-4", tau, "=", kappa * sqrt(_ZETA)),),
    ),
    Claim(
        "lemma-5",
        "Appendix A",
        "With equal arms, the variance of uptake within arms, E[ν²], is at most (1 - π²) / 4.",
        statements=(_statement("lemma-5", _NU, "<=", CEILING, _EQUAL),),
    ),
    Claim(
        "lemma-6",
        "Appendix A",
        "With a positive effect and ordered means (mean outcomes rise from never-takers to "
        "compliers to always-takers), "
        "the residuals of uptake and of the outcome have Cov(ν, ζ) ≥ 0.",
        statements=(
            _statement(
                "lemma-6-aligned",
                Cov(nu, zeta),
                ">=",
                0,
                a.ALIGNED_STRATA,
                title="a weaker assumption that suffices",
            ),
            _statement("lemma-6", Cov(nu, zeta), ">=", 0, _ORDERED, title="the lemma"),
        ),
        listed=(_ORDERED,),
    ),
    Claim(
        "proposition-1",
        "Section 4.1",
        "With equal arms, the noncentrality τ / √V has a lower and an upper bound that depend "
        "only on κ, π, N and E[ν²].",
        statements=(
            _statement(
                "range-lower", RATIO, ">=", PROPOSITION_1["lower"], _EQUAL, title="the lower bound"
            ),
            _statement(
                "range-upper",
                RATIO,
                "<=",
                PROPOSITION_1["upper"],
                _EQUAL,
                _FINITE,
                title="the upper bound",
            ),
        ),
        listed=(*_ASSUMPTIONS_1_TO_5, _EQUAL),
    ),
    _proposition(
        2,
        "Section 4.1",
        "With equal arms, the noncentrality τ / √V has a lower bound that depends only on κ, π "
        "and N.",
        "conservative-equal",
        PROPOSITION_2,
        _EQUAL,
    ),
    _proposition(
        3,
        "Section 4.4",
        "With equal arms, assuming ordered means raises Proposition 2's lower bound.",
        "ordered-equal",
        PROPOSITION_3,
        _EQUAL,
        _ORDERED,
    ),
    _proposition(
        4,
        "Section 5.1",
        "If the residual ε has the same variance in both arms, the noncentrality τ / √V has a "
        "lower bound for any assignment probability p_z.",
        "conservative-unequal",
        PROPOSITION_4,
        _HOMOSKEDASTIC,
    ),
    _proposition(
        5,
        "Section 5.2",
        "For any assignment probability p_z, assuming ordered means raises Proposition 4's lower "
        "bound.",
        "ordered-unequal",
        PROPOSITION_5,
        _ORDERED,
        _HOMOSKEDASTIC,
    ),
    Claim(
        "one-sided-noncompliance",
        "Section 3.1",
        "With no always-takers, the LATE is the average effect on the treated. With no "
        "never-takers, it is the average effect on the untreated.",
        statements=(
            _statement(
                "one-sided",
                E(D * unit_effect),
                "=",
                tau * E(D),
                a.NO_ALWAYS_TAKERS,
                title="no always-takers",
            ),
            _statement(
                "one-sided",
                E((1 - D) * unit_effect),
                "=",
                tau * E(1 - D),
                a.NO_NEVER_TAKERS,
                title="no never-takers",
            ),
        ),
    ),
    Claim(
        "definition-2",
        "Section 7",
        "Each R², defined as the proportional fall in a residual's variance on adjusting for "
        "covariates, equals the proportion of that variance that the covariates explain.",
        statements=tuple(
            _statement(
                "explained-shares",
                left,
                "=",
                E(fit**2),
                a.LEAST_SQUARES,
                *extra,
                title=f"{what}, for {residual.text}",
            )
            for share, residual, adjusted, fit in (
                (r2_dw, nu, nu_star, uptake_fit),
                (r2_yw, zeta, zeta_star, outcome_fit),
            )
            for what, left, extra in (
                ("the fall in variance", E(residual**2) - E(adjusted**2), ()),
                ("the explained share", share * E(residual**2), (a.EXPLAINED_SHARES,)),
            )
        ),
    ),
    Claim(
        "covariate-variance",
        "Appendix F",
        "Lemma 3's bounds also hold for 2SLS, once each residual's variance is multiplied by its "
        "1 - R².",
        statements=(
            _statement(
                "adjusted-range",
                V_2sls,
                ">=",
                _ADJUSTED_VARIANCES[1] / _SCALE,
                *_COVARIATES,
                title="the lower bound",
            ),
            _statement(
                "adjusted-range",
                V_2sls,
                "<=",
                _ADJUSTED_VARIANCES[0] / _SCALE,
                *_COVARIATES,
                title="the upper bound",
            ),
        ),
    ),
    Claim(
        "covariate-bounds",
        "Section 7",
        "With equal arms, Proposition 1's bounds extend to 2SLS, and the lower bound still holds "
        "with E[ν²] replaced by its maximum.",
        statements=(
            _for_2sls("adjusted-range-lower", ">=", _ADJUSTED_FACTORS[0], title="the lower bound"),
            _for_2sls(
                "adjusted-range-upper",
                "<=",
                _ADJUSTED_FACTORS[1],
                _ADJUSTED_FINITE,
                title="the upper bound",
            ),
            _for_2sls(
                "adjusted-conservative-equal",
                ">=",
                _ADJUSTED_FACTORS[0].subs(_NU, CEILING),
                title="the lower bound at the largest E[ν²]",
            ),
        ),
        listed=_ASSUMPTIONS_1_TO_5,
    ),
    Claim(
        "variable-treatments",
        "Section 8",
        "For a multi-valued treatment rescaled to [0, 1], E[ν²] is at most 1/4, and Propositions "
        "2 and 4 hold. This check does not cover ordered means or covariates.",
        statements=(
            _for_doses("doses-ceiling", _NU, "<=", quarter, title="the variance of uptake"),
            _for_doses(
                "doses-conservative-equal",
                RATIO,
                ">=",
                PROPOSITION_2,
                _EQUAL,
                title="Proposition 2",
            ),
            _for_doses(
                "doses-conservative-unequal",
                RATIO,
                ">=",
                PROPOSITION_4,
                _HOMOSKEDASTIC,
                title="Proposition 4",
            ),
        ),
    ),
)
RESULT = {claim.id: claim for claim in RESULTS}
