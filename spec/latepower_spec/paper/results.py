"""The lemmas, the propositions, and their extensions in Sections 7 and 8."""

from sympy import Expr, Rational, sqrt

from latepower_spec.model.definitions import epsilon, nu, nu_star, zeta, zeta_star
from latepower_spec.model.language import Cov, E
from latepower_spec.model.symbols import N, V, V_2sls, kappa, p, pi, r2_dw, r2_yw, tau
from latepower_spec.paper.claim import STANDING, Claim, assumptions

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


def _between(subject: Expr) -> dict[str, tuple[Expr, str]]:
    return {"lower": (subject, ">="), "upper": (subject, "<=")}


_RATIO, _RATIO_2SLS = tau / sqrt(V), tau / sqrt(V_2sls)
_VARIANCES = _plus_minus(_ZETA + tau**2 * _NU, 2 * tau * sqrt(_NU) * sqrt(_ZETA))
_FACTORS = _plus_minus(1 + kappa**2 * _NU, 2 * kappa * sqrt(_NU))
_ADJUSTED_VARIANCES = _plus_minus(
    _S * _ZETA + tau**2 * _T * _NU, 2 * tau * sqrt(_T * _S * _ZETA * _NU)
)
_ADJUSTED_FACTORS = _plus_minus(_S + kappa**2 * _T * _NU, 2 * kappa * sqrt(_S * _T * _NU))
_COVARIATES = STANDING | assumptions(6) | {"definition-2", "partial-fit", "finite-bound"}

RESULTS = (
    Claim(
        "lemma-1",
        "Appendix A",
        "With equal arms, V is E[ε²] over N π² / 4.",
        {"V": E(epsilon**2) / _SCALE},
        assumptions(6),
        STANDING,
        relations={"V": (V, "=")},
    ),
    Claim(
        "lemma-2",
        "Appendix A",
        "V splits into the moments of ζ and ν.",
        {"V": (_ZETA + tau**2 * _NU - 2 * tau * E(zeta * nu)) / _SCALE},
        assumptions(6),
        STANDING,
        relations={"V": (V, "=")},
    ),
    Claim(
        "lemma-3",
        "Appendix A",
        "Cauchy-Schwarz bounds V on both sides.",
        {"lower": _VARIANCES[1] / _SCALE, "upper": _VARIANCES[0] / _SCALE},
        frozenset({"positive-effect"}),
        STANDING | assumptions(6),
        relations=_between(V),
    ),
    Claim(
        "lemma-4",
        "Appendix A",
        "τ is κ times the standard deviation of ζ.",
        {"tau": kappa * sqrt(_ZETA)},
        frozenset({"definition-1"}),
        STANDING,
        relations={"tau": (tau, "=")},
    ),
    Claim(
        "lemma-5",
        "Appendix A",
        "With equal arms, E[ν²] is at most (1 - π²) / 4.",
        {"ceiling": CEILING},
        context=STANDING | assumptions(6),
        relations={"ceiling": (_NU, "<=")},
    ),
    Claim(
        "lemma-6",
        "Appendix A",
        "Ordered means keep Cov(ν, ζ) from being negative.",
        {"not negative": Cov(nu, zeta)},
        assumptions(7) | {"positive-effect", "aligned-strata"},
        STANDING,
    ),
    Claim(
        "proposition-1",
        "Section 4.1",
        "κ, π, N and E[ν²] bound τ / √V on both sides.",
        {"lower": _TOP / sqrt(_FACTORS[0]), "upper": _TOP / sqrt(_FACTORS[1])},
        assumptions(1, 2, 3, 4, 5, 6),
        STANDING | {"finite-bound"},
        relations=_between(_RATIO),
    ),
    Claim(
        "proposition-2",
        "Section 4.1",
        "With equal arms, κ, π and N bound τ / √V from below.",
        {"lower": PROPOSITION_2},
        assumptions(1, 2, 3, 4, 5, 6),
        STANDING,
        relations={"lower": (_RATIO, ">=")},
    ),
    Claim(
        "proposition-3",
        "Section 4.4",
        "Ordered means raise that bound.",
        {"lower": PROPOSITION_3},
        assumptions(1, 2, 3, 4, 5, 6, 7),
        STANDING,
        relations={"lower": (_RATIO, ">=")},
    ),
    Claim(
        "proposition-4",
        "Section 5.1",
        "With a homoskedastic ε, a lower bound holds for any p_z.",
        {"lower": PROPOSITION_4},
        assumptions(1, 2, 3, 4, 5, 8),
        STANDING,
        relations={"lower": (_RATIO, ">=")},
    ),
    Claim(
        "proposition-5",
        "Section 5.2",
        "Ordered means raise the bound for any p_z.",
        {"lower": PROPOSITION_5},
        assumptions(1, 2, 3, 4, 5, 7, 8),
        STANDING,
        relations={"lower": (_RATIO, ">=")},
    ),
    Claim(
        "definition-2",
        "Section 7",
        "Each R² is the share of a residual's variance that covariates explain.",
        {"r2_dw": (_NU - E(nu_star**2)) / _NU, "r2_yw": (_ZETA - E(zeta_star**2)) / _ZETA},
    ),
    Claim(
        "covariate-variance",
        "Appendix F",
        "Lemma 3 carries over to 2SLS, with each residual shrunk by its R².",
        {"lower": _ADJUSTED_VARIANCES[1] / _SCALE, "upper": _ADJUSTED_VARIANCES[0] / _SCALE},
        context=_COVARIATES,
        relations=_between(V_2sls),
    ),
    Claim(
        "covariate-bounds",
        "Section 7",
        "With equal arms, Proposition 1 carries over to 2SLS, and E[ν²] may be set to its ceiling.",
        {
            "lower": _TOP / sqrt(_ADJUSTED_FACTORS[0]),
            "upper": _TOP / sqrt(_ADJUSTED_FACTORS[1]),
            "at the ceiling": _TOP / sqrt(_ADJUSTED_FACTORS[0].subs(_NU, CEILING)),
        },
        assumptions(1, 2, 3, 4, 5),
        _COVARIATES,
        relations=_between(_RATIO_2SLS) | {"at the ceiling": (_RATIO_2SLS, ">=")},
    ),
    Claim(
        "variable-treatments",
        "Section 8",
        "For doses rescaled to [0, 1], E[ν²] is at most 1/4 and the bounds hold.",
        {"ceiling": quarter, "equal": PROPOSITION_2, "unequal": PROPOSITION_4},
        context=STANDING | assumptions(6, 8) | {"unit-dose"},
        relations={"ceiling": (_NU, "<="), "equal": (_RATIO, ">="), "unequal": (_RATIO, ">=")},
    ),
)
