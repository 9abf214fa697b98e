"""The other methods of power analysis that the paper compares itself with.

These are other authors' definitions, and are not derived here. Each is written in the moments that
its authors ask for. The error term is u = Y - tau D.
"""

from sympy import Expr, sqrt

from latepower_spec.model.language import FTestPower, Scalar
from latepower_spec.model.significance import distance
from latepower_spec.model.symbols import (
    N,
    alpha,
    control_variance,
    kappa,
    p,
    pi,
    tau,
    treated_variance,
    within_variance,
)

control_arm_variance = Scalar("control_arm_variance", "Var(Y|Z=0)", r"\mathrm{Var}(Y \mid Z=0)")
treated_arm_variance = Scalar("treated_arm_variance", "Var(Y|Z=1)", r"\mathrm{Var}(Y \mid Z=1)")
uptake_variance = Scalar("uptake_variance", "Var(D)", r"\mathrm{Var}(D)")
error_variance = Scalar("error_variance", "Var(u)", r"\mathrm{Var}(u)")
error_uptake_covariance = Scalar("error_uptake_covariance", "Cov(u, D)", r"\mathrm{Cov}(u, D)")


def _two_sample(effect: Expr, control: Expr, treated: Expr, subjects: Expr) -> Expr:
    return effect / sqrt(treated / (p * subjects) + control / ((1 - p) * subjects))


_squared_correlation = pi**2 * p * (1 - p) / uptake_variance


def _classical_iv(slope: Expr) -> Expr:
    return slope * sqrt(_squared_correlation * N * uptake_variance / error_variance)


# The mean of each method's normal test statistic
NONCENTRALITIES = {
    # The paper's Section 2, as if everyone were a complier
    "ate": _two_sample(tau, control_variance, treated_variance, N),
    "itt": _two_sample(pi * tau, control_arm_variance, treated_arm_variance, N),
    "scaled_ate": _two_sample(tau, control_variance, treated_variance, N * pi**2),
    # Freeman, Cowling and Schooling 2013
    "freeman": _classical_iv(tau),
    # Brion, Shakhbazov and Visscher 2013
    "brion": _classical_iv(tau + error_uptake_covariance / (N * _squared_correlation)),
}

# Wang, Jiang, Zhang and Small 2018
ANDERSON_RUBIN_POWER = FTestPower(N * p * (1 - p) * (pi * tau) ** 2 / within_variance, N - 2, alpha)


# Schochet's Encourage_Power, with its upper bound on the variance. N is divided by the usual design
# effect. The SD is that of uptake in the arm where uptake varies more.
uptake_sd = Scalar("larger_uptake_sd")
ENCOURAGE_POWER = distance * pi * sqrt(p * (1 - p) * N) / (1 + kappa * uptake_sd)
