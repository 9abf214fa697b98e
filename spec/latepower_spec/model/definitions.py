"""The residuals, the IV variance, the effect size, and the power of a normal test."""

from sympy import Expr, sqrt

from latepower_spec.model.language import Cov, E, Phi, Variable
from latepower_spec.model.symbols import (
    D,
    N,
    V,
    V_2sls,
    Y,
    Z,
    critical,
    gamma,
    kappa,
    outcome_fit,
    p,
    pi,
    tau,
    uptake_fit,
    within_variance,
    z,
)

# ε is the residual of the outcome given uptake. ζ and ν are the residuals of the outcome and of
# uptake given assignment. A star marks a residual that is also adjusted for covariates.
epsilon = Variable("epsilon", "ε", r"\epsilon", Y - E(Y) - tau * (D - E(D)))
zeta = Variable("zeta", "ζ", r"\zeta", Y - E(Y) - gamma * (Z - E(Z)))
nu = Variable("nu", "ν", r"\nu", D - E(D) - pi * (Z - E(Z)))

zeta_star = Variable("zeta_star", "ζ*", r"\zeta^{*}", zeta - outcome_fit)
nu_star = Variable("nu_star", "ν*", r"\nu^{*}", nu - uptake_fit)
epsilon_star = Variable("epsilon_star", "ε*", r"\epsilon^{*}", zeta_star - tau * nu_star)

TAKEN_AS_GIVEN = (
    "Units are independent and identically distributed, with finite variances. In a trial that "
    "assigns clusters, the units are the clusters.",
    "The Wald estimator is asymptotically normal, with variance "
    "E[ε² (Z - E[Z])²] / (N Cov(D, Z)²) (Imbens and Angrist 1994). "
    "With covariates, the same holds for 2SLS with the adjusted residual ε*.",
    "With a multi-valued treatment, the ITT effect divided by the first stage is the average "
    "causal response (Angrist and Imbens 1995).",
    "Expectation is linear, and the expectation of a square is not negative. The normal "
    "distribution function Φ is increasing and symmetric, and its derivative is the normal "
    "density.",
    "SymPy's polynomial arithmetic is exact.",
)


def iv_variance(residual: Expr) -> Expr:
    return E(residual**2 * (Z - E(Z)) ** 2) / (N * Cov(D, Z) ** 2)


def given_arm(variable: Expr, arm: int) -> Expr:
    """Return E[variable | Z = arm]."""
    return E(Z * variable) / p if arm else E((1 - Z) * variable) / (1 - p)


def arm_covariance(first: Expr, second: Expr, arm: int) -> Expr:
    """Return Cov(first, second | Z = arm)."""
    return given_arm(first * second, arm) - given_arm(first, arm) * given_arm(second, arm)


def mean_arm_variance(variable: Expr) -> Expr:
    """Return E[Var(variable | Z)]."""
    control, treated = (arm_covariance(variable, variable, arm) for arm in (0, 1))
    return (1 - p) * control + p * treated


def effect_size(outcome_sd: Expr) -> Expr:
    """Return κ as in the paper's Definition 1, where `outcome_sd` is √E[Var(Y | Z)]."""
    return tau / outcome_sd


# The noncentrality, which is the mean of the test statistic, for the Wald estimator and for 2SLS
RATIO, RATIO_2SLS = tau / sqrt(V), tau / sqrt(V_2sls)
VARIANCES = {
    V: iv_variance(epsilon),
    V_2sls: iv_variance(epsilon_star),
    within_variance: mean_arm_variance(Y),
}
EFFECT_SIZE = {kappa: effect_size(sqrt(within_variance))}

# The chances that a normal statistic with mean z rejects in the effect's direction (the near tail)
# and in the opposite direction (the far tail)
NEAR_TAIL = Phi(z - critical)
FAR_TAIL = Phi(-z - critical)
