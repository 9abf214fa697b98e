"""The Anderson-Rubin test. To test that the LATE is τ_0, it compares the arms' means of Y - τ_0 D.

That difference has the mean π (τ - τ_0). Its variance, over π², is the IV variance with τ_0 in the
place of τ. So the test statistic has the mean |τ - τ_0| / √V_0.
"""

from sympy import Expr

from latepower_spec.model import symbols as s
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.definitions import nu, nu_star, zeta, zeta_star
from latepower_spec.model.language import E, Relation, Scalar

V_null = Scalar("variance_at_null", "V_0", "V_{0}")
V_null_adjusted = Scalar("adjusted_variance_at_null", "V_0*", "V_{0}^{*}")
# The null in standard deviations of the outcome. Here both it and κ keep their signs.
null_size = Scalar("null_size", "κ_0", r"\kappa_{0}")

# Uptake shifts the mean residual of never-takers by 0, that of always-takers by -κ_0, and that of
# compliers by h_0. The shifts have the standard deviation w_0 at the worst share a_0.
complier_shift = Scalar("complier_shift", "h_0", "h_{0}")
shift_sd = Scalar("shift_sd", "w_0", "w_{0}")
worst_share = Scalar("worst_share_at_null", "a_0", "a_{0}")

# For a binary outcome: the effect and the null, once events and non-events have changed places if
# the null is negative; and the size of the effect if it is then a fall
change = Scalar("change", "d")
margin = Scalar("null_margin", "d_0", "d_{0}")
fall = Scalar("fall", "d_F", "d_{F}")


def residual(null: Expr = s.null) -> Expr:
    """Y - τ_0 D, less its mean in the subject's arm."""
    return zeta - null * nu


ADJUSTED_RESIDUAL = zeta_star - s.null * nu_star
HOMOSKEDASTIC_AT_NULL = Hypothesis(
    "homoskedastic-at-null",
    "the adjusted residual of Y - τ_0 D has one variance in both arms",
    (Relation(E(s.Z * ADJUSTED_RESIDUAL**2), "=", s.p * E(ADJUSTED_RESIDUAL**2)),),
)
SOME_COMPLIERS = Hypothesis(
    "some-compliers", "π lies in (0, 1]", (Relation(s.pi, ">", 0), Relation(s.pi, "<=", 1))
)
RATES_AT_NULL = Hypothesis(
    "rates-at-null",
    "some comply, the null is not zero, and the effect's size is at most 1",
    (Relation(s.pi, ">", 0), Relation(margin, ">", 0), Relation(change + 2 * fall, "<=", 1)),
)
