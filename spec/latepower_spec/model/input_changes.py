"""Features that are handled by changing the inputs of a simpler design.

Each symbol here has the name of its keyword, and stands for the value that the planner gave.
"""

from sympy import Expr, sqrt

from latepower_spec.model import repeated_measures
from latepower_spec.model import symbols as s
from latepower_spec.model.language import Scalar

treatment_arms = Scalar("treatment_arms", "K")

# For each change, the input that it replaces and that input's new value
NEW_VALUES: dict[str, tuple[Scalar, Expr]] = {
    "mean_of_follow_ups": (s.outcome_sd, s.outcome_sd * sqrt(repeated_measures.MEAN_VARIANCE)),
    "baseline_adjustment": (s.r2_yw, repeated_measures.EXPLAINED),
    # One treatment arm and the shared control arm together form a two-arm trial.
    "one_comparison": (s.N, s.N / (1 - s.p + treatment_arms * s.p)),
    "bonferroni": (s.alpha, s.alpha / treatment_arms),
}
