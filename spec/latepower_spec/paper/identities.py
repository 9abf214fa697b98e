"""The equations that the paper uses on the way to its results.

Each is stored as its left side minus its right side, so a true equation evaluates to zero.
"""

from sympy import Expr

from latepower_spec.claim import Claim
from latepower_spec.model.definitions import (
    arm_covariance,
    epsilon,
    given_arm,
    iv_variance,
    mean_arm_variance,
    nu,
    zeta,
)
from latepower_spec.model.language import Cov, E
from latepower_spec.model.symbols import (
    D,
    N,
    Y,
    Z,
    always_taker_mean,
    always_taker_variance,
    complier_control_mean,
    control_variance,
    gamma,
    is_complier,
    never_taker_mean,
    never_taker_variance,
    p,
    pi,
    stratum_outcome,
    stratum_uptake,
    tau,
    treated_variance,
)
from latepower_spec.paper.results import CEILING, half

_SCALED_ATE = iv_variance(epsilon) - control_variance / (p * (1 - p) * N * pi**2)
_BETWEEN = Cov(stratum_uptake, stratum_outcome)


def _among_compliers(first: Expr, second: Expr) -> Expr:
    """Return P(complier) times Cov(first, second | complier)."""
    return E(is_complier * first * second) - E(is_complier * first) * E(is_complier * second) / pi


# A claim's `data` holds the parameter values that the paper assumes for that equation.
IDENTITIES = (
    Claim(
        "wald-ratio",
        "Section 3.1",
        "The LATE is the ITT effect divided by the first stage, and the first stage equals the "
        "proportion of compliers.",
        {
            "LATE": tau - gamma / pi,
            "ITT": gamma - (given_arm(Y, 1) - given_arm(Y, 0)),
            "first stage": pi - (given_arm(D, 1) - given_arm(D, 0)),
            "compliers": pi - E(is_complier),
            "estimand": Cov(Y, Z) - tau * Cov(D, Z),
        },
    ),
    Claim(
        "ate-variance",
        "Section 2",
        "With full compliance, the Wald estimator's variance is the usual variance of a "
        "difference in means.",
        {
            "V": iv_variance(epsilon)
            - (treated_variance / (p * N) + control_variance / ((1 - p) * N))
        },
        data={"compliance": 1, "always_takers": 0},
    ),
    Claim(
        "scaled-ate",
        "Section 3.3",
        "Dividing the full-compliance N by π² is exact if noncompliers' outcomes have the mean "
        "and variance of compliers with the same uptake, and the compliers' two variances are "
        "equal.",
        {"V": _SCALED_ATE},
        data={
            never_taker_mean.name: complier_control_mean,
            always_taker_mean.name: complier_control_mean + tau,
            treated_variance.name: control_variance,
            never_taker_variance.name: control_variance,
            always_taker_variance.name: control_variance,
        },
    ),
    Claim(
        "proof-steps",
        "Appendix A",
        "The identities in the proofs of Lemmas 1 to 6 hold for every assignment probability p_z.",
        {
            "slope": Cov(D, Z) - pi * Cov(Z, Z),
            "residuals": E((epsilon - (zeta - tau * nu)) ** 2),
            "mean square": E(epsilon**2)
            - (E(zeta**2) + tau**2 * E(nu**2) - 2 * tau * E(nu * zeta)),
            "centred": E(zeta * nu) - Cov(zeta, nu),
            "control variance": arm_covariance(Y, Y, 0) - arm_covariance(zeta, zeta, 0),
            "treated variance": arm_covariance(Y, Y, 1) - arm_covariance(zeta, zeta, 1),
            "control mean": given_arm(zeta, 0),
            "treated mean": given_arm(zeta, 1),
            "outcome": mean_arm_variance(Y) - E(zeta**2),
            "uptake": mean_arm_variance(D) - E(nu**2),
            "covariance": Cov(nu, zeta) - (Cov(D, Y) - pi * Cov(Z, Y)),
            "total covariance": Cov(D, Y) - (_among_compliers(D, Y) + _BETWEEN),
            "compliers": _among_compliers(D, Y) - Cov(Z, Y),
            "Lemma 6": Cov(nu, zeta) - ((1 - pi) * Cov(Z, Y) + _BETWEEN),
        },
    ),
    Claim(
        "lemma-5-maximum",
        "Appendix A",
        "With equal arms, E[ν²] reaches Lemma 5's maximum when the two arms' uptake rates are "
        "equally far from 1/2.",
        {"E[ν²]": E(nu**2) - CEILING},
        data={"p_z": half, "always_takers": half - pi / 2},
    ),
)

# These steps are transcribed exactly as printed, including their slips.
LEMMA_1_PROOF = Claim(
    "lemma-1-proof",
    "Appendix A",
    "Lemma 1's proof applies the law of total expectation without conditioning on the arm.",
    {
        "step": E(epsilon**2 * (Z - p) ** 2)
        - ((1 - p) * E(epsilon**2 * (0 - p) ** 2) + p * E(epsilon**2 * (1 - p) ** 2))
    },
)
LEMMA_3_PROOF = Claim(
    "lemma-3-proof",
    "Appendix A",
    "The remark that closes Lemma 3's proof treats power as a function of τ / V.",
    {"ratio": tau / iv_variance(epsilon)},
)
LEMMA_6_PROOF = Claim(
    "lemma-6-proof",
    "Appendix A",
    "Lemma 6's proof restates the residuals ν and ζ with Z + E[Z] in place of Z - E[Z], and "
    "assumes equal arms.",
    {"nu": D - E(D) - pi * (Z + E(Z)), "zeta": Y - E(Y) - gamma * (Z + E(Z))},
)

SCALED_ATE_CONDITIONS = Claim(
    "scaled-ate-necessity",
    "Section 3.3, Appendix B",
    "Dividing the full-compliance N by π² is right only if noncompliers' outcomes have the mean "
    "and variance of compliers with the same uptake.",
    {"V": _SCALED_ATE},
)
