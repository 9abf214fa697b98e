"""Features that turn a design into a simpler one with other inputs.

Each symbol here has the name of its keyword, and stands for the value that the planner gave.
"""

from sympy import Expr, sqrt

from latepower_spec.model import repeated_measures
from latepower_spec.model import symbols as s
from latepower_spec.model.language import Scalar

treatment_arms = Scalar("treatment_arms", "K")

# By the name of the change: the input, and the value that takes its place
NEW_VALUES: dict[str, tuple[Scalar, Expr]] = {
    "mean_of_follow_ups": (s.outcome_sd, s.outcome_sd * sqrt(repeated_measures.MEAN_VARIANCE)),
    "baseline_adjustment": (s.r2_yw, repeated_measures.EXPLAINED),
    # Each treatment arm with the shared control arm is a trial of two arms.
    "one_comparison": (s.N, s.N / (1 - s.p + treatment_arms * s.p)),
    "bonferroni": (s.alpha, s.alpha / treatment_arms),
}
