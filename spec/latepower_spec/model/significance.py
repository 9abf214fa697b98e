"""The significance test: what it measures, its degrees of freedom, and its power."""

from sympy import Expr, sqrt

from latepower_spec.model import symbols as s
from latepower_spec.model.clusters import REMAINING
from latepower_spec.model.language import Greatest, Least, Scalar, StudentCritical, StudentTail

# The effect's distance from the null, in standard deviations of the outcome
distance = Scalar("distance", "δ", r"\delta")
DISTANCE = sqrt((s.tau - s.null) ** 2) / s.outcome_sd

# The independent units are the clusters, or without clusters the subjects left after attrition.
units = Scalar("units", "J")
CLUSTER_COUNT = s.N / s.cluster_size
SUBJECT_COUNT = REMAINING

# The regression has an intercept, the treatment and k covariates.
df = Scalar("degrees_of_freedom", "df", r"\mathrm{df}")
DEGREES_OF_FREEDOM: Expr = units - 2 - s.covariate_count

# Any test needs one unit in the smaller arm, and a t test also needs one degree of freedom.
FEWEST_UNITS = 1 / Least(s.p, 1 - s.p)
FEWEST_UNITS_FOR_T = Greatest(FEWEST_UNITS, units - DEGREES_OF_FREEDOM + 1)

TAILS = {"two-sided": 2, "one-sided": 1}
# The chances that the t statistic rejects in the effect's direction, and in the opposite one
NEAR_TAIL_OF_T = StudentTail(s.critical, df, s.z)
FAR_TAIL_OF_T = StudentTail(s.critical, df, -s.z)


def critical_value_of_t(alternative: str) -> Expr:
    return StudentCritical(s.alpha / TAILS[alternative], df)


def power_of_t(alternative: str) -> Expr:
    return NEAR_TAIL_OF_T + FAR_TAIL_OF_T if TAILS[alternative] == 2 else NEAR_TAIL_OF_T
