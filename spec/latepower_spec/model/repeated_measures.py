"""An outcome that is the mean of several follow-ups, adjusted for the mean of several baselines.

Uptake and the effect are the same at every follow-up. Within arms, every measurement has standard
deviation ω, and any two measurements of the same subject have correlation ρ.
"""

from sympy import Expr

from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import E, Relation, Scalar, Variable
from latepower_spec.model.symbols import outcome_sd

follow_ups = Scalar("follow_ups", "r_1", "r_{1}")
baselines = Scalar("baselines", "r_0", "r_{0}")
autocorrelation = Scalar("autocorrelation", "ρ", r"\rho")

# The variance of the follow-ups' mean relative to that of one measurement, and the proportion of
# that variance that the baselines explain
MEAN_VARIANCE = (1 + (follow_ups - 1) * autocorrelation) / follow_ups
EXPLAINED = (
    baselines * autocorrelation**2 / ((1 + (baselines - 1) * autocorrelation) * MEAN_VARIANCE)
)

# The sums of a subject's follow-ups and of their baselines, each centred on its mean in the arm
after, before = Variable("follow_up_sum", "S_1", "S_{1}"), Variable("baseline_sum", "S_0", "S_{0}")


def square_of_sum(count: Expr) -> Expr:
    """Return a sum's mean square: one term for each measurement, and one for each ordered pair."""
    return count * outcome_sd**2 + count * (count - 1) * autocorrelation * outcome_sd**2


FOLLOW_UPS = Hypothesis(
    "follow-ups",
    "all follow-up measurements have the same variance, and any two have the same correlation",
    (Relation(follow_ups, ">=", 1), Relation(E(after**2), "=", square_of_sum(follow_ups))),
)
BASELINES = Hypothesis(
    "baselines",
    "the baseline measurements have the same variance and correlation as the follow-ups",
    (
        Relation(baselines, ">=", 1),
        Relation(autocorrelation, ">=", 0),
        Relation(E(before**2), "=", square_of_sum(baselines)),
        Relation(E(after * before), "=", follow_ups * baselines * autocorrelation * outcome_sd**2),
    ),
)
