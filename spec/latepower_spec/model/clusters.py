"""The model of a trial that assigns whole clusters.

A cluster may have any size, and any distribution of strata, outcomes and effects. Its subjects are
independent draws from that distribution. Every subject is lost with the same probability,
independently of everything else.

`zeta_bar` and `nu_bar` are the means of the residuals ζ and ν in a subject's cluster and arm. They
are weighted so that their mean square is the covariance between two members of a cluster, averaged
over all such pairs. With covariates, they are the means of the adjusted residuals.
"""

from sympy import Expr

from latepower_spec.model import symbols as s
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.definitions import given_arm, nu
from latepower_spec.model.language import E, Relation, Scalar, Variable
from latepower_spec.model.quantities import s as ceiling
from latepower_spec.model.quantities import unit_factor

zeta_bar = Variable("zeta_bar", "ζ_C", r"\zeta_{C}")
nu_bar = Variable("nu_bar", "ν_C", r"\nu_{C}")
# The covariance of ε between two members of a cluster, in the control and in the treatment arm
PAIRS = tuple(given_arm((zeta_bar - s.tau * nu_bar) ** 2, arm) for arm in (0, 1))

# The mean number of other members of a subject's cluster who remain after attrition
other_members = Scalar("other_members", "c")
REMAINING = s.N * (1 - s.attrition)
# The variance of a cluster's sum has a term for each subject, which gives V, and a term for each
# pair of subjects. The statement `cluster-variance` derives this from the IV variance.
VARIANCE = {
    other_members: (s.cluster_size * (1 + s.size_cv**2) - 1) * (1 - s.attrition),
    s.V_cluster: s.V / (1 - s.attrition)
    + other_members * (PAIRS[0] / (1 - s.p) + PAIRS[1] / s.p) / (REMAINING * s.pi**2),
}

CLUSTERS = Hypothesis(
    "clusters",
    "clusters have at least one subject, some subjects remain after attrition, and some comply",
    (
        Relation(s.cluster_size, ">=", 1),
        Relation(s.attrition, "<", 1),
        Relation(s.pi, ">", 0),
    ),
)
CORRELATIONS = Hypothesis(
    "correlations",
    "members of a cluster covary no more than the ICCs of the outcome and of uptake allow",
    (
        Relation(E(zeta_bar**2), "<=", s.icc * (1 - s.r2_between) * s.outcome_sd**2),
        Relation(E(nu_bar**2), "<=", s.uptake_icc * E(nu**2)),
        Relation(s.icc, ">=", 0),
        Relation(s.uptake_icc, ">=", 0),
        Relation(s.r2_between, "<=", 1),
    ),
)
PAIRS_ALIKE = Hypothesis(
    "pairs-alike",
    "the covariance of ε within clusters is, in each arm, at least ℓ times that in the other arm",
    (
        Relation(PAIRS[0], ">=", s.inverse_ratio * PAIRS[1]),
        Relation(PAIRS[1], ">=", s.inverse_ratio * PAIRS[0]),
    ),
    "variance ratio between clusters",
)
EFFECT_SCALE = Hypothesis(
    "effect-scale",
    "κ is the absolute effect divided by the outcome's standard deviation ω",
    (
        Relation(s.tau**2, "=", s.kappa**2 * s.outcome_sd**2),
        Relation(s.kappa, ">=", 0),
        Relation(s.outcome_sd, ">=", 0),
    ),
)

UNIT_BOUND = Hypothesis(
    "unit-bound",
    "a bound for independent subjects holds with the standard-error factor f_1, and the standard "
    "deviation of ν is at most s",
    (
        Relation(s.V, "<=", s.outcome_sd**2 * unit_factor**2 / (s.N * s.pi**2 * s.p * (1 - s.p))),
        Relation(E(nu**2), "<=", ceiling**2),
        Relation(ceiling, ">=", 0),
    ),
)

# These state one step of an induction over a cluster's subjects. Within a given cluster and arm,
# each subject adds T to the sum, where T is the subject's ε, or 0 if the subject is lost.
earlier, added = Variable("earlier_sum", "S"), Variable("added", "T")
count = Scalar("count", "i")
SO_FAR = Hypothesis(
    "sum-so-far",
    "S is the sum of T over i subjects, and the next subject's T is independent of S",
    (
        Relation(E(earlier), "=", count * E(added)),
        Relation(E(earlier**2), "=", count * E(added**2) + count * (count - 1) * E(added) ** 2),
        Relation(E(earlier * added), "=", E(earlier) * E(added)),
    ),
)

# The rest of the file treats each cluster as one unit. n_C is a cluster's size.
members = Variable("members", "n_C", "n_{C}")
# In each arm: the mean of ε² over subjects, and the mean square of a cluster's sum of T
OWN = tuple(Scalar(f"own_square_{arm}", f"o_{arm}", f"o_{{{arm}}}") for arm in (0, 1))
SUMS = tuple(Scalar(f"sum_square_{arm}", f"Q_{arm}", f"Q_{{{arm}}}") for arm in (0, 1))
_kept = 1 - s.attrition
SIZES = Hypothesis(
    "cluster-sizes",
    "the cluster size n_C has mean m and coefficient of variation cv",
    (
        Relation(E(members), "=", s.cluster_size),
        Relation(E(members**2) - E(members) ** 2, "=", (s.size_cv * s.cluster_size) ** 2),
    ),
)
WHOLE_SUMS = Hypothesis(
    "whole-sums",
    "the mean square of a cluster's sum has a term for each remaining subject, and one for each "
    "ordered pair of them",
    tuple(
        Relation(total, "=", E(members) * _kept * own + E(members**2 - members) * _kept**2 * pair)
        for total, own, pair in zip(SUMS, OWN, PAIRS, strict=True)
    ),
)


def _iv_variance(squares: tuple[Expr, ...], units: Expr, first_stage: Expr) -> Expr:
    """Return the standard IV variance, given the residual's mean square in each arm."""
    weighted = (1 - s.p) * s.p**2 * squares[0] + s.p * (1 - s.p) ** 2 * squares[1]
    return weighted / (units * (first_stage * s.p * (1 - s.p)) ** 2)


SUBJECTS_AS_UNITS = Hypothesis(
    "subjects-as-units",
    "V is the IV variance that N independent subjects would have",
    (Relation(s.V, "=", _iv_variance(OWN, s.N, s.pi)),),
)
# Assignment raises a cluster's sum of uptake by π for each subject who remains.
CLUSTERS_AS_UNITS = _iv_variance(SUMS, s.N / s.cluster_size, s.cluster_size * _kept * s.pi)
