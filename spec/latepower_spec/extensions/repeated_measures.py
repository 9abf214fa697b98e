"""States that repeated measurements change only the outcome's variance and its R²."""

from latepower_spec.model.input_changes import NEW_VALUES
from latepower_spec.model.language import E, Relation, Scalar
from latepower_spec.model.repeated_measures import (
    BASELINES,
    FOLLOW_UPS,
    after,
    autocorrelation,
    baselines,
    before,
    follow_ups,
)
from latepower_spec.model.statement import Statement

_NEW_SD, _NEW_R2 = NEW_VALUES["mean_of_follow_ups"][1], NEW_VALUES["baseline_adjustment"][1]
_mean = after / follow_ups
# The coefficient on the sum of the baselines. The first conclusion of ADJUSTMENT shows that it is
# the least-squares coefficient.
slope = Scalar("baseline_slope", "β", r"\beta")
_residual = _mean - slope * before
VARIANCE_OF_MEAN = Statement(
    "repeated-measures",
    (FOLLOW_UPS,),
    (Relation(E(_mean**2), "=", _NEW_SD**2),),
    "all numbers",
    title="the mean of the follow-ups",
)
ADJUSTMENT = Statement(
    "repeated-measures",
    (FOLLOW_UPS, BASELINES),
    (
        Relation(E(_residual * before), "=", 0),
        Relation(E(_residual**2), "=", (1 - _NEW_R2) * _NEW_SD**2),
    ),
    "all numbers",
    {slope: autocorrelation / (1 + (baselines - 1) * autocorrelation)},
    title="the adjustment for the baselines",
)
