"""The Anderson-Rubin test of the null τ_0, which compares the arms' means of Y - τ_0 D.

The difference in means has expectation π (τ - τ_0). Its variance divided by π² is V_0, the IV
variance with τ_0 in place of τ. So the test statistic has mean |τ - τ_0| / √V_0.
"""

from sympy import Expr

from latepower_spec.model import symbols as s
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.definitions import nu, nu_star, zeta, zeta_star
from latepower_spec.model.language import E, Relation, Scalar

V_null = Scalar("variance_at_null", "V_0", "V_{0}")
V_null_adjusted = Scalar("adjusted_variance_at_null", "V_0*", "V_{0}^{*}")
# The null in standard deviations of the outcome. For this test, it and κ may be negative.
null_size = Scalar("null_size", "κ_0", r"\kappa_{0}")

# Uptake shifts the mean residual of never-takers by 0, of always-takers by -κ_0, and of compliers
# by h_0. These shifts vary most when the share of always-takers is a_0, and their standard
# deviation is then w_0.
complier_shift = Scalar("complier_shift", "h_0", "h_{0}")
shift_sd = Scalar("shift_sd", "w_0", "w_{0}")
worst_share = Scalar("worst_share_at_null", "a_0", "a_{0}")

# For a binary outcome, events and non-events are swapped if the null is negative. After that swap,
# `change` is the effect, `margin` is the null, and `fall` is max(-change, 0).
change = Scalar("change", "d")
margin = Scalar("null_margin", "d_0", "d_{0}")
fall = Scalar("fall", "d_F", "d_{F}")


def residual(null: Expr = s.null) -> Expr:
    """Return Y - τ_0 D, minus its mean in the subject's arm."""
    return zeta - null * nu


ADJUSTED_RESIDUAL = zeta_star - s.null * nu_star
HOMOSKEDASTIC_AT_NULL = Hypothesis(
    "homoskedastic-at-null",
    "the adjusted residual of Y - τ_0 D has the same variance in both arms",
    (Relation(E(s.Z * ADJUSTED_RESIDUAL**2), "=", s.p * E(ADJUSTED_RESIDUAL**2)),),
)
SOME_COMPLIERS = Hypothesis(
    "some-compliers", "π lies in (0, 1]", (Relation(s.pi, ">", 0), Relation(s.pi, "<=", 1))
)
RATES_AT_NULL = Hypothesis(
    "rates-at-null",
    "there are compliers, the null is not zero, and the effect is at most 1 in absolute value",
    (Relation(s.pi, ">", 0), Relation(margin, ">", 0), Relation(change + 2 * fall, "<=", 1)),
)
