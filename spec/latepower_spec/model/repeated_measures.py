"""An outcome that is the mean of several measurements, adjusted for the mean of baseline ones.

Uptake and the effect are the same at every follow-up. Within arms, every measurement has the
standard deviation ω, and any two of one subject have the correlation ρ.
"""

from sympy import Expr

from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import E, Relation, Scalar, Variable
from latepower_spec.model.symbols import outcome_sd

follow_ups = Scalar("follow_ups", "r_1", "r_{1}")
baselines = Scalar("baselines", "r_0", "r_{0}")
autocorrelation = Scalar("autocorrelation", "ρ", r"\rho")

# The variance of the follow-ups' mean over that of one, and the share that the baselines explain
MEAN_VARIANCE = (1 + (follow_ups - 1) * autocorrelation) / follow_ups
EXPLAINED = (
    baselines * autocorrelation**2 / ((1 + (baselines - 1) * autocorrelation) * MEAN_VARIANCE)
)

# Sums of a subject's measurements, each less its mean in the arm
after, before = Variable("follow_up_sum", "S_1", "S_{1}"), Variable("baseline_sum", "S_0", "S_{0}")


def square_of_sum(count: Expr) -> Expr:
    """The mean square of a sum has a term for each measurement and one for each ordered pair."""
    return count * outcome_sd**2 + count * (count - 1) * autocorrelation * outcome_sd**2


FOLLOW_UPS = Hypothesis(
    "follow-ups",
    "the follow-up measurements have one variance, and one correlation between any two",
    (Relation(follow_ups, ">=", 1), Relation(E(after**2), "=", square_of_sum(follow_ups))),
)
BASELINES = Hypothesis(
    "baselines",
    "the baseline measurements have that variance and that correlation too",
    (
        Relation(baselines, ">=", 1),
        Relation(autocorrelation, ">=", 0),
        Relation(E(before**2), "=", square_of_sum(baselines)),
        Relation(E(after * before), "=", follow_ups * baselines * autocorrelation * outcome_sd**2),
    ),
)
